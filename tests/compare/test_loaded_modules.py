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
NEVER = {"click", "dataclasses", "logging", "reprogate.stabilize.catalog", "reprogate.guards.contents.jar"}


@pytest.mark.parametrize(
    ("name", "pair", "own", "other"),
    [
        ("a.tgz", [make_tgz({"a": b"1"}, mtime=time) for time in (1, 2)], "tar", "zip"),
        (WHEEL_NAME, [make_wheel(), make_wheel(edit=reversed)], "zip", "tar"),
    ],
    ids=["tarball", "wheel"],
)
def test_a_usual_package_loads_nothing_of_other_kinds(tmp_path, name, pair, own, other):
    paths = [write(tmp_path / side / name, data) for side, data in zip("ab", pair, strict=True)]
    verdict, *modules = json.loads(tool(sys.executable, "-c", PROGRAM, *paths))
    assert verdict == "equivalent"
    assert f"reprogate.archive.{own}.reader" in modules
    assert {*NEVER, f"reprogate.archive.{other}.reader"} & set(modules) == set()


@pytest.mark.parametrize("kind", selection._NOT_IN_CATALOG)
def test_no_standard_pass_is_for_a_kind_that_skips_the_catalog(kind):
    assert [one.name for one in PASSES if one.tier == STANDARD and (kind in one.kinds or not one.kinds)] == []
