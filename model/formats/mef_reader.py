"""Reading Open-PSA MEF. Whatever could change the answer and is not understood is refused."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from lxml import etree

from ..errors import ModelError
from ..gates import Gate
from ..laws import Exponential, Law, Weibull
from .draft import Draft, located
from .names import unused_name
from .text import parse_number, parse_whole

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_CONTAINERS = {"define-fault-tree", "model-data"}
_NODES = {"define-gate", "define-basic-event", "define-house-event"}
_REFERENCES = {"gate", "basic-event", "house-event", "event"}
_NO_EFFECT = {
    "label",
    "attributes",
    "define-event-tree",
    "define-initiating-event",
    "define-initiating-event-group",
    "define-consequence",
    "define-consequence-group",
    "define-rule",
}
_TRUTH = {"true": "true", "1": "true", "false": "false", "0": "false"}


def read(text: str) -> Draft:
    definitions = list(_definitions(_parse(text)))
    reader = _Reader(definitions)
    for element in definitions:
        if _tag(element) in _NODES:
            name = _attribute(element, "name")
            with located(element.sourceline, name):
                reader.define(name, element)
    return reader.draft


def _parse(text: str) -> Element:
    # The text is already decoded, so its declaration is blanked, keeping the line numbers.
    text = re.sub(r"\A\s*<\?xml\s[^>]*>", lambda match: "\n" * match[0].count("\n"), text)
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
    )
    try:
        root = etree.fromstring(text.encode(errors="replace"), parser)
    except etree.XMLSyntaxError as error:
        raise ModelError(f"is not well-formed XML: {error.msg}", line=error.lineno) from None
    declarations = root.getroottree().docinfo.internalDTD
    if declarations is not None and declarations.entities():
        raise ModelError("XML entity declarations are not supported", line=1)
    if _tag(root) != "opsa-mef":
        raise ModelError(f"the root is <{_tag(root)}>, not <opsa-mef>", line=root.sourceline)
    return root


def _tag(element: Element) -> str:
    return str(element.tag).rpartition("}")[2].lower()


def _content(element: Element) -> list[Element]:
    return [child for child in element if _tag(child) not in _NO_EFFECT]


def _only_child(element: Element, what: str) -> Element:
    children = _content(element)
    if len(children) != 1:
        raise ModelError(f"expected one {what}, found {len(children)}", line=element.sourceline)
    return children[0]


def _attribute(element: Element, key: str) -> str:
    value = element.get(key, "").strip()
    if not value:
        raise ModelError(f"<{_tag(element)}> needs a {key!r}", line=element.sourceline)
    return value


def _unsupported(element: Element) -> ModelError:
    return ModelError(f"<{_tag(element)}> is not supported here", line=element.sourceline)


def _definitions(container: Element) -> Iterator[Element]:
    for element in _content(container):
        if _tag(element) in _CONTAINERS:
            yield from _definitions(element)
        elif _tag(element) in _NODES or _tag(element) == "define-parameter":
            yield element
        else:
            raise _unsupported(element)


def _constant(element: Element) -> Gate:
    value = _attribute(element, "value")
    if _tag(element) not in ("constant", "bool") or value.lower() not in _TRUTH:
        raise ModelError(f"expected the constant true or false, found {value!r}")
    return Gate(_TRUTH[value.lower()])


class _Reader:
    """Recursion here follows XML nesting, which the parser caps, never the tree's depth."""

    def __init__(self, definitions: list[Element]) -> None:
        self.draft = Draft()
        self.declared: set[str] = set()
        self.parameters: dict[str, Element] = {}
        self.invented: set[str] = set()
        for element in definitions:
            name = _attribute(element, "name")
            if _tag(element) in _NODES:
                self.declared.add(name)
            elif self.parameters.setdefault(name, element) is not element:
                raise ModelError(f"parameter {name!r} is defined twice", line=element.sourceline)

    def define(self, name: str, element: Element) -> None:
        node: Gate | float | Law
        if _tag(element) == "define-basic-event":
            node = self._event(_only_child(element, "probability or failure law"))
        elif _tag(element) == "define-house-event":
            given = _content(element)
            node = _constant(_only_child(element, "constant")) if given else Gate("false")
        else:
            formula = _only_child(element, "formula")
            if _tag(formula) in _REFERENCES or _tag(formula) == "constant":
                node = Gate("or", [self._operand(formula, name)])
            else:
                node = self._formula(formula, name)
        self.draft.define(name, node, element.sourceline)

    def _operand(self, element: Element, owner: str) -> str:
        if _tag(element) not in _REFERENCES:
            return self._helper(self._formula(element, owner), element, owner)
        name = _attribute(element, "name")
        if name not in self.declared:
            raise ModelError(
                f"gate {owner!r} uses {name!r}, which is not defined",
                node=owner,
                line=element.sourceline,
            )
        return name

    def _helper(self, gate: Gate, element: Element, owner: str) -> str:
        """A nested formula becomes a gate of its own."""
        name = unused_name(f"{owner}_{gate.kind}{len(self.invented) + 1}", self.declared)
        self.invented.add(name)
        self.draft.define(name, gate, element.sourceline)
        return name

    def _formula(self, element: Element, owner: str) -> Gate:
        tag = _tag(element)
        if tag == "constant":
            return _constant(element)
        inputs = [self._operand(child, owner) for child in _content(element)]
        with located(element.sourceline):
            if tag in ("and", "or", "not", "xor"):
                return Gate(tag, inputs)
            if tag == "atleast":
                return Gate(tag, inputs, parse_whole(_attribute(element, "min")))
            if tag in ("nand", "nor"):
                return Gate("not", [self._helper(Gate(tag[1:], inputs), element, owner)])
        raise _unsupported(element)

    def _event(self, element: Element) -> float | Law:
        element = self._resolved(element)
        arguments = [self._resolved(child) for child in _content(element)]
        with located(element.sourceline):
            if _tag(element) == "exponential" and len(arguments) == 2:
                return self._at(Exponential(self._number(arguments[0])), arguments[1])
            if _tag(element) == "weibull" and len(arguments) == 4:
                scale, shape, shift = map(self._number, arguments[:3])
                if shift:
                    raise ModelError("a Weibull law with a time shift is not supported")
                return self._at(Weibull(shape, scale), arguments[3])
        return self._number(element)

    def _at(self, law: Law, time: Element) -> float | Law:
        if _tag(time) == "system-mission-time":
            return law
        if self._number(time) < 0:
            raise ModelError("a time cannot be negative")
        return law.probability(self._number(time))

    def _resolved(self, element: Element) -> Element:
        """The expression that a chain of parameters stands for."""
        seen: set[str] = set()
        while _tag(element) == "parameter":
            name = _attribute(element, "name")
            if name in seen or name not in self.parameters:
                problem = "is on a cycle" if name in seen else "is not defined"
                raise ModelError(f"parameter {name!r} {problem}", line=element.sourceline)
            seen.add(name)
            element = _only_child(self.parameters[name], "expression")
        return element

    def _number(self, element: Element) -> float:
        with located(element.sourceline):
            if _tag(element) == "bool":
                return float(_constant(element).kind == "true")
            if _tag(element) in ("float", "int"):
                return parse_number(_attribute(element, "value"))
        raise _unsupported(element)
