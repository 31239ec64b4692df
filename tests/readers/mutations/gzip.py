"""Changes to a gzip stream that leave what it holds alone."""

from dataclasses import replace

from readers.layouts import gzip
from readers.layouts.fields import Field
from readers.mutations.change import Change, byte_edits, shown, whole
from readers.mutations.streams import divisions

_TEXTS = (b"", b"other.tar", b"folder/other", b"\n", b"\xff", b"PK\3\4", *(b"x" * n for n in (511, 512, 1024, 70000)))
_EXTRAS = (b"", b"x", b"AB\0\0", b"AB\xff\xff", b"BC\2\0\x1b\0", b"PK\5\6" + bytes(18), bytes(600), bytes(65535))


def every_byte(data):
    members = gzip.parse(data)
    for index, member in enumerate(members):
        label = f"member {index}"
        fields = [("fixed", field) for field in gzip.FIXED.values()]
        fields += [(part, whole(part, getattr(member, part))) for part in ("extra", "name", "comment", "trailer")]
        for part, field in fields:
            for edit in byte_edits(getattr(member, part), field):
                mutant = gzip.swapped(members, index, replace(member, **{part: edit.data}))
                yield Change(label, field.name, edit.value, mutant)

        # The unused bits of the deflate stream are in its last byte.
        unrepaired = [Field("deflate's last byte", len(member.header + member.deflated) - 1, 1)]
        if member.has_crc:
            unrepaired.append(Field("header's CRC", len(member.header) - 2, 2))
        for field in unrepaired:
            for edit in byte_edits(bytes(member), field):
                yield Change(label, field.name, edit.value, gzip.swapped(members, index, edit.data))


def fields(data):
    members = gzip.parse(data)
    choices = {
        "name": [b"", *(text + b"\0" for text in _TEXTS)],
        "comment": [b"", *(text + b"\0" for text in _TEXTS)],
        "extra": [b"", *map(gzip.extra, _EXTRAS)],
    }
    for index, member in enumerate(members):
        for has_crc in (False, True):
            for part, values in choices.items():
                for value in values:
                    mutant = gzip.swapped(members, index, member.having(has_crc=has_crc, **{part: value}))
                    yield Change(f"member {index}", part + " with a CRC" * has_crc, shown(value), mutant)
        for level in (0, 1, 9):
            mutant = gzip.swapped(members, index, member.holding(member.content, level))
            yield Change(f"member {index}", "deflate's level", str(level), mutant)
        untrailed = gzip.swapped(members, index, replace(member, trailer=b""))
        yield Change(f"member {index}", "trailer", "left out", untrailed)


def members(data):
    parsed = gzip.parse(data)
    content = b"".join(member.content for member in parsed)
    return divisions(data, content, lambda piece: bytes(parsed[0].holding(piece)))
