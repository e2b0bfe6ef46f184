"""What a reader has gathered so far, with the lines that messages will need."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from ..departures import departures
from ..dynamics import cone, of_kinds
from ..errors import ModelError
from ..gates import CONSTANT_KINDS, DYNAMIC_KINDS, OUTPUTLESS_KINDS, Gate
from ..laws import Formula, Law, Unknown
from ..tree import FaultTree, bottom_up, is_dynamic
from .names import unused_name


class Initiator(NamedTuple):
    """Of an event tree's sequence, whose value is given that it happens."""

    event_tree: str
    frequency: float


@contextmanager
def located(line: int | None, name: str | None = None, file: str | None = None) -> Iterator[None]:
    """Give errors that do not know their place this line and node."""
    try:
        yield
    except ModelError as error:
        error.line, error.file = error.line or line, error.file or file
        if name is not None and error.node is None:
            error.node = name
            error.reason = f"in {name!r}: {error.reason}"
        raise


class Draft:
    def __init__(self) -> None:
        self.gates: dict[str, Gate] = {}
        self.events: dict[str, float | Law] = {}
        self.lines: dict[str, int | None] = {}
        self.top: str | None = None
        self.top_line: int | None = None
        self.time: float | None = None
        self.rules = "storm"
        self.without_dormancy: set[str] = set()
        self.transient: list[str] = []
        self.files: dict[str, str] = {}  # of the nodes that are not in the main file
        self.faults: dict[str, ModelError] = {}  # of events, raised if the top needs them
        self.never_top: set[str] = set()
        self.tops: list[str] = []  # where the format names several
        self.paths: dict[str, str] = {}  # to nodes, from the dotted names that they also have
        self.labels: dict[str, str] = {}
        self.initiators: dict[str, Initiator] = {}
        self.no_top = "no top gate is defined"
        self._is_settled = self._is_checked = self._is_dynamic = False
        self._marker = ""  # the gate that lists the transient events
        self.doubts: list[ModelError] = []  # to be given as warnings

    def define(self, name: str, node: Gate | float | Law, line: int | None) -> None:
        if name in self.lines:
            first = f" (first on line {self.lines[name]})" if self.lines[name] else ""
            raise ModelError(f"{name!r} is defined twice{first}", node=name, line=line)
        self.lines[name] = line
        if isinstance(node, Gate):
            self.gates[name] = node
        else:
            self.events[name] = node

    def doubt(self, reason: str, line: int | None) -> None:
        self.doubts.append(ModelError(reason, line=line))

    def finish(
        self, top: str, time: float | None, rules: str | None, shape_only: bool
    ) -> FaultTree:
        """With `shape_only`, an event need not have a probability."""
        self._settle(top)
        gates, events = self.gates, self.events
        if self._is_checked and top in gates:  # the first top has had all the rest validated
            below = cone(gates, [top])
            gates = {name: gates[name] for name in below if name in gates}
            events = {name: events[name] for name in below if name in events}
        if shape_only and self.faults:
            events = {n: Unknown(()) if n in self.faults else its for n, its in events.items()}
        with self._placed(top):
            tree = FaultTree(
                top, gates, events, self.time if time is None else time, rules or self.rules
            )
        self._is_checked = not self._is_dynamic
        for name, law in () if shape_only else tree.events.items():
            if name in self.faults:
                raise self.faults[name]
            if tree.time is not None and isinstance(law, Formula):
                with located(self.lines[name], name, self.files.get(name)):
                    law.probability(tree.time)
        if is_dynamic(tree):
            self._doubt_dormancy(tree)
            for node, reason in departures(tree) if tree.rules == "storm" else ():
                self.doubt(reason, self.lines.get(node))
        return tree

    @contextmanager
    def _placed(self, top: str | None) -> Iterator[None]:
        try:
            yield
        except ModelError as error:
            if error.node is not None:
                error.line = self.lines.get(error.node, self.top_line if top == self.top else None)
                error.file = self.files.get(error.node)
            raise

    def _settle(self, top: str) -> None:
        if self.transient:
            self._marker = self._marker or unused_name("transient", self.lines)
            self.gates[self._marker] = Gate("transient", [top, *self.transient])
        if self._is_settled:
            return
        self._is_settled = True
        self._is_dynamic = not DYNAMIC_KINDS.isdisjoint(gate.kind for gate in self.gates.values())
        if self._is_dynamic:
            self._as_storm_reads_it()
        else:  # dormancy means nothing here, and must not set equal trees apart
            self.events |= {
                name: replace(law, dormancy=1.0)
                for name, law in self.events.items()
                if not isinstance(law, float) and law.dormancy != 1
            }

    def _as_storm_reads_it(self) -> None:
        """Gates without an output are dropped as inputs, and a constant can be a dependent."""
        silent = {name for name, gate in self.gates.items() if gate.kind in OUTPUTLESS_KINDS}
        for name, gate in list(self.gates.items()):
            if gate.kind in CONSTANT_KINDS:
                self.events[name] = float(self.gates.pop(name).kind == "true")
            elif not silent.isdisjoint(gate.inputs):
                line = self.lines[name]
                for child in (
                    n for n in gate.inputs if n in silent and self.gates[n].kind == "seq"
                ):
                    self.doubt(
                        f"the SEQ {child!r} is dropped from the inputs of {name!r}, as in Storm; "
                        "in DFTCalc it has an output",
                        line,
                    )
                with located(line, name):
                    if not (kept := [child for child in gate.inputs if child not in silent]):
                        first = gate.inputs[0]
                        raise ModelError(
                            f"the {self.gates[first].kind.upper()} {first!r} has no output, so it "
                            "was dropped as in Storm, and no input is left"
                        )
                    self.gates[name] = Gate(gate.kind, kept, gate.k, gate.probability)

    def _doubt_dormancy(self, tree: FaultTree) -> None:
        spares = (n for gate in of_kinds(tree, ["spare"]).values() for n in gate.inputs[1:])
        if names := sorted(cone(tree.gates, spares) & self.without_dormancy):
            others = f" and {len(names) - 1:,} more" * (len(names) > 1)
            self.doubt(
                f"no dorm is given for the spare {names[0]!r}{others}: taken as 1, a hot spare, "
                "as in Storm, whatever the gate is called; DFTCalc takes 0",
                self.lines[names[0]],
            )

    def roots(self) -> list[str]:
        """The tops that the file names, or else the gates that nothing uses."""
        if self.top or self.tops:
            return [self.top] if self.top else self.tops
        used = self.never_top.union(*(gate.inputs for gate in self.gates.values()))
        roots = [
            name
            for name, gate in self.gates.items()
            if name not in used and gate.inputs and gate.kind not in OUTPUTLESS_KINDS
        ]
        if len(roots) != 1:
            with self._placed(None):  # a cycle or a typo is the likelier cause
                bottom_up(self.gates, self.gates, self.events)
        if not roots:
            raise ModelError(self.no_top, line=1).incomplete()
        return roots
