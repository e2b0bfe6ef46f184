"""What `auto` does with a dynamic tree: a chain, or else the algebra, or else simulation."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from ...model.tree import FaultTree
from ..contract import UNRELIABILITY, Answer, Ask, Unsupported, methods_used
from ..core.bridge import SIMPLIFIED
from .markov.engine import MAX_STATES, Chains, markov
from .modules import Part, Range, solve_in_parts

_PRECISION = 0.01
_MOST_CELLS = 1e9  # a chain that takes more than some seconds gives way to simulation
_MOST_SAMPLES = 2**22


def dynamic_auto(tree: FaultTree, static: Callable[[FaultTree], float], ask: Ask) -> Answer:
    if ask.name == "mttf":
        return markov(tree, asked=ask)
    if ask.name != UNRELIABILITY:
        hint = "; `ftbench cuts` lists its cut sequences" * (ask.name == "cuts")
        raise Unsupported(f"{ask.name} is asked of static trees only{hint}")
    chains, chosen, precisions = Chains(MAX_STATES, _MOST_CELLS), Counter[str](), [0.0]

    def solve(part: Part) -> Range:
        try:
            found = chains.solve(part)
            chosen["markov"] += 1
        except Unsupported as reason:
            from .algebra.engine import algebraic

            try:
                answer = algebraic(part.tree)
            except Unsupported:
                raise reason from None
            found = answer.value, answer.value
            chosen["algebraic"] += 1
            precisions.append(answer.precision)
        return found

    try:
        low, high = solve_in_parts(tree, solve, static)
    except Unsupported as reason:
        from ..sampling.monte_carlo import monte_carlo

        answer = monte_carlo(tree, precision=_PRECISION, max_samples=_MOST_SAMPLES)
        message = "; ".join(filter(None, [f"chose monte-carlo, since {reason}", answer.message]))
        return replace(answer, message=message, via=("monte-carlo",))
    return Answer.over_orders(
        low,
        high,
        precision=chains.precision + sum(precisions),
        message=f"chose {methods_used(chosen) or 'static methods, as all dependencies are ORs'}",
        via=("markov", SIMPLIFIED, *chosen.keys() - {"markov"}),
    )
