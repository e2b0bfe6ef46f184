"""Faults in dynamic gates. Each solves, correctly, the tree that the faulty solver believes in."""

from dataclasses import replace

from ftbench.engines import solve
from ftbench.model import Gate
from ftbench.model.dynamics import of_kinds
from ftbench.model.edit import redefined

from . import fault


def believed(tree, changes, **edits):
    answer = solve(redefined(tree, changes, **edits), "auto")
    return answer if answer.kind == "range" else answer.value


def with_kinds(tree, kinds):
    gates = of_kinds(tree, kinds).items()
    return believed(tree, {name: Gate(kinds[gate.kind], gate.inputs) for name, gate in gates})


@fault("spare")
def spare_claimed_twice(tree):
    changes = {}
    for name, gate in of_kinds(tree, ["spare"]).items():
        copies = {f"{name} {n}": tree.events[n] for n in gate.inputs[1:] if n in tree.events}
        inputs = [f"{name} {n}" if f"{name} {n}" in copies else n for n in gate.inputs]
        changes |= {**copies, name: Gate("spare", inputs)}
    return believed(tree, changes)


@fault("spare")
def dormancy_ignored(tree):
    laws = {name: law for name, law in tree.events.items() if not isinstance(law, float)}
    return believed(tree, {name: replace(law, dormancy=1) for name, law in laws.items()})


@fault("pand")
def ties_never_satisfy_a_pand(tree):
    return with_kinds(tree, {"pand": "pand-excl"})


@fault("por-excl")
def ties_satisfy_an_exclusive_por(tree):
    return with_kinds(tree, {"por-excl": "por"})


@fault("pand,fdep")
def dependents_fail_with_their_trigger(tree):
    return believed(type(tree)(tree.top, tree.gates, tree.events, tree.time, "merle"), {})


@fault("seq")
def seq_ignored(tree):
    return believed(tree, {}, without=of_kinds(tree, ["seq"]))
