import re
import shutil

import pytest

from reprogate.compare.result import Side
from reprogate.compare.verdict import CompareOptions, compare
from reprogate.explain.explainer import explain
from reprogate.stabilize.selection import select
from support.command import need, tool, write_tree

FILES = {"w/a.txt": "a\n" * 99, "w/sub/b.txt": "b\n"}


def told(result):
    """All the advice of a report."""
    items = (*result.differences, *result.erased)
    return "\n".join([*(item.advice for item in items), *(advice.text for advice in result.advice)])


class Trial:
    """Two checkouts, in which a test builds, reads the report, and builds again as the report says."""

    def __init__(self, folder):
        self.folder, self.name, self.result = folder, "", None

    def start(self, name, *tools, files=FILES):
        self.name = name
        for needed in tools:
            need(needed)
        for side in ("rebuilt", "published"):
            write_tree(self.folder / side / "tree", files)

    def build(self, side, script):
        """In the script, ARCHIVE stands for the file to write, and FOLDER for w."""
        shutil.rmtree(self.folder / side / "out", ignore_errors=True)
        (self.folder / side / "out").mkdir()
        script = script.replace("ARCHIVE", f"../out/{self.name}").replace("FOLDER", "w")
        tool("bash", "-ec", script, cwd=self.folder / side / "tree", env={"SIDE": side})

    def both(self, script):
        self.build("rebuilt", script)
        self.build("published", script)

    def verdict(self, enable=(), uploaded=None):
        pair = (self.folder / side / "out" / self.name for side in ("rebuilt", "published"))
        self.result = compare(
            *pair, CompareOptions(select(enable)), Side(self.name, "published", uploaded), explain=explain
        )
        assert not self.result.error
        return self.result.verdict

    def quoted(self, word):
        """The first command or setting in the last report's advice that holds this word."""
        found = [quote for quote in re.findall("`(.*?)`", told(self.result)) if word in quote]
        assert found, told(self.result)
        return found[0]

    def pasted(self):
        return "\n".join(line for advice in self.result.advice for line in advice.paste)


@pytest.fixture
def trial(tmp_path):
    return Trial(tmp_path)
