"""Commands that make or read result folders."""

from typing import Annotated

from typer import Argument, Exit, Option

from ..console import say
from .options import (
    Jobs,
    Memory,
    Out,
    Precision,
    Seed,
    Strict,
    Time,
    Timeout,
    Tolerance,
    Top,
    whole_numbers,
)


def run(
    files: Annotated[
        list[str] | None,
        Argument(help="Models or folders of them. None: generate trees.", metavar="[FILE|DIR]..."),
    ] = None,
    engine: Annotated[
        list[str] | None,
        Option(
            help="Repeatable. By default sfpa, pyeda, inclusion-exclusion, monte-carlo and exact."
        ),
    ] = None,
    count: Annotated[int | None, Option(help="How many trees to generate; 150 by default.")] = None,
    seed: Seed = 0,
    nodes: Annotated[int | None, Option(help="The size of generated trees.")] = None,
    multiparent: Annotated[int | None, Option(help="Their number of multiparent nodes.")] = None,
    c: Annotated[
        str | None, Option("--c", help="Their values of c, such as 1-12; by default all.")
    ] = None,
    time: Time = None,
    top: Top = None,
    expected: Annotated[
        str | None, Option(help="Known values: a CSV of file and expected.", metavar="CSV")
    ] = None,
    timeout: Timeout = 10.0,
    memory: Memory = "4G",
    repeat: Annotated[int, Option(help="Runs of each engine on each tree.")] = 1,
    jobs: Jobs = 1,
    tolerance: Tolerance = 1e-9,
    precision: Precision = 0.0,
    strict: Strict = False,
    out: Out = None,
) -> None:
    """Run engines on trees, check that they agree, and plot runtime against c."""
    from ..reporting.summary import summary
    from ..studies.run import DEFAULT_ENGINES, run

    results = run(
        files or (),
        engines=engine or DEFAULT_ENGINES,
        count=count,
        seed=seed,
        nodes=nodes,
        multiparent=multiparent,
        c=whole_numbers(c, "--c"),
        time=time,
        top=top,
        expected=expected,
        timeout=timeout,
        memory=memory,
        repeat=repeat,
        jobs=jobs,
        tolerance=tolerance,
        precision=precision,
        strict=strict,
        out=out,
        progress=True,
    )
    say(summary(results))
    say(f"Plot: {results.folder / 'runtime.png'}")
    raise Exit(results.exit_status)
