"""A zip or a compressed stream whose first block could pass for a tar header is another archive to a tar reader."""

import tarfile

import pytest

from reprogate.archive.tar.header import CHECKSUM, could_be_header

SPELLINGS = [
    b"       \0",
    b" " * 8,
    bytes(8),
    b"\0garbage",
    b"\t\x1c\0junk!",
    b"-17\0junk",
    b" -0o1_7 ",
    b"+21\n\0\0\0\0",
    b"00000021",
    b"\x80" + bytes(6) + b"\x11",
    b"\xff" * 7 + b"\xf1",
]


def block_with(field, signed_sum):
    """Its bytes add up to the given number, if they are taken as signed."""
    block = bytearray(512)
    block[265:268] = b"\x80\x80\x80"
    block[268:270] = (64, 64 + signed_sum)
    block[CHECKSUM] = field
    return bytes(block)


@pytest.mark.parametrize("field", SPELLINGS, ids=repr)
def test_every_checksum_that_tarfile_accepts_is_noticed(field):
    block = block_with(field, tarfile.nti(field))
    assert tarfile.TarInfo.frombuf(block, "utf-8", "surrogateescape").size == 0
    assert could_be_header(block)
    assert not could_be_header(block_with(field, tarfile.nti(field) + 1))


@pytest.mark.parametrize("field", [b"xq3ZkLmp", b"3xqZkLmp", b" xq3 kLm"])
def test_a_stray_digit_in_compressed_data_is_no_checksum(field):
    block = block_with(field, 3)
    with pytest.raises(tarfile.HeaderError):
        tarfile.TarInfo.frombuf(block, "utf-8", "surrogateescape")
    assert not could_be_header(block)


def test_npm_reads_digits_whatever_follows_them():
    block = block_with(b" " * 8, 0)
    assert could_be_header(block_with((b"%o" % sum(block)).ljust(8, b"x"), 0))
