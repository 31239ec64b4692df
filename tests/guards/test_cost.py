"""A small file must not cost much. Work is counted here, never timed."""

import sys
import tarfile

import pytest

from reprogate.archive.limits import Limits
from support.archives import (
    Member,
    extra_field,
    make_gzip,
    make_tar,
    make_tgz,
    make_wheel,
    make_zip,
    pax_header,
    tar_member,
)
from support.samples import GEM_SPEC, make_gem


def hard_links(count):
    links = [tar_member(f"l{n}", type=tarfile.LNKTYPE, linkname="f") for n in range(count)]
    return "a.tar", make_tar([tar_member("f")] * count + links)


def nested_archives(count):
    return "a.tar", make_tar({f"{n}.gz": make_gzip(b"1") for n in range(count)})


def repeated_dates(count):
    return "a.gem", make_gem(GEM_SPEC + "date: 2024-05-06\n" * count)


def calls_to_judge(judge, name, data):
    calls = 0

    def count(*_):
        nonlocal calls
        calls += 1

    sys.setprofile(count)
    try:
        judge(name, data, data + bytes(1024), enable=["extended"])
    finally:
        sys.setprofile(None)
    return calls


@pytest.mark.parametrize("make", [hard_links, nested_archives, repeated_dates])
def test_work_grows_in_step_with_the_file(judge, make):
    calls_to_judge(judge, *make(1))  # Imports and regular expressions are paid for once.
    small, large = (calls_to_judge(judge, *make(count)) for count in (25, 100))
    assert large < 4.5 * small


def test_a_header_gives_few_facts_however_many_keys_it_has(judge):
    def with_keys(last):
        return make_tar([pax_header([*((f"k{n:03}", 1) for n in range(500)), ("z", last)]), tar_member("f")])

    assert len(judge("a.tar", make_tar({"f": b""}), with_keys(1)).differences) < 12
    assert "more of the kind" in judge("a.tar", with_keys(1), with_keys(2)).text


def test_a_record_gives_few_doubts_however_many_lines_it_has(judge):
    swollen = make_wheel(edit=lambda lines: lines + [f"{n},," for n in range(5000)])
    assert "not one line for each file" in judge("a.whl", make_wheel(), swollen).text


OUTSIZE = {
    "PAX records": ("a.tgz", make_tgz([pax_header([(f"k{n}", 1) for n in range(2000)]), tar_member("f")])),
    "deep names": ("a.tgz", make_tgz({"d/" * 500 + "f": b""})),
    "members": ("a.gz", make_gzip(b"1") * 200),
    "extra fields": ("a.zip", make_zip([Member("f", extra=extra_field(9, b"") * 1000)])),
}


@pytest.mark.parametrize("case", OUTSIZE)
def test_outsize_headers_count_as_entries(judge, case):
    name, data = OUTSIZE[case]
    assert "--max-entries" in judge(name, data, data + bytes(512), Limits(max_entries=100)).text


def test_an_entry_that_is_parsed_counts_several_times(judge):
    pair = (make_tgz({"w/.cargo_vcs_info.json": bytes(2 << 20)}, mtime=time) for time in (1, 2))
    assert "--max-metadata" in judge("a.crate", *pair).text
