"""Changes within one tar header."""

from dataclasses import replace

from readers.layouts import tar
from readers.layouts.fields import Field
from readers.mutations.change import TEXT_BITS, Change, byte_edits, shown

NUMBERS = ("mode", "uid", "gid", "size", "mtime", "devmajor", "devminor")
GNU_NUMBERS = ("atime", "ctime", "offset", "realsize")
TEXTS = ("name", "link", "uname", "gname", "prefix")
MAGICS = (tar.POSIX_MAGIC, tar.GNU_MAGIC, b"", b"ustar", b"ustar\0  ", b"ustar 00", b"ustar\x0001", b"USTAR\x0000")


def every_byte(data):
    archive = tar.parse(data)
    for index, member in enumerate(archive.members):
        label = archive.label(index)
        for field in (tar.GNU if member.is_gnu else tar.POSIX).values():
            for edit in byte_edits(member.header, field, TEXT_BITS):
                header = edit.data if field.name == "checksum" else tar.repaired(edit.data)
                yield Change(label, field.name, edit.value, archive.swapped(index, replace(member, header=header)))
        for field in _fields_of_body(member):
            for edit in byte_edits(member.body, field, TEXT_BITS):
                yield Change(label, field.name, edit.value, archive.swapped(index, replace(member, body=edit.data)))


def _fields_of_body(member):
    size = len(member.content)
    if member.is_extension:
        yield Field("extension's text", 0, size)
    elif b"GNUSparseFile" in member.text("name") and member.body[:1].isdigit():
        yield Field("sparse map", 0, member.body.index(0) + 2)
    if size % tar.BLOCK:
        yield Field("content's padding", size, 1)
        yield Field("content's padding", len(member.body) - 1, 1)


def numbers(data):
    return _respelled(data, _number_values)


def texts(data):
    return _respelled(data, _text_values)


def types(data):
    return _respelled(data, _type_values)


def _respelled(data, values_of):
    """`values_of` yields, for a member, the fields to set together."""
    archive = tar.parse(data)
    for index, member in enumerate(archive.members):
        for values in values_of(member):
            value = ", ".join(map(shown, values.values()))
            mutant = archive.swapped(index, member.having(**values))
            yield Change(archive.label(index), " and ".join(values), value, mutant)


def _number_values(member):
    for field in NUMBERS + GNU_NUMBERS * member.is_gnu:
        for value in _spellings(member.number(field), tar.FIELDS[field].size):
            yield {field: value}
    for mode in (0, 0o400, 0o666, 0o777, 0o1755, 0o2755, 0o4755):
        yield {"mode": tar.octal("mode", mode)}
    for owner in (1, 1000, 65534, 65535):
        yield {"uid": tar.octal("uid", owner), "uname": b""}
        yield {"gid": tar.octal("gid", owner), "gname": b""}


def _spellings(number, size):
    digits = b"%o" % number
    yield from (digits.rjust(size, pad) for pad in (b"0", b" ", b"\0"))
    yield from (digits.rjust(size - 1, pad) + end for pad in (b"0", b" ") for end in (b"\0", b" ", b"\n"))
    odd = [digits + end for end in (b"", b" ", b" \0", b"\0x", b"\x007", b"\0\n7", b" 7", b"x", b"8", b".0")]
    odd += [start + digits for start in (b"+", b"-", b"0o", b"0x", b"0_", b"\t", b"\0")]
    odd += [digits.rjust(size - 2, b"0") + end for end in (b" \0", b"\0 ", b"\0\0", b"  ")]
    yield from (value for value in odd if len(value) <= size)
    yield from (b"", b" " * size, b" " * (size - 1), digits.ljust(size), b"7" * size, b"7" * (size - 1), b"9" * size)
    for big in (number, 2**31, 2**32 - 1, 2**32, 2**33, 2**40, 2**53, 2**63 - 1, 2**63, 256 ** (size - 1) - 1):
        if big < 256 ** (size - 1):
            yield b"\x80" + big.to_bytes(size - 1, "big")
    for negative in (-1, -(2**31) - 1, -(2**55)):
        yield negative.to_bytes(size, "big", signed=True)


def _text_values(member):
    for field in TEXTS:
        text, size = member.text(field), tar.FIELDS[field].size
        values = [text + end for end in (b"\0x", b"\0\nx", b"\0x\ny", b"\0\rx", b"\0/x", b" ", b"\n", b"/", b"/.")]
        values += [(text + b"\0").ljust(size, fill) for fill in (b"x", b" ", b"\n")]
        values += [b"", b".", b"./" + text, text.removeprefix(b"./"), text.rstrip(b"/"), text.ljust(size)]
        yield from ({field: value} for value in values if len(value) <= size)
    for owner in (b"root", b"daemon", b"nobody", b"0", b"1000", b"x" * 31, b"x" * 32, "é".encode(), b"\xe9", b"a b"):
        yield {"uname": owner}
        yield {"gname": owner}
    if not member.text("link"):
        yield {"link": b"elsewhere"}


def _type_values(member):
    for flag in range(256):
        if flag < 0x80 or flag == 0xFF:
            yield {"type": bytes([flag])}
    for bits in range(1, 16):
        yield {"mode": tar.octal("mode", bits << 12 | member.number("mode") & 0o7777)}
    for flag in (b"\0", b"0", b"7"):
        yield {"type": flag, "name": member.text("name").rstrip(b"/")[:99] + b"/"}
    for magic in MAGICS:
        yield {"magic": magic}
        yield {"magic": magic, "uname": b"", "gname": b"", "devmajor": b"", "devminor": b""}
        yield {"magic": magic, "prefix": b"moved"}
    yield {"padding": bytes(8) + b"tar\0"}  # The mark of star, which has a shorter prefix.

    size = tar.octal("size", member.number("size"))
    one_region = tar.octal("size", 0) + size
    for magic in (tar.POSIX_MAGIC, tar.GNU_MAGIC):
        yield {"magic": magic, "type": b"S", "sparse": one_region, "realsize": size}
        yield {"magic": magic, "sparse": one_region, "realsize": size}
        yield {"magic": magic, "sparse": tar.octal("size", 512) + size, "realsize": tar.octal("size", 4096)}
        yield {"magic": magic, "realsize": tar.octal("size", 1)}
        yield {"magic": magic, "atime": tar.octal("atime", 1), "ctime": tar.octal("ctime", 1)}


def checksums(data):
    archive = tar.parse(data)
    forms = (b"%07o\0", b"%07o ", b"%08o", b"%06o \0", b"%06o\0\0", b"%06o  ", b"%6o\0 ", b"%8o", b"%o", b"%06o\0x")
    for index, member in enumerate(archive.members):
        # Only a byte over 127 makes the signed sum differ.
        accented = member.having(uname="é".encode())
        signed = tar.header_sum(accented.header) - 256 * sum(byte > 127 for byte in accented.header)
        headers = {shown(form): _with_sum(member, form % tar.header_sum(member.header)) for form in forms}
        headers["signed"] = _with_sum(accented, b"%06o\0 " % signed)
        headers["base-256"] = _with_sum(member, b"\x80" + tar.header_sum(member.header).to_bytes(7, "big"))
        for value, header in headers.items():
            mutant = archive.swapped(index, replace(member, header=header))
            yield Change(archive.label(index), "checksum", value, mutant)


def _with_sum(member, spelled):
    return tar.FIELDS["checksum"].put(member.header, spelled)
