"""The shape of the code, beyond what .importlinter holds."""

import re

import grimp

from support.command import ROOT

SOURCE = ROOT / "src/reprogate"
PACKAGES = {path.parent.name for path in SOURCE.glob("*/__init__.py")}
CORE = "archive", "stabilize", "guards", "compare"
# Three decompressors, the parser of a gem's specification, and what reads and runs a rules file.
LIBRARIES = {"zlib_ng", "inflate64", "backports", "yaml", "pydantic", "re2"}
STANDARD = """
array binascii bisect bz2 codecs collections compression contextlib csv datetime difflib functools hashlib io
itertools json lzma math operator os pathlib pickle posixpath queue re signal stat struct sys tempfile threading time
types typing unicodedata urllib zlib"""


def test_the_core_reaches_only_these_libraries():
    graph = grimp.build_graph("reprogate", include_external_packages=True, cache_dir=None)
    reached = set().union(*(graph.find_upstream_modules(f"reprogate.{name}", as_package=True) for name in CORE))
    modules = {name.partition(".")[0] for name in reached} - {"reprogate"}
    assert modules.difference(STANDARD.split()) == LIBRARIES


def test_of_urllib_the_core_uses_only_the_parser():
    text = "".join(path.read_text() for name in CORE for path in (SOURCE / name).rglob("*.py"))
    assert set(re.findall(r"urllib\S*", text)) == {"urllib.parse"}


def test_each_package_has_a_folder_of_tests():
    assert {name for name in PACKAGES if not any((ROOT / "tests" / name).glob("test_*.py"))} == set()


def test_the_architecture_names_each_package_and_only_files_that_exist():
    page = (ROOT / "docs/architecture.md").read_text()
    assert set(re.findall(r"(?m)^\| `(\w+)/` \|", page)) == PACKAGES
    files = re.findall(r"`([\w/]+\.py)`", page)
    assert len(files) > 20
    assert [name for name in files if not (SOURCE / name).exists() and not (ROOT / name).exists()] == []
