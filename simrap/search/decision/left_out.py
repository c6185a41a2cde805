"""The best option that a recommendation leaves out, and the price at which it would be taken.

Each such option is tried in the recommended design, and wherever a supported point of the front has it. For the one
that comes nearest, a proven search is then repeated with that option for nothing, since it may pay only in place of
another purchase.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.errors import StudyError
from simrap.evaluation.what_ifs import WhatIfs, reach_beyond_subsystems
from simrap.model import Option
from simrap.model.option import TakenOption, by_name
from simrap.model.units import HOURS_A_YEAR
from simrap.results import Point
from simrap.results.business_case import LeftOut
from simrap.results.front import LEAST_COST
from simrap.search.decision.choose import Recommendation
from simrap.search.decision.recommend import Question, break_even
from simrap.search.job import Job
from simrap.search.proof import proven
from simrap.search.revalidate import points_of

MOST_SIMULATED, MOST_SOLVED_WHOLE = 12, 60
"""Options that are tried in the recommended design, where each takes a simulation or a solution of the whole plant."""
MOST_SEARCHED_AGAIN = 50
"""With more options or more subsystems than this, the search is not repeated."""


@dataclass(frozen=True)
class _Trial:
    """A design that has the option, with its cost, outlay and loss, and that loss as it is discounted over a life."""

    option: TakenOption
    cost: float
    outlay: float
    loss: float
    discounted: float


def _for_nothing(taken: TakenOption) -> Option:
    """The option with no price at this value."""
    option = taken.option
    if not isinstance(option.cost, tuple):
        return replace(option, cost=0.0)
    costs = list(option.cost)
    costs[option.values.index(taken.value)] = costs[0]
    return replace(option, cost=tuple(costs), between=False)


class OptionsLeftOut:
    def __init__(self, job: Job, question: Question, chosen: Recommendation) -> None:
        self._job, self._question, self._chosen = job, question, chosen
        self._study, self._best = job.study, chosen.point
        self._design = self._best.design
        self._annuity = self._study.economics.annuity if self._study.economics else 0.0
        self._budget = self._study.limits.get("cost", math.inf)
        if question.budget is not None:
            self._budget = min(self._budget, question.budget)
        self._buys = break_even(chosen.front, range(len(chosen.front)))
        taken = {one.name for one in self._design.taken}
        self._left = [one for option in self._study.options if option.name not in taken for one in option._listed]

    def _price(self, one: TakenOption, resource: str = "cost") -> float:
        return float(one.price(resource, is_installed=self._study.search.installed))

    def _worth_of_the_loss(self) -> float:
        """By the price of downtime or, without one, the highest price at which the recommendation is cost-optimal."""
        study, scale = self._study, self._study.worth_of_a_rate or HOURS_A_YEAR
        if self._chosen.rule == LEAST_COST and study.economics:
            return scale * (study.economics.downtime_cost or 0.0)
        buy = next((buy for buy in reversed(self._buys) if buy.place <= self._chosen.index), self._buys[0])
        return scale * (buy.high if math.isfinite(buy.high) else buy.low)

    def _gain(self, outlays: Floats, discounted: Floats) -> Floats:
        """What designs bring against the recommended one, in money."""
        return self._best.outlay - outlays + self._worth_of_the_loss() * (self._best._discounted_loss - discounted)

    def _headroom(self, outlays: Floats, losses: Floats, discounted: Floats) -> Floats:
        """How much more each design could cost, and still answer the user's question better."""
        target, is_priced = self._question.target, self._chosen.rule == LEAST_COST
        if target is not None:
            saved = self._gain(outlays, discounted) if is_priced else self._best.outlay - outlays
            return np.where(losses <= 1 - target, saved, -np.inf)
        if self._is_for_a_budget:
            return np.where(losses < self._best.loss * (1 - 1e-9), self._budget - outlays, -np.inf)
        return self._gain(outlays, discounted)

    @property
    def _is_for_a_budget(self) -> bool:
        return self._question.budget is not None and self._question.rule == "auto" and not self._study.economics

    def _beside(self, one: TakenOption) -> tuple[TakenOption, ...]:
        """The recommended options with this one and what it needs, less those that these rule out."""
        offers, taken = self._study._offers, self._design.taken
        names = {other.name for other in taken}
        added = [other for other in offers.with_needs([one]) if other.name not in names]
        groups = {other.option.group for other in added} - {None}
        rivals = {other.name for other in taken if other.option.group in groups}
        kept = [other for other in taken if rivals.isdisjoint({other.name, *offers.needs[other.name]})]
        return offers.in_order([*kept, *added])

    def _rise(self, taken: Sequence[TakenOption], resource: str) -> float:
        before = sum(self._price(one, resource) for one in self._design.taken)
        return sum(self._price(one, resource) for one in taken) - before

    def _fits(self, taken: Sequence[TakenOption]) -> bool:
        limits = ((name, most) for name, most in self._study.limits.items() if name != "cost")
        return all(self._best.uses[name] + self._rise(taken, name) <= most for name, most in limits)

    def _in_the_recommended_design(self, *, may_simulate: bool) -> list[_Trial]:
        sets = {one: taken for one in self._left if self._fits(taken := self._beside(one))}
        as_a_whole = reach_beyond_subsystems(self._study, (*self._left, *self._best.taken))
        what_ifs = WhatIfs(self._design, self._job.evaluator, as_a_whole=as_a_whole)
        if self._best.by != "exact" and (len(sets) > MOST_SIMULATED or not may_simulate):
            return []
        if what_ifs.is_whole and len(sets) > MOST_SOLVED_WHOLE:
            return []
        trials, savings = (
            [],
            what_ifs.savings("Trying the options left out", [*map(what_ifs.with_options, sets.values())]),
        )
        for (one, taken), saved in zip(sets.items(), savings, strict=True):
            added = self._rise(taken, "cost")
            outlay = self._best.outlay + added + self._annuity * saved.running_cost
            less = (saved.lost or 0.0) if self._study.counts_production else saved.down
            of_timing = saved.of_timing if self._study.counts_production or not self._study.demand else 0.0
            discounted = self._best._discounted_loss - less - of_timing
            trials.append(_Trial(one, self._best.cost + added, outlay, self._best.loss - less, discounted))
        return trials

    def _on_the_front(self) -> Iterator[_Trial]:
        left = {one.name for one in self._left}
        for point in (self._chosen.front[buy.place] for buy in self._buys):
            for one in (one for one in point.taken if one.name in left and one.value in (True, *one.option.values)):
                yield _Trial(one, point.cost, point.outlay, point.loss, point._discounted_loss)

    def _nearness(self, trial: _Trial) -> float:
        """The gain, as a share of what the option costs to own."""
        own = self._price(trial.option) + self._annuity * trial.option.yearly_cost
        return float(self._gain(np.array(trial.outlay), np.array(trial.discounted))) / own if own > 0 else -math.inf

    def _searched_again(self, one: TakenOption) -> tuple[float, Point]:
        """With the option for nothing: the greatest headroom of any design, and that design."""
        options = [_for_nothing(one) if option.name == one.name else option for option in self._study.options]
        space = self._question.space(replace(self._study, options=options))
        job = replace(self._job, space=space, evaluator=replace(self._job.evaluator, events=[]), best_only=False)
        front = proven(job)
        outlays, losses = np.array(list(map(space.amount, front.outlays.tolist()))), -np.expm1(front.values)
        headroom = self._headroom(outlays, losses, losses if front.timings is None else losses * front.timings)
        row = int(headroom.argmax())
        return float(headroom[row]), points_of(job, front.take(np.array([row])).found(optimal=True))[0]

    def best(self, *, may_simulate: bool, may_search: bool) -> LeftOut | None:
        """None if every option is taken, or none could be tried."""
        trials = [*self._in_the_recommended_design(may_simulate=may_simulate), *self._on_the_front()]
        if not trials:
            return None
        trial = max(trials, key=self._nearness)
        one, cost, is_proven = trial.option, self._price(trial.option), False
        headroom = float(self._headroom(np.array(trial.outlay), np.array(trial.loss), np.array(trial.discounted)))
        price = cost + min(headroom, self._budget - trial.cost)
        if may_search and max(len(self._study.options), len(self._study.subsystems)) <= MOST_SEARCHED_AGAIN:
            with suppress(StudyError):  # that search has no proof, or is past a limit of size
                headroom, point = self._searched_again(one)
                has_it = one.name in point.options
                price = max(price, min(headroom, self._budget - point.cost) if has_it else -math.inf)
                is_proven = price >= headroom or not has_it
        return LeftOut(
            name=one.name,
            value=by_name([one])[one.name],
            words=str(one),
            cost=cost,
            break_even_cost=min(price, cost) if price >= 0 else None,
            is_proven=is_proven,
        )
