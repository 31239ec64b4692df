"""What a file's name says of it."""

from typing import NamedTuple


class Promise(NamedTuple):
    """`kind` chooses the stabilizers. `format` is what the content should be."""

    kind: str
    format: str


_SUFFIXES = {
    Promise("wheel", "zip"): (".whl", ".zip", ".egg"),
    Promise("jar", "zip"): (".jar", ".war", ".ear"),
    Promise("conda", "zip"): (".conda",),
    Promise("zip", "zip"): (".aar", ".aab", ".nupkg", ".snupkg", ".vsix", ".xpi", ".pyz"),
    Promise("apk", "zip"): (".apk",),
    Promise("crate", "tar"): (".crate",),
    Promise("gem", "tar"): (".gem",),
    Promise("tar", "tar"): (
        *(".tar", ".tar.gz", ".tar.xz", ".tar.bz2", ".tar.zst"),
        *(".tgz", ".txz", ".tbz", ".tbz2", ".tzst"),
    ),
    Promise("deb", "ar"): (".deb", ".udeb", ".ddeb"),
    Promise("", "compressed file"): (".gz", ".xz", ".bz2", ".zst"),
}
NO_PROMISE = Promise("", "")
# A regular expression for the names that promise something.
ARCHIVE_NAME = (
    rb"(?i).*(?:%s)" % "|".join(s for group in _SUFFIXES.values() for s in group).replace(".", r"\.").encode()
)


def promise_of(name: str) -> Promise:
    name = name.lower()
    return next((promise for promise, suffixes in _SUFFIXES.items() if name.endswith(suffixes)), NO_PROMISE)
