import os
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path
from random import Random
from types import SimpleNamespace

import pytest
from support import AIRCRAFT, ROOT, command, engine_processes, ftbench, wait_until

from ftbench.harness import load_results, rerun, run
from ftbench.model import dumps

pytestmark = pytest.mark.usefixtures("without_report")

STUDY = "engines = ['sfpa', 'pyeda']\ncount = 150\nnodes = 20\nmultiparent = 5\n"


def values(folder):
    runs = load_results(folder)
    return sorted(zip(runs.digest, runs.engine, runs.repeat, runs.status, runs.value, strict=True))


def lines(folder):
    file = Path(folder, "runs.jsonl")
    return file.read_bytes().count(b"\n") if file.exists() else 0


def start(*arguments):
    return subprocess.Popen(command(*arguments), stderr=subprocess.PIPE, text=True)


def test_a_study_killed_20_times_ends_like_one_left_alone(tmp_path):
    Path("study.toml").write_text(STUDY)
    rng = Random(0)
    for kill in range(20):
        goal = lines("killed") + rng.randint(1, 8)
        with start("run", "study.toml", "--out", "killed") as study:
            if kill < 3:  # while the folder is being set up
                wait_until(lambda: engine_processes(tmp_path))
                time.sleep(rng.uniform(0.2, 0.7))
            else:
                wait_until(
                    lambda goal=goal: lines("killed") >= goal or Path("killed/tables").exists()
                )
            study.send_signal(rng.choice([signal.SIGKILL, signal.SIGKILL, signal.SIGINT]))
            assert "Traceback" not in study.communicate()[1]
        wait_until(lambda: not engine_processes(tmp_path))
    run("study.toml", out="killed")
    assert values("killed") == values(run("study.toml", out="alone").folder)


def test_a_write_that_fails_loses_only_its_own_run():
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))

    Path("study.toml").write_text(STUDY)
    failed = ftbench("run", "study.toml", "--out", "full", status=2, preexec_fn=small_disk)
    assert "the same command resumes" in failed.stderr
    assert 0 < len(load_results("full")) < 300
    assert values(run("study.toml", out="full").folder) == values(run("study.toml").folder)


def test_an_engine_is_not_blamed_for_a_full_disk(monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=0))
    with pytest.raises(OSError, match="No space"):
        run(engines=[lambda _: os.write(-1, b"")], count=1, out="out")
    assert load_results("out").empty


def test_a_program_that_changes_during_a_study_stops_it():
    Path("there").mkdir()
    Path("there/solver").write_text('#!/bin/sh\necho "# edited" >> "$0"\necho 0.5\n')
    Path("there/solver").chmod(0o755)
    Path("there/study.toml").write_text("engines = ['cmd:./solver {mef}']\ncount = 1\nout = 'out'")
    with pytest.raises(ValueError, match="changed while the study ran"):
        run("there/study.toml")
    assert load_results("there/out").empty


def test_a_folder_reruns_without_the_files_that_it_was_made_from():
    Path("plane.xml").write_text(dumps(AIRCRAFT, "mef"))
    Path("known.csv").write_text("file,expected\nplane.xml,0.412\n")
    old = run("plane.xml", engines=["sfpa"], expected="known.csv", repeat=2, timeout=7)
    Path("plane.xml").unlink()
    new = rerun(old.folder)
    assert new.folder != old.folder
    assert (new.manifest.settings, new.verdicts) == (old.manifest.settings, {"agreed": 1})
    assert values(new.folder) == values(old.folder)
    assert rerun(old.folder, engines=[lambda _: 0.5]).exit_status == 1


def test_a_folder_of_format_1_reruns_and_reports():
    sample = ROOT / "tests/samples/results-1"
    ftbench("rerun", sample, "--out", "again")
    assert list(load_results("again").digest) == list(load_results(sample).digest)
    ftbench("report", sample, "--out", "page")
    assert "AGREEMENT" in Path("page/report.html").read_text()


def test_typed_options_override_a_study_file_of_format_1():
    ftbench("run", ROOT / "tests/samples/study-1.toml", "--timeout", 10, "--out", "out")
    runs = load_results("out")
    assert (set(runs.c), set(runs.timeout), len(runs)) == ({1, 2, 3}, {10}, 6)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_paths_in_a_study_file_are_relative_to_it(encoding):
    Path("there").mkdir()
    Path("there/café.xml").write_text(dumps(AIRCRAFT, "mef"))
    text = "files = ['café.xml']\r\nEngines = 'sfpa'\r\nout = 'kept'\r\n"
    Path("there/study.toml").write_bytes(text.encode(encoding))
    assert run("there/study.toml").folder == Path("there/kept")
    assert list(load_results("there/kept").status) == ["ok"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("engins = ['sfpa']", "unknown key 'engins'"),
        ("sizes = [20]", "unknown key 'sizes'"),
        ("count = '3'", "count must be a whole number"),
        ("engines = [1]", "engines must be a list"),
        ("seed = 1\ntimeout = 0,5", r"study.toml:2: .* not a comma"),
        ("format = 2", "upgrade"),
    ],
)
def test_a_bad_study_file_gets_its_cause(text, cause):
    Path("study.toml").write_text(text)
    with pytest.raises(ValueError, match=cause):
        run("study.toml")
