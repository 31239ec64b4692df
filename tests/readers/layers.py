"""Ways into a file. Each layer can take its content out, and put other content back with the checksums repaired."""

import hashlib
from dataclasses import dataclass

from readers.layouts import ar, gzip, pkzip, tar


class Gzip:
    """What a gzip stream of one member holds."""

    def get(self, data):
        (member,) = gzip.parse(data)
        return member.content

    def put(self, data, content):
        (member,) = gzip.parse(data)
        return bytes(member.holding(content))


@dataclass
class ArMember:
    name: str

    def _index(self, members):
        return [member.name for member in members].index(self.name)

    def get(self, data):
        members = ar.parse(data)
        return members[self._index(members)].content

    def put(self, data, content):
        members = ar.parse(data)
        index = self._index(members)
        return ar.swapped(members, index, members[index].holding(content))


@dataclass
class TarMember:
    name: str

    def _index(self, archive):
        return [member.text("name").decode() for member in archive.members].index(self.name)

    def get(self, data):
        archive = tar.parse(data)
        return archive.members[self._index(archive)].content

    def put(self, data, content):
        archive = tar.parse(data)
        index = self._index(archive)
        return archive.swapped(index, archive.members[index].holding(content))


class GemMember(TarMember):
    """A member whose digests are listed in the gem."""

    def put(self, data, content):
        checksums = Part("checksums", "yaml", (TarMember("checksums.yaml.gz"), Gzip()))
        text = checksums.get(data)
        for algorithm in (hashlib.sha256, hashlib.sha512):
            old, new = algorithm(self.get(data)), algorithm(content)
            text = text.replace(old.hexdigest().encode(), new.hexdigest().encode())
        return checksums.put(super().put(data, content), text)


@dataclass
class ZipEntry:
    name: str

    def _index(self, archive):
        return [entry.name for entry in archive.entries].index(self.name)

    def get(self, data):
        archive = pkzip.parse(data)
        return archive.entries[self._index(archive)].content

    def put(self, data, content):
        archive = pkzip.parse(data)
        index = self._index(archive)
        return archive.swapped(index, archive.entries[index].holding(content))


@dataclass(frozen=True)
class Part:
    """Bytes of one format that are to be mutated, and the layers around them, outermost first."""

    name: str
    format: str
    layers: tuple = ()

    def get(self, data):
        for layer in self.layers:
            data = layer.get(data)
        return data

    def put(self, data, content):
        return _put(self.layers, data, content)


def _put(layers, data, content):
    if not layers:
        return content
    outer, *inner = layers
    return outer.put(data, _put(inner, outer.get(data), content))
