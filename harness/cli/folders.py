"""Commands that read result folders."""

import sys
from dataclasses import asdict
from typing import Annotated

from typer import Argument, Exit, Option

from ..console import say, say_json, warn
from .options import Json


def report(
    folder: Annotated[str, Argument(help="A result folder.", metavar="DIR")],
    out: Annotated[
        str | None, Option(help="Write here, not into the result folder.", metavar="DIR")
    ] = None,
) -> None:
    """Write a study's page, figures and tables again from its records."""
    from ..reporting.outputs import report

    say(f"Report: {report(folder, out=out)}")


def diff(
    old: Annotated[str, Argument(help="The result folder to compare against.")],
    new: Annotated[str, Argument(help="The result folder under test.")],
    threshold: Annotated[
        float, Option(help="The ratio of times that a slowdown must surely exceed.")
    ] = 1.3,
    json: Json = False,
) -> None:
    """Find changed values, new failures and slowdowns, and print them as Markdown."""
    from ..reporting.diff import diff

    found = diff(old, new, threshold=threshold)
    if json or not sys.stdout.isatty():  # on a terminal, the Markdown shows them
        for warning in found.warnings:
            warn(warning)
    if json:
        for change in (*found.regressions, *found.fixes):
            say_json(**asdict(change))
    else:
        say(str(found).rstrip())
    raise Exit(found.exit_status)
