"""What a change to a design would save. Of independent subsystems, only those that change are evaluated."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from simrap.evaluation.evaluator import Evaluator, run_to_compare
from simrap.model import Figures, Study, System
from simrap.model.investment import saved_by_year
from simrap.model.offers import without_options
from simrap.model.option import TakenOption
from simrap.model.prices import life_cycle
from simrap.model.structure.joining import can_join, of_independent, weights_of

if TYPE_CHECKING:
    from simrap.simulation.estimate import Estimate

_PRECISION = 0.01


@dataclass(frozen=True)
class WhatIf:
    pieces: Mapping[int, Study] = field(default_factory=dict)
    """Those that change, by their places."""
    diagram: Study | None = None
    """The design, if its numbers of copies change."""
    yearly_cost: float = 0.0
    """Of options, which belong to no piece."""


@dataclass(frozen=True)
class Saving:
    """In unavailability and, with a demand, in the share of it that is lost; each with its 95 % margin."""

    down: float
    margin: float
    lost: float | None = None
    lost_margin: float | None = None
    running_cost: float = 0.0
    """Under `[economics]`: what the change adds to the costs of each year."""
    of_timing: float = 0.0
    """Over a life: what discounting adds to the saving in the loss that has a price, as an even share."""
    by_year: tuple[float, ...] | None = None
    """Over a life: the money saved in each year, net of running costs."""


def running_cost_of(design: Study, figures: Figures) -> float:
    found = life_cycle(design, figures, 0.0)
    return found.ownership / design.economics.annuity if found and design.economics else 0.0


def margin_of(*figures: Figures) -> float:
    return math.hypot(*(one.unavailability_interval.half_width for one in figures if one.unavailability_interval))


def is_whole(design: Study) -> bool:
    """Whether it must be evaluated as one, since its subsystems alone do not give its figures."""
    return design.system != System() or bool(design.shared_resources) or not can_join(design)


def reach_beyond_subsystems(study: Study, options: Iterable[TakenOption]) -> bool:
    return any(edit.key[0] != "subsystem" for one in options for edit in study._offers.edits[one.name])


class WhatIfs:
    def __init__(self, design: Study, evaluator: Evaluator, *, as_a_whole: bool = False) -> None:
        self.design, self._evaluator, self._precision = design, evaluator, design.simulation.precision or _PRECISION
        self.is_whole = as_a_whole or is_whole(design)
        self.pieces = [design] if self.is_whole else list(map(design.alone, design.subsystems))
        self._before: list[Figures] = []

    @cached_property
    def _bare(self) -> Study:
        bare: Study = without_options(self.design) if self.design.taken else self.design
        return bare

    def with_options(self, taken: Sequence[TakenOption]) -> WhatIf:
        """The trial of these options in place of the design's own. Unless it is one whole, they change subsystems."""
        offers, own = self._bare._offers, self.design.taken
        if self.is_whole:
            return WhatIf({0: offers.applied(self._bare, taken)})
        places = {int(edit.steps[1]) for one in set(taken) ^ set(own) for edit in offers.edits[one.name]}
        pieces = {
            place: self.design.alone(offers.upgraded(("subsystem", place), self._bare.subsystems[place], taken))
            for place in sorted(places)
        }
        return WhatIf(pieces, yearly_cost=sum(one.yearly_cost for one in taken) - sum(one.yearly_cost for one in own))

    def simulated(self, stage: str, design: Study) -> "Estimate":
        """A changed design with the effort of one trial, by plain simulation, which also measures each subsystem."""
        run = replace(run_to_compare(design, self._precision, "never"), may_split=False)
        [outcome] = self._evaluator.outcomes(stage, [run])
        return outcome.simulated

    def _results_of(self, stage: str, pieces: Sequence[Study]) -> list[Figures]:
        if self.is_whole:
            return self._evaluator.figures(stage, pieces, self._precision)
        return self._evaluator.of_subsystems(stage, [(one, one.subsystems[0]) for one in pieces], self._precision)

    def savings(self, stage: str, trials: Sequence[WhatIf]) -> Iterator[Saving]:
        if not trials:
            return
        first = [] if self._before else self.pieces
        changed = [piece for trial in trials for piece in trial.pieces.values()]
        figures = self._results_of(stage, [*first, *changed])
        self._before, rest = self._before or figures[: len(first)], iter(figures[len(first) :])
        for trial in trials:
            after = {place: next(rest) for place in trial.pieces}
            saving = self._of_the_whole(self._before[0], after[0]) if self.is_whole else self._joined(trial, after)
            if self.design.economics and self.design._life:
                saving = self._over_the_life(saving, trial.pieces[0], after[0])
            yield replace(saving, running_cost=self._added_cost(trial, after)) if self.design.economics else saving

    def _over_the_life(self, saving: Saving, changed: Study, after: Figures) -> Saving:
        before = self._before[0]
        old, new = ((one._timing - 1) * one.unavailability for one in (before.judged(True), after.judged(True)))
        by_year = saved_by_year(life_cycle(self.design, before), life_cycle(changed, after))
        return replace(saving, of_timing=old - new, by_year=by_year)

    def _added_cost(self, trial: WhatIf, after: Mapping[int, Figures]) -> float:
        copies = [1] if self.is_whole else self.design.multiples
        added = trial.yearly_cost + sum(
            copies[n] * (running_cost_of(trial.pieces[n], one) - running_cost_of(self.pieces[n], self._before[n]))
            for n, one in after.items()
        )
        more = np.subtract(trial.diagram.multiples, copies).tolist() if trial.diagram else []
        return added + sum(
            many * running_cost_of(self.pieces[n], self._before[n]) for n, many in enumerate(more) if many
        )

    @cached_property
    def _weights(self) -> list[float]:
        origins = self.design.origins
        weights: list[float] = np.bincount(
            origins, weights_of(self.design, [self._before[i] for i in origins])
        ).tolist()
        return weights

    @cached_property
    def _as_it_is(self) -> Figures:
        return of_independent(self.design, self._before, self.design.origins)

    @staticmethod
    def _of_the_whole(before: Figures, after: Figures) -> Saving:
        down = before.unavailability - after.unavailability, margin_of(before, after)
        if before.production is None or after.production is None:
            return Saving(*down)
        lost = before.production.unavailability - after.production.unavailability
        return Saving(*down, lost, margin_of(before.production, after.production))

    def _joined(self, trial: WhatIf, after: Mapping[int, Figures]) -> Saving:
        before, weights = self._before, self._weights
        margin = math.hypot(*(weights[place] * margin_of(before[place], one) for place, one in after.items()))
        if len(after) == 1 and self.design.multiples[place := next(iter(after))] == 1:
            return Saving(weights[place] * (before[place].unavailability - after[place].unavailability), margin)
        diagram = trial.diagram or self.design
        now = of_independent(diagram, [after.get(place, one) for place, one in enumerate(before)], diagram.origins)
        return Saving(
            self._as_it_is.unavailability - now.unavailability, margin if after else margin_of(self._as_it_is)
        )
