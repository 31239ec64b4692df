"""The oracle itself: that it can fail, and that its mutants are what they claim to be."""

import sys
from itertools import islice

import pytest

from readers import processes, report
from readers.kept import Kept
from readers.layouts import ar, gzip, pkzip, tar
from readers.mutants import mutants_of
from readers.mutations import MUTATIONS, tar_fields
from readers.oracle import OTHER_TREE, READER_FAILS, examine, product_passes
from readers.processes import Failed, Worker
from readers.programs import READERS
from readers.samples import BY_NAME, SAMPLES, honest_bytes
from readers.tree import difference, tree_of
from support.command import write


def passes_everything(sample, original, mutant):
    return True


def examine_one(bench, name, part, field, value, header="", judge=passes_everything, kept=()):
    sample = BY_NAME[name]
    original = honest_bytes(sample)
    matching = (
        mutant
        for mutant in mutants_of(sample, original)
        if (mutant.part.name, mutant.change.field, mutant.change.value) == (part, field, value)
        and header in mutant.change.header
    )
    tally = examine(bench, sample, original, islice(matching, 1), judge, kept)
    assert tally.mutants == 1
    return tally


@pytest.mark.parametrize(
    ("name", "part", "field", "value", "header"),
    [
        ("ustar", "tar", "link", "byte 157 = 0x78", "symlink"),
        ("sdist", "tar", "PAX path", "'other'", "widget.py"),
        ("npm", "tar", "name", "byte 0 = 0x78", "leaf"),
        ("gem", "data.tar", "name", "byte 4 = 0x78", "widget.rb"),
        ("deb", "data.tar", "name", "byte 2 = 0x78", "setgid"),
        ("static-library", "ar", "name", "byte 0 = 0x78", "w.o"),
        ("wheel", "zip", "both name", "byte 0 = 0x78", "café"),
        ("jar", "zip", "both name", "byte 0 = 0x78", "Widget"),
    ],
)
def test_every_reader_shows_a_changed_name(bench, name, part, field, value, header):
    tally = examine_one(bench, name, part, field, value, header)
    assert [fault.reader for fault in tally.faults] == BY_NAME[name].readers
    assert {fault.outcome for fault in tally.faults} == {OTHER_TREE}
    assert (tally.passing, tally.other_tree, tally.reader_fails) == (1, 1, 0)


@pytest.mark.parametrize(
    ("name", "part", "field", "value", "header", "words"),
    [
        ("ustar", "tar", "mode", r"'0004755\x00'", "leaf", "set_id"),
        ("deb", "control.tar", "uid and uname", r"'0001750\x00', ''", "prerm", "owner '1000:0'"),
        ("deb", "data.tar", "mode", r"'0000666\x00'", "file", "world_writable"),
        ("wheel", "RECORD", "text", "a line for a folder", "", "RECORD"),
    ],
)
def test_privileges_and_recorded_paths_are_compared(bench, name, part, field, value, header, words):
    tally = examine_one(bench, name, part, field, value, header)
    assert [words in fault.message for fault in tally.faults] == [True] * len(BY_NAME[name].readers)


@pytest.mark.parametrize(
    ("name", "part", "field", "value", "header"),
    [
        ("ustar", "tar", "mtime", "byte 145 = 0x37", "leaf"),
        ("ustar", "tar", "mode", r"'0000400\x00'", "leaf"),
        ("deb", "data.tar", "order", "1 last", ""),
        ("wheel", "RECORD", "text", "reversed", ""),
        ("jar", "manifest", "text", "a builder", ""),
    ],
)
def test_what_is_erased_by_design_is_no_fault(bench, name, part, field, value, header):
    tally = examine_one(bench, name, part, field, value, header)
    assert (tally.passing, tally.faults) == (1, [])


CUT_SHORT = "gzip", "gzip", "end", "12 bytes cut"


def test_a_reader_that_fails_is_a_fault_that_says_where(bench):
    tally = examine_one(bench, *CUT_SHORT)
    assert tally.reader_fails == 1
    assert "gzip, gzip: end\n" in report.by_kind(tally.faults)
    assert "reader fails, GNU tar (1): stream, 12 bytes cut -> exit 2: " in report.by_kind(tally.faults)


def test_a_mutant_that_does_not_pass_is_no_fault(bench):
    tally = examine_one(bench, *CUT_SHORT, judge=product_passes)
    assert (tally.passing, tally.faults) == (0, [])


def test_a_kept_fault_covers_only_what_it_names(bench):
    kept = [Kept("A reason", reader="GNU tar", field="end"), Kept("Another", reader="*", field="name")]
    tally = examine_one(bench, *CUT_SHORT, kept=kept)
    assert [(fault.reader, fault.outcome, fault.reason) for fault in tally.kept] == [
        ("GNU tar", READER_FAILS, "A reason")
    ]
    assert tally.faults
    assert "GNU tar" not in {fault.reader for fault in tally.faults}


@pytest.mark.parametrize("name", BY_NAME)
def test_a_part_that_is_put_back_passes_and_reads_the_same(bench, name):
    """Otherwise every mutant of that part would be refused for its wrapping, and the sweep would show nothing."""
    sample = BY_NAME[name]
    original = bench.put(f"original/{sample.file_name}", honest_bytes(sample))
    for part in sample.parts:
        again = bench.put(f"again/{sample.file_name}", part.put(honest_bytes(sample), part.get(honest_bytes(sample))))
        assert product_passes(sample, original, again), part.name
        for reader in sample.readers:
            assert bench.read(reader, again) == bench.read(reader, original) != {}, (part.name, reader)


@pytest.mark.parametrize("name", BY_NAME)
def test_a_layout_gives_back_the_bytes_that_it_took(name):
    rebuilders = {
        "tar": lambda data: bytes(tar.parse(data)),
        "zip": lambda data: bytes(pkzip.parse(data)),
        "ar": lambda data: ar.build(ar.parse(data)),
        "gzip": lambda data: b"".join(map(bytes, gzip.parse(data))),
    }
    sample = BY_NAME[name]
    for part in sample.parts:
        data = part.get(honest_bytes(sample))
        assert data and rebuilders.get(part.format, bytes)(data) == data


def test_every_byte_of_a_tar_header_is_changed_with_its_checksum_repaired():
    data = honest_bytes(BY_NAME["ustar"])
    checksum = tar.FIELDS["checksum"]
    changed = set()
    for change in tar_fields.every_byte(data):
        if change.header.startswith("header 0 "):
            header = change.data[: tar.BLOCK]
            at = int(change.value.split()[1])
            assert header[at] != data[at]
            assert change.field == "checksum" or int(checksum.get(header)[:6], 8) == tar.header_sum(header)
            changed.add(at)
    assert changed == set(range(tar.BLOCK))


def test_every_mutation_and_reader_has_a_sample():
    assert {part.format for sample in SAMPLES for part in sample.parts} == {mutation.format for mutation in MUTATIONS}
    assert {name for sample in SAMPLES for name in sample.readers} == {reader.name for reader in READERS}


def test_a_tree_tells_a_link_from_a_file_and_one_target_from_another(tmp_path):
    write(tmp_path / "file/entry", "target")
    for folder, target in {"link": "target", "other": "target/"}.items():
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "entry").symlink_to(target)
    file, link, other = (tree_of(tmp_path / folder) for folder in ("file", "link", "other"))
    assert difference(file, link) == "'entry' has type 'symlink', not 'file'"
    assert difference(link, other) == "'entry' has content 'target/', not 'target'"


def test_a_worker_that_dies_or_hangs_has_failed_and_is_started_again(tmp_path, monkeypatch):
    script = "import sys, signal\nfor line in sys.stdin: exec(line); print('ok', flush=True)"
    worker = Worker([sys.executable, "-c", script], tmp_path)
    with pytest.raises(Failed, match="it died: gone"):
        worker.ask("sys.exit('gone')")
    worker.ask("pass")
    monkeypatch.setattr(processes, "SECONDS", 0)
    with pytest.raises(Failed, match="out of time"):
        worker.ask("signal.pause()")
    worker.close()
