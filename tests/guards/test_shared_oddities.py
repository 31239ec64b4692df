"""Both files have the same odd entry. What is usually erased around it may then decide what a reader does."""

import base64
import lzma
import tarfile
import zlib
from functools import partial

import pytest

from support.archives import (
    SPARSE_CONTENT,
    Member,
    bent,
    extra_field,
    make_ar,
    make_gzip,
    make_tar,
    make_tgz,
    make_zip,
    pax_header,
    sparse_member,
    tar_member,
)
from support.samples import make_gem

plain = partial(tar_member, format=tarfile.USTAR_FORMAT)
gnu = partial(tar_member, format=tarfile.GNU_FORMAT)
setuid = partial(plain, "x", b"1", mode=0o4755)
MANIFEST = plain("package/package.json", b"{}")
DEVICE = plain("null", type=tarfile.CHRTYPE, mode=0o600)
GNU_CAPABILITY = ("SCHILY.xattr.security.capability", "cap")
BSD_CAPABILITY = ("LIBARCHIVE.xattr.security.capability", base64.b64encode(b"cap").decode())
NOTE, LONG_PATH = ("SCHILY.xattr.user.note", "a\n"), ("path", "d" * 100 + "/x")
SKIPPED_BY_NPM = pax_header([("path", "package/a")]) + plain("package/a", type=tarfile.SYMTYPE)
LONG_LINK = gnu("package/l", type=tarfile.SYMTYPE, linkname="t" * 101)

TIMES_ALONE = "nothing but its times"

# Words of the reason, and the two files' members.
PAIRS = [
    ("beside the PAX uname", [setuid(uname="nobody")], [pax_header([("uname", "nobody")]), setuid(uname="root")]),
    ("beside the PAX uid", [setuid(uname="nobody")], [pax_header([("uid", 0)]), setuid(uname="nobody")]),
    ("and group 100", [setuid()], [setuid(gid=100)]),
    ("setuid", [setuid(uname="a", gname="b) and group 5 (c")], [setuid(uname="a) and group 0 (b", gid=5, gname="c")]),
    ("mode 755", *([pax_header([GNU_CAPABILITY]), plain("x", mode=mode)] for mode in (0o700, 0o755))),
    ("access to its", *([DEVICE, plain("l", type=tarfile.LNKTYPE, linkname="null", mode=m)] for m in (0o600, 0o666))),
    ("mode 666", *([DEVICE, plain("null", b"1", mode=mode)] for mode in (0o600, 0o666))),
    (
        "spelling of its attributes",
        *([pax_header([record]), plain("x")] for record in (GNU_CAPABILITY, BSD_CAPABILITY)),
    ),
    (TIMES_ALONE, *([pax_header(order), plain("d" * 100)] for order in ([NOTE, LONG_PATH], [LONG_PATH, NOTE]))),
    (TIMES_ALONE, [plain("x/")], [gnu("x/")]),
    (TIMES_ALONE, [plain("a"), plain("x/")], [pax_header([("mtime", 1)]), plain("a"), plain("x/")]),
    (
        TIMES_ALONE,
        [MANIFEST, SKIPPED_BY_NPM, plain("package/b")],
        [MANIFEST, SKIPPED_BY_NPM, pax_header([("path", "package/b")]), plain("package/b")],
    ),
    (
        "sparse file",
        [plain("package/package.json/."), plain("package/s", SPARSE_CONTENT)],
        [plain("package/package.json/."), sparse_member("package/s", "1.0")],
    ),
    ("link target in the header", [MANIFEST, LONG_LINK], [MANIFEST, bent(LONG_LINK, 157, b"t" * 100)]),
]


@pytest.mark.parametrize(("words", "ours", "theirs"), PAIRS, ids=[words for words, *_ in PAIRS])
def test_the_headers_around_it_must_agree(judge, words, ours, theirs):
    rebuilt, published = make_tar(ours), make_tar(theirs)
    assert words in judge("a.tar", rebuilt, published).text
    assert judge("a.tar", published, published + bytes(512)).verdict == "equivalent"


def deb(*members, more=None):
    control = make_tgz({"./control": b"Package: w\n"})
    return make_ar(
        {"debian-binary": b"2.0\n", "control.tar.gz": control, "data.tar.gz": make_tgz(members)} | (more or {})
    )


def test_the_last_mode_of_a_name_in_a_deb_wins(judge):
    closed, open_to_all = plain("./x", mode=0o644), plain("./x", mode=0o666)
    assert "order" in judge("a.deb", deb(closed, open_to_all), deb(open_to_all, closed)).text


def test_ar_cuts_a_name_without_a_slash_at_its_first_space(judge):
    assert "spelling" in judge("a.deb", deb(more={"_a b/": b""}), deb(more={"_a b": b""})).text


def test_rubygems_chooses_its_reader_by_the_first_name(judge):
    parts, old_format = make_gem().removesuffix(bytes(1024)), plain("MD5SUM = x")
    assert "no part of a gem" in judge("a.gem", make_tar([parts, old_format]), make_tar([old_format, parts])).text


def test_bsdtar_reads_on_into_the_link_for_the_start_of_encoded_text(judge):
    link = plain("n" * 100, type=tarfile.SYMTYPE, linkname="\nbegin-base64 644 x\n")
    without_nul = bytearray(link[:156].replace(b"\0", b" ") + link[156:])
    without_nul[148:156] = b" " * 8
    without_nul[148:156] = b"%07o " % sum(without_nul)
    assert "another format" in judge("a.tar", make_tar([link]), make_tar([without_nul])).text


def folder(name, mode):
    return plain(name, type=tarfile.DIRTYPE, mode=mode)


@pytest.mark.parametrize(
    ("shared", "rebuilt", "published"),
    [
        ([plain("a", b"1")], folder("a/", 0o755), folder("a/", 0o4755)),
        ([plain("a", b"1"), plain("d", type=tarfile.SYMTYPE, linkname="a")], folder("d/", 0o755), folder("d/", 0o4755)),
        ([DEVICE], plain("null", mode=0o600), plain("null", mode=0o666)),
        ([DEVICE], *(plain("l", type=tarfile.LNKTYPE, linkname="./null", mode=mode) for mode in (0o600, 0o666))),
    ],
    ids=range(4),
)
def test_a_mode_that_lands_on_another_entry_counts(judge, shared, rebuilt, published):
    assert TIMES_ALONE in judge("a.tar", make_tar([*shared, rebuilt]), make_tar([*shared, published])).text


def test_without_a_privilege_modes_and_owners_stay_erased(judge):
    pair = (make_tar({"a\\b": b"1"}, mode=mode, uid=mode) for mode in (0o644, 0o664))
    assert judge("a.tar", *pair).verdict == "equivalent"


def test_a_namesake_does_not_hide_a_path_through_a_file(judge):
    other, file, below = plain("A"), plain("a"), plain("a/b")
    assert "order" in judge("a.tar", make_tar([other, file, below]), make_tar([other, below, file])).text


@pytest.mark.parametrize(("target", "verdict"), [("git.properties", "different"), ("other", "equivalent")])
def test_a_link_does_not_show_erased_content_under_another_name(judge, target, verdict):
    link = Member("run.sh", target.encode(), mode=0o120777, deflate=False)
    pair = (make_zip([link, Member("git.properties", text)]) for text in (b"git.a=1", b"git.a=1;command"))
    assert judge("a.jar", *pair).verdict == verdict


def test_nor_does_a_unicode_path(judge):
    name = b"\xff/git.properties"
    path = extra_field(0x7075, b"\1" + zlib.crc32(name).to_bytes(4, "little") + b"run.sh")
    pair = (make_zip([Member(name, text, extra=path)]) for text in (b"git.a=1", b"git.a=1;command"))
    assert "shows at another path" in judge("a.jar", *pair).text


def test_times_may_differ_beside_it_even_in_their_number_of_digits(judge):
    pair = (make_tar([pax_header([("mtime", time)]), plain("x/", mtime=int(time))]) for time in (1.5, 1700000000.25))
    assert judge("a.tar", *pair).verdict == "equivalent"


@pytest.mark.parametrize("name", ["/000000000000000", "/", "", " 000000000000000", "/              +", "//"])
def test_gnu_ar_reads_on_from_an_unusual_name_into_the_time(judge, name):
    members = make_ar({"//": b"first-long-name.o/\n"})
    pair = (members + make_ar({name: b"1"}, time=time).removeprefix(b"!<arch>\n") for time in (0, 24))
    assert TIMES_ALONE in judge("a.a", *pair).text


def test_bsdtar_extracts_an_ars_symbol_table_with_its_mode(judge):
    assert "setuid" in judge("a.a", *(make_ar({"/SYM64/": b""}, mode=mode) for mode in ("644", "4755"))).text


def test_an_ar_that_is_also_a_tar_is_refused(judge):
    both = bent(make_ar({"a.o/": bytes(1024)}), 0, b"!")
    assert "both a tar archive and an ar" in judge("a.a", both, both + bytes(2)).text


def test_unzip_ignores_a_setuid_files_owner_after_a_time(judge):
    owner, time = extra_field(0x5855, bytes(8) + b"\xe8\3\xe8\3"), extra_field(0x5455, b"\1" + bytes(4))
    pair = (make_zip([Member("x", mode=0o104755, extra=extra)]) for extra in (owner, time + owner))
    assert "owner of a setuid" in judge("a.zip", *pair).text


@pytest.mark.parametrize(("mode", "verdict"), [(0o777, "different"), (0o755, "equivalent")])
def test_two_folders_of_a_deb_are_one_on_a_merged_system(judge, mode, verdict):
    first, second = folder("./lib/w/", 0o755), folder("./usr/lib/w/", mode)
    assert judge("a.deb", deb(first, second), deb(second, first)).verdict == verdict


def test_a_long_comment_hides_the_zip64_record_from_bsdtar(judge):
    pair = (make_zip([Member("x", mode=mode)], comment=b"c" * 16_350) for mode in (0o100644, 0o100664))
    assert TIMES_ALONE in judge("a.zip", *pair).text


def test_readers_cut_a_links_target_at_a_nul(judge):
    link = Member("run.sh", b"git.properties\0x", mode=0o120777, deflate=False)
    pair = (make_zip([link, Member("git.properties", text)]) for text in (b"git.a=1", b"git.a=1;command"))
    assert TIMES_ALONE in judge("a.jar", *pair).text


def test_python_copies_a_target_that_is_too_long_to_link_to(judge):
    links = (gnu("l", type=tarfile.SYMTYPE, linkname="./" * 2046 + "null", uid=uid) for uid in (0, 1000))
    assert TIMES_ALONE in judge("a.tar", *(make_tar([DEVICE, link]) for link in links)).text


def test_a_desktops_notes_can_crowd_out_a_capability(judge):
    records = [GNU_CAPABILITY], [("SCHILY.xattr.user.note", "a"), GNU_CAPABILITY]
    assert judge("a.tar", *(make_tar([pax_header(some), plain("x")]) for some in records)).verdict == "different"


@pytest.mark.parametrize(("listed", "verdict"), [("pyproject.toml", "different"), ("A.class", "equivalent")])
def test_pip_finds_a_project_in_a_zip_at_the_end_of_any_tar(judge, listed, verdict):
    members = [plain(f"w/{name}.zip", make_zip({listed: name.encode()})) for name in "ab"]
    assert judge("a.tar", make_tar(members), make_tar(members[::-1])).verdict == verdict


@pytest.mark.parametrize(
    ("name", "shared"),
    [("a.tgz", []), ("download", [MANIFEST, plain("package/Cargo.toml.orig")])],
    ids=["bare", "crate"],
)
def test_npm_installs_what_does_not_look_like_its_own(judge, name, shared):
    first, second = plain("package/x", b"1"), plain("other/x", b"2")
    assert "order" in judge(name, make_tgz([*shared, first, second]), make_tgz([*shared, second, first])).text


def test_npm_takes_a_sparse_files_plain_name_for_its_manifest(judge):
    manifest = sparse_member("package.json", "1.0")
    pair = (make_tar([manifest, member]) for member in (plain("p/s", SPARSE_CONTENT), sparse_member("p/s", "1.0")))
    assert TIMES_ALONE in judge("a.tar", *pair).text


def test_many_facts_do_not_hide_a_privilege(judge):
    crowded = pax_header([GNU_CAPABILITY, *((f"SCHILY.acl.k{number}", "v") for number in range(9))]) + plain("x")
    links = (plain("l", type=tarfile.LNKTYPE, linkname="./x", mode=mode) for mode in (0o700, 0o777))
    assert TIMES_ALONE in judge("a.tar", *(make_tar([crowded, link]) for link in links)).text


def test_a_huge_mode_with_the_setuid_bit_is_a_difference(judge):
    huge = bent(plain("x"), 100, b"\x80" + b"\xff" * 7)
    assert "unusual mode" in judge("a.tar", make_tar([plain("x")]), make_tar([huge])).text


@pytest.mark.parametrize(
    ("name", "honest_name", "pair"),
    [
        ("a.gem", "a.tgz", [make_gzip(make_gem(), name=name) for name in "12"]),
        ("a.tgz", "a.zip", [make_zip([Member("a", b"1", deflate=deflate)]) for deflate in (True, False)]),
        ("a.tgz", "a.txz", [lzma.compress(make_tar([MANIFEST]), check=check) for check in (1, 4)]),
        ("a.whl", "a.apk", [make_tgz({"a": b"1"}, mtime=time) for time in (1, 2)]),
    ],
    ids=["gzip", "zip", "xz", "tar"],
)
def test_a_container_that_the_names_installer_does_not_open_is_not_stabilized(judge, name, honest_name, pair):
    assert "another format's name" in judge(name, *pair).text
    assert judge(honest_name, *pair).verdict == "equivalent"


def test_a_second_end_record_does_not_hide_a_project_from_the_guard(judge):
    members = [plain(f"{name}.zip", make_zip({"setup.py": name.encode()}, comment=b"PK\5\6")) for name in "ab"]
    assert "pip takes the file" in judge("a.tar", make_tar(members), make_tar(members[::-1])).text


@pytest.mark.parametrize(("table", "verdict"), [({"/": bytes(4)}, "different"), ({}, "equivalent")])
def test_a_symbol_table_points_at_members_that_stabilizing_would_move(judge, table, verdict):
    parts = (make_gzip(make_tar({"a": bytes(99)}), level=level) for level in (0, 9))
    pair = (make_ar(table | {"debian-binary/": b"", "data.tar.gz/": part, "a.o/": b"1"}) for part in parts)
    assert judge("a.a", *pair).verdict == verdict


def test_names_can_meet_only_once_they_are_both_decoded_and_installed(judge):
    first, second = gnu("other/\udcff.js", b"1"), gnu("package/\ufffd.js", b"2")
    assert "decode" in judge("a.tgz", make_tgz([MANIFEST, first, second]), make_tgz([MANIFEST, second, first])).text


@pytest.mark.parametrize("names", [(".", "./_"), (b".\xff", "_"), (b"a/.\xff./b", "a/b")], ids=ascii)
def test_unzip_makes_dots_of_some_names_and_renames_them(judge, names):
    members = [Member(name, b"%d" % number) for number, name in enumerate(names)]
    assert "order" in judge("a.zip", make_zip(members), make_zip(members[::-1])).text


def test_a_script_that_is_named_as_bytecode_keeps_its_bytes(judge):
    pair = (make_tgz({"m.pyc": b"{}\r\n" + start + b"console.log(1)"}) for start in (b"  //", b"    "))
    assert "not bytecode" in judge("a.tgz", *pair, enable=["pyc-source-time"]).text


def test_a_control_script_of_any_kind_has_its_mode_compared(judge):
    scripts = (make_tgz([plain("./prerm", b"1", type=tarfile.CONTTYPE, mode=mode)]) for mode in (0o755, 0o644))
    pair = (make_ar({"debian-binary": b"2.0\n", "control.tar.gz": script}) for script in scripts)
    assert "control script" in judge("a.deb", *pair).text
