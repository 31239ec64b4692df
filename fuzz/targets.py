"""What each target does with an input. Anything but a ReprogateError is a finding."""

import io
import tarfile
import tempfile
import zipfile
from contextlib import suppress
from pathlib import Path

from reprogate.archive.content import Scratch, read
from reprogate.archive.limits import Limits
from reprogate.archive.model import FILE
from reprogate.attest.statement import parsed
from reprogate.compare.result import EQUIVALENT, IDENTICAL
from reprogate.compare.verdict import CompareOptions, compare
from reprogate.explain.explainer import explain
from reprogate.rebuild.definition_file import expanded, read_definition
from reprogate.rebuild.dockerfile import dockerfile
from reprogate.report.statements import described
from reprogate.review.file import known_lines
from reprogate.signing.bundles import lines_of, unverified_statement
from reprogate.stabilize.files import load
from reprogate.stabilize.form import stabilized_chunks
from reprogate.stabilize.selection import Selection, select
from support.archives import DIST_INFO, TREE, Member, bent, make_gzip, make_tar, make_zip

LIMITS = Limits(max_size=8 << 20, max_entries=1000)
STANDARD, EXTENDED = Selection(), select(["extended", "line-endings"])
_FOLDER = tempfile.TemporaryDirectory()


def saved(side, name, data):
    path = Path(_FOLDER.name, f"{side}-{name}")
    path.write_bytes(data)
    return path


def exercise(name, data, other_reader=None, selection=STANDARD):
    """Read, stabilize, compare with the stabilized form, and see that another reader finds the same files."""
    with Scratch(saved("input", name, data), LIMITS) as scratch:
        package = load(scratch, name, selection)
        stable = b"".join(stabilized_chunks(package))
        entries = package.archive.entries
        ours = [(entry.name.rstrip(b"/"), read(entry)) for entry in entries if entry.kind == FILE]
    if other_reader and not any(entry.facts for entry in entries):
        theirs = None
        with suppress(Exception):  # A file that it refuses outright misleads nobody.
            theirs = other_reader(data)
        assert theirs in (None, ours), (ours, theirs)
    result = compare(
        saved("input", name, data), saved("stable", name, stable), CompareOptions(selection, LIMITS), explain=explain
    )
    if result.verdict in (IDENTICAL, EQUIVALENT):
        assert result.rebuilt.stabilized == result.published.stabilized


def by_zipfile(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        files = [i for i in archive.infolist() if not i.filename.endswith("/") and i.external_attr >> 28 != 0o12]
        return [(info.filename.encode(), archive.read(info)) for info in files]


def by_tarfile(data):
    with tarfile.open(fileobj=io.BytesIO(data), mode="r:", encoding="utf-8") as archive:
        files = [info for info in archive if info.isreg() and info.type != tarfile.CONTTYPE]
        return [(i.name.encode(errors="surrogateescape").rstrip(b"/"), archive.extractfile(i).read()) for i in files]


def tar(data):
    # Mend the checksums, or no mutated header would get past them.
    blocks = [data[at : at + 512] for at in range(0, len(data), 512)]
    exercise(
        "a.tar",
        b"".join(bent(b, 0, b"") if b[257:262] == b"ustar" and len(b) == 512 else b for b in blocks),
        by_tarfile,
    )


def _stored(files):
    return make_zip([Member(name, data, deflate=False) for name, data in files.items()])


def gem(data):
    packed = make_gzip(data)
    exercise("a.gem", make_tar({"metadata.gz": packed, "checksums.yaml.gz": packed}))


def der(data):
    exercise("a.jar", _stored({"META-INF/A.SF": b"", "META-INF/A.RSA": data}))
    exercise("a.gem", make_tar({"metadata.gz.sig": data}))


def json(data):
    exercise("a.jar", _stored({"git.json": data}))
    exercise("a.crate", make_tar({"a/.cargo_vcs_info.json": data}))


def extended(data):
    """The explanations too, since the two halves differ."""
    names = (f"{DIST_INFO}/METADATA", f"{DIST_INFO}/WHEEL", "bom.json", "a.pyc", "a.zip", "_version.py")
    exercise("a.whl", _stored(dict.fromkeys(names, data)), selection=EXTENDED)
    halves = (_stored(dict.fromkeys(names, half)) for half in data.partition(b"----")[::2])
    compare(
        *(saved(side, "a.whl", half) for side, half in zip("ab", halves, strict=True)),
        CompareOptions(limits=LIMITS),
        explain=explain,
    )


def definition(data):
    """With the rules inside it."""
    full = expanded(read_definition(saved("input", "a.yml", data)))
    full.stabilizers.selection().passes("jar")
    dockerfile(full)


def bundle(data):
    for line in known_lines(lines_of(data)):
        list(described(unverified_statement(line.text)))
    list(described(parsed(data)))


TARGETS = {
    "extended": extended,
    "definition": definition,
    "bundle": bundle,
    "zip": lambda data: exercise("a.aar", data, by_zipfile),
    "tar": tar,
    "compression": lambda data: exercise("a", data),
    "ar": lambda data: exercise("a", data),
    "manifest": lambda data: exercise(
        "a.jar", _stored({"META-INF/MANIFEST.MF": data, "META-INF/A.SF": data, "a": b""})
    ),
    "der": der,
    "record": lambda data: exercise("a.whl", _stored({**TREE, f"{DIST_INFO}/RECORD": data})),
    "properties": lambda data: exercise(
        "a.jar", _stored({"git.properties": data, "META-INF/maven/pom.properties": data})
    ),
    "json": json,
    "gem": gem,
}
