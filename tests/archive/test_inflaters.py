"""The library's inflater, and the one for where it is missing, find the same bytes and the same end as zlib does."""

import random
import zlib

import pytest

from reprogate.archive import codecs
from reprogate.archive.cursor import CHUNK, Cursor
from reprogate.archive.errors import ArchiveError

NOISE = random.Random(1).randbytes(CHUNK + 100_000)
CONTENTS = [b"", b"a", bytes(CHUNK), bytes(CHUNK + 1), bytes(3 * CHUNK), NOISE, NOISE[:70_000] + bytes(2 * CHUNK)]


@pytest.fixture(autouse=True, params=["chosen", "plain"])
def inflater(request, monkeypatch):
    if request.param == "plain":
        monkeypatch.setattr(codecs, "_inflater", codecs._Inflater)


def expanded(data, step, feed):
    source = Cursor(data[at : at + step] for at in range(0, len(data), step))
    chunks = list(codecs.one_stream(codecs.deflate(), source, feed))
    assert all(len(chunk) <= CHUNK for chunk in chunks)
    return b"".join(chunks), b"".join(source.rest())


@pytest.mark.parametrize("feed", [64 << 10, CHUNK])
@pytest.mark.parametrize("content", CONTENTS, ids=range(len(CONTENTS)))
def test_a_stream_ends_at_its_last_byte_however_it_is_fed(content, feed):
    packed = zlib.compress(content, 1, wbits=-15)
    for step in (997, len(packed) - 1, len(packed), len(packed) + 1, CHUNK):
        assert expanded(packed, step, feed) == (content, b"")
        assert expanded(packed + b"after", step, feed) == (content, b"after")
        with pytest.raises(ArchiveError, match="cut short"):
            expanded(packed[:-1], step, feed)


def test_one_step_gives_only_a_whole_stream_near_the_stated_size():
    packed = zlib.compress(bytes(5000), wbits=-15)
    assert codecs.inflated(packed, 5000) == bytes(5000)
    for data, size in (packed + b"\0", 5000), (packed[:-1], 5000), (packed, 100), (b"\xff", 1), (b"", 0):
        assert codecs.inflated(data, size) is None
