"""The order of a tar's entries, and what lies between and after them."""

from dataclasses import replace

from readers.layouts import tar
from readers.mutations.change import ZEROS, Change, orders


def order(data):
    archive = tar.parse(data)
    entries = [archive.members[span.start : span.stop] for span in archive.entries()]
    first = next(archive.entries()).start
    for value, indices in orders(len(entries)).items():
        members = [member for index in indices for member in entries[index]]
        yield Change("archive", "order", value, archive.spliced(first, len(archive.members), *members))
    for span, members in zip(archive.entries(), entries, strict=True):
        label = archive.label(span[-1])
        yield Change(label, "entry", "left out", archive.spliced(span.start, span.stop))
        yield Change(label, "entry", "twice", archive.spliced(span.stop, span.stop, *members))
        yield Change(label, "entry", "again at the end", bytes(replace(archive, members=archive.members + members)))


def gaps(data):
    archive = tar.parse(data)
    for index, member in enumerate(archive.members):
        for count in (1, 512, 1024):
            mutant = archive.spliced(index, index, tar.Member(b"", bytes(count)))
            yield Change(archive.label(index), "zeros before", str(count), mutant)
        if not member.body:
            hidden = tar.new_member(tar.FILE, b"hidden", b"")
            for value, content in {"zeros": bytes(512), "a header": hidden.header}.items():
                yield Change(archive.label(index), "content", value, archive.swapped(index, member.holding(content)))

    unended = bytes(replace(archive, end=b""))
    for count in (0, 513, 1023, 1025, 1536, *ZEROS):
        yield Change("archive", "end", f"{count} zeros", unended + bytes(count))
    yield Change("archive", "end", "the last padding cut", unended.rstrip(b"\0"))
    for count in (512, 1024, 10240):
        yield Change("archive", "end", f"{count} zeros and text", unended + bytes(count) + b"text")
        yield Change("archive", "end", f"{count} zeros and an archive", unended + bytes(count) + data)
