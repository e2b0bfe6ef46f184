"""What a check found: for people, and as JUnit XML."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from ..console import columns, plural, printable
from .counterexample import Counterexample

Verdict = Literal["pass", "fail", "inconclusive"]


@dataclass(frozen=True, slots=True)
class CheckReport:
    """True if the engine passed. `str(report)` is the whole account."""

    engine: str
    verdict: Verdict
    reason: str
    counterexample: Counterexample | None
    tallies: Mapping[str, Mapping[str, int]]
    """For each kind of tree, how many cases ended each way."""
    seconds: float
    """The time spent hunting, without shrinking."""
    notes: tuple[str, ...] = ()
    failed_kind: str = ""

    @property
    def passed(self) -> bool:
        return self.verdict == "pass"

    @property
    def cases(self) -> int:
        return sum(sum(tally.values()) for tally in self.tallies.values())

    @property
    def exit_status(self) -> int:
        return {"pass": 0, "fail": 1, "inconclusive": 3}[self.verdict]

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        headline = (
            f"{self.verdict.upper()}: {self.engine} {self.reason} "
            f"({plural(self.cases, 'case')}, {self.seconds:.1f} s)."
        )
        if self.counterexample is not None:
            parts = [headline, str(self.counterexample), "\n".join(self.notes)]
        else:
            parts = [self._table(), "\n".join(self.notes), headline]
        return "\n\n".join(filter(None, parts))

    __repr__ = __str__  # so that a failed `assert check(...)` shows it

    def _table(self) -> str:
        seen = [result for tally in self.tallies.values() for result in tally]
        results = list(dict.fromkeys(["right", *sorted(seen)]))
        rows = [[kind, *(tally.get(r, 0) for r in results)] for kind, tally in self.tallies.items()]
        return columns([["kind of tree", *results], *rows])


def confirmed(tally: Mapping[str, int]) -> int:
    """How many cases were really checked, and held."""
    return sum(tally.get(result, 0) for result in ("right", "consistent", "imprecise"))


def as_junit(report: CheckReport) -> bytes:
    """A test for each kind of tree, and one for the verdict."""
    from lxml import etree

    suite = etree.Element("testsuite", name=printable(f"ftbench check {report.engine}"))
    for kind, tally in report.tallies.items():
        case = etree.SubElement(suite, "testcase", classname="ftbench.check", name=kind)
        account = ", ".join(f"{count} {result}" for result, count in tally.items())
        if report.counterexample and kind == report.failed_kind:
            failure = etree.SubElement(case, "failure", message=printable(report.reason))
            failure.text = printable(str(report))
        elif not confirmed(tally):
            etree.SubElement(case, "skipped", message=account or "not reached")
        etree.SubElement(case, "system-out").text = account
    case = etree.SubElement(suite, "testcase", classname="ftbench.check", name="verdict")
    if not report.passed:
        tag = "failure" if report.verdict == "fail" else "error"
        etree.SubElement(case, tag, message=printable(report.reason))
    tags = Counter(str(element.tag) for element in suite.iter())
    counts = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}
    for attribute, tag in counts.items():
        suite.set(attribute, str(tags[tag]))
    suite.set("time", f"{report.seconds:.3f}")
    root = etree.Element("testsuites")
    root.append(suite)
    return etree.tostring(root, encoding="utf-8", xml_declaration=True, pretty_print=True)
