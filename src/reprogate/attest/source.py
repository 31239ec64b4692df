"""The statement that a source archive holds a commit's files."""

from typing import Any

from reprogate.attest.equivalence import stabilized_descriptor
from reprogate.attest.statement import SOURCE, Author, Json, descriptor, dig, items, statement
from reprogate.base.errors import ClaimError, ReprogateError
from reprogate.compare.result import EQUIVALENT, Comparison, SourceProof
from reprogate.stabilize.selection import Selection


def source_statement(result: Comparison, author: Author) -> Json:
    proof, archive = result.source, result.published
    if not (proof and result.meets(EQUIVALENT) and archive.digests):
        raise ReprogateError(f"{archive.name} does not match, so nothing can be stated of it.")
    candidate = f"git+{proof.repository}" + (f"@{proof.ref}" if proof.ref else "")
    optional = {
        "ref": proof.ref,
        "subdirectory": proof.subdirectory,
        "root": proof.root,
        "omitted": proof.omitted,
        "submodulesLeftOut": proof.submodules_left_out,
        "unchecked": [{"name": name, "digest": {"sha256": digest}} for name, digest in proof.generated.items()],
        "followedSymlinks": [{"name": name, "target": target} for name, target in proof.followed_symlinks.items()],
        "stabilizers": result.selection.record() if result.selection != Selection() else None,
    }
    parameters = {"candidate": candidate, "target": archive.location, "repository": proof.repository}
    return statement(
        author,
        SOURCE,
        descriptor(archive.name, archive.digests),
        parameters | {key: value for key, value in optional.items() if value},
        [
            {"name": candidate, "uri": candidate, "digest": {"gitCommit": proof.commit, "gitTree": proof.tree}},
            descriptor(archive.location, archive.digests),
        ],
        [stabilized_descriptor(result)],
    )


def recorded_proof(parameters: Any, candidate: Any) -> SourceProof:
    commit, tree = dig(candidate, "digest", "gitCommit"), dig(candidate, "digest", "gitTree")
    if not isinstance(commit, str) or not isinstance(tree, str):
        raise ClaimError("The statement names no commit and tree.")
    repository, ref, subdirectory, root = (
        str(dig(parameters, key) or "") for key in ("repository", "ref", "subdirectory", "root")
    )
    return SourceProof(
        repository,
        ref,
        commit,
        tree,
        subdirectory,
        root,
        omitted=list(map(str, items(parameters, "omitted"))),
        submodules_left_out=list(map(str, items(parameters, "submodulesLeftOut"))),
        generated={
            str(dig(item, "name")): str(dig(item, "digest", "sha256")) for item in items(parameters, "unchecked")
        },
        followed_symlinks={
            str(dig(item, "name")): str(dig(item, "target")) for item in items(parameters, "followedSymlinks")
        },
    )
