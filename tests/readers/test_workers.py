"""The workers call the installers' own code. Here the installers' commands write the same."""

import sys

from readers.processes import run
from readers.samples import BY_NAME, honest_bytes
from readers.tree import tree_of
from support.command import need, write

PIP = sys.executable, "-m", "pip", "install", "--no-index", "--no-compile", "--disable-pip-version-check"


def sample_file(folder, name):
    return write(folder / BY_NAME[name].file_name, honest_bytes(BY_NAME[name]))


def test_npm_install(bench, tmp_path):
    archive = sample_file(tmp_path, "npm")
    app = write(tmp_path / "app/package.json", "{}").parent
    quiet = "--offline", "--no-audit", "--no-fund", "--no-update-notifier", "--ignore-scripts"
    run([need("npm"), "install", *quiet, archive], app, home=tmp_path)
    assert bench.read("npm", archive) == tree_of(app / "node_modules/widget") != {}


def test_gem_install(bench, tmp_path):
    archive = sample_file(tmp_path, "gem")
    run([need("gem"), "install", "--local", "--no-document", "--install-dir", "gems", archive], tmp_path, home=tmp_path)
    installed = {path: node for path, node in tree_of(tmp_path / "gems").items() if not path.startswith("cache")}
    assert "gems/widget-1.0/lib/widget.rb" in installed
    assert bench.read("gem", archive) == installed


def test_pip_install_of_a_wheel(bench, tmp_path):
    archive = sample_file(tmp_path, "wheel")
    run([*PIP, "--target", "target", archive], tmp_path, home=tmp_path)
    installed = tree_of(tmp_path / "target")
    # The command also notes who asked for the wheel, and where it came from.
    for note in ("REQUESTED", "direct_url.json"):
        del installed[f"widget-1.0.dist-info/{note}"]
        installed["widget-1.0.dist-info/RECORD"].content.remove(f"widget-1.0.dist-info/{note}")
    assert bench.read("pip wheel", archive) == installed


def test_pip_install_of_an_sdist(bench, tmp_path):
    archive = sample_file(tmp_path, "sdist")
    # --no-clean leaves what pip unpacked in the temporary folder.
    run([*PIP, "--no-build-isolation", "--no-clean", "--target", "target", archive], tmp_path, home=tmp_path)
    (unpacked,) = tmp_path.glob("pip-req-build-*")
    tree = bench.read("pip sdist", archive)
    assert tree == tree_of(unpacked)
    assert tree["widget.py"] == tree_of(tmp_path / "target")["widget.py"]
