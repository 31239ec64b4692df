"""Changes to an xz stream of one block that leave what it holds alone."""

import lzma
import zlib
from typing import NamedTuple

from readers.layouts.fields import Field
from readers.mutations.change import Change, byte_edits
from readers.mutations.streams import divisions

_FAST = {"id": lzma.FILTER_LZMA2, "preset": 0}
_CHECKS = {"none": lzma.CHECK_NONE, "CRC32": lzma.CHECK_CRC32, "CRC64": lzma.CHECK_CRC64, "SHA-256": lzma.CHECK_SHA256}
_FILTERS = {"delta": lzma.FILTER_DELTA, "x86": lzma.FILTER_X86, "ARM": lzma.FILTER_ARM, "SPARC": lzma.FILTER_SPARC}


class Checked(NamedTuple):
    """Bytes, and the CRC that covers them."""

    field: Field
    crc: Field

    def repaired(self, data):
        return self.crc.put_number(data, zlib.crc32(self.field.get(data)))


class Layout(NamedTuple):
    flags: Checked
    block: Checked
    index: Checked
    footer: Checked


def _layout(data):
    def before_its_crc(name, start, size):
        return Checked(Field(name, start, size - 4), Field(f"CRC of the {name}", start + size - 4, 4))

    footer = len(data) - 12
    index_size = (int.from_bytes(data[footer + 4 : footer + 8], "little") + 1) * 4
    return Layout(
        flags=before_its_crc("stream flags", 6, 6),
        block=before_its_crc("block header", 12, (data[12] + 1) * 4),
        index=before_its_crc("index", footer - index_size, index_size),
        footer=Checked(Field("footer", footer + 4, 6), Field("CRC of the footer", footer, 4)),
    )


def every_byte(data):
    layout = _layout(data)
    for checked in layout:
        for edit in byte_edits(data, checked.field):
            yield Change("stream", checked.field.name, edit.value, checked.repaired(edit.data))
    magics = Field("magic", 0, 6), Field("footer's magic", len(data) - 2, 2)
    check = Field("block's padding and check", layout.index.field.start - 12, 12)
    for field in (*magics, check, *(checked.crc for checked in layout)):
        for edit in byte_edits(data, field):
            yield Change("stream", field.name, edit.value, edit.data)


def settings(data):
    content = lzma.decompress(data)
    for name, check in _CHECKS.items():
        packed = _pack(content, check)
        yield Change("stream", "check", name, packed)
        # Each size of check has three numbers, and the two after a known one are reserved.
        for reserved in (check + 1, check + 2):
            yield Change("stream", "check", f"number {reserved}", _with_check_number(packed, reserved))
    for name, number in _FILTERS.items():
        yield Change("stream", "filter", name, lzma.compress(content, filters=[{"id": number}, _FAST]))
    yield Change("stream", "format", "lzma", lzma.compress(content, lzma.FORMAT_ALONE, preset=0))

    packed = _pack(content)
    block = _layout(packed).block
    window = Field("window", block.field.start + 4, 1)
    for number in range(42):
        yield Change("stream", "window", str(number), block.repaired(window.put_number(packed, number)))


def _pack(content, check=lzma.CHECK_CRC64):
    return lzma.compress(content, check=check, filters=[_FAST])


def _with_check_number(data, number):
    layout = _layout(data)
    for checked in (layout.flags, layout.footer):
        data = checked.repaired(Field("check", checked.field.end - 1, 1).put_number(data, number))
    return data


def streams(data):
    return divisions(data, lzma.decompress(data), _pack)
