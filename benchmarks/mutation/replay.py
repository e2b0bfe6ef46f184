"""Replaying a stream of trees on mutants, each until it is first exposed.

A mutant is tried only on the trees that reach it, the smallest first. To score a stream, each is
tried alone. To search among survivors, which seldom fail, they are dealt at random into a few
groups for each tree, and a group is halved only if it fails. One mutant can hide another there, but
seldom in every deal.
"""

from collections import Counter
from collections.abc import Iterable
from random import Random

from ftbench.model import FaultTree

from .switch import Switched
from .trial import Trial
from .worker import Worker

_PATIENCE_WHEN_SCORING = 6  # times the search's, in seconds and in strikes
_STRIKES = 2  # once it has been slow so often, a mutant gets only smaller trees than the last


class Replay:
    def __init__(self, solver: Switched, ask: str, mutants: Iterable[str], groups: int = 0) -> None:
        """Without a number of `groups`, each mutant runs alone."""
        self.exposed: dict[str, FaultTree] = {}
        self.reached: set[str] = set()
        self.trees, self.seconds = 0, 0.0  # that each mutant was given
        wanted = set(mutants)
        self.left = {number for number, name in enumerate(solver.names) if name in wanted}
        self.names, self.worker, self.ask = solver.names, Worker(solver), ask
        self._groups = groups
        self._patience = 1 if groups else _PATIENCE_WHEN_SCORING
        self._strikes: Counter[int] = Counter()
        self._most_nodes: dict[int, int] = {}
        self._rng = Random(0)

    def run(self, trees: Iterable[FaultTree], limit: float = 5.0) -> None:
        """A tree is passed over if the unmutated solver takes more than `limit` seconds."""
        for tree in sorted(trees, key=len):
            if not self.left:
                break
            self.examine(Trial(self.worker, tree, self.ask, limit))
        self.worker.stop()

    def examine(self, trial: Trial) -> None:
        self.trees += trial.usual.status == "answered"
        self.seconds += trial.usual.seconds
        reached = self.left.intersection(trial.usual.reached)
        self.reached.update(self.names[mutant] for mutant in reached)
        suspects = self.fitting(reached, trial.tree)
        self._rng.shuffle(suspects)
        groups = min(self._groups or len(suspects), len(suspects))
        for first in range(groups):
            self._try(trial, suspects[first::groups])

    def fitting(self, mutants: Iterable[int], tree: FaultTree) -> list[int]:
        """Without those that are exposed, or have been slow on trees of this size."""
        size = len(tree)
        return [m for m in mutants if m in self.left and size <= self._most_nodes.get(m, size)]

    def try_alone(self, trial: Trial, mutant: int) -> None:
        outcome = trial.alone(mutant, self._patience)
        if outcome == "exposed":
            self.left.remove(mutant)
            self.exposed[self.names[mutant]] = trial.tree
        elif outcome == "slow":
            self._strikes[mutant] += 1
            if self._strikes[mutant] >= _STRIKES * self._patience:
                self._most_nodes[mutant] = len(trial.tree) * 2 // 3

    def _try(self, trial: Trial, group: list[int]) -> None:
        if len(group) == 1:
            self.try_alone(trial, group[0])
        elif trial.outcome(group, self._patience) != "passed":
            self._try(trial, group[::2])
            self._try(trial, group[1::2])
