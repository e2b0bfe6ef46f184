"""SFPA's tables on a low-width schedule, instead of the dominators'."""

from typing import NamedTuple

from ...model.dynamics import static_shape
from ...model.tree import FaultTree
from ..chance import Chance
from ..contract import Answer, Engine, Unsupported
from ..modular.circuit import Circuit
from ..modular.modules import FAMILY, solve_by_modules
from .contraction import contract
from .network import Table, accumulator, network
from .schedule import Schedule, best_schedule, within_memory

DEFAULT_MEMORY = 2**30
MAX_COST = 1e12
MAX_SEARCHED = 1e10  # so that a hopeless module is declined in seconds


class Plan(NamedTuple):
    tables: list[Table]
    schedule: Schedule

    def is_feasible(self, memory: int, max_cost: float) -> bool:
        return self.schedule.cost <= max_cost and self.schedule.memory <= memory

    def run(self) -> Chance:
        return contract(self.tables, self.schedule)


def plan(module: Circuit, memory: int, max_cost: float, worth: float = float("inf")) -> Plan:
    tables = network(module)
    scopes = [frozenset(table.variables) for table in tables]
    schedule = best_schedule(scopes, accumulator(len(module.inputs) - 1), min(worth, MAX_SEARCHED))
    return Plan(tables, within_memory(scopes, schedule, memory, max_cost))


def elimination(
    tree: FaultTree, *, memory: int = DEFAULT_MEMORY, max_cost: float = MAX_COST
) -> Answer:
    schedules = []

    def solve(module: Circuit) -> Chance:
        planned = plan(module, memory, max_cost, worth=max_cost)
        schedule = planned.schedule
        if not planned.is_feasible(memory, max_cost):
            raise Unsupported(
                f"a module of width {schedule.width} needs about {schedule.cost:.0e} operations; "
                f"the limit max_cost is {max_cost:.0e}"
            )
        schedules.append(schedule)
        return planned.run()

    value = solve_by_modules(tree, solve)
    message = f"width {max((schedule.width for schedule in schedules), default=0)}"
    if fixed := max((len(schedule.fixed) for schedule in schedules), default=0):
        message += f", conditioned on {fixed} variables"
    return Answer(value, message=message)


def width(tree: FaultTree) -> int:
    """The variables of the largest table under plain min-fill; 0 if no sharing is left."""
    widths, tree = [0], static_shape(tree)

    def measure(module: Circuit) -> Chance:
        widths.append(plan(module, DEFAULT_MEMORY, max_cost=0, worth=0).schedule.width)
        return 0.5, 0.5

    # Width is a matter of shape, so events that happen to be certain must not be folded away.
    solve_by_modules(FaultTree(tree.top, tree.gates, dict.fromkeys(tree.events, 0.5)), measure)
    return max(widths)


ENGINE = Engine(
    "elimination",
    elimination,
    summary="simplification, then tables in a low-width order",
    family=FAMILY,
)
