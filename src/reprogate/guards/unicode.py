"""What readers make of a name that is not ASCII."""

# libarchive composes across marks of this class, which Unicode does not.
_OVERLOOKED_CLASS = 228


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
