"""Run every mutant of the honest samples past reprogate, and those that pass past the real readers."""

import argparse
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import pytest

import reprogate
from readers import report
from readers.bench import Bench
from readers.mutants import mutants_of
from readers.oracle import Tally, examine
from readers.samples import BY_NAME, honest_bytes


class Share(NamedTuple):
    """One process's part of a sample's mutants."""

    sample: str
    original: bytes
    only: str
    first: int
    step: int


def _examine_share(share):
    sample = BY_NAME[share.sample]
    chosen = (mutant for mutant in mutants_of(sample, share.original) if _is_chosen(mutant, share.only))
    with Bench() as bench:
        try:
            return examine(bench, sample, share.original, islice(chosen, share.first, None, share.step))
        except (pytest.skip.Exception, pytest.fail.Exception) as missing:
            # pytest's own exceptions do not cross between processes.
            raise MissingTool(missing.msg) from None


class MissingTool(Exception):
    pass


def _is_chosen(mutant, only):
    return only in f"{mutant.kind}, {mutant.part.name}: {mutant.change.field}"


def _examine_sample(pool, name, options):
    original = honest_bytes(BY_NAME[name])
    step = options.jobs * options.every
    shares = [Share(name, original, options.only, job * options.every, step) for job in range(options.jobs)]
    return sum(pool.map(_examine_share, shares), Tally())


def _options():
    parser = argparse.ArgumentParser(prog="make readers ARGS=", description=__doc__)
    parser.add_argument("samples", nargs="*", metavar="SAMPLE", help=f"any of {', '.join(BY_NAME)}; all by default")
    parser.add_argument("--only", default="", metavar="TEXT", help="mutants with this in their kind, part or field")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="one mutant in N, for a quick look")
    parser.add_argument("--jobs", type=int, default=len(os.sched_getaffinity(0)), metavar="N")
    options = parser.parse_args()
    if unknown := [name for name in options.samples if name not in BY_NAME]:
        parser.error(f"there is no sample {unknown[0]}")
    return options


def main():
    options = _options()
    print(f"Judging {Path(reprogate.__file__).parent}\n\n{report.HEADING}", flush=True)
    total, missing = Tally(), False
    with ProcessPoolExecutor(options.jobs) as pool:
        for name in options.samples or BY_NAME:
            try:
                tally = _examine_sample(pool, name, options)
            except (MissingTool, pytest.skip.Exception, pytest.fail.Exception) as tool:
                print(f"{name:<16} skipped: {tool}", flush=True)
                missing = True
            else:
                print(report.row(name, tally), flush=True)
                total += tally
    print(report.row("total", total))
    for section in filter(None, [report.by_reason(total.kept), report.by_kind(total.faults)]):
        print(f"\n{section}")
    return bool(total.faults or (missing and os.environ.get("CI")))


if __name__ == "__main__":
    sys.exit(main())
