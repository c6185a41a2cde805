"""How far each option reaches, which decides how a search carries it.

- A *local* option changes one subsystem, or a stock that is its own. It makes further configurations of that subsystem.
- A *shared* option changes the times of several subsystems, or is needed in several. It is a variable of the plant.
- Any other is *structural*: it may change what ties subsystems together, or which designs there are. Each combination
  of those is a scenario, with a search of its own. A key that is not named here is structural, which is always safe.
"""

import math
from collections.abc import Mapping
from functools import reduce

from simrap.core.errors import StudyError, quoted
from simrap.model import Study
from simrap.model.alternatives import Alternatives, alternatives_among
from simrap.model.offers import Edit, overlap
from simrap.model.option import TakenOption
from simrap.model.paths import Steps, steps_of
from simrap.model.scaling import inside, targets
from simrap.model.variables import PlantVariable

LOCAL, SHARED, STRUCTURAL = range(3)
MAX_CONFIGURATIONS = 4_096
"""That local options may make of one subsystem. Further options count as shared."""

_OF_ANY_REACH = {"ttf", "ttr", "availability", "repair_cost", "restoration", "breakdown", "duration", "lead_time"}
_OF_ANY_REACH |= {"switch", "common_cause", "while_down", "priority", "lasts"}
"""These keys change no price, and no tie between subsystems."""
_ONLY_LOCAL = {"cost", "uses", "yearly_cost", "maintenance", "standby", "active", "crew_cost", "size"}
_ONLY_IF_GIVEN = {"test": LOCAL, "crews": LOCAL, "capacity": LOCAL, "hidden": SHARED}
"""Where the study has such a key already, a change to it makes no new tie. Each is given with its widest reach."""


def _widest_reach(study: Study, edit: Edit) -> int | None:
    """LOCAL or SHARED: how far an option with this edit may reach. None if that edit is structural."""
    for depth, step in enumerate(edit.key):
        if step in _ONLY_IF_GIVEN:
            return _ONLY_IF_GIVEN[str(step)] if reduce(inside, edit.key[: depth + 1], study) else None
    if edit.key[-1] == "standby":  # the whole table may bring hidden failures
        return None
    if not _OF_ANY_REACH.isdisjoint(edit.key):
        return SHARED
    return None if _ONLY_LOCAL.isdisjoint(edit.key) else LOCAL


def _keys_with_a_list(study: Study) -> dict[Steps, list[Steps]]:
    """By the entry that holds them. The cost of a test or of maintenance goes with its interval."""
    variables: list[PlantVariable] = [one for own in study._subsystem_variables.values() for one in own]
    found: dict[Steps, list[Steps]] = {}
    for variable in (*variables, *study._shared_variables):
        steps = steps_of(study, variable.path)
        found.setdefault(steps[:2], []).extend((*steps[:-1], key) for key in variable.keys_in(variable.owner))
    return found


def _check_can_search(study: Study) -> None:
    lists = _keys_with_a_list(study)
    for name, edits in study._offers.edits.items():
        for edit in edits:
            if edit.key[0] == "economics":
                cause = "all designs of a search are judged on the same terms; try this option with `evaluate`"
            elif edit.key[0] == "subsystem" and edit.key[-1] == "count":
                cause = "`run` chooses the counts itself; offer the unit as a component, and raise max_units"
            elif any(overlap(edit.key, steps) for steps in lists.get(edit.owner, ())):
                cause = "this key has a list for the search too; give it one value, or drop the option"
            else:
                continue
            raise StudyError(cause, (f"option {quoted(name)}", f"path {quoted(edit.path)}"))


class Reach:
    """`own_stocks` gives, for each stock on which only one subsystem draws, that subsystem's place."""

    def __init__(self, study: Study, own_stocks: Mapping[str, int]) -> None:
        self.local: dict[int, list[Alternatives]] = {}
        self.shared: list[Alternatives] = []
        self.structural: list[Alternatives] = []
        self.changed: dict[Alternatives, frozenset[int]] = {}
        """The places of the subsystems that each changes."""
        self.is_continuous = any(option.between and not option._is_required for option in study.options)
        if not study.options:
            return
        _check_can_search(study)
        self._study, self._offers, self._own_stocks = study, study._offers, own_stocks
        every = alternatives_among(study.options)
        self._of = {option.name: one for one in every for option in one.options}
        self._needed_by: dict[Alternatives, list[Alternatives]] = {one: [] for one in every}
        for name, one in self._of.items():
            for needed in self._offers.needs[name]:
                self._needed_by[self._of[needed]].append(one)
        self._widest = {one: self._widest_of(one) for one in every}
        self.changed = {one: frozenset(map(self._place, self._edits(one))) - {-1} for one in every}
        self._kinds = {one: self._first_kind(one) for one in every}
        while self._settle():
            pass
        for one, kind in self._kinds.items():
            if kind == LOCAL:
                self.local.setdefault(self._home(one), []).append(one)
            else:
                (self.shared if kind == SHARED else self.structural).append(one)

    def _edits(self, one: Alternatives) -> list[Edit]:
        return [edit for option in one.options for edit in self._offers.edits[option.name]]

    def _place(self, edit: Edit) -> int:
        """Of the subsystem that it changes; -1 if it changes something else."""
        if edit.key[0] == "stock":
            return self._own_stocks.get(self._study.stocks[int(edit.key[1])].name, -1)
        return int(edit.key[1]) if edit.key[0] == "subsystem" else -1

    def _widest_of(self, one: Alternatives) -> int:
        """LOCAL or SHARED; or -1, if it is structural wherever it reaches."""
        reaches = [None if self._place(edit) < 0 else _widest_reach(self._study, edit) for edit in self._edits(one)]
        if None in reaches or one.offers[0] is not None:
            return -1
        names = ["cost", *self._study.limits]
        prices = (offer.price(name, is_installed=False) for offer in one.offers if offer for name in names)
        saves_money = any(price < 0 for price in prices) or any(offer.yearly_cost < 0 for offer in one.offers if offer)
        return LOCAL if saves_money or LOCAL in reaches else SHARED  # the first setting of a variable is its cheapest

    def changed_by(self, taken: TakenOption) -> frozenset[int]:
        return self.changed[self._of[taken.name]]

    def touched(self, one: Alternatives) -> frozenset[int]:
        """The subsystems that it changes, and those whose options need it."""
        return self.changed[one].union(*(self.changed[other] for other in self._needed_by[one]))

    def _home(self, one: Alternatives) -> int:
        return min(self.touched(one), default=0)

    def _wider(self, one: Alternatives) -> int:
        """Its kind, if it cannot be local."""
        return SHARED if self._widest[one] == SHARED else STRUCTURAL

    def _first_kind(self, one: Alternatives) -> int:
        """An option is paid once, so that of a subsystem with copies cannot be priced with each of them."""
        home = self._study.subsystems[self._home(one)]
        is_copied = bool(self._study.blocks) and self._study.layout.most[home.name] > 1
        is_local = self._widest[one] >= LOCAL and len(self.touched(one)) <= 1 and not is_copied
        return LOCAL if is_local else self._wider(one)

    def _scaled_in_scenarios(self) -> dict[Steps, list[Steps]]:
        found: dict[Steps, list[Steps]] = {}
        for one in (one for one, kind in self._kinds.items() if kind == STRUCTURAL):
            for edit in (edit for edit in self._edits(one) if edit.is_factor):
                found.setdefault(edit.owner, []).extend(steps for steps, _ in targets(self._study, edit.key))
        return found

    def _settle(self) -> bool:
        """Widen each kind that is too narrow beside the others, and tell whether any was.

        What is needed is decided no later than what needs it. A scenario's changes are made before all others, so an
        option that sets a key which a scenario scales must be part of the scenario.
        """
        before, scaled = dict(self._kinds), self._scaled_in_scenarios()
        sizes = [subsystem.variant_count for subsystem in self._study.subsystems]
        for one, kind in before.items():
            settings = (edit for edit in self._edits(one) if not edit.is_factor) if scaled else ()
            is_scaled = any(overlap(edit.key, steps) for edit in settings for steps in scaled.get(edit.owner, ()))
            others = [before[other] for other in self._needed_by[one]]
            if is_scaled or STRUCTURAL in others:
                self._kinds[one] = STRUCTURAL
            elif kind == LOCAL:
                home = self._home(one)
                is_needed_elsewhere = SHARED in others or any(self._home(o) != home for o in self._needed_by[one])
                if is_needed_elsewhere or sizes[home] * len(one.offers) > MAX_CONFIGURATIONS:
                    self._kinds[one] = self._wider(one)
                else:
                    sizes[home] *= len(one.offers)
        return self._kinds != before

    def linked(self, one: Alternatives) -> frozenset[int]:
        """Of a shared one: the subsystems whose best options depend on it, also through needs among shared options."""
        found, waiting = {one}, [one]
        while waiting:
            current = waiting.pop()
            needed = (self._of[name] for option in current.options for name in self._offers.needs[option.name])
            near = {other for other in (*needed, *self._needed_by[current]) if self._kinds[other] == SHARED}
            waiting += near - found
            found |= near
        local = (other for member in found for other in self._needed_by[member] if self._kinds[other] == LOCAL)
        return frozenset(map(self._home, local)).union(*(self.changed[member] for member in found)) or frozenset({0})

    @property
    def shared_combinations(self) -> int:
        """At most."""
        return math.prod(len(one.offers) for one in self.shared)
