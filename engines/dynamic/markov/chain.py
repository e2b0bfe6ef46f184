"""Exploring the states, layer by layer."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....model.dynamics import START
from ....model.laws import Erlang, Exponential
from ...contract import Unsupported
from .forgetting import forget
from .machine import FAILED, HEADS, TAILS, UNTOSSED, WORKING, Machine, Mask, States
from .symmetry import sort_blocks, symmetries

Numbers = NDArray[np.intp]
Weights = NDArray[np.float64]

_BATCH_BYTES = 2**24
_MOST_RIVAL_CLAIMS = 10


class Chain(NamedTuple):
    """State 0 is the first. A state with choices takes no time; any other has rates."""

    states: States
    source: Numbers
    choice: Numbers  # which of its source's choices a transition belongs to; -1 for a rate
    target: Numbers
    weight: Weights  # a probability within a choice, or a rate


class _Moves(NamedTuple):
    source: Numbers  # places in the batch
    choice: Numbers
    weight: Weights
    after: States


def explore(machine: Machine, max_states: int) -> Chain:
    return _Explorer(machine, max_states).run()


class _Explorer:
    def __init__(self, machine: Machine, max_states: int) -> None:
        self.machine, self.max_states = machine, max_states
        self.groups = symmetries(machine)
        self.numbers: dict[bytes, int] = {}
        self.count = 0
        self.found: list[States] = []  # by number
        self.waiting: list[tuple[Numbers, States]] = []
        self.edges: list[tuple[Numbers, Numbers, Numbers, Weights]] = []

    def run(self) -> Chain:
        machine, start = self.machine, self.machine.initial()
        after = self._tossed(start) if machine.at_once else _certain(start, np.zeros(1, int), 0)
        self._record(self._blank(1), start, [after], probabilities=True)
        size = max(1, _BATCH_BYTES // (len(start) * len(machine.tree.events) + 1))
        while self.waiting:
            numbers, states = (
                np.concatenate(part, axis=-1) for part in zip(*self.waiting, strict=True)
            )
            self.waiting = []
            for first in range(0, len(numbers), size):
                self._expand(
                    numbers[first : first + size],
                    np.ascontiguousarray(states[:, first : first + size]),
                )
        return Chain(np.hstack(self.found), *map(np.concatenate, zip(*self.edges, strict=True)))

    def _tossed(self, start: States) -> _Moves:
        """Under Merle's rules all coins fall before time starts."""
        moves = _certain(start, np.zeros(1, int), 0)
        for (meaning, name), row in self.machine.extra.items():
            if meaning == "coin":
                self._require_room(2 * len(moves.source))
                sides = self._sides(moves, row, self._chance(name))
                moves = _joined(list(sides))
        return moves

    def _chance(self, name: str) -> float:
        chance = self.machine.chance.get(name, self.machine.tree.events.get(name))
        assert isinstance(chance, float)
        return chance

    def _sides(self, moves: _Moves, coin: int, heads: float) -> Iterator[_Moves]:
        for side, chance in ((HEADS, heads), (TAILS, 1 - heads)):
            after = moves.after.copy()
            after[coin] = side
            if chance:
                yield moves._replace(weight=moves.weight * chance, after=after)

    def _expand(self, numbers: Numbers, states: States) -> None:
        busy = np.zeros(len(numbers), bool)
        if instant := [] if self.machine.at_once else list(self._dependent_failures(states)):
            busy[self._record(numbers, states, instant, probabilities=True)] = True
        if timed := list(self._own_failures(states, ~busy)):
            self._record(numbers, states, timed, probabilities=False)

    def _dependent_failures(self, states: States) -> Iterator[_Moves]:
        """Each that is due is a choice, but a toss that cannot matter in its turn goes first."""
        machine, undecided = self.machine, np.ones(states.shape[1], bool)
        pairs = [(cause, event) for event, causes in machine.causes.items() for cause in causes]
        for choice, (cause, event) in enumerate(sorted(pairs, key=machine.contested.__contains__)):
            due, coin = (
                machine.due(states, cause, event) & undecided,
                machine.coin_row(cause, event),
            )
            if not due.any():
                continue
            if (cause, event) not in machine.contested:
                undecided &= ~due
            tossing = due & (False if coin is None else states[coin] == UNTOSSED)
            if coin is not None:
                tossed = _certain(states, np.flatnonzero(tossing), choice)
                for side in self._sides(
                    tossed, coin, self._chance(event if cause == START else cause)
                ):
                    # As in Storm, a coin for one event is tossed in the step in which that fails.
                    if cause == START or len(machine.tree.gates[cause].inputs) == 2:
                        side.after[machine.row[event]][side.after[coin] == HEADS] = FAILED
                    yield side
            certain = _certain(states, np.flatnonzero(due & ~tossing), choice)
            certain.after[machine.row[event]] = FAILED
            yield certain

    def _own_failures(self, states: States, idle: Mask) -> Iterator[_Moves]:
        machine = self.machine
        for name, law in machine.tree.events.items():
            if isinstance(law, Exponential | Erlang):
                rates = law.rate * np.where(machine.is_awake(states, name), 1.0, law.dormancy)
                where = np.flatnonzero(idle & (states[machine.row[name]] == WORKING) & (rates > 0))
                moves = _certain(states, where, -1)._replace(weight=rates[where])
                moves.after[machine.row[name]] = FAILED
                if name in machine.transient:
                    moves = _chosen(
                        moves, machine.brings_down_the_top(states[:, where], moves.after)
                    )
                if isinstance(law, Erlang):
                    moves = self._a_phase_on(moves, states, name, law.phases)
                yield moves

    def _a_phase_on(self, failing: _Moves, states: States, name: str, phases: int) -> _Moves:
        """An event ages only while its failure would be allowed."""
        machine, before = self.machine, states[:, failing.source]
        trial = failing.after.copy()
        machine.propagate(before, trial)
        moves = _chosen(failing, self.machine.allows(before, trial))
        phase = moves.after[machine.extra["phase", name]]
        phase += 1
        moves.after[machine.row[name]][phase < phases] = WORKING
        return moves

    def _record(
        self, numbers: Numbers, states: States, parts: list[_Moves], probabilities: bool
    ) -> Numbers:
        """Add the moves that no restriction forbids. Returns the places of their sources."""
        raw = _joined(parts)
        before, moves = states[:, raw.source], raw._replace(after=raw.after.copy())
        self.machine.propagate(before, moves.after)
        allowed: Mask = self.machine.allows(before, moves.after)
        if probabilities and not allowed.all():  # a choice goes with either side of its coin
            choices = raw.source * (raw.choice.max() + 1) + raw.choice
            allowed = ~np.isin(choices, choices[~allowed])
        moves = _chosen(moves, allowed)
        rivals = list(self._other_claims(before[:, allowed], raw.after[:, allowed], moves.after))
        targets = self._numbered(moves.after)
        if rivals:
            targets = self._through_a_choice(targets, rivals)
        self.edges.append((numbers[moves.source], moves.choice, targets, moves.weight))
        return moves.source

    def _other_claims(
        self, before: States, struck: States, usual: States
    ) -> Iterator[tuple[Numbers, Numbers]]:
        """Under Merle's rules, gates may need one spare at the same instant. Any may get it."""
        machine = self.machine
        wanted = Counter(child for gate in machine.spares.values() for child in gate.inputs)
        claims = [
            (n, c) for n, gate in machine.spares.items() for c in gate.inputs[1:] if wanted[c] > 1
        ]
        if not (machine.at_once and claims):
            return
        moved = sum(
            (usual[rows] != before[rows]).any(0)
            for rows in ([machine.row[n], machine.extra["using", n]] for n in dict(claims))
        )
        if not len(racing := np.flatnonzero(moved > 1)):
            return
        if len(claims) > _MOST_RIVAL_CLAIMS:
            raise Unsupported("too many spare gates can claim the same spares at one instant")
        for yields in (its for n in range(1, len(claims)) for its in combinations(claims, n)):
            after = struck[:, racing]
            machine.propagate(before[:, racing], after, yields)
            taken = [machine.extra["taken", child] for _, child in yields]
            honest = (after[taken] == 1).all(0)  # a gate yields only what another one takes
            if honest.any():
                yield racing[honest], self._numbered(after[:, honest])

    def _through_a_choice(self, targets: Numbers, rivals: list[tuple[Numbers, Numbers]]) -> Numbers:
        places = np.unique(np.concatenate([where for where, _ in rivals]))
        detour = targets.copy()
        detour[places] = self._blank(len(places))
        for choice, (where, other) in enumerate([(places, targets[places]), *rivals]):
            self.edges.append(
                (detour[where], np.full(len(where), choice), other, np.ones(len(where)))
            )
        return detour

    def _blank(self, count: int) -> Numbers:
        """New states that are left at once, and so need no content."""
        self.found.append(
            np.zeros((len(self.machine.row) + len(self.machine.extra), count), np.uint8)
        )
        self.count += count
        return np.arange(self.count - count, self.count)

    def _numbered(self, states: States) -> Numbers:
        forget(self.machine, states)
        sort_blocks(states, self.groups)
        keys = np.ascontiguousarray(states.T).view(f"V{len(states)}").ravel().tolist()
        offset, known = self.count - len(self.numbers), self.numbers
        numbers = np.array([known.setdefault(key, len(known) + offset) for key in keys], np.intp)
        distinct, first = np.unique(numbers, return_index=True)
        new = distinct >= self.count
        if new.any():
            self.found.append(states[:, first[new]])
            self.waiting.append((distinct[new], self.found[-1]))
            self.count += int(new.sum())
            self._require_room(self.count)
        return numbers

    def _require_room(self, states: int) -> None:
        if states > self.max_states:
            raise Unsupported(f"a module has more than max_states = {self.max_states:,} states")


def _certain(states: States, where: Numbers, choice: int) -> _Moves:
    return _Moves(where, np.full(len(where), choice), np.ones(len(where)), states[:, where])


def _joined(parts: list[_Moves]) -> _Moves:
    source, choice, weight, after = (np.concatenate(p, axis=-1) for p in zip(*parts, strict=True))
    return _Moves(source, choice, weight, np.ascontiguousarray(after))


def _chosen(moves: _Moves, mask: Mask) -> _Moves:
    if mask.all():
        return moves
    return _Moves(moves.source[mask], moves.choice[mask], moves.weight[mask], moves.after[:, mask])
