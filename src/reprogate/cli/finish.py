"""The end of a command that compares: show the outcome, and give the exit code."""

import sys
from pathlib import Path

from reprogate.base import log
from reprogate.base.errors import ReprogateError
from reprogate.base.files import write_file
from reprogate.compare.result import Comparison
from reprogate.runs.outcome import Outcome


def finish(outcome: Outcome, as_json: bool, html: Path | None) -> int:
    for warning in outcome.warnings():
        log.warn(warning)
    if html:
        from reprogate.report.html import html_report

        try:
            write_file(html, html_report(outcome))
        except ReprogateError as error:
            outcome.error = outcome.error or error
    if as_json:
        from reprogate.report.json_report import dumps, outcome_json

        sys.stdout.write(dumps(outcome_json(outcome)))
    else:
        from reprogate.report import terminal

        terminal.show(outcome)
    if outcome.error:
        log.info(f"error: {outcome.error}")
    return outcome.exit_code


def pair_page(result: Comparison) -> bytes:
    """For the results file to link to."""
    from reprogate.report.html import html_report

    return html_report(Outcome([result]))
