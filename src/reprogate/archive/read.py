"""Recognise a file's format, and read it. Most runs see one format, so the larger readers are loaded when needed."""

import hashlib

from reprogate.archive import ar
from reprogate.archive.compression import Expansion, compression_of
from reprogate.archive.content import Scratch, raw_chunks, read_part
from reprogate.archive.cursor import CHUNK, Cursor, is_zero
from reprogate.archive.errors import ArchiveError, ambiguous
from reprogate.archive.formats import promise_of
from reprogate.archive.model import FILE, Archive, Entry, Span
from reprogate.archive.tar.header import BLOCK, could_be_header, is_header
from reprogate.archive.zip.end import apparent_directory, find_end


def read_archive(file: Span, name: str, scratch: Scratch, own_name: bool = True) -> Archive:
    """A name that is not the file's own promises nothing."""
    promised = promise_of(name).format if own_name else ""
    head = read_part(file, 0, min(file.length, BLOCK))
    if is_zip(file, name):
        return _zip(file, scratch)
    if compression := compression_of(head):
        if could_be_header(head):
            raise ambiguous(f"it is both a tar archive and a {compression} stream")
        return _compressed(file, compression, promised, scratch)
    if head.startswith(ar.MAGIC) and could_be_header(head):
        raise ambiguous("it is both a tar archive and an ar")
    if _is_tar(head, promised):
        scratch.budget.spend(file.length)
        return _tar(Cursor(raw_chunks(file)), file, scratch)._replace(file=file, stream=file)
    if head.startswith(ar.MAGIC):
        return ar.read_ar(file, scratch.budget)
    if promised:
        raise _broken_promise(promised, head)
    return Archive("file", [_single(Cursor(raw_chunks(file)), file)], file, file)


def is_zip(file: Span, name: str) -> bool:
    promised = promise_of(name).format
    head = read_part(file, 0, min(file.length, BLOCK))
    if head.startswith((b"PK\3\4", b"PK\5\6")):
        return True
    # A zip may come after a launcher. Without a name or a script to say so, the file is some other binary.
    if promised == "zip":
        return find_end(file) is not None
    return not promised and head.startswith(b"#!") and _ends_as_zip(file)


def _ends_as_zip(file: Span) -> bool:
    """A shell installer may carry any payload, and the four bytes of an end record may stand in it by chance."""
    end = find_end(file)
    return end is not None and end + 22 <= file.length and read_part(file, end + 4, 4) == bytes(4)


def _is_tar(head: bytes, promised: str) -> bool:
    return len(head) == BLOCK and (is_header(head) or (promised == "tar" and is_zero(head)))


def _zip(file: Span, scratch: Scratch) -> Archive:
    from reprogate.archive.zip.content import with_content
    from reprogate.archive.zip.reader import zip_index

    return with_content(zip_index(file, scratch.budget), scratch, keep=True)


def _tar(source: Cursor, home: Span, scratch: Scratch) -> Archive:
    from reprogate.archive.tar.reader import read_tar

    return read_tar(source, home, scratch)


def _compressed(file: Span, compression: str, promised: str, scratch: Scratch) -> Archive:
    expansion = Expansion(compression, Cursor(raw_chunks(file)), scratch.budget)
    home = scratch.next_span()
    source = Cursor(scratch.keeping(expansion.chunks()))
    head = source.peek(BLOCK)
    if _is_tar(head, promised):
        if inner := compression_of(head):
            raise ambiguous(f"it holds both a tar archive and a {inner} stream")
        archive = _tar(source, home, scratch)
    elif promised == "tar":
        raise _broken_promise(promised, head)
    else:
        archive = Archive("file", [_single(source, home)])
    stream = home._replace(length=source.offset)
    _refuse_second_reading_as_zip(file, stream, scratch)
    return archive._replace(
        file=file,
        stream=stream,
        compression=compression,
        members=tuple(expansion.members),
        wrapper=tuple(expansion.erased.items()),
    )


def _refuse_second_reading_as_zip(file: Span, expanded: Span, scratch: Scratch) -> None:
    """pip and Java take any file for a zip if it ends like one. Only a zip that is content has an honest cause."""
    region = apparent_directory(file)
    if not region:
        return
    if region.length <= scratch.budget.limits.max_metadata:
        wanted, window = read_part(region, 0, region.length), b""
        source = Cursor(raw_chunks(expanded))
        while more := source.upto(max(CHUNK, len(wanted))):
            window = window[-len(wanted) :] + more
            if wanted in window:
                return
    raise ambiguous("its compressed bytes hold the directory and end record of a zip archive")


def _single(source: Cursor, home: Span) -> Entry:
    state = hashlib.sha256()
    for chunk in source.rest():
        state.update(chunk)
    return Entry(b"", FILE, source.offset, state.digest(), home._replace(length=source.offset))


def _broken_promise(promised: str, head: bytes) -> ArchiveError:
    is_page = head.lstrip().lower().startswith((b"<!doctype", b"<html", b"<?xml"))
    found = "it is empty" if not head else "it is a web page" if is_page else "its content is not one"
    noun = promised if " " in promised else f"{promised} archive"
    return ArchiveError(f"its name says {noun}, but {found}.", "Check that the build or the download succeeded.")
