"""The core beside SCRAM and CUDD on industrial trees, in one run.

python benchmarks/aralia.py FOLDER OUT.csv

FOLDER holds the Aralia trees and an expected.csv. Only the table is kept, since a result folder
would hold copies of the trees, which are not ours to publish.
"""

import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean, median
from time import perf_counter

from ftbench.engines import solve
from ftbench.engines.progress import listening
from ftbench.harness import load_results, run
from ftbench.harness.running.outcome import Limits
from ftbench.harness.running.runner import Bench
from ftbench.model import load

COLUMNS = (
    "tree nodes c width engine status verdict value seconds solver_seconds peak_memory message"
)


def measured(folder, files, engines):
    with tempfile.TemporaryDirectory() as scratch:
        run(
            files,
            engines=engines,
            expected=folder / "expected.csv",
            tolerance=1e-10,
            timeout=400,
            memory="12G" if "scram" in engines else "4G",  # so that SCRAM is not cut short
            out=scratch,
            progress=True,
        )
        runs = load_results(scratch)
    runs["tree"] = [Path(name).stem for name in runs["tree"]]
    return runs[~runs.referee][COLUMNS.split()]


def first_calls(files):
    """SCRAM's clock runs in a new process, where a short call of ours is timed warm."""
    with Bench() as bench:
        runner = bench.runner("auto")
        trees = {file.stem: load(file) for file in files}
        return {
            name: median(runner.run(tree, Limits(), timed=False).seconds for _ in range(3))
            for name, tree in trees.items()
        }


def contraction_seconds(tree, threads):
    began = {}
    with listening(lambda stage, _: began.setdefault(stage, perf_counter())):
        solve(tree, f"elimination@threads={threads}")
    return perf_counter() - began["multiplying tables"]


def main(folder, out):
    files, largest = sorted(folder.glob("*.xml")), folder / "nus9601.xml"
    tuned_on = {file.stem for file in files[1::2]}
    files.remove(largest)
    runs = measured(folder, files, ["auto", "bdd", "cudd", "scram"])
    alone = measured(folder, [largest], ["auto"])
    Path(out).write_text(runs.to_csv(index=False) + alone.to_csv(index=False, header=False))
    print(runs.groupby(["engine", "status", "verdict"]).size())
    print("peak GiB:", (runs.groupby("engine").peak_memory.max() / 2**30).round(2).to_dict())

    times = runs.pivot(index="tree", columns="engine", values="solver_seconds")
    ordinary = times.drop("das9701")
    ordinary["cold"] = first_calls([file for file in files if file.stem != "das9701"])
    halves = ordinary.groupby(lambda tree: "tuned on" if tree in tuned_on else "held out")
    for label, part in (("ordinary", ordinary), *halves):
        for ours in ("auto", "cold"):
            ratios = part[ours] / part.scram
            print(
                f"{label}, {ours}: {part[ours].sum():.2f} s for SCRAM's {part.scram.sum():.2f} s, "
                f"ratio {part[ours].sum() / part.scram.sum():.3f}, "
                f"geometric mean {geometric_mean(ratios):.3f}, "
                f"wins {(ratios < 1).sum()} of {len(part)}, "
                f"worst {ratios.max():.2f} on {ratios.idxmax()}"
            )
    hardest = times.nlargest(5, "cudd")
    print(hardest, f"bdd over cudd: {hardest.bdd.sum() / hardest.cudd.sum():.3f}", sep="\n")
    scram = times.scram["das9701"]
    print(f"das9701: {times.auto['das9701'] / scram:.3f} of SCRAM's {scram:.0f} s")
    nus = alone.iloc[0]
    print(f"nus9601: {nus.verdict}, {nus.seconds:.1f} s, {nus.seconds / scram:.3f} of that")
    one, two = (contraction_seconds(load(largest), threads) for threads in (1, 2))
    print(f"its contraction: {one:.1f} s on one thread, {two:.1f} s on two: {one / two:.2f} times")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
