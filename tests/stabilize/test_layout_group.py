"""The stabilizers of the group `layout`: what each lets pass, and its altered twins."""

import io
import json
import random
import tarfile
import tracemalloc
import zipfile

import pytest

from reprogate import stabilize_file
from reprogate.stabilize.requirements import uniform_requirement
from reprogate.stabilize.selection import select
from support.archives import (
    WHEEL_NAME,
    Member,
    bent,
    make_gzip,
    make_tar,
    make_wheel,
    make_zip,
    tar_member,
    wheel_files,
)
from support.command import reprogate, write


def folder(name, **fields):
    return tar_member(name, type=tarfile.DIRTYPE, **{"mode": 0o755} | fields)


def link(name, target, **fields):
    return tar_member(name, type=tarfile.LNKTYPE, linkname=target, **fields)


def symlink(name, target):
    return tar_member(name, type=tarfile.SYMTYPE, linkname=target)


def file(name, data=b"1", **fields):
    return tar_member(name, data, **fields)


def tars(*sides, name="w.tar.gz"):
    return name, *(make_gzip(make_tar(members)) for members in sides)


def npm(*sides):
    return tars(*sides, name="w-1.0.0.tgz")


def zips(*sides, name="w.zip"):
    def member(name):
        return Member(name, mode=0o40755, deflate=False) if name.endswith("/") else Member(name, b"1")

    return name, *(make_zip(list(map(member, names.split()))) for names in sides)


def manifests(*values):
    return npm(*([file("package/package.json", json.dumps(value).encode())] for value in values))


def requiring(*texts):
    return WHEEL_NAME, *(make_wheel(wheel_files(metadata=f"{text}\n")) for text in texts)


def gems(*texts):
    head = "--- !ruby/object:Gem::Specification\nname: w\n"
    parts = (
        {"metadata.gz": make_gzip((head + text).encode()), "data.tar.gz": make_gzip(bytes(1024))} for text in texts
    )
    return "w.gem", *map(make_tar, parts)


PROPERTIES = "package/services/metadata/core-properties/%s.psmdcp"


def nupkg(name, target=None, more=b""):
    relationships = f'<Relationship Target="/{PROPERTIES % (target or name)}" Id="R{name[:16]:0>16}" />'
    return make_zip({"_rels/.rels": relationships.encode() + more, PROPERTIES % name: b"1"})


def wheel_with_a_folder():
    files = wheel_files()
    plain = make_wheel(files)
    with zipfile.ZipFile(io.BytesIO(plain)) as archive:
        members = [Member(name, archive.read(name)) for name in archive.namelist()]
    return WHEEL_NAME, plain, make_zip([Member("widget/", mode=0o40755, deflate=False), *members])


FROZEN = (
    "1e07d23e 1f2f434d 6cf0b473 7e5d44bb 3dfa3fe2 8cf404ea b27f83ce 876dfefe "
    "876dfefe 0b2cd9db a0aa251c 27326e0e c5d776c8 8355aa90 6991a9e0 31847a9a 59723177"
)
JSON = b"{}"
A, B = file("w/a"), file("w/b", b"2")
SLASHLESS = bent(folder("w/e"), 3, b"\0")
HELPED = {
    "folder-entries": [
        tars([A], [folder("w"), A]),
        tars([A, folder("w/e")], [A, SLASHLESS]),
        zips("w/s/a", "w/ w/s/ w/s/a"),
        wheel_with_a_folder(),
    ],
    "dot-prefix": [
        tars([A, link("w/l", "w/a")], [folder("."), file("./w/a"), link("./w/l", "./w/a")]),
        zips("w/a", "./w/a"),
    ],
    "duplicate-entries": [tars([A, B], [A, B, A]), zips("a b", "a a b"), zips("a b", "a b a", name="w.jar")],
    "hard-link-order": [
        tars([A, link("w/b", "w/a"), link("w/c", "w/a")], [file("w/c"), link("w/a", "w/c"), link("w/b", "w/c")])
    ],
    "npm-root": [npm([file("package/package.json", JSON)], [folder("w"), file("w/package.json", JSON)])],
    "npm-key-order": [manifests({"a": 1, "b": {"x": 1, "y": 2}}, {"b": {"x": 1, "y": 2}, "a": 1})],
    "python-requirements": [
        requiring("Requires-Dist: A.b (<2,>=1) ; (extra == 'x')", 'Requires-Dist: a-b>=1,<2; extra == "x"'),
        requiring("Requires-Python: >=3.8, <4", "Requires-Python: <4,>=3.8"),
        tars(*([file("w/w.egg-info/requires.txt", text)] for text in (b"a<2,>=1\n", b"a>=1,<2\n"))),
    ],
    "gem-empty-keys": [gems("autorequire:\nsummary: s\nsigning_key: \n", "summary: s\n")],
    "nupkg-part-name": [("w.nupkg", nupkg("a" * 32), nupkg("b" * 32))],
}
BLOCKED = {
    "an empty folder": tars([A], [folder("w/e"), A]),
    "an unreadable folder": tars([A], [folder("w", mode=0), A]),
    "a folder over a symlink": tars([symlink("w", "x"), A], [symlink("w", "x"), folder("w"), A]),
    "a jar's folder": zips("w/a", "w/ w/a", name="w.jar"),
    "a folder that Python imports from": zips("__main__.py w/a.py", "__main__.py w/ w/a.py"),
    "an entry for . beside a root": tars([file("w/setup.py")], [folder("."), file("w/setup.py")]),
    "./ that pip takes for the root": tars([file("w/setup.py")], [file("./w/setup.py")]),
    "./ that npm takes for the root": npm([file("package/a.js")], [file("./package/a.js")]),
    "./ before one name": tars([A, B], [file("./w/a"), B]),
    "./ and other content": tars([A], [file("./w/a", b"2")]),
    "a duplicate that differs": tars([A], [file("w/a", b"2"), A]),
    "a duplicate with setuid": tars([A], [file("w/a", mode=0o4644), A]),
    "a duplicate with a capability": tars([A], [file("w/a", pax_headers={"SCHILY.xattr.security.capability": "1"}), A]),
    "a read-only duplicate": tars([A], [file("w/a", mode=0o444)] * 2),
    "a duplicate in a wheel": zips("a", "a a", name=WHEEL_NAME),
    "a second manifest": zips("META-INF/MANIFEST.MF", "META-INF/MANIFEST.MF " * 2, name="w.jar"),
    "a link to another file": tars([A, B, link("w/c", "w/a")], [A, B, link("w/c", "w/b")]),
    "a link before its file": tars([A, link("w/b", "w/a")], [link("w/a", "w/b"), file("w/b")]),
    "a link that adds setuid": tars([A, link("w/b", "w/a")], [file("w/b"), link("w/a", "w/b", mode=0o4644)]),
    "a link that npm leaves out": npm(
        [file("package/a"), link("package/b", "package/a")], [file("package/b"), link("package/a", "package/b")]
    ),
    "another root without a manifest": npm([file("package/a.js")], [file("w/a.js")]),
    "another root of no npm package": tars([file("package/package.json", JSON)], [file("w/package.json", JSON)]),
    "a hidden root": npm([file("package/package.json", JSON)], [file(".ssh/package.json", JSON)]),
    "another root and other content": npm([file("package/package.json", JSON)], [file("w/package.json", b"[]")]),
    "the order of exports": manifests({"exports": {"a": 1, "b": 2}}, {"exports": {"b": 2, "a": 1}}),
    "keys that differ in case": manifests({"main": "a", "Main": "b"}, {"Main": "b", "main": "a"}),
    "an unreadable folder to extract into": tars([A], [folder(".", mode=0), file("./w/a")]),
    "a name that uv takes for a file": requiring("Requires-Dist: a-zip", "Requires-Dist: a.zip"),
    "a part that is not referred to": ("w.nupkg", nupkg("a" * 32), nupkg("a" * 32, target="nuget")),
    "another relationship": ("w.nupkg", nupkg("a" * 32), nupkg("b" * 32, more=b"<Relationship />")),
    "a part's name outside a nupkg": ("w.vsix", nupkg("a" * 32), nupkg("b" * 32)),
    "another version": requiring("Requires-Dist: a (>=1)", "Requires-Dist: a>=1.1"),
    "another name": requiring("Requires-Dist: a.b", "Requires-Dist: ab"),
    "a continued requirement": requiring("Requires-Dist: a (>=1)\n ,<2", "Requires-Dist: a>=1\n ,<2"),
    "a requirement in the description": requiring("\nRequires-Dist: a (>=1)", "\nRequires-Dist: a>=1"),
    "a gem's key with a value": gems("post_install_message: hello\n", ""),
    "an empty key that hides another": gems("homepage: a\nhomepage:\n", "homepage: a\n"),
    "an empty key with another default": gems("bindir:\n", ""),
}


@pytest.mark.parametrize(("name", "pair"), [(name, pair) for name, pairs in HELPED.items() for pair in pairs])
def test_the_report_names_the_stabilizer_with_which_the_pair_passes(judge, tmp_path, name, pair):
    result = judge(*pair, enable=["extended"])
    assert result.verdict == "different" and name in result.passes_with
    assert set(result.passes_with) <= {name, "hard-link-order"}
    passed = judge(*pair, enable=result.passes_with)
    assert passed.verdict == judge(*pair, enable=["layout"]).verdict == "equivalent"
    assert name in [erased.stabilizer for erased in passed.erased]
    digests = {stabilize_file(tmp_path / side / pair[0], enable="layout") for side in ("rebuilt", "published")}
    assert len(digests) == 1


@pytest.mark.parametrize("case", BLOCKED)
def test_an_altered_twin_stays_blocked(judge, case):
    assert judge(*BLOCKED[case], enable=["layout"]).verdict == "different"
    assert not {*HELPED} & {*judge(*BLOCKED[case]).passes_with}


@pytest.mark.parametrize(
    ("text", "uniform"),
    [
        ("a_.B [y, x] ( >=1 )", "a_.B [y, x] ( >=1 )"),
        ("a_.B [y_z, x] (>= 1, != 1.*)", "a-b[x,y_z]!=1.*,>=1"),
        ("a;(os_name=='a' and (extra=='b'))", 'a; os_name == "a" and extra == "b"'),
        (
            "a; (extra == 'a' or extra == 'b') and os_name == 'c'",
            'a; (extra == "a" or extra == "b") and os_name == "c"',
        ),
        ("a; extra == 'a' or (extra == 'b' and os_name == 'c')", 'a; extra == "a" or extra == "b" and os_name == "c"'),
        ("a @ https://host.invalid/a.whl", "a @ https://host.invalid/a.whl"),
        ("a===1", "a===1"),
        ("a; (extra == 'a'", "a; (extra == 'a'"),
        ("a; extra == 'a\\x41'", "a; extra == 'a\\x41'"),
    ],
)
def test_the_one_spelling_of_a_requirement(text, uniform):
    assert uniform_requirement(text.encode()) == uniform.encode()


def test_the_groups_keep_their_members():
    assert select(["layout"]).enabled == {*HELPED, "followed-symlinks"}
    assert len(select(["extended"]).enabled) == 8


def test_the_digests_never_change(tmp_path):
    digests = (
        stabilize_file(write(tmp_path / name, published), enable="layout").sha256
        for pairs in HELPED.values()
        for name, _, published in pairs
    )
    assert " ".join(digest[:8] for digest in digests) == FROZEN


def test_a_large_pair_is_rearranged_in_the_worker_too(tmp_path):
    noise = random.Random(1).randbytes(300_000)
    _, *sides = tars(
        [file("w/a", noise), link("w/b", "w/a")], [folder("./w"), file("./w/b", noise), link("./w/a", "./w/b")]
    )
    pair = [write(tmp_path / f"{number}.tar.gz", data) for number, data in enumerate(sides)]
    assert "--enable folder-entries,dot-prefix,hard-link-order" in reprogate("compare", *pair, code=1).stdout
    reprogate("compare", *pair, "--enable", "layout", code=0)


def renamed_with(inner, other):
    """Pairs whose nested archives get their names from a stabilizer."""
    manifests = [file(f"{root}/package.json", JSON) for root in "vw"]
    return [
        npm([manifests[0], file("v/i.tar", inner)], [manifests[1], file("w/i.tar", other)]),
        tars([file("i.tar", inner)], [file("./i.tar", other)]),
        tars(
            [file("./i.tar", inner), link("./j.tar", "./i.tar")], [file("./j.tar", other), link("./i.tar", "./j.tar")]
        ),
        tars([file("i.tar", inner)], [file("i.tar", other)] * 2),
    ]


INNER = make_tar([A])


@pytest.mark.parametrize("pair", renamed_with(INNER, INNER))
def test_a_nested_archive_follows_its_entry(judge, pair):
    assert judge(*pair, enable=["layout", "extended"]).verdict == "equivalent"
    assert judge(*pair).passes_with


@pytest.mark.parametrize("pair", renamed_with(INNER, make_tar([file("w/a", mode=0o4644)])))
def test_a_renamed_nested_archive_keeps_its_guards(judge, pair):
    assert judge(*pair, enable=["layout", "extended"]).verdict == "different"


@pytest.mark.parametrize("pair", renamed_with(INNER, make_tar([file("w/a", mode=0o600)]))[:2])
def test_a_disabled_stabilizer_counts_in_a_renamed_nested_archive(judge, pair):
    assert judge(*pair, enable=["layout", "extended"]).verdict == "equivalent"
    assert judge(*pair, enable=["layout", "extended"], disable=["tar-file-mode"]).verdict == "different"


def test_duplicates_must_be_alike_before_they_are_stabilized(judge):
    pair = tars([file("i.tar", INNER)], [file("i.tar", make_tar([file("w/a", mode=0o4644)])), file("i.tar", INNER)])
    assert judge(*pair, enable=["layout", "extended"]).verdict == "different"


@pytest.mark.parametrize(
    ("name", "pair"),
    [
        ("dot-prefix", tars(*([folder(".", mode=mode), file("./a")] for mode in (0o755, 0)))),
        ("npm-root", npm(*([folder("w", mode=mode), file("w/package.json", JSON)] for mode in (0o755, 0)))),
    ],
)
def test_a_dropped_root_keeps_its_facts(judge, name, pair):
    assert judge(*pair, enable=[name]).verdict == "different"


def test_deep_names_take_little_memory(judge):
    deep = [file(f"{number}/" + "a/" * 2000 + "f") for number in range(20)]
    tracemalloc.start()
    try:
        assert judge(*tars(deep, [folder("0"), *deep])).passes_with == ["folder-entries"]
        assert tracemalloc.get_traced_memory()[1] < 20 << 20
    finally:
        tracemalloc.stop()
