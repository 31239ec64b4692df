"""An honest ar archive, taken apart and put together again."""

from dataclasses import dataclass

from readers.layouts.fields import in_a_row, size_of

MAGIC = b"!<arch>\n"
FIELDS = in_a_row(name=16, mtime=12, uid=6, gid=6, mode=8, size=10, magic=2)
HEADER_SIZE = size_of(FIELDS)


@dataclass(frozen=True)
class Member:
    header: bytes
    content: bytes
    pad: bytes = b"\n"

    def __bytes__(self):
        return self.header + self.content + self.pad * (len(self.content) % 2)

    @property
    def name(self):
        return FIELDS["name"].get(self.header).decode().strip()

    def holding(self, content):
        return Member(FIELDS["size"].put(self.header, b"%d" % len(content), b" "), content)


def parse(data):
    members = []
    data = data.removeprefix(MAGIC)
    while data:
        size = int(FIELDS["size"].get(data))
        members.append(Member(data[:HEADER_SIZE], data[HEADER_SIZE : HEADER_SIZE + size]))
        data = data[HEADER_SIZE + size + size % 2 :]
    return members


def build(members):
    return MAGIC + b"".join(map(bytes, members))


def swapped(members, index, member):
    return build([*members[:index], member, *members[index + 1 :]])
