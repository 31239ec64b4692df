"""Every stabilizer."""

from reprogate.stabilize import (
    crate,
    gem,
    jar,
    jar_signature,
    layout,
    nested,
    npm,
    nupkg,
    python_metadata,
    requirements,
    timestamps,
    wheel,
)
from reprogate.stabilize.container import ERASERS
from reprogate.stabilize.followed_symlinks import FOLLOWED_SYMLINKS
from reprogate.stabilize.interface import STANDARD, Stabilizer
from reprogate.stabilize.line_endings import LINE_ENDINGS
from reprogate.stabilize.signatures import passes as signatures

# In the order in which they run. Digests depend on it, so those that are here keep their order.
PASSES: tuple[Stabilizer, ...] = (
    *jar.PASSES,
    *jar_signature.PASSES,
    *crate.PASSES,
    *gem.PASSES,
    *nested.PASSES,
    nested.ANY,
    *signatures.PASSES,
    # Before the fields are sorted.
    *requirements.PASSES,
    *python_metadata.PASSES,
    *npm.PASSES,
    *timestamps.PASSES,
    LINE_ENDINGS,
    FOLLOWED_SYMLINKS,
    layout.FILLED_FOLDERS,
    *layout.RENAMING,
    *nupkg.PASSES,
)

TIERS = {eraser.name: STANDARD for eraser in ERASERS} | {s.name: s.tier for s in (*PASSES, wheel.RECORD)}
