"""A dynamic tree's states, and what one failure does to them.

A batch of states is an array of bytes with a column for each state, so that NumPy handles a
whole layer of the chain at once. The first rows are the nodes' statuses.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping

import numpy as np
from numpy.typing import NDArray

from ....model.dynamics import (
    START,
    causal_order,
    contested,
    dependencies_of,
    of_kinds,
    sleepers,
    transient,
)
from ....model.gates import PRIORITY_KINDS, RESTRICTION_KINDS, Gate
from ....model.laws import Erlang, Exponential
from ....model.tree import FaultTree
from ...contract import Unsupported
from ..undefined import require_defined

States = NDArray[np.uint8]
Mask = NDArray[np.bool_]

WORKING, FAILED, SAFE = 0, 1, 2  # a safe node can never fail
UNTOSSED, HEADS, TAILS = 0, 1, 2
_MOST_IN_A_BYTE = 255


class Machine:
    def __init__(self, tree: FaultTree, settled: Collection[str]) -> None:
        require_defined(tree)
        self.tree, self.settled = tree, settled
        self.order, self.backwards = causal_order(tree)
        self.module = sleepers(tree)
        self.spares = of_kinds(tree, ["spare"])
        self.restrictions = of_kinds(tree, RESTRICTION_KINDS)
        self.causes: dict[str, list[str]] = defaultdict(list, dependencies_of(tree))
        self.chance = {name: gate.probability for name, gate in of_kinds(tree, ["pdep"]).items()}
        self.row = {name: place for place, name in enumerate(self.order)}
        self.extra: dict[tuple[str, str], int] = {}  # the further rows, by meaning and node
        for name, event in tree.events.items():
            if isinstance(event, float):
                if event and name not in settled:
                    self.causes[name].append(START)
                    self._add_row("coin", name)
            elif not isinstance(event, Exponential | Erlang):
                raise Unsupported(
                    f"{name!r} has a {type(event).__name__} law, which is not Markovian"
                )
            elif isinstance(event, Erlang):
                self._add_row("phase", name, event.phases)
        for name, gate in self.spares.items():
            self._add_row("using", name, len(gate.inputs))
            for child in gate.inputs:
                self._add_row("taken", child)
                self._add_row("awake", child)
        for name in self.chance:
            self._add_row("coin", name)
        self.transient = transient(tree)
        self.at_once = tree.rules == "merle"
        self.contested = set() if self.at_once else contested(tree)

    def _add_row(self, meaning: str, name: str, values: int = 2) -> None:
        if values > _MOST_IN_A_BYTE:
            raise Unsupported(f"{name!r} has more than {_MOST_IN_A_BYTE} phases or spares")
        self.extra.setdefault((meaning, name), len(self.row) + len(self.extra))

    def initial(self) -> States:
        states = np.zeros((len(self.row) + len(self.extra), 1), np.uint8)
        for gate in self.spares.values():
            states[self.extra["taken", gate.inputs[0]]] = 1
        for name, event in self.tree.events.items():
            idle = not (event if isinstance(event, float) else getattr(event, "rate", 0))
            if idle and not self.causes[name] and name not in self.settled:
                states[self.row[name]] = SAFE
        self._wake(states)
        return states

    def coin_row(self, cause: str, event: str) -> int | None:
        return self.extra.get(("coin", event if cause == START else cause))

    def due(self, states: States, cause: str, event: str) -> Mask:
        """The trigger has failed, the event has not, and no coin has let it off."""
        due: Mask = states[self.row[event]] == WORKING
        if cause != START:
            due &= states[self.row[self.tree.gates[cause].inputs[0]]] == FAILED
        if (coin := self.coin_row(cause, event)) is not None:
            due &= states[coin] != TAILS
        return due

    def is_awake(self, states: States, name: str) -> Mask:
        if name not in self.module:
            return np.ones(states.shape[1], bool)
        awake: Mask = states[self.extra["awake", self.module[name]]] == 1
        return awake

    def allows(self, before: States, after: States) -> Mask:
        """Where no restriction is broken. In a SEQ, only a gate may tie with the input ahead."""
        allowed = np.ones(after.shape[1], bool)
        for gate in self.restrictions.values():
            was, now = (
                its[[self.row[child] for child in gate.inputs]] == FAILED for its in (before, after)
            )
            fresh = now & ~was
            if gate.kind == "mutex":
                allowed &= ~fresh.any(0) | (now.sum(0) < 2)
            for place, child in enumerate(gate.inputs[1:] if gate.kind == "seq" else ()):
                allowed &= ~fresh[place + 1] | (was if child in self.tree.events else now)[place]
        return allowed

    def brings_down_the_top(self, before: States, struck: States) -> Mask:
        """In the very same step, and so under Storm's rules without the help of dependents."""
        after = struck.copy()
        if self.at_once:
            self.propagate(before, after)
        else:
            self._pass(before, after, (), {})
        down: Mask = after[self.row[self.tree.top]] == FAILED
        return down

    def propagate(
        self, before: States, after: States, yields: Collection[tuple[str, str]] = ()
    ) -> None:
        """Complete `after`, in which some events have failed since `before`.

        Dependents fail in the same step under Merle's rules, and under Storm's wherever that
        can make no difference. `yields` lists spare gates with spares that they leave to others.
        """
        events = [self.row[name] for name in self.tree.events]
        derived = [self.row[name] for name in self.order if name in self.tree.gates]
        derived += [row for (what, _), row in self.extra.items() if what in ("using", "taken")]
        self._pass(before, after, yields, self.causes)
        while self.backwards:
            known = after[events]
            for name, causes in self.causes.items():
                self._strike(after, name, causes)
            if (after[events] == known).all():
                break
            after[derived] = before[derived]  # round a cycle, only events' failures are carried
            self._pass(before, after, yields, self.causes)
        self._wake(after)

    def _strike(self, states: States, event: str, causes: Collection[str]) -> None:
        for cause in causes:
            if (cause, event) not in self.contested:
                coin = self.coin_row(cause, event)
                decided = True if coin is None else states[coin] == HEADS
                states[self.row[event]][self.due(states, cause, event) & decided] = FAILED

    def _pass(
        self,
        before: States,
        after: States,
        yields: Collection[tuple[str, str]],
        causes: Mapping[str, list[str]],
    ) -> None:
        for name in self.order:
            status = after[self.row[name]]
            if gate := self.tree.gates.get(name):
                fails, safe = self._verdict(name, gate, before, after, yields)
                status += (status == WORKING) * (fails + np.uint8(SAFE) * (safe & ~fails))
            self._strike(after, name, causes.get(name, ()))

    def _verdict(
        self,
        name: str,
        gate: Gate,
        before: States,
        after: States,
        yields: Collection[tuple[str, str]],
    ) -> tuple[Mask, Mask]:
        """Where a working gate fails, and where it becomes safe."""
        rows = [self.row[child] for child in gate.inputs]
        inputs = after[rows]
        failed, safe = inputs == FAILED, inputs == SAFE
        if gate.kind == "spare":
            exhausted = self._claim(name, gate, after, failed, yields)
            return exhausted, np.zeros_like(exhausted)
        if gate.kind in PRIORITY_KINDS:
            # An input has jumped the queue if the one ahead has not failed, or, in an exclusive
            # gate, had not failed before this step.
            ahead = before[rows] == FAILED if gate.kind.endswith("excl") else failed
            fresh = failed & (before[rows] != FAILED)
            if gate.kind.startswith("por"):
                jumped = (fresh[1:] & ~ahead[0]).any(0)
                return failed[0] & ~jumped, safe[0] | jumped
            jumped = (fresh[1:] & ~ahead[:-1]).any(0)
            return failed.all(0) & ~jumped, safe.any(0) | jumped
        if gate.kind in ("and", "true"):
            return failed.all(0), safe.any(0)
        if gate.kind in ("or", "false"):
            return failed.any(0), safe.all(0)
        needed = gate.k or 0
        return failed.sum(0) >= needed, safe.sum(0) > len(rows) - needed

    def _claim(
        self,
        name: str,
        gate: Gate,
        states: States,
        failed: Mask,
        yields: Collection[tuple[str, str]],
    ) -> Mask:
        """Move on to the next input that is neither failed nor in use. Returns where none is."""
        using, working = states[self.extra["using", name]], states[self.row[name]] == WORKING
        seeking: Mask = np.zeros_like(working)
        for place, child in enumerate(gate.inputs):
            taken = states[self.extra["taken", child]]
            if (name, child) not in yields:
                found = seeking & ~failed[place] & (taken == 0)
                using[found], taken[found] = place, 1
                seeking &= ~found
            seeking |= working & (using == place) & failed[place]
        return seeking

    def _wake(self, states: States) -> None:
        for name, gate in reversed(self.spares.items()):
            running = self.is_awake(states, name) & (states[self.row[name]] == WORKING)
            for place, child in enumerate(gate.inputs):
                in_use = running & (states[self.extra["using", name]] == place)
                states[self.extra["awake", child]] |= in_use

    def rows_of(self, name: str) -> Mapping[str, int]:
        """All that a state records of a node."""
        further = ("using", "taken", "awake", "phase", "coin")
        found = {meaning: self.extra.get((meaning, name)) for meaning in further}
        return {"status": self.row[name]} | {m: row for m, row in found.items() if row is not None}
