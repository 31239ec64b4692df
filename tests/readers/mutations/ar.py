"""Changes to an ar archive."""

from dataclasses import replace

from readers.layouts import ar
from readers.layouts.fields import Field
from readers.mutations.change import TEXT_BITS, ZEROS, Change, byte_edits, orders, shown


def every_byte(data):
    for edit in byte_edits(data, Field("magic", 0, len(ar.MAGIC)), TEXT_BITS):
        yield Change("archive", "magic", edit.value, edit.data)
    members = ar.parse(data)
    for index, member in enumerate(members):
        for field in ar.FIELDS.values():
            for edit in byte_edits(member.header, field, TEXT_BITS):
                mutant = ar.swapped(members, index, replace(member, header=edit.data))
                yield Change(member.name, field.name, edit.value, mutant)


def fields(data):
    members = ar.parse(data)
    for index, member in enumerate(members):
        for field in ar.FIELDS.values():
            for value in _spellings(field, field.get(member.header).strip()):
                if len(value) <= field.size:
                    header = field.put(member.header, value, b" ")
                    mutant = ar.swapped(members, index, replace(member, header=header))
                    yield Change(member.name, field.name, shown(value), mutant)


def _spellings(field, text):
    yield from (text.rjust(field.size, fill) for fill in (b" ", b"0"))
    yield text.ljust(field.size, b"\0")
    yield from (start + text for start in (b" ", b"+", b"-", b"0x", b"\t", b"./"))
    yield from (text + end for end in (b"/", b"\0x", b" x", b" 1", b"\n", b"/x", b".0"))
    yield from (b"", b"0", b"-1", b"1000", b"9" * field.size, b"7" * field.size, text.rstrip(b"/"))
    if field.name == "mode":
        yield from (b"%o" % (bits << 12 | 0o644) for bits in range(16))
        yield from (b"100666", b"102755", b"104755")


def structure(data):
    members = ar.parse(data)
    for value, indices in orders(len(members)).items():
        yield Change("archive", "order", value, ar.build([members[index] for index in indices]))
    for end in (b"\n", b"\n\n", b"text", *map(bytes, ZEROS)):
        yield Change("archive", "end", shown(end), data + end)
    for index, member in enumerate(members):
        yield Change(member.name, "member", "again at the end", ar.build([*members, member]))
        for pad in (b"", b"\0", b"x"):
            yield Change(member.name, "padding", shown(pad), ar.swapped(members, index, replace(member, pad=pad)))
        # BSD's ar puts the name before the content.
        name = member.name.rstrip("/").encode()
        header = ar.FIELDS["name"].put(member.header, b"#1/%d" % len(name), b" ")
        moved = replace(member, header=header).holding(name + member.content)
        yield Change(member.name, "name", "in BSD's form", ar.swapped(members, index, moved))
