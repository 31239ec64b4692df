"""What is harmless in a plain archive, but not to the installer of a kind of package."""

import importlib.util
import json
import marshal
import struct
import sys
import tarfile
import zipfile
from io import BytesIO

import pytest
from backports import zstd

from reprogate.guards.contents.checks import NEED_NO_CHECK, every_check
from reprogate.guards.signatures.checks import NAMES as SIGNATURE_CHECKS
from reprogate.stabilize.catalog import PASSES
from reprogate.stabilize.wheel import RECORD
from support.archives import (
    SOURCE,
    TAMPERED,
    WHEEL_NAME,
    Member,
    bent,
    extra_field,
    make_ar,
    make_gzip,
    make_jar,
    make_tar,
    make_tgz,
    make_wheel,
    make_zip,
    pax_header,
    tar_member,
    wheel_files,
)
from support.command import reprogate, tool, write
from support.samples import GEM_SPEC, make_gem

TIME = 1_600_000_000
# That of a `Member`, in UTC.
ZIP_TIME = 1_735_689_600
FOLDER, INSIDE = tar_member("lib", type=tarfile.DIRTYPE, mode=0o755), tar_member("lib/a", b"1")


def deb(data=(FOLDER, INSIDE), **script):
    control = make_tgz([tar_member("./prerm", b"#!/bin/sh\n", **{"mode": 0o755} | script)])
    return make_ar({"debian-binary": b"2.0\n", "control.tar.gz": control, "data.tar.gz": make_tgz(data)})


def gem(*members):
    return make_gem(data=make_tgz(members))


def both_orders(pack, files):
    return pack(files), pack(dict(reversed(files.items())))


def wheels(first, second):
    return WHEEL_NAME, *both_orders(lambda files: make_wheel(wheel_files(files)), {first: SOURCE, second: TAMPERED})


def condas(info, pkg):
    parts = {"info-w.tar.zst": {info: SOURCE}, "pkg-w.tar.zst": {pkg: TAMPERED}}
    return "a.conda", *both_orders(make_zip, {name: zstd.compress(make_tar(files)) for name, files in parts.items()})


def by_bzip2():
    stream = BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr("a", SOURCE)
    return stream.getvalue()


def folded(line):
    return "\r\n ".join(line[at : at + 70] for at in range(0, len(line), 70)) + "\r\n"


def npm(*notes):
    header = pax_header([*((f"SCHILY.xattr.user.{note}", "x" * 250) for note in notes), ("path", "w/index\u00e9.js")])
    return make_tgz([tar_member("w/package.json"), header, tar_member("w/index.js")])


def with_wide_offset(name):
    return make_zip([Member(name, central={"offset": 0xFFFFFFFF, "extra": extra_field(1, bytes(8))})])


def twice(name, first, second):
    members = [Member(name, first), Member(name, second)]
    return "a.jar", make_zip(members), make_zip(members[::-1])


def gem_with_two_checksum_lists():
    with tarfile.open(fileobj=BytesIO(make_gem())) as archive:
        members = [tar_member(info.name, archive.extractfile(info).read()) for info in archive]
    return make_tar([*members, members[-1]])


SDIST = make_tar({"w/PKG-INFO": b"", "w/test.zip": make_zip({"setup.py": TAMPERED})})
MONOREPO = make_tar({"w/python/setup.py": b"", "w/test.zip": make_zip({"setup.py": TAMPERED})})
WITH_FOLDER = {"widget/": b""} | wheel_files()
HARMLESS = {
    "a control script's group may write": ("a.deb", deb(), deb(mode=0o775)),
    "a script named like the package": wheels("w-1.data/scripts/widget", "widget/a.py"),
    "one name in two folders": wheels("w-1.data/purelib/a/x.py", "w-1.data/platlib/b/x.py"),
    "one header in two folders": wheels("w-1.data/headers/x.h", "w-1.data/headers/detail/x.h"),
    "a script that wraps a program": wheels("w-1.data/scripts/x", "widget/bin/x"),
    "a tar with package.json at its top": ("a.tar", *both_orders(make_tar, {"package.json": b"1", "a": b"2"})),
    "conda parts that do not meet": condas("info/index.json", "lib/a"),
    "a folder after its files, in a plain tar": ("a.tar", make_tar([FOLDER, INSIDE]), make_tar([INSIDE, FOLDER])),
    "a long line that Java reads": ("a.jar", make_jar(folded("A: " + "x" * 500)), make_jar("A: " + "x" * 500 + "\r\n")),
}
BLOCKED = [
    ("owner other than root", "a.deb", deb(), deb(uid=1000)),
    ("owner other than root", "a.deb", deb(), deb(uname="games")),
    ("writable by everyone", "a.deb", deb(), deb(mode=0o757)),
    ("mode of a control script", "a.deb", deb(), deb(mode=0o644)),
    ("PAX header", "a.deb", deb(), deb(mtime=1.5)),
    ("comes after what it holds", "a.deb", deb(), deb((INSIDE, FOLDER))),
    ("comes after what it holds", "a.gem", gem(FOLDER, INSIDE), gem(INSIDE, FOLDER)),
    ("dpkg uses this name", "a.deb", *both_orders(deb, {"f": b"1", "f.dpkg-new": b"2"})),
    ("PAX header", "a.gem", gem(INSIDE), gem(pax_header([("mtime", 1)]), INSIDE)),
    ("base 256", "a.gem", gem(INSIDE), gem(tar_member("lib/a", b"1", format=tarfile.GNU_FORMAT, mtime=-1))),
    ("unusual date", "a.gem", make_gem(), make_gem(GEM_SPEC.replace("2024-05-06", "2024-19-06"))),
    ("false checksums", "a.gem", make_gem(), make_gem(edit=lambda text: text.replace("  data", "   data"))),
    ("global PAX header", "a.crate", make_tgz([INSIDE]), make_tgz([pax_header([("comment", "a")], b"g"), INSIDE])),
    ("several compressed members", "a.tgz", make_gzip(SDIST), make_gzip(SDIST[:512]) + make_gzip(SDIST[512:])),
    ("pip takes the file", "a.tgz", make_gzip(SDIST), make_gzip(SDIST, level=0)),
    ("pip takes the file", "a.tgz", make_gzip(MONOREPO), make_gzip(MONOREPO, level=0)),
    ("last one wins", *wheels("w-1.data/purelib/x.py", "w-1.data/platlib/x.py")),
    ("last one wins", *wheels("x.py", "other.data/purelib/x.py")),
    ("may land on one path", *wheels("w-1.data/data/lib/x.so", "w-1.data/data/lib64/x.so")),
    ("may land on one path", *wheels("w-1.data/scripts/x", "w-1.data/data/bin/x")),
    ("may land on one path", *wheels("w-1.data/purelib/x.py", "w-1.data/data/lib/python3.11/site-packages/x.py")),
    ("may land on one path", *wheels("w-1.data/headers/x.h", "w-1.data/data/include/python3.11/w/x.h")),
    ("last one wins", *condas("lib/a", "./lib/a")),
    ("line for a folder", WHEEL_NAME, make_wheel(WITH_FOLDER, edit=lambda lines: lines[1:]), make_wheel(WITH_FOLDER)),
    ("blank line", WHEEL_NAME, make_wheel(), make_wheel(edit=lambda lines: ["", *lines])),
    ("longer than Java", "a.jar", make_jar(folded("A: " + "x" * 600)), make_jar("A: " + "x" * 600 + "\r\n")),
    ("longer than Java", "a.jar", make_jar(), make_jar("Built-By: " + "x" * 600 + "\r\n")),
    ("no line of text", "a.jar", make_jar(), make_jar("Built-By: \0\r\n")),
    ("compression that its installer lacks", "a.jar", make_zip({"a": SOURCE}), by_bzip2()),
    ("installer lacks", "a.jar", make_jar(), make_jar(deflate=False, late=True)),
    ("zeros after the end", "a.jar", make_jar(), make_jar() + bytes(1)),
    ("values that would fit", "a.jar", make_zip({"a": b""}), with_wide_offset("a")),
    ("values that would fit", "a.zip", make_zip({"__main__.py": b""}), with_wide_offset("__main__.py")),
    ("run of blank lines", "a.jar", make_jar(), make_jar("\r\n" * 100)),
    ("name after a parameter", "a.jar", make_jar("Export-Package: p;v=1\r\n"), make_jar("Export-Package: v=1;p\r\n")),
    ("last one wins", *twice("git.properties", b"url=one", b"url=two")),
    ("zeros among the extra fields", WHEEL_NAME, make_wheel(), make_wheel(extra=bytes(8))),
    ("beyond the first block", "a.tgz", npm(), npm("a", "b")),
    ("dropped entries of this name", "a.gem", make_gem(), gem_with_two_checksum_lists()),
    ("Ruby does not write", "a.gem", make_gem(), make_gem("# A comment\n" + GEM_SPEC)),
]


@pytest.mark.parametrize("case", HARMLESS)
def test_what_installs_the_same_passes(judge, case):
    assert judge(*HARMLESS[case]).verdict == "equivalent"


@pytest.mark.parametrize("case", BLOCKED, ids=lambda case: case[0])
def test_what_installs_otherwise_is_a_difference(judge, case):
    result = judge(*case[1:])
    assert result.verdict == "different"
    assert case[0] in result.text


def test_every_stabilizer_that_rewrites_has_a_check_or_is_known_to_need_none():
    rewriting = [stabilizer for stabilizer in (*PASSES, RECORD) if stabilizer.rewrite or stabilizer.unsigns]
    checked = {*every_check(), *SIGNATURE_CHECKS}
    assert [s.name for s in rewriting if (s in checked) == (s.name in NEED_NO_CHECK)] == []


PRINTS = b"print('source')\n"
PYC_NAME = importlib.util.cache_from_source("w.py")


def pyc(time):
    code = marshal.dumps(compile("print('bytecode')", "w.py", "exec"))
    return importlib.util.MAGIC_NUMBER + struct.pack("<3I", 0, time, len(PRINTS)) + code


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [((1, TIME), (TIME, TIME)), ((TIME, 1), (TIME, TIME)), ((5, 5), (TIME, TIME)), ((5, 6), (7, TIME))],
)
def test_a_pair_passes_if_python_runs_the_same_of_source_and_bytecode(judge, tmp_path, ours, theirs):
    pair = [make_tar({"w.py": PRINTS, PYC_NAME: pyc(stated)}, mtime=time) for stated, time in (ours, theirs)]
    printed = set()
    for side, data in zip("ab", pair, strict=True):
        tool("tar", "-xf", write(tmp_path / side / "w.tar", data), cwd=tmp_path / side)
        printed.add(tool(sys.executable, "-Bc", "import w", cwd=tmp_path / side))
    verdict = judge("a.tar", *pair, enable=["pyc-source-time"]).verdict
    assert verdict == ("equivalent" if len(printed) == 1 else "different")


def test_bytecode_cannot_be_woken_by_a_time_that_only_some_readers_use(judge):
    def source(time):
        return tar_member("d/w.py", PRINTS, mtime=time)

    compiled = tar_member(f"d/{PYC_NAME}", pyc(TIME))
    older = tar_member(f"d/{PYC_NAME}", pyc(1))
    flagged = tar_member(f"d/{PYC_NAME}", pyc(TIME)[:4] + b"\2" + pyc(TIME)[5:])
    linked = [tar_member("l", type=tarfile.SYMTYPE, linkname="d"), tar_member(f"l/{PYC_NAME}", pyc(TIME))]
    for asleep, awake in (
        ([compiled, source(1)], [compiled, pax_header([("mtime", 1)]), source(TIME)]),
        ([compiled, source(TIME), source(1)], [compiled, source(1), source(TIME)]),
        ([*linked, source(1)], [*linked, source(TIME)]),
        ([flagged, source(1)], [flagged, source(TIME)]),
        ([older, compiled, source(1)], [older, compiled, source(TIME)]),
    ):
        assert "in place of its source" in judge("a.crate", make_tar(asleep), make_tar(awake)).text


def test_a_zip_can_wake_bytecode_by_its_local_time_or_by_an_extra_field(judge):
    def pack(stated, **source):
        return make_zip([Member("w.py", PRINTS, **source), Member(PYC_NAME, pyc(stated))])

    stamp = extra_field(0x5455, b"\1" + struct.pack("<I", TIME))
    windows_times = struct.pack("<3Q", (TIME + 11_644_473_600) * 10**7, 0, 0)
    fields = stamp, extra_field(0xD935, bytes(300)) + stamp, extra_field(0xA, bytes(4) + b"\1\0\x18\0" + windows_times)
    by_month_13 = pack(ZIP_TIME, time=0x59A10000)
    for awake in pack(ZIP_TIME), pack(ZIP_TIME - 3600), by_month_13, *(pack(TIME, extra=field) for field in fields):
        assert "in place of its source" in judge("a.zip", pack(1), awake, enable=["pyc-source-time"]).text
    assert judge("a.zip", pack(1), pack(TIME), enable=["pyc-source-time"]).verdict == "equivalent"


def test_within_a_zip_python_allows_one_second_and_not_two(judge):
    pair = (make_zip({"w.py": PRINTS, "w.pyc": pyc(ZIP_TIME + off)}) for off in (1, 2))
    assert "in place of its source" in judge("a.pyz", *pair, enable=["pyc-source-time"]).text


def test_a_wheels_installers_keep_no_times(judge):
    pair = [make_wheel(wheel_files({"w.py": PRINTS, PYC_NAME: pyc(stated)})) for stated in (1, ZIP_TIME)]
    assert judge("bundle.zip", *pair, enable=["pyc-source-time"]).verdict == "different"
    assert judge(WHEEL_NAME, *pair, enable=["pyc-source-time"]).verdict == "equivalent"


def hard_link(name, target, **fields):
    return tar_member(name, type=tarfile.LNKTYPE, linkname=target, **fields)


STALE = tar_member(PYC_NAME, pyc(5))
HIDDEN_TIMES = {
    "a rival source": lambda time: [tar_member("w.py", PRINTS, mtime=time), tar_member("W.py", PRINTS), STALE],
    "a link to the source": lambda time: [tar_member("w.py", PRINTS), hard_link("x", "w.py", mtime=time), STALE],
    "linked bytecode": lambda time: [
        tar_member("w.py", PRINTS, mtime=time),
        tar_member("x", pyc(5)),
        hard_link(PYC_NAME, "x"),
    ],
    "a linked cache": lambda time: [
        tar_member("w.py", PRINTS, mtime=time),
        tar_member(PYC_NAME.replace("__pycache__", "x"), pyc(5)),
        tar_member("__pycache__", type=tarfile.SYMTYPE, linkname="x"),
    ],
}


@pytest.mark.parametrize("case", HIDDEN_TIMES)
def test_links_and_rivals_hide_no_time(judge, case):
    assert "in place of its source" in judge("a.tar", *(make_tar(HIDDEN_TIMES[case](time)) for time in (4, 5))).text


def test_npm_takes_dependencies_that_differ_in_case_for_one(judge):
    def pack(names):
        return make_tgz({"w/package.json": json.dumps({"dependencies": names}).encode()})

    assert "takes for one" in judge("a.tgz", *both_orders(pack, {"a": "1", "A": "2"}), enable=["extended"]).text


NPM_FILES = {"w/package.json": b"{}", "w/README": b"1", "w/src/a.js": b"2", "w/lib/a.js": b"3", "w/copy": b"1"}


@pytest.mark.parametrize(
    ("words", "last"),
    [
        ("equivalent", tar_member("w/copy", b"1")),
        ("npm leaves out", hard_link("w/copy", "w/README")),
        ("only some of the names", tar_member("./w/copy", b"1")),
    ],
    ids=range(3),
)
def test_a_tree_of_an_npm_package_is_what_npm_installs(tmp_path, words, last):
    others = [tar_member(name, data) for name, data in reversed(NPM_FILES.items()) if name != "w/copy"]
    pair = write(tmp_path / "a.zip", make_zip(NPM_FILES)), write(tmp_path / "a.tgz", make_tgz([*others, last]))
    assert words in reprogate("compare", "--across-formats", *pair, code=int(words != "equivalent")).stdout


def test_a_tree_keeps_the_order_that_its_archives_installer_heeds(tmp_path):
    rivals = [Member("x", b"1"), Member("x", b"2")]
    pairs = [
        wheels("w.data/purelib/x", "w.data/platlib/x")[1:],
        (make_zip(rivals), make_zip(rivals[::-1], listing=reversed)),
        both_orders(make_tar, {"w/package.json": b"", "w/i.js": b"1", "other/i.js": b"2"}),
    ]
    for pair in pairs:
        files = (write(tmp_path / side / "a.zip", data) for side, data in zip("ab", pair, strict=True))
        assert "order of entries" in reprogate("compare", "--across-formats", *files, code=1).stdout


def test_a_conda_part_may_share_its_name_with_a_link(judge):
    members = [
        Member("pkg-w.tar.zst", b"x", mode=0o120777),
        Member("pkg-w.tar.zst", zstd.compress(make_tar({"a": b""}))),
    ]
    assert judge("a.conda", make_zip(members), make_zip(members[::-1])).verdict == "different"


def test_leftovers_of_python_2_matter_only_if_their_time_is_erased(judge):
    def pack(stated, time):
        return make_tar({"w.py": PRINTS, "w.pyc": b"\3\xf3\r\n" + struct.pack("<I", stated) + bytes(8)}, mtime=time)

    assert judge("a.tar", pack(5, 5), pack(5, 6)).verdict == "equivalent"
    assert judge("a.tar", pack(5, 5), pack(4, 5), enable=["pyc-source-time"]).verdict == "different"


@pytest.mark.parametrize("time", [f"{TIME}.9999998808", -1.5, 2**34 - 1])
def test_a_time_that_may_land_as_another_counts(judge, time):
    def pack(time):
        return make_tar([pax_header([("mtime", time)]), tar_member("w.py", PRINTS), tar_member(PYC_NAME, pyc(TIME))])

    assert "in place of its source" in judge("a.tar", pack(TIME + 1), pack(time)).text


def test_npm_would_install_a_subfolder_of_a_package_without_its_root(tmp_path):
    files = {"package.json": b"1", "index.js": b"2", "example/package.json": b"3"}
    rooted = write(tmp_path / "a.tgz", make_tgz({f"package/{name}": data for name, data in files.items()}))
    for name in "b.tgz", "b.tar.gz":
        done = reprogate("compare", "--across-formats", rooted, write(tmp_path / name, make_tgz(files)), code=1)
        assert "the one that npm drops" in done.stdout


def test_a_project_with_a_web_folder_is_no_npm_package(tmp_path):
    files = {"main.c": b"1", "web/package.json": b"2"}
    pair = write(tmp_path / "a.zip", make_zip(files)), write(tmp_path / "b.tgz", make_tgz(files))
    reprogate("compare", "--across-formats", *pair, code=0)


def test_only_rubygems_trims_a_names_prefix(judge):
    name = "d" * 50 + " /" + "f" * 60
    split, whole = (make_tgz({name: b""}, format=format) for format in (tarfile.USTAR_FORMAT, tarfile.GNU_FORMAT))
    assert judge("a.tgz", split, whole).verdict == "equivalent"
    assert "ends in a space" in judge("a.gem", make_gem(data=split), make_gem(data=whole)).text


@pytest.mark.parametrize(("target", "mode", "code"), [("w/a", 0o644, 0), ("./w/a", 0o644, 1), ("w/a", 0o755, 1)])
def test_a_hard_link_is_a_copy_only_with_the_targets_own_name_and_mode(tmp_path, target, mode, code):
    copies = write(tmp_path / "a.tar", make_tar({"w/a": b"1", "w/b": b"1"}))
    linked = write(tmp_path / "b.tar", make_tar([tar_member("w/a", b"1"), hard_link("w/b", target, mode=mode)]))
    reprogate("compare", "--across-formats", copies, linked, code=code)


def dotted(names, dot="./"):
    return {(dot if name in names else "") + name: data for name, data in NPM_FILES.items()}


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("b.tar.gz", make_tgz(dotted(NPM_FILES)), "equivalent"),
        ("b.tgz", make_tgz(dotted(NPM_FILES)), "the one that npm drops"),
        ("b.tgz", make_tgz({name.removeprefix("w/"): data for name, data in NPM_FILES.items()}), "that npm drops"),
        ("b.tar.gz", make_tgz(dotted(["w/package.json"])), "only some of the names"),
        ("b.tar.gz", make_tgz(dotted(NPM_FILES, "././")), "twice"),
        ("b.tar", tar_member(".", type=tarfile.DIRTYPE) + make_tar(NPM_FILES), "only some of the names"),
        ("b.tar", tar_member("/", type=tarfile.DIRTYPE) + make_tar(NPM_FILES), "absolute name"),
        ("b.zip", make_zip({"begin 644 x\n" + name: data for name, data in NPM_FILES.items()}), "name of the root"),
        ("b.tar", make_tar({f"x/{name}": data for name, data in NPM_FILES.items()}), "that npm drops"),
        ("b.zip", make_zip(dotted(NPM_FILES)), "in a zip"),
    ],
    ids=range(10),
)
def test_the_names_of_a_tree_are_spelled_alike(tmp_path, name, data, words):
    pair = write(tmp_path / "a.tgz", make_tgz(NPM_FILES)), write(tmp_path / name, data)
    assert words in reprogate("compare", "--across-formats", *pair, code=int(words != "equivalent")).stdout


@pytest.mark.parametrize(("name", "magic"), [("MZ-1/a", bytes(8)), ("LZIP", b"ustar"), ("begin 644 x\n", b"ustar")])
def test_bsdtar_looks_for_other_formats_in_a_tars_first_name(judge, name, magic):
    odd, other = bent(tar_member(name), 257, magic), tar_member("b")
    assert "start of another format" in judge("a.tar", make_tar([other, odd]), make_tar([odd, other])).text


def test_an_end_record_counts_as_far_back_as_python_looks(judge):
    end_record = b"PK\5\6" + bytes(18)
    for distance in 65_557, 65_558:
        content = end_record.ljust(distance, b"x").rjust(130 * 512, b"x")
        members = [tar_member("w/PKG-INFO", b"x" * (70 << 10)), tar_member("w/data", content)]
        assert zipfile.is_zipfile(BytesIO(b"".join(members)))
        assert "pip takes the file" in judge("a.tar", b"".join(members[::-1]), b"".join(members)).text
