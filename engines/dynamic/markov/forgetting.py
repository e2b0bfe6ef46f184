"""Erasing from states all that can have no more effect on the top, so that they merge."""

import numpy as np

from ....model.dynamics import START
from .machine import FAILED, TAILS, WORKING, Machine, Mask, States


def forget(machine: Machine, states: States) -> None:
    """A node that nothing looks at any more is marked as failed, and so never fails again."""
    seen = _seen(machine, states)
    working = states[: len(machine.order)] == WORKING
    for name, row in machine.row.items():
        for meaning, own in machine.rows_of(name).items():
            if meaning == "status":
                states[own][~seen[row]] = FAILED
            elif meaning != "awake":
                states[own][states[row] == FAILED] = 0
    needed = {top: np.zeros(states.shape[1], bool) for top in machine.module.values()}
    for name, top in machine.module.items():
        needed[top] |= seen[machine.row[name]] & working[machine.row[name]]
    for top, matters in needed.items():
        states[machine.extra["awake", top]] &= matters
    for name in machine.chance:
        dependents = [machine.row[event] for event in machine.tree.gates[name].inputs[1:]]
        states[machine.extra["coin", name]][(states[dependents] != WORKING).all(0)] = TAILS


def _seen(machine: Machine, states: States) -> Mask:
    """Spreads down from the top; sideways too, as long as that finds more."""
    tree, row = machine.tree, machine.row
    working = states[: len(row)] == WORKING
    seen: Mask = np.zeros_like(working)
    seen[row[tree.top]] = True
    while True:
        count = np.count_nonzero(seen)
        for name in reversed(machine.order):
            matters = seen[row[name]] & working[row[name]]
            if name in machine.spares:
                for child, wanted in _prospects(machine, states, name).items():
                    seen[row[child]] |= matters & wanted
            elif name in tree.gates:
                seen[[row[child] for child in tree.gates[name].inputs]] |= matters
            for cause in machine.causes.get(name, ()):
                if cause != START:
                    coin = machine.coin_row(cause, name)
                    possible = True if coin is None else states[coin] != TAILS
                    seen[row[tree.gates[cause].inputs[0]]] |= matters & possible
        settled = np.count_nonzero(seen)
        _look_sideways(machine, states, seen, seen & (states[: len(row)] != FAILED))
        if np.count_nonzero(seen) == (count if machine.backwards else settled):
            return seen


def _prospects(machine: Machine, states: States, gate: str) -> dict[str, Mask]:
    """For each input of a spare gate: it is in use by this gate, or may yet be claimed by it."""
    using = states[machine.extra["using", gate]]
    return {
        child: (using == place) | (using < place) & (states[machine.extra["taken", child]] == 0)
        for place, child in enumerate(machine.tree.gates[gate].inputs)
    }


def _look_sideways(machine: Machine, states: States, seen: Mask, matters: Mask) -> None:
    """A spare gate may still take or wake what matters, and a restriction may hold it back."""
    row, below = machine.row, matters  # `below`: it, or something under it, matters
    for name, gate in machine.tree.gates.items():
        if name in row:
            below[row[name]] |= below[[row[child] for child in gate.inputs]].any(0)
    for name in machine.spares:
        working, using = states[row[name]] == WORKING, states[machine.extra["using", name]]
        for place, (child, wanted) in enumerate(_prospects(machine, states, name).items()):
            unfinished = (using != place) | (states[machine.extra["awake", child]] == 0)
            seen[row[name]] |= working & wanted & unfinished & below[row[child]]
    for gate in machine.restrictions.values():
        inputs = [row[child] for child in gate.inputs]
        seen[inputs] |= below[inputs].any(0)
