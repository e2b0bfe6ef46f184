"""For a user's own tests."""

from ...engines.registry import EngineLike, name_of, solve
from ...generators.portfolio import Probe
from ...model.tree import FaultTree
from ..inputs.tolerance import DEFAULT_TOLERANCE
from ..judging.one_answer import Judge
from ..running.outcome import Outcome
from .counterexample import counterexample
from .engine_under_test import THOROUGH_STEPS


def assert_correct(
    engine: EngineLike,
    tree: FaultTree,
    *,
    tolerance: float = DEFAULT_TOLERANCE,
    strict: bool = False,
) -> None:
    """Fail unless the referee confirms the engine's answer on this tree.

    The engine runs in this process, so its exceptions, a debugger and coverage work as usual.
    """
    __tracebackhide__ = True
    judge = Judge(
        lambda asked: Outcome("ok", solve(asked, engine)), tolerance, referee_steps=THOROUGH_STEPS
    )
    finding = judge.examine(Probe(tree))
    if finding.expected is None and finding.result == "unchecked":
        raise AssertionError("this tree is too hard for the referee, so nothing was checked")
    if finding.result != "right" and (strict or finding.result != "imprecise"):
        account = counterexample(finding, len(tree))
        raise AssertionError(f"{name_of(engine)} is not confirmed ({finding.result}) on\n{account}")
