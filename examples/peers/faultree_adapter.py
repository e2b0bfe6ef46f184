import faultree


def solve(tree, ask="unreliability"):
    model = {"be_nodes": [{"label": e, "prob": p} for e, p in tree.probabilities().items()]}
    model["ft_nodes"] = [
        {"label": n, "gate": "K_OF_N" if g.k else g.kind.upper(), "k": g.k, "branches": [*g.inputs]}
        for n, g in tree.gates.items()
    ]
    if ask == "cuts":
        found = faultree.minimal_cut_sets(model, max_order=len(tree), max_basic_events=len(tree))
        return found["cut_sets"] if found["complete"] else {"unsupported": "too many candidates"}
    found = faultree.analyze(model)
    measures = {event: row.get(ask) for event, row in found["importance"].items()}
    return found["Q"] if ask == "unreliability" else measures
