"""Read the rebuilt zip. An entry whose compressed bytes the published one has too is expanded there alone."""

from collections.abc import Callable
from contextlib import suppress
from operator import itemgetter

from reprogate.archive.errors import ArchiveError
from reprogate.archive.limits import Budget
from reprogate.archive.model import Archive
from reprogate.archive.read import is_zip
from reprogate.archive.zip.content import same_streams, with_content
from reprogate.archive.zip.end import read_end
from reprogate.archive.zip.reader import zip_index
from reprogate.compare.sides import Reading

# Bytes for each entry, from which looking for shared streams costs little beside inflating.
_WORTH_SHARING = 8 << 10


def read_beside(rebuilt: Reading, published: Reading, once_read: Callable[[], Archive]) -> Archive:
    """`once_read` waits for the published archive. Our content is not kept, as it can be expanded again."""
    scratch = rebuilt.scratch
    with rebuilt.named_in_errors():
        archive = zip_index(scratch.whole, scratch.budget)
        shared = _shared(archive, published)
        entries = list(with_content(archive, scratch, keep=False, skipped=shared).entries)
    for ours, theirs in sorted(shared.items(), key=itemgetter(1)):
        checked = once_read().entries[theirs]
        entries[ours] = entries[ours]._replace(sha256=checked.sha256, link=checked.link, content=checked.content)
    return archive._replace(entries=entries)


def _shared(ours: Archive, theirs: Reading) -> dict[int, int]:
    file = theirs.scratch.whole
    with suppress(ArchiveError):  # Its own reader will report that.
        if is_zip(file, theirs.name) and file.length >= _WORTH_SHARING * read_end(file).entries:
            return same_streams(ours.entries, zip_index(file, Budget(theirs.scratch.budget.limits)).entries)
    return {}
