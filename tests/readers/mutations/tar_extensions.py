"""PAX, global and long-name headers that are added or altered, and names that move between them."""

from dataclasses import dataclass

from readers.layouts import tar
from readers.mutations.change import Change, shown

_TIMES = (b"1", b"1.5", b"-1", b"-1.5", b"", b"x", b"1e3", b" 1", b"+1", b"1.", b".5", b"nan", b"inf", b"1\n")
_HUGE = (b"4294967295", b"4294967296", b"253402300800", b"9" * 18, b"9" * 30, b"1." + b"1" * 40)
_OWNERS = (b"0", b"1000", b"-1", b"", b"x", b"1.5", b"0x10", b"1_0")
_NAMES = (b"root", b"daemon", b"", "é".encode(), b"\xff", b"a\0b", b"x" * 300)
# A reader that splits records at newlines finds a second one here.
_SMUGGLED = b"a\n" + tar.pax_record(b"path", b"package/smuggled")
_NOTES = (b"note", b"", b"\0\xff", _SMUGGLED, b"x" * 600, b"x" * 70000)
RECORDS = {
    b"mtime": _TIMES + _HUGE,
    b"atime": _TIMES + _HUGE,
    b"ctime": (b"1", b"x", b"9" * 30),
    b"LIBARCHIVE.creationtime": (b"1", b"x"),
    b"uid": _OWNERS + _HUGE,
    b"gid": (b"1000", b"-1", b"x", b"4294967296"),
    b"uname": (*_NAMES, _SMUGGLED),
    b"gname": _NAMES,
    b"comment": _NOTES,
    b"SCHILY.xattr.user.note": _NOTES,
    b"SCHILY.xattr.user.": (b"note",),
    b"SCHILY.xattr.user." + b"x" * 300: (b"note",),
    b"SCHILY.xattr.com.apple.provenance": (b"\1\0\0note",),
    b"LIBARCHIVE.xattr.user.note": (b"bm90ZQ", b"!"),
    b"LIBARCHIVE.xattr.com.apple.provenance": (b"AQAA",),
    b"SCHILY.dev": (b"1", b"x"),
    b"SCHILY.ino": (b"1", b"x"),
    b"SCHILY.nlink": (b"1", b"2", b"x"),
    b"SCHILY.devmajor": (b"1", b"x"),
    b"SCHILY.fflags": (b"nodump",),
    b"SCHILY.realsize": (b"1",),
    b"SCHILY.filetype": (b"directory",),
    b"hdrcharset": (b"BINARY", b"ISO-IR 10646 2000 UTF-8", b"x"),
    b"charset": (b"BINARY",),
    b"path": (b"", b"other"),
    b"linkpath": (b"", b"other"),
    b"size": (b"", b"0", b"1"),
    b"GNU.sparse.name": (b"other",),
    b"GNU.sparse.size": (b"1",),
    b"GNU.sparse.realsize": (b"1",),
    b"GNU.sparse.major": (b"1",),
    b"unknown": (b"1",),
    b"": (b"1",),
}
_TIME = tar.pax_record(b"mtime", b"1")
_ODD_TEXTS = (
    b"",
    b"\0",
    b"\n",
    _TIME + b"\0",
    _TIME + b"\n",
    _TIME * 2,
    _TIME[:-1],
    b"012 mtime=1\n",
    b"+12 mtime=1\n",
)


@dataclass(frozen=True)
class Entry:
    """One entry of a tar, which gives the tar's bytes with that entry written in another way."""

    archive: tar.Tar
    span: range

    @property
    def label(self):
        return self.archive.label(self.span[-1])

    @property
    def own(self):
        return self.archive.members[self.span[-1]]

    @property
    def extensions(self):
        return self.archive.members[self.span.start : self.span[-1]]

    def text_of(self, type):
        return b"".join(member.content for member in self.extensions if member.type == type)

    @property
    def records(self):
        return tar.pax_values(self.text_of(tar.PAX))

    @property
    def path(self):
        prefix = b"" if self.own.is_gnu else self.own.text("prefix")
        short = b"/".join(filter(None, [prefix, self.own.text("name")]))
        return self.records.get(b"path") or self.text_of(tar.LONG_NAME).rstrip(b"\0") or short

    @property
    def link(self):
        return self.records.get(b"linkpath") or self.text_of(tar.LONG_LINK).rstrip(b"\0") or self.own.text("link")

    def written_as(self, *members):
        return self.archive.spliced(self.span.start, self.span.stop, *members)

    def after(self, *members):
        return self.written_as(*members, *self.extensions, self.own)

    def with_record(self, key, value, own=None):
        """A record of that key is replaced, and the others stay as they are."""
        text = self.text_of(tar.PAX)
        if key in self.records:
            text = text.replace(tar.pax_record(key, self.records[key]), b"")
        others = [member for member in self.extensions if member.type != tar.PAX]
        return self.written_as(tar.pax_member(text + tar.pax_record(key, value)), *others, own or self.own)


def _entries(data):
    archive = tar.parse(data)
    return [Entry(archive, span) for span in archive.entries()]


def pax_records(data):
    for entry in _entries(data):
        for key, values in RECORDS.items():
            for value in values:
                yield Change(entry.label, f"PAX {key[:40].decode()}", shown(value), entry.with_record(key, value))
        true_size = b"%d" % entry.own.number("size")
        for value in (true_size, b"0" + true_size, b"+" + true_size, true_size + b" ", true_size + b".0"):
            yield Change(entry.label, "PAX size", shown(value), entry.with_record(b"size", value))
        emptied = entry.own.having(size=tar.octal("size", 0))
        yield Change(entry.label, "PAX size", "only there", entry.with_record(b"size", true_size, emptied))
        for key, value in entry.records.items():
            for other in (b"0" + value, b"+" + value, value + b"\0x", value + b"\n", value + b"/", value + b" "):
                yield Change(entry.label, f"PAX {key.decode()}", shown(other), entry.with_record(key, other))


def added_headers(data):
    entries = _entries(data)
    paths = [entry.path[:95] for entry in entries]
    odd_names = [b"", b".", b"/", b"new", b"new/", b"a\nb", b"\xff", b"x" * 100, b"pax_global_header"]
    odd_names += [*paths, *(path.ljust(95) for path in paths)]
    for entry in entries:
        headers = {
            "PAX": tar.pax_member(_TIME),
            "global": tar.pax_member(tar.pax_record(b"comment", b"0" * 40), tar.GLOBAL),
            "long-name": tar.long_member(tar.LONG_NAME, entry.path + b"\0"),
        }
        for kind, header in headers.items():
            yield Change(entry.label, f"added {kind} header", "once", entry.after(header))
            yield Change(entry.label, f"added {kind} header", "twice", entry.after(header, header))
            last = entry.written_as(*entry.extensions, header, entry.own)
            yield Change(entry.label, f"added {kind} header", "after the other extensions", last)
            orphan = entry.written_as(*entry.extensions, entry.own, header)
            yield Change(entry.label, f"added {kind} header", "after the entry", orphan)
            for name in odd_names:
                yield Change(
                    entry.label, f"added {kind} header's name", shown(name), entry.after(header.having(name=name))
                )
        for text in _ODD_TEXTS:
            yield Change(entry.label, "added PAX header's text", shown(text), entry.after(tar.pax_member(text)))
        yield Change(entry.label, "added PAX header", "type X", entry.after(tar.pax_member(_TIME, b"X")))
        for key in (b"mtime", b"uid", b"uname", b"path", b"linkpath", b"size", b"comment", b"SCHILY.xattr.user.note"):
            for value in (b"1", b"", _SMUGGLED):
                header = tar.pax_member(tar.pax_record(key, value), tar.GLOBAL)
                yield Change(entry.label, f"global {key.decode()}", shown(value), entry.after(header))


def moved_names(data):
    for entry in _entries(data):
        yield from _moved_path(entry)
        yield from _moved_link(entry)


def _moved_path(entry):
    path = entry.path
    kept = {key: value for key, value in entry.records.items() if key != b"path"}
    rest = [member for member in entry.extensions if member.type == tar.LONG_LINK]
    if kept:
        rest.append(tar.pax_member(b"".join(tar.pax_record(key, value) for key, value in kept.items())))
    own = entry.own if entry.own.is_gnu else entry.own.having(prefix=b"")

    for at in range(len(path)):
        prefix, name = path[:at], path[at + 1 :]
        if path[at:].startswith(b"/") and len(prefix) <= 155 and len(name) <= 100:
            split = own.having(magic=tar.POSIX_MAGIC, prefix=prefix, name=name)
            yield Change(entry.label, "name split into prefix", f"at {at}", entry.written_as(*rest, split))
    if len(path) <= 100:
        yield Change(entry.label, "name moved", "to the name field", entry.written_as(*rest, own.having(name=path)))

    for short in (path[:100], b"", b"other", b"other/"):
        for magic in (tar.POSIX_MAGIC, tar.GNU_MAGIC):
            stub = own.having(name=short, magic=magic)
            value = f"leaving {shown(short)} under {shown(magic)}"
            long_name = tar.long_member(tar.LONG_NAME, path + b"\0")
            yield Change(entry.label, "name moved to PAX", value, entry.with_record(b"path", path, stub))
            yield Change(entry.label, "name moved to a long name", value, entry.written_as(long_name, *rest, stub))

    prefixed = own.having(magic=tar.POSIX_MAGIC, prefix=b"other")
    yield Change(entry.label, "name moved to PAX", "leaving a prefix", entry.with_record(b"path", path, prefixed))
    for end in (b"", b"\0", b"\0\0", b"\0x", b"\0\nx", b"\n", bytes(600)):
        long_name = tar.long_member(tar.LONG_NAME, path + end)
        yield Change(entry.label, "long name's end", shown(end), entry.written_as(long_name, *rest, own))
        yield Change(entry.label, "long name and a prefix", shown(end), entry.written_as(long_name, *rest, prefixed))


def _moved_link(entry):
    rest = [member for member in entry.extensions if member.type != tar.LONG_LINK]
    long_link = tar.long_member(tar.LONG_LINK, entry.link + b"\0")
    for short in (entry.link[:100], b"", b"other"):
        stub = entry.own.having(link=short)
        value = f"leaving {shown(short)}"
        yield Change(entry.label, "link moved to PAX", value, entry.with_record(b"linkpath", entry.link, stub))
        yield Change(entry.label, "link moved to a long link", value, entry.written_as(long_link, *rest, stub))
