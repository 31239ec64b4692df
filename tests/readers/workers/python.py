"""Python's readers, and pip's own code for unpacking an sdist and installing a wheel."""

import sys
import tarfile
import zipfile

from pip._internal.models.scheme import SCHEME_KEYS, Scheme
from pip._internal.operations.install.wheel import install_wheel
from pip._internal.utils.unpacking import unpack_file

if sys.version_info >= (3, 14):
    zstd_tarfile = tarfile
else:
    from backports.zstd import tarfile as zstd_tarfile


def within_the_folder(member, folder):
    """The standard filter also clears setuid, which is to be compared."""
    if member.islnk():
        tarfile.data_filter(member, folder)
    return tarfile.tar_filter(member, folder).replace(mode=member.mode)


def read_tar(archive, folder):
    with (zstd_tarfile if archive.endswith(".zst") else tarfile).open(archive) as opened:
        opened.extractall(folder, filter=within_the_folder)


def read_tar_from_a_pipe(archive, folder):
    with tarfile.open(archive, "r|*") as opened:
        opened.extractall(folder, filter=within_the_folder)


def read_zip(archive, folder):
    with zipfile.ZipFile(archive) as opened:
        opened.extractall(folder)


def read_wheel(archive, folder):
    scheme = Scheme(**dict.fromkeys(SCHEME_KEYS, folder))
    install_wheel("widget", archive, scheme, "widget", pycompile=False, warn_script_location=False)


READERS = {
    "tarfile": read_tar,
    "tarfile pipe": read_tar_from_a_pipe,
    "zipfile": read_zip,
    "pip sdist": unpack_file,
    "pip wheel": read_wheel,
}

for line in sys.stdin:
    reader, archive, folder = line.rstrip("\n").split("\t")
    try:
        READERS[reader](archive, folder)
    except Exception as error:
        print(ascii(error), flush=True)
    else:
        print("ok", flush=True)
