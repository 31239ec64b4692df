"""Version 1 of the stabilized form. Signed statements hold these digests: if a test fails, the code is wrong."""

import gzip
import io
import lzma
import tarfile
import zipfile

import pytest
import yaml
from backports import zstd

from reprogate.archive.limits import Limits
from reprogate.stabilize.files import stabilize_path
from reprogate.stabilize.selection import Selection
from support.archives import (
    TREE,
    WHEEL_NAME,
    make_ar,
    make_gzip,
    make_jar,
    make_tar,
    make_tgz,
    make_wheel,
    make_zip,
    tar_member,
)
from support.command import write
from support.samples import GEM_SPEC, SIGNATURE_BLOCK, SIGNATURE_FILE, make_gem

ODD = {"caf\u00e9/\u65e5": b"1", "a~b,c": b"2", "folder/" * 20 + "file": b"3", "big": bytes(range(256)) * 600}
LINKS = [tar_member("./", type=tarfile.DIRTYPE), tar_member("d" * 99 + "//l", type=tarfile.SYMTYPE, linkname="t" * 120)]
EXPORTS = 'Built-By: me\r\nExport-Package: z.long.name.of.a.package;version="1.0";uses:="b,a",a.other.long.name;x=1\r\n'
JAR_FILES = {"META-INF/K.SF": SIGNATURE_FILE, "META-INF/K.EC": SIGNATURE_BLOCK, "git.json": b'{"git": 1}'}
INFO = b'{"path_in_vcs": "a&b", "git": {"sha1": "%s", "dirty": true}}' % (b"a" * 40)
SAMPLES = {
    "a.zip": make_zip(TREE | ODD | {"folder/": b""}, comment=b"note"),
    WHEEL_NAME: make_wheel(),
    "a.jar": make_jar(EXPORTS, JAR_FILES),
    "a.tar": make_tar([*LINKS, *(tar_member(*item) for item in ODD.items())]),
    "a.tar.gz": make_tgz(TREE | ODD),
    "a.tar.xz": lzma.compress(make_tar(TREE | ODD)),
    "a.gz": make_gzip(b"single"),
    "a.crate": make_tgz({"a-1/.cargo_vcs_info.json": INFO}),
    "a.gem": make_gem(),
    "a.deb": make_ar({"debian-binary": b"2.0\n", "data.tar.xz": lzma.compress(make_tar(TREE))}),
    "a.conda": make_zip({"pkg-a.tar.zst": zstd.compress(make_tar(TREE))}),
    "a.bin": b"any other file",
}
DIGESTS = {
    "a.zip": "fb5ffc2d4699117041d427ab04922bb978c0d1d285a687fc3a3a67141b533cf4",
    "widget-1.0-py3-none-any.whl": "7e5d44bb145f55f35d22b29bcabec9ac1dbfe18ab90535d01737418ac38e2581",
    "a.jar": "4e2de7c2e7b48bdb7dfe6d3dcca27a75fde29c6c48f671143869e12d5d00fc5c",
    "a.tar": "48c3a05f9943f7fb61042e4fb3ec22d22128bbccc8d89bd14004973b3885fcc2",
    "a.tar.gz": "de968fb37e09339406970b8549b3fba8a65c84904899a9383716f6cf4a9f5793",
    "a.tar.xz": "de968fb37e09339406970b8549b3fba8a65c84904899a9383716f6cf4a9f5793",
    "a.gz": "362d92ec8f26b671d630b5ccec141a3339d39e2992064bfd59249c306292a98f",
    "a.crate": "7e4a6a74d418ddaf28b4027fe04cc911bc5e9142bf54165d281817076c20ab09",
    "a.gem": "bafc8470a6a2ac8895175f8b68379db93a920326dfa7e5bfb5873b4fc972e77d",
    "a.deb": "5897588022000d9cf046881f72585bd31a179415e7b4d0e5353d2654d83e21ad",
    "a.conda": "0f525e1fbaebc641743e0a4d5c5a729f298a613f9606e673f79dd73972d15d7b",
    "a.bin": "3e4ff0264fa4c8baa4655e7bea634a8105048db34a735c11ade99bd2e5aeff28",
}


def stabilized(tmp_path, name, data):
    digests = stabilize_path(write(tmp_path / name, data), name, Selection(), Limits(), tmp_path / "out")
    return digests.sha256, (tmp_path / "out").read_bytes()


@pytest.mark.parametrize("name", SAMPLES)
def test_the_digest_never_changes_and_is_a_fixed_point(tmp_path, name):
    digest, data = stabilized(tmp_path, name, SAMPLES[name])
    assert digest == DIGESTS[name]
    assert stabilized(tmp_path, name, data)[0] == digest


def test_a_gems_specification_keeps_every_value(tmp_path):
    with tarfile.open(fileobj=io.BytesIO(stabilized(tmp_path, "a.gem", make_gem())[1])) as gem:
        text = gzip.decompress(gem.extractfile("metadata.gz").read())
    fixed = {"date": "1980-01-02 00:00:00.000000000 Z", "rubygems_version": "0.0.0"}
    assert yaml.load(text, yaml.BaseLoader) == yaml.load(GEM_SPEC, yaml.BaseLoader) | fixed


def test_more_entries_than_a_plain_zip_can_count(tmp_path):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for number in range(0x10000):
            archive.writestr(zipfile.ZipInfo(f"{number:x}"), b"")
    data = stabilized(tmp_path, "a.jar", stream.getvalue())[1]
    assert data[-14:-2] == b"\xff" * 12
    assert len(zipfile.ZipFile(io.BytesIO(data)).namelist()) == 0x10000
