"""How soon `check` catches each faulty engine, beside plain random trees at the same budget.

python benchmarks/faults.py [SEEDS] [NAME ...]
"""

import sys
from pathlib import Path
from random import Random
from time import monotonic
from unittest.mock import patch

from ftbench.generators import random_tree
from ftbench.generators.labels import KINDS
from ftbench.generators.portfolio import Probe
from ftbench.generators.portfolio.sketch import Scope
from ftbench.harness import check
from ftbench.harness.checking import engine_under_test, failures
from ftbench.harness.judging.one_answer import Standards
from ftbench.harness.running.outcome import Limits
from ftbench.harness.running.runner import Runner
from ftbench.model.gate_sets import gate_set
from ftbench.model.gates import DYNAMIC_KINDS

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from faulty import FAULTS

BUDGET = 5.0


def hunted(fault, seed):
    """It ends at the first failure. Shrinking is slow, so only the first seed has it."""
    shrink = engine_under_test.shrink if seed == 0 else lambda *_: None
    with (
        patch.object(failures, "MOST_DISTINCT", 1),
        patch.object(engine_under_test, "shrink", shrink),
    ):
        return check(fault.engine, gates=fault.gates, budget=BUDGET, seed=seed, **fault.options)


def plain_trees_catch(fault):
    """Trees of 20 to 60 nodes, a tenth of them multiparent, with the same kinds of gate."""
    rng, started, gates = Random(0), monotonic(), gate_set(fault.gates)
    weights = dict.fromkeys(sorted({*KINDS, *DYNAMIC_KINDS} & set(gates)), 1)
    with Runner(fault.engine) as runner:
        tested = engine_under_test.EngineUnderTest(runner, Scope(gates, 60), Limits(1), Standards())
        while monotonic() - started < BUDGET:
            nodes = rng.randint(20, 60)
            tree = random_tree(nodes, nodes // 10, rng.getrandbits(32), weights=weights)
            if tested.examine(Probe(tree), relations=False).result in ("wrong", "crash"):
                return True
    return False


def main(seeds="20", *names):
    print("| fault | caught | slowest | shrunk to | plain random trees |\n|" + " --- |" * 5)
    for name in names or FAULTS:
        fault = FAULTS[name]
        reports = [hunted(fault, seed) for seed in range(int(seeds))]
        times = [its.seconds for its in reports if its.verdict == "fail" and its.seconds <= BUDGET]
        plain = "" if fault.options else "catch it" if plain_trees_catch(fault) else "miss it"
        cells = [
            name.replace("_", " ") + " (needs size)" * fault.needs_size,
            f"{len(times)}/{seeds}",
            f"{max(times, default=BUDGET):.2f} s",
            str(len(example.tree)) if (example := reports[0].counterexample) else "",
            plain,
        ]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
