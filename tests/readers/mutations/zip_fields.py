"""Changes within a zip's headers: in the local one, the central one, or both."""

import struct
import zlib
from dataclasses import replace

from readers.layouts import pkzip
from readers.layouts.fields import Field
from readers.mutations.change import Change, byte_edits, shown, whole

SIDES = {"local": ("local",), "central": ("central",), "both": ("local", "central")}
_VERSIONS = (0, 9, 10, 11, 20, 21, 25, 27, 45, 46, 47, 50, 51, 61, 62, 63, 64, 100, 255)
_DOS_HOST, _UNIX_HOST = 0, 3
SHARED_VALUES = {
    "needed": (*_VERSIONS, 0x0214, 0x0314, 0xFFFF),
    "method": (0, 1, 6, 8, 9, 12, 14, 93, 95, 99),
    "time": (0, 0xBF7D, 0xFFFF),
    "date": (0, 0x0021, 0x01A1, 0x005F, 0xFF9F, 0xFFFF),
    "crc": (0,),
    "packed": (0, pkzip.SEE_ZIP64),
    "size": (0, pkzip.SEE_ZIP64),
}


def _on(entry, sides, change):
    return replace(entry, **{side: change(getattr(entry, side)) for side in sides})


def every_byte(data):
    archive = pkzip.parse(data)
    for index, entry in enumerate(archive.entries):
        yield from _bytes_of_both(archive, index)
        for side in ("local", "central"):
            header = getattr(entry, side)
            start = data.index(bytes(header))
            for field in _fields_of(header):
                yield from _bytes_at(data, entry.name, f"{side} {field.name}", start + field.start, field.size)
        after_body = entry.central.number("offset") + len(bytes(entry.local) + entry.body)
        yield from _bytes_at(data, entry.name, "descriptor", after_body, len(entry.descriptor))

    start = len(data) - len(archive.end64 + archive.locator + archive.end)
    for name, fields in {"end64": pkzip.END64, "locator": pkzip.LOCATOR, "end": pkzip.END}.items():
        if record := getattr(archive, name):
            for field in fields.values():
                yield from _bytes_at(data, "archive", f"{name} {field.name}", start + field.start, field.size)
            start += len(record)


def _fields_of(header):
    yield from header.fields.values()
    yield Field("name", len(header.fixed), len(header.name))
    start = len(header.fixed + header.name)
    for key, value in header.extras().items():
        yield Field(f"extra {key:#06x}", start, 4 + len(value))
        start += 4 + len(value)


def _bytes_at(data, label, name, start, size):
    for edit in byte_edits(data[start : start + size], Field(name, 0, size)):
        yield Change(label, name, edit.value, data[:start] + edit.data + data[start + size :])


def _bytes_of_both(archive, index):
    entry = archive.entries[index]
    for name in pkzip.SHARED:
        old = pkzip.CENTRAL[name].get(entry.central.fixed)
        for edit in byte_edits(old, whole(name, old)):
            changed = entry.having(**{name: int.from_bytes(edit.data, "little")})
            yield Change(entry.name, f"both {name}", edit.value, archive.swapped(index, changed))
    for edit in byte_edits(entry.central.name, whole("name", entry.central.name)):
        yield Change(entry.name, "both name", edit.value, archive.swapped(index, entry.having(name=edit.data)))


def shared_fields(data):
    archive = pkzip.parse(data)
    for index, entry in enumerate(archive.entries):
        flags, name = entry.central.number("flags"), entry.central.name
        choices = SHARED_VALUES | {
            "flags": [flags ^ 1 << bit for bit in range(16)],
            "name": [name + b"\0x", name + b"/", name.rstrip(b"/"), b"./" + name, name.replace(b"/", b"\\")],
        }
        for where, sides in SIDES.items():
            for field, values in choices.items():
                for value in values:
                    changed = replace(entry, **{side: getattr(entry, side).having(**{field: value}) for side in sides})
                    label = shown(value) if field == "name" else hex(value)
                    yield Change(entry.name, f"{where} {field}", label, archive.swapped(index, changed))


def attributes(data):
    archive = pkzip.parse(data)
    for index, entry in enumerate(archive.entries):
        for values in _attribute_values(entry.central.number("external")):
            changed = replace(entry, central=entry.central.having(**values))
            value = ", ".join(map(hex, values.values()))
            yield Change(entry.name, "central " + " and ".join(values), value, archive.swapped(index, changed))


def _attribute_values(external):
    yield from ({"version": version} for version in _VERSIONS)
    yield from ({"internal": 1 << bit} for bit in range(16))
    yield from ({"external": external ^ 1 << bit} for bit in range(32))
    for host in (*range(32), 255):
        yield {"host": host}
        # Some hosts have a mode that some readers believe.
        yield {"host": host, "external": 0o120777 << 16}
        yield {"host": host, "external": 0o104755 << 16}
    for host in (_DOS_HOST, _UNIX_HOST):
        yield from ({"host": host, "external": bits << 28 | 0o644 << 16} for bits in range(16))
        yield from ({"host": host, "external": dos} for dos in (0, 0x01, 0x02, 0x08, 0x10, 0x20, 0x40))
    for host in (_DOS_HOST, 6, 11):
        # unzip guesses a name's code page from this pair.
        yield from ({"host": host, "version": version} for version in (20, 25, 26, 40, 50))


def extra_fields(data):
    archive = pkzip.parse(data)
    for index, entry in enumerate(archive.entries):
        for where, sides in SIDES.items():
            for key, values in _extra_values(entry).items():
                for value in values:
                    changed = _on(entry, sides, lambda header, key=key, value=value: _with_extra(header, key, value))
                    yield Change(entry.name, f"{where} extra {key:#06x}", shown(value), archive.swapped(index, changed))
            for end in (b"\0", bytes(2), bytes(3), bytes(4), bytes(7), b"x", b"UT\xff\0", entry.central.extra):
                changed = _on(entry, sides, lambda header, end=end: header.having(extra=header.extra + end))
                yield Change(entry.name, f"{where} extra's end", shown(end), archive.swapped(index, changed))
            changed = _on(entry, sides, lambda header: header.having(extra=b""))
            yield Change(entry.name, f"{where} extra", "left out", archive.swapped(index, changed))


def _with_extra(header, key, value):
    fields = header.extras() | {key: value}
    return header.having(extra=b"".join(pkzip.extra_field(key, value) for key, value in fields.items()))


def _extra_values(entry):
    name = entry.central.name
    name_crc = struct.pack("<I", zlib.crc32(name))
    time = struct.pack("<I", 1_600_000_000)
    sizes = struct.pack("<2Q", len(entry.content), len(entry.body))
    link = struct.pack("<HI2H", 0o120777, 5, 0, 0) + b"other"
    ntfs = bytes(4) + struct.pack("<2H", 1, 24)
    return {
        0x0001: (b"", sizes[:8], sizes, bytes(16), sizes + bytes(12)),  # Zip64
        0x000A: (b"", ntfs + struct.pack("<Q", 132 * 10**15) * 3, ntfs + b"\xff" * 24, ntfs),  # NTFS times
        0x000D: (time * 2 + bytes(4), time * 2 + bytes(4) + b"other"),  # PKWARE's Unix, with a link
        0x5455: (b"", b"\1", b"\1" + time, b"\7" + time, b"\7" + time * 3, b"\xff" * 5, b"\1" + time + b"x" * 600),
        0x5855: (b"", time * 2, time * 2 + bytes(4)),  # Info-ZIP's first Unix field
        0x6375: (b"\1" + bytes(4) + b"note",),  # Unicode comment
        0x6C78: (b"\5\x14\3" + struct.pack("<I", 0o120777 << 16),),  # libarchive's attributes
        0x7075: (
            b"",
            b"\1" + name_crc,
            *(b"\1" + crc + new for crc in (name_crc, bytes(4)) for new in (name, b"other")),
        ),
        0x756E: (struct.pack("<I", zlib.crc32(link)) + link,),  # ASi's Unix
        0x7855: (b"", b"x", bytes(4)),  # Info-ZIP's second Unix field
        0x7875: (b"", b"\1\4" + bytes(4) + b"\4" + bytes(4), b"\1\xff", b"\2", b"\1" + (b"\x08" + b"\xff" * 8) * 2),
        0x9901: (b"\2\0AE\3\x08\0",),  # AES
        0xA11E: (b"\4\0",),  # Alignment
        0xCAFE: (b"", b"text"),  # The mark of a jar
        0xD935: (b"\4\0", b"\4\0" + bytes(4000), b"\4\0PK\3\4"),  # Android's alignment
        0x0000: (b"", b"text"),
        0x4242: (b"", b"text"),  # Unknown
    }


def comments(data):
    archive = pkzip.parse(data)
    for text in (
        b"note",
        b"\0",
        b"\xff",
        "é".encode(),
        b"\n",
        b"PK\1\2",
        b"PK\6\7" + bytes(16),
        archive.end,
        b"x" * 65535,
    ):
        for index, entry in enumerate(archive.entries):
            changed = replace(entry, central=entry.central.having(comment=text))
            yield Change(entry.name, "comment", shown(text), archive.swapped(index, changed))
        end = pkzip.END["comment_length"].put_number(archive.end, len(text))
        yield Change("archive", "comment", shown(text), bytes(replace(archive, end=end)) + text)
