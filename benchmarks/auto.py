"""`auto` against the fastest of our exact engines, tree by tree, on one thread.

python benchmarks/auto.py [MODEL ...]

It takes the models given, and families of its own. A rival is stopped once it has taken longer than
`auto` did, since it can then only flatter `auto`.
"""

import os
import sys
from math import inf
from time import process_time

from ftbench.engines import Unsupported, solve
from ftbench.engines.progress import listening
from ftbench.generators import closed_forms, random_tree, system
from ftbench.harness.inputs.files import Reading, model_files, read_models

RIVALS = ("bdd", "elimination", "sfpa-table", "sfpa-table@simplify=true", "bdd@simplify=false")
SHORTEST = 1e-3  # seconds; below that, the call is what is measured
FAMILIES = {
    "nested 2-of-3 votes": lambda: closed_forms.nested_votes(2, 3, 8, [0.01] * 3, 0.3).tree,
    "nested 5-of-9 votes": lambda: closed_forms.nested_votes(5, 9, 4, [0.01] * 6, 0.3).tree,
    "500-of-1000": lambda: closed_forms.voting(500, 1000).tree,
    "a wide gate": lambda: closed_forms.wide_gate("or", 100_000).tree,
    "a deep chain": lambda: closed_forms.deep_chain(30_000, shared=6).tree,
    "common causes": lambda: closed_forms.common_causes(30_000, 8).tree,
    "many modules": lambda: closed_forms.shared_modules(10_000).tree,
    "a grid": lambda: system("grid:6x6").tree,
    **{
        f"random, {nodes:,} nodes, c = {c}": lambda nodes=nodes, c=c: random_tree(nodes, c, c=c)
        for nodes in (3000, 30_000)
        for c in (8, 14, 18, 22)
    },
}


def seconds(tree, engine, limit=inf):
    """The best of up to five calls. It is infinite for one that declines, or passes the limit."""
    times = []

    def watch(*_):
        if process_time() - began > limit:
            raise TimeoutError

    while len(times) < 5 and sum(times) < 0.2:
        began = process_time()
        try:
            with listening(watch):
                solve(tree, engine)
        except (Unsupported, TimeoutError):
            return inf
        times.append(process_time() - began)
    return min(times)


def trees(paths):
    for name, make in FAMILIES.items():
        yield name, make()
    for read in read_models((file, Reading()) for file in (model_files(paths) if paths else ())):
        yield read.name, read.tree


def main(paths):
    os.environ["OMP_NUM_THREADS"] = "1"
    rows = []
    for name, tree in trees(paths):
        ours = seconds(tree, "auto")
        best, rival = min((seconds(tree, rival, ours), rival) for rival in RIVALS)
        if min(ours, best) > SHORTEST:
            rows.append((ours / min(best, ours), name, ours, min(best, ours)))
            print(f"{ours:9.4f} s {best:9.4f} s {ours / best:5.2f} {rival:25} {name}", flush=True)
    ratio, name, *_ = max(rows)
    total = sum(row[2] for row in rows) / sum(row[3] for row in rows)
    print(f"{len(rows)} trees: at worst {ratio:.2f} times, on {name}; {total:.2f} times in total")


if __name__ == "__main__":
    main(sys.argv[1:])
