"""The floor for one core: inflate each archive once with zlib-ng and hash that. No entry is parsed or checked."""

import hashlib
import sys

from zlib_ng import gzip_ng, zlib_ng

for name in sys.argv[1:]:
    if name.endswith("gz"):
        hashlib.file_digest(gzip_ng.open(name), "sha256")
        continue
    import zipfile

    state = hashlib.sha256()
    with zipfile.ZipFile(name) as archive:
        for info in archive.infolist():
            archive.fp.seek(info.header_offset + 26)
            lengths = archive.fp.read(4)
            archive.fp.seek(int.from_bytes(lengths[:2], "little") + int.from_bytes(lengths[2:], "little"), 1)
            data = archive.fp.read(info.compress_size)
            state.update(zlib_ng.decompress(data, -15, info.file_size + 1) if info.compress_type else data)
