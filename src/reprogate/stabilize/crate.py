"""The commit that `cargo package` notes in a crate."""

from typing import Any

from reprogate.stabilize import strict_json
from reprogate.stabilize.interface import Site, Stabilizer

_ESCAPED = "<>&\u2028\u2029"


def info_with_commit(data: bytes) -> dict[str, Any] | None:
    info = strict_json.load_object(data)
    return info if info and isinstance(info.get("git"), dict) and "sha1" in info["git"] else None


def _without_commit(data: bytes, site: Site) -> bytes:
    """The same tree may be packed from another commit, as after a rebase."""
    if not (info := info_with_commit(data)):
        return data
    info["git"]["sha1"] = "x" * 40
    data = strict_json.dump(info, sort=True)
    for character in _ESCAPED:
        data = data.replace(character.encode(), b"\\u%04x" % ord(character))
    return data


VCS_HASH = Stabilizer(
    "cargo-vcs-hash",
    "the commit in .cargo_vcs_info.json",
    ("crate",),
    rb"[^/]+/\.cargo_vcs_info\.json",
    _without_commit,
    cost=64,
)
PASSES = (VCS_HASH,)
