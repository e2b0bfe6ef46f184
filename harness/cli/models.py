"""Commands on single models: solve, info, and the list of engines."""

import math
from typing import Annotated

from typer import Exit, Option

from ...model.errors import ModelError
from ..console import columns, duration, say, warn
from .options import Files, Json, Memory, Time, Timeout, Top, say_json


def solve(
    files: Files,
    engine: Annotated[
        list[str] | None, Option(help="The engine; auto by default. Repeatable.")
    ] = None,
    time: Time = None,
    top: Top = None,
    timeout: Timeout = math.inf,
    memory: Memory = "4G",
    json: Json = False,
) -> None:
    """Print the unreliability of each file."""
    from ..comparator import DEFAULT_TOLERANCE, Criteria, is_impossible, show
    from ..running.outcome import Limits, Outcome, parse_memory
    from ..running.runner import Bench
    from ..studies.cases import model_files, read_case

    limits = Limits(timeout, parse_memory(memory))
    problems = set()
    with Bench() as bench:
        runners = [bench.runner(name) for name in engine or ["auto"]]
        for file in model_files(files):
            case = read_case(file, top=top, time=time)
            for runner in runners:
                if case.tree is None:
                    outcome = Outcome("invalid", message=case.problem)
                else:
                    outcome = runner.run(case.tree, limits, timed=False)
                answer, message = outcome.answer, outcome.message
                if case.tree is None or answer is None:
                    problems.add(2 if case.tree is None else 3)
                elif is_impossible(answer, Criteria(DEFAULT_TOLERANCE, 0, len(case.tree))):
                    problems.add(1)
                    message = f"wrong: {show(answer)} is not a probability"
                if json:
                    say_json(
                        file=file,
                        engine=runner.info.name,
                        status=outcome.status,
                        **{
                            key: getattr(answer, key, None)
                            for key in ("value", "low", "high", "kind")
                        },
                        seconds=outcome.seconds,
                        message=message,
                    )
                elif answer is not None:
                    notes = filter(
                        None, [runner.info.name, duration(outcome.seconds or 0), message]
                    )
                    say(f"{file}: {show(answer)}  [{', '.join(notes)}]")
                elif case.tree is not None:
                    say(f"{file}: {outcome.status}  [{runner.info.name}: {message}]")
            if case.tree is None:
                warn(case.problem)
    raise Exit(min(problems, default=0))


def info(files: Files, top: Top = None, json: Json = False) -> None:
    """Describe the structure of each file."""
    from ...engines.tables.elimination import width
    from ...model import load, structure
    from ..studies.cases import model_files

    rows = []
    status = 0
    for file in model_files(files):
        try:
            tree = load(file, top=top)
        except ModelError as error:
            status = 2
            warn(str(error))
            if json:
                unknown = dict.fromkeys(("nodes", "multiparent", "c"))
                say_json(file=file, status="invalid", **unknown, message=str(error))
            continue
        shape = structure(tree)
        facts = {
            "file": file,
            "top": tree.top,
            "nodes": len(tree),
            "gates": len(tree.gates),
            "events": len(tree.events),
            "depth": shape.depth,
            "modules": len(shape.modules),
            "multiparent": len(shape.multiparent),
            "c": shape.c,
            "width": width(tree),
        }
        if json:
            say_json(**facts, status="ok")
        else:
            rows.append(facts)
    if rows:
        say(columns([list(rows[0]), *(list(row.values()) for row in rows)], text_columns=2))
    raise Exit(status)


def engines(json: Json = False) -> None:
    """List the engines, their options, and what is missing."""
    from ...engines.registry import NotInstalledError, names, options_of, resolve

    rows = []
    for name in names():
        try:
            engine = resolve(name)
        except NotInstalledError as error:
            rows.append([name, str(error)])
            if json:
                say_json(name=name, available=False, message=str(error))
            continue
        options = options_of(engine)
        rows.append([name, engine.summary + (f" ({engine.version})" if engine.version else "")])
        if options:
            rows.append(["", "  options: " + ", ".join(f"{k}={v}" for k, v in options.items())])
        if json:
            say_json(
                name=name,
                available=True,
                message=engine.summary,
                version=engine.version,
                gates=sorted(engine.gates),
                precision=engine.precision,
                options=options,
            )
    if not json:
        say(columns(rows, text_columns=2))
        say("\nOptions follow an @, as in monte-carlo@samples=1e7,seed=3.")
        say("Your own: module:function, path/to/file.py:function or 'cmd:./solver {mef}'.")
