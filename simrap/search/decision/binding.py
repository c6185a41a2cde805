"""Which limits keep the decision from a better one, and what lifting each would bring."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.errors import StudyError
from simrap.model import Study
from simrap.model.prices import unit_price
from simrap.model.units import HOURS_A_YEAR
from simrap.optimize.hull import best_buys
from simrap.optimize.space import Space
from simrap.results import Evaluation, Point
from simrap.results.front import LEAST_COST
from simrap.results.importance import Gain
from simrap.results.plan import BindingLimit
from simrap.results.point import SAME_OUTLAY
from simrap.search.decision.recommend import Question, break_even, neighbours
from simrap.search.job import Job
from simrap.search.methods import search
from simrap.search.proof import proven
from simrap.search.revalidate import pareto, points_of

_NEAR = 0.8
"""A limit is tried without if the design takes this share of it, or if two of the dearest units would not fit."""
_BETTER, _BETTER_IF_SIMULATED = 1e-3, 0.05
_MOST_SUBSYSTEMS = 5


def _is_near(best: Point, name: str, limit: float) -> bool:
    study, used = best.study, best.cost if name == "cost" else best.uses[name]
    each = zip(best.design.multiples, study.subsystems, strict=True)
    dearest = max(many * float(unit_price(s, c, name, spare=False)) for many, s in each for c in s.components)
    return used >= _NEAR * limit or limit - used < 2 * dearest


def _binding(limit: str, value: float, lifted_to: float | None, other: Point, *, is_priced: bool) -> BindingLimit:
    total = other.life_cycle_cost if is_priced else None
    return BindingLimit(
        limit=limit,
        value=value,
        lifted_to=lifted_to,
        cost=other.cost,
        loss=other.loss,
        life_cycle_cost=total,
        by=other.by,
    )


def _lifted(study: Study, name: str) -> tuple[Study, float | None]:
    """Taken away, or doubled where nothing else would bound the search."""
    others = {key: value for key, value in study.limits.items() if key != name}
    try:
        Space(without := replace(study, limits=others)).check_bounded()
    except StudyError:
        return replace(study, limits=others | {name: 2 * study.limits[name]}), 2 * study.limits[name]
    return without, None


class Limits:
    def __init__(
        self, job: Job, method: str, question: Question, front: Sequence[Point], place: int, rule: str
    ) -> None:
        self.job, self.method, self.question, self.front, self.place = job, method, question, front, place
        self.best, self.is_priced = front[place], rule == LEAST_COST

    def _aim(self, point: Point) -> float:
        """What the rule makes as small as it can."""
        if self.is_priced:
            return point.life_cycle_cost or 0.0
        return point.loss if self.question.target is None else point.outlay

    def _row(self, name: str, outlays: Floats, losses: Floats) -> int:
        """The answer to the same question. For a compromise, the next supported point or the best for its cost."""
        study, target = self.best.study, self.question.target
        reaches = losses <= (1 if target is None else (1 - target) * (1 + 1e-9))
        if self.is_priced and study.economics:
            price = study.worth_of_a_rate * (study.economics.downtime_cost or 0.0)
            return int(np.where(reaches, outlays + price * losses, np.inf).argmin())
        if target is not None:
            return int(reaches.argmax())
        own = self.best.outlay * (1 + SAME_OUTLAY)
        if name == "cost":
            return next((row for row, *_ in best_buys(outlays.tolist(), losses.tolist()) if outlays[row] > own), 0)
        return max(
            int(np.searchsorted(outlays, own if study.economics else self.question.budget or own, "right")) - 1, 0
        )

    def _with_a_limit_lifted(self, name: str, study: Study) -> Point:
        """Only that one design of a proven front is built."""
        budget = None if name == "cost" else self.question.budget
        if is_for_the_money := name != "cost" and self.question.target is None and not study.economics:
            budget = budget or self.best.cost
        space = Question(budget, best_only=is_for_the_money).space(study)
        evaluator = replace(self.job.evaluator, events=[])
        job = replace(self.job, space=space, evaluator=evaluator, budget=None, best_only=is_for_the_money)
        if self.method != "exact" or space.reach.structural:
            front = pareto(points_of(job, search(job, self.method)[1]))
            return front[self._row(name, *np.transpose([(point.outlay, point.loss) for point in front]))]
        chosen = proven(job, only_best_buys=self.question.target is None and (self.is_priced or name == "cost"))
        row = self._row(name, np.array(list(map(space.amount, chosen.outlays.tolist()))), -np.expm1(chosen.values))
        return points_of(job, chosen.take(np.array([row])).found(optimal=True))[0]

    def _searched_again(self, name: str) -> list[BindingLimit]:
        limit, (study, lifted_to) = self.job.study.limits[name], _lifted(self.job.study, name)
        other = self._with_a_limit_lifted(name, study)
        if self._aim(other) >= self._aim(self.best) * (1 - (_BETTER if other.by == "exact" else _BETTER_IF_SIMULATED)):
            return []
        name = "budget" if name == "cost" and limit == self.question.budget else name
        return [_binding(name, limit, lifted_to, other, is_priced=self.is_priced)]

    def _full_subsystems(self, gains: Sequence[Gain]) -> Iterator[BindingLimit]:
        """One more unit than `max_units` allows would pay, at the least price of downtime that the decision implies."""
        best, study = self.best, self.best.study
        buys = break_even(self.front, range(len(self.front)))
        price = next((buy.low for buy in reversed(buys) if buy.place <= self.place), 0.0)
        price = study.economics.downtime_cost or 0.0 if self.is_priced and study.economics else price
        full = {one.name: one.units for one in best.subsystems if one.units == one.max_units != one.fewest_units}
        for one in (one for one in gains if one.subsystem in full and one.component):
            saved, margin = (
                (one.production_gain, one.production_margin) if study.counts_production else (one.gain, one.margin)
            )
            outlay = one.cost + one.running_cost * (study.economics.annuity if study.economics else 0.0)
            worth = price * (study.worth_of_a_rate or HOURS_A_YEAR)
            fits = best.cost + one.cost <= min(
                study.limits.get("cost", best.cost + one.cost), self.question.budget or 1e300
            )
            if one.subsystem and one.cost and fits and worth * ((saved or 0.0) - (margin or 0.0)) > outlay:
                total = (best.life_cycle_cost or 0.0) + outlay - worth * (saved or 0.0)
                units = full.pop(one.subsystem)
                yield BindingLimit(
                    limit="max_units",
                    subsystem=one.subsystem,
                    value=units,
                    lifted_to=units + 1,
                    cost=best.cost + one.cost,
                    loss=max(best.loss - (saved or 0.0), 0.0),
                    life_cycle_cost=total if self.is_priced else None,
                    by="simulated" if margin or best.by != "exact" else "exact",
                )

    def that_bind(self, evaluation: Evaluation | None, *, may_search: bool) -> tuple[BindingLimit, ...]:
        found, study, budget, best = [], self.job.study, self.question.budget, self.best
        dearer = [one for one in neighbours(self.front, self.place) if budget is not None and one.cost > budget]
        if budget is not None and dearer and self.question.target is None and self.question.rule == "auto":
            found.append(_binding("budget", budget, dearer[0].cost, dearer[0], is_priced=False))
        for name, limit in study.limits.items() if may_search else ():
            is_open = name != "cost" or (not dearer and (self.is_priced or self.place == len(self.front) - 1))
            if is_open and _is_near(best, name, limit):
                with suppress(StudyError):  # the lifted search is past a limit of size
                    found += self.job.stop.attempt(partial(self._searched_again, name), [])
        gains = evaluation.importance.gains if evaluation and evaluation.importance else ()
        return (*found, *list(self._full_subsystems(gains))[:_MOST_SUBSYSTEMS])
