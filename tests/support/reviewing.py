"""The release that the tests of single checks review."""

from support.archives import Member, make_zip
from support.github import REPO

# Only ever part of a name. Plain HTTP is refused before any connection, so not even a broken check can reach out.
SERVER = "http://github.invalid"
NAME, TAG, HOME = "w.zip", "v1.0", f"{SERVER}/{REPO}"
LOCAL = f"file:///published/{NAME}"
PUBLISHED, REBUILT = make_zip({"w.py": b"1"}), make_zip([Member("w.py", b"1", time=0x5B000000)])
OTHER = make_zip({"w.py": b"2"})


def download_url(repository=HOME, tag=TAG, name=NAME):
    return f"{repository}/releases/download/{tag}/{name}"


def definition(statement):
    return statement["predicate"]["buildDefinition"]


def byproduct(statement):
    return statement["predicate"]["runDetails"]["byproducts"][0]
