"""A zip's times, which are those of DOS."""

from typing import NamedTuple


class DosTime(NamedTuple):
    """Any field may be out of range."""

    year: int
    month: int
    day: int
    hour: int
    minute: int
    second: int

    @property
    def is_possible(self) -> bool:
        from datetime import datetime

        try:
            datetime(*self)
        except ValueError:
            return False
        return True


def dos_time(packed: int) -> DosTime:
    date, time = packed >> 16, packed & 0xFFFF
    return DosTime(1980 + (date >> 9), date >> 5 & 15, date & 31, time >> 11, time >> 5 & 63, (time & 31) * 2)


def unix_time(packed: int) -> int:
    """A zip has no time zone. Tools that honour SOURCE_DATE_EPOCH write UTC. What overflows a field carries."""
    from datetime import UTC, datetime

    time = dos_time(packed)
    years, month = divmod(time.month - 1, 12)
    first_of_month = int(datetime(time.year + years, month + 1, 1, tzinfo=UTC).timestamp())
    return first_of_month + (time.day - 1) * 86400 + time.hour * 3600 + time.minute * 60 + time.second
