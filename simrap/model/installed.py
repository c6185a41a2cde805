"""The plant that stands: its counts and the first entry of each list, and the cost of changing it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from simrap.core import checks
from simrap.core.errors import StudyError, at, quoted
from simrap.model.block import Block
from simrap.model.prices import price
from simrap.model.study import Choice, Part, Study, table_of
from simrap.model.subsystem import Subsystem

MORE_BY_DEFAULT = 2
"""Units that a search tries to add to a subsystem that nothing bounds."""
LARGE = 200
"""Subsystems. The front of a larger plant is not followed beyond its budget."""


@dataclass(frozen=True)
class Change:
    """Of one number of a design."""

    what: str
    """Its path, as in a campaign."""
    before: Any
    after: Any
    cost: Decimal
    part: str
    """The name of the subsystem, block or resource that it belongs to."""
    words: str

    def to_dict(self) -> dict[str, Any]:
        before, after = (None if one == math.inf else one for one in (self.before, self.after))
        return {"what": self.what, "from": before, "to": after, "cost": float(self.cost)}


def standing(pick: Choice) -> Any:
    """At the first entry of its list."""
    first = checks.first(getattr(pick, pick.CHOSEN))
    return next((one for one in pick.variants() if one.offers[0] == first), pick)


def as_it_stands(study: Study) -> Study:
    design = study.built([*(one.variants()[0] for one in study.subsystems), *map(standing, study.choices)])
    for subsystem in design.subsystems:
        with at(f"subsystem {quoted(subsystem.name)}"):
            if not subsystem.units:
                raise StudyError("in a plant that stands, the counts say what is installed; give one")
    design.check_design()
    return design


def _is_bounded(study: Study, subsystem: Subsystem) -> bool:
    """By a limit on something that each of its types takes, as a spare too."""

    def takes(component: Any, name: str) -> bool:
        own, spare = (component.uses.get(name), (component.standby.uses or {}).get(name))
        own, spare = (component.cost, component.standby.cost) if name == "cost" else (own, spare)
        return bool(own) and spare != 0

    return all(any(takes(component, name) for name in study.limits) for component in subsystem.components)


def with_room_to_add(study: Study, budget: float | None) -> Study:
    """With no fewer units or copies on offer than there are, and with a bound on each subsystem."""
    as_it_stands(study)
    is_bounded = all(one.max_units or _is_bounded(study, one) for one in study.subsystems)
    if budget is not None and (len(study.subsystems) > LARGE or not is_bounded):
        study = replace(study, limits={**study.limits, "cost": min(budget, study.limits.get("cost", budget))})
    subsystems, notes = [], list[str]()
    for one in study.subsystems:
        fewest, most = max(one.fewest_units, one.units), one.max_units
        if most is None and not _is_bounded(study, one):
            most = fewest + MORE_BY_DEFAULT
            notes = [f"Where nothing bounds a subsystem, up to {MORE_BY_DEFAULT} more units are tried; see max_units."]
        subsystems.append(replace(one, min_units=fewest, max_units=most and max(most, fewest)))
    blocks = [
        replace(one, copies=tuple(n for n in one.counts if n >= checks.first(one.copies))) if one.copies else one
        for one in study.blocks
    ]
    return replace(study, subsystems=subsystems, blocks=blocks, notes=(*study.notes, *notes))


def _number(value: Any) -> str:
    return value if isinstance(value, str) else "never" if value == math.inf else f"{value:,.12g}"


def _steps(now: Subsystem, chosen: Subsystem) -> Iterator[tuple[str, Any, Any, str, Subsystem]]:
    """From one to the other, a number at a time: its key, both values, the words, and the subsystem so far."""

    def changed(noun: str, before: Any, after: Any) -> str:
        return f"{noun} from {_number(before)} to {_number(after)}"

    for key, noun in (("active", "units that run"), ("crews", "crews")):
        if (before := getattr(now, key)) != (after := getattr(chosen, key)):
            yield key, before, after, changed(noun, before, after), (now := replace(now, **{key: after}))
    for n, (old, new) in enumerate(zip(now.tests, chosen.tests, strict=True)):
        if old != new:
            now = replace(now, test=(*now.tests[:n], new, *now.tests[n + 1 :]))
            key = f"test.{n + 1}.interval" if len(now.tests) > 1 else "test.interval"
            yield key, old.every, new.every, changed("test interval", old.every, new.every), now
    for key in ("maintenance", "count"):
        for n, (was, wanted) in enumerate(zip(now.components, chosen.components, strict=True)):
            if wanted.count and getattr(was, key) != getattr(wanted, key):
                one = replace(was, **{key: getattr(wanted, key)})
                now = replace(now, components=[*now.components[:n], one, *now.components[n + 1 :]])
                if key == "count":
                    words = f"add {wanted.count - (was.count or 0)} x {was.name}"
                    yield f"component.{was.name}.count", was.count or 0, wanted.count, words, now
                else:
                    ages = was.maintenance_age, wanted.maintenance_age
                    yield f"component.{was.name}.maintenance.age", *ages, changed(f"{was.name} renewed at", *ages), now


def changes_of_a_subsystem(stood: Subsystem, chosen: Subsystem, copies: int = 1) -> list[Change]:
    """First its lists, each for the units that stand, and then the units that are added. Nothing is paid back."""
    found, before = [], price(stood, "cost")
    for key, old, new, words, now in _steps(stood, chosen):
        cost, before = max((after := price(now, "cost")) - before, Decimal(0)), after
        words += f" in each of {copies} copies" * (copies > 1)
        found.append(Change(f"subsystem.{stood.name}.{key}", old, new, copies * cost, stood.name, words))
    return found


def price_with_changes(stood: Subsystem, chosen: Subsystem) -> Decimal:
    """Of one copy: what stands, and what is paid to change it."""
    return sum((one.cost for one in changes_of_a_subsystem(stood, chosen)), price(stood, "cost"))


class Standing:
    """Designs share their subsystems, so each is compared once."""

    def __init__(self, study: Study) -> None:
        self.study, self.design = study, as_it_stands(study)
        self._picks = {(type(one), one.name): standing(one) for one in study.choices}
        self._known: dict[int, tuple[Subsystem, list[Change]]] = {}

    def _of_a_subsystem(self, place: int, chosen: Subsystem) -> list[Change]:
        if id(chosen) not in self._known:
            stood, copies = self.design.subsystems[place], self.design.multiples[place]
            self._known[id(chosen)] = chosen, changes_of_a_subsystem(stood, chosen, copies)
        return self._known[id(chosen)][1]

    def _price_of_copies(self, subsystems: Sequence[Subsystem], blocks: Sequence[Part]) -> Decimal:
        each = zip(self.design.built([*subsystems, *blocks]).multiples, self.design.subsystems, subsystems, strict=True)
        return sum((many * price_with_changes(stood, chosen) for many, stood, chosen in each), Decimal(0))

    def changes(self, subsystems: Sequence[Subsystem], others: Sequence[Choice]) -> tuple[Change, ...]:
        found = [change for pair in enumerate(subsystems) for change in self._of_a_subsystem(*pair)]
        blocks: list[Part] = []
        for one in others:
            if (before := (stood := self._picks[type(one), one.name]).offers[0]) == (after := one.offers[0]):
                continue
            if isinstance(one, Block):
                cost = self._price_of_copies(subsystems, [*blocks, one]) - self._price_of_copies(subsystems, blocks)
                blocks.append(one)
                words = f"add {after - before} x {one.copies_of}"
            else:
                cost = max(one.price - stood.price, Decimal(0))
                noun = {"active": "members on duty", "every": "interval"}.get(one.CHOSEN, "size")
                words = f"{noun} from {_number(before)} to {_number(after)}"
            found.append(Change(f"{table_of(one)}.{one.name}.{one.CHOSEN}", before, after, cost, one.name, words))
        return tuple(found)


def cost_of(changes: Sequence[Change]) -> float:
    return float(sum((one.cost for one in changes), Decimal(0)))
