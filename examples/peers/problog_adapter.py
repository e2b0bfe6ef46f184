from problog import get_evaluatable
from problog.program import PrologString


def solve(tree):
    atom = {name: f"n{i}" for i, name in enumerate([*tree.events, *tree.gates])}
    clauses = [f"{p!r}::{atom[event]}." for event, p in tree.probabilities().items()]
    for name, gate in tree.gates.items():
        body = ("," if gate.kind == "and" else ";").join(atom[child] for child in gate.inputs)
        clauses.append(f"{atom[name]} :- {body}.")
    program = PrologString("\n".join([*clauses, f"query({atom[tree.top]})."]))
    [value] = get_evaluatable().create_from(program).evaluate().values()
    return value
