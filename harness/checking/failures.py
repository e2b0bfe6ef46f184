"""The distinct failures of one engine: each shrunk once, and told from those met before."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ...model.shapes import SHAPES
from ...model.tree import FaultTree, gate_kinds, has_laws, is_dynamic
from ..judging.one_answer import Finding
from .counterexample import Counterexample, counterexample
from .engine_under_test import THOROUGH_STEPS, EngineUnderTest
from .likeness import Likeness, likeness

MOST_DISTINCT = 4
_MOST_IN_VAIN = 8  # failures that were shrunk only to be found old
_LATER_SECONDS = 4.0
_LARGE = 40
_GRAVITY = ("wrong", "inconsistent", "imprecise", "crash", "timeout", "out-of-memory")


class Failure(NamedTuple):
    finding: Finding  # the smallest
    example: Counterexample
    kind: str  # of the tree that first showed it
    looks: Likeness | None
    known: Path | None

    def is_behind(self, other: Finding, exactly: bool) -> bool:
        """Without a likeness to go by, a failure is known by what its smallest tree needs."""
        if self.finding.result == "crash" or other.result == "crash":
            return self.finding.signature == other.signature
        if self.looks and other.given:
            return self.looks.explains(other)
        ours, theirs = _traits(self.finding), _traits(other)
        alike = (self.finding.given is None) == (other.given is None)
        return alike and (ours == theirs if exactly else ours <= theirs)


def _traits(finding: Finding) -> frozenset[str]:
    """Shrinking leaves one-input gates behind, and turns sharing into a repeated input."""
    tree = finding.tree
    shapes = {name for name, has in SHAPES.items() if has(tree)} - {
        "one-input-gates",
        "trivial-votes",
    }
    shapes = {"sharing" if name == "repeated-inputs" else name for name in shapes}
    p = [event for event in tree.events.values() if isinstance(event, float)]
    numbers = {
        "tiny": any(0 < x < 1e-3 for x in p),
        "near 1": any(0 < 1 - x < 1e-3 for x in p),
        "laws": has_laws(tree) and not is_dynamic(tree),
        "large": len(tree) > _LARGE,
        "layout": bool(finding.layout),
    }
    return frozenset(shapes | {name for name, has in numbers.items() if has}) | gate_kinds(tree) - {
        "and",
        "or",
    }


class Failures:
    def __init__(self, tested: EngineUnderTest, seconds: float) -> None:
        self.tested, self.seconds = tested, seconds
        self.all: list[Failure] = []
        self._in_vain = 0

    @property
    def new(self) -> list[Failure]:
        """Those that are not known, the gravest first."""
        fresh = (its for its in self.all if not its.known)
        return sorted(fresh, key=lambda its: _GRAVITY.index(its.finding.result))

    @property
    def are_enough(self) -> bool:
        return len(self.new) >= MOST_DISTINCT

    def accept(self, finding: Finding, folder: Path) -> None:
        """A saved counterexample that is marked as known."""
        self.all.append(
            self._described(finding, self.tested.judge.explained(finding), "")._replace(
                known=folder
            )
        )

    def meet(self, finding: Finding, kind: str) -> Failure | None:
        """The failure that it is a case of, if that could be told.

        A known failure hides another only if the two agree when both are at their smallest.
        """
        for old in self.all:
            surely = old.looks is not None or finding.result == "crash"
            if (surely or not old.known) and old.is_behind(finding, exactly=False):
                return old
        if self.new and self._in_vain >= _MOST_IN_VAIN:
            return None
        smallest = self._shrunk(finding)
        for old in self.all:
            if old.is_behind(smallest, exactly=True):
                self._in_vain += not old.known
                return old
        failure = self._described(finding, smallest, kind)
        for old in self.all:
            if old.looks and failure.looks and old.looks.what == failure.looks.what:
                self._in_vain += not old.known
                return old
        self.all.append(failure)
        return failure

    def _shrunk(self, finding: Finding) -> Finding:
        """It must not slip into a failure that is already there."""
        own = _traits(finding)
        others = [its for old in self.all if not (its := _traits(old.finding)) <= own]

        def allowed(tree: FaultTree) -> bool:
            return not others or not any(
                its <= _traits(finding._replace(tree=tree)) for its in others
            )

        judge = self.tested.judge
        steps, judge.referee_steps = judge.referee_steps, THOROUGH_STEPS
        smallest = self.tested.minimise(
            finding, _LATER_SECONDS if self.new else self.seconds, allowed
        )
        judge.referee_steps = steps
        return smallest

    def _described(self, first: Finding, smallest: Finding, kind: str) -> Failure:
        looks = likeness(self.tested, first, smallest)
        advice = [str(looks)] if looks else _by_design(smallest)
        example = counterexample(smallest, len(first.tree), self.tested.standards.ask, advice)
        if smallest.given is None:
            example = replace(example, expected=self.tested.judge.referee(smallest.tree))
        return Failure(smallest, example, kind, looks, None)


def _by_design(smallest: Finding) -> list[str]:
    if smallest.layout:
        return [
            f"It fails only when its file is {smallest.layout}, as the saved files are; "
            "--avoid layouts leaves that out."
        ]
    shapes = [name for name, has in SHAPES.items() if has(smallest.tree)]
    is_misshapen = smallest.detail.startswith("returned ")  # an answer, and so no refusal
    if smallest.result != "crash" or is_misshapen or not shapes:
        return []
    return [
        f"This tree has the shape {shapes[0]!r}. If the engine refuses that by design, give "
        f'--avoid {shapes[0]}, or write avoid = ["{shapes[0]}"] in its solver file.'
    ]
