"""An equivalent tree that strict tools such as SCRAM and Storm accept."""

from .gates import Gate
from .tree import FaultTree, graph_of


def portable(tree: FaultTree) -> FaultTree:
    """Plain names, no repeated input, XOR on two inputs, and k-of-n only where 1 < k < n.

    The only one-input gate left but NOT is OR, which MEF writes as a pass-through. Laws become
    their probability at the mission time, and the top is always a gate.
    """
    names = {name: f"n{number}" for number, name in enumerate(graph_of(tree).names)}
    gates: dict[str, Gate] = {}

    def helper(gate: Gate) -> str:
        gates[name := f"h{len(gates)}"] = gate
        return name

    for name, gate in tree.gates.items():
        kind, inputs = gate.kind, [names[child] for child in gate.inputs]
        if kind == "atleast" and gate.k in (1, len(inputs)):
            kind = "or" if gate.k == 1 else "and"
        if kind in ("and", "or"):
            inputs = list(dict.fromkeys(inputs))
        seen: set[str] = set()
        for place, child in enumerate(inputs):
            if child in seen:
                inputs[place] = helper(Gate("or", [child]))
            seen.add(child)
        while kind == "xor" and len(inputs) > 2:
            inputs.append(helper(Gate("xor", [inputs.pop(), inputs.pop()])))
        if len(inputs) == 1 and kind != "not":
            kind = "or"
        gates[names[name]] = Gate(kind, inputs, gate.k if kind == "atleast" else None)
    top = names[tree.top]
    if top not in gates or not gates[top].inputs:
        top = helper(Gate("or", [top]))
    return FaultTree(top, gates, {names[name]: p for name, p in tree.probabilities().items()})
