"""The command that hunts for a wrong answer."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ..console import say
from .options import (
    GATES_HELP,
    Families,
    Json,
    Memory,
    Precision,
    Rules,
    Seed,
    Strict,
    Time,
    Tolerance,
    Top,
    say_json,
)


def check(
    engine: Annotated[
        str, Argument(help="A name, module:function, file.py:function or 'cmd:./solver {mef}'.")
    ],
    files: Annotated[
        list[str] | None, Argument(help="Check only these models.", metavar="[FILE|DIR]...")
    ] = None,
    budget: Annotated[float, Option(help="How long to hunt.", metavar="SECONDS")] = 10.0,
    cases: Annotated[int | None, Option(help="Stop after this many trees, if sooner.")] = None,
    seed: Seed = 0,
    gates: Annotated[
        str | None,
        Option(help=f"The gates to send; your engine gets and,or by default. {GATES_HELP}"),
    ] = None,
    rules: Rules = None,
    family: Families = None,
    max_nodes: Annotated[int, Option(help="The largest tree to send.")] = 3000,
    time: Time = None,
    top: Top = None,
    timeout: Annotated[
        float | None,
        Option(help="Seconds for one tree; by default a tenth of the budget, 1 to 10."),
    ] = None,
    memory: Memory = "4G",
    tolerance: Tolerance = 1e-9,
    precision: Precision = 0.0,
    strict: Strict = False,
    out: Annotated[
        str, Option(help="Where counterexamples are saved, and replayed from.", metavar="DIR")
    ] = "ftbench-counterexamples",
    junit: Annotated[Path | None, Option(help="Also write JUnit XML.", metavar="FILE")] = None,
    json: Json = False,
) -> None:
    """Hunt for a wrong answer, and shrink the tree that shows it."""
    from ..checking.check import check
    from ..checking.report import as_junit

    report = check(
        engine,
        files or (),
        budget=budget,
        cases=cases,
        seed=seed,
        gates=gates,
        rules=rules,
        families=family or (),
        max_nodes=max_nodes,
        time=time,
        top=top,
        timeout=timeout,
        memory=memory,
        tolerance=tolerance,
        precision=precision,
        strict=strict,
        out=out,
        progress=True,
    )
    if json:
        example = report.counterexample
        say_json(
            engine=report.engine,
            verdict=report.verdict,
            message=report.reason,
            cases=report.cases,
            seconds=report.seconds,
            **{key: getattr(example, key, None) for key in ("failure", "expected", "given")},
            nodes=example and len(example.tree),
            folder=example and str(example.folder),
            tallies=report.tallies,
        )
    else:
        say(str(report))
    if junit is not None:
        junit.parent.mkdir(parents=True, exist_ok=True)
        junit.write_bytes(as_junit(report))
    raise Exit(report.exit_status)
