import hashlib
import subprocess
import sys
import threading

import pytest

from reprogate.base import fan_out as module
from reprogate.base.fan_out import fan_out

CHUNKS = [bytes([number]) * 700_000 for number in range(12)]


@pytest.fixture(autouse=True, params=[1, 2, 8])
def cores(request, monkeypatch):
    monkeypatch.setattr(module, "cores", lambda: request.param)
    return request.param


def fail(batch):
    raise MemoryError


def test_each_taker_gets_every_byte_in_order():
    taken = [bytearray(), bytearray()]
    fan_out(map(memoryview, CHUNKS), [one.extend for one in taken])
    assert taken == [b"".join(CHUNKS)] * 2


@pytest.mark.parametrize(("chunks", "take"), [(CHUNKS, fail), (map(fail, CHUNKS), len)], ids=["taker", "source"])
def test_an_error_on_either_side_is_raised_and_leaves_no_thread(chunks, take):
    before = set(threading.enumerate())
    with pytest.raises(MemoryError):
        fan_out(chunks, [len, take])
    assert set(threading.enumerate()) <= before


def test_the_source_waits_for_the_slowest_taker():
    taken, leads = [], []

    def chunks():
        for number in range(30):
            leads.append(number - len(taken))
            yield bytes(1 << 20)

    fan_out(chunks(), [len, lambda batch: taken.append(hashlib.sha512(batch))])
    assert max(leads) <= 3


# It interrupts the caller at each of its calls and returns in turn, which is where Python looks for signals.
INTERRUPTED_EVERYWHERE = """
import itertools, os, signal, sys
from reprogate.base import fan_out as module

module.cores = lambda: int(sys.argv[1])
signal.signal(signal.SIGINT, signal.default_int_handler)

def is_interrupted(step):
    steps = itertools.count()

    def count(frame, event, _):
        if event != "c_call" and next(steps) == step:
            os.kill(os.getpid(), signal.SIGINT)

    try:
        sys.setprofile(count)
        module.fan_out([bytes(1 << 20)] * 5, [len, len])
        sys.setprofile(None)
    except KeyboardInterrupt:
        pass
    return next(steps) > step

print(next(step for step in itertools.count() if not is_interrupted(step)))
"""


def test_no_interrupt_leaves_it_waiting(cores):
    command = [sys.executable, "-c", INTERRUPTED_EVERYWHERE, str(cores)]
    assert int(subprocess.run(command, capture_output=True, check=True, timeout=60).stdout) > 100
