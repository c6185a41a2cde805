"""What the options of a design cost an existing plant."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cached_property

from simrap.model.installed import Change, as_it_stands
from simrap.model.offers import Edit, without_options
from simrap.model.option import TakenOption, by_name, frozen
from simrap.model.paths import ARRAYS, Steps
from simrap.model.prices import price
from simrap.model.study import Shared, Study
from simrap.model.subsystem import Subsystem

_UNPRICED = ("ttf", "ttr", "availability", "repair_cost", "restoration", "duration", "switch", "lead_time", "shift")
"""No change to one of these keys, or inside one, changes the price of anything."""


def may_change_a_price(edit: Edit) -> bool:
    return not any(step in _UNPRICED for step in edit.key)


class OptionChanges:
    """An option costs its own price, and whatever it adds to the prices of the plant, as a larger crew does.

    Where it makes existing equipment cheaper, nothing is paid back.
    """

    def __init__(self, study: Study) -> None:
        self._study = study
        self._prices: dict[int, tuple[Subsystem, Decimal]] = {}
        self._changes: dict[tuple[TakenOption, Decimal], Change] = {}

    @cached_property
    def _existing(self) -> Study:
        return as_it_stands(self._study)

    @cached_property
    def _priced(self) -> dict[str, set[Steps]]:
        """For each option that may change a price, the entries of the study that it reaches."""
        edits = self._study._offers.edits
        return {name: {edit.owner for edit in own} for name, own in edits.items() if any(map(may_change_a_price, own))}

    def change_a_price(self, taken: Sequence[TakenOption]) -> bool:
        """Whether any of these may."""
        return bool(taken and self._priced) and any(one.name in self._priced for one in taken)

    def _by_owner(self, design: Study) -> Iterator[tuple[Steps, Decimal]]:
        for index, (copies, subsystem) in enumerate(zip(design.multiples, design.subsystems, strict=True)):
            if id(subsystem) not in self._prices:
                self._prices[id(subsystem)] = subsystem, price(subsystem, "cost")
            yield ("subsystem", index), copies * self._prices[id(subsystem)][1]
        for key in ("stock", "crew", "shutdown", "store"):
            yield from (((key, index), one.price) for index, one in enumerate(getattr(design, ARRAYS[key])))

    def _rises(self, design: Study, taken: Sequence[TakenOption]) -> dict[Steps, Decimal]:
        before = dict(self._by_owner(design))
        after = self._by_owner(self._study._offers.applied(design, taken))
        return {owner: amount - before[owner] for owner, amount in after}

    def _added(self, parts: Sequence[Subsystem | Shared], taken: Sequence[TakenOption]) -> dict[str, Decimal]:
        """By option. What an entry's price rises by falls to the first option that reaches it."""
        if not self.change_a_price(taken):
            return {}
        names = [one.name for one in taken if one.name in self._priced]
        added, of_the_existing = dict.fromkeys(names, Decimal(0)), self._rises(self._existing, taken)
        for owner, rise in self._rises(self._study.built(parts), taken).items():
            if cost := rise - min(of_the_existing[owner], Decimal(0)):
                added[next((name for name in names if owner in self._priced[name]), names[0])] += cost
        return added

    def _change(self, one: TakenOption, added: Decimal) -> Change:
        if (change := self._changes.get((one, added))) is None:
            before, words = False, "take this option"
            if one.option.values:
                today = TakenOption(one.option, one.option.values[0])
                before, words = by_name([today])[one.name], f"from {today.value_text} to {one.value_text}"
            cost, after = one.price("cost", is_installed=True) + added, by_name([one])[one.name]
            change = self._changes[one, added] = Change(
                f"option.{one.name}", frozen(before), frozen(after), cost, one.name, words
            )
        return change

    def of(self, parts: Sequence[Subsystem | Shared], taken: Sequence[TakenOption]) -> tuple[Change, ...]:
        """One for each option that is taken. `parts` are those of the design, as they are without the options."""
        added, nothing = self._added(parts, taken), Decimal(0)
        return tuple(self._change(one, added.get(one.name, nothing)) for one in taken)


def paid_for_options(design: Study) -> float:
    """What an existing plant, with nothing else added, pays for the options that this design of it has taken."""
    if not design.taken:
        return 0.0
    today = without_options(design)
    return float(sum(one.cost for one in OptionChanges(today).of(today.subsystems, design.taken)))
