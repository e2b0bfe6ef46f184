"""Simulating a dynamic tree by its failure dates, for many trials at once.

Every event draws the age at which it fails. It ages at full speed, at its dormancy, or not at
all while a restriction forbids its failure. A trial goes from failure to failure, and a node's
*date* is the number of the step in which it failed, so gates are functions of their inputs' dates.
"""

from copy import copy

import numpy as np
from numpy.typing import NDArray

from ...model.dynamics import START, causal_order, cone, contested, sleepers, transient
from ...model.gates import DEPENDENCY_KINDS, Gate
from ...model.laws import Erlang, Exponential, Law, LogNormal, Weibull
from ...model.tree import FaultTree, mission_time
from ..contract import Unsupported
from ..dynamic.undefined import require_defined

Dates = NDArray[np.int16]
Flags = NDArray[np.bool_]
Reals = NDArray[np.float64]

NEVER = np.int16(np.iinfo(np.int16).max)
_BATCH_CELLS = 2**21


def count_failures(tree: FaultTree, rng: np.random.Generator, samples: int) -> tuple[int, int]:
    """In how many trials the top surely failed, and in how many it may have.

    They differ by the trials in which dependents were due together and their order might matter.
    """
    require_defined(tree)
    if 2 * len(tree) >= NEVER:
        raise Unsupported(f"a dynamic tree of {len(tree):,} nodes is too large to simulate")
    surely = doubtful = 0
    blank, batch = _Trials(tree), max(256, _BATCH_CELLS // len(tree))
    for done in range(0, samples, batch):
        failed, open_order = blank.drawn(rng, min(batch, samples - done)).run()
        surely, doubtful = surely + failed, doubtful + open_order
    return surely, surely + doubtful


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
        self.contested = contested(tree) if tree.rules == "storm" else set()
        self.left: dict[str, Reals] = {}  # of each event's life
        self.heads: dict[str, Flags] = {}
        self.date: dict[str, Dates] = {}
        self.using: dict[str, Dates] = {}
        self.claimed: dict[str, Dates] = {}
        self.awake: dict[str, Flags] = {}
        self.clock: Reals = np.zeros(0)

    def drawn(self, rng: np.random.Generator, count: int) -> "_Trials":
        """Without the trials in which nothing fails in time."""
        tree, trials = self.tree, self.only(np.zeros(0, bool))
        trials.clock = np.zeros(count)
        trials.left = {name: _lifetimes(event, rng, count) for name, event in tree.events.items()}
        for coin in dict.fromkeys(coin for _, _, coin in self.strikes):
            chance = tree.gates[coin].probability if coin in tree.gates else tree.events[coin]
            trials.heads[coin] = rng.random(count) < (chance if isinstance(chance, float) else 1)
        eventful, time = np.zeros(count, bool), mission_time(tree)
        for name, left in trials.left.items():
            eventful |= trials.heads.get(name, False) | (left <= time)
        return trials.only(eventful)

    def only(self, chosen: Flags) -> "_Trials":
        other = copy(self)
        other.clock = self.clock[chosen]
        for field in ("left", "heads", "date", "using", "claimed", "awake"):
            setattr(other, field, {k: v[chosen] for k, v in getattr(self, field).items()})
        return other

    def run(self) -> tuple[int, int]:
        """How many trials fail, and how many are given up because an order is left open."""
        trials, step, failed, open_order = self, 0, 0, 0
        self._begin()
        while len(trials.clock):
            step += 1
            victim, crowded = trials._next_dependent(step)
            victim = trials._advance(step, victim)
            for place, name in enumerate(trials.events):
                trials.date[name][victim == place] = step
            trials._settle(step)
            down = trials.date[self.tree.top] < NEVER
            failed, open_order = (
                failed + int((down & ~crowded).sum()),
                open_order + int(crowded.sum()),
            )
            trials = trials.only((victim >= 0) & ~down & ~crowded)
        return failed, open_order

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

    def _next_dependent(self, step: int) -> tuple[NDArray[np.intp], Flags]:
        """Under Storm's rules dependents fail one at a time, before time goes on.

        Also returns where several are due whose order might matter.
        """
        victim, crowded = np.full(len(self.clock), -1), np.zeros(len(self.clock), bool)
        rival = victim.copy()
        for trigger, event, coin in self.strikes if self.tree.rules == "storm" else ():
            due, place = self._struck(trigger, event, coin), self.events.index(event)
            if due.any():
                due &= ~self._forbidden(event, step)
                victim[due] = place
                if (START if trigger is None else coin, event) in self.contested:
                    crowded |= due & (rival >= 0) & (rival != place)
                    rival[due] = place
        return victim, crowded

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
    if gate.kind == "and":
        date: Dates = inputs.max(0)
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
