"""What a workflow says of the build that it ran. reprogate did not see that build."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from reprogate import log
from reprogate.attest.record import BuildRecord, Dependency
from reprogate.attest.statement import dig, items
from reprogate.errors import ReprogateError
from reprogate.github.context import Context
from reprogate.settings import Settings
from reprogate.source.git import Repository
from reprogate.text import decode, read_text
from reprogate.yaml_file import plain_values


def workflow_record(settings: Settings, context: Context) -> BuildRecord:
    """Outside a workflow it holds only what the settings give."""
    record = BuildRecord(dependencies=[_image(name) for name in settings.builder_images])
    if settings.dockerfile:
        record.dockerfile = read_text(settings.dockerfile, "Dockerfile")
    if not context.in_workflow or not context.repo:
        return record
    commit, workflow = _checkout(settings.git, context)
    if commit:
        digest = {"sha1" if len(commit) == 40 else "gitCommit": commit}
        record.dependencies.insert(0, Dependency(name=f"git+{context.server_url}/{context.repo}", digest=digest))
    if match := re.fullmatch(r"([^/]+/[^/]+)/(.+?)@(.+)", context.env.get("GITHUB_WORKFLOW_REF", "")):
        ref = context.env.get("GITHUB_WORKFLOW_SHA") or match[3]
        record.config_source = {"repository": f"{context.server_url}/{match[1]}", "ref": ref, "path": match[2]}
    job = _job(workflow, context.env.get("GITHUB_JOB", ""))
    if isinstance(dig(job, "steps"), list):
        record.steps = job["steps"]
        record.build = {"workflow": context.workflow_url, "job": context.env["GITHUB_JOB"]}
        record.build |= {key: job[key] for key in ("runs-on", "container", "strategy", "defaults") if key in job}
    return record


def _checkout(folder: Path, context: Context) -> tuple[str | None, bytes]:
    """The commit that is checked out, which need not be the one that started the run, and the workflow as committed."""
    path = context.env.get("GITHUB_WORKFLOW_REF", "").partition("@")[0].split("/", 2)[-1]
    commit, workflow = None, b""
    with suppress(ReprogateError), Repository(folder) as repository:
        head = repository.resolve("HEAD").oid
        origin = repository.origin().lower().removesuffix("/").removesuffix(".git")
        commit = head if head == context.commit or origin.endswith(f"/{context.repo}".lower()) else None
        at = repository.resolve(context.env.get("GITHUB_WORKFLOW_SHA") or context.commit or "HEAD").oid
        workflow = repository.file(at, path)
    if not commit:
        log.info(f"{context.repo} is not checked out here, so the statement names the commit that started the run.")
    return commit or context.commit, workflow


def _job(workflow: bytes, name: str) -> Any:
    try:
        jobs = dig(plain_values(decode(workflow, "The workflow")), "jobs")
    except (ReprogateError, yaml.YAMLError, RecursionError):
        return None
    # In a called workflow, the job's name belongs to a file that the runner does not tell us of.
    calls_another = not isinstance(jobs, dict) or any(dig(job, "uses") for job in jobs.values())
    job = dig(jobs, name)
    runs_us = any(
        re.search(r"(?i)reprogate|^\./?$", str(dig(step, key)))
        for step in items(job, "steps")
        for key in ("uses", "run")
    )
    return job if runs_us or not calls_another else None


def _image(name: str) -> Dependency:
    match = re.fullmatch(r"(\w[\w.:/-]*)@sha256:([0-9a-f]{64})", name)
    if not match:
        raise ReprogateError(f"The builder image {name} has no digest.", "Write each as NAME@sha256:DIGEST.")
    return Dependency(name=match[1], digest={"sha256": match[2]})
