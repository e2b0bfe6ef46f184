"""SCRAM's BDD analysis, through its command line."""

import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from lxml import etree

from ...model.formats import dumps
from ...model.portable import portable
from ...model.tree import FaultTree
from ..contract import Answer, Engine, EngineError
from .command import run_program

if shutil.which("scram") is None:
    raise ImportError("there is no scram on the PATH")


@contextmanager
def _staged(tree: FaultTree) -> Iterator[Callable[[], Answer]]:
    with tempfile.TemporaryDirectory(prefix="ftbench-") as folder:
        model, report = Path(folder, "tree.xml"), Path(folder, "report.xml")
        model.write_text(dumps(portable(tree), "mef"), encoding="utf-8")

        def call() -> Answer:
            # SCRAM always lists cut sets; order 1 makes that cheap, and leaves the BDD exact.
            options = ["--bdd", "--probability", "true", "-l", "1", "-o", str(report)]
            run_program(["scram", *options, str(model)])
            return _answer(report)

        yield call


def _answer(report: Path) -> Answer:
    root = etree.parse(report)
    result = root.find(".//sum-of-products[@probability]")
    if result is None:
        raise EngineError("SCRAM's report has no probability")
    seconds = sum(float(step.text or 0) for step in root.findall(".//calculation-time/*"))
    return Answer(float(result.attrib["probability"]), seconds=seconds)


_VERSION = re.search(r"\d+(\.\d+)+|$", run_program(["scram", "--version"]))

ENGINE = Engine(
    "scram",
    _staged,
    summary="the SCRAM program, with its BDD",
    version=_VERSION[0] if _VERSION else "",
    precision=5.1e-6,  # it prints six digits
    staged=True,
)
