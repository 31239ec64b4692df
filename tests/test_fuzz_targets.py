"""`make fuzz` is too slow for CI, so this shows that its targets still fit the code."""

import sys

from support.command import ROOT, tool

PROGRAM = """
import contextlib, sys
sys.path[:0] = sys.argv[1:]
import images, lists, programs, seeds, signatures, targets
from reprogate.base.errors import ReprogateError

for name, target in targets.TARGETS.items():
    with contextlib.suppress(ReprogateError):
        target(next(iter(seeds.SEEDS[name]())))
    print(name)
"""


def test_every_module_loads_and_the_main_targets_take_a_seed():
    taken = tool(sys.executable, "-c", PROGRAM, ROOT / "fuzz", ROOT / "tests").decode().split()
    assert {"zip", "tar", "definition"} <= set(taken)
