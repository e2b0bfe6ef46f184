"""Storm's JSON, with the types "not" and "xor" and the keys "missionTime" and "rules" added.

Any name and any shape fit in it, so it is also how ftbench stores trees.
"""

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..dynamics import transient
from ..errors import ModelError
from ..gates import CONSTANT_KINDS, PRIORITY_KINDS, Gate
from ..laws import Erlang, Exponential, Law, LogNormal, Weibull
from ..tree import FaultTree, graph_of
from .draft import Draft, located
from .text import dormancy_text, parse_number, parse_whole


def read(text: str) -> Draft:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise ModelError(f"is not valid JSON: {error.msg}", line=error.lineno) from None
    except (RecursionError, ValueError):
        raise ModelError("the JSON is nested too deeply, or a number is too long") from None
    entries = [_field(node, "data", dict) for node in _field(document, "nodes", list)]
    if document.get("parameters"):
        raise ModelError("parametric models are not supported")
    names: dict[str, str] = {}
    for data in entries:
        if _text(data, "id") in names:
            raise ModelError(f"the id {data['id']!r} is used twice")
        names[_text(data, "id")] = _text(data, "name" if "name" in data else "id")

    draft = Draft()
    for data in entries:
        name = names[_text(data, "id")]
        if data.get("type") != "compound":  # those only group nodes in a drawing
            with located(None, name):
                draft.define(name, node := _node(data, names), None)
                if "transient" in data and _field(data, "transient", bool):
                    if not isinstance(node, Exponential):
                        raise ModelError("only an exponential event can be transient")
                    draft.transient.append(name)
            if isinstance(node, Law) and "dorm" not in data:
                draft.without_dormancy.add(name)
    draft.top = _name_of(_text(document, "toplevel"), names)
    if "missionTime" in document:
        draft.time = _number(document, "missionTime")
    if "rules" in document:
        draft.rules = _text(document, "rules")
    return draft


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
    nodes, passing = [], transient(tree)
    for number, name in enumerate(graph.names):
        if graph.kinds[number] == "transient":
            continue
        if name in tree.gates:
            fields = _gate_fields(tree.gates[name], graph.inputs[number])
        else:
            fields = {
                "type": "be",
                **_event_fields(tree.events[name]),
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
