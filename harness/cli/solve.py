"""The command that solves single models."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from ...model.errors import InputError
from ..console import duration, say, stages, warn
from .options import Files, IncludesFrom, Json, Memory, Rules, Timeout, Top, With, say_json

if TYPE_CHECKING:
    from ...engines.contract import Answer
    from ..inputs.cases import Case
    from ..running.outcome import Outcome

_MOST_TIMES = 10_000
_PLOT_FORMATS = (".png", ".svg", ".pdf")


def solve(
    files: Files,
    engine: Annotated[
        list[str] | None, Option(help="The engine; auto by default. Repeatable.")
    ] = None,
    time: Annotated[
        list[str] | None,
        Option(help="The mission time. Repeatable; 0:100:11 is 11 times from 0 to 100."),
    ] = None,
    plot: Annotated[
        Path | None,
        Option(help="Draw the curve over the times: .png, .svg or .pdf.", metavar="FILE"),
    ] = None,
    top: Top = None,
    rules: Rules = None,
    companions: With = None,
    includes_from: IncludesFrom = None,
    timeout: Timeout = math.inf,
    memory: Memory = "4G",
    json: Json = False,
) -> None:
    """Print the unreliability of each file."""
    from ..inputs.cases import file_cases
    from ..inputs.files import Reading
    from ..running.outcome import Limits, Outcome, parse_memory
    from ..running.runner import Bench, Place

    times: list[float | None] = [its for text in time or () for its in _times(text)]
    if plot and plot.suffix.lower() not in _PLOT_FORMATS:
        raise InputError("--plot needs a .png, .svg or .pdf file")
    if plot and len(times) < 2:
        raise InputError("--plot needs several times, such as --time 0:100:21")
    limits = Limits(timeout, parse_memory(memory))
    statuses = set()
    curves: dict[tuple[str, str], list[tuple[float, Answer]]] = {}
    with Bench(Place(forked=True)) as bench:
        runners = [bench.runner(name) for name in engine or ["auto"]]
        reading = Reading(top, times[0] if times else None, rules, includes_from, companions or ())
        for case in file_cases(files, reading):
            for runner in runners:
                if case.tree is None:
                    outcome = Outcome("invalid", message=case.problem)
                    statuses.add(_report(case, runner.info.name, None, outcome, json, False))
                    continue
                for at in times or [case.tree.time]:
                    with stages(Path(case.name).name) as hear:
                        outcome = runner.run(
                            case.tree.at(at), limits, timed=False, fresh=len(times) < 2, hear=hear
                        )
                    statuses.add(_report(case, runner.info.name, at, outcome, json, len(times) > 1))
                    if outcome.answer and at is not None:
                        curves.setdefault((case.name, runner.info.name), []).append(
                            (at, outcome.answer)
                        )
            if case.tree is None:
                warn(case.problem)
    if plot and curves:
        from ..reporting.figures.curves import curves_image

        plot.write_bytes(curves_image(curves, plot.suffix.lower()[1:]))
    raise Exit(min(statuses - {0}, default=0))


def _times(text: str) -> list[float]:
    from ...model.formats.text import parse_number

    if "," in text:
        raise InputError(f"{text!r} has a comma: write a decimal point, or repeat --time")
    first, *rest = numbers = [parse_number(part) for part in text.split(":")]
    if min(numbers) < 0:
        raise InputError(f"a mission time must be at least 0, not {text!r}")
    if not rest:
        return [first]
    if len(rest) != 2 or not (rest[1].is_integer() and 2 <= rest[1] <= _MOST_TIMES):
        raise InputError(f"a range of times is FIRST:LAST:COUNT, as in 0:100:11, not {text!r}")
    last, count = rest
    return [first + (last - first) * place / (count - 1) for place in range(int(count))]


def _report(
    case: Case, engine: str, time: float | None, outcome: Outcome, json: bool, dated: bool
) -> int:
    """Print one run, and return the exit status that it calls for."""
    from ..comparator import DEFAULT_TOLERANCE, Criteria, is_impossible, show

    answer, message, status = outcome.answer, outcome.message, 0
    if case.tree is None or answer is None:
        status = 2 if case.tree is None else 3
    elif is_impossible(answer, Criteria(DEFAULT_TOLERANCE, 0, len(case.tree))):
        status, message = 1, f"wrong: {show(answer)} is not a probability"
    place = f"{case.name} at {time:g}" if dated else case.name
    if json:
        say_json(
            file=case.name,
            engine=engine,
            status=outcome.status,
            **{key: getattr(answer, key, None) for key in ("value", "low", "high", "kind")},
            time=time,
            seconds=outcome.seconds,
            message=message,
        )
    elif answer is not None:
        notes = filter(None, [engine, duration(outcome.seconds or 0), message])
        say(f"{place}: {show(answer)}  [{', '.join(notes)}]")
    elif case.tree is not None:
        say(f"{place}: {outcome.status}  [{engine}: {message}]")
    return status
