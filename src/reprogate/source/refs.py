"""A clone's refs. No commit vouches for their names, so only plain ones may reach a file."""

import os
import re
from functools import cached_property
from typing import NamedTuple

from reprogate.source.objects import Objects
from reprogate.source.process import Git

# None of these ends a string or a comment, or starts a substitution.
PLAIN_CHARACTER = rb"[A-Za-z0-9._+@/-]"
LONGEST_NAME = 255


class PlainTag(NamedTuple):
    name: bytes
    # The tag objects, if it has any, and then the commit.
    chain: list[str]


class Refs:
    def __init__(self, theirs: Git, objects: Objects) -> None:
        self._objects = objects
        lines = theirs.run("for-each-ref", "--format=%(objectname) %(refname)").split(b"\n")
        pairs = (os.fsdecode(line).partition(" ") for line in lines if line)
        self.targets = {name: target for target, _, name in pairs}

    @cached_property
    def plain_tags(self) -> list[PlainTag]:
        tags = []
        for ref, target in self.targets.items():
            name = os.fsencode(ref.removeprefix("refs/tags/"))
            chain = self._objects.peeled(target) if ref.startswith("refs/tags/") and _is_plain(name) else []
            # `git describe` prints the name inside a tag object.
            if chain and all(_is_plain(self._objects.tag(oid).name) for oid in chain[:-1]):
                tags.append(PlainTag(name, chain))
        return tags

    @cached_property
    def plain_branches(self) -> set[bytes]:
        """Each as this clone names it, and as the origin or another clone would."""
        names = {b"HEAD", b"origin/HEAD"}
        for ref in self.targets:
            if match := re.fullmatch(rb"refs/(?:heads|remotes/([^/]+))/(.+)", os.fsencode(ref)):
                remote, branch = match[1] or b"origin", match[2]
                names |= {branch, b"origin/" + branch, remote + b"/" + branch}
        return set(filter(_is_plain, names))


def _is_plain(name: bytes) -> bool:
    has_plain_characters = re.fullmatch(PLAIN_CHARACTER + b"{1,%d}" % LONGEST_NAME, name)
    # git keeps these out of a ref's name, but not out of a tag object.
    return bool(has_plain_characters) and b"//" not in name and b".." not in name
