"""What every study does once its runs are in."""

from ...engines.registry import name_of
from ..console import say
from .cases import PathLike
from .conduct import Plan, conduct
from .counterexamples import shrink_failures
from .results import Results


def carry_out(plan: Plan, out: PathLike | None, show: bool) -> Results:
    """Run the plan, shrink the failures that it met, and write the figures and tables."""
    results = conduct(plan, out, show)
    for account in shrink_failures(results, {name_of(engine): engine for engine in plan.engines}):
        if show:
            say(f"{account}\n")
    from ..reporting.outputs import write_outputs  # seconds of imports, so not before the runs

    write_outputs(results)
    return results
