"""The commit in a crate's .cargo_vcs_info.json."""

import re
from collections.abc import Iterator

from reprogate.archive.model import Fact, fingerprint
from reprogate.guards.contents.interface import Check, Erasing
from reprogate.stabilize import crate, strict_json
from reprogate.stabilize.interface import Stabilizer


def _not_a_commit(erasing: Erasing) -> Iterator[Fact]:
    if info := crate.info_with_commit(erasing.data):
        stated = strict_json.dump(info["git"]["sha1"])
        if not re.fullmatch(rb'"([0-9a-f]{40}|[0-9a-f]{64}|x{40})"', stated):
            yield Fact("git.sha1 that is not a commit", fingerprint(stated))


CHECKS: dict[Stabilizer, Check] = {crate.VCS_HASH: _not_a_commit}
