from repyability import FaultTree

METHODS = {
    "unreliability": FaultTree.top_event_probability,
    "cuts": FaultTree.minimal_cut_sets,
    "birnbaum": FaultTree.birnbaum_importance,
    "criticality": FaultTree.criticality_importance,
    "raw": FaultTree.risk_achievement_worth,
    "rrw": FaultTree.risk_reduction_worth,
}


def solve(tree, ask="unreliability"):
    gates = {n: (*(["vote", g.k] if g.k else [g.kind]), g.inputs) for n, g in tree.gates.items()}
    return METHODS[ask](FaultTree(gates, tree.probabilities(), tree.top))
