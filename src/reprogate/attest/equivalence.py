"""The statement that a published file and a rebuilt one stabilize to the same bytes."""

from typing import Any

from reprogate.archive.formats import promise_of
from reprogate.attest.statement import EQUIVALENCE, Author, Json, descriptor, statement
from reprogate.base.errors import ReprogateError
from reprogate.compare.result import EQUIVALENT, Comparison
from reprogate.compare.verdict import format_name
from reprogate.stabilize import form
from reprogate.stabilize.selection import Selection

# The form of two identical files that cannot be read: their own bytes.
UNREAD = "bytes"


def equivalence_statement(result: Comparison, author: Author) -> Json:
    rebuilt, published = result.rebuilt, result.published
    if not (result.meets(EQUIVALENT) and rebuilt.digests and published.digests):
        raise ReprogateError(f"{rebuilt.name} does not match, so nothing can be stated of it.")
    candidate = f"rebuild/{published.name}"
    parameters: Json = {"candidate": candidate, "target": published.location}
    if result.selection != Selection():
        parameters["stabilizers"] = result.selection.record()
    return statement(
        author,
        EQUIVALENCE,
        descriptor(published.name, published.digests),
        parameters,
        [descriptor(candidate, rebuilt.digests), descriptor(published.location, published.digests)],
        [stabilized_descriptor(result)],
    )


def stabilized_descriptor(result: Comparison) -> Json:
    published = result.published
    notes = {"stabilizedForm": form.VERSION if published.stabilized else UNREAD}
    read_as = format_name(result.rebuilt.name, published.name)
    if promise_of(read_as) != promise_of(published.name):
        notes["readAs"] = read_as
    digests = published.stabilized or published.digests
    assert digests
    return descriptor(f"stabilized/{published.name}", digests, **notes)


def recorded_selection(record: Any) -> Selection:
    """The stabilizers that a statement says it used."""
    if record is None:
        return Selection()
    from reprogate.stabilize.rules_file import Rules  # pydantic is slow to load.

    try:
        return Rules.model_validate(record).selection()
    except ValueError:
        raise ReprogateError(
            "The statement uses stabilizers that are not known here.", "Try a newer reprogate."
        ) from None
