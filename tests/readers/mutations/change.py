"""What a mutation yields, and the values that are tried on single bytes."""

from typing import NamedTuple

from readers.layouts.fields import Field

# What ends a string, a line, a number or a folder's name; a digit and a letter; what starts a base-256 number.
TELLING = b"\0\n 7x/\x80\xff"
TEXT_BITS = (0x01, 0x20)
ALL_BITS = tuple(1 << bit for bit in range(8))
# Runs of zeros: less than a word, a word, a block, a record, and more than a zip reader searches for its end record.
ZEROS = (1, 2, 3, 4, 8, 30, 511, 512, 1024, 10240, 65536, 70000)
# Every byte of a field up to this size is given every value.
_SHORT = 16
_VALUES_WITHIN_A_RUN = 2


class Change(NamedTuple):
    header: str
    field: str
    value: str
    data: bytes


class Edit(NamedTuple):
    value: str
    data: bytes


def shown(value):
    text = repr(value).removeprefix("b")
    return text if len(text) <= 60 else f"{text[:30]}...{text[-16:]} ({len(value)} bytes)"


def whole(name, data):
    return Field(name, 0, len(data))


def byte_edits(data, field, bits=ALL_BITS):
    """`data` with one byte of the field changed, for each byte and each value."""
    for at in range(field.start, field.end):
        values = [value for value in dict.fromkeys([*TELLING, *(data[at] ^ bit for bit in bits)]) if value != data[at]]
        if _is_within_a_run(data, field, at):
            # Most of a tar header is such runs. Their bytes take turns, so that a sweep lasts minutes and not hours.
            values = [values[(at + 4 * turn) % len(values)] for turn in range(_VALUES_WITHIN_A_RUN)]
        for value in values:
            yield Edit(f"byte {at} = {value:#04x}", data[:at] + bytes([value]) + data[at + 1 :])


def _is_within_a_run(data, field, at):
    """Whether the byte is amid the zeros or the letters of a long field."""
    if field.size <= _SHORT or at in (field.start, field.end - 1):
        return False
    around = data[max(at - 2, field.start) : at + 2]
    return not any(around) or around.isalpha()


def orders(count):
    """Other orders of so many things, by name."""
    indices = list(range(count))
    found = {"reversed": indices[::-1]}
    for index in indices:
        others = [other for other in indices if other != index]
        found[f"{index} first"] = [index, *others]
        found[f"{index} last"] = [*others, index]
    return found
