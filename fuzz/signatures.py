"""Targets for the readers of signatures."""

import struct
import tempfile
from contextlib import suppress
from pathlib import Path

from targets import LIMITS, saved

from reprogate.compare.result import EQUIVALENT
from reprogate.compare.verdict import CompareOptions, compare
from reprogate.explain.explainer import explain
from reprogate.guards.signatures import cms
from reprogate.guards.signatures.apk_file import check_signature_file
from reprogate.guards.signatures.fields import Unusual
from reprogate.stabilize.selection import select
from support import signed
from support.archives import make_zip
from support.command import tool, write

OPTIONS = CompareOptions(select(["signatures"]), LIMITS, every_digest=False)
# The largest signature, and the padding beside it.
_MOST_ERASED = 300 << 10


def _against(name, unsigned, data):
    """What passes must hold the unsigned file's code."""
    result = compare(saved("unsigned", name, unsigned), saved("input", name, data), OPTIONS, explain=explain)
    if result.verdict == EQUIVALENT:
        assert signed.CODE in data and len(data) < len(unsigned) + _MOST_ERASED


def _signed_data(data):
    with suppress(Unusual):
        cms.check_signed_data(data, cms.is_detached)


def _signature_file(data):
    with suppress(Unusual):
        check_signature_file(*data.partition(b"----")[::2])


def _signed_pes():
    """With a timestamp, and a second signature nested in the first."""
    script = """
        openssl req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=A -keyout key -out cert \\
          -addext extendedKeyUsage=critical,timeStamping
        osslsigncode sign -certs cert -key key -in 0.exe -out 1.exe
        osslsigncode sign -certs cert -key key -TSA-certs cert -TSA-key key -nest -in 1.exe -out 2.exe
    """
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder, "0.exe"), signed.make_pe())
        tool("bash", "-ec", script, cwd=folder)
        return [path.read_bytes() for path in sorted(Path(folder).glob("*.exe"))]


def _apk(middle):
    return make_zip({"a": b""}, middle=middle, comment=signed.CODE)


def _in_block(data):
    length = struct.pack("<Q", len(data) + 24)
    return _apk(length + data + length + b"APK Sig Block 42")


def _machos():
    thin = signed.codesigned(signed.make_macho(), {5: signed.blob(0xFADE7171, b"<plist/>")})
    return [signed.make_macho(), signed.codesigned(signed.make_macho()), thin, signed.universal(thin, alignment=8)]


TARGETS = {
    "authenticode": lambda data: _against("a.exe", signed.make_pe(), data),
    "macho-signature": lambda data: _against("a", signed.make_macho(), data),
    "rpm-signature": lambda data: _against("a.rpm", signed.make_rpm(payload=signed.CODE), data),
    "apk-signature": lambda data: _against("a.apk", _apk(b""), _in_block(data)),
    "apk-file": _signature_file,
    "signed-data": _signed_data,
}
SEEDS = {
    "authenticode": _signed_pes,
    "macho-signature": _machos,
    "rpm-signature": lambda: [signed.make_rpm({268: signed.openpgp_signature()}, signed.CODE)],
    "apk-signature": lambda: [signed.signing_block({0x7109871A: signed.apk_signer(), 0x42726577: bytes(9)})[8:-24]],
    "apk-file": lambda: [b"Created-By: a\n\nName: a\nSHA1-Digest: AA==\n\n----Created-By: a\r\n\r\nName: a\r\n\r\n"],
    "signed-data": lambda: [signed.signed_data(b"a"), signed.signed_data(b"a", detached=False, spare="Other")],
}
