"""What the page of a run shows of whichever design is selected, and all that its script needs to select another.

Every sentence and result is worded here, so that the page and the terminal agree. The script adds only the costs that
depend on the price of downtime.
"""

import base64
import json
import zlib
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from simrap.model.units import HOURS_A_YEAR, hours_in
from simrap.report.design_parts import DesignParts
from simrap.report.diagram import SubsystemBoxes, block
from simrap.report.drawing import Chart
from simrap.report.front_charts import outlay_label
from simrap.report.tables import csv_text
from simrap.results import Point, RunResult, money, text
from simrap.results.finding import finding_of
from simrap.results.measure import UNKNOWN, capitalized
from simrap.results.mission import mission_words, reliability_text
from simrap.results.tabular import Table

MOST_CARDS = 12
"""Subsystems up to which the selected design is drawn."""
_SHARES = {"availability": "Availability", "production": "Production efficiency", "reliability": "Reliability"}


class Selection:
    def __init__(self, result: RunResult) -> None:
        self._result, self._study, self._measure = result, result.study, result._measure
        self.cards: dict[SubsystemBoxes, int] = {}
        """Each way in which some design builds a subsystem, with its number."""
        self._card_numbers: dict[int, tuple[object, int]] = {}

        parts, self._differences = DesignParts(result.study), []
        for point in result.front:
            self._differences.append(parts.differences(point))
            if point is result.recommended:
                self._bought = parts.purchases()
        self._parts = parts
        self._cards = list(map(self._cards_of, result.front))

    @property
    def share_name(self) -> str:
        """Of the chart's other axis."""
        return _SHARES[self._result._objective]

    @property
    def price(self) -> float | None:
        return self._study.economics.downtime_cost if self._study.economics else None

    def _cards_of(self, point: Point) -> list[int]:
        if len(point.subsystems) > MOST_CARDS:
            return []
        numbers = []
        for index, subsystem in enumerate(point.subsystems):
            if point.taken:
                subsystem = self._study._offers.upgraded(("subsystem", index), subsystem, point.taken)
            if id(subsystem) not in self._card_numbers:
                number = self.cards.setdefault(block(self._study, subsystem), len(self.cards))
                self._card_numbers[id(subsystem)] = subsystem, number  # what is known by its identity must live on
            numbers.append(self._card_numbers[id(subsystem)][1])
        return numbers

    @property
    def recommended_cards(self) -> list[SubsystemBoxes]:
        cards = list(self.cards)
        return [cards[number] for number in self._cards[self._result.place]]

    @cached_property
    def _has_intervals(self) -> bool:
        return any(point.judged.unavailability_interval for point in (*self._result.front, *self._columns()))

    def _results(self, point: Point) -> dict[str, str]:
        """A column of the table that sets the selected design beside today's plant."""
        study, found = self._study, self._measure.results(point)
        if study.mission_time and not study._seeks_reliability:
            reliability = reliability_text(point.mission) if point.mission else UNKNOWN
            found[f"Reliability over {mission_words(study)}"] = reliability
        if self._has_intervals:
            ends, name = point.judged.unavailability_interval, f"{capitalized(self._measure.name)}, 95 % interval"
            found[name] = self._measure.interval(ends) if ends else point.by
        else:
            found["Kind of result"] = point.by
        if self._result.front[-1].cost:
            found[money.heading(study, "To spend" if self._result.baseline else "Cost")] = text.amount_text(point.cost)
        return found | {f"Use of {name}": text.amount_text(use) for name, use in point.uses.items()}

    def _columns(self) -> list[Point]:
        return [point for point in (self._result.baseline, self._result.recommended) if point]

    def result_rows(self) -> list[list[str]]:
        """Each with its name, today's result if there is an existing plant, and the recommended design's."""
        columns = list(map(self._results, self._columns()))
        return [[name, *(column[name] for column in columns)] for name in columns[0]]

    @cached_property
    def _cost_names(self) -> list[str]:
        """The parts of the cost of ownership that any design has."""
        costs = (point.life_cycle for point in (*self._result.front, *self._columns()) if point.life_cycle)
        return list(dict.fromkeys(key for cost in costs for key, amount in cost.parts.items() if amount))

    def _ownership(self, point: Point) -> dict[str, str]:
        parts = point.life_cycle.parts if point.life_cycle else {}
        names = (key for key in money.COST_NAMES if key in self._cost_names and key != "downtime")
        return {money.COST_NAMES[key]: text.money_text(parts.get(key, 0.0)) for key in names}

    def cost_rows(self) -> list[list[str]]:
        """Of the cost of ownership, with the same columns."""
        columns = list(map(self._ownership, self._columns()))
        return [[name, *(column[name] for column in columns)] for name in columns[0]]

    def bill(self) -> Table:
        """What the recommended design buys, the dearest first."""
        rows = [[part.purchase, text.amount_text(float(part.cost)) if part.cost else "-"] for part in self._bought]
        return ["Purchase", money.heading(self._study, "Cost")], rows

    def _tip(self, point: Point) -> str:
        amounts = [f"{name} {text.amount_text(use)}" for name, use in {"cost": point.cost, **point.uses}.items()]
        owned = [f"{text.money_text(point.outlay)} to own"] if point.life_cycle else []
        return "\n".join([*amounts, *owned, self._measure.amount(point.loss)])

    def _costs(self, point: Point) -> dict[str, Any]:
        """`exposure` is what the design pays for each unit of the price of downtime."""
        study, cost = self._study, point.life_cycle
        worth = 1.0 if study._seeks_reliability else study.worth_of_a_rate or HOURS_A_YEAR
        margin = cost.interval.half_width if cost and cost.interval else 0.0
        return {
            "outlay": point.outlay,
            "loss": point.loss,
            "exposure": worth * point._discounted_loss,
            "margin": margin,
        }

    def _design(self, place: int, point: Point) -> dict[str, Any]:
        result = self._result
        role = "recommended" if point is result.recommended else "selected"
        return self._costs(point) | {
            "cost": point.cost,
            "interval": point.loss_interval and list(point.loss_interval),
            "finding": finding_of(self._measure, result.baseline, point, role),
            "results": list(self._results(point).values()),
            "ownership": list(self._ownership(point).values()),
            "tip": self._tip(point),
            "parts": self._differences[place],
            "cards": self._cards[place],
        }

    def _doubts_about_a_price(self) -> Iterator[str]:
        """Why `run --downtime-cost` would weigh the designs otherwise than this front does."""
        study = self._study
        if study._seeks_reliability:
            return
        if study.demand and not study.counts_production:
            yield "This price is paid on the time below demand; run --downtime-cost pays it on lost production."
        if not study.economics:
            unit = "" if hours_in(study.time_unit) == 1 else f", and takes the price for 1 {study.time_unit}"
            yield f"This price counts for one year. With --downtime-cost, run also counts any running costs{unit}."

    def _file_comment(self) -> str:
        lines = ["One design of a simrap run. `simrap evaluate FILE` gives its results."]
        if self._result.baseline:
            lines.append("Its units count as installed: `cost` is then the whole plant's, and the life-cycle cost")
            lines.append("leaves out what is still to be paid for added units and changed settings.")
        if self._study.own_model:
            lines.append("The run used a model of one's own, which must be given again.")
        return "".join(f"# {line}\n" for line in lines)

    def _cost_limit(self) -> float | None:
        """No dearer design was searched for."""
        studies = self._study, self._result.recommended.study
        limits = [study.limits["cost"] for study in studies if "cost" in study.limits]
        budget = self._result._question.get("budget")
        return min([*limits, budget] if self._study.economics and budget is not None else limits, default=None)

    def _data(self, chart: Chart) -> dict[str, Any]:
        result, proven = self._result, self._result.exact_front
        running_costs = [point.outlay - point.cost for point in result.front]
        return {
            "designs": [self._design(place, point) for place, point in enumerate(result.front)],
            "today": result.baseline and self._costs(result.baseline),
            "recommended": result.place,
            "asked": {key: result._question.get(key) for key in ("budget", "target")} | {"price": self.price},
            "isByTheRule": result._question.get("rule", "auto") == "auto",
            "stamp": zlib.crc32(repr([result._question, self.price, [one.outlay for one in result.front]]).encode()),
            "costLimit": self._cost_limit(),
            "isProven": result.optimal,
            "hasRunningCosts": max(running_costs) - min(running_costs) > 1e-9 * result.front[-1].outlay,
            "priceNote": " ".join(self._doubts_about_a_price()),
            "currency": self._study.currency,
            "files": self._parts.to_dict()
            | {"comment": self._file_comment(), "front": csv_text(chart.header, chart.rows)},
            "chart": {
                "exact": [{"outlay": cost, "loss": proven.best_for(cost).unavailability} for cost in proven.costs]
                if proven
                else [],
                "buys": [buy.place for buy in result.break_even],
                "xLabel": outlay_label(result),
                "yLabels": [capitalized(self._measure.name), self.share_name],
                "scale": self._measure.scale,
            },
        }

    def packed(self, chart: Chart) -> str:
        """As JSON, deflated and in base 64. Neighbouring designs read much alike, so this is a tenth of the size."""
        content = json.dumps(self._data(chart), separators=(",", ":"), allow_nan=False)
        return base64.b64encode(zlib.compress(content.encode())).decode()
