"""Changes to a bzip2 stream that leave what it holds alone."""

import bz2

from readers.layouts.fields import Field, in_a_row
from readers.mutations.change import Change, byte_edits
from readers.mutations.streams import divisions

_HEADER = in_a_row(magic=3, level=1, block_magic=6, block_crc=4, randomised=1)


def every_byte(data):
    # The end mark and the stream's CRC are ten bytes that need not start at a byte's edge.
    for field in (*_HEADER.values(), Field("trailer", len(data) - 11, 11)):
        for edit in byte_edits(data, field):
            yield Change("stream", field.name, edit.value, edit.data)


def streams(data):
    content = bz2.decompress(data)
    for level in range(1, 10):
        yield Change("stream", "level", str(level), bz2.compress(content, level))
    yield from divisions(data, content, bz2.compress)
