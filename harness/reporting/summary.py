"""A study's verdict, in words."""

import math
from collections import Counter, defaultdict
from statistics import median

from ..analysis.timings import seconds_of
from ..console import duration, plural
from ..judging.comparator import show
from ..judging.results import JudgedTree, Results, broken_engines
from .document import Cell, Row, Table

_MOST_LISTED = 8


def engine_table(results: Results) -> Table:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    walls: dict[str, list[float]] = defaultdict(list)
    solving: dict[str, list[float]] = defaultdict(list)
    for tree in results.trees:
        happened: set[tuple[str, str]] = set()
        for run, run_verdict in tree.runs:
            if not run.referee:
                happened |= {(run.engine, run.outcome.status), (run.engine, run_verdict)}
                walls[run.engine].append(seconds_of(run, run_verdict, solver_only=False))
                solving[run.engine].append(seconds_of(run, run_verdict, solver_only=True))
        for engine in set(results.engines) - {engine for engine, _ in happened}:
            happened.add((engine, "not run"))
            if results.finished:  # it was given up on, and would have hit the limit
                walls[engine].append(math.inf)
                solving[engine].append(math.inf)
        for engine, what in happened:
            counts[engine][what] += 1
    shown = {"answered": "ok", "declined": "unsupported", "timed out": "timeout"}
    optional = {"out of memory": "out-of-memory", "crashed": "error"}
    optional |= {name: name for name in ("not run", "imprecise", "disputed")}
    shown |= {head: key for head, key in optional.items() if any(n[key] for n in counts.values())}
    shown["wrong"] = "wrong"
    clocks = {"median time": walls} | ({} if solving == walls else {"solver only": solving})
    rows: list[Row] = [
        [
            engine,
            *(counts[engine][key] for key in shown.values()),
            *(_median(times[engine]) for times in clocks.values()),
        ]
        for engine in results.engines
    ]
    caption = "For each engine, on how many trees each thing happened."
    return Table("engines", caption, ["engine", *shown, *clocks], rows)


def _median(times: list[float]) -> Cell:
    """A run without a right answer counts as endless, so that giving up never looks fast."""
    middle = median(times or [math.inf])
    return Cell(duration(middle), middle) if math.isfinite(middle) else Cell("-", None)


def problems(results: Results) -> list[str]:
    """What went wrong, the gravest first, and only the first few of each kind."""
    notes = []
    for kind in ("wrong", "disagreement", "imprecise"):
        trees = [tree for tree in results.trees if tree.comparison.verdict == kind]
        notes += _first_few([_finding(tree) for tree in trees])
    crashes: dict[str, str] = {}
    for tree in results.trees:
        for run, _ in tree.runs:
            if run.outcome.status == "error":
                note = f"{tree.record.name}: {run.engine} crashed: {run.outcome.message}"
                crashes.setdefault(run.engine, note)
    return [*notes, *crashes.values(), *(record.problem for record in results.invalid)]


def _first_few(notes: list[str]) -> list[str]:
    rest = len(notes) - _MOST_LISTED
    return notes[:_MOST_LISTED] + [f"... and {rest:,} more like these"] * (rest > 0)


def _finding(tree: JudgedTree) -> str:
    comparison = tree.comparison
    if comparison.verdict == "disagreement":
        sides = (
            f"{', '.join(dict.fromkeys(entry.engine for entry in camp))}: {show(camp[0].answer)}"
            + _remark(tree, camp[0].engine)
            for camp in comparison.camps
        )
        return f"{tree.record.name}: no referee could decide between {' against '.join(sides)}"
    faults = dict.fromkeys(
        f"{entry.engine} gave {show(entry.answer)}{_remark(tree, entry.engine)}"
        for entry, its in zip(tree.entries, comparison.verdicts, strict=True)
        if its == comparison.verdict
    )
    text = f"{tree.record.name}: {comparison.verdict}: {'; '.join(faults)}"
    if evidence := comparison.evidence:
        text += f", but {evidence.engine} is {show(evidence.answer)}"
    return text


def _remark(tree: JudgedTree, engine: str) -> str:
    """A warning of its own may tell why it differs."""
    said = (run.outcome.message for run, _ in tree.runs if run.engine == engine)
    return next((f" ({text})" for text in said if "warn" in text.lower()), "")


def verdict(results: Results) -> str:
    counts, total = results.verdicts, plural(len(results.trees), "tree")
    if counts["wrong"]:
        blamed = dict.fromkeys(
            entry.engine
            for tree in results.trees
            for entry, its in zip(tree.entries, tree.comparison.verdicts, strict=True)
            if its == "wrong"
        )
        text = f"WRONG: {', '.join(blamed)}, on {counts['wrong']:,} of {total}."
    elif counts["disagreement"]:
        text = f"DISAGREEMENT on {counts['disagreement']:,} of {total}; nobody can be blamed."
    elif counts["imprecise"] and results.manifest.settings.strict:
        text = f"IMPRECISE on {counts['imprecise']:,} of {total}, which --strict makes a failure."
    elif counts["agreed"] or counts["imprecise"]:
        text = f"AGREEMENT on {counts['agreed']:,} of {total}."
        if counts["imprecise"]:
            text += f" On {counts['imprecise']:,} the answers differ by double rounding only."
    else:
        text = (
            "NOTHING CHECKED: no tree got two independent, informative answers. "
            "Add an engine such as --engine exact, or raise --timeout."
        )
    if 0 < counts["unchecked"] < len(results.trees):
        text += f" {counts['unchecked']:,} unchecked, with fewer than two independent answers."
    if broken := broken_engines(results):
        text += f" NOT CHECKED: {', '.join(broken)} crashed, and never answered."
    if results.busy:
        text += (
            f" The machine was BUSY: {plural(results.busy, 'run')} had to wait for it, so times "
            "are bent and no crossing is claimed. Stop other work or lower --jobs, and run again."
        )
    if not results.finished:
        text += " The study is unfinished."
    if results.invalid:
        text += f" {plural(len(results.invalid), 'file')} could not be read."
    return text
