import relibmss


def solve(tree, ask="unreliability"):
    bdd, p = relibmss.BDD(), tree.probabilities()
    nodes = {name: bdd.defvar(name) for name in p}
    for name, gate in tree.gates.items():
        ins = [nodes[child] for child in gate.inputs]
        join = {"and": bdd.And, "or": bdd.Or}.get(gate.kind)
        nodes[name] = join(ins) if join else bdd.kofn(gate.k, ins)
    if ask == "cuts":  # what makes a function true is a path to it, even if that is a failure
        return list(nodes[tree.top].minpath().extract())
    return nodes[tree.top].bmeas(p) if ask == "birnbaum" else nodes[tree.top].prob(p)
