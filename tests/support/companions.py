"""Files that accompany artifacts. They have the right form, and vouch for nothing."""

import base64
import json

from support.command import tool

CHECKSUMS = b"0" * 64 + b"  widget.zip\n"
SIGNATURE = b"untrusted comment: verify with key.pub\n" + base64.b64encode(b"Ed" + bytes(range(72))) + b"\n"
ATTESTATION = json.dumps({"payload": "e30=", "payloadType": "application/vnd.in-toto+json", "signatures": []}).encode()


def certificate(folder):
    options = "-newkey", "ed25519", "-nodes", "-subj", "/CN=Widget", "-keyout", folder / "certificate.key"
    return tool("openssl", "req", "-x509", *options)
