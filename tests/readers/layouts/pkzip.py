"""An honest zip, taken apart and put together again with its offsets and lengths made right."""

import struct
import zlib
from dataclasses import dataclass, field, replace

from readers.layouts.fields import in_a_row, size_of

SHARED = {"needed": 2, "flags": 2, "method": 2, "time": 2, "date": 2, "crc": 4, "packed": 4, "size": 4}
_LENGTHS = {"name_length": 2, "extra_length": 2}
_CENTRAL_ONLY = {"comment_length": 2, "disk": 2, "internal": 2, "external": 4, "offset": 4}

LOCAL = in_a_row(signature=4, **SHARED, **_LENGTHS)
CENTRAL = in_a_row(signature=4, version=1, host=1, **SHARED, **_LENGTHS, **_CENTRAL_ONLY)
END = in_a_row(signature=4, disk=2, first_disk=2, here=2, count=2, length=4, offset=4, comment_length=2)
END64 = in_a_row(signature=4, size=8, version=2, needed=2, disk=4, first_disk=4, here=8, count=8, length=8, offset=8)
LOCATOR = in_a_row(signature=4, disk=4, offset=8, disks=4)

STORED, DEFLATED, BZIP2 = 0, 8, 12
HAS_DESCRIPTOR = 8
DESCRIPTOR_SIGNATURE = b"PK\7\10"
ZIP64_KEY = 1
SEE_ZIP64 = 0xFFFFFFFF


@dataclass(frozen=True)
class Header:
    """A local or a central header."""

    fields: dict
    fixed: bytes
    name: bytes
    extra: bytes
    comment: bytes = b""

    def __bytes__(self):
        return self.fixed + self.name + self.extra + self.comment

    def number(self, name):
        return self.fields[name].number(self.fixed)

    def having(self, **values):
        """With other numbers in its fields, or another name, extra or comment."""
        header = self
        for name, value in values.items():
            if isinstance(value, bytes):
                header = replace(header, **{name: value}).having(**{f"{name}_length": len(value)})
            else:
                header = replace(header, fixed=self.fields[name].put_number(header.fixed, value))
        return header

    def extras(self):
        """The value of each extra field, by key."""
        values, rest = {}, self.extra
        while rest:
            key, size = struct.unpack_from("<2H", rest)
            values[key] = rest[4 : 4 + size]
            rest = rest[4 + size :]
        return values


@dataclass(frozen=True)
class Entry:
    local: Header
    central: Header
    body: bytes
    descriptor: bytes = b""
    before: bytes = b""

    @property
    def name(self):
        return self.central.name.decode()

    @property
    def content(self):
        return zlib.decompress(self.body, wbits=-15) if self.central.number("method") == DEFLATED else self.body

    def having(self, **values):
        """With the same values in both headers."""
        return replace(self, local=self.local.having(**values), central=self.central.having(**values))

    def holding(self, content, method=STORED, body=None):
        """With true sizes in both headers, so with no descriptor and no zip64 field."""
        body = content if body is None else body
        flags = self.central.number("flags") & ~HAS_DESCRIPTOR
        sizes = {"crc": zlib.crc32(content), "packed": len(body), "size": len(content)}
        entry = self.having(flags=flags, method=method, **sizes)
        return Entry(_without_zip64(entry.local), _without_zip64(entry.central), body)


@dataclass(frozen=True)
class Zip:
    entries: list
    end: bytes
    end64: bytes = b""
    locator: bytes = b""
    before_directory: bytes = b""
    # The indices of the entries, in the directory's order. Empty for the order of the file.
    listing: list = field(default_factory=list)

    def __bytes__(self):
        data, records = b"", []
        for entry in self.entries:
            data += entry.before
            records.append(bytes(entry.central.having(offset=len(data))))
            data += bytes(entry.local) + entry.body + entry.descriptor
        data += self.before_directory
        directory = b"".join(records[index] for index in self.listing or range(len(records)))
        return data + directory + self._end_records(len(data), len(directory))

    def _end_records(self, offset, length):
        end, end64 = self.end, self.end64
        count = len(self.entries)
        for name, number in {"here": count, "count": count, "length": length, "offset": offset}.items():
            if END[name].get(end).strip(b"\xff"):
                end = END[name].put_number(end, number)
            end64 = end64 and END64[name].put_number(end64, number)
        locator = self.locator and LOCATOR["offset"].put_number(self.locator, offset + length)
        return end64 + locator + end

    def swapped(self, index, entry):
        return bytes(replace(self, entries=[*self.entries[:index], entry, *self.entries[index + 1 :]]))


def extra_field(key, value):
    return struct.pack("<2H", key, len(value)) + value


def _without_zip64(header):
    kept = [extra_field(key, value) for key, value in header.extras().items() if key != ZIP64_KEY]
    return header.having(extra=b"".join(kept))


def _header(fields, data):
    parts = {"fixed": data[: size_of(fields)]}
    rest = data[size_of(fields) :]
    for part in ("name", "extra", "comment"):
        if length := fields.get(f"{part}_length"):
            parts[part] = rest[: length.number(data)]
            rest = rest[length.number(data) :]
    return Header(fields, **parts)


def parse(data):
    rest, end = data[: -size_of(END)], data[-size_of(END) :]
    end64 = locator = b""
    start = END["offset"].number(end)
    if rest[-size_of(LOCATOR) :].startswith(b"PK\6\7"):
        locator = rest[-size_of(LOCATOR) :]
        end64 = rest[LOCATOR["offset"].number(locator) : -len(locator)]
        start = END64["offset"].number(end64)

    centrals, directory = [], data[start:]
    while directory.startswith(b"PK\1\2"):
        centrals.append(_header(CENTRAL, directory))
        directory = directory[len(bytes(centrals[-1])) :]

    stops = [central.number("offset") for central in centrals[1:]] + [start]
    entries = [_entry(central, data[:stop]) for central, stop in zip(centrals, stops, strict=True)]
    return Zip(entries, end, end64, locator)


def _entry(central, data):
    data = data[central.number("offset") :]
    local = _header(LOCAL, data)
    rest = data[len(bytes(local)) :]
    return Entry(local, central, rest[: central.number("packed")], rest[central.number("packed") :])
