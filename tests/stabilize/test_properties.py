"""Properties over generated trees, packed by the standard library."""

import io
import tarfile
import tempfile
import zipfile
import zlib
from pathlib import Path

from hypothesis import assume, given
from hypothesis import strategies as st

from reprogate.archive.codecs import deflate, one_stream
from reprogate.archive.content import Scratch, read
from reprogate.archive.cursor import CHUNK, Cursor
from reprogate.archive.disk_paths import disk_path
from reprogate.archive.model import FILE
from reprogate.compare.verdict import CompareOptions, compare
from reprogate.stabilize.files import load
from reprogate.stabilize.form import stabilized_chunks, stabilized_digests
from reprogate.stabilize.selection import Selection
from support.command import write

words = st.text("abcXYZ019_-~, \u00e9\u65e5", min_size=1, max_size=60).filter(lambda word: word.strip())
# No folder ends in .f, so that no file is another's folder.
names = st.lists(words, min_size=1, max_size=4).map(lambda parts: "/".join(parts) + ".f")
contents = st.binary(max_size=40) | st.builds(
    lambda unit, times: unit * times, st.binary(max_size=9), st.integers(0, 40_000)
)
# (name, content, is a symlink)
trees = st.lists(
    st.tuples(names, contents, st.just(False)), min_size=1, max_size=5, unique_by=lambda e: disk_path(e[0].encode())
)
suffixes = st.sampled_from(["zip", "tar", "tar.gz", "tar.xz", "tar.bz2"])
habits = st.fixed_dictionaries(
    {
        "time": st.integers(0, 2**33),
        "mode": st.sampled_from([0o600, 0o644, 0o664, 0o755]),
        "owner": st.integers(0, 2**31),
        "method": st.sampled_from([zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA]),
        "format": st.sampled_from([tarfile.GNU_FORMAT, tarfile.PAX_FORMAT]),
    }
)


def pack(tree, suffix, habit):
    stream = io.BytesIO()
    if suffix == "zip":
        with zipfile.ZipFile(stream, "w") as archive:
            for name, data, is_link in tree:
                info = zipfile.ZipInfo(name, (1980 + habit["time"] % 100, 1, 1, 0, 0, 0))
                info.external_attr = ((0o120000 if is_link else 0o100000) | habit["mode"]) << 16
                archive.writestr(info, data[:100] if is_link else data, habit["method"])
        return stream.getvalue()
    with tarfile.open(fileobj=stream, mode=f"w:{suffix[4:]}", format=habit["format"]) as archive:
        for name, data, is_link in tree:
            info = tarfile.TarInfo(name)
            info.mtime, info.mode, info.uid = habit["time"], habit["mode"], habit["owner"]
            info.type, info.size = (tarfile.SYMTYPE, 0) if is_link else (tarfile.REGTYPE, len(data))
            archive.addfile(info, io.BytesIO(data))
    return stream.getvalue()


def opened(data, suffix):
    """The files as our reader finds them, and the stabilized bytes."""
    with tempfile.TemporaryDirectory() as folder, Scratch(write(Path(folder, "a"), data)) as scratch:
        package = load(scratch, f"a.{suffix}", Selection())
        stable = b"".join(stabilized_chunks(package))
        assert stabilized_digests(package, every=True).size == len(stable)
        return [(e.name.decode(), read(e)) for e in package.archive.entries if e.kind == FILE], stable


def by_standard_library(data, suffix):
    if suffix == "zip":
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return [(info.filename, archive.read(info)) for info in archive.infolist()]
    with tarfile.open(fileobj=io.BytesIO(data)) as archive:
        return [(info.name, archive.extractfile(info).read()) for info in archive]


def verdict(suffix, *pair):
    with tempfile.TemporaryDirectory() as folder:
        paths = [write(Path(folder, f"{side}.{suffix}"), data) for side, data in enumerate(pair)]
        return compare(*paths, CompareOptions()).verdict


@given(trees, suffixes, habits)
def test_our_readers_and_writers_agree_with_the_standard_library(tree, suffix, habit):
    data = pack(tree, suffix, habit)
    files, stable = opened(data, suffix)
    assert files == by_standard_library(data, suffix)
    assert by_standard_library(stable, suffix) == sorted(files, key=lambda file: file[0].encode())


@given(trees, suffixes, habits)
def test_stabilizing_is_idempotent(tree, suffix, habit):
    stable = opened(pack(tree, suffix, habit), suffix)[1]
    assert opened(stable, suffix)[1] == stable


@given(trees, suffixes, habits, habits, st.data())
def test_harmless_changes_keep_the_verdict_and_the_digest(tree, suffix, first, second, data):
    pair = pack(tree, suffix, first), pack(data.draw(st.permutations(tree)), suffix, second)
    assert verdict(suffix, *pair) in ("identical", "equivalent")
    assert opened(pair[0], suffix)[1] == opened(pair[1], suffix)[1]


@given(trees, suffixes, habits, st.sampled_from(["name", "type", "content"]), st.integers(0), st.integers(1, 255))
def test_changing_a_name_a_type_or_a_byte_loses_the_verdict(tree, suffix, habit, what, at, bits):
    name, data, _ = tree[0]
    assume(data or what != "content")
    if what == "name":
        changed = name[: at % len(name)] + "q" + name[at % len(name) + 1 :], data, False
    elif what == "type":
        changed = name, data, True
    else:
        at %= len(data)
        changed = name, data[:at] + bytes([data[at] ^ bits]) + data[at + 1 :], False
    assert verdict(suffix, pack(tree, suffix, habit), pack([changed, *tree[1:]], suffix, habit)) == "different"


@given(st.binary(min_size=1, max_size=9), st.sampled_from([0, 1, CHUNK, 3 * CHUNK + 1]), st.binary(max_size=9))
def test_the_inflater_stops_where_the_stream_does(unit, size, after):
    data = (unit * size)[:size]
    source = Cursor(iter([zlib.compress(data, wbits=-15) + after]))
    assert b"".join(one_stream(deflate(), source)) == data
    assert b"".join(source.rest()) == after
