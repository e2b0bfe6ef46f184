"""How fast `check` is, whether it ever blames a right engine, and Monte Carlo's coverage.

python benchmarks/checking.py speed
python benchmarks/checking.py innocence [CASES_EACH] [ENGINE ...]
python benchmarks/checking.py coverage
"""

import sys
from collections import Counter

from ftbench.engines import solve
from ftbench.engines.registry import BUILT_IN
from ftbench.generators import random_tree
from ftbench.harness import check


def speed():
    report = check("sfpa", gates="and,or", max_nodes=20, budget=5)
    print(f"small trees a second: {report.cases / report.seconds:.0f}")
    solver = "from ftbench.model import load; from ftbench.engines.exact import exact"
    slow = (
        f'cmd:{sys.executable} -c "import sys; {solver}; print(exact(load(sys.argv[1])))" {{json}}'
    )
    report = check(slow, budget=8)
    reached = sum(bool(tally) for tally in report.tallies.values())
    print(
        f"a program at {1e3 * report.seconds / report.cases:.0f} ms a case: {report.verdict}, "
        f"{reached} of {len(report.tallies)} kinds in 8 s"
    )


def innocence(cases="15000", *engines):
    for engine in engines or BUILT_IN:
        report = check(engine, cases=int(cases), budget=3600, timeout=1, max_nodes=150, strict=True)
        results = sum(map(Counter, report.tallies.values()), Counter())
        print(engine, report.verdict, dict(results), flush=True)
        if not report:
            print(report)


def coverage(trees=5000):
    covered = 0
    for seed in range(trees):
        tree = random_tree(20, 3, seed)
        answer = solve(tree, "monte-carlo@samples=20000")
        covered += answer.low <= solve(tree, "exact").value <= answer.high
    print(f"99 % intervals that hold the exact value: {covered} of {trees}")


if __name__ == "__main__":
    {"speed": speed, "innocence": innocence, "coverage": coverage}[sys.argv[1]](*sys.argv[2:])
