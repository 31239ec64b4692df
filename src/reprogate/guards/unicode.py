"""What readers make of a name that is not ASCII."""

DOS_TEXT = "name that unzip takes for DOS text"
# libarchive composes across marks of this class, which Unicode does not.
_OVERLOOKED_CLASS = 228
# What unzip writes for the characters of code page 850 that Latin-1 lacks. It drops the last of Latin-1.
_BY_UNZIP = {"¦": "░▒▓│┤╣║╠█■", "+": "╗╝┐└├┼╚╔╬┘┌", "-": "┴┬─╩╦═", "i": "ı", "_": "▄", "¯": "▀", "=": "‗", "": "ÿ"}  # noqa: RUF001


def is_utf8(name: bytes) -> bool:
    try:
        name.decode()
    except UnicodeDecodeError:
        return False
    return True


def is_composed(name: bytes) -> bool:
    """Whether libarchive, told that it is UTF-8, leaves it as it is."""
    import unicodedata

    text = name.decode(errors="replace")
    is_normal = unicodedata.normalize("NFC", text).encode() == name
    return is_normal and _OVERLOOKED_CLASS not in map(unicodedata.combining, text)


def as_dos_text(name: bytes) -> bytes:
    """The name that unzip writes if it takes this one for DOS text."""
    stand_ins = {ord(old): new for new, olds in _BY_UNZIP.items() for old in olds}
    return name.decode("cp850").translate(stand_ins).encode("cp1252")
