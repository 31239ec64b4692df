"""A named run of bytes. The layouts share no code with the product, so that they do not share its mistakes."""

from typing import NamedTuple


class Field(NamedTuple):
    name: str
    start: int
    size: int

    @property
    def end(self):
        return self.start + self.size

    def get(self, data):
        return data[self.start : self.end]

    def put(self, data, value, fill=b"\0"):
        assert len(value) <= self.size, (self.name, value)
        return data[: self.start] + value.ljust(self.size, fill) + data[self.end :]

    def number(self, data):
        return int.from_bytes(self.get(data), "little")

    def put_number(self, data, number):
        return self.put(data, number.to_bytes(self.size, "little"))


def in_a_row(start=0, /, **sizes):
    """Fields that follow one another, by name."""
    fields = {}
    for name, size in sizes.items():
        fields[name] = Field(name, start, size)
        start += size
    return fields


def size_of(fields):
    return sum(field.size for field in fields.values())
