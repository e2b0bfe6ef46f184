from ftbench.engines import solve


def unreliability(tree):
    return solve(tree, "exact").value
