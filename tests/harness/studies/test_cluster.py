"""A real scheduler and two workers on loopback, none of which shares the study's folder."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
from support import command, engine_processes, wait_until

from ftbench.harness import load_results, run

pytest.importorskip("distributed")

SOLVER = """
import os, time
from helper import exactly
from ftbench.engines import Answer

def first(tree):
    time.sleep(0.06)
    return Answer(exactly(tree), message=os.environ.get("WORKER", "") + ":" + __file__)

def second(tree):
    return Answer(exactly(tree), message=os.environ.get("WORKER", "") + ":")

def hangs(tree):
    time.sleep(60)
"""
LOOPBACK = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"
HELPER = "from ftbench.engines import solve\ndef exactly(tree): return solve(tree, 'exact').value"


@pytest.fixture
def cluster(tmp_path):
    Path("solver.py").write_text(SOLVER)
    Path("helper.py").write_text(HELPER)
    Path("elsewhere").mkdir()
    with ExitStack() as stack:

        def dask(arguments, **variables):
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", *arguments.split(), *LOOPBACK.split()],
                cwd="elsewhere",
                env={**os.environ, "TMPDIR": str(tmp_path / "elsewhere"), **variables},
            )
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        dask("scheduler --port 0 --scheduler-file found.json")
        file = Path("elsewhere/found.json")
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        workers = [dask(f"worker {address} --nthreads 1 --no-nanny", WORKER=n) for n in "01"]
        from distributed import Client

        with Client(address) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, workers


def test_a_study_survives_the_death_of_a_worker(cluster, tmp_path, without_report):
    address, workers = cluster
    engines = ["solver.py:first", "solver:second", "sfpa"]
    options = [word for engine in engines for word in ("--engine", engine)]
    options += ["--count", 30, "--nodes", 20, "--scheduler", address, "--out", "far"]
    with subprocess.Popen(command("run", *options)) as study:
        runs = Path("far/runs.jsonl")
        wait_until(lambda: runs.exists() and all(f'"{n}:"' in runs.read_text() for n in "01"))
        workers[0].kill()
    assert study.returncode == 0
    far = load_results("far")
    near = load_results(run(engines=engines, count=30, nodes=20).folder)
    columns = ["digest", "engine", "status", "verdict", "value"]
    assert far[columns].equals(near[columns])
    ours = far[far.engine != "sfpa"]
    assert set(ours.message.str[0].groupby(ours.number).nunique()) == {1}
    assert all("elsewhere" in message for message in far[far.engine == engines[0]].message)
    wait_until(lambda: not engine_processes(tmp_path), patience=20)


def test_limits_and_refusals_are_those_of_a_local_study(cluster, without_report):
    study = {"count": 2, "scheduler": cluster[0]}
    results = run(engines=["solver.py:hangs"], timeout=0.2, **study)
    assert list(load_results(results.folder).status) == ["timeout"] * 2
    with pytest.raises(ValueError, match="unknown engine"):
        run(engines=["sfap"], **study)
    with pytest.raises(ValueError, match="name it"):
        run(engines=[lambda _: 0.5], **study)
