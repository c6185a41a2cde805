"""What a sweep, a sample or a list of variants has found: its best variant, and the main effect of each factor."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit

from simrap.campaigns.variants import Campaign
from simrap.core.arrays import Floats, Ints
from simrap.model import Study
from simrap.model.ranges import value_at
from simrap.model.units import HOURS_A_YEAR, year_in
from simrap.results import money, text
from simrap.results.labels import path_label, setting_text, value_text
from simrap.results.safety import sil_band
from simrap.results.supply import is_a_supply
from simrap.results.tabular import Table

Fields = dict[str, Any]
Outcome = tuple[int, Fields | None, str | None]

_FIELDS = (
    "unavailability",
    "production_availability",
    "reliability",
    "failure_frequency",
    "life_cycle_cost",
    "cost",
    "chance_of_missing",
)
_MOST_GROUPS, _LEAST_IN_A_GROUP, _MOST_LISTED, _MOST_PRINTED = 5, 3, 12, 12
_MOST_PROFILES, _AT_ONCE = 24, 4_096


def estimate_in(result: Fields, field: str) -> tuple[float, float, float]:
    """A stored result's value with the ends of its interval. All are NaN where it has no such value."""
    design = (result.get("horizon") or {}) if field == "chance_of_missing" else result.get("recommended", result)
    if (value := design.get(field)) is None:
        return math.nan, math.nan, math.nan
    simulated = {} if design.get("by") == "exact" else design.get("simulated") or {}
    low, high = design.get(f"{field}_interval") or simulated.get(f"{field}_interval") or (value, value)
    return value, low, high


class Metric(NamedTuple):
    """A field of a result as people read it."""

    field: str
    words: str
    scale: float = 1.0

    @property
    def is_a_gain(self) -> bool:
        return self.field in ("production_availability", "reliability")

    def number(self, value: float) -> str:
        """Of a value that is scaled already."""
        if self.is_a_gain:
            return text.percent_text(value / 100).removesuffix(" %")
        return text.money_text(value) if self.field.endswith("cost") else text.rounded_text(value)

    def cell(self, result: Fields) -> str:
        value, low, high = (self.scale * one for one in estimate_in(result, self.field))
        if math.isnan(value):
            return "-"
        if low < high and self.field.endswith("cost"):
            return text.with_margin(value, (high - low) / 2)
        return self.number(value) + (f" ({self.number(low)} to {self.number(high)})" if low < high else "")


def _metrics(study: Study, *, is_pfd: bool) -> list[Metric]:
    """The reader's own measure comes first."""
    if study._seeks_reliability:
        found = [Metric("reliability", "reliability (%)", 100)]
    elif is_pfd:
        found = [Metric("unavailability", "PFDavg")]
    else:
        short = "hours below demand a year" if study.demand else "hours down a year"
        found = [Metric("production_availability", "production efficiency (%)", 100)]
        if is_a_supply(study):
            found.append(Metric("failure_frequency", "outages a year", year_in(study.time_unit) or 1.0))
        found += [Metric("unavailability", short, HOURS_A_YEAR), Metric("reliability", "reliability (%)", 100)]
    return [
        *found,
        Metric("chance_of_missing", "chance of missing the contract (%)", 100),
        Metric("life_cycle_cost", money.heading(study, "life-cycle cost")),
        Metric("cost", money.heading(study, "cost")),
    ]


class Level(NamedTuple):
    """The mean over the variants that have this value of a factor, with its 95 % interval."""

    value: Any
    mean: float
    low: float
    high: float


class Factor:
    """A path of the sweep or the sample, or the list of variants, with running sums for each of its levels."""

    def __init__(self, label: str, values: Sequence[Any], stride: int, groups: Ints | None = None) -> None:
        """Its level changes after `stride` variants. A sampled path has `groups`: the level of each sample."""
        self.label, self._values, self._stride, self._groups = label, values, stride, groups
        self._sums = np.zeros((len(values), len(_FIELDS), 5))
        self._variants: list[tuple[int, int, Floats]] = []
        """The position, the level and the values of the first ones."""

    @property
    def is_sampled(self) -> bool:
        return self._groups is not None

    def add(self, positions: Ints, terms: Floats) -> None:
        """`terms` has, by variant and field: 1, the value, the ends of its interval, and its square."""
        steps = positions // self._stride
        levels = steps % len(self._values) if self._groups is None else self._groups[steps % len(self._groups)]
        np.add.at(self._sums, levels, terms)
        room = _MOST_PROFILES * len(self._values) + 1 - len(self._variants)
        values = np.where(terms[:room, :, 0], terms[:room, :, 1], np.nan)
        self._variants += zip(positions[:room].tolist(), levels[:room].tolist(), values, strict=True)

    def profiles(self, metric: Metric) -> dict[int, list[Level]]:
        """The variants that differ in this factor alone, by the position of the first. Empty if there are many."""
        if self.is_sampled or len(self._variants) > _MOST_PROFILES * len(self._values):
            return {}
        found: dict[int, list[Level]] = {}
        for position, level, values in self._variants:
            if not math.isnan(value := metric.scale * float(values[_FIELDS.index(metric.field)])):
                first = position - level * self._stride
                found.setdefault(first, []).append(Level(self._values[level], value, value, value))
        return found if len(found) > 1 else {}

    def levels(self, metric: Metric) -> list[Level]:
        """Variants share their random numbers, so errors do not average out: the intervals' ends are averaged.

        A group of samples is also uncertain by which samples fell into it, which their scatter tells.
        """
        found = []
        for value, (count, *sums) in zip(self._values, self._sums[:, _FIELDS.index(metric.field)], strict=True):
            if not count:
                continue
            mean, low, high, square = (float(one / count) for one in sums)
            if self.is_sampled and count > 1:
                margin = float(stdtrit(count - 1, 0.975)) * math.sqrt(max(square - mean**2, 0.0) / (count - 1))
                low, high = max(min(low, mean - margin), 0.0), max(high, mean + margin)
                high = min(high, 1.0) if metric.is_a_gain else high
            found.append(Level(value, metric.scale * mean, metric.scale * low, metric.scale * high))
        return found

    def ends(self, metric: Metric) -> tuple[Level, Level] | None:
        """The levels with the least and the greatest mean. None where there is no second level."""
        levels = sorted(self.levels(metric), key=lambda one: one.mean)
        return (levels[0], levels[-1]) if len(levels) > 1 else None


def _factors(campaign: Campaign) -> list[Factor]:
    study, factors, stride = campaign.study, list[Factor](), 1
    for path, values in reversed(list(campaign.sweep.items())):
        factors.insert(0, Factor(path_label(path, study), values, stride))
        stride *= len(values)
    if (count := min(campaign.samples // _LEAST_IN_A_GROUP, _MOST_GROUPS)) > 1:
        for (path, spread), shares in zip(campaign.ranges.items(), campaign._shares.T, strict=True):
            medians = [value_at(spread, (group + 0.5) / count) for group in range(count)]
            groups = np.minimum(shares * count, count - 1).astype(int)
            factors.append(Factor(path_label(path, study), medians, stride, groups))
    listed, stride = campaign.listed, stride * campaign.samples
    paths = list(dict.fromkeys(path for values in listed for path in values))
    if len(paths) == 1 and all(listed):
        factors.append(Factor(path_label(paths[0], study), [values[paths[0]] for values in listed], stride))
    elif 1 < len(listed) <= _MOST_LISTED:
        names = [values.get("name", f"No. {number}") for number, values in enumerate(listed, 1)]
        factors.append(Factor("listed variant", names, stride))
    return factors


def variant_text(campaign: Campaign, position: int) -> str:
    """Its number and what it sets. The seed of an experiment's run is no part of the design."""
    values = {path: value for path, value in campaign.values(position).items() if path != "simulation.seed"}
    if campaign.baseline and "name" in values:
        shared = setting_text({path: values[path] for path in campaign.baseline.shared_paths}, campaign.study)
        return f"variant {position + 1:,} ({'; '.join(filter(None, [values['name'], shared]))})"
    shown = dict(itertools.islice(values.items(), 6))
    setting = setting_text(shown, campaign.study) + ("; and more" if len(shown) < len(values) else "")
    return f"variant {position + 1:,}" + (f" ({setting})" if setting else "")


class Extreme(NamedTuple):
    value: float
    position: int
    low: float
    high: float


def _extreme(positions: Ints, estimates: Floats, place: int) -> Extreme:
    value, low, high = estimates[place].tolist()
    return Extreme(value, int(positions[place]), low, high)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Effects:
    campaign: Campaign
    metrics: Sequence[Metric]
    """The reader's own measure, and then the others in which the variants differ."""
    factors: Sequence[Factor]
    least: dict[str, Extreme]
    greatest: dict[str, Extreme]
    """By field."""

    def _range(self) -> str:
        metric = self.metrics[0]
        least, greatest = self.least[metric.field], self.greatest[metric.field]
        low, high = (metric.number(metric.scale * one.value) for one in (least, greatest))
        if low == high:
            return f"Every variant gives {low} for the {metric.words}."
        best, amount, other = (greatest, high, low) if metric.is_a_gain else (least, low, high)
        if best.low < best.high:
            ends = (metric.number(metric.scale * end) for end in (best.low, best.high))
            amount += f" (95 % interval {' to '.join(ends)})"
        if metric.words == "PFDavg" and (band := sil_band(best.value)):
            amount += f", in the band of SIL {band}"
        where = variant_text(self.campaign, best.position)
        return f"The best result for the {metric.words} is {amount}, in {where}. The worst is {other}."

    def _ranked(self) -> list[tuple[Factor, Level, Level]]:
        ends = [(factor, *pair) for factor in self.factors if (pair := factor.ends(self.metrics[0]))]
        return sorted(ends, key=lambda one: one[1].mean - one[2].mean)

    def _most_sensitive(self) -> list[str]:
        ranked = self._ranked()
        clear = [one for one in ranked if one[2].low - one[1].high > 1e-12 * abs(one[2].mean)]
        if not clear:
            return ["No factor has an effect that stands out from the 95 % intervals."] if ranked else []
        (factor, low, high), number = clear[0], self.metrics[0].number
        subject = "The result is most sensitive to" if clear[0] is ranked[0] else "The clearest effect is that of"
        return [
            f"{subject} {factor.label}: on average {number(low.mean)} at {value_text(low.value)}, "
            f"and {number(high.mean)} at {value_text(high.value)}."
        ]

    def sentences(self) -> list[str]:
        found = [self._range(), *self._most_sensitive()]
        if any(metric.field == "life_cycle_cost" for metric in self.metrics):
            cost, position, *_ = self.least["life_cycle_cost"]
            amount = money.priced(self.campaign.study, cost, is_computed=True)
            found.append(f"The least life-cycle cost is {amount}, in {variant_text(self.campaign, position)}.")
        return found

    def table(self) -> Table:
        """The factors by the size of their effect on the first metric."""
        metric, rows = self.metrics[0], []
        for factor, low, high in self._ranked():
            ends = (high, low) if metric.is_a_gain else (low, high)
            cells = [cell for end in ends for cell in (value_text(end.value), metric.number(end.mean))]
            rows.append([factor.label, *cells])
        return ["factor", "best value", f"{metric.words} at the best", "worst value", "at the worst"], rows

    def __str__(self) -> str:
        header, rows = self.table()
        table = text.table_text(header, rows[:_MOST_PRINTED]) if len(rows) > 1 else ""
        return text.paragraphs("\n".join(map(text.printable, self.sentences())), table)

    __repr__ = __str__


def _batches(outcomes: Iterable[Outcome]) -> Iterator[tuple[Ints, Floats, bool]]:
    """Positions, their estimates by field, and whether any of them is a safety function."""
    rows = (
        (position, [estimate_in(result, field) for field in _FIELDS], bool(result.get("safety")))
        for position, result, _ in outcomes
        if result
    )
    while batch := list(itertools.islice(rows, _AT_ONCE)):
        positions, estimates, are_pfds = zip(*batch, strict=True)
        yield np.array(positions), np.array(estimates, float), any(are_pfds)


def effects_of(campaign: Campaign, outcomes: Iterable[Outcome]) -> Effects | None:
    """In one pass over the results. None where no variant has any."""
    factors, is_pfd = _factors(campaign), False
    least, greatest = dict[str, Extreme](), dict[str, Extreme]()
    for positions, estimates, has_pfds in _batches(outcomes):
        is_pfd |= has_pfds
        values = estimates[:, :, :1]
        terms = np.nan_to_num(np.concatenate([~np.isnan(values), estimates, np.minimum(values, 1e150) ** 2], axis=2))
        for factor in factors:
            factor.add(positions, terms)
        for field, own in zip(_FIELDS, estimates.swapaxes(0, 1), strict=True):
            if np.isnan(own[:, 0]).all():
                continue
            low = _extreme(positions, own, int(np.nanargmin(own[:, 0])))
            high = _extreme(positions, own, int(np.nanargmax(own[:, 0])))
            least[field] = min(least.get(field, low), low)
            greatest[field] = max(greatest.get(field, high), high, key=lambda one: one.value)
    if not (known := [metric for metric in _metrics(campaign.study, is_pfd=is_pfd) if metric.field in least]):
        return None
    varying = [metric for metric in known[1:] if least[metric.field].value < greatest[metric.field].value]
    return Effects(campaign=campaign, metrics=[known[0], *varying], factors=factors, least=least, greatest=greatest)
