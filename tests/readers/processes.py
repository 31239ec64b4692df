"""Running other programs: in a temporary folder, with limits on time and on the size of what they write."""

import contextlib
import os
import resource
import select
import signal
import subprocess
import tempfile

SECONDS = 30
_FILE_SIZE = 64 << 20


class Failed(Exception):
    """A reader could not read an archive."""


def _start(command, folder, home, **streams):
    env = {"PATH": os.environ["PATH"], "HOME": str(home), "TMPDIR": str(home), "LC_ALL": "C.UTF-8", "TZ": "UTC"}
    # With a session of its own it has no terminal to ask for a password, and can be ended with its children.
    process = subprocess.Popen(command, cwd=folder, env=env, umask=0o022, start_new_session=True, **streams)
    with contextlib.suppress(ProcessLookupError):
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (_FILE_SIZE, _FILE_SIZE))
    return process


def _end(process):
    with contextlib.suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.communicate()


def run(command, folder, home, input=b""):
    """What the command prints."""
    process = _start(command, folder, home, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    try:
        output, errors = process.communicate(input, SECONDS)
    except subprocess.TimeoutExpired:
        _end(process)
        raise Failed("it ran out of time") from None
    if process.returncode:
        raise Failed(f"exit {process.returncode}: {(errors or output).decode(errors='replace')}")
    return output


class Worker:
    """A program that stays, since it is slow to start.

    It reads a line of three fields between tabs: a reader's name, an archive and an empty folder. It answers with a
    line that is `ok`, or else says what went wrong.
    """

    def __init__(self, command, home):
        self._command = command
        self._home = home
        self._process = None
        self._errors = tempfile.TemporaryFile(dir=home)  # noqa: SIM115 (closed in close)

    def ask(self, *fields):
        if self._process and self._process.poll() is not None:
            self._stop()
        if not self._process:
            streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": self._errors}
            self._process = _start(self._command, self._home, self._home, bufsize=0, **streams)
        self._errors.seek(0)
        self._errors.truncate()
        self._process.stdin.write("\t".join(map(str, fields)).encode() + b"\n")
        answer = self._answer()
        if answer != "ok":
            raise Failed(answer)

    def _answer(self):
        answer = b""
        while not answer.endswith(b"\n"):
            if not select.select([self._process.stdout], [], [], SECONDS)[0]:
                self._stop()
                return "it ran out of time"
            more = self._process.stdout.read(4096)
            if not more:
                self._stop()
                self._errors.seek(0)
                return f"it died: {self._errors.read().decode(errors='replace')}"
            answer += more
        return answer.decode(errors="replace").strip()

    def _stop(self):
        if self._process:
            _end(self._process)
            self._process = None

    def close(self):
        self._stop()
        self._errors.close()
