"""A fault tree in the Open-PSA model exchange format, as a `Study`: gates become blocks, and basic events units."""

import math
from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from simrap.io.text import read_bytes
from simrap.model import Block, Component, Study, StudyError, Subsystem, checks, distribution
from simrap.model.checks import decimal
from simrap.model.errors import at, in_file, quoted

_REFERENCES = ("gate", "basic-event", "event", "house-event")
_REMARKS = ("label", "attributes")
_CONTAINERS = ("opsa-mef", "define-fault-tree", "define-component", "model-data")
_DEFINITIONS = ("define-gate", "define-basic-event", "define-parameter", "define-house-event")
_MOST_NESTED = 50


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _content(element: Element) -> list[Element]:
    return [child for child in element if _tag(child) not in _REMARKS]


def _only(element: Element, what: str) -> Element:
    if len(content := _content(element)) != 1:
        raise StudyError(f"it must hold one {what}, not {len(content)}")
    return content[0]


def _definitions(root: Element) -> Iterator[Element]:
    waiting = [root]
    while waiting:
        if (tag := _tag(element := waiting.pop())) in _CONTAINERS:
            waiting += _content(element)[::-1]
        elif tag in _DEFINITIONS:
            yield element
        else:
            raise StudyError(f"<{tag[:80]}> has no meaning here: simrap reads gates, basic events and parameters")


class _Tree:
    def __init__(self, root: Element) -> None:
        self.defined: dict[str, Element] = {}
        self.parameters: dict[str, Element] = {}
        for element in _definitions(root):
            known = self.parameters if _tag(element) == "define-parameter" else self.defined
            if known.setdefault(name := checks.text("a name", element.get("name")), element) is not element:
                raise StudyError(f"{quoted(name)} is defined twice")
        self.blocks: list[Block] = []
        self.events: dict[str, None] = {}
        self.warnings: list[str] = []

    def _member(self, element: Element, label: str, depth: int) -> str:
        if _tag(element) not in _REFERENCES:
            while label in self.defined:
                label += "'"
            self.add_gate(label, element, depth + 1)
            return label
        if (name := element.get("name", "")) not in self.defined:
            raise StudyError(f"{quoted(name)} is not defined")
        if (kind := _tag(self.defined[name])) == "define-house-event":
            raise StudyError(f"the house event {quoted(name)} has no meaning here; set it, and prune the tree")
        self.events |= {name: None} if kind == "define-basic-event" else {}
        return name

    def add_gate(self, name: str, formula: Element, depth: int = 0) -> None:
        """A gate says when something has failed, and a block when it is up."""
        if (kind := _tag(formula)) not in ("and", "or", "atleast", *_REFERENCES):
            raise StudyError(f"{quoted(kind)} has no meaning in a block diagram, which takes and, or and atleast")
        if depth > _MOST_NESTED:
            raise StudyError(f"formulas are nested deeper than the limit of {_MOST_NESTED}")
        inputs = [formula] if kind in _REFERENCES else _content(formula)
        members = [self._member(one, f"{name}.{place}", depth) for place, one in enumerate(inputs, 1)]
        if not members:
            raise StudyError(f"<{kind}> has no input")
        if kind == "atleast":
            if not (least := formula.get("min", "")).isdecimal() or not 1 <= float(least) <= len(members):
                raise StudyError(f"min must be a whole number from 1 to {len(members)}, not {quoted(least)}")
            self.blocks.append(Block(name, parallel=members, k=len(members) - int(least) + 1))
        else:
            distinct = list(dict.fromkeys(members))
            self.blocks.append(Block(name, parallel=distinct) if kind == "and" else Block(name, series=distinct))

    def _number(self, element: Element, depth: int = 0) -> float:
        if _tag(element) == "parameter" and depth <= _MOST_NESTED:
            if (name := element.get("name", "")) not in self.parameters:
                raise StudyError(f"the parameter {quoted(name)} is not defined")
            return self._number(_only(self.parameters[name], "value"), depth + 1)
        if _tag(element) not in ("float", "int"):
            raise StudyError(
                f"<{_tag(element)[:80]}> has no meaning here; give a <float>, or <GLM> for a repairable unit"
            )
        try:
            return float(element.get("value", ""))
        except ValueError:
            raise StudyError(f"{quoted(element.get('value', ''))} stands where a number belongs") from None

    def unit(self, name: str) -> Component:
        value = _only(self.defined[name], "probability")
        if _tag(value) == "GLM" and len(given := _content(value)) == 4:  # in the steady state only its rates count
            ttf, ttr = (distribution("exponential", rate=self._number(rate)) for rate in given[1:3])
            return Component(name, count=1, ttf=ttf, ttr=ttr)
        if _tag(value) == "exponential" and len(given := _content(value)) == 2:
            chance = -math.expm1(-math.prod(checks.non_negative("a rate or time", self._number(one)) for one in given))
        else:
            chance = checks.probability("the probability", self._number(value))
        availability = float(1 - decimal(chance))
        if not math.isclose(1 - decimal(availability), chance, rel_tol=1e-6):
            self.warnings.append(f"The probability of {quoted(name)} is so small that it was rounded to 16 decimals.")
        return Component(name, count=1, availability=availability)


def _parsed(content: bytes) -> Element:
    try:
        root: Element = ElementTree.fromstring(content)
    except DefusedXmlException:
        raise StudyError("the file defines XML entities, which simrap does not expand; write their text out") from None
    except (ParseError, LookupError, ValueError) as error:
        raise StudyError(f"this is not valid XML: {str(error)[:200]}") from None
    if _tag(root) != "opsa-mef":
        raise StudyError(f"this is no fault tree in the Open-PSA format: it begins with <{_tag(root)[:80]}>")
    return root


def read_fault_tree(path: str | PathLike[str]) -> Study:
    with in_file(path):
        tree, subsystems = _Tree(_parsed(read_bytes(Path(path)))), []
        for name, element in tree.defined.items():
            if _tag(element) == "define-gate":
                with at(f"gate {quoted(name)}"):
                    tree.add_gate(name, _only(element, "formula"))
        if not tree.blocks:
            raise StudyError("the file defines no gate")
        for name in (name for name in tree.defined if name in tree.events):
            with at(f"basic event {quoted(name)}"):
                subsystems.append(Subsystem(name, [tree.unit(name)], max_units=1))
        named = {member for block in tree.blocks for member in block.members}
        if len(tops := [quoted(block.name) for block in tree.blocks if block.name not in named]) > 1:
            tree.warnings.append(
                f"There are {len(tops)} top events ({', '.join(tops[:5])}). Any of them counts as down."
            )
        return Study(
            subsystems,
            blocks=tree.blocks,
            name=Path(path).stem[:200].strip() or "Study",
            file=str(path),
            notes=("The unavailability is the probability of the top event.",),
            warnings=tuple(tree.warnings[-20:]),
        )
