"""`process:ENGINE`: the engine in a new interpreter, timed with start-up, imports and parsing."""

import json
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

from ...model.formats import dumps, load
from ...model.tree import FaultTree
from ..contract import Answer, Engine, Unsupported
from ..registry import resolve, solve
from .command import run_program


def process_engine(spelling: str) -> Engine:
    name = spelling.removeprefix("process:")
    inner = resolve(name)
    function = partial(_staged, name)
    family = inner.family or inner.name
    return replace(inner, name=spelling, function=function, family=family, staged=True)


@contextmanager
def _staged(engine: str, tree: FaultTree) -> Iterator[Callable[[], Answer]]:
    with tempfile.TemporaryDirectory(prefix="ftbench-") as folder:
        model = Path(folder, "tree.json")
        model.write_text(dumps(tree, "json"), encoding="utf-8")

        def call() -> Answer:
            printed = run_program([sys.executable, "-P", "-m", __name__, engine, str(model)])
            fields = json.loads(printed.splitlines()[-1])
            return replace(Answer(**fields), via=tuple(fields["via"]), seconds=None)

        yield call


if __name__ == "__main__":
    try:
        print("\n" + json.dumps(asdict(solve(load(sys.argv[2]), sys.argv[1]))))
    except Unsupported as reason:
        print(f"\nunsupported: {reason}")
