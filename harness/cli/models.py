"""Commands on single models: solve, info, generate, and the list of engines."""

import math
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from ...model.errors import InputError, ModelError
from ..console import columns, duration, progress, say, warn
from .options import Files, Json, Memory, Seed, Time, Timeout, Top, say_json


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


def generate(
    nodes: Annotated[int, Option(help="Gates and events together, exactly.")] = 50,
    multiparent: Annotated[
        int | None, Option(help="Nodes with several parents, exactly; by default a tenth.")
    ] = None,
    c: Annotated[int | None, Option("--c", help="The complexity parameter, exactly.")] = None,
    count: Annotated[int, Option(help="How many trees.", min=1)] = 1,
    seed: Seed = 0,
    format: Annotated[str, Option(help="mef, galileo or json.")] = "mef",
    out: Annotated[
        Path | None, Option(help="A folder; without it, one tree is printed.", metavar="DIR")
    ] = None,
    inputs: Annotated[float, Option(help="The mean number of inputs of a gate.")] = 3.0,
    weights: Annotated[
        str, Option(help="How common each of and, or, atleast, not and xor is.")
    ] = "and=1,or=1",
    shared_gates: Annotated[
        float, Option(help="The share of the multiparent nodes that are gates, not events.")
    ] = 0.2,
    parents: Annotated[float, Option(help="The mean number of parents of a shared node.")] = 2.3,
    probabilities: Annotated[
        tuple[float, float], Option(help="The range of probabilities.", metavar="LOW HIGH")
    ] = (0.05, 0.5),
    depth: Annotated[float | None, Option(help="From 0, bushy, to 1, a chain.")] = None,
) -> None:
    """Make random trees with a controlled amount of sharing."""
    from ...generators import random_tree
    from ...model.formats import SUFFIXES, dumps, known_format
    from ..studies.cases import tree_seed

    suffix = SUFFIXES[known_format(format)]
    if out is None and count > 1:
        raise InputError("several trees need a folder: give --out DIR")
    if multiparent is None:
        multiparent = 0 if c == 0 else max(nodes // 10, c or 0)
    with progress("Generating", count, show=count > 1) as advance:
        for number in range(count):
            # The first tree is the one that random_tree gives for this seed.
            own_seed = tree_seed(seed + 1, number) if number else seed
            tree = random_tree(
                nodes,
                multiparent,
                own_seed,
                c=c,
                inputs=inputs,
                weights=_weights(weights),
                shared_gates=shared_gates,
                parents=parents,
                probabilities=probabilities,
                depth=depth,
            )
            if out is None:
                say(dumps(tree, format).rstrip("\n"))
                return
            stem = f"n{nodes}-m{multiparent}" + ("" if c is None else f"-c{c}")
            _write_new(out / f"{stem}-seed{own_seed}{suffix}", dumps(tree, format))
            advance(number + 1)
    warn(f"Wrote {count:,} in {out}")


def _weights(text: str) -> dict[str, float]:
    try:
        pairs = (part.partition("=") for part in text.split(","))
        return {kind.strip().lower(): float(weight or 1) for kind, _, weight in pairs}
    except ValueError:
        raise InputError(f"--weights looks like and=2,or=1,atleast=0.5, not {text!r}") from None


def _write_new(path: Path, text: str) -> None:
    if path.exists() and path.read_bytes() != text.encode():
        raise InputError(f"{path} exists and holds another tree: choose another --out")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode())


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
