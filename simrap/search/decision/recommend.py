"""Which design of a front to recommend, and at what prices of downtime the answer would change."""

from collections.abc import Sequence
from dataclasses import dataclass

from simrap.core import checks
from simrap.core.checks import decimal
from simrap.core.errors import StudyError, quoted
from simrap.model import Study
from simrap.model.settings import RULES
from simrap.model.units import HOURS_A_YEAR
from simrap.optimize.feasibility import cheapest_design, feasible_space
from simrap.optimize.hull import best_buys, knee
from simrap.optimize.space import Space
from simrap.optimize.topsis import closeness
from simrap.results import Point
from simrap.results.front import KNEE, LEAST_COST, TOPSIS
from simrap.results.money import BestBuy
from simrap.results.text import amount_text, availability_text


def _columns(front: Sequence[Point], places: range) -> tuple[list[float], list[float]]:
    """Outlay, and the loss that a price of downtime is paid on."""
    scale = front[0].study.worth_of_a_rate or HOURS_A_YEAR
    points = [front[place] for place in places]
    return [one.outlay for one in points], [scale * one._discounted_loss for one in points]


def break_even(front: Sequence[Point], places: range) -> list[BestBuy]:
    return [
        BestBuy(
            place=place,
            cost=point.cost,
            outlay=point.outlay,
            unavailability=point.unavailability,
            loss=point.loss,
            low=low,
            high=high,
        )
        for row, low, high in best_buys(*_columns(front, places))
        for place, point in [(places[row], front[places[row]])]
    ]


def neighbours(front: Sequence[Point], best: int) -> list[Point]:
    """The next cost-optimal designs below and above."""
    places = [buy.place for buy in break_even(front, range(len(front)))]
    below, above = [place for place in places if place < best], [place for place in places if place > best]
    return [front[place] for place in below[-1:] + above[:1]]


@dataclass(frozen=True)
class Question:
    budget: float | None = None
    target: float | None = None
    rule: str = "auto"
    best_only: bool = False

    def __post_init__(self) -> None:
        checks.one_of("rule", self.rule, RULES)
        if checks.flag("best_only", self.best_only) and self.rule != "auto":
            raise StudyError(f"the rule {self.rule} chooses from a front, and --best-only finds none; leave one out")
        if self.target is not None:
            checks.fraction("target", self.target)
        if self.budget is not None:
            checks.non_negative("budget", self.budget)

    def needs_one(self, study: Study) -> bool:
        """Whether the answer is the best design within the budget and the limits, so that no front is needed."""
        return self.best_only and self.target is None and study.economics is None

    def space(self, study: Study) -> Space:
        """The designs to search, if any meets the budget. Where no front of costs is asked for, it is a limit."""
        if self.budget is None:
            return feasible_space(study)
        limited = study._within_budget(self.budget)
        if study.economics:
            return feasible_space(limited)
        space = feasible_space(study)
        least = space.total([option.prices for option in cheapest_design(space)], space.first_settings)[0, 0]
        if space.in_steps(self.budget) < least:
            cause = f"no design meets a budget of {self.budget:.15g}"
            raise StudyError(f"{cause}; the least that would do is {space.amount(least):.15g}")
        return Space(limited) if self.needs_one(study) else space

    def eligible(self, front: Sequence[Point]) -> range:
        """The places of the designs that meet the budget and the target."""
        if not (end := sum(self.budget is None or point.cost <= self.budget for point in front)):
            raise StudyError(f"the search found no design within the budget; the cheapest costs {front[0].cost:.15g}")
        if self.target is None:
            return range(end)
        allowed = float(1 - decimal(self.target)) * (1 + 1e-12)
        if (first := sum(point.loss > allowed for point in front)) < end:
            return range(first, end)
        best, is_met = front[end - 1], first < len(front)
        within = " within the budget" * (is_met or bool(self.budget is not None and best.life_cycle))
        cause = f"no design found reaches the target of {self.target:.15g}{within}; "
        cause += f"the best has {availability_text(best.judged.availability, best.loss)}"
        raise StudyError(cause + (f". A budget of {front[first].cost:.15g} would do" if is_met else ""))

    def answer(self, front: Sequence[Point]) -> tuple[int, str]:
        """The design's place in the front, and the rule that chose it."""
        places, study = self.eligible(front), front[0].study
        if self.rule == "auto" and study.economics and (price := study.economics.downtime_cost) is not None:
            return next(buy.place for buy in break_even(front, places) if price <= buy.high * (1 + 1e-9)), LEAST_COST
        if self.rule == "auto" and self.target is not None:
            return places[0], f"the cheapest that reaches {self.target:.15g}"
        if self.rule == "auto" and self.budget is not None:
            return places[-1], f"the best for {amount_text(self.budget)}"
        if self.best_only:
            return places[-1], "the best within the limits"
        if self.rule == "knee" or (self.rule == "auto" and not study.decision.is_given):
            return places[knee(*_columns(front, places))], KNEE
        outlays, ups, downs = zip(
            *((front[i].outlay, front[i].judged.availability, front[i].loss) for i in places), strict=True
        )
        return places[int(closeness(outlays, ups, study.decision.weights, downs).argmax())], TOPSIS

    def doubts(self, point: Point) -> list[str]:
        study, interval, doubts = point.study, point.judged.unavailability_interval, []
        if self.target is not None and point.by != "exact" and not (interval and interval.high <= 1 - self.target):
            doubts.append(
                "Simulation cannot tell for sure that the recommended design reaches the target; a more expensive "
                "one is safer."
            )
        added = [one for one in point.changes or () if one.what.endswith(".count") and one.after > one.before]
        if free := [one.part for one in added if not one.cost]:
            doubts.append(f"Units with no cost were taken to be free, as in {quoted(free[0])}. Give each its cost.")
        costs = [c.dearest_repair or c.yearly_cost or c.job_cost for s in study.subsystems for c in s.components]
        costs += [*(one.job_cost for one in study.shutdowns), *(crew.yearly_cost for crew in study.crews)]
        costs += [one.yearly_cost for option in study.options for one in option._listed]
        could_count = not (study.economics or study._seeks_reliability)
        if could_count and (any(costs) or any(test.job_cost for s in study.subsystems for test in s.tests)):
            doubts.append(
                "Repair, maintenance and yearly costs were left out. Give --years, or [economics], to count them."
            )
        return doubts
