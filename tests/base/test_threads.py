import threading

import pytest

from reprogate.base.threads import helper


def fail():
    raise MemoryError


def test_the_block_ends_when_the_dismissed_helper_has():
    dismissed, done = threading.Event(), []
    with helper(lambda: done.append(dismissed.wait(60)), dismissed.set):
        assert done == []
    assert done == [True]


def test_its_error_is_raised_unless_the_block_has_its_own():
    with pytest.raises(MemoryError), helper(fail, dismiss=list):
        pass
    with pytest.raises(KeyError), helper(fail, dismiss=list):
        raise KeyError


def test_with_no_thread_to_spare_the_block_works_alone():
    done, usual = [], threading.stack_size(1 << 60)
    try:
        with helper(lambda: done.append("helper"), dismiss=list):
            done.append("block")
    finally:
        threading.stack_size(usual)
    assert done == ["block"]
