"""Options as decision variables. A group, or an option that has none, is one variable: which of them is taken."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from simrap.model.option import Option, TakenOption
from simrap.model.variables import PlantVariable

STEPS = 12
"""Into which a search first cuts the range of an option that takes any value between."""


def rounded(option: Option, value: float, digits: int) -> float:
    """A value that the option's key can take."""
    return round(value) if option._is_whole else float(f"{value:.{digits}g}")


def values_to_try(option: Option) -> list[Any]:
    """Without today's, which means that the option is not taken."""
    if option._tried:
        return list(option._tried)
    if not option.between:
        return list(option.values[1:] or [True])
    low, high = min(option.values), max(option.values)
    steps = (np.geomspace if low > 0 else np.linspace)(low, high, STEPS + 1)[1:-1].tolist()
    between = (value for step in steps if low < (value := rounded(option, step, 4)) < high)
    return sorted({*option.values, *between} - {option.values[0]})


@dataclass(frozen=True, eq=False)
class Alternatives:
    """Options of which at most one is taken."""

    name: str
    options: tuple[Option, ...]
    offers: tuple[TakenOption | None, ...]
    """Each way to decide. None comes first and takes nothing, unless one of the options is required."""
    taken: TakenOption | None = None


def alternatives_among(options: Sequence[Option]) -> list[Alternatives]:
    groups: dict[tuple[str, bool], list[Option]] = {}
    for option in options:
        groups.setdefault((option.group or option.name, option.group is None), []).append(option)
    found = []
    for (name, _), members in groups.items():
        required = [option for option in members if option._is_required]
        offers = [TakenOption(option, value) for option in required or members for value in values_to_try(option)]
        found.append(Alternatives(name, tuple(members), tuple(offers) if required else (None, *offers)))
    return found


def combinations(
    some: Sequence[Alternatives], needs: Mapping[str, frozenset[str]]
) -> Iterator[tuple[TakenOption | None, ...]]:
    """An offer of each, in every way that leaves no need among them unmet. Needs of other options are not looked at."""
    places = {option.name: place for place, one in enumerate(some) for option in one.options}

    def is_sound(chosen: tuple[TakenOption | None, ...]) -> bool:
        names = {one.name for one in chosen if one}
        decided = (needed for name in names for needed in needs[name] if places.get(needed, len(some)) < len(chosen))
        return names.issuperset(decided)

    waiting: list[tuple[TakenOption | None, ...]] = [()]
    while waiting:
        if len(chosen := waiting.pop()) == len(some):
            yield chosen
        else:
            waiting += filter(is_sound, ((*chosen, offer) for offer in reversed(some[len(chosen)].offers)))


class ChosenOption(PlantVariable):
    """Its owner is some `Alternatives`. A search makes it only of options that reach several subsystems."""

    TABLE, KEY, WORDS = "option", "taken", "{value}"

    @classmethod
    def values_of(cls, holder: Alternatives) -> tuple[TakenOption | None, ...]:
        return holder.offers
