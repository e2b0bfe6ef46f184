"""How loading scales, and how quickly the command starts.

python benchmarks/files.py scale|start
"""

import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path
from statistics import median
from time import perf_counter

from ftbench.generators import random_tree
from ftbench.model import dumps

LOAD = """
import sys, time
from ftbench.model import load
import lxml.etree
status = lambda key: int(next(l for l in open("/proc/self/status") if l.startswith(key)).split()[1])
before, start = status("VmRSS"), time.perf_counter()
load(sys.argv[1])
print(time.perf_counter() - start, (status("VmHWM") - before) / 1024)
"""


def scale():
    figures = {}
    for nodes, repeat in ((100_000, 3), (1_000_000, 1)):
        tree = random_tree(nodes, nodes // 20, c=3)
        for format in ("mef", "galileo", "json"):
            Path("model").write_text(dumps(tree, format))
            runs = [
                subprocess.check_output([sys.executable, "-c", LOAD, "model"])
                for _ in range(repeat)
            ]
            figures[format, nodes] = sorted(tuple(map(float, run.split())) for run in runs)[
                repeat // 2
            ]
    for format in ("mef", "galileo", "json"):
        (t, m), (big_t, big_m) = figures[format, 100_000], figures[format, 1_000_000]
        print(f"{format}: {t:.2f} s, {m:.0f} MiB; {big_t:.1f} s, {big_m:.0f} MiB;", end=" ")
        print(f"ratios {big_t / t:.1f} and {big_m / m:.1f}")


def start():
    Path("static.xml").write_text(dumps(random_tree(30, 4), "mef"))
    Path("dynamic.dft").write_text(
        dumps(random_tree(12, 1, weights={"or": 1, "pand": 1}), "galileo")
    )
    program = str(Path(sys.executable).with_name("ftbench"))
    commands = {
        "import numpy": [sys.executable, "-c", "import numpy"],
        "--help": [program, "--help"],
        "solve, static": [program, "solve", "static.xml"],
        "solve, dynamic": [program, "solve", "dynamic.dft", "--time", "1"],
    }
    times = {label: [] for label in commands}
    for _ in range(15):
        for label, command in commands.items():
            began = perf_counter()
            subprocess.run(command, check=True, capture_output=True)
            times[label].append(perf_counter() - began)
    for label, own in times.items():
        print(
            f"{label}: {median(own):.3f} s, ratio {median(own) / median(times['import numpy']):.2f}"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        {"scale": scale, "start": start}[sys.argv[1]]()
