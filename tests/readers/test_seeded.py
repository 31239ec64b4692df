"""A seeded sample of the sweep. `make readers` runs all of it."""

import pytest

from readers import report
from readers.mutants import mutants_of, seeded
from readers.oracle import examine
from readers.samples import BY_NAME, honest_bytes

SEED = 1
OF_EACH_KIND = 12


@pytest.mark.parametrize("name", BY_NAME)
def test_what_passes_is_the_same_to_every_reader(bench, name):
    sample = BY_NAME[name]
    original = honest_bytes(sample)
    tally = examine(bench, sample, original, seeded(mutants_of(sample, original), OF_EACH_KIND, SEED))
    assert tally.mutants
    assert not tally.faults, report.by_kind(tally.faults)
