from pfta.core import FaultTree

EVENT = "Event: {}\n- model_type: Fixed\n- probability: {!r}\n- intensity: 0"
GATE = "Gate: {}\n- type: {}\n- inputs: {}"


def solve(tree, ask="unreliability"):
    parts = [EVENT.format(*event) for event in tree.probabilities().items()]
    for name, gate in tree.gates.items():
        kind = f"VOTE({gate.k})" if gate.k else gate.kind.upper()
        parts.append(GATE.format(name, kind, ", ".join(gate.inputs)))
    model = FaultTree("\n\n".join(["- times: nan", *parts]))
    top = model.gates[-1]
    cuts = [[model.events[i].id_ for i in t.event_indices()] for t in top.computed_expression.terms]
    return cuts if ask == "cuts" else top.computed_probabilities[0]
