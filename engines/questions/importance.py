"""Importance measures, for every event at once.

Q is the unreliability, Q1 and Q0 are Q with the event failed and working, and B is Q1 - Q0.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from ...model.edit import redefined
from ...model.gates import Gate
from ...model.tree import FaultTree, graph_of, node_probabilities
from ..arithmetic.rational import MAX_STEPS, as_function, exact
from ..contract import Answer, Ask, Unsupported
from .question import Match, Question, Rows, Slack, Whole, as_number, misshapen
from .sets import plain_family

_FORMULAS: dict[str, Callable[..., Any]] = {
    "birnbaum": lambda p, q, q1, q0, b: b,
    "criticality": lambda p, q, q1, q0, b: p * b / q,
    "diagnosis": lambda p, q, q1, q0, b: p * q1 / q,
    "raw": lambda p, q, q1, q0, b: q1 / q,
    "rrw": lambda p, q, q1, q0, b: q / q0 if q0 else math.inf,
}
_MOST_SHOWN = 3


def measures(name: str, p: Mapping[str, Any], q: Any, rows: Iterable[Iterable[Any]]) -> Answer:
    """From each event's Q1, Q0 and B, in floats or in fractions."""
    if not q and name != "birnbaum":
        raise Unsupported(f"the unreliability is 0, so {name} is undefined")
    values = (_FORMULAS[name](p[event], q, *row) for event, row in zip(p, rows, strict=True))
    return Answer(dict(zip(p, map(_rounded, values), strict=True)), basis=float(q))


def _rounded(value: Any) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf


def _reference(tree: FaultTree, ask: Ask, steps: int) -> Answer:
    graph, p = graph_of(tree), node_probabilities(tree)
    if len(tree.events) * len(tree) > steps:
        raise Unsupported(f"solving twice for each event takes over max_steps = {steps:,} steps")
    unreliability = as_function(graph, steps // (len(tree.events) // 4 + 1))
    rows = []
    for node in (node for node, kind in enumerate(graph.kinds) if kind == "event"):
        q1, q0 = (unreliability([*p[:node], state, *p[node + 1 :]]) for state in (1.0, 0.0))
        rows.append((q1, q0, q1 - q0))
    exactly = {event: Fraction(value) for event, value in tree.probabilities().items()}
    return measures(ask.name, exactly, unreliability(p), rows)


def _read(name: str, result: object, tree: FaultTree) -> Answer:
    """An event that is left out is taken to be irrelevant."""
    answer = result if isinstance(result, Answer) else Answer(None)
    given: Any = answer.value if result is answer else result
    if not hasattr(given, "items"):
        raise misshapen(given, "a mapping of names to numbers")
    values = {str(event): as_number(value) for event, value in given.items()}
    if values.keys() != tree.events.keys():
        formula = _FORMULAS[name]
        values = {
            e: float(formula(p, 1, 1, 1, 0)) for e, p in tree.probabilities().items()
        } | values
    return replace(answer, value=values)


def _matches(name: str, a: Answer, b: Answer, slack: Slack) -> dict[str, Match]:
    """Rounding puts an absolute error into Q1 and Q0, and the ratios magnify it by 1 / Q."""
    basis = a.basis if a.basis is not None else b.basis
    magnified = slack.rounding if name == "birnbaum" else slack.rounding / (basis or 1)

    def match(x: float, y: float) -> Match:
        if x == y or abs(x - y) <= slack.relative * min(abs(x), abs(y)) + a.rounding + b.rounding:
            return "consistent"
        if name == "rrw" and x and y:  # its reciprocal is Q0 / Q, which is finite
            x, y = 1 / x, 1 / y
        excused = (magnified + slack.rounding) * (1 + min(abs(x), abs(y)))
        excused += slack.relative * min(abs(x), abs(y))
        return "imprecise" if abs(x - y) <= excused else "conflict"

    events = {**a.value, **b.value}
    return {e: match(a.value.get(e, math.nan), b.value.get(e, math.nan)) for e in events}


def _match(name: str, a: Answer, b: Answer, slack: Slack) -> Match:
    if a.value.keys() != b.value.keys() and len(a.value) == len(b.value):  # the tree was renamed
        b = replace(b, value=dict(zip(a.value, b.value.values(), strict=True)))
    found = set(_matches(name, a, b, slack).values())
    return (
        "conflict" if "conflict" in found else "imprecise" if "imprecise" in found else "consistent"
    )


def _ranked(answer: Answer) -> list[tuple[str, float]]:
    return sorted(answer.value.items(), key=lambda pair: -pair[1])


def _summary(answer: Answer) -> str:
    rest = f" and {len(answer.value) - _MOST_SHOWN:,} more" * (len(answer.value) > _MOST_SHOWN)
    return ", ".join(f"{e} = {value!r}" for e, value in _ranked(answer)[:_MOST_SHOWN]) + rest


def _table(name: str, answer: Answer, tree: FaultTree) -> Rows:
    p = tree.probabilities()
    rows = ([e, f"{value:.6g}", f"{p.get(e, math.nan):.6g}"] for e, value in _ranked(answer))
    return [["event", name, "probability"], *rows]


def _explain(tree: FaultTree, ask: Ask, given: Answer, truth: Answer, slack: Slack) -> list[str]:
    off = [e for e, its in _matches(ask.name, truth, given, slack).items() if its != "consistent"]
    lines = [
        f"{ask.name} of {e}: expected {truth.value[e]!r}, given {given.value[e]!r}"
        if e in truth.value
        else f"{e} is not an event"
        for e in off[:_MOST_SHOWN]
    ]
    if not any(given.value.values()):  # zeros would resemble several measures by chance
        return lines
    alike = []
    for other in (
        *_FORMULAS,
        "the Fussell–Vesely measure of the minimal cut sets that hold the event",
    ):
        with suppress(Unsupported):
            its = _reference(tree, Ask(other), MAX_STEPS) if other in _FORMULAS else _by_cuts(tree)
            alike += [other] * (_match(other, its, given, slack) == "consistent")
    return lines + [f"The given values are those of {' or of '.join(alike)}."] * bool(alike)


def _by_cuts(tree: FaultTree) -> Answer:
    """The chance that a minimal cut set with the event has failed, given that the top has."""
    if not (q := exact(tree)):
        raise Unsupported("the unreliability is 0")
    family = [[event for event, _ in its] for its in plain_family(tree, Ask(), "cuts")]
    values = {}
    for event in tree.events:
        cuts = {f"\n{n}": Gate("and", its) for n, its in enumerate(family) if event in its}
        union = Gate("or", cuts) if cuts else Gate("false")
        values[event] = exact(redefined(tree, {**cuts, "\n": union}, top="\n")) / q
    return Answer(values, basis=q)


MEASURES = {
    name: Question(
        _reference,
        partial(_read, name),
        Whole(partial(_match, name), _summary, partial(_table, name)),
        explain=_explain,
    )
    for name in _FORMULAS
}
