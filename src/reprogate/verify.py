"""The reviewer's job: check files, or a whole release, against signed statements."""

import re
from pathlib import Path

from reprogate.errors import ReprogateError
from reprogate.job.method import limits_of
from reprogate.job.services import Services
from reprogate.report.review import FAILED, Review, Row
from reprogate.review.builds import Builds
from reprogate.review.claims import Subject
from reprogate.review.file import known_lines, review_file
from reprogate.review.policy import Policy
from reprogate.review.release import ReleaseReview
from reprogate.signing import bundles


def run_review(services: Services, files: list[Path]) -> Review:
    """Without files, every asset of the release is reviewed."""
    settings, limits = services.settings, limits_of(services.settings)
    review = Review(require_all=settings.require_all)
    try:
        repo, tag = _release_name(settings.release, services.context.server_url) if settings.release else (None, None)
        if not files and not repo:
            raise ReprogateError("There is nothing to verify.", "Name a file, or give `release` as OWNER/REPO@TAG.")
        policy = Policy(settings, services.context.server_url, repo)
        given = [line for path in settings.bundle for line in bundles.read_lines(path)]
        release = None
        if repo:
            release = ReleaseReview(services.github.release(repo, tag), policy, services.access, limits, given)
        for path in files:
            subject = Subject(path, limits)
            row = Row(path.name, str(path), FAILED, sha256=subject.digests.sha256)
            if release:
                review.rows.append(release.file_row(row, subject))
                continue
            beside = path.with_name(path.name + bundles.SUFFIX)
            lines = known_lines(given if settings.bundle else bundles.read_lines(beside))
            builds = Builds((line.text for line in lines if line.is_build), policy)
            review.rows.append(review_file(row, lines, subject, policy, builds))
        if release and not files:
            review.rows = release.rows()
    except ReprogateError as error:
        review.error = error
    return review


def _release_name(text: str, server_url: str) -> tuple[str, str]:
    """A release's web address will do as well."""
    match = re.fullmatch(r"([^/@]+/[^/@]+)(?:@|/releases/tag/)(.+)", text.removeprefix(f"{server_url}/"))
    if not match:
        raise ReprogateError(f"{text} does not name a release.", "Write it as OWNER/REPO@TAG.")
    return match[1], match[2]
