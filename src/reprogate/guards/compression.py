"""Every byte of a compressed file that is not compressed content."""

import re
from collections.abc import Iterator
from itertools import zip_longest

from reprogate.archive.compression import COMMENT, EXTRA, NAME, GzipHeader, is_skippable_frame, read_gzip_header
from reprogate.archive.content import part, raw_chunks, read_part
from reprogate.archive.cursor import Cursor
from reprogate.archive.limits import Limits
from reprogate.archive.model import Archive, Fact, Member, Span
from reprogate.archive.tar.header import BLOCK
from reprogate.guards import installers
from reprogate.guards.facts import as_content, bounded, digest_of, irregular

_GZIP_TEXT = rb"[^\0-\x1f\x7f]{0,255}"
# No claim, best and fastest.
_GZIP_LEVELS = (0, 2, 4)
# The systems that gzip and zlib name, and "unknown".
_GZIP_SYSTEMS = (*range(20), 255)
# None, CRC-32, CRC-64 and SHA-256, in the eighth byte of an xz stream.
_XZ_CHECKS, _XZ_CHECK_AT = (0, 1, 4, 10), 7
# The unused bit and the length of a dictionary's id, in the fifth byte of a zstd frame.
_ZSTD_UNUSED, _ZSTD_DESCRIPTOR_AT = 0x13, 4
# A bit that no bzip2 of this century sets, at the top of this byte of a stream. Later blocks start at any bit.
_BZIP2_RANDOMISED_AT = 14
_HEAD = 15
# pzstd notes each frame's length in a skippable frame like this one.
_FRAME_LENGTH_NOTE = b"\x50\x2a\x4d\x18\4\0\0\0"
# The end of a bgzip file: an empty member of this length.
_BGZIP_END = 28


def compression_facts(archive: Archive, readable: frozenset[str], limits: Limits) -> Iterator[Fact]:
    """`readable` are the extensions that its installer reads."""
    members = archive.members
    yield from bounded(
        fact
        for member, following in zip_longest(members, members[1:])
        for fact in _of_member(archive, member, following, limits)
    )
    if len(members) > 1 and (installers.MEMBERS not in readable or _seems_whole(archive)):
        # What such an installer leaves out depends on where the first member ends.
        layout = digest_of(members[0].expanded_length, [(entry.name, entry.place) for entry in archive.entries])
        yield irregular(installers.MEMBERS, f"{len(members):,} (layout {layout[:32]})")
    zeros = archive.file.length - members[-1].offset - members[-1].length
    if zeros and not (installers.PADDING in readable and _is_usual_padding(archive, zeros)):
        yield irregular(f"zeros after the end of the {archive.compression} stream", zeros)


def _seems_whole(archive: Archive) -> bool:
    """Reading from a pipe, Python stops after the first member. It complains only if that ends within some content."""
    if archive.format != "tar" or archive.compression == "zstd":
        return False
    cut = archive.members[0].expanded_length
    stream = archive.stream
    # A sparse file's content has been moved out of the stream.
    contents = (entry.content for entry in archive.entries if entry.content.descriptor == stream.descriptor)
    starts = ((content.offset - stream.offset, content.length) for content in contents)
    return cut < archive.end and not any(start <= cut < start + size + -size % BLOCK for start, size in starts)


def _is_usual_padding(archive: Archive, zeros: int) -> bool:
    """bsdtar fills its last block. zstd fails on that, xz unless it is whole words, and Go if it has to read so far."""
    ends_early = archive.format == "tar" and archive.stream.length - archive.end < 1024
    return not ends_early and (
        archive.compression in ("gzip", "bzip2") or (archive.compression == "xz" and zeros % 4 == 0)
    )


def _of_member(archive: Archive, member: Member, following: Member | None, limits: Limits) -> Iterator[Fact]:
    data = part(archive.file, member.offset, member.length)
    head = read_part(data, 0, min(data.length, _HEAD))
    may_be_empty = len(archive.members) == 1
    if archive.compression == "gzip":
        header = read_gzip_header(Cursor(raw_chunks(data)), limits)
        yield from _gzip_facts(header, data)
        if header.extra and len(archive.members) == 1:
            yield Fact("extra field in the only gzip member", "one, at which Python fails when it reads from a pipe")
        may_be_empty |= bool(header.extra) and not following and data.length == _BGZIP_END
    elif archive.compression == "xz" and head[_XZ_CHECK_AT] not in _XZ_CHECKS:
        yield irregular("unusual check in the xz header", head[_XZ_CHECK_AT])
    elif archive.compression == "bzip2" and head[_BZIP2_RANDOMISED_AT:] >= b"\x80":
        yield irregular("randomised bzip2 block", "the first")
    elif archive.compression == "zstd" and is_skippable_frame(head):
        if not following or not head.startswith(_FRAME_LENGTH_NOTE + following.length.to_bytes(8, "little")[:4]):
            yield as_content("skippable zstd frame" + (" at the start" if not member.offset else ""), data)
        return
    elif archive.compression == "zstd" and head[_ZSTD_DESCRIPTOR_AT] & _ZSTD_UNUSED:
        yield irregular("unusual zstd frame header", head[_ZSTD_DESCRIPTOR_AT] & _ZSTD_UNUSED)
    if not member.expanded_length and not may_be_empty:
        yield irregular("empty compressed member", "in the middle" if following else "at the end")


def _gzip_facts(header: GzipHeader, member: Span) -> Iterator[Fact]:
    """Any time is allowed."""
    if header.flags & ~(NAME | COMMENT | EXTRA):
        yield irregular("unusual flags in the gzip header", f"{header.flags & ~(NAME | COMMENT | EXTRA):#x}")
    if header.level not in _GZIP_LEVELS or header.system not in _GZIP_SYSTEMS:
        yield irregular("unusual level or system in the gzip header", f"{header.level}, {header.system}")
    for what, value in ("name", header.name), ("comment", header.comment):
        if not re.fullmatch(_GZIP_TEXT, value):
            yield irregular(f"unusual {what} in the gzip header", value)
    # bgzip notes the member's length there.
    length_note = b"BC\2\0" + (member.length - 1).to_bytes(8, "little").rstrip(b"\0").ljust(2, b"\0")
    if header.flags & EXTRA and header.extra != length_note:
        yield irregular("extra field in the gzip header", header.extra)
