"""An honest tar, taken apart and put together again."""

from dataclasses import dataclass, replace

from readers.layouts.fields import in_a_row

BLOCK = 512
POSIX_MAGIC = b"ustar\x0000"
GNU_MAGIC = b"ustar  \0"

COMMON = (
    in_a_row(0, name=100, mode=8, uid=8, gid=8, size=12, mtime=12, checksum=8, type=1, link=100)
    | in_a_row(257, magic=8, uname=32, gname=32, devmajor=8, devminor=8)
)  # fmt: skip
POSIX = COMMON | in_a_row(345, prefix=155, padding=12)
GNU = COMMON | in_a_row(345, atime=12, ctime=12, offset=12, unused=5, sparse=96, extended=1, realsize=12, rest=17)
FIELDS = POSIX | GNU

# Types of header that describe the next one.
PAX, LONG_NAME, LONG_LINK = b"x", b"L", b"K"
GLOBAL, FILE, FOLDER = b"g", b"0", b"5"


def padded(data):
    return data + bytes(-len(data) % BLOCK)


def octal(field, number):
    return b"%0*o\0" % (FIELDS[field].size - 1, number)


def header_sum(header):
    return sum(FIELDS["checksum"].put(header, b" " * 8))


def repaired(header):
    return FIELDS["checksum"].put(header, b"%06o\0 " % header_sum(header))


@dataclass(frozen=True)
class Member:
    """One header, and the padded bytes after it."""

    header: bytes
    body: bytes = b""

    def text(self, field):
        return FIELDS[field].get(self.header).partition(b"\0")[0]

    def number(self, field):
        return int(self.text(field).strip() or b"0", 8)

    @property
    def type(self):
        return self.text("type")

    @property
    def is_gnu(self):
        return FIELDS["magic"].get(self.header) == GNU_MAGIC

    @property
    def is_extension(self):
        return self.type in (PAX, GLOBAL, LONG_NAME, LONG_LINK)

    @property
    def content(self):
        return self.body[: self.number("size")]

    def having(self, **values):
        header = self.header
        for field, value in values.items():
            header = FIELDS[field].put(header, value)
        return replace(self, header=repaired(header))

    def holding(self, content):
        return replace(self.having(size=octal("size", len(content))), body=padded(content))


@dataclass(frozen=True)
class Tar:
    members: list
    end: bytes

    def __bytes__(self):
        return b"".join(member.header + member.body for member in self.members) + self.end

    def spliced(self, start, stop, *members):
        """The bytes of this tar with other members in place of a slice."""
        return bytes(replace(self, members=[*self.members[:start], *members, *self.members[stop:]]))

    def swapped(self, index, *members):
        return self.spliced(index, index + 1, *members)

    def label(self, index):
        member = self.members[index]
        return f"header {index} ({member.type.decode()} {member.text('name')[-24:].decode(errors='replace')})"

    def entries(self):
        """The range of members that makes up each entry: its extensions, then its own header."""
        start = 0
        for index, member in enumerate(self.members):
            if member.type == GLOBAL:
                start = index + 1
            elif not member.is_extension:
                yield range(start, index + 1)
                start = index + 1


def parse(data):
    members = []
    while any(data[:BLOCK]):
        size = Member(data[:BLOCK]).number("size")
        end = BLOCK + size + -size % BLOCK
        members.append(Member(data[:BLOCK], data[BLOCK:end]))
        data = data[end:]
    return Tar(members, data)


def new_member(type, name, content, magic=POSIX_MAGIC):
    numbers = {"mode": 0o644, "uid": 0, "gid": 0, "mtime": 0}
    spelled = {field: octal(field, number) for field, number in numbers.items()}
    return Member(bytes(BLOCK)).having(name=name, type=type, magic=magic, **spelled).holding(content)


def pax_member(content, type=PAX):
    return new_member(type, b"PaxHeaders/entry", content)


def long_member(type, content):
    return new_member(type, b"././@LongLink", content, GNU_MAGIC)


def pax_record(key, value):
    body = b" %s=%s\n" % (key, value)
    # The length counts its own digits.
    length = len(body) + len(str(len(body)))
    return b"%d%s" % (len(body) + len(str(length)), body)


def pax_values(content):
    """A key that is repeated keeps its last value."""
    values = {}
    while content:
        length = int(content.partition(b" ")[0])
        key, _, value = content[: length - 1].partition(b" ")[2].partition(b"=")
        values[key] = value
        content = content[length:]
    return values
