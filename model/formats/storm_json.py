"""Storm's JSON, with the types "not" and "xor" and the keys "missionTime" and "rules" added.

Any name and any shape fit in it, so it is also how ftbench stores trees.
"""

import json
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import Any

from ..dynamics import transient
from ..errors import ModelError
from ..gates import CONSTANT_KINDS, PRIORITY_KINDS, Gate
from ..laws import Erlang, Exponential, Law, LogNormal, Weibull
from ..tree import FaultTree, graph_of, stored_events
from .draft import Draft, located
from .source import Source
from .text import dormancy_text, parse_number, parse_whole, retyped, with_leading_zeros

_STRING_OR_COMMENT = re.compile(r'("(?:[^"\\\n]|\\.)*+")|//[^\n]*|/\*.*?(?:\*/|\Z)', re.DOTALL)
_NODE_START = re.compile(r'"data"\s*:', re.IGNORECASE)


@located(1)  # for faults of the file as a whole
def read(source: Source) -> Draft:
    document = _parsed(source.text)
    entries = [_field(node, "data", dict) for node in _field(document, "nodes", list)]
    if document.get("parameters"):
        raise ModelError("parametric models are not supported")
    names: dict[str, str] = {}
    lines = _lines_of_nodes(source.text, len(entries))
    for data, line in zip(entries, lines, strict=True):
        with located(line):
            if _text(data, "id") in names:
                raise ModelError(f"the id {data['id']!r} is used twice")
            names[_text(data, "id")] = _text(data, "name" if "name" in data else "id")

    draft = Draft()
    for data, line in zip(entries, lines, strict=True):
        name = names[_text(data, "id")]
        if (
            str(data.get("type")).strip().lower() != "compound"
        ):  # those only group nodes in a drawing
            with located(line, name):
                draft.define(name, node := _node(data, names), line)
                if "transient" in data and _field(data, "transient", bool):
                    if not isinstance(node, Exponential):
                        raise ModelError("only an exponential event can be transient")
                    draft.transient.append(name)
            if isinstance(node, Law) and "dorm" not in data:
                draft.without_dormancy.add(name)
    draft.top = _name_of(_text(document, "toplevel"), names)
    if "missiontime" in document:
        draft.time = _number(document, "missiontime")
    if "rules" in document:
        draft.rules = _text(document, "rules").lower()
    return draft


def _parsed(text: str) -> Any:
    """Keys in lower case. A second try forgives comments, curly quotes and a bare point."""
    try:
        with suppress(json.JSONDecodeError):
            return json.loads(text, object_pairs_hook=_record)
        plain = _STRING_OR_COMMENT.sub(lambda m: m[1] or "\n" * m[0].count("\n"), retyped(text))
        return json.loads(with_leading_zeros(plain), object_pairs_hook=_record)
    except json.JSONDecodeError as error:
        comma = re.fullmatch(r"\d,\d", error.doc[max(0, error.pos - 2) : error.pos + 1])
        cause = "write decimals with a point, not a comma" if comma else error.msg
        raise ModelError(f"is not valid JSON: {cause}", line=error.lineno) from None
    except ModelError:
        raise
    except (RecursionError, ValueError):
        raise ModelError("the JSON is nested too deeply, or a number is too long") from None


def _record(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record = {key.strip().lower(): value for key, value in pairs}
    if len(record) < len(pairs):
        [(key, _)] = Counter(key.strip().lower() for key, _ in pairs).most_common(1)
        raise ModelError(f"the key {key!r} is given twice in one object")
    return record


def _lines_of_nodes(text: str, count: int) -> Sequence[int | None]:
    """The parser keeps no places, so they are found by the one key that every node has."""
    starts = [0, *(match.start() for match in _NODE_START.finditer(text))]
    steps = (text.count("\n", first, second) for first, second in pairwise(starts))
    return list(accumulate(steps, initial=1))[1:] if len(starts) == count + 1 else [None] * count


def _field(record: object, key: str, kind: Any) -> Any:
    if not isinstance(record, dict) or key not in record:
        raise ModelError(f"the key {key!r} of Storm's JSON format is missing")
    if not isinstance(record[key], kind):
        raise ModelError(f"the key {key!r} has a value of the wrong type")
    return record[key]


def _text(record: object, key: str) -> str:
    return str(_field(record, key, str | int | float))


def _number(record: object, key: str) -> float:
    return parse_number(_text(record, key))


def _name_of(identifier: str, names: Mapping[str, str]) -> str:
    identifier = identifier if identifier in names else identifier.strip()
    if identifier not in names:
        raise ModelError(f"no node has the id {identifier!r}")
    return names[identifier]


def _node(data: dict[str, Any], names: Mapping[str, str]) -> Gate | float | Law:
    kind = _text(data, "type").strip().lower()
    if kind in ("be", "be_exp"):
        event = _event(data)
        if isinstance(event, Law) and "dorm" in data:
            return replace(event, dormancy=_number(data, "dorm"))
        return event
    inputs = [_name_of(str(child), names) for child in _field(data, "children", list)]
    if kind == "vot":
        return Gate("atleast", inputs, parse_whole(_text(data, "voting")))
    if kind == "pdep":
        return Gate(kind, inputs, probability=_number(data, "probability"))
    exclusive = (
        kind in ("pand", "por") and "inclusive" in data and not _field(data, "inclusive", bool)
    )
    return Gate(kind + "-excl" * exclusive, inputs)


def _event(data: dict[str, Any]) -> Gate | float | Law:
    if "repair" in data and _number(data, "repair"):
        raise ModelError("repair is not supported")
    match str(data.get("distribution", "exponential")).strip().lower():
        case "const":
            return Gate("true" if _field(data, "failed", bool) else "false")
        case "probability":
            return _number(data, "prob")
        case "exponential" | "exp":
            return Exponential(_number(data, "rate"))
        case "erlang":
            return Erlang(_number(data, "rate"), parse_whole(_text(data, "phases")))
        case "weibull":
            return Weibull(_number(data, "shape"), _number(data, "rate"))
        case "lognormal":
            return LogNormal(_number(data, "mean"), _number(data, "stddev"))
        case other:
            raise ModelError(f"unknown distribution {other!r}")


def write(tree: FaultTree) -> str:
    graph = graph_of(tree)
    nodes, passing, events = [], transient(tree), stored_events(tree)
    for number, name in enumerate(graph.names):
        if graph.kinds[number] == "transient":
            continue
        if name in tree.gates:
            fields = _gate_fields(tree.gates[name], graph.inputs[number])
        else:
            fields = {
                "type": "be",
                **_event_fields(events[name]),
                "dorm": dormancy_text(tree.events[name]),
            }
        fields |= {"transient": True} if name in passing else {}
        data = {"id": str(number), "name": name, **fields}
        nodes.append(json.dumps({"data": data, "group": "nodes"}))
    time = "" if tree.time is None else f' "missionTime": {tree.time},'
    rules = ' "rules": "merle",' * (tree.rules == "merle")
    top, body = graph.names.index(tree.top), ",\n".join(nodes)
    return f'{{"toplevel": "{top}",{time}{rules} "parameters": {{}}, "nodes": [\n{body}\n]}}\n'


def _gate_fields(gate: Gate, inputs: tuple[int, ...]) -> dict[str, Any]:
    if gate.kind in CONSTANT_KINDS:
        return {"type": "be", "distribution": "const", "failed": gate.kind == "true"}
    children = [str(child) for child in inputs]
    if gate.kind == "atleast":
        return {"type": "vot", "voting": gate.k, "children": children}
    if gate.kind == "pdep":
        return {"type": "pdep", "probability": str(gate.probability), "children": children}
    if gate.kind in PRIORITY_KINDS:
        kind, exclusive, _ = gate.kind.partition("-excl")
        return {"type": kind, "inclusive": not exclusive, "children": children}
    return {"type": gate.kind, "children": children}


def _event_fields(event: float | Law) -> dict[str, Any]:
    match event:
        case Exponential(rate):
            return {"distribution": "exponential", "rate": str(rate)}
        case Erlang(rate, phases):
            return {"distribution": "erlang", "rate": str(rate), "phases": phases}
        case Weibull(shape, scale):
            return {"distribution": "weibull", "shape": str(shape), "rate": str(scale)}
        case LogNormal(mu, sigma):
            return {"distribution": "lognormal", "mean": str(mu), "stddev": str(sigma)}
    return {"distribution": "probability", "prob": str(event)}
