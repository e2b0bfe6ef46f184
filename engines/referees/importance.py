"""Importance sampling for rare failures.

Events are drawn with raised probabilities, and each trial is weighted by its likelihood ratio.
The estimate is unbiased whatever those probabilities are. Its interval is not exact: it rests on
a sample variance, which cannot see a way of failing that is almost never drawn.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from ...model.tree import FaultTree, graph_of, node_probabilities
from ..arithmetic.chance import Chance, gate_chance
from ..contract import Answer, Unsupported
from .bits import batch_words, draw, evaluate

_FEWEST_TRIALS = 2**18
_HIGHEST = 0.9  # an event that is nearly always drawn failed would hide the failures without it
_DEFENCE = 0.3  # extra failed events in a trial, spread evenly, to keep every cut set in reach


def importance_sampling(
    tree: FaultTree, rng: np.random.Generator, samples: int, precision: float, confidence: float
) -> Answer:
    """Draw `samples` trials, or stop sooner on reaching the `precision`."""
    p = np.array(list(tree.probabilities().values()))
    free = (p > 0) & (p < 1)
    raised = _given_failure(tree) + min(0.05, _DEFENCE / max(len(p), 1))
    q = np.where(free, np.clip(raised, np.minimum(p, 1 - _HIGHEST), _HIGHEST), p)
    if_failed, if_working = np.zeros((2, len(p)))
    if_failed[free] = np.log(p[free]) - np.log(q[free])
    if_working[free] = np.log1p(-p[free]) - np.log1p(-q[free])

    z = float(ndtri((1 + confidence) / 2))
    words = batch_words(64 * len(tree), samples)  # a trial takes a float here, not a bit
    drawn, scale, total, squares, error = 0, None, 0.0, 0.0, 0.0
    while drawn < samples and (drawn < _FEWEST_TRIALS or error >= precision * total):
        rows = draw(rng, q, words)
        drawn += 64 * words
        failed = np.flatnonzero(np.unpackbits(evaluate(graph_of(tree), rows).view(np.uint8)))
        if len(failed):
            states = rows.view(np.uint8)[:, failed >> 3] >> (7 - failed % 8).astype(np.uint8) & 1
            logs = (if_failed - if_working) @ states + if_working.sum()
            scale = logs.max() if scale is None else scale  # so that squares do not underflow
            weights = np.exp(logs - scale)
            total, squares = total + weights.sum(), squares + weights @ weights
        error = z * math.sqrt(max(squares - total * total / drawn, 0))
        if scale is None and drawn >= 64 * _FEWEST_TRIALS:
            break
    if scale is None:
        raise Unsupported(f"importance sampling met no failure in {drawn:,} trials")
    value, error = (amount * math.exp(scale) / drawn for amount in (total, error))
    return Answer(
        min(value, 1.0),
        kind="approximate",
        low=min(max(value - error, 0.0), 1.0),
        high=min(value + error, 1.0),
        confidence=confidence,
        message=f"importance sampling, {drawn:,} trials; the interval is approximate",
    )


def _given_failure(tree: FaultTree) -> NDArray[np.float64]:
    """Each event's probability given that the top failed, as if nothing were shared.

    That is p + p (1 - p) (dU/dp) / U, with the derivatives passed down from the top.
    """
    graph = graph_of(tree)
    chances = [(p, 1 - p) for p in node_probabilities(tree)]
    for node, (kind, children, k) in enumerate(zip(*graph[1:], strict=True)):
        if kind != "event":
            chances[node] = gate_chance(
                kind, k, [chances[c] for c in children], [1] * len(children)
            )
    slopes = [0.0] * len(tree)
    slopes[-1] = 1 / max(chances[-1][0], 1e-300)
    for node in reversed(range(len(tree))):
        inputs = [chances[child] for child in graph.inputs[node]]
        for place, child in enumerate(graph.inputs[node]):
            local = _slope(graph.kinds[node], graph.thresholds[node], chances[node], inputs, place)
            slopes[child] += slopes[node] * local
    nodes = zip(graph.kinds, chances, slopes, strict=True)
    return np.nan_to_num([p + p * q * slope for kind, (p, q), slope in nodes if kind == "event"])


def _slope(kind: str, k: int, gate: Chance, inputs: list[Chance], place: int) -> float:
    """How fast a gate's probability moves with one input's."""
    if kind in ("and", "or"):
        side = kind == "or"
        return float(gate[side] / inputs[place][side]) if inputs[place][side] else 0.0
    failed, working = (
        gate_chance(kind, k, [*inputs[:place], state, *inputs[place + 1 :]], [1] * len(inputs))[0]
        for state in ((1.0, 0.0), (0.0, 1.0))
    )
    return float(failed - working)
