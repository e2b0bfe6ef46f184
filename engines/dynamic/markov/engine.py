"""The `markov` engine: a chain for each dynamic module."""

import math

import numpy as np

from ....model.gates import COHERENT_KINDS, DYNAMIC_KINDS
from ....model.tree import FaultTree, mission_time
from ...chance import Chance, gate_chance
from ...contract import UNRELIABILITY, USUAL, Answer, Ask, Engine
from ...core.bridge import SIMPLIFIED
from ...tuned.elimination import elimination
from ..modules import Part, Range, solve_in_parts
from .chain import Weights, explore
from .machine import FAILED, WORKING, Machine, States
from .transient import CHOICE_PRECISION, PRECISION, Transient

MAX_STATES = 500_000


class Chains:
    """Solves parts, and keeps count."""

    def __init__(self, max_states: int, max_cells: float = math.inf) -> None:
        self.max_states, self.max_cells = max_states, max_cells
        self.sizes: list[int] = []
        self.precision = PRECISION

    def solve(self, part: Part) -> Range:
        machine = Machine(part.tree, part.settled)
        # A state costs a pass over the nodes for each event, and several if there are cycles.
        cells = len(machine.order) * len(part.tree.events) * (3 if machine.backwards else 1)
        chain = explore(machine, int(min(self.max_states, self.max_cells / max(cells, 1))))
        transient = Transient(chain)
        self.sizes.append(chain.states.shape[1])
        if len(transient.choosers):
            self.precision = CHOICE_PRECISION
        low, high = transient.expected(_failure(machine, chain.states), mission_time(part.tree))
        return min(low, 1.0), min(high, 1.0)


def _failure(machine: Machine, states: States) -> Weights:
    """In each state, the chance that the top has failed, which the settled events still affect."""
    tree = machine.tree
    status = {name: states[row] for name, row in machine.row.items()}
    chances: dict[str, Chance] = {}

    def known(name: str) -> Chance:
        return chances.get(name) or (1.0 * (status[name] == FAILED), 1.0 * (status[name] != FAILED))

    for name in machine.order:
        gate, event = tree.gates.get(name), tree.events.get(name)
        if isinstance(event, float) and name in machine.settled:
            undecided: Chance = event, 1 - event
        elif gate and chances.keys() & gate.inputs:
            inputs = [known(child) for child in gate.inputs]
            undecided = gate_chance(gate.kind, gate.k or 0, inputs, [1] * len(inputs))
        else:
            continue
        yes, no = np.where(status[name] == WORKING, np.reshape(undecided, (2, -1)), known(name))
        chances[name] = yes, no
    failed: Weights = known(tree.top)[0]
    return failed


def markov(tree: FaultTree, *, max_states: int = MAX_STATES, asked: Ask = USUAL) -> Answer:
    if asked.name == "mttf":  # which, unlike a probability, does not follow from the modules'
        machine = Machine(tree, frozenset())
        chain = explore(machine, max_states)
        means = Transient(chain).time_until(_failure(machine, chain.states) > 0)
        return Answer.over_orders(*means, precision=PRECISION, via=("markov",))
    chains = Chains(max_states)
    low, high = solve_in_parts(tree, chains.solve, lambda static: float(elimination(static)))
    sizes = chains.sizes
    message = f"chains: {len(sizes)}, the largest of {max(sizes):,} states" if sizes else ""
    return Answer.over_orders(
        low, high, precision=chains.precision, message=message, via=("markov", SIMPLIFIED)
    )


ENGINE = Engine(
    "markov",
    markov,
    summary="a Markov chain for each dynamic module",
    gates=COHERENT_KINDS | DYNAMIC_KINDS,
    questions=(UNRELIABILITY, "mttf"),
)
