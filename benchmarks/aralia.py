"""`auto` beside SCRAM on industrial trees, in one run.

python benchmarks/aralia.py FOLDER OUT.csv

FOLDER holds the Aralia trees and an expected.csv. Only the table is kept, since a result folder
would hold copies of the trees, which are not ours to publish.
"""

import sys
import tempfile
from pathlib import Path

from ftbench.harness import load_results, run

COLUMNS = (
    "tree nodes c width engine status verdict value seconds solver_seconds peak_memory message"
)


def main(folder, out):
    files = [file for file in sorted(folder.glob("*.xml")) if file.stem != "nus9601"]
    with tempfile.TemporaryDirectory() as scratch:
        run(
            files,
            engines=["auto", "cudd", "scram"],
            expected=folder / "expected.csv",
            tolerance=1e-10,
            timeout=400,
            memory="12G",  # so that SCRAM is not cut short; auto's peak is printed
            out=scratch,
            progress=True,
        )
        runs = load_results(scratch)
    runs["tree"] = [Path(name).stem for name in runs["tree"]]
    runs[COLUMNS.split()].to_csv(out, index=False)
    print(runs.groupby(["engine", "status", "verdict"]).size())
    print("peak GiB:", (runs.groupby("engine").peak_memory.max() / 2**30).round(2).to_dict())
    for label, part in (("all", runs), ("without das9701", runs[runs.tree != "das9701"])):
        print(label, part.groupby("engine")[["seconds", "solver_seconds"]].sum(), sep="\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
