"""Go through a tar from its first byte to its last, and account for all that is not content."""

from collections.abc import Iterator
from itertools import chain, islice

from reprogate.archive.content import read_part
from reprogate.archive.cursor import ZEROS
from reprogate.archive.model import FOLDER, HARD_LINK, SYMLINK, Archive, Entry, Fact, TarTraits, fingerprint
from reprogate.archive.tar import header
from reprogate.archive.tar.extensions import parse_records
from reprogate.archive.tar.header import BLOCK, GLOBAL, POSIX, number
from reprogate.guards import installers
from reprogate.guards.facts import HeaderFacts, bounded, irregular
from reprogate.guards.links import target_facts
from reprogate.guards.other_formats import tar_start_facts
from reprogate.guards.permissions import is_ordinary
from reprogate.guards.tar.extended import (
    Extension,
    extension_facts,
    is_pythons_exact_time,
    is_pythons_header,
    read_headers,
)
from reprogate.guards.tar.fields import LINK, NAME, PLAINEST, Field, spelling_of
from reprogate.guards.tar.names import is_usual_header_name
from reprogate.guards.tar.privileges import DEVICES, privilege_facts
from reprogate.guards.tar.records import ATTRIBUTES, global_record_facts

# The end, and the rest of a record of 1 MiB. npm gives up on a file that expands too far.
_MOST_ZEROS = 2 * BLOCK + (1 << 20)


def tar_facts(archive: Archive, readable: frozenset[str]) -> HeaderFacts:
    """`readable` are the extensions that its installer reads."""
    stream, entries = archive.stream, archive.entries
    of_archive = [*tar_start_facts(stream), *_end_facts(archive)]
    of_entries = {}
    # The names of devices, and of entries with attributes.
    special: set[bytes] = set()
    # The reader lets nothing but a global header stand before the first entry.
    first_place = entries[0].place if entries else archive.end
    if first_place > 0:
        block = read_part(stream, 0, BLOCK)
        of_archive += _global_facts(Extension(block, read_part(stream, BLOCK, number(block[header.SIZE]))), readable)
    ends = chain((entry.place for entry in islice(entries, 1, None)), [archive.end] if entries else [])
    is_usual = {traits: _is_usual(traits, readable) for traits in set(archive.tar_traits)}
    for entry, traits, end in zip(entries, archive.tar_traits, ends, strict=True):
        if is_usual[traits] and entry.name not in special:
            continue
        extensions, plain = read_headers(stream, entry.place)
        facts = _header_facts(extensions, plain, entry, readable)
        if entry.kind == SYMLINK:
            facts += target_facts(entry)
        # Some readers apply a hard link's mode and owner to its target.
        is_linked = entry.kind == HARD_LINK and entry.link in special
        if is_linked or entry.kind in DEVICES or any(fact.what == ATTRIBUTES for fact in facts):
            special.add(entry.name)
        if entry.name in special or not is_ordinary(entry.mode):
            facts += privilege_facts(entry, extensions, plain, entry.name in special)
        length = -_stored_size(entry, plain) % BLOCK
        padding = read_part(stream, end - length, length)
        if not ZEROS.startswith(padding):
            facts.append(Fact("bytes in the padding after its content", fingerprint(padding.rstrip(b"\0"))))
        if facts:
            of_entries[entry.place] = bounded(sorted(set(facts)))
    return HeaderFacts(of_archive, of_entries)


def _is_usual(traits: TarTraits | None, readable: frozenset[str]) -> bool:
    """Whether the long way would find nothing in an entry that has these traits."""
    if not traits or spelling_of(traits.plain) != PLAINEST or not is_ordinary(number(traits.plain[header.MODE])):
        return False
    if not traits.pax:
        return True
    return installers.PAX in readable and is_pythons_header(traits.pax) and traits.plain[header.MAGIC] == POSIX


def _stored_size(entry: Entry, plain: bytes) -> int:
    """A sparse file stores less than its size. The plain header is wrong only for sizes that it cannot hold."""
    size = number(plain[header.SIZE])
    return entry.size if entry.size > header.LARGEST_OCTAL and size in (0, header.LARGEST_OCTAL) else size


def _header_facts(extensions: list[Extension], plain: bytes, entry: Entry, readable: frozenset[str]) -> list[Fact]:
    spelling = spelling_of(plain)
    is_untyped_folder = entry.kind == FOLDER and plain[header.KIND] != FOLDER
    is_false_folder = entry.name.endswith(b"/") and entry.kind != FOLDER
    if not (spelling.unusual or spelling.extensions or is_untyped_folder or is_false_folder):  # noqa: SIM102
        # Folders end here, and the entries of an sdist. The rest of this function would find nothing in them.
        if not extensions or (installers.PAX in readable and is_pythons_exact_time(extensions, plain)):
            return []

    facts = [
        _unusual(field, plain) for field in spelling.unusual if not (extensions and _is_cut_by_go(field, plain, entry))
    ]
    used = set(spelling.extensions) | ({installers.UNTYPED_FOLDER} if is_untyped_folder else set())
    for extension in extensions:
        spelling = spelling_of(extension.block)
        used |= spelling.extensions
        for field in spelling.unusual:
            if _is_copied_link(field, extension, entry):
                used.add(installers.COPIED_LINK)
            else:
                facts.append(_unusual(field, extension.block))
    if is_false_folder:
        facts.append(irregular("name that ends in a slash", "on an entry that is no folder"))
    if extensions:
        facts += extension_facts(extensions, plain, entry, used)
    facts += (irregular("tar extension that its installer lacks", name) for name in used - readable)
    return facts


def _unusual(field: Field, block: bytes) -> Fact:
    whose = "an extended" if block[header.KIND] in header.EXTENSIONS else "the"
    return irregular(f"unusual {field.name} field in {whose} tar header", block[field.place].rstrip(b"\0"))


def _is_cut_by_go(field: Field, plain: bytes, entry: Entry) -> bool:
    """Where Go cuts a long name among slashes, it turns the first into a NUL and leaves the others."""
    if field not in (NAME, LINK):
        return False
    kept, _, after = plain[field.place].partition(b"\0")
    real = entry.name if field is NAME else entry.link
    # Only where an extended header replaces the field.
    is_replaced = real.startswith(kept + b"/") or not real.isascii()
    return (
        bool(kept)
        and is_replaced
        and not plain[header.PREFIX.start]
        and not after.strip(b"/")
        and len(real) > header.NAME.stop
    )


def _is_copied_link(field: Field, extension: Extension, entry: Entry) -> bool:
    """libarchive repeats the start of a link's target in the header of its GNU long name."""
    link = extension.block[header.LINK]
    return field is LINK and extension.kind != header.PAX and link == entry.link[: len(link)].ljust(len(link), b"\0")


def _global_facts(extension: Extension, readable: frozenset[str]) -> Iterator[Fact]:
    block, spelling = extension.block, spelling_of(extension.block)
    name = header.name_of(block)
    yield from (_unusual(field, block) for field in spelling.unusual)
    yield from global_record_facts(parse_records(extension.data))
    if block[header.MAGIC] != POSIX:
        yield irregular("unusual magic of the global PAX header", block[header.MAGIC])
    if not is_usual_header_name(name, GLOBAL, b""):
        yield irregular("extended tar header that is named like a file", name)
    for lacking in spelling.extensions - readable:
        yield irregular("tar extension that its installer lacks", f"{lacking} {fingerprint(name)}")


def _end_facts(archive: Archive) -> Iterator[Fact]:
    """Two blocks of zeros end a tar. Readers accept one or none, but not a part of one."""
    left = archive.stream.length - archive.end
    if (left < 2 * BLOCK and left % BLOCK) or left > _MOST_ZEROS:
        yield irregular("unusual end of the tar", f"{left:,} zeros")
