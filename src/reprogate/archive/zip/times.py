"""A zip's times, which are those of DOS."""


def unix_time(dos: int) -> int:
    """A zip has no time zone. Tools that honour SOURCE_DATE_EPOCH write UTC."""
    from datetime import UTC, datetime

    year, month, day = 1980 + (dos >> 25), dos >> 21 & 15, dos >> 16 & 31
    hour, minute, second = dos >> 11 & 31, dos >> 5 & 63, (dos & 31) * 2
    # Any field may be out of range.
    first_of_month = int(datetime(year, min(max(month, 1), 12), 1, tzinfo=UTC).timestamp())
    return first_of_month + (day - 1) * 86400 + hour * 3600 + minute * 60 + second
