"""Importance sampling for rare failures, tuned by the cross-entropy method.

Events are drawn with raised probabilities, and each trial is weighted by its likelihood ratio.
The estimate is unbiased. Its interval is not exact: it rests on a sample variance, which cannot
see a way of failing that the tuning missed.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from ...model.tree import FaultTree, graph_of
from ..contract import Answer, Unsupported
from .bits import batch_words, draw, evaluate

Floats = NDArray[np.float64]

_TUNING_ROUNDS = 8
_TUNING_SAMPLES = 2**16
_ENOUGH_HITS = 500
_SMOOTHING = 0.7
_DEFENCE = 0.5  # expected events, over the whole tree, drawn as by a fair coin


def importance_sampling(
    tree: FaultTree, rng: np.random.Generator, samples: int, precision: float, confidence: float
) -> Answer:
    """Draw `samples` trials, or stop sooner on reaching the `precision`."""
    p = np.array(list(tree.probabilities().values()))
    q = _tuned(tree, rng, p)
    z = float(ndtri((1 + confidence) / 2))
    drawn, scale, total, squares, error = 0, None, 0.0, 0.0, 0.0
    for trials, _, logs in _batches(tree, rng, p, q, samples):
        drawn += trials
        if len(logs):
            scale = logs.max() if scale is None else scale  # so that squares do not underflow
            weights = np.exp(logs - scale)
            total, squares = total + weights.sum(), squares + weights @ weights
        error = z * math.sqrt(max(squares - total * total / drawn, 0))
        if drawn >= 4 * _TUNING_SAMPLES and error < precision * total:
            break
    if scale is None:
        raise Unsupported("importance sampling met no failure")
    value, error = (amount * math.exp(scale) / drawn for amount in (total, error))
    return Answer(
        min(value, 1.0),
        kind="approximate",
        low=min(max(value - error, 0.0), 1.0),
        high=min(value + error, 1.0),
        confidence=confidence,
        message=f"importance sampling, {drawn:,} trials; the interval is approximate",
    )


def _tuned(tree: FaultTree, rng: np.random.Generator, p: Floats) -> Floats:
    """Move towards each event's probability given that the top has failed."""
    free = (p > 0) & (p < 1)
    q = p
    for floor in (0.0, 0.01, 0.03, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99):  # until failures are seen
        q = np.where(free, np.maximum(p, floor), p)
        if sum(len(logs) for *_, logs in _batches(tree, rng, p, q, _TUNING_SAMPLES)) > _ENOUGH_HITS:
            break
    fair = min(0.1, 2 * _DEFENCE / max(len(p), 1))
    for _ in range(_TUNING_ROUNDS):
        batches = list(_batches(tree, rng, p, q, _TUNING_SAMPLES))
        logs = np.concatenate([logs for *_, logs in batches])
        if len(logs):
            weights = np.exp(logs - logs.max())
            seen = np.hstack([states for _, states, _ in batches]) @ weights / weights.sum()
            # A trace of a fair coin keeps every way of failing within reach.
            aim = (1 - fair) * seen + fair / 2
            q = np.where(free, _SMOOTHING * aim + (1 - _SMOOTHING) * q, p)
    return q


def _batches(
    tree: FaultTree, rng: np.random.Generator, p: Floats, q: Floats, samples: int
) -> Iterator[tuple[int, NDArray[np.uint8], Floats]]:
    """The number of trials, and the events' states and log weight of each one that failed."""
    free = (p > 0) & (p < 1)
    if_failed, if_working = np.zeros((2, len(p)))
    if_failed[free] = np.log(p[free]) - np.log(q[free])
    if_working[free] = np.log1p(-p[free]) - np.log1p(-q[free])
    words = batch_words(64 * len(tree), samples)  # a trial takes a float here, not a bit
    for _ in range(0, samples, 64 * words):
        rows = draw(rng, q, words)
        failed = np.unpackbits(evaluate(graph_of(tree), rows).view(np.uint8)).view(bool)
        states = np.unpackbits(rows.view(np.uint8), axis=1).compress(failed, axis=1)
        yield 64 * words, states, (if_failed - if_working) @ states + if_working.sum()
