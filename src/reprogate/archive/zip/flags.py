"""The flags in a zip entry's headers."""

ENCRYPTED, LZMA_END_MARK, LEVEL, DESCRIPTOR, PATCHED, UTF8 = 0x2041, 0x2, 0x6, 0x8, 0x20, 0x800
