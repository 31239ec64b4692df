"""The short cut for usual zips gives what the long way gives, for every header that is one byte off too."""

import io
import struct
import zipfile

import pytest

from reprogate.archive.content import Scratch, part
from reprogate.archive.errors import ArchiveError
from reprogate.archive.limits import Limits
from reprogate.archive.zip import reader
from reprogate.archive.zip.end import read_end

# The zip lies within another file, as a nested one does.
OUTER = b"outer"
VALUES = b"\0\1\2\x08\x09\x20/\x40\xa1\xff"
# From a local header's version to its name's end, and where the central header repeats each byte.
REPEATED = [(at, at + 2) for at in range(4, 30)] + [(30 + at, 46 + at) for at in range(3)]


def packed():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data, method in ("abc", b"first" * 9, 8), ("dd/", b"", 0), ("d/" * 200 + "é", b"second", 0):
            archive.writestr(zipfile.ZipInfo(name, (2020, 1, 2, 3, 4, 6)), data, method)
    return stream.getvalue()


def changed(data, *changes):
    copy = bytearray(data)
    for place, new in changes:
        copy[place : place + len(new)] = new
    return bytes(copy)


def mutants(data):
    yield from (data, b"#!/bin/sh\n" + data)
    values = [bytes([value]) for value in VALUES]
    for place in range(len(data)):
        if b"d/d/" not in data[place : place + 5]:
            yield from (changed(data, (place, value)) for value in values)
    # The end record states the count twice, and then the directory's size.
    end = data.rindex(b"PK\5\6")
    yield from (changed(data, (end + 8, struct.pack("<2H", count, count))) for count in (0, 2, 4))
    (size,) = struct.unpack_from("<I", data, end + 12)
    yield data[:end] + b"more" + changed(data[end:], (12, struct.pack("<I", size + 4)))
    # Both headers at once, so that they still agree.
    local, central = data.index(b"PK\3\4"), data.index(b"PK\1\2")
    for here, there in REPEATED:
        yield from (changed(data, (local + here, value), (central + there, value)) for value in [*values, b"\xff" * 4])


def indexed(path, limits):
    with Scratch(path, limits) as scratch:
        try:
            archive = reader.zip_index(
                part(scratch.whole, len(OUTER), scratch.whole.length - len(OUTER)), scratch.budget
            )
        except ArchiveError as error:
            return str(error)
        return archive, scratch.budget.entries, scratch.budget.size


@pytest.mark.parametrize(
    "limits", [Limits(), Limits(max_name=100), Limits(max_size=44), Limits(max_entries=5)], ids=range(4)
)
def test_they_agree(tmp_path, monkeypatch, limits):
    path, taken = tmp_path / "a.zip", []

    def every_result():
        for data in mutants(packed()) if limits == Limits() else [packed()]:
            path.write_bytes(OUTER + data)
            yield indexed(path, limits)

    short_cut = reader.usual_index
    monkeypatch.setattr(reader, "usual_index", lambda *given: taken.append(found := short_cut(*given)) or found)
    with_short_cut = list(every_result())
    monkeypatch.setattr(reader, "usual_index", lambda *_: None)

    assert list(every_result()) == with_short_cut
    assert len(taken[0][0]) == 3
    assert isinstance(with_short_cut[0], str) == (limits != Limits())


def test_offsets_that_need_zip64_take_the_long_way(tmp_path):
    data = packed()
    (tmp_path / "a.zip").write_bytes(data)
    with Scratch(tmp_path / "a.zip") as scratch:
        end = read_end(scratch.whole)
        assert reader.usual_index(scratch.whole, end)
        assert not reader.usual_index(scratch.whole._replace(length=4 << 30), end)
