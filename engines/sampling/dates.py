"""Simulating a dynamic tree by its failure dates, for many trials at once.

Every event draws the age at which it fails. It ages at full speed, at its dormancy, or not at
all while a restriction forbids its failure. A trial goes from failure to failure, and a node's
*date* is the number of the step in which it failed, so gates are functions of their inputs' dates.
"""

from copy import copy

import numpy as np
from numpy.typing import NDArray

from ...model.dynamics import causal_order, cone, sleepers, transient
from ...model.gates import DEPENDENCY_KINDS, Gate
from ...model.laws import Erlang, Exponential, Law, LogNormal, Weibull
from ...model.tree import FaultTree, mission_time
from ..contract import Unsupported

Dates = NDArray[np.int16]
Flags = NDArray[np.bool_]
Reals = NDArray[np.float64]

NEVER = np.int16(np.iinfo(np.int16).max)
_BATCH_CELLS = 2**21
_OTHER_ORDERS = 3


def count_failures(tree: FaultTree, rng: np.random.Generator, samples: int) -> tuple[int, int]:
    """In how many trials the top failed under all the orders tried, and under any of them."""
    if 2 * len(tree) >= NEVER:
        raise Unsupported(f"a dynamic tree of {len(tree):,} nodes is too large to simulate")
    always = ever = 0
    batch = max(256, _BATCH_CELLS // len(tree))
    for done in range(0, samples, batch):
        drawn = _Trials.drawn(tree, rng, min(batch, samples - done))
        failed, tied = drawn.only(drawn.eventful()).run(rng, None)
        again = drawn.only(np.flatnonzero(drawn.eventful())[tied])
        outcomes = [failed[tied]]
        if tied.any():
            outcomes += [
                again.only(slice(None)).run(rng, order)[0] for order in range(_OTHER_ORDERS)
            ]
        always += int(failed[~tied].sum() + np.all(outcomes, axis=0).sum())
        ever += int(failed[~tied].sum() + np.any(outcomes, axis=0).sum())
    return always, ever


def _lifetimes(event: float | Law, rng: np.random.Generator, count: int) -> Reals:
    match event:
        case Exponential(rate) | Erlang(rate) if rate > 0:
            return rng.gamma(getattr(event, "phases", 1), 1 / rate, count)
        case Weibull(shape, scale):
            return scale * rng.weibull(shape, count)
        case LogNormal(mu, sigma):
            return rng.lognormal(mu, sigma, count)
    return np.full(count, np.inf)


class _Trials:
    """Arrays have a column for each trial that is still running."""

    def __init__(self, tree: FaultTree) -> None:
        self.tree, self.events = tree, list(tree.events)
        self.order, self.cycles = causal_order(tree)
        self.module = sleepers(tree)
        self.spares = {name: gate for name, gate in tree.gates.items() if gate.kind == "spare"}
        self.limits = [gate for gate in tree.gates.values() if gate.kind in ("seq", "mutex")]
        self.limited = cone(tree.gates, (child for gate in self.limits for child in gate.inputs))
        self.passing = transient(tree)
        # What can strike an event: a trigger, or None for time 0; and the coin that it needs.
        self.strikes: list[tuple[str | None, str, str]] = [
            (gate.inputs[0], event, name)
            for name, gate in tree.gates.items()
            if gate.kind in DEPENDENCY_KINDS
            for event in gate.inputs[1:]
        ]
        self.strikes += [(None, n, n) for n, p in tree.events.items() if isinstance(p, float) and p]
        if tree.rules == "merle" and any(event in self.limited for _, event, _ in self.strikes):
            raise Unsupported("Merle's rules do not say how SEQ and MUTEX bear on dependent events")
        self.left: dict[str, Reals] = {}  # of each event's life
        self.heads: dict[str, Flags] = {}
        self.date: dict[str, Dates] = {}
        self.using: dict[str, Dates] = {}
        self.claimed: dict[str, Dates] = {}
        self.awake: dict[str, Flags] = {}
        self.clock: Reals = np.zeros(0)

    @classmethod
    def drawn(cls, tree: FaultTree, rng: np.random.Generator, count: int) -> "_Trials":
        trials = cls(tree)
        trials.clock = np.zeros(count)
        trials.left = {name: _lifetimes(event, rng, count) for name, event in tree.events.items()}
        for coin in dict.fromkeys(coin for _, _, coin in trials.strikes):
            chance = tree.gates[coin].probability if coin in tree.gates else tree.events[coin]
            trials.heads[coin] = rng.random(count) < (chance if isinstance(chance, float) else 1)
        return trials

    def eventful(self) -> Flags:
        """In the other trials nothing fails in time."""
        eventful = np.full(len(self.clock), any(g.kind == "true" for g in self.tree.gates.values()))
        for name, left in self.left.items():
            eventful |= self.heads.get(name, False) | (left <= mission_time(self.tree))
        return eventful

    def only(self, chosen: Flags | NDArray[np.intp] | slice) -> "_Trials":
        other = copy(self)
        other.clock = self.clock[chosen].copy()
        for field in ("left", "heads", "date", "using", "claimed", "awake"):
            setattr(other, field, {k: v[chosen].copy() for k, v in getattr(self, field).items()})
        return other

    def run(self, rng: np.random.Generator, order: int | None) -> tuple[Flags, Flags]:
        """Whether the top failed, and whether two dependents were ever due together.

        Those take turns as listed; with `order` 0, backwards; with any other, at random.
        """
        count = len(self.clock)
        failed, tied, running = np.zeros(count, bool), np.zeros(count, bool), np.arange(count)
        trials, step = self, 0
        self._begin()
        while len(running):
            step += 1
            victim, crowded = trials._next_dependent(step, rng, order)
            tied[running] |= crowded
            victim = trials._advance(step, victim)
            for place, name in enumerate(trials.events):
                trials.date[name][victim == place] = step
            trials._settle(step)
            down = trials.date[self.tree.top] < NEVER
            failed[running] = down
            going = (victim >= 0) & ~down
            trials, running = trials.only(going), running[going]
        return failed, tied

    def _begin(self) -> None:
        never = np.full(len(self.clock), NEVER)
        self.date = {name: never.copy() for name in self.order}
        for name, gate in self.spares.items():
            self.using[name] = np.zeros_like(never)
            self.claimed |= {child: never.copy() for child in gate.inputs}
            self.awake |= dict.fromkeys(gate.inputs, never == 0)
        for gate in self.spares.values():
            self.claimed[gate.inputs[0]][:] = -1
        self._settle(0)

    def _struck(self, trigger: str | None, event: str, coin: str) -> Flags:
        fired = True if trigger is None else self.date[trigger] < NEVER
        struck: Flags = fired & self.heads[coin] & (self.date[event] == NEVER)
        return struck

    def _next_dependent(
        self, step: int, rng: np.random.Generator, order: int | None
    ) -> tuple[NDArray[np.intp], Flags]:
        """Under Storm's rules dependents fail one at a time, before time goes on."""
        victim, count = np.full(len(self.clock), -1), np.zeros(len(self.clock), int)
        strikes = self.strikes if self.tree.rules == "storm" else []
        for trigger, event, coin in strikes[::-1] if order is None else strikes:
            due = self._struck(trigger, event, coin)
            if due.any():
                due &= ~self._forbidden(event, step)
                count += due
                chosen = rng.random(len(due)) * count < 1 if order else True
                victim[due & chosen] = self.events.index(event)
        return victim, count > 1

    def _advance(self, step: int, victim: NDArray[np.intp]) -> NDArray[np.intp]:
        """Where no dependent is due, age all events until the next fails, if that is in time."""
        wait, speeds = mission_time(self.tree) - self.clock, {}
        wait[victim >= 0] = -1
        victim = victim.copy()
        for place, name in enumerate(self.events):
            speed = (self.date[name] == NEVER) * 1.0
            if name in self.module:
                dormancy = getattr(self.tree.events[name], "dormancy", 1.0)
                speed *= np.where(self.awake[self.module[name]], 1.0, dormancy)
            speeds[name] = speed = speed * ~self._forbidden(name, step)
            with np.errstate(divide="ignore", invalid="ignore"):
                needs = self.left[name] / speed
            sooner = needs < wait
            wait[sooner], victim[sooner] = needs[sooner], place
        wait = np.maximum(wait, 0)
        self.clock += wait
        for name, speed in speeds.items():
            self.left[name] = np.maximum(self.left[name] - wait * speed, 0)
        return victim

    def _forbidden(self, event: str, step: int) -> Flags:
        """Whether the event's failure, were it to come now, would break a restriction."""
        forbidden = np.zeros(len(self.clock), bool)
        if event not in self.limited and event not in self.passing:
            return forbidden
        supposed = copy(self)
        supposed.date = {**self.date, event: np.minimum(self.date[event], np.int16(step))}
        on_gates = any(child in self.tree.gates for gate in self.limits for child in gate.inputs)
        if on_gates or event in self.passing:
            supposed._evaluate_fully(step)
        if event in self.passing:
            forbidden |= supposed.date[self.tree.top] == NEVER
        for gate in self.limits:
            dates = np.array([supposed.date[child] for child in gate.inputs])
            if gate.kind == "mutex":
                forbidden |= ((dates < NEVER).sum(0) > 1) & (dates == step).any(0)
            else:  # an event must come after the input ahead, and a gate may come with it
                latest = [[step - (child in self.tree.events)] for child in gate.inputs[1:]]
                forbidden |= ((dates[1:] == step) & (dates[:-1] > latest)).any(0)
        return forbidden

    def _evaluate_fully(self, step: int) -> None:
        start = self.using, self.claimed
        for _ in range(self.cycles + 1 if self.tree.rules == "merle" else 1):
            self.using, self.claimed = map(dict, start)
            self._evaluate(step)

    def _settle(self, step: int) -> None:
        self._evaluate_fully(step)
        for name, gate in reversed(self.spares.items()):
            running = self.date[name] == NEVER
            running &= self.awake[self.module[name]] if name in self.module else True
            for place, child in enumerate(gate.inputs):
                self.awake[child] = self.awake[child] | running & (self.using[name] == place)

    def _evaluate(self, step: int) -> None:
        """Replaces arrays and alters none, so that a shallow copy can suppose a failure."""
        now = np.int16(step)
        for name in self.order:
            if name in self.spares:
                self._replace_failed_input(name, now)
            elif name in self.tree.gates:
                gate = self.tree.gates[name]
                inputs = np.array([self.date[child] for child in gate.inputs], np.int16)
                self.date[name] = _date_of(gate, inputs.reshape(len(gate.inputs), len(self.clock)))
            elif self.tree.rules == "merle":
                for strike in (strike for strike in self.strikes if strike[1] == name):
                    self.date[name] = np.where(self._struck(*strike), now, self.date[name])

    def _replace_failed_input(self, name: str, now: np.int16) -> None:
        using, inputs = self.using[name], self.spares[name].inputs
        looking = np.zeros(len(using), bool)
        for place, child in enumerate(inputs):
            sound = self.date[child] == NEVER
            if (looking & sound & (self.claimed[child] == now)).any():
                raise Unsupported(
                    f"gates claim {child!r} at one instant, so there is no single value"
                )
            gets = looking & sound & (self.claimed[child] == NEVER)
            self.claimed[child] = np.where(gets, now, self.claimed[child])
            looking = looking & ~gets | (using == place) & ~sound
            using = np.where(gets, np.int16(place), using)
        self.using[name] = np.where(looking, np.int16(len(inputs)), using)
        spent = self.using[name] == len(inputs)
        self.date[name] = np.where(spent, np.minimum(self.date[name], now), NEVER)


def _date_of(gate: Gate, inputs: Dates) -> Dates:
    if gate.kind in ("and", "true"):
        date: Dates = inputs.max(0, initial=0)
    elif gate.kind in ("or", "false"):
        date = inputs.min(0, initial=NEVER)
    elif gate.kind == "atleast":
        date = np.sort(inputs, axis=0)[(gate.k or 1) - 1]
    else:
        in_order = np.less if gate.kind.endswith("excl") else np.less_equal
        if gate.kind.startswith("pand"):
            date = np.where(in_order(inputs[:-1], inputs[1:]).all(0), inputs[-1], NEVER)
        else:
            date = np.where(in_order(inputs[0], inputs[1:]).all(0), inputs[0], NEVER)
    return date
