"""Changes to a zstd frame that leave what it holds alone."""

import struct
import sys

from readers.layouts.fields import Field, in_a_row
from readers.mutations.change import Change, byte_edits, shown
from readers.mutations.streams import divisions

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

# As zstd writes it when it reads a pipe: with a window and a checksum, and with no size.
_HEADER = in_a_row(magic=4, descriptor=1, window=1, block_header=3)
_HAS_CHECKSUM, _SINGLE_SEGMENT = 0x04, 0x20
_SKIPPABLE = 0x184D2A50


def every_byte(data):
    for field in (*_HEADER.values(), Field("checksum", len(data) - 4, 4)):
        for edit in byte_edits(data, field):
            yield Change("frame", field.name, edit.value, edit.data)


def settings(data):
    for number in range(256):
        yield Change("frame", "window", str(number), _HEADER["window"].put_number(data, number))

    magic, window = _HEADER["magic"].get(data), _HEADER["window"].get(data)
    blocks = data[_HEADER["window"].end :]
    size = len(zstd.decompress(data))
    headers = {
        "size in 2 bytes": bytes([_HAS_CHECKSUM | 0x40]) + window + struct.pack("<H", size - 256),
        "size in 4 bytes": bytes([_HAS_CHECKSUM | 0x80]) + window + struct.pack("<I", size),
        "size in 8 bytes": bytes([_HAS_CHECKSUM | 0xC0]) + window + struct.pack("<Q", size),
        "a false size": bytes([_HAS_CHECKSUM | 0x80]) + window + struct.pack("<I", size + 1),
        "one segment": bytes([_HAS_CHECKSUM | _SINGLE_SEGMENT | 0x80]) + struct.pack("<I", size),
        "dictionary 0": bytes([_HAS_CHECKSUM | 1]) + window + b"\0",
        "dictionary 1": bytes([_HAS_CHECKSUM | 1]) + window + b"\1",
    }
    for value, header in headers.items():
        yield Change("frame", "header", value, magic + header + blocks)
    yield Change("frame", "checksum", "left out", magic + b"\0" + window + blocks[:-4])


def frames(data):
    for content in (b"", bytes(4), b"text"):
        skippable = struct.pack("<2I", _SKIPPABLE, len(content)) + content
        yield Change("stream", "skippable frame first", shown(content), skippable + data)
        yield Change("stream", "skippable frame last", shown(content), data + skippable)
    yield from divisions(data, zstd.decompress(data), zstd.compress)
