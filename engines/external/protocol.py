"""Requests to other people's programs, and their replies."""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from ...model.laws import Lifetime, Repairable
from ...model.tree import FaultTree
from ..contract import Answer, Ask, EngineError, Unsupported
from ..questions import QUESTIONS

_REPLY_KEYS = {"value", "low", "high", "unsupported", "error", "output", "seconds", "work"}


def request(tree: FaultTree, ask: Ask) -> bytes:
    gates: dict[str, dict[str, object]] = {}
    for name, gate in tree.gates.items():
        fields = gates.setdefault(name, {"kind": gate.kind, "inputs": gate.inputs})
        if gate.k is not None:
            fields["k"] = gate.k
        if gate.probability is not None:
            fields["probability"] = gate.probability
    laws = {
        name: {
            "law": type(law).__name__.lower(),
            **{key: value for key, value in asdict(law).items() if key != "steps"},
        }
        for name, law in tree.events.items()
        if isinstance(law, Lifetime | Repairable)
    }
    if laws and tree.time is None and QUESTIONS[ask.name].needs in ("shape", "laws"):
        events = {name: p if isinstance(p, float) else None for name, p in tree.events.items()}
    else:
        events = dict(tree.probabilities())
    whole = {"ask": ask.name, "top": tree.top, "gates": gates, "events": events, "time": tree.time}
    extras = {"laws": laws or None, "order": ask.order, "cutoff": ask.cutoff or None}
    return json.dumps(whole | {k: v for k, v in extras.items() if v is not None}).encode() + b"\n"


def is_reply(result: object) -> bool:
    """Importance measures are a mapping too, but of events."""
    return isinstance(result, Mapping) and bool(result) and result.keys() <= _REPLY_KEYS


def replied(reply: Mapping[str, Any]) -> Answer:
    if "unsupported" in reply:
        raise Unsupported(str(reply["unsupported"]))
    if "error" in reply:
        raise EngineError(str(reply["error"])[:400], str(reply.get("output", "")))
    try:
        if "low" in reply and "high" in reply:
            answer = Answer.bounds(reply["low"], reply["high"])
        else:
            answer = Answer(math.nan if reply["value"] is None else reply["value"])
        return replace(answer, seconds=reply.get("seconds"), work=reply.get("work"))
    except (KeyError, TypeError, ValueError):
        wanted = '{"value": …}, {"low": …, "high": …} or {"unsupported": "why"}'
        raise EngineError(
            f"replied {json.dumps(reply, default=repr)[:100]}, not {wanted}"
        ) from None


def printed_answer(text: str, pattern: re.Pattern[str] | None) -> object:
    """The last match of the pattern; without one, the last line: a number, a reply or a value."""
    if pattern is not None:
        if not (found := [match[1] for match in pattern.finditer(text) if match[1]]):
            raise EngineError(f"its output has no match of the pattern {pattern.pattern!r}")
        return _number(found[-1], "its pattern's group")
    if not (last := text.strip().rpartition("\n")[2].strip()):
        raise EngineError("printed nothing; its last line must be the answer")
    if not last.startswith(("{", "[")):
        return _number(last, "its last line", "; a solver file's `pattern` can pick the number out")
    try:
        value = json.loads(last)
    except ValueError:
        raise EngineError(f"its last line is not valid JSON: {last[:100]!r}") from None
    return replied(value) if is_reply(value) else value


def _number(text: str, where: str, hint: str = "") -> float:
    try:
        return float(re.sub(r"(?<=[\d.])[dD](?=[-+\d])", "e", text))  # as Fortran writes it
    except ValueError:
        hint = hint if re.search(r"\d", text) else ""
        raise EngineError(f"{where} is not a number: {text[:100]!r}{hint}") from None
