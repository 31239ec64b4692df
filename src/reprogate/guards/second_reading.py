"""pip takes any file for a zip if it finds a zip's end record near its end, whatever else the file is."""

from collections.abc import Iterator

from reprogate.archive.model import Archive, Fact
from reprogate.archive.zip.end import find_end
from reprogate.guards.facts import as_content


def zip_reading_facts(archive: Archive) -> Iterator[Fact]:
    """Order and compression decide whether a zip among the content shows there, and then what is read from it."""
    if find_end(archive.file) is not None:
        yield as_content("end record of a zip, for which pip takes the file", archive.file)._replace(is_irregular=True)
