import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from support import AIRCRAFT, tree

from ftbench.engines import Engine, Unsupported, solve
from ftbench.engines.contract import EngineError
from ftbench.model import Exponential


def test_a_function_is_found_by_module_and_by_file():
    Path("own_solver.py").write_text("def count(tree, scale=0.1): return len(tree) * scale")
    assert solve(AIRCRAFT, "own_solver:count").value == pytest.approx(0.6)
    assert solve(AIRCRAFT, "./own_solver.py:count@scale=0.01").value == pytest.approx(0.06)


def test_an_entry_point_registers_an_engine(monkeypatch):
    record = Path("plugin-1.dist-info")
    record.mkdir()
    (record / "METADATA").write_text("Name: plugin\nVersion: 1\n")
    (record / "entry_points.txt").write_text("[ftbench.engines]\nhalf = half_plugin:half\n")
    Path("half_plugin.py").write_text("def half(tree): return 0.5")
    monkeypatch.syspath_prepend(Path.cwd())
    assert solve(AIRCRAFT, "half").value == 0.5


def python(code, *arguments):
    return " ".join([f'cmd:{sys.executable} -c "import sys; {code}"', *arguments])


def test_a_program_gets_files_and_the_time_without_a_shell():
    timed = tree("top or a", a=Exponential(1))
    assert solve(timed, python("print('x'); print(sys.argv[1])", "{time}"), time=0.25).value == 0.25
    assert solve(timed, python("print(len(sys.argv[1]))", "$HOME;x"), time=1).value == 7
    reads = python("print(open(sys.argv[1][2:]).read().count('lambda'))", "f={galileo}")
    assert solve(timed, reads, time=1).value == 1


@pytest.mark.parametrize(
    ("code", "problem", "message"),
    [
        ("pass", EngineError, "printed nothing"),
        ("print('P = 0.5')", EngineError, "not a number"),
        ("print(0.5); sys.exit('broken')", EngineError, "status 1: broken"),
        ("print('unsupported: too big')", Unsupported, "too big"),
    ],
)
def test_a_program_without_an_answer_is_explained(code, problem, message):
    with pytest.raises(problem, match=message):
        solve(AIRCRAFT, python(code))


@pytest.mark.parametrize("number", [Fraction(1, 4), np.float32(0.25), np.array(0.25)])
def test_any_kind_of_number_is_an_answer(number):
    assert float(solve(AIRCRAFT, lambda _: number)) == 0.25


def test_undeclared_gates_are_declined_for_the_engine():
    with pytest.raises(Unsupported, match="OR gates"):
        solve(AIRCRAFT, Engine("ands", lambda _: 0, gates={"and"}))


@pytest.mark.parametrize(
    ("spelling", "message"),
    [
        ("sfap", "unknown engine"),
        ("sfpa@speed=9", "its options: fractions, max_c"),
        ("sfpa@max_c=many", "expected a value of int"),
        ("absent.py:f", "no file"),
        ("math:nothing", "has no 'nothing'"),
        ("cmd:./absent {mef}", "not an executable"),
    ],
)
def test_bad_spellings_are_explained(spelling, message):
    with pytest.raises(ValueError, match=message):
        solve(AIRCRAFT, spelling)
