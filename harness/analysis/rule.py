"""A rule that names the faster of two engines from a tree's structure.

It has at most two thresholds, so that it can be said in words, and holds beyond the trees that it
was fitted on no more wildly than on them.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .timings import Timings

Flags = NDArray[np.bool_]

_FACTS = ("c", "width", "nodes")
_MOST_THRESHOLDS = 40  # for each fact
_WORTH_A_CONDITION = 0.02  # of the trees, that it must put right


class Condition(NamedTuple):
    fact: str
    at_most: bool
    threshold: int

    def holds(self, trees: pd.DataFrame) -> Flags:
        return np.equal(trees[self.fact].to_numpy(float) <= self.threshold, self.at_most)

    def __str__(self) -> str:
        return f"{self.fact} {'≤' if self.at_most else '>'} {self.threshold}"


class Rule(NamedTuple):
    """One engine wins where all the conditions hold, and the other elsewhere."""

    names_first: bool
    conditions: tuple[Condition, ...]

    def first_wins(self, trees: pd.DataFrame) -> Flags:
        met = np.ones(len(trees), bool)
        for condition in self.conditions:
            met &= condition.holds(trees)
        wins: Flags = met == self.names_first
        return wins

    def in_words(self, a: str, b: str) -> str:
        named, other = (a, b) if self.names_first else (b, a)
        where = " and ".join(map(str, self.conditions))
        return f"{named} if {where}, else {other}" if where else f"always {named}"


def decided(times: Timings, a: str, b: str) -> tuple[pd.DataFrame, Flags]:
    """The trees on which one of the two was faster, and whether that was the first."""
    both = times.paired(a, b)
    both = both.where(both.seconds[a] != both.seconds[b])
    return both.trees, (both.seconds[a] < both.seconds[b]).to_numpy()


def fitted_rule(trees: pd.DataFrame, first_won: Flags) -> Rule:
    conditions = [
        Condition(fact, at_most, threshold)
        for fact in _FACTS
        for threshold in _thresholds(trees[fact].dropna().to_numpy(float))
        for at_most in (True, False)
    ]
    masks = {condition: condition.holds(trees) for condition in conditions}

    def loss(rule: Rule) -> float:
        met = np.logical_and.reduce([masks[its] for its in rule.conditions], initial=True)
        wrong = np.count_nonzero((met == rule.names_first) != first_won)
        return wrong + _WORTH_A_CONDITION * len(trees) * len(rule.conditions)

    choices = (chosen for size in range(3) for chosen in combinations(conditions, size))
    return min((Rule(first, chosen) for chosen in choices for first in (True, False)), key=loss)


def _thresholds(values: NDArray[np.float64]) -> list[int]:
    """Halfway between the values that occur."""
    levels = np.unique(values)
    halfway = ((levels[:-1] + levels[1:]) // 2).astype(int).tolist()
    return list(halfway[:: len(halfway) // _MOST_THRESHOLDS + 1])
