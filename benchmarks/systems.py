"""Factoring, and a grid.

python benchmarks/systems.py
"""

from statistics import median
from time import perf_counter

from ftbench.engines import Unsupported, solve
from ftbench.generators import system


def timed(label, job, repeat=1):
    times = []
    for _ in range(repeat):
        start = perf_counter()
        try:
            result = job()
        except Unsupported as reason:
            result = f"declined: {reason}"
        times.append(perf_counter() - start)
    print(f"{label}: {median(times) * 1000:.1f} ms, {result}", flush=True)


bridges = system("bridges:3").tree
for engine in ("factoring", "inclusion-exclusion-classic"):
    timed(f"three bridges, {engine}", lambda engine=engine: solve(bridges, engine).value, 9)
grid = system("grid:6x6", probabilities=(0.1, 0.1)).tree
for engine in ("auto", "auto@bdd=false", "exact"):
    timed(
        f"6 x 6 grid, {len(grid)} nodes, {engine}", lambda engine=engine: solve(grid, engine).value
    )
