"""What a campaign with a baseline has found: each case's difference from it, in a sentence and a table."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from simrap.campaigns.variants import Campaign
from simrap.model import Study
from simrap.model.units import HOURS_A_YEAR
from simrap.results import text
from simrap.results.difference import FIELDS, Difference
from simrap.results.labels import path_label, setting_text, value_text
from simrap.results.printout import Printed, Printout, table_detail
from simrap.results.tabular import Table
from simrap.search.comparing.stored import loss_of, margin_of

Fields = dict[str, Any]

BETTER, WORSE, NOISE, SAME = "better", "worse", "within noise", "the same"
_ROWS_KEPT = 12
MOST_SHOWN = 40
_MOST_KEPT, _MOST_NAMED = 500, 6
_UNPAID = (
    "The cases differ in what is installed. In an existing plant that counts as paid for, so the life-cycle costs "
    "leave its price out. To count it, offer the change as an [[option]], or leave out `existing`."
)


def differences_in(result: Fields, *, is_baseline: bool) -> dict[str, Difference]:
    """Of a stored result, by field. The baseline's are 0."""
    if is_baseline:
        design = result.get("recommended", result)
        return {name: Difference(0.0, 0.0, 0.0) for name in FIELDS if design.get(name) is not None}
    return {name: Difference(**one) for name, one in result["difference"].items() if name in FIELDS}


@dataclass(frozen=True)
class Measure:
    """What cases are compared by: production efficiency in per cent, or else hours down a year."""

    of_production: bool

    @property
    def words(self) -> str:
        return "production efficiency" if self.of_production else "hours down a year"

    @property
    def unit(self) -> str:
        return "percentage points" if self.of_production else "hours a year"

    def level_text(self, design: Fields) -> str:
        if self.of_production and design.get("production_availability") is None:
            return "-"
        loss, margin = (read(design, of_production=self.of_production) for read in (loss_of, margin_of))
        if not self.of_production:
            return text.with_margin(HOURS_A_YEAR * loss, HOURS_A_YEAR * margin) if margin else text.hours_text(loss)
        return f"{text.with_margin(100 * (1 - loss), 100 * margin)} %" if margin else text.percent_text(1 - loss)

    def difference(self, differences: Mapping[str, Difference]) -> Difference | None:
        name, factor = ("production_availability", 100) if self.of_production else ("unavailability", HOURS_A_YEAR)
        return differences[name].times(factor) if name in differences else None

    def gain(self, difference: float) -> float:
        return difference if self.of_production else -difference

    def finding(self, difference: Difference) -> str:
        if difference.is_noise:
            return NOISE
        return SAME if not difference.value else BETTER if self.gain(difference.value) > 0 else WORSE


class Reliability(Measure):
    """Of a study that is judged by its mission. It is a share in per cent, as production efficiency is."""

    @property
    def words(self) -> str:
        return "reliability"

    def level_text(self, design: Fields) -> str:
        low, high = design["unreliability_interval"] or (0, 0)
        share, margin = design["reliability"], (high - low) / 2
        return f"{text.with_margin(100 * share, 100 * margin)} %" if margin else text.percent_text(share)

    def difference(self, differences: Mapping[str, Difference]) -> Difference | None:
        return differences["reliability"].times(100) if "reliability" in differences else None


class Pfd(Measure):
    """Of a safety function."""

    @property
    def words(self) -> str:
        return "PFDavg"

    @property
    def unit(self) -> str:
        return "PFDavg"

    def level_text(self, design: Fields) -> str:
        return text.with_margin(loss_of(design, of_production=False), margin_of(design, of_production=False))

    def difference(self, differences: Mapping[str, Difference]) -> Difference | None:
        return differences.get("unavailability")


@dataclass(frozen=True, kw_only=True)
class Line:
    """One case at one point of the sweep or the sample."""

    name: str
    point: Mapping[str, Any]
    level: str = "-"
    cost: float | None = None
    difference: Difference | None = None
    life_cycle: Difference | None = None
    finding: str
    is_baseline: bool


@dataclass
class Tally:
    """One case over all points."""

    name: str
    findings: Counter[str] = field(default_factory=Counter)
    total: float = 0.0
    least: float = math.inf
    greatest: float = -math.inf
    life_cycle_total: float | None = None

    def add(self, line: Line, difference: Difference) -> None:
        self.findings[line.finding] += 1
        self.total += difference.value
        self.least, self.greatest = min(self.least, difference.value), max(self.greatest, difference.value)
        if line.life_cycle:
            self.life_cycle_total = (self.life_cycle_total or 0.0) + line.life_cycle.value

    @property
    def mean(self) -> float:
        return self.total / self.findings.total()

    @property
    def mean_life_cycle(self) -> float | None:
        return None if self.life_cycle_total is None else self.life_cycle_total / self.findings.total()


def _signed(value: float | None) -> str:
    return "-" if value is None else Difference(value, value, value).value_text


def _names(lines: Sequence[Line]) -> str:
    rest = len(lines) - _MOST_NAMED
    return "; ".join(line.name for line in lines[:_MOST_NAMED]) + (f"; and {rest:,} more" if rest > 0 else "")


def _without_empty_columns(header: list[str], rows: list[list[str]]) -> Table:
    kept = [place for place in range(len(header)) if any(row[place] not in ("", "-") for row in rows)]
    return [header[place] for place in kept], [[row[place] for place in kept] for row in rows]


@dataclass(frozen=True, kw_only=True, repr=False)
class Cases(Printed):
    """The finding of a campaign with a baseline. results.csv has every difference."""

    baseline: str
    measure: Measure
    currency: str | None
    points: int
    """Of the sweep and the sample."""
    lines: Sequence[Line]
    """Point by point, with the baseline first. A large campaign has none."""
    tallies: Sequence[Tally]
    warnings: Sequence[str]
    _study: Study | None = field(default=None, compare=False)

    @property
    def is_listed(self) -> bool:
        """Whether the table has a row for each case at each point, and not one for each case."""
        return bool(self.lines) and (self.points == 1 or len(self.lines) <= MOST_SHOWN)

    def _at_one_point(self) -> list[str]:
        base, *others = self.lines
        measure, level = self.measure, base.level
        standing = (
            f"a {measure.words} of {level}" if measure.words != "hours down a year" else f"{level} {measure.words}"
        )
        sentences = [f"The baseline, {self.baseline}, has {standing}."]
        if better := [(line.name, line.difference) for line in others if line.finding == BETTER and line.difference]:
            name, difference = max(better, key=lambda pair: measure.gain(pair[1].value))
            sentences.append(f"The largest gain is from {name}, with {difference.in_words(f' {measure.unit}')}.")
        else:
            sentences.append("No case is shown to be better.")
        if priced := [(line.name, line.life_cycle) for line in others if line.life_cycle]:
            name, difference = min(priced, key=lambda pair: pair[1].value)
            amount = difference.in_words(f" {self.currency}" if self.currency else "")
            if difference.high < 0:
                sentences.append(f"The least life-cycle cost is that of {name}, with {amount}.")
            else:
                sentences.append("No case is shown to have a lower life-cycle cost.")
        if noisy := [line for line in others if line.finding == NOISE]:
            sentences.append(f"Within noise of the baseline: {_names(noisy)}.")
        return sentences

    def sentences(self) -> list[str]:
        if not self.tallies:
            return [f"No case could be compared with the baseline, {self.baseline}."]
        if self.is_listed and self.points == 1:
            return self._at_one_point()
        best = max(self.tallies, key=lambda one: self.measure.gain(one.mean))
        opening = f"Each case is compared with the baseline, {self.baseline}, in {self.measure.words}"
        opening += f", at {self.points:,} points." if self.points > 1 else "."
        if self.measure.gain(best.mean) <= 0 or not best.findings[BETTER]:
            return [opening, "No case is shown to be better on average."]
        amount = Difference(best.mean, best.mean, best.mean).in_words(f" {self.measure.unit}")
        where = f"It is better at {best.findings[BETTER]:,} of the points."
        return [opening, f"On average the largest gain is from {best.name}, with {amount}. {where}"]

    def _in_money(self, words: str) -> str:
        return words + (f" ({self.currency})" if self.currency else "")

    def _table_of_lines(self) -> Table:
        difference = "difference (points)" if self.measure.of_production else "difference"
        header = ["case", *(path_label(path, self._study) for path in self.lines[0].point)]
        header += [self.measure.words, difference, "95 % interval", "finding"]
        header += [self._in_money("cost"), self._in_money("life-cycle cost, difference")]
        costs_differ = len({line.cost for line in self.lines} - {None}) > 1
        shows_cost, rows = costs_differ and not any(line.life_cycle for line in self.lines), []
        for line in self.lines:
            own, money = line.difference, line.life_cycle
            row = [line.name, *map(value_text, line.point.values()), line.level, own.value_text if own else ""]
            row += [(own.interval_text if own.margin else "exact") if own else "", line.finding]
            row.append(text.amount_text(line.cost) if shows_cost and line.cost is not None else "")
            row.append("" if money is None else f"{money}, {NOISE}" if money.is_noise else str(money))
            rows.append(row)
        return _without_empty_columns(header, rows)

    def _table_of_tallies(self) -> Table:
        header = ["case", f"mean difference ({self.measure.unit})", "least", "greatest"]
        header += [f"points {finding}" for finding in (BETTER, WORSE, NOISE)]
        rows = [
            [
                one.name,
                *map(_signed, (one.mean, one.least, one.greatest)),
                *(f"{one.findings[finding]:,}" for finding in (BETTER, WORSE, NOISE)),
                _signed(one.mean_life_cycle),
            ]
            for one in self.tallies
        ]
        return _without_empty_columns([*header, self._in_money("life-cycle cost, mean difference")], rows)

    def table(self) -> Table:
        return self._table_of_lines() if self.is_listed else self._table_of_tallies()

    def to_dict(self) -> Fields:
        return {"baseline": self.baseline, "measure": self.measure.words, "finding": " ".join(self.sentences())}

    def _printout(self) -> Printout:
        header, rows = self.table()
        rest = f"\n({len(rows) - MOST_SHOWN:,} more in results.csv)" if len(rows) > MOST_SHOWN else ""
        table = text.table_text(header, rows[:MOST_SHOWN]) + rest if rows else ""
        brief = table_detail("more cases", (header, rows), rows_kept=_ROWS_KEPT)
        return Printout("\n".join(map(text.printable, self.sentences())), brief._replace(full=table))

    __repr__ = Printed.__str__


def case_name(campaign: Campaign, index: int) -> str:
    return str(campaign.listed[index].get("name", f"Case {index + 1}"))


def _line(name: str, point: Fields, result: Fields | None, measure: Measure, *, is_baseline: bool) -> Line:
    if result is None:
        return Line(name=name, point=point, finding="failed", is_baseline=is_baseline)
    design = result.get("recommended", result)
    differences = {} if is_baseline else differences_in(result, is_baseline=False)
    difference = measure.difference(differences)
    return Line(
        name=name,
        point=point,
        level=measure.level_text(design),
        cost=design["cost"],
        difference=difference,
        life_cycle=differences.get("life_cycle_cost"),
        finding="baseline" if is_baseline else measure.finding(difference) if difference else "not compared",
        is_baseline=is_baseline,
    )


def cases_of(campaign: Campaign, outcomes: Iterable[tuple[int, Fields | None, str | None]]) -> Cases | None:
    """None for a campaign without a baseline."""
    if (baseline := campaign.baseline) is None:
        return None
    points = campaign.size // len(campaign.listed)
    study = campaign.variant(campaign.values(baseline.index * points))
    measure = Reliability(of_production=True) if study._seeks_reliability else Measure(study.demand is not None)
    outcomes = iter(outcomes)
    first = list(itertools.islice(outcomes, 1))
    if type(measure) is Measure and any(result and result.get("safety") for _, result, _ in first):
        measure = Pfd(of_production=False)
    lines, tallies = {}, dict[int, Tally]()
    warnings, troubled, unpaid = list[str](), 0, set[float]()
    for position, result, _ in itertools.chain(first, outcomes):
        index, place = divmod(position, points)
        values = campaign.values(position)
        point = {path: values[path] for path in baseline.shared_paths}
        line = _line(case_name(campaign, index), point, result, measure, is_baseline=index == baseline.index)
        if campaign.size <= _MOST_KEPT:
            lines[place, not line.is_baseline, index] = line
        if line.difference:
            tallies.setdefault(index, Tally(line.name)).add(line, line.difference)
        if result and not place and (parts := result.get("life_cycle_parts")):
            unpaid.add(round(result["cost"] - parts["purchase"], 6))
        if result and not line.is_baseline and (warning := result["difference"]["warning"]):
            troubled += 1
            if troubled <= _MOST_NAMED:
                warnings.append(f"{line.name}{f', at {setting_text(point, study)}' if point else ''}: {warning}")
    if troubled > _MOST_NAMED:
        warnings.append(f"{troubled - _MOST_NAMED:,} more differences have a warning; see the column `warnings`.")
    if len(unpaid) > 1:
        warnings.append(_UNPAID)
    return Cases(
        baseline=baseline.name,
        measure=measure,
        currency=study.currency,
        points=points,
        lines=[lines[key] for key in sorted(lines)],
        tallies=list(tallies.values()),
        warnings=warnings,
        _study=study,
    )
