"""An npm package's package.json."""

from reprogate.stabilize import strict_json
from reprogate.stabilize.interface import EXTENDED, Site, Stabilizer

# Never `exports` or `imports`: there the first matching key wins.
UNORDERED = ("dependencies", "devDependencies", "optionalDependencies", "peerDependencies", "peerDependenciesMeta")


def _with_sorted_dependencies(data: bytes, site: Site) -> bytes:
    """pnpm and Yarn rewrite these when they pack a workspace, in no fixed order."""
    if not (manifest := strict_json.load_object(data)):
        return data
    for key in UNORDERED:
        if isinstance(manifest.get(key), dict):
            manifest[key] = dict(sorted(manifest[key].items()))
    return strict_json.dump(manifest)


DEPENDENCY_ORDER = Stabilizer(
    "npm-dependency-order",
    "the order of dependencies in package.json",
    ("tar",),
    rb"[^/]+/package\.json",
    _with_sorted_dependencies,
    tier=EXTENDED,
    cost=16,
)
PASSES = (DEPENDENCY_ORDER,)
