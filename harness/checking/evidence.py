"""What a pass needs to have confirmed, and how much of that it has."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ...generators.portfolio import DECADES, EACH_DECADE, Kind
from ...generators.portfolio.laws import LONG_AFTER
from ...generators.portfolio.sketch import Scope
from ...model.shapes import SHAPES
from ...model.tree import FaultTree, gate_kinds, has_laws, is_dynamic
from ..judging.one_answer import Finding
from .report import CONFIRMING

_WANTED = {"gate": 3, "kind": 2, "sharing": 3, "decade": 1, "law": 3, "time": 1}
_PATIENCE = {"decade": 4}  # cases after which more of the same are unlikely to help
_USUAL_PATIENCE = 40
_TIME_0, _LONG_AFTER = "time 0", "a very long time"


class Need(NamedTuple):
    group: str
    name: str


class Evidence:
    def __init__(self, scope: Scope, kinds: Iterable[Kind], whole: bool, least_decade: int) -> None:
        """Unless the hunt is `whole`, only its kinds are asked for."""
        self.scope = scope
        self._kinds = {kind.name: kind for kind in kinds}
        needs = [
            Need("kind", name) for name, kind in self._kinds.items() if not (kind.large and whole)
        ]
        if EACH_DECADE in self._kinds:
            decades = [
                n
                for n in sorted(DECADES)
                if n <= least_decade and 10.0**-n >= scope.min_probability
            ]
            needs += [Need("decade", f"1e-{n}") for n in decades]
        if whole:
            needs += [Need("gate", kind) for kind in scope.gates]
            needs += [Need("sharing", "shared nodes")] * ("sharing" not in scope.avoid)
            needs += [Need("law", law) for law in scope.laws]
            needs += [
                Need("time", time)
                for time in (_TIME_0, _LONG_AFTER)
                if scope.laws and least_decade == max(DECADES)
            ]
        self.results: dict[Need, Counter[str]] = {need: Counter() for need in needs}

    def record(self, kind: str, finding: Finding) -> None:
        result: str = finding.result
        # It is right as far as it says anything, and has declared how far that is.
        if result == "unchecked" and finding.given and finding.expected is not None:
            result = "coarse"
        for need in _shown_by(kind, finding.tree):
            if need in self.results:
                self.results[need][result] += 1

    def excuse(self, kind: str) -> None:
        """The limits that were asked for leave no tree of this kind."""
        if not self.results.get(Need("kind", kind), True):
            del self.results[Need("kind", kind)]

    def _confirmed(self, need: Need) -> int:
        return sum(self.results[need][result] for result in CONFIRMING)

    def _is_met(self, need: Need) -> bool:
        results = self.results[need]
        beyond_its_digits = results["coarse"] if need.group in ("decade", "time") else 0
        wanted = (
            1 if need.name in self._kinds and self._kinds[need.name].large else _WANTED[need.group]
        )
        return self._confirmed(need) + results["known"] + beyond_its_digits >= wanted

    @property
    def missing(self) -> list[Need]:
        return [need for need in self.results if not self._is_met(need)]

    @property
    def hoped_for(self) -> list[Need]:
        """What is missing, and has not been tried so often that there is no hope."""
        return [
            need
            for need in self.missing
            if self.results[need].total() < _PATIENCE.get(need.group, _USUAL_PATIENCE)
        ]

    def hoped_for_kinds(self) -> set[str]:
        needs = self.hoped_for
        gates = {its.name for its in needs if its.group == "gate"}
        about_them = {kind.name for kind in self._kinds.values() if gates & set(kind.needs)}
        return about_them | {EACH_DECADE if its.group == "decade" else its.name for its in needs}

    def coverage(self) -> list[str]:
        """In a few lines, counting confirmed cases only."""

        def counts(*groups: str) -> dict[str, int]:
            return {n.name: self._confirmed(n) for n in self.results if n.group in groups}

        lines = []
        if gates := counts("gate", "sharing", "law", "time"):
            each = (
                f"{name.upper() if name in counts('gate') else name} {n:,}"
                for name, n in gates.items()
            )
            lines.append(f"Confirmed trees, by what they have: {', '.join(each)}.")
        if kinds := counts("kind"):
            met = sum(n > 0 for n in kinds.values())
            least = min(filter(None, kinds.values()), default=0)
            lines.append(f"Kinds of tree: {met} of {len(kinds)}, each on at least {least:,}.")
        if decades := counts("decade"):
            reached = [name for name, n in decades.items() if n]
            span = f", from {reached[0]} to {reached[-1]}" if reached else ""
            coarse = any(
                self.results[Need("decade", name)]["coarse"]
                for name in decades
                if name not in reached
            )
            rest = "; the rest lie beyond the digits that it gives" * coarse
            lines.append(f"Decades of probability: {len(reached)} of {len(decades)}{span}{rest}.")
        return lines

    def gaps(self) -> list[str]:
        """What is missing, by what would get it."""
        remedies: dict[str, list[str]] = {}
        for need in self.missing:
            name = f"probabilities of {need.name}" if need.group == "decade" else need.name
            remedies.setdefault(self._remedy(need), []).append(
                name + " gates" * (need.group == "gate")
            )
        return [
            f"Not confirmed: {', '.join(names)}. {remedy}" for remedy, names in remedies.items()
        ]

    def _remedy(self, need: Need) -> str:
        refused = Counter({r: n for r, n in self.results[need].items() if r not in CONFIRMING})
        if not refused or self.results[need].total() < _WANTED[need.group]:
            return "They were not reached: raise --budget or --cases, or leave both out."
        usual = refused.most_common(1)[0][0]
        if usual == "timeout":
            return "They timed out: raise --timeout."
        if usual != "declined":
            return f"Their answers were too vague to confirm, or could not be checked ({usual})."
        shape = self._kinds[need.name].shape if need.name in self._kinds else ""
        shape = (
            "sharing"
            if need.group == "sharing" or Need("sharing", "shared nodes") in self.missing
            else shape
        )
        option = {
            "gate": "leave them out of --gates",
            "decade": "give --min-probability",
            "law": "leave them out of --laws",
        }.get(need.group)
        option = option or (
            f"give --avoid {shape}"
            if shape
            else "narrow the check with --gates, --avoid or --max-nodes"
        )
        return f"They were declined: if that is by design, {option}."


def _shown_by(kind: str, tree: FaultTree) -> Iterator[Need]:
    yield Need("kind", kind)
    yield from (Need("gate", gate) for gate in gate_kinds(tree))
    if SHAPES["sharing"](tree):
        yield Need("sharing", "shared nodes")
    if kind == EACH_DECADE:
        yield Need("decade", f"1e{math.floor(math.log10(min(tree.probabilities().values())))}")
    if has_laws(tree) and not is_dynamic(tree):
        yield from {Need("law", type(law).__name__.lower()) for law in tree.events.values()}
        if tree.time == 0 or (
            min(tree.probabilities().values()) > 0.99 and (tree.time or 0) >= LONG_AFTER / 1000
        ):
            yield Need("time", _LONG_AFTER if tree.time else _TIME_0)
