"""Proving source archives in the test's own process, which spares the command's start-up."""

import tarfile

from reprogate.compare.result import Side
from reprogate.compare.verdict import CompareOptions
from reprogate.explain.explainer import explain
from reprogate.source.proof import SourceRequest, prove_source
from reprogate.stabilize.selection import select
from support.archives import make_tgz, tar_member
from support.command import write

ALLOWANCES = {"allow_omitted": True, "allow_generated": True}


def prove(archive, repo, *enable, limits=None, **request):
    options = CompareOptions(select(enable))
    options = options._replace(limits=limits or options.limits)
    twin = Side(archive.name, archive.as_uri())
    return prove_source(archive, twin, SourceRequest(repo, "v1.0", **request), options, explain=explain)


def packed(folder, files, links=None):
    members = [tar_member(f"widget-1.0/{name}", as_bytes(data)) for name, data in files.items()]
    for name, target in (links or {}).items():
        members.append(tar_member(f"widget-1.0/{name}", type=tarfile.SYMTYPE, linkname=target))
    return write(folder / "widget-1.0.tar.gz", make_tgz(members))


def files_of(archive):
    with tarfile.open(archive) as opened:
        return {i.name.partition("/")[2]: opened.extractfile(i).read() for i in opened if i.isreg() or i.islnk()}


def altered(archive, name, change):
    """A twin in which one file went through `change`."""
    files = files_of(archive)
    assert change(files[name]) != files[name]
    return packed(archive.parent / "altered", files | {name: change(files[name])})


def as_bytes(data):
    return data.encode() if isinstance(data, str) else data


def causes(result):
    return {difference.where: difference.cause for difference in result.differences}


def distrusted(result):
    return [difference.where for difference in result.differences if "do not trust" in difference.advice]
