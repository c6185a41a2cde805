"""A cost-availability front, and how it was found."""

import bisect
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from importlib.metadata import version
from statistics import fmean
from typing import Any, TypeVar

from simrap.metamodel import Metamodel
from simrap.model import Figures, Study
from simrap.model.back_test import BackTest, BadActor
from simrap.model.figures import from_log, odds_ratio
from simrap.model.investment import Investment
from simrap.model.plain import study_as_json
from simrap.model.units import HOURS_A_YEAR
from simrap.results import delivery, money, text
from simrap.results.back_test import back_test_detail, back_test_section
from simrap.results.business_case import LeftOut, business_case_section, investment_of
from simrap.results.evaluation import Evaluation
from simrap.results.finding import finding_of
from simrap.results.measure import Measure, MissionMeasure, SafetyMeasure, measure_of
from simrap.results.mission import reliability_text
from simrap.results.plan import BindingLimit, Purchase, purchase_table
from simrap.results.point import Point
from simrap.results.printout import Detail, Printed, Printout, table_detail
from simrap.results.section import Section, data_of
from simrap.results.surface import Surface
from simrap.results.tabular import Drawn, Table, Tabular
from simrap.results.today import TodayAndAfter

T = TypeVar("T")

SUMMARY_FORMAT = 1
KNEE, TOPSIS, LEAST_COST = "knee", "TOPSIS", "least life-cycle cost"
_ROWS_PRINTED, _ROWS_KEPT = 12, 5
_LISTED_WHOLE, _MOST_PARTS_LISTED, _FEWEST_LISTED = 60, 20_000, 50
"""Subsystems up to which summary.json has the whole front. Beyond: designs times subsystems and options; designs."""
_RELEASED_WORDS = {
    " among the designs that qualify": "",
    "cost-optimal": "the best buy",
    "justifies an investment of": "is worth",
    "the best design for a budget of": "the best for",
    "cheapest design that": "cheapest that",
}


def spread(items: Sequence[T], most: int) -> list[T]:
    """Up to `most` items at even steps, the first and the last among them."""
    if len(items) <= most:
        return list(items)
    return [items[round(i * (len(items) - 1) / (most - 1))] for i in range(most)]


@dataclass(frozen=True)
class Step:
    """One solve of the epsilon-constraint sweep. `z` is the objective's predicted value."""

    alpha: float
    epsilon: float
    z: float
    point: Point

    def to_dict(self) -> dict[str, Any]:
        return {"alpha": self.alpha, "epsilon": self.epsilon, "z": self.z, **self.point.to_dict()}


@dataclass(frozen=True, repr=False)
class ExactFront:
    """The proven front, for comparison with another method's."""

    costs: tuple[float, ...]
    log_availabilities: tuple[float, ...]
    tolerance: float = 0.0
    """Costs that are closer than this, relatively, count as equal."""

    def best_for(self, cost: float) -> Figures:
        place = bisect.bisect_right(self.costs, cost * (1 + self.tolerance)) - 1
        return from_log(self.log_availabilities[max(place, 0)])

    def shortfall(self, point: Point) -> float:
        """The share of the best availability at its cost that a design misses."""
        best = self.best_for(point.outlay)
        return max(point.loss - best.unavailability, 0.0) / best.availability if best.availability else 0.0

    def ratios(self, front: Sequence[Point]) -> list[float]:
        """For each budget of this front that another can meet: how many times the least U / A that one leaves."""
        outlays = [point.outlay / (1 + self.tolerance) for point in front]
        return [
            max(odds_ratio(front[place - 1].judged.log_availability, best), 1.0)
            for cost, best in zip(self.costs, self.log_availabilities, strict=True)
            if (place := bisect.bisect_right(outlays, cost))
        ] or [max(odds_ratio(front[0].judged.log_availability, self.log_availabilities[-1]), 1.0)]


def _as_released(reason: str) -> str:
    """The field `reason` of a summary keeps its released words, so that stored summaries compare equal."""
    for words, released in _RELEASED_WORDS.items():
        reason = reason.replace(words, released)
    return reason


def _metamodel_dict(model: Metamodel) -> dict[str, Any]:
    lack_of_fit = model.anova.lack_of_fit
    return {
        "response": model.response,
        "r_squared": model.r_squared,
        "terms": model.terms,
        "levels": [int(model.plan.factors[0].low), int(model.plan.factors[0].high)],
        "runs": len(model.observed),
        "lack_of_fit": {"f_ratio": lack_of_fit.f_ratio, "p_value": lack_of_fit.p_value},
    }


@dataclass(frozen=True, kw_only=True, repr=False)
class RunResult(Printed, Tabular, Drawn):
    """The Pareto front of a study and the recommended design, from `run`.

    Attributes
    ----------
    front
        The designs that no other beats on both cost and downtime, each a `Point`, by rising cost.
    optimal
        True only if the front is proven to hold every such design.
    method
        The search method that was used.
    recommended, recommended_by
        The recommended `Point`, and the rule that chose it.
    decision
        The recommendation in one sentence.
    evaluation
        The `Evaluation` of the recommended design.
    break_even
        The cost-optimal designs, each with the range of the cost of downtime over which it is the cheapest in all.
    baseline, purchases
        Of an existing plant: that plant as a `Point`, and what to buy for it, with the best value first.
    business_case
        With a cost of downtime: the net present value, internal rate of return and payback of all purchases together.
    binding_limits
        The limits without which the decision would be better.
    warnings
        What to be wary of, in sentences.
    """

    study: Study = field(repr=False)
    method: str
    optimal: bool
    """True only where the front is proven to hold every Pareto-optimal design."""
    front: tuple[Point, ...]
    """By rising cost."""
    recommended: Point
    recommended_by: str
    """The rule that chose it, in words."""
    engine: str
    seconds: Mapping[str, float] = field(compare=False)
    events: Mapping[str, int] = field(default_factory=dict)
    """Simulated, in the `search` and in the `validation`."""
    steps: tuple[Step, ...] = ()
    metamodels: Mapping[str, Metamodel] = field(default_factory=dict, compare=False)
    evaluation: Evaluation | None = field(default=None, compare=False)
    """The recommended design in detail, with its importance, horizon and uncertainty."""
    exact_front: ExactFront | None = None
    """Where the method proves nothing but a proven front can be had."""
    warnings: tuple[str, ...] = ()
    distance: Mapping[str, float] | None = None
    """Of a metamodel of the whole plant, as an estimate: how many times the least downtime the same money may leave."""
    break_even: tuple[money.BestBuy, ...] = ()
    """Among the designs that meet the budget and the target."""
    neighbours: tuple[Point, ...] = ()
    """The next cost-optimal designs below and above the recommended design, whatever the budget and the target."""
    baseline: Point | None = None
    purchases: tuple[Purchase, ...] = ()
    """Of an existing plant: that plant, and the recommended changes to it in the order of their worth."""
    baseline_evaluation: Evaluation | None = field(default=None, compare=False)
    """The existing plant in detail. Its importance has today's shares and causes, and need not have the gains."""
    binding_limits: tuple[BindingLimit, ...] = ()
    left_out: LeftOut | None = None
    """Of a study with options: the best one that was not taken."""
    contradiction: str | None = None
    """Where re-validation has ruled out a result that was called exact: the sentence that says so."""
    run_sheet: str | None = None
    """The file of another simulator's responses, if the `predicted` results come from one."""
    _question: Mapping[str, Any] = field(default_factory=dict)
    """The `budget`, `target`, `rule` and `best_only` that were asked for."""

    @property
    def back_test(self) -> BackTest | None:
        """Of a register with its history: the logged downtime beside that of the fitted, existing plant."""
        return self.study._log_check.back_test if self.study._log_check else None

    @property
    def bad_actors(self) -> tuple[BadActor, ...]:
        return self.study._log_check.bad_actors if self.study._log_check else ()

    @property
    def business_case(self) -> Investment | None:
        """Of an existing plant with a price of downtime: the worth of all its purchases together."""
        return investment_of(self.baseline, self.recommended)

    @property
    def sources(self) -> str:
        """Which model each result is from, where there are two."""
        if self.run_sheet is None:
            return ""
        predicted = money.loss_words(self.study, max(1 - (self.recommended.predicted or 0.0), 0.0))
        return (
            f"Predicted results come from the responses in {self.run_sheet}, and exact or simulated ones from the "
            f"study's own model. For the recommended design the responses predict {predicted}."
        )

    @cached_property
    def _measure(self) -> Measure:
        return measure_of(self.study, [(self.baseline, self.baseline_evaluation), (self.recommended, self.evaluation)])

    @property
    def finding(self) -> str:
        """The decision in one sentence and in the reader's measure, which leads the terminal and the page alike."""
        return finding_of(self._measure, self.baseline, self.recommended)

    @property
    def decision(self) -> str:
        """The same in the terms of the objective: hours a year, or the reliability."""
        measure = MissionMeasure(self.study) if self.study._seeks_reliability else Measure(self.study)
        return finding_of(measure, self.baseline, self.recommended)

    @cached_property
    def _today_and_after(self) -> TodayAndAfter | None:
        if self.baseline_evaluation is None:
            return None
        after = self.evaluation if self.recommended.changes else None
        return TodayAndAfter(self._measure, self.baseline_evaluation, after)

    @property
    def binding_sentences(self) -> list[str]:
        best = self.recommended
        own = best.cost, best.loss, best.life_cycle_cost
        return [one.sentence(self.study, *own, self._measure) for one in self.binding_limits]

    @property
    def together(self) -> str:
        """Where the purchases' own savings do not add up to the whole."""
        if self.baseline is None or len(self.purchases) < 2 or self.purchases[0].hours_saved is None:
            return ""
        alone = sum(one.hours_saved or 0.0 for one in self.purchases) / HOURS_A_YEAR
        whole = self.baseline.loss - self.recommended.loss
        number, unit = self._measure.number, "" if isinstance(self._measure, SafetyMeasure) else " hours"
        sums = f" They add up to {number(alone)}{unit}, and together they save {number(whole)}."
        words = "Each saving is that of the purchase on its own." + sums * (abs(alone - whole) > 0.01 * abs(whole))
        changes = Counter(change for one in self.purchases for change in one.changes)
        if shared := [change.part for change, times in changes.items() if times > 1]:
            words += f" Each includes what it needs, but {' and '.join(shared[:5])} need be bought only once."
        return words

    @property
    def shortfall(self) -> dict[str, Any] | None:
        """Against the exact front: the share of availability missed at equal cost, and the `ratio` of U / A."""
        if self.exact_front is None:
            return None
        points = dict.fromkeys(step.point for step in self.steps if step.point.by == "exact") or self.front
        shares = [self.exact_front.shortfall(point) for point in points]
        ratios = self.exact_front.ratios(self.front)
        return {"mean": fmean(shares), "worst": max(shares), "ratio": {"mean": fmean(ratios), "worst": max(ratios)}}

    @property
    def place(self) -> int:
        """Of the recommended design in the front."""
        return next(place for place, point in enumerate(self.front) if point is self.recommended)

    @property
    def reason(self) -> str:
        """Why this design, in words that follow "It is"."""
        buy = next((buy for buy in self.break_even if buy.place == self.place), None)
        within = " within the limits" * bool(self.binding_limits)
        within = " within the budget" if any(one.limit == "budget" for one in self.binding_limits) else within
        rules = {TOPSIS: "the compromise that TOPSIS chooses", LEAST_COST: f"the design of {LEAST_COST}{within}"}
        rule = rules.get(self.recommended_by, self.recommended_by)
        rule = rule.replace("the best for ", "the best design for a budget of ").replace(
            "cheapest that", "cheapest design that"
        )
        reasons = [] if self.recommended_by == KNEE else [rule]
        if buy and len(self.break_even) > 1:
            is_bounded = any(self._question.get(key) is not None for key in ("budget", "target"))
            among = " among the designs that qualify" if is_bounded else ""
            reasons.append(f"cost-optimal{among} if {money.worth_text(self.study)} {buy.range_text}")
        price = "a failed mission costs" if self.study._seeks_reliability else "downtime is worth"
        return ", and ".join(reasons) or (
            f"cost-optimal whatever {price}" if buy or not self.break_even else "the knee of the predicted front"
        )

    def step_text(self, other: Point) -> str:
        """What another design would cost and save."""
        best, to_own = self.recommended, " over the plant's life" if self.study.economics else ""
        more = other.outlay - best.outlay
        amount = (text.money_text if to_own else text.amount_text)(abs(round(more, 9)))
        return f"Spending {amount} {'more' if more > 0 else 'less'}{to_own} {self._measure.step(best, other)}"

    def _sections(self) -> list[Section]:
        """The page lays out those with no title itself."""
        return [
            self._purchase_section(),
            business_case_section(self.study, self.business_case, self.purchases, self.left_out),
            self._today_and_after.section()
            if self._today_and_after
            else Section("today", data={"baseline_causes": []}),
            self._break_even_section(),
            self._recommended_section(),
        ]

    def _details_text(self) -> str:
        """All that is about the recommended design alone, under a line that says so."""
        best, found = self.recommended, self.evaluation
        details = [
            delivery.production_text(self.study, best.production),
            money.life_cycle_text(self.study, best.life_cycle),
            found.importance.bottleneck if found and found.importance and not self._today_and_after else "",
            found.outlook() if found else "",
        ]
        title = "After the recommended purchases:" if best.changes else "In the recommended design:"
        return "\n".join([title, *filter(None, details)]) if any(details) else ""

    @property
    def _objective(self) -> str:
        if self.study._seeks_reliability:
            return "reliability"
        return "production" if self.study.counts_production else "availability"

    def _without_hours(self, fields: dict[str, Any], *keys: str) -> dict[str, Any]:
        """The `loss` of a mission is its unreliability, and these fields mean nothing then."""
        return fields | dict.fromkeys(keys) if self.study._seeks_reliability else fields

    def _details(self) -> dict[str, Any]:
        """Without an evaluation, the fields of a blank one are all None."""
        if self.evaluation:
            return self.evaluation.details_dict()
        blank = Evaluation(
            design=self.study, availability=1, unavailability=0, by="", method="", cost=0, uses={}, subsystems=()
        )
        return dict.fromkeys(blank.details_dict())

    def to_dict(self) -> dict[str, Any]:
        """What `simrap run --json` prints: the content of summary.json, with every design of the front."""
        return self._results_dict() | {"study": study_as_json(self.study)}

    def _summary(self) -> dict[str, Any]:
        """The content of summary.json. Of a large plant's long front it lists a part, since front.csv has the whole."""
        places = self._listed_places()
        summary = self._results_dict([self.front[place] for place in places])
        listed = {place: index for index, place in enumerate(places)}
        for buy in summary["break_even"]:
            buy["place"] = listed.get(buy["place"])
        return summary | {"study": study_as_json(self.study)}

    def _listed_places(self) -> Sequence[int]:
        """The recommended design, those next to it, those that were simulated, some cost-optimal ones and a spread."""
        every, size = range(len(self.front)), len(self.study.subsystems)
        most = max(_MOST_PARTS_LISTED // (size + len(self.study.options)), _FEWEST_LISTED)
        if size <= _LISTED_WHOLE or len(every) <= most:
            return every
        neighbours, place = set(map(id, self.neighbours)), self.place
        kept = {n for n, point in enumerate(self.front) if point.simulated or id(point) in neighbours}
        kept.update(every[max(place - 1, 0) : place + 2], spread([buy.place for buy in self.break_even], most // 2))
        return sorted(kept.union(spread(every, most // 2)))

    def _results_dict(self, listed: Sequence[Point] = ()) -> dict[str, Any]:
        summary = {
            "format": SUMMARY_FORMAT,
            "simrap": version("simrap"),
            "name": self.study.name,
            "method": self.method,
            "optimal": self.optimal,
            "contradiction": self.contradiction,
            "predicted_by": self.run_sheet,
            "objective": self._objective,
            "engine": self.engine,
            "seed": self.study.simulation.seed,
            "limits": dict(self.study.limits),
            "question": dict(self._question),
            "seconds": dict(self.seconds),
            "events": dict(self.events),
            "warnings": list(self.warnings),
            "decision": self.decision,
            "finding": self.finding,
            "currency": self.study.currency,
            "baseline": self.baseline and self.baseline.to_dict(),
            **data_of([back_test_section(self.study), *self._sections()]),
            "inputs": dict(self.study.digests),
            "economics": self.study.economics and asdict(self.study.economics),
            **self._details(),
            "notes": list(self.study.notes),
            "shortfall": self.shortfall,
            "distance": self.distance and {**self.distance, "is_bound": False},
            "front_size": len(self.front),
            "front": [point.to_dict() for point in listed or self.front],
        }
        if self.steps:
            summary["steps"] = [step.to_dict() for step in self.steps]
            summary["metamodels"] = {name: _metamodel_dict(model) for name, model in self.metamodels.items()}
        return summary

    def tables(self) -> dict[str, Table]:
        """Every table by its name: the front, each metamodel's coefficients, and the lists of summary.json."""
        found = {"front": self.table(), **super().tables()}
        for name, model in self.metamodels.items():
            found[f"metamodels.{name}"] = Surface(model=model).table()
        return found

    def table(self) -> Table:
        """The header and the rows of front.csv."""
        header = [column for column, _ in self.front[0].to_row()]
        rows = [[*(value for _, value in point.to_row()), point is self.recommended] for point in self.front]
        return [*header, "recommended"], rows

    @property
    def standing(self) -> str:
        """In words, how far the front can be trusted."""
        designs = f"{len(self.front):,} design{'s' if len(self.front) > 1 else ''}"
        words = f"{designs}, {'proven optimal' if self.optimal else 'not proven optimal'} (method: {self.method})"
        loss = self._measure.noun
        if self.exact_front and (short := self.shortfall):
            words += (
                f". Against the {len(self.exact_front.costs):,} of the exact front, the same money leaves "
                f"{short['ratio']['mean']:,.2f} times the {loss} on average, "
                f"and {short['ratio']['worst']:,.2f} times at worst"
            )
        elif self.distance:
            words += (
                f". By an estimate, not a bound, the same money leaves at most {self.distance['mean']:,.2f} "
                f"times the least {loss} on average, and {self.distance['worst']:,.2f} times at worst"
            )
        return words

    def _mission_table(self, shown: Sequence[Point]) -> str:
        has_steady_state = self.recommended._has_steady_state
        rows = [
            [
                "*" if point is self.recommended else "",
                text.amount_text(point.cost),
                text.availability_text(point.judged.availability, point.loss),
                point.by,
                text.rounded_text(point.loss),
                text.ends_text(point.loss_interval) if point.loss_interval else "-",
                *([text.availability_text(point.availability, point.unavailability)] if has_steady_state else []),
            ]
            for point in sorted({*shown, self.recommended}, key=lambda point: point.outlay)
        ]
        header = ["", "cost", "reliability", "by", "unreliability", "simulated, 95 %"]
        return text.table_text([*header, "availability"] if has_steady_state else header, rows)

    def _shown(self, most: int) -> list[Point]:
        """The designs that were simulated, with exact ones between them where there is room."""
        shown = spread([point for point in self.front if point.simulated] or self.front, most)
        if len(shown) < most and all(point.by == "exact" for point in self.front):
            shown += spread(self.front, most - len(shown) + 2)[1:-1]
        return shown

    def _front_table(self, most: int) -> str:
        shown = self._shown(most)
        if self.study._seeks_reliability:
            return self._mission_table(shown)
        has_missions = all(point.mission for point in self.front)
        rows = [
            [
                "*" if point is self.recommended else "",
                text.amount_text(point.cost),
                *([text.money_text(cost.ownership), text.money_text(cost.total)] if (cost := point.life_cycle) else []),
                text.availability_text(point.availability, point.unavailability),
                *([text.availability_text(out.availability, out.unavailability)] if (out := point.production) else []),
                *([reliability_text(point.mission)] if has_missions and point.mission else []),
                point.by,
                self._measure.number(point.loss),
                self._measure.interval(point.loss_interval) if point.loss_interval else "-",
            ]
            for point in sorted({*shown, self.recommended}, key=lambda point: point.outlay)
        ]
        costs = ["cost", *["ownership cost", "life-cycle cost"] * bool(self.study.economics)]
        shares = ["availability", *["production"] * bool(self.study.demand)]
        shares += ["reliability"] if has_missions else []
        header = ["", *costs, *shares, "by", self._measure.name, "simulated, 95 %"]
        idle = [] if any(point.loss_interval for point in shown) else ["simulated, 95 %"]
        idle += ["by"] if all(point.by == self.recommended.by for point in shown) else []
        return text.table_text(*text.without_columns(header, rows, idle))

    def _break_even_table(self, buys: Sequence[money.BestBuy]) -> Table:
        study, place = self.study, self.place
        rows = [
            [
                "*" if buy.place == place else "",
                text.amount_text(buy.cost),
                *([text.money_text(buy.outlay)] if study.economics else []),
                self._measure.number(buy.loss),
                buy.range_text,
            ]
            for buy in buys
        ]
        costs = ["cost", "ownership cost"] if study.economics else ["cost"]
        return ["", *costs, self._measure.name, f"cost-optimal if {money.worth_text(study)}"], rows

    def _break_even_section(self) -> Section:
        """Of a long table, the terminal has the rows about the recommended design."""
        buys, place = self.break_even, self.place
        middle = sum(buy.place < place for buy in buys)
        first = max(min(middle - _ROWS_PRINTED // 2, len(buys) - _ROWS_PRINTED), 0)
        table = text.table_text(*self._break_even_table(buys[first : first + _ROWS_PRINTED]))
        rest = f"\nThe report has all {len(buys):,} cost-optimal designs." * (len(buys) > _ROWS_PRINTED)
        data = {
            "break_even": [self._without_hours(buy.to_dict(), "unavailability", "hours_down_a_year") for buy in buys]
        }
        return Section("break-even", data=data, printed=table + rest if len(buys) > 1 else "")

    def _purchase_section(self) -> Section:
        return Section("purchases", data={"purchases": [one.to_dict() for one in self.purchases]})

    def _recommended_section(self) -> Section:
        best = self.recommended
        why = [
            f"It is {self.reason}.",
            *self.binding_sentences,
            *(f"{self.step_text(other)} ({other.changes_from(best)})." for other in self.neighbours),
        ]
        data = {
            "recommended": best.to_dict(),
            "recommended_by": self.recommended_by,
            "reason": _as_released(self.reason),
            "binding_limits": [self._without_hours(one.to_dict(), "hours_a_year") for one in self.binding_limits],
        }
        return Section("recommended", data=data, printed="\n".join(map(text.printable, why)))

    def _design_detail(self) -> Detail:
        """The recommended design, with a line for each of its parts, and why it was chosen."""
        rule = " (the knee of the front)" if self.recommended_by == KNEE else ""
        lines = f"Recommended{rule}: {self.recommended}".split("\n")
        kept = lines if len(lines) <= 2 + 2 * _ROWS_KEPT else [*lines[: 1 + 2 * _ROWS_KEPT], "  ..."]
        why = str(self._recommended_section())
        return Detail("all parts of the design", "\n".join([*lines, why]), "\n".join([*kept, why]), priority=2)

    def _front_detail(self) -> Detail:
        """Of an existing plant the purchases matter more, so there the whole table may give way."""
        standing = f"{text.printable(self.study.name)}: {self.standing}."
        if len(self.front) == 1 and not self.recommended.loss_interval:
            return Detail("the front", standing, standing)
        full, brief = (
            f"{standing} * is recommended.\n{self._front_table(most)}" for most in (_ROWS_PRINTED, _ROWS_KEPT)
        )
        return Detail("more of the front", full, standing if self.baseline else brief, priority=1)

    def _printout(self) -> Printout:
        sections = {section.key: str(section) for section in self._sections()}
        purchases = purchase_table(self._measure, self.purchases) if self.purchases else ([], [])
        return Printout(
            text.printable(f"Warning: {self.contradiction}") if self.contradiction else "",
            text.printable(self.finding),
            table_detail("all purchases", purchases, rows_kept=_ROWS_KEPT, priority=2),
            "\n".join(filter(None, [text.printable(self.together), sections["business-case"], sections["today"]])),
            self._design_detail(),
            self._details_text(),
            back_test_detail(self.study),
            self._front_detail(),
            text.printable(self.sources),
            Detail("the break-even prices", sections["break-even"]),
            notes=self.study.notes,
            warnings=[one for one in self.warnings if one != self.contradiction],
        )
