"""Certified bounds for a coherent tree that is too wide to solve, such as Aralia's nus9601.

python benchmarks/bracket.py FILE lower|upper SECONDS

Fixing a node to "works" can only lower the answer, and fixing it to "fails" only raise it. All
multiparent nodes start fixed. They are freed again, the most influential first, for as long as
`elimination` can still solve the tree; half the time goes to that search.
"""

import sys
from time import monotonic

from ftbench.engines import solve
from ftbench.engines.chance import gate_chance
from ftbench.engines.modular.modules import solve_by_modules
from ftbench.engines.tables.elimination import plan
from ftbench.model import Gate, load, structure
from ftbench.model.edit import redefined
from ftbench.model.tree import is_coherent

MEMORY = 2**32
COST_A_SECOND = 5e7


def rough(tree, node, state):
    """The answer with one node fixed, as if nothing were shared."""
    chances = {name: (p, 1 - p) for name, p in tree.events.items()} | {node: state}
    for name, gate in tree.gates.items():
        if name != node:
            inputs = [chances[child] for child in gate.inputs]
            chances[name] = gate_chance(gate.kind, gate.k, inputs, [1] * len(inputs))
    return chances[tree.top][0]


def cost(tree):
    costs = []

    def predict(module):
        costs.append(plan(module, MEMORY, max_cost=0, worth=0).schedule.cost)
        return 0.5, 0.5

    solve_by_modules(tree, predict)
    return sum(costs)


def main(tree, upper, seconds):
    assert is_coherent(tree), "fixing a node bounds the answer only in a coherent tree"
    started = monotonic()
    constant, state = (Gate("true"), (1.0, 0.0)) if upper else (Gate("false"), (0.0, 1.0))
    waiting = sorted(
        structure(tree).multiparent, key=lambda n: rough(tree, n, state), reverse=upper
    )
    fixed, batch = dict.fromkeys(waiting, constant), 16
    while waiting and monotonic() - started < seconds / 2:
        freer = {node: constant for node in fixed if node not in waiting[:batch]}
        if cost(redefined(tree, freer)) <= COST_A_SECOND * seconds / 2:
            fixed, waiting, batch = freer, waiting[batch:], 2 * batch
        elif batch > 1:
            batch //= 2
        else:
            waiting = waiting[1:]
    value = solve(redefined(tree, fixed), f"elimination@memory={MEMORY}").value
    print(f"{value!r}, with {len(fixed)} nodes fixed, in {monotonic() - started:.0f} s")


if __name__ == "__main__":
    main(load(sys.argv[1]), sys.argv[2] == "upper", float(sys.argv[3]))
