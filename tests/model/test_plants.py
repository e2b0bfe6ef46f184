"""SAPHIRE's event trees: a top for each sequence."""

import gzip
import shutil
from pathlib import Path

import pytest
from support import ROOT, close_to, corpus_rows, ftbench, json_lines

from ftbench.engines import solve
from ftbench.harness import load_results, run
from ftbench.model import ModelError, load, load_all

LEAK = (ROOT / "examples/leak.JSInp").read_text()
TWO_PUMPS = 3 * 0.1**2 * 0.9 + 0.1**3
BY_HAND = {"LEAK-2": 0.99 * (1 - TWO_PUMPS) * 0.2, "LEAK-3": 0.01 + 0.99 * TWO_PUMPS}


def test_sequences_are_solved_with_their_frequencies_and_total(without_report):
    Path("plant").mkdir()
    shutil.copy(ROOT / "examples/leak.JSInp", "plant")
    records = json_lines(ftbench("solve", "plant", "--json"))
    assert {row["top"]: (row["value"], row["frequency"]) for row in records} == {
        top: (close_to(value), close_to(value / 1000)) for top, value in BY_HAND.items()
    }
    assert f"total frequency {sum(BY_HAND.values()) / 1000:.6g}" in ftbench("solve", "plant").stdout
    runs = load_results(run("plant", engines=["bdd", "exact"]).folder)
    assert sorted(set(runs.top)) == sorted(BY_HAND)


@pytest.mark.parametrize(
    "saved",
    [
        LEAK.encode("utf-16"),
        LEAK.replace("\n", "\r\n").encode("utf-8-sig"),
        gzip.compress(LEAK.encode()),
        LEAK.replace("2147745793", str(2147745793 - 2**32)).encode(),
    ],
    ids=["utf-16", "windows", "gzip", "signed"],
)
def test_it_is_read_as_people_save_it(saved):
    Path("model").write_bytes(saved)
    assert solve(load("model", top="LEAK-2")).value == close_to(BY_HAND["LEAK-2"])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"2/3"', '"nand"', "'nand' is not supported"),
        ('"2/3"', '"2/4"', "has 3 inputs"),
        ("[2, 6]", "[2, 7]", "no event has the id 7"),
        ("[262145]", "[786433]", "flags that are not understood"),
        ('"seqid": 3', '"seqid": 3, "rules": []', "'rules'"),
        ('"value": 0.2', '"value": 2', "outside"),
        ('"gateinput": [2]', '"gateinput": [1]', "cycle"),
    ],
)
def test_what_is_not_understood_is_refused_by_name(old, new, cause):
    Path("model").write_text(LEAK.replace(old, new))
    with pytest.raises(ModelError, match=cause):
        load_all("model")


@pytest.mark.parametrize("row", corpus_rows("plants")[::100])
def test_a_sample_of_the_public_plant_model(row):
    value = solve(load(row["path"], top=row["top"])).value
    assert value == close_to(float(row["expected"]), rel=float(row["rel_tol"]))
