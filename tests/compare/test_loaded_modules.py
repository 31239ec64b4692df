"""`compare` loads only what the pair needs, and leaves out no pass for that."""

import json
import sys

import pytest

from reprogate.stabilize import selection
from reprogate.stabilize.catalog import PASSES
from reprogate.stabilize.interface import STANDARD
from support.archives import WHEEL_NAME, make_tgz, make_wheel
from support.command import tool, write

PROGRAM = """
import json, sys
from reprogate.runs.compare import CompareRunOptions, run_compare

outcome = run_compare(CompareRunOptions(), *sys.argv[1:], every_digest=True)
print(json.dumps([outcome.verdict, *sys.modules]))
"""
AFTER_PRELOADING = """
import json, sys
from reprogate.runs.compare import CompareRunOptions, preload, run_compare

preload()
before = set(sys.modules)
outcome = run_compare(CompareRunOptions(), *sys.argv[1:], every_digest=True)
print(json.dumps([outcome.verdict, *sys.modules.keys() - before]))
"""
NEVER = {"click", "dataclasses", "logging", "reprogate.stabilize.catalog", "reprogate.guards.contents.jar"}
PAIRS = {
    "tar": ("a.tgz", [make_tgz({"a": b"1"}, mtime=time) for time in (1, 2)]),
    "zip": (WHEEL_NAME, [make_wheel(), make_wheel(edit=reversed)]),
}


def loaded(tmp_path, format, program):
    name, pair = PAIRS[format]
    paths = [write(tmp_path / side / name, data) for side, data in zip("ab", pair, strict=True)]
    verdict, *modules = json.loads(tool(sys.executable, "-c", program, *paths))
    assert verdict == "equivalent"
    return set(modules)


@pytest.mark.parametrize(("own", "other"), [("tar", "zip"), ("zip", "tar")])
def test_a_usual_package_loads_nothing_of_other_kinds(tmp_path, own, other):
    modules = loaded(tmp_path, own, PROGRAM)
    assert f"reprogate.archive.{own}.reader" in modules
    assert {*NEVER, f"reprogate.archive.{other}.reader"} & modules == set()


@pytest.mark.parametrize("format", PAIRS)
def test_preloading_leaves_a_worker_none_of_our_modules_to_load(tmp_path, format):
    assert [name for name in loaded(tmp_path, format, AFTER_PRELOADING) if name.startswith("reprogate")] == []


@pytest.mark.parametrize("kind", selection._NOT_IN_CATALOG)
def test_no_standard_pass_is_for_a_kind_that_skips_the_catalog(kind):
    assert [one.name for one in PASSES if one.tier == STANDARD and (kind in one.kinds or not one.kinds)] == []
