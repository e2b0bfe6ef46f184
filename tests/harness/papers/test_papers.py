import pandas as pd
import pytest
from support import ftbench

from ftbench.harness import reproduce
from ftbench.harness.papers.ledger import Check


def misprints(folder):
    tables = [pd.read_csv(file) for file in sorted((folder / "tables").glob("*.csv"))]
    checks = pd.concat(table for table in tables if "result" in table)
    assert not checks.result.str.contains("MISMATCH").any()
    return list(checks.what[checks.result.str.startswith("misprint")])


def test_huseby_has_only_the_known_misprints(tmp_path):
    assert "REPRODUCED" in ftbench("reproduce", "huseby", "--out", "out").stdout
    assert misprints(tmp_path / "out") == ["h+2", "h+3", "h+5"]


def test_schaefer_has_only_the_known_misprints_and_a_misranked_pair():
    done = reproduce("schaefer", quick=True)
    assert (done.exit_status, misprints(done.folder)) == (0, ["(3,3)", "(3,4)"])
    pair = pd.read_csv(done.folder / "tables/misranked.csv")
    assert pair.reliability[1] > pair.reliability[0]
    assert pair["lower bound"][1] < pair["lower bound"][0]


def test_merle_has_only_the_known_misprints():
    done = reproduce("merle")
    found = [what.split(":")[0].split(",")[0] for what in misprints(done.folder)]
    assert (done.exit_status, found) == (0, ["unreliability in %"] * 2 + ["3.18", "3.25", "3.26"])


def test_a_true_mismatch_exits_1(monkeypatch):
    monkeypatch.setattr("ftbench.harness.papers.huseby._h", lambda *_: 0.5)
    done = reproduce("huseby")
    assert (done.exit_status, "MISMATCH in" in done.summary) == (1, True)


@pytest.mark.parametrize(
    ("check", "status"),
    [
        (Check("", "2.41e24", 2**81), "match"),
        (Check("", "0.2668", 0.26676), "match"),
        (Check("", "0.2668", 0.26674), "MISMATCH"),
        (Check("", "15", 16), "MISMATCH"),
        (Check("", "1.34e7", 2**27, "1.34e8"), "misprint"),
        (Check("", "1.34e7", 2**28, "1.34e8"), "MISMATCH"),
    ],
)
def test_a_printed_value_matches_to_its_own_digits(check, status):
    assert check.status == status
