"""What a reader has gathered so far, with the lines that messages will need."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from ..dynamics import cone, of_kinds
from ..errors import ModelError
from ..gates import CONSTANT_KINDS, DYNAMIC_KINDS, OUTPUTLESS_KINDS, Gate
from ..laws import Formula, Law
from ..tree import FaultTree, bottom_up
from .names import unused_name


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

    def finish(self, top: str | None, time: float | None, rules: str | None) -> FaultTree:
        if self.transient:
            marker = Gate("transient", [top or self.top or "", *self.transient])
            self.define(unused_name("transient", self.lines), marker, None)
        if any(gate.kind in DYNAMIC_KINDS for gate in self.gates.values()):
            self._as_storm_reads_it()
        else:  # dormancy means nothing here, and must not set equal trees apart
            self.events |= {
                name: replace(law, dormancy=1.0)
                for name, law in self.events.items()
                if not isinstance(law, float) and law.dormancy != 1
            }
        try:
            tree = FaultTree(
                top or self.top or self._only_root(),
                self.gates,
                self.events,
                self.time if time is None else time,
                rules or self.rules,
            )
        except ModelError as error:
            if error.node is not None:
                error.line = self.lines.get(error.node, None if top else self.top_line)
                error.file = self.files.get(error.node)
            raise
        for name, law in tree.events.items():
            if name in self.faults:
                raise self.faults[name]
            if isinstance(law, Formula) and tree.time is not None:
                with located(self.lines[name], name, self.files.get(name)):
                    law.probability(tree.time)
        self._doubt_dormancy(tree)
        return tree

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
                    kept = (child for child in gate.inputs if child not in silent)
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

    def _only_root(self) -> str:
        used = self.never_top | {name for gate in self.gates.values() for name in gate.inputs}
        roots = [
            name
            for name, gate in self.gates.items()
            if name not in used and gate.inputs and gate.kind not in OUTPUTLESS_KINDS
        ]
        if len(roots) == 1:
            return roots[0]
        bottom_up(self.gates, self.gates, self.events)  # a cycle or a typo is the likelier cause
        if not roots:
            raise ModelError("no top gate is defined", line=1).incomplete()
        shown = ", ".join(map(repr, roots[:20])) + (", ..." if len(roots) > 20 else "")
        raise ModelError(
            f"there are {len(roots)} top gates ({shown}): choose one with --top",
            line=self.lines[roots[0]],
            file=self.files.get(roots[0]),
        )
