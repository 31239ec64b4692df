import pytest

from readers.bench import Bench


@pytest.fixture(scope="session")
def bench():
    with Bench() as bench:
        yield bench
