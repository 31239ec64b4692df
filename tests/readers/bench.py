"""A temporary folder, and the workers that write in it."""

import os
import shutil
import tempfile
from pathlib import Path

from readers import programs
from readers.processes import Worker
from support.command import write


def _memory():
    """/dev/shm, if it can hold the attributes that bsdtar restores."""
    try:
        with tempfile.NamedTemporaryFile(dir="/dev/shm") as file:
            os.setxattr(file.name, "user.note", b"note")
    except OSError:
        return None
    return "/dev/shm"


class Bench:
    def __init__(self):
        self._files = tempfile.TemporaryDirectory(prefix="readers-", dir=_memory())
        # Programs are built here, since /dev/shm may forbid running them.
        self._built = tempfile.TemporaryDirectory(prefix="readers-")
        self._workers = {}
        self.root = Path(self._files.name)
        self.home = self.root / "home"
        self.home.mkdir()

    def __enter__(self):
        return self

    def __exit__(self, *error):
        for worker in self._workers.values():
            worker.close()
        self._files.cleanup()
        self._built.cleanup()

    def worker(self, command):
        if command not in self._workers:
            self._workers[command] = Worker(command(Path(self._built.name)), self.home)
        return self._workers[command]

    def put(self, name, data):
        return write(self.root / name, data)

    def read(self, reader, archive):
        """The tree that the reader of this name makes of an archive. Raises `Failed`."""
        folder = self.root / "out"
        folder.mkdir()
        try:
            return programs.BY_NAME[reader].read(self, archive, folder)
        finally:
            _remove(folder)


def _remove(folder):
    try:
        shutil.rmtree(folder)
    except PermissionError:
        _unlock(folder)
        shutil.rmtree(folder)


def _unlock(folder):
    folder.chmod(0o700)
    for path in folder.iterdir():
        if path.is_dir() and not path.is_symlink():
            _unlock(path)
