"""A whole plant model in one command, and SCRAM beside it on a sample of its sequences.

python benchmarks/plants.py FOLDER    (with .JSInp files, and an expected.csv)
"""

import csv
import json
import math
import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean
from time import perf_counter

from ftbench.engines import solve
from ftbench.harness.running.outcome import Limits
from ftbench.harness.running.runner import Bench
from ftbench.model import load, load_all

EVERY, LIMITS = 20, Limits(5)


def whole(folder, rows):
    began = perf_counter()
    command = [sys.executable, "-m", "ftbench.harness", "solve", folder, "--json"]
    lines = subprocess.run(command, capture_output=True, check=True).stdout.splitlines()
    took, records = perf_counter() - began, list(map(json.loads, lines))
    values = {(Path(its["file"]).name, its["top"]): its["value"] for its in records}
    right = sum(math.isclose(values[r["file"], r["top"]], float(r["expected"])) for r in rows)
    solving = sum(its["seconds"] for its in records)
    print(f"{right} of {len(rows)} right; {solving:.1f} s of solving, {took:.1f} s in all")


def beside_scram(folder, rows):
    pairs, misses = [], []
    with Bench() as bench:
        for row in rows:
            tree = load(folder / row["file"], top=row["top"])
            ours, scram = (
                bench.runner(e).run(tree, LIMITS, timed=False) for e in ("auto", "scram")
            )
            if scram.answer:
                pairs.append((ours.seconds, scram.answer.seconds))
                if not math.isclose(scram.answer.value, float(row["expected"]), rel_tol=1e-4):
                    misses.append((row["top"], row["expected"], scram.answer.value))
    ours, theirs = map(sum, zip(*pairs, strict=True))
    typical = geometric_mean(a / b for a, b in pairs)
    print(f"SCRAM answers {len(pairs)} of {len(rows)}: {ours:.2f} s for its {theirs:.2f} s")
    print(f"geometric mean {typical:.2f}; SCRAM is faster on {sum(a > b for a, b in pairs)}")
    print(f"it keeps four digits on {len(pairs) - len(misses)}", *misses, sep="\n  but not on ")


def cut_sets_against_exact(folder):
    for file in folder.glob("LLOCA*"):
        for top, tree in load_all(file).items():
            print(top, solve(tree).value, "by cut sets:", solve(tree, ask="mcub").value)


if __name__ == "__main__":
    home = Path(sys.argv[1])
    with open(home / "expected.csv") as table:
        expected = list(csv.DictReader(table))
    whole(home, expected)
    cut_sets_against_exact(home)
    beside_scram(home, expected[::EVERY])
