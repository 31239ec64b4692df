"""What a check of erased content is."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from reprogate.archive.content import Scratch
from reprogate.archive.model import Entry, Fact
from reprogate.stabilize.interface import Package


class Erasing(NamedTuple):
    """An entry and its content, as a stabilizer was given them."""

    data: bytes
    entry: Entry
    package: Package
    scratch: Scratch


# It gives each way in which the erased bytes are not what they claim to be.
Check = Callable[[Erasing], Iterable[Fact]]
