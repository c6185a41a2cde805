"""From a design as a search holds it to what was decided: counts, entries of lists and options, with their prices."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple, TypeVar

from simrap.model import Subsystem
from simrap.model.alternatives import ChosenOption
from simrap.model.installed import Change
from simrap.model.option import TakenOption
from simrap.model.prices import price, total_price
from simrap.model.study import Part, Shared
from simrap.model.variables import Setting, as_chosen, identity, open_variables
from simrap.optimize.shortlist import Design
from simrap.optimize.space import Space

T = TypeVar("T")


class Decided(NamedTuple):
    """The subsystems, and what else was chosen from a list, both as they are without the options that are taken."""

    subsystems: tuple[Subsystem, ...]
    others: tuple[Shared, ...]
    taken: tuple[TakenOption, ...]


def _as_offered(offered: T, chosen: T) -> T:
    """The study's own entry, with the values that were chosen from its lists."""
    for variable in open_variables(offered):
        offered = variable.changed(offered, variable.keys_in(chosen))
    return offered


class Decisions:
    """Of the designs of one search, which all take the options that are `decided`.

    Designs share their parts, so each part is looked at once.
    """

    def __init__(self, space: Space, decided: Sequence[TakenOption] = ()) -> None:
        self._space, self._study, self._decided = space, space.study, decided
        self._offered, self._names = space.study.choices, ["cost", *space.study.resources]
        self._plain: dict[int, Subsystem] = {}
        self._alike: dict[tuple[Any, ...], Subsystem] = {}
        self._prices: dict[int, list[Decimal]] = {}
        self._kept: list[object] = []
        """What is known by its identity must live on."""

    def _subsystem(self, index: int, chosen: Subsystem) -> Subsystem:
        """Those that differ only in their options become one object."""
        self._kept.append(chosen)
        if not self._study.options:
            plain = replace(chosen, shelves=()) if chosen.shelves else chosen
        else:
            offered = self._study.subsystems[index]
            values = (tuple(one.keys_in(chosen).values()) for one in self._study._subsystem_variables[offered.name])
            if (key := (index, chosen.counts, *values)) not in self._alike:
                self._alike[key] = _as_offered(offered, chosen).with_counts(chosen.counts)
            plain = self._alike[key]
        self._plain[id(chosen)] = plain
        return plain

    def of(self, design: Design) -> Decided:
        size, known = len(self._study.subsystems), self._plain
        chosen: Sequence[Subsystem] = design[:size]  # type: ignore[assignment]
        subsystems = tuple(known.get(id(one)) or self._subsystem(index, one) for index, one in enumerate(chosen))
        others: tuple[Shared, ...] = ()
        if self._offered:
            owners = as_chosen([*design[size:], *(stock for one in chosen for stock in one.shelves)])
            others = tuple(_as_offered(one, owners[identity(one)]) for one in self._offered)
        if not self._study.options:
            return Decided(subsystems, others, ())
        shared = (part.value for part in design[size:] if _is_an_option(part))  # type: ignore[union-attr]
        taken = [*self._decided, *filter(None, shared), *(offer for one in chosen for offer in one.taken)]
        return Decided(subsystems, others, self._study._offers.in_order(taken))

    def _price(self, part: Subsystem | TakenOption) -> list[Decimal]:
        self._kept.append(part)
        if isinstance(part, Subsystem):
            prices = [price(part, name) for name in self._names]
        else:
            prices = [part.price(name, is_installed=self._study.search.installed) for name in self._names]
        self._prices[id(part)] = prices
        return prices

    def amounts(self, decided: Decided) -> dict[str, float]:
        """Its cost and its uses."""
        study, known = self._study, self._prices
        if any(block.copies for block in study.blocks) or self._space.option_changes.change_a_price(decided.taken):
            design = study.built([*decided.subsystems, *decided.others, *decided.taken])
            return {name: total_price(design, name) for name in self._names}
        parts: list[Subsystem | TakenOption] = [*decided.subsystems, *decided.taken]
        rows = [known.get(id(part)) or self._price(part) for part in parts]
        sums = [sum(column, Decimal(0)) for column in zip(*rows, strict=True)]
        chosen = as_chosen(decided.others)
        sums[0] += sum(chosen.get(identity(one), one).price for one, _ in study.shared_resources)
        return dict(zip(self._names, map(float, sums), strict=True))

    def changes(self, decided: Decided) -> tuple[Change, ...] | None:
        """From the existing plant; None for a new one."""
        changes = self._space.existing.changes(decided.subsystems, decided.others)
        if changes is None or not decided.taken:
            return changes
        return *changes, *self._space.option_changes.of([*decided.subsystems, *decided.others], decided.taken)


def _is_an_option(part: Part) -> bool:
    return isinstance(part, Setting) and isinstance(part.variable, ChosenOption)
