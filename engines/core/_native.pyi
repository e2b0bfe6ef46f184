from collections.abc import Callable, Sequence

_Listener = Callable[[str, float | None], None] | None

ORDERS: tuple[str, ...]

class DeclinedError(Exception): ...

class Circuit:
    def __init__(
        self,
        kinds: tuple[str, ...],
        inputs: tuple[tuple[int, ...], ...],
        thresholds: tuple[int, ...],
        probabilities: Sequence[float],
        /,
    ) -> None: ...

class Ands:
    """A circuit of ANDs. A literal is twice a node's number, plus one if it is negated."""

    def inputs(self) -> list[list[int]]: ...
    def chance(self, leaf: int, /) -> tuple[float, float]: ...
    def leaves(self, order: str, /) -> list[int]: ...

class Solution:
    value: float
    work: int
    diagrams: int
    vertices: int
    contractions: int
    width: int
    fixed: int
    bits: int

def bdd(c: Circuit, simplify: bool, memory: int, order: str, on: _Listener, /) -> Solution: ...
def elimination(
    c: Circuit,
    simplify: bool,
    memory: int,
    max_cost: float,
    threads: int,
    seed: int,
    on: _Listener,
    /,
) -> Solution: ...

either = elimination

def sfpa_table(c: Circuit, simplify: bool, memory: int, on: _Listener, /) -> Solution: ...
def sfpa_polynomials(
    c: Circuit, simplify: bool, memory: int, max_terms: float, on: _Listener, /
) -> Solution: ...
def width(c: Circuit, /) -> int: ...
def by_modules(c: Circuit, solve: Callable[[Ands], tuple[float, float]], /) -> float: ...
def in_ands(c: Circuit, /) -> tuple[Ands, int]: ...
