"""Which repository, tag and asset of a GitHub server an address names. Only a whole match counts."""

import re
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

_REPO = r"[\w-]+/(?!\.\.?(?:/|$))[\w.-]+?"


class AssetAddress(NamedTuple):
    # The repository's address.
    repository: str
    tag: str
    name: str


class Occasion(NamedTuple):
    """The repository's address and the tag that a statement was made for, each None where it is not known."""

    repository: str | None = None
    tag: str | None = None


def asset_address(url: str) -> AssetAddress | None:
    """On any server."""
    repository, marker, rest = url.partition("/releases/download/")
    tag, _, name = rest.rpartition("/")
    is_asset = marker and url.startswith(("https://", "http://"))
    return AssetAddress(repository, unquote(tag), unquote(name)) if is_asset else None


def repo_on(server_url: str, url: str) -> str | None:
    """OWNER/REPO, if `url` is a repository's address on that server, for the web or for git."""
    host = re.escape(urlsplit(server_url).hostname or "")
    server = rf"{re.escape(server_url)}|(?:ssh|git)://(?:ssh\.)?{host}(?::\d+)?"
    match = re.fullmatch(rf"(?:{server})/({_REPO})(?:\.git)?/?", url, re.ASCII | re.IGNORECASE)
    return match[1] if match else None


def tag_in(ref: str) -> str | None:
    return ref.removeprefix("refs/tags/") if ref.startswith("refs/tags/") else None


def run_of(workflow_url: str) -> Occasion:
    """A workflow's address has the repository and the ref that it ran for."""
    repository, marker, rest = workflow_url.partition("/.github/workflows/")
    return Occasion(repository, tag_in(rest.partition("@")[2])) if marker else Occasion()
