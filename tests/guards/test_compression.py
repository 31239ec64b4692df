"""The headers of gzip, xz and zstd, and those of ar."""

import bz2
import lzma
import struct
import zlib

import pytest
from backports import zstd

from support.archives import SOURCE, make_ar, make_gzip, make_tar

TAR = make_tar({"main.py": SOURCE})
TWO = make_tar({"main.py": SOURCE, "later": b"1"})
GZIP, ZSTD = make_gzip(TAR), zstd.compress(TAR)
BZIP2 = bz2.compress(b"short")
BGZIP_END = b"\x1f\x8b\x08\4\0\0\0\0\0\xff\6\0BC\2\0\x1b\0\3" + bytes(9)
AR = make_ar({"a.o/": b"odd"})


def gzip_with(flags=0, fields=b"", level=0, system=3):
    header = struct.pack("<3sBIBB", b"\x1f\x8b\x08", flags, 0, level, system) + fields
    return header + (struct.pack("<I", zlib.crc32(header))[:2] if flags & 2 else b"") + GZIP[10:]


def as_bgzip(error=0):
    return gzip_with(4, b"\6\0BC\2\0" + struct.pack("<H", len(GZIP) + 8 - 1 + error))


def as_pzstd(error=0):
    return b"\x50\x2a\x4d\x18\4\0\0\0" + struct.pack("<I", len(ZSTD) + error) + ZSTD


def xz_with_unknown_check():
    """Check 2 has the size of CRC-32. Its number stands in the header and in the footer."""
    data, flags = lzma.compress(TAR, check=lzma.CHECK_CRC32), b"\0\2"
    footer = data[-8:-4] + flags
    header = data[:6] + flags + struct.pack("<I", zlib.crc32(flags))
    return header + data[12:-12] + struct.pack("<I", zlib.crc32(footer)) + footer + b"YZ"


USUAL = [
    ("a.tgz", GZIP, gzip_with(8 | 16, b"dist/a.tar\0A comment\0", level=2, system=19)),
    ("a.tgz", GZIP, as_bgzip() + BGZIP_END),
    ("a.tzst", ZSTD, as_pzstd()),
    ("a.txz", lzma.compress(TAR), lzma.compress(TAR, check=lzma.CHECK_SHA256)),
]
UNUSUAL = [
    ("flags", "a.tgz", GZIP, gzip_with(1)),
    ("flags", "a.tgz", GZIP, gzip_with(2)),
    ("level or system", "a.tgz", GZIP, gzip_with(system=99)),
    ("unusual name", "a.tgz", GZIP, gzip_with(8, b"x" * 300 + b"\0")),
    ("unusual comment", "a.tgz", GZIP, gzip_with(16, b"\x1b[2J\0")),
    ("extra field", "a.tgz", GZIP, as_bgzip(error=1)),
    ("several compressed members", "a.tgz", make_gzip(TWO), make_gzip(TWO[:1536]) + make_gzip(TWO[1536:])),
    ("several compressed members", "a.txz", lzma.compress(TWO), lzma.compress(TWO[:1600]) + lzma.compress(TWO[1600:])),
    ("only gzip member", "a.tgz", GZIP, as_bgzip()),
    ("empty compressed member", "a.tgz", GZIP, make_gzip(b"") + GZIP),
    ("zeros after the end", "a.tgz", GZIP, make_gzip(TAR[:-1024]) + bytes(4)),
    ("zeros after the end", "a.txz", lzma.compress(TAR), lzma.compress(TAR) + bytes(3)),
    ("randomised", "a.bz2", BZIP2, BZIP2[:14] + bytes([BZIP2[14] | 0x80]) + BZIP2[15:]),
    ("unusual check", "a.txz", lzma.compress(TAR), xz_with_unknown_check()),
    ("skippable", "a.tzst", ZSTD, as_pzstd(error=1)),
    ("zstd frame header", "a.tzst", ZSTD, ZSTD[:4] + bytes([ZSTD[4] | 0x10]) + ZSTD[5:]),
    ("time field", "a.a", AR, AR.replace(b"0           ", b"           0", 1)),
    ("mode field", "a.a", AR, make_ar({"a.o/": b"odd"}, mode="120644")),
    ("mode field", "a.a", AR, make_ar({"a.o/": b"odd"}, mode="00000644")),
    ("BSD's spelling", "a.a", AR, make_ar({"a.o": b"odd"})),
    ("end of the ar", "a.a", AR, AR[:-1]),
    ("end of the ar", "a.a", AR, AR + bytes(60)),
]


@pytest.mark.parametrize("case", USUAL, ids=lambda case: case[0])
def test_a_usual_header_is_erased(judge, case):
    assert judge(*case).verdict == "equivalent"


@pytest.mark.parametrize("case", UNUSUAL, ids=lambda case: case[0])
def test_anything_else_is_a_difference(judge, case):
    result = judge(*case[1:])
    assert result.verdict == "different"
    assert case[0] in result.text


def test_python_would_take_a_leniently_spelled_checksum_for_a_tars(judge):
    data = bytearray(gzip_with(16, b"c" * 600 + b"\0"))
    data[148:156] = b" " * 8
    data[148:156] = b"+%s_%s" % ((digits := b"%06o" % sum(data[:512]))[:3], digits[3:])
    assert "both a tar archive and a gzip stream" in judge("a.tgz", GZIP, bytes(data)).text
