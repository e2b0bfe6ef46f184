"""How soon `check` catches each faulty engine, beside plain random trees at the same budget.

python benchmarks/faults.py [SEEDS]
"""

import sys
from pathlib import Path
from random import Random
from statistics import median
from time import monotonic

from ftbench.generators import random_tree
from ftbench.generators.portfolio import Probe, Source, kinds_for
from ftbench.generators.portfolio.sketch import Scope
from ftbench.generators.random_trees import KINDS
from ftbench.harness.checking.hunt import Hunt
from ftbench.harness.checking.trial import Trial
from ftbench.harness.running.outcome import Limits
from ftbench.harness.running.runner import Runner
from ftbench.model.gate_sets import gate_set
from ftbench.model.gates import DYNAMIC_KINDS

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from faulty import FAULTS

BUDGET = 5.0
PLAIN_SEEDS = 2  # a miss costs the whole budget


def portfolio(trial, seed):
    hunt = Hunt(trial, strict=False)
    sources = [Source(kind, trial.scope, seed) for kind in kinds_for(trial.scope.gates)]
    hunt.search(sources, BUDGET, float("inf"), lambda _: None)
    return hunt.failure, hunt.found_at


def plain(trial, seed):
    """Trees of 20 to 60 nodes, a tenth of them multiparent, with the same kinds of gate."""
    rng, started = Random(seed), monotonic()
    weights = dict.fromkeys(sorted({*KINDS, *DYNAMIC_KINDS} & set(trial.scope.gates)), 1)
    while monotonic() - started < BUDGET:
        nodes = rng.randint(20, 60)
        tree = random_tree(nodes, nodes // 10, rng.getrandbits(32), weights=weights)
        finding = trial.examine(Probe(tree), relations=False)
        if finding.result in ("wrong", "crash"):
            return finding, monotonic() - started
    return None, BUDGET


def caught(fault, search, seeds, shrink):
    """The time and the counterexample's size, for each seed that caught the fault."""
    for seed in range(seeds):
        with Runner(fault.engine) as runner:
            trial = Trial(runner, Scope(gate_set(fault.gates), 3000), Limits(1.0), 1e-9, 0.0)
            finding, seconds = search(trial, seed)
            if finding and seconds <= BUDGET:
                # Shrinking a fault that needs size is slow, so only the first seed does it.
                wanted = shrink and (seed == 0 or not fault.needs_size)
                yield seconds, len(trial.minimise(finding, 10).tree) if wanted else None


def main(seeds):
    print("| fault | caught | slowest | median nodes | plain random trees |\n|" + " --- |" * 5)
    for name, fault in FAULTS.items():
        ours = list(caught(fault, portfolio, seeds, shrink=True))
        theirs = list(caught(fault, plain, PLAIN_SEEDS, shrink=False))
        slowest = max((seconds for seconds, _ in ours), default=BUDGET)
        nodes = median([size for _, size in ours if size] or [0])
        cells = [
            name.replace("_", " ") + " (needs size)" * fault.needs_size,
            f"{len(ours)}/{seeds}",
            f"{slowest:.2f} s",
            f"{nodes:g}",
            f"{len(theirs)}/{PLAIN_SEEDS}",
        ]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 20)
