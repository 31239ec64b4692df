"""Compare a source archive with a commit."""

import os
from collections.abc import Callable
from itertools import starmap
from pathlib import Path
from typing import NamedTuple

from reprogate.archive.content import Scratch
from reprogate.archive.errors import ArchiveError
from reprogate.archive.limits import Budget, Limits
from reprogate.archive.model import FOLDER, Archive, Entry
from reprogate.archive.names import Names
from reprogate.archive.read import read_archive
from reprogate.base.errors import ReprogateError
from reprogate.base.text import printable
from reprogate.compare import trees
from reprogate.compare.evidence import Explainer, unexplained
from reprogate.compare.result import DIFFERENT, EQUIVALENT, ERROR, Comparison, Side, SourceProof
from reprogate.compare.sides import Loaded, Sides
from reprogate.compare.verdict import CompareOptions, add_explanation, conclude, digests_of
from reprogate.guards.guard import stabilize_and_guard
from reprogate.guards.installers import marked_for
from reprogate.guards.order.constraints import content_and_facts
from reprogate.source.commit import Listing
from reprogate.source.diagnosis import Diagnosis
from reprogate.source.export import is_export_of
from reprogate.source.git import Repository
from reprogate.source.packer_files import packer_files
from reprogate.source.symlinks import follow_links, replaced_links
from reprogate.source.wording import followed_link, passing_advice
from reprogate.stabilize.engine import stabilize
from reprogate.stabilize.followed_symlinks import FOLLOWED_SYMLINKS
from reprogate.stabilize.form import stabilized_digests
from reprogate.stabilize.selection import Selection


class SourceRequest(NamedTuple):
    git: Path
    ref: str
    # The repository's address. By default that of its origin.
    url: str | None = None
    subdirectory: str = ""
    allow_omitted: bool = False
    allow_generated: bool = False


class _Attempt(NamedTuple):
    result: Comparison
    has_replaced_links: bool


def prove_source(
    archive: Path, twin: Side, request: SourceRequest, options: CompareOptions, *, explain: Explainer = unexplained
) -> Comparison:
    """Errors are in the result."""
    result, has_replaced_links = _attempt(archive, twin, request, options, explain)
    if result.verdict == DIFFERENT and has_replaced_links and FOLLOWED_SYMLINKS.name not in options.selection.enabled:

        def trial(names: list[str]) -> Comparison:
            selection = options.selection.plus(Selection(frozenset(names)))
            return _attempt(archive, twin, request, options._replace(selection=selection), explain).result

        _explain_links(result, trial)
    return result


def _explain_links(result: Comparison, trial: Callable[[list[str]], Comparison]) -> None:
    """Name each followed link once, and then what differs even when it is followed. The verdict stays."""
    names = [FOLLOWED_SYMLINKS.name]
    followed = trial(names)
    if followed.error:
        result.notes.append(f"With {FOLLOWED_SYMLINKS.name} enabled: {followed.error.message}")
    if followed.error or not (followed.source and followed.source.followed_symlinks):
        return
    links = starmap(followed_link, followed.source.followed_symlinks.items())
    result.differences = [*followed.differences, *links]
    if followed.verdict == DIFFERENT and not followed.passes_with:
        result.advice = followed.advice
        return
    names += followed.passes_with
    passes = (trial(names) if followed.passes_with else followed).verdict == EQUIVALENT
    result.passes_with, result.advice = (names, [passing_advice(names)]) if passes else ([], [])


def _attempt(
    archive: Path, twin: Side, request: SourceRequest, options: CompareOptions, explain: Explainer
) -> _Attempt:
    result, has_replaced_links = Comparison(Side(twin.name, f"git {request.ref}"), twin), False
    options = options._replace(selection=trees.applicable(options.selection))
    result.selection = options.selection
    try:
        with Scratch(archive, options.limits) as scratch, Repository(request.git, options.limits) as repository:
            has_replaced_links = _prove(result, scratch, repository, request, options, explain)
    except ArchiveError as error:
        result.verdict, result.error = ERROR, error.within(twin.name)
    except ReprogateError as error:
        result.verdict, result.error = ERROR, error
    return _Attempt(result, has_replaced_links)


def _prove(
    result: Comparison,
    scratch: Scratch,
    repository: Repository,
    request: SourceRequest,
    options: CompareOptions,
    explain: Explainer,
) -> bool:
    """Gives whether the archive has something else in place of a symlink that was not followed."""
    name = result.published.name
    commit, ref = repository.resolve(request.ref)
    result.rebuilt = Side(name, f"git {ref} ({commit})" if ref else f"git {commit}")
    result.set_digests(None, digests_of(scratch, options))
    archive = read_archive(scratch.whole, name, scratch)
    result.set_stabilized(
        None, stabilized_digests(stabilize(archive, name, options.selection, scratch), options.every_digest)
    )

    scratch.budget = Budget(options.limits)
    subdirectory = "/".join(part for part in request.subdirectory.split("/") if part not in ("", "."))
    listing = Listing(repository, commit, os.fsencode(subdirectory), scratch)
    stored = trees.as_stored(archive, name, scratch, listing.files)
    entries = trees.entries_of(archive)
    root = _root_of(entries, listing)
    listing.open_submodules({entry.name[len(root) :] for entry in entries if entry.kind != FOLDER})
    below_root = [entry._replace(name=entry.name[len(root) :]) for entry in entries if entry.name.startswith(root)]
    followed = follow_links(listing, below_root) if FOLLOWED_SYMLINKS.name in options.selection.enabled else {}
    tree = trees.as_tree(stored, root, commit, listing.files, listing.folders)

    url = request.url or repository.origin() or repository.work_tree.as_uri()
    left_out = [printable(path) for path, link in listing.submodules.items() if not link.is_ignored]
    links = {printable(name): printable(target or b".") for name, target in followed.items()}
    proof = result.source = SourceProof(
        url, ref, commit, repository.tree_of(commit), subdirectory, printable(root), [], left_out, {}, links
    )
    ours, theirs = _reconciled(listing, list(tree.entries), repository, request, proof, options.limits)
    if proof.omitted and not root:
        _refuse_subfolder_as_package(entries)
    pair = Archive(trees.TREE, ours), tree._replace(entries=theirs)
    rebuilt, published = (Loaded(stabilize_and_guard(one, "", options.selection, scratch), scratch) for one in pair)
    evidence = conclude(result, Sides(rebuilt, published, "", options.selection))
    if followed:
        result.applied.add(FOLLOWED_SYMLINKS.name)
    if result.verdict == DIFFERENT:
        diagnosis = Diagnosis(repository, listing, list(tree.entries), proof, scratch)
        add_explanation(result, diagnosis.explanation(evidence, explain))
    else:
        add_explanation(result, explain(evidence))
    result.notes += proof.caveats()
    if result.verdict != DIFFERENT and all(printable(e.name) in proof.generated for e in published.package.entries):
        raise ReprogateError("No file of the archive was compared with the commit.", "Check the ref, and the rules.")
    return bool(replaced_links(listing, below_root))


def _root_of(entries: list[Entry], listing: Listing) -> bytes:
    """The folder below which the archive has the most of the commit's names."""
    files = trees.without_apple_doubles(entries)
    return max(trees.roots(files), key=lambda root: (trees.overlap(files, root, listing.files), root.count(b"/") == 1))


def _refuse_subfolder_as_package(entries: list[Entry]) -> None:
    """Installers drop an archive's only top folder, and would take some test fixture for the project."""
    _, *folders = trees.roots(entries)
    if folders and marked_for(entry.name for entry in entries):
        folder = printable(folders[0].rstrip(b"/"))
        raise ReprogateError(
            f"The archive holds only the commit's folder {folder}, which installers would take for the project.",
            f"If that is what it stands for, give --source-subdir {folder}.",
        )


def _reconciled(
    listing: Listing,
    entries: list[Entry],
    repository: Repository,
    request: SourceRequest,
    proof: SourceProof,
    limits: Limits,
) -> tuple[list[Entry], list[Entry]]:
    """The two lists that must now be equal: what the attributes and the options excuse is taken out of them."""
    present = {entry.name: entry for entry in entries}
    committed = {}
    omitted = set()
    for path, file in listing.files.items():
        theirs = present.get(path)
        if theirs is None and (file.is_ignored or request.allow_omitted):
            omitted |= set() if file.is_ignored else {path}
            continue
        ours = committed[path] = listing.entry(path)
        differs = theirs and theirs.sha256 != ours.sha256
        if theirs and differs and is_export_of(theirs, ours, file, repository, limits.max_metadata):
            committed[path] = ours._replace(size=theirs.size, sha256=theirs.sha256, content=theirs.content)
    proof.omitted.extend(_collapsed(omitted, set(present)))

    # Of identical duplicates the last stays, since that is the one that wins.
    kept = list({(entry.name, content_and_facts(entry)): entry for entry in reversed(entries)}.values())[::-1]
    if request.allow_generated:
        for entry in packer_files(present.values(), committed, listing, limits):
            proof.generated[printable(entry.name)] = entry.sha256.hex()
            committed[entry.name] = entry
    return list(committed.values()), kept


def _collapsed(omitted: set[bytes], present: set[bytes]) -> list[str]:
    """A folder that is left out whole is named once, which keeps the statement small."""
    return sorted(set(map(printable, map(Names(present).top_unfilled, omitted))))
