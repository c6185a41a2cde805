"""A fault tree as a `Study`: gates become blocks, and basic events units. A gate tells what has failed, and a block
what is up."""

import graphlib
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from os import PathLike
from pathlib import Path
from xml.etree.ElementTree import Element

from simrap.core import checks
from simrap.core.errors import StudyError, counted, in_file, quoted, suggestion
from simrap.io.fault_trees.common_cause import joint_failures
from simrap.io.fault_trees.definitions import MOST_NESTED, Definition, Definitions, content, only, tag
from simrap.io.fault_trees.expressions import Expressions, truth_of
from simrap.model import Block, Component, Study, Subsystem, distribution
from simrap.model.units import HOURS_A_YEAR

_REFERENCES = ("gate", "basic-event", "event", "house-event")
_STEADY = 1e-6

Input = str | bool
"""The name of a block or a subsystem; or, where house events settle it, whether it has failed."""


def _references(element: Element) -> Iterator[Element]:
    return (one for one in element.iter() if tag(one) in _REFERENCES)


def _needed(formula: Element, inputs: int) -> int:
    """How many of its inputs must have failed."""
    kind, least = tag(formula), formula.get("min", "")
    if kind == "cardinality" and formula.get("max") == str(inputs):
        kind = "atleast"
    if kind not in ("and", "or", "atleast", "null", *_REFERENCES, "constant"):
        raise StudyError(f"{quoted(kind)} has no meaning in a block diagram, which takes and, or and atleast")
    if not inputs:
        raise StudyError(f"<{kind}> has no input")
    if kind == "atleast" and not (least.isdecimal() and 1 <= float(least) <= inputs):
        raise StudyError(f"min must be a whole number from 1 to {inputs}, not {quoted(least)}")
    return int(least) if kind == "atleast" else inputs if kind == "and" else 1


class _Tree:
    def __init__(self, model: Definitions, mission_time: float) -> None:
        self.model, self.expressions = model, Expressions(model, mission_time)
        self.gates = [one for one in model.events.values() if one.kind == "gate"]
        self.inputs: dict[Definition, Input] = {}
        self.blocks: dict[Definition, list[Block]] = {}
        self.units: dict[str, Component] = {}
        self.warnings: list[str] = []
        self._taken, self._joint = set(model.events), dict[Definition, list[str]]()

    def _free(self, name: str) -> str:
        while (name := name[-checks.MAX_NAME_LENGTH :]) in self._taken:
            name += f"'{len(self._taken)}" if name.endswith("'") else "'"
        self._taken.add(name)
        return name

    def tops(self, name: str | None) -> list[Definition]:
        named = {self.model.find(one.get("name", ""), g.scope) for g in self.gates for one in _references(g.element)}
        tops = [gate for gate in self.gates if gate not in named] or self.gates[:1]
        if not tops:
            raise StudyError("the file defines no gate. Name the file of the tree first, and its data with --with")
        if name is None:
            return tops
        found = [self.model.find(name)] if self.model.find(name) else [g for g in tops if g.name.endswith(f".{name}")]
        if len(found) != 1 or found[0] is None or found[0].kind != "gate":
            raise StudyError(
                f"there is no one gate {quoted(name)}. {suggestion(name, (g.name for g in tops))}", ("--top",)
            )
        return [found[0]]

    def read(self, tops: Sequence[Definition]) -> None:
        """Only what lies under these gates, each after its inputs."""
        under, waiting = dict[Definition, list[Definition]](), list(tops)
        while waiting:
            if (one := waiting.pop()) not in under:
                with one.named_in_errors():
                    named = _references(one.element) if one.kind == "gate" else ()
                    under[one] = [self.model.meant_by(reference, one.scope) for reference in named]
                waiting += under[one]
        try:
            order = list(graphlib.TopologicalSorter(under).static_order())
        except graphlib.CycleError as error:
            with error.args[1][0].named_in_errors():
                raise StudyError(f"it contains itself, through {quoted(error.args[1][1].name)}") from None
        for one in order:
            if one.group and one not in self._joint:
                self._add_group(one.group)
            with one.named_in_errors():
                self.blocks[one] = []
                self.inputs[one] = self._defined(one)

    def _defined(self, one: Definition) -> Input:
        if one.kind == "gate":
            return self._gate(one.name, only(one.element, "formula"), one, 0)
        if one.kind == "house event":
            return bool(content(one.element)) and truth_of(only(one.element, "constant"))
        if one.group:
            self.blocks[one].append(Block(one.name, series=self._joint[one]))
        elif not content(one.element):
            raise StudyError("it has no probability. If another file gives it, name that with --with FILE")
        else:
            self._add_event(one.name, only(one.element, "probability"), one.scope)
        return one.name

    def _input(self, element: Element, label: str, owner: Definition, depth: int) -> Input:
        if tag(element) in _REFERENCES:
            return self.inputs[self.model.meant_by(element, owner.scope)]
        return (
            truth_of(element)
            if tag(element) == "constant"
            else self._gate(self._free(label), element, owner, depth + 1)
        )

    def _gate(self, name: str, formula: Element, owner: Definition, depth: int) -> Input:
        if depth > MOST_NESTED:
            raise StudyError(f"formulas are nested deeper than the limit of {MOST_NESTED}")
        parts = [formula] if tag(formula) in (*_REFERENCES, "constant") else content(formula)
        inputs = [self._input(one, f"{name}.{place}", owner, depth) for place, one in enumerate(parts, 1)]
        if tag(formula) == "not" and inputs in ([True], [False]):  # a house event, the other way round
            return not inputs[0]
        needed, members = (
            _needed(formula, len(inputs)) - inputs.count(True),
            [one for one in inputs if isinstance(one, str)],
        )
        if not 0 < needed <= len(members):
            return needed <= 0
        if tag(formula) in ("atleast", "cardinality"):
            if twice := [member for member, times in Counter(members).items() if times > 1]:
                raise StudyError(f"<atleast> names {quoted(twice[0])} twice")
            block = Block(name, parallel=members, k=len(members) - needed + 1)
        else:
            distinct = list(dict.fromkeys(members))
            block = Block(name, parallel=distinct) if tag(formula) == "and" else Block(name, series=distinct)
        self.blocks[owner].append(block)
        return name

    def _add_group(self, group: Definition) -> None:
        with group.named_in_errors():
            for members, chance in joint_failures(group, self.expressions):
                names = " + ".join(one.name for one in members) if len(members) < 5 else f"{len(members)} members"
                self.add_chance(name := self._free(f"{names} ({group.name if len(members) > 1 else 'alone'})"), chance)
                for member in members:
                    self._joint.setdefault(member, []).append(name)

    def _add_event(self, name: str, value: Element, scope: tuple[str, ...]) -> None:
        chance = self.expressions.number(value, scope)
        while tag(value) == "parameter":
            value, scope = only((found := self.model.meant_by(value, scope)).element, "value"), found.scope
        rates = self.expressions.arguments(value, scope)[1:3] if tag(value) == "GLM" else [0]
        if all(rates) and math.isclose(chance, rates[0] / sum(rates), rel_tol=_STEADY):
            ttf, ttr = (distribution("exponential", rate=rate) for rate in rates)
            self.units[name] = Component(name, count=1, ttf=ttf, ttr=ttr)
        else:
            self.add_chance(name, chance)

    def add_chance(self, name: str, chance: float) -> None:
        availability = float(1 - checks.decimal(checks.probability("the probability", chance)))
        if not math.isclose(1 - checks.decimal(availability), chance, rel_tol=1e-6):
            self.warnings.append(f"The probability of {quoted(name)} is so small that it was rounded to 16 decimals.")
        self.units[name] = Component(name, count=1, availability=availability)

    def equipment(self, tops: Sequence[Definition]) -> tuple[list[Subsystem], list[Block]]:
        """In the order of the files, and without what house events have cut off."""
        blocks = {block.name: block for one in self.model.events.values() for block in self.blocks.get(one, ())}
        waiting, kept = [name for top in tops if isinstance(name := self.inputs[top], str)], set[str]()
        if (has_failed := any(self.inputs[top] is True for top in tops)) or not waiting:
            self.warnings.append(
                f"By its house events alone, the top event is {'certain' if has_failed else 'impossible'}."
            )
            self.add_chance((waiting := [tops[0].name])[0], float(has_failed))
            blocks = {}
        while waiting:
            kept.add(name := waiting.pop())
            waiting += (member for member in (blocks[name].members if name in blocks else ()) if member not in kept)
        names = [
            name for name in dict.fromkeys([*self.model.events, *self.units]) if name in kept and name in self.units
        ]
        subsystems = [Subsystem(name, [self.units[name]], max_units=1) for name in names]
        return subsystems, [block for name, block in blocks.items() if name in kept]

    def notes(self) -> Iterator[str]:
        seen = self.expressions.seen
        if seen & {"system-mission-time", "mission-time"}:
            yield f"The mission time is {self.expressions.mission_time:,.10g} hours; --mission-time sets another."
        if seen & {"years", "years-1", "fit"}:
            yield "Parameters with a unit were converted to hours, at 8,760 a year. Other times are read as hours."
        if any(kind.endswith(("-deviate", "histogram")) for kind in seen):
            yield "Each deviate is replaced by its mean."
        unread = Counter(other.kind.replace("-", " ") for other in self.model.others)
        if unread := +(unread + Counter(gate=sum(gate not in self.inputs for gate in self.gates))):
            counts = ", ".join(f"{counted(count, kind)}" for kind, count in unread.items())
            yield f"Not read, since the top gate does not use them: {counts}."

    def check_others(self) -> None:
        """Substitutions and phases change the answer, if they name an event under the top gate."""
        for other in (one for one in self.model.others if one.kind in ("substitution", "alignment")):
            named = (one for one in other.element.iter() if tag(one) in (*_REFERENCES, "set-house-event"))
            if any(self.model.find(one.get("name", ""), other.scope) in self.inputs for one in named):
                with other.named_in_errors():
                    raise StudyError("it acts on the top gate, and simrap does not apply it. Take it out to go without")


def read_fault_tree(
    path: str | PathLike[str],
    with_files: Sequence[str | PathLike[str]] = (),
    top: str | None = None,
    mission_time: float | None = None,
) -> Study:
    hours = HOURS_A_YEAR if mission_time is None else checks.non_negative("mission_time", mission_time)
    with in_file(path):
        tree = _Tree(Definitions([Path(file) for file in (path, *with_files)]), hours)
        tops = tree.tops(top)
        names = ", ".join(quoted(one.name) for one in tops[:5]) + ", ..." * (len(tops) > 5)
        try:
            tree.read(tops)
        except StudyError as error:
            remedy = f". There are several top gates ({names}), and --top GATE reads one alone" * (len(tops) > 1)
            raise StudyError(error.cause + remedy, error.place, error.file) from None
        tree.check_others()
        subsystems, blocks = tree.equipment(tops)
        warnings = [*tree.warnings[-20:], *tree.expressions.warnings]
        if len(tops) > 1:
            warnings.append(
                f"There are {len(tops)} top events ({names}). Any of them counts as down; --top selects one."
            )
        if mission_time is not None and not tree.expressions.seen & {"system-mission-time", "mission-time"}:
            warnings.append("--mission-time changes nothing: no event under the top gate uses <system-mission-time>.")
        notes = ("The unavailability is the probability of the top event.", *tree.notes())
        name = Path(path).stem[:200].strip() or "Study"
        return Study(subsystems, blocks=blocks, name=name, file=str(path), notes=notes, warnings=tuple(warnings))
