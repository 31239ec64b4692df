"""The content of a zip's entries: expanded once, checked and hashed."""

import os
from collections.abc import Container, Iterator, Sequence
from hashlib import sha256

from reprogate.archive import codecs
from reprogate.archive.content import DEFLATE, Scratch, chunks, read, same_bytes
from reprogate.archive.cursor import CHUNK
from reprogate.archive.errors import ArchiveError, damaged
from reprogate.archive.model import STORED, SYMLINK, Archive, Entry, Span, with_content_of
from reprogate.base.workers import cores

# From this size, inflating and hashing leave the interpreter free for long enough to be worth a thread.
LARGE = 64 << 10
_WORTH_THREADS = 8 << 20


def with_content(archive: Archive, scratch: Scratch, keep: bool, skipped: Container[int] = ()) -> Archive:
    """Its entries gain their sha256. `keep` saves expanded content in the scratch file."""
    # In place, since a second list would keep every entry twice.
    entries = archive.entries if isinstance(archive.entries, list) else list(archive.entries)
    wanted = [index for index in range(len(entries)) if index not in skipped] if skipped else range(len(entries))
    large = [index for index in wanted if entries[index].size >= LARGE]
    # Set aside beforehand, so that two threads need not agree on anything.
    places = {i: scratch.reserve(entries[i].size) for i in large if keep and entries[i].content.method != STORED}

    def check_large(indexes: Iterator[int]) -> None:
        for index in indexes:
            entries[index] = _streamed(entries[index], scratch, places.get(index))

    def check(indexes: Iterator[int]) -> None:
        with scratch.appending() as append:
            for index in indexes:
                entry = entries[index]
                if entry.size < LARGE and (data := at_once(entry)) is not None:
                    content = append(data) if keep and entry.content.method != STORED else entry.content
                    entries[index] = with_content_of(entry, sha256(data).digest(), content)
                else:
                    entries[index] = _streamed(entry, scratch, places.get(index))

    result = archive._replace(entries=entries)
    if cores() < 2 or sum(entries[index].size for index in large) < _WORTH_THREADS:
        check(iter(wanted))
        return result

    from reprogate.base.threads import helper

    # Both take from one queue, the largest first, so that they finish together.
    queue = iter(sorted(large, key=lambda index: -entries[index].size))
    with helper(lambda: check_large(queue), dismiss=lambda: list(queue)):
        check(index for index in wanted if entries[index].size < LARGE)
        check_large(queue)
    return result


def same_streams(ours: Sequence[Entry], theirs: Sequence[Entry]) -> dict[int, int]:
    """Our large entries that expand as one of theirs does, having the same bytes, method, size and checksum."""

    def key(entry: Entry) -> tuple[object, ...]:
        return entry.name, entry.kind, entry.size, entry.crc, entry.content.length, entry.content.method

    candidates = {key(entry): index for index, entry in enumerate(theirs) if entry.size >= LARGE}
    pairs = ((index, candidates.get(key(entry))) for index, entry in enumerate(ours) if entry.size >= LARGE)
    return {a: b for a, b in pairs if b is not None and same_bytes(ours[a].content, theirs[b].content)}


def at_once(entry: Entry) -> bytes | None:
    """The common case, a small and sound file, without the cost of streaming. Anything else goes the long way."""
    descriptor, offset, length, method = entry.content
    size = entry.size
    if length > CHUNK or entry.kind == SYMLINK or method not in (STORED, DEFLATE):
        return None
    packed = os.pread(descriptor, length, offset)
    data = codecs.inflated(packed, size) if method == DEFLATE else packed
    is_sound = data is not None and len(data) == size and codecs.crc32(data, 0) == entry.crc
    return data if is_sound else None


def _streamed(entry: Entry, scratch: Scratch, place: Span | None) -> Entry:
    state, crc, size = sha256(), 0, 0
    try:
        for chunk in chunks(entry):
            if size + len(chunk) > entry.size:
                size = -1
                break
            state.update(chunk)
            crc = codecs.crc32(chunk, crc)
            if place:
                scratch.write(place.offset + size, chunk)
            size += len(chunk)
        if size != entry.size:
            raise damaged("its content is not of the size that its header states")
        if crc != entry.crc:
            raise damaged("its checksum is wrong")
        link = b""
        if entry.kind == SYMLINK:
            if size > scratch.budget.limits.max_name:
                raise scratch.budget.limits.exceeded("max_name", f"a link of {size:,} bytes")
            link = read(entry)
            scratch.budget.check_name(link)
    except ArchiveError as error:
        raise error.within(entry.name) from None
    return entry._replace(sha256=state.digest(), content=place or entry.content, link=link)
