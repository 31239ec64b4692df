"""Tallies and faults as text."""

from collections import Counter, defaultdict

_ROW = "{:<16} {:>8} {:>8} {:>11} {:>13}"
HEADING = _ROW.format("sample", "mutants", "passing", "other tree", "reader fails")


def row(name, tally):
    return _ROW.format(name, tally.mutants, tally.passing, tally.other_tree, tally.reader_fails)


def by_kind(faults):
    """A heading for each field of a sample, and under it a line for each reader and outcome, with an example."""
    kinds = defaultdict(lambda: defaultdict(list))
    for fault in faults:
        kinds[f"{fault.sample}, {fault.part}: {fault.field}"][fault.outcome, fault.reader].append(fault)
    lines = []
    for heading, groups in kinds.items():
        lines.append(heading)
        lines += [_example(groups[key]) for key in sorted(groups)]
    return "\n".join(lines)


def _example(faults):
    fault = faults[0]
    message = ascii(fault.message[:160])[1:-1].replace("\\\\", "\\").replace("\\'", "'")
    return f"    {fault.outcome}, {fault.reader} ({len(faults)}): {fault.header}, {fault.value} -> {message}"


def by_reason(kept):
    counts = Counter(fault.reason for fault in kept)
    return "\n".join(f"Kept ({count}): {reason}" for reason, count in counts.items())
