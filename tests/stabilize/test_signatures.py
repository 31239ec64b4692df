"""The group `signatures`, on files that are built in code: what passes, and what may not hide in a signature."""

import struct

import pytest

from reprogate import stabilize_file
from reprogate.stabilize.selection import select
from support.archives import WHEEL_NAME, make_tar, make_tgz, make_wheel, make_zip, tar_member, wheel_files
from support.command import write
from support.signed import (
    apk_signer,
    blob,
    codesigned,
    counted,
    make_macho,
    make_pe,
    make_rpm,
    openpgp_signature,
    requirement,
    signed_data,
    signing_block,
    universal,
)

ALL = ["signatures", "layout", "extended"]
ARM, INTEL = make_macho(), make_macho(cpu=0x1000007)
SIGNED = codesigned(ARM)
JIT = {5: blob(0xFADE7171, b"<plist>allow-jit</plist>")}
V2, PADDING = 0x7109871A, 0x42726577
NUGET_DIGEST = b"Version:1\n\n2.16.840.1.101.3.4.2.1-Hash:" + b"A" * 43 + b"=\n\n"
FROZEN = "25d883ec 11814142 11814142 61eb2e90 bedb0af1 b012be87 b9251ab7 08df534f ac28c999 08df534f ecb0677a"
FILES = {"a.txt": b"a"}
MANIFEST = "META-INF/MANIFEST.MF"
NAMED = {MANIFEST: b"Created-By: a\n\nName: a.txt\n\n"}


def apk(pairs=None, files=None):
    return make_zip(FILES | (files or {}), middle=signing_block(pairs) if pairs else b"")


def nupkg(signature=None):
    return make_zip(FILES | ({".signature.p7s": signature} if signature else {}))


def over_zeros(data, hidden):
    return data[: -len(hidden) - 8] + hidden + bytes(8)


def changed(data, old, new):
    assert old in data
    return data.replace(old, new)


SIGNED_APK = apk({V2: apk_signer(), PADDING: bytes(100)})
SIGNED_NUPKG = nupkg(signed_data(NUGET_DIGEST, detached=False))
PASSING = {
    "a thin file": ("macho-signature", "w", ARM, SIGNED),
    "equal entitlements": ("macho-signature", "w", codesigned(ARM, JIT, flags=2), codesigned(ARM, JIT)),
    "a universal file": (
        "macho-signature",
        "w",
        universal(INTEL, ARM, alignment=12),
        universal(codesigned(INTEL), SIGNED),
    ),
    "a library and its symlink": (
        "macho-signature",
        "w.tar.gz",
        *(make_tgz([tar_member("w.1", data), tar_member("w", type=b"2", linkname="w.1")]) for data in (ARM, SIGNED)),
    ),
    "a wheel": ("macho-signature", WHEEL_NAME, *(make_wheel(wheel_files() | {"w.so": data}) for data in (ARM, SIGNED))),
    "an rpm": ("rpm-signature", "w.rpm", make_rpm(), make_rpm({268: openpgp_signature(), 1008: bytes(8)})),
    "an APK": ("apk-signature", "w.apk", apk(), SIGNED_APK),
    "an APK in a tar": ("apk-signature", "w.tar", make_tar({"w.apk": apk()}), make_tar({"w.apk": SIGNED_APK})),
    "a nupkg": ("nuget-signature", "w.nupkg", nupkg(), SIGNED_NUPKG),
    "a nupkg in a zip": (
        "nuget-signature",
        "w.zip",
        *(make_zip({"w.nupkg": data}) for data in (nupkg(), SIGNED_NUPKG)),
    ),
}


@pytest.mark.parametrize("case", PASSING)
def test_a_signed_file_passes_with_the_stabilizer_that_the_report_names(judge, tmp_path, case):
    stabilizer, *pair = PASSING[case]
    plain = judge(*pair, enable=["layout"])
    assert (plain.verdict, plain.passes_with) == ("different", [stabilizer])
    assert plain.differences[0].cause == "signature"
    passed = judge(*pair, enable=[stabilizer])
    assert passed.verdict == judge(*pair, enable=ALL).verdict == "equivalent"
    assert stabilizer in [erased.stabilizer for erased in passed.erased]
    assert len({stabilize_file(tmp_path / side / pair[0], enable=ALL) for side in ("rebuilt", "published")}) == 1


PAGE_HASH = SIGNED.index(b"\xfa\xde\x0c\x01") - 32
MACHO = {
    "belong to no field": over_zeros(SIGNED, b"hidden"),
    "after the signature": SIGNED + b"hidden",
    "false hash of the code": SIGNED[:PAGE_HASH] + b"x" * 32 + SIGNED[PAGE_HASH + 32 :],
    "false hash of slot 2": changed(SIGNED, b"subject.OU", b"subject.CN"),
    "unknown slot": codesigned(ARM, {0x10002: blob(0, b"hidden")}),
    "no signer's chain": codesigned(ARM, spare="Other"),
    "anyone can meet": codesigned(ARM, {2: requirement(7, 2, b"widget", 15)}),
    "that anyone can meet": codesigned(ARM, {2: requirement(15)}),
    "requirement that anyone": codesigned(ARM, {2: requirement(11, 0, b"subject.CN", 1, b"Widget")}),
    "unusual code requirements": codesigned(ARM, {2: requirement(8, b"hidden")}),
    "may overlap": codesigned(ARM, alignment=1),
    "mark of a zip": codesigned(ARM, {2: requirement(6, 2, b"PK\5\6", 3)}),
    "entitlements": codesigned(ARM, JIT),
    "code signing flags": codesigned(ARM, flags=0x4),
    "executable segment": codesigned(ARM, text_flags=0x41),
    "__LINKEDIT in memory": changed(SIGNED, struct.pack("<2Q", 0x4000, 1024), struct.pack("<2Q", 1 << 40, 1024)),
}
FAT = universal(INTEL, SIGNED)
BLOCKED = {
    **{words: ("w", ARM, data) for words, data in MACHO.items()},
    "between the slices": ("w", universal(INTEL, ARM), FAT[:100] + b"hidden" + FAT[106:]),
    "after the last slice": ("w", universal(INTEL, ARM), FAT + b"hidden"),
    "entitlements (slot 5) of slice 1": (
        "w",
        universal(INTEL, codesigned(ARM, JIT)),
        universal(codesigned(INTEL, JIT), SIGNED),
    ),
    "reserved space": ("w.rpm", make_rpm(), make_rpm({1008: b"hidden"})),
    "unknown tag 1024": ("w.rpm", make_rpm(), make_rpm({1024: b"a script"})),
    "signatures of files": ("w.rpm", make_rpm(), make_rpm({274: b"1"})),
    "unknown subpacket 20": ("w.rpm", make_rpm(), make_rpm({268: openpgp_signature(b"\7\x14hidden")})),
    "after the payload": ("w.rpm", make_rpm(), make_rpm() + b"hidden"),
    "unknown block 0x1": ("w.apk", apk(), apk({V2: apk_signer(), 1: b"hidden"})),
    "includeInApk": ("w.apk", apk(), apk({V2: apk_signer(), 0x504B4453: b"hidden"})),
    "signing block: none in the rebuilt file, one with bytes": ("w.apk", apk(), apk({PADDING: b"hidden"})),
    "unknown attribute 0x1": ("w.apk", apk(), apk({V2: apk_signer(counted(b"\1\0\0\0hidden"))})),
    "earlier keys": ("w.apk", apk(), apk({V2: apk_signer(counted(struct.pack("<2I", 0x3BA06F8C, 1)))})),
    "not a signature file": ("w.apk", apk(), apk(files={"META-INF/A.SF": b"hidden"})),
    "unusual notes": ("w.apk", apk(), apk(files={"META-INF/A.SF": b"Comments: hidden\n\n"})),
    "manifest lacks": ("w.apk", apk(), apk(files={"META-INF/A.SF": b"Created-By: a\n\nName: a.txt\n\n"})),
    "a false digest": (
        "w.apk",
        apk(),
        apk(files=NAMED | {"META-INF/A.SF": NAMED[MANIFEST][:-1] + b"SHA1-Digest: a\n\n"}),
    ),
    "section for no entry": ("w.apk", apk(), apk(files={MANIFEST: b"Created-By: a\n\nName: hidden\n\n"})),
    "or for one again": (
        "w.jar",
        apk(files={MANIFEST: b"Created-By: a\n\n"}),
        apk(files={MANIFEST: NAMED[MANIFEST] + b"Name: a.txt\n\n", "META-INF/A.SF": b"Signature-Version: 1.0\n"}),
    ),
    "more signers": ("w.apk", apk(), apk(files={f"META-INF/{n}.SF": b"Signature-Version: 1.0\n" for n in "ABCD"})),
    "content of its own": ("w.nupkg", nupkg(), nupkg(signed_data(b"hidden", detached=False))),
    "not one ASN.1 element": ("w.nupkg", nupkg(), nupkg(signed_data(NUGET_DIGEST) + b"hidden")),
}


@pytest.mark.parametrize("words", BLOCKED)
def test_what_hides_in_a_signature_is_a_guard(judge, words):
    result = judge(*BLOCKED[words], enable=ALL)
    assert result.verdict == "different" and words in result.text
    assert {difference.cause for difference in result.differences} == {"guard"}
    assert not judge(*BLOCKED[words]).passes_with


@pytest.mark.parametrize(
    "pair",
    [
        ("w", ARM, codesigned(make_macho(b"other"))),
        ("w", ARM, ARM + b"hidden"),
        ("w.exe", make_pe(), make_pe() + b"hidden"),
        ("w.rpm", make_rpm(), make_rpm({268: openpgp_signature()}, b"other!!")),
        ("w.rpm", make_rpm(), make_rpm({273: b"another digest"})),
        ("w.apk", apk(), apk({V2: apk_signer()}, {"a.txt": b"b"})),
        ("w.apk", apk(), apk(files={"META-INF/MANIFEST.MF": b"Manifest-Version: 1.0\r\nMain-Class: A\r\n\r\n"})),
        ("w.zip", apk(), SIGNED_APK),
        ("w.vsix", nupkg(), SIGNED_NUPKG),
    ],
    ids=lambda pair: pair[0],
)
def test_what_is_no_signature_still_differs(judge, pair):
    assert judge(*pair, enable=ALL).verdict == "different"


def test_a_file_that_only_starts_as_a_program_stays_as_it_is(tmp_path):
    for data in b"MZ", make_pe()[:600], ARM[:100], b"\xca\xfe\xba\xbe\0\0\0\x41class", make_rpm()[:120]:
        path = write(tmp_path / "w", data)
        assert stabilize_file(path, enable=ALL) == stabilize_file(path)


def test_the_group_keeps_its_members_and_its_digests(tmp_path):
    names = "authenticode macho-signature rpm-signature apk-signature nuget-signature"
    assert select(["signatures"]).enabled == set(names.split())
    files = [("w.exe", make_pe()), *((name, published) for _, name, _, published in PASSING.values())]
    digests = (stabilize_file(write(tmp_path / name, data), enable="signatures").sha256[:8] for name, data in files)
    assert " ".join(digests) == FROZEN
