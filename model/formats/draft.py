"""What a reader has gathered so far, with the lines that messages will need."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import ModelError
from ..laws import Law
from ..tree import FaultTree, Gate, bottom_up


@contextmanager
def located(line: int | None, name: str | None = None) -> Iterator[None]:
    """Give errors that do not know their place this line and node."""
    try:
        yield
    except ModelError as error:
        error.line = error.line or line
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

    def define(self, name: str, node: Gate | float | Law, line: int | None) -> None:
        if name in self.lines:
            first = f" (first on line {self.lines[name]})" if self.lines[name] else ""
            raise ModelError(f"{name!r} is defined twice{first}", node=name, line=line)
        self.lines[name] = line
        if isinstance(node, Gate):
            self.gates[name] = node
        else:
            self.events[name] = node

    def finish(self, top: str | None, time: float | None) -> FaultTree:
        try:
            return FaultTree(
                top or self.top or self._only_root(),
                self.gates,
                self.events,
                self.time if time is None else time,
            )
        except ModelError as error:
            if error.node is not None:
                error.line = self.lines.get(error.node, None if top else self.top_line)
            raise

    def _only_root(self) -> str:
        used = {name for gate in self.gates.values() for name in gate.inputs}
        roots = [name for name, gate in self.gates.items() if name not in used and gate.inputs]
        if len(roots) == 1:
            return roots[0]
        bottom_up(self.gates, self.gates, self.events)  # a cycle or a typo is the likelier cause
        if not roots:
            raise ModelError("no top gate is defined")
        shown = ", ".join(map(repr, roots[:20])) + (", ..." if len(roots) > 20 else "")
        raise ModelError(f"there are {len(roots)} top gates ({shown}): choose one with --top")
