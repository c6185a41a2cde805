"""A new plant over its first years."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

from simrap.core.intervals import Interval
from simrap.model.figures import LossParts
from simrap.results import text
from simrap.results.uncertainty import listed, up_text


def _chance_text(chance: float, interval: Interval) -> str:
    return f"{100 * chance:.3g} % ({100 * interval.low:.3g} to {100 * interval.high:.3g} %)"


@dataclass(frozen=True, kw_only=True)
class Output:
    """Production over a horizon, as shares of the demand."""

    mean: float
    mean_interval: Interval
    percentiles: Mapping[str, float]
    """Of one period's, for "1" to "99"."""
    demanded: float
    """In one period, on average."""
    p90: float
    p50: float
    p10: float
    """The amounts that 90, 50 and 10 % of the periods exceed."""
    chance_of_missing: float | None
    chance_interval: Interval | None

    def _contract_sentences(self, contract: float | None) -> list[str]:
        if self.chance_of_missing is None or self.chance_interval is None:
            return []
        chance = _chance_text(self.chance_of_missing, self.chance_interval)
        return [f"The chance that a period's production misses the contract of {contract:.10g} is {chance}."]

    def sentences(self, contract: float | None, amount: Callable[[float], str] | None = None) -> list[str]:
        (low, high), amounts = map(text.percent_text, self.mean_interval), (self.demanded, self.p90, self.p50, self.p10)
        return [
            f"From new, production efficiency averages {text.percent_text(self.mean)} ({low} to {high}).",
            "Of the {} demanded in a period, nine periods in ten deliver at least {} (P90), half {} (P50), "
            "and one in ten {} (P10).".format(*map(amount or partial(text.rounded_text, digits=6), amounts)),
            *self._contract_sentences(contract),
        ]


@dataclass(frozen=True, kw_only=True)
class Period:
    """One period of a horizon. The amounts and the production need a demand, and are in its unit times the time's."""

    start: float
    end: float
    availability: float
    demanded: float | None = None
    lost: float | None = None
    """On average."""
    production_availability: float | None = None
    production_availability_interval: Interval | None = None
    p90: float | None = None
    p50: float | None = None
    p10: float | None = None
    """The amounts that 90, 50 and 10 % of the histories deliver at least."""
    unit: str | None = None
    """Of the amounts."""
    loss_parts: LossParts | None = None


@dataclass(frozen=True, kw_only=True)
class Horizon:
    """A new plant over a finite time. All figures are availabilities, and intervals are 95 %."""

    length: float
    missions: int
    times: tuple[float, ...]
    availability: tuple[float, ...]
    low: tuple[float, ...]
    high: tuple[float, ...]
    """At each time, with its band."""
    mean: float
    mean_interval: Interval
    period: float
    percentiles: Mapping[str, float]
    """Of one period's availability, for "1" to "99"."""
    contract: float | None
    chance_of_missing: float | None
    chance_interval: Interval | None
    production: Output | None = None
    reliability: tuple[float, ...] = ()
    """The chance of no outage by each time."""
    periods: tuple[Period, ...] = ()
    """Each whole period in turn, unless there are very many."""
    total: Period | None = None
    """The whole horizon, as one period."""
    is_exact: bool = False
    """Whether the means come from a formula. Percentiles and the reliability always come from the histories."""

    @property
    def _demands_differ(self) -> bool:
        """Whether its periods ask for different amounts, so that one figure for all says little."""
        return len({f"{one.demanded or 0:.9g}" for one in self.periods}) > 1

    def to_dict(self) -> dict[str, Any]:
        return asdict(self, dict_factory=listed)

    def _percentiles_sentence(self, unit: str) -> str:
        period, keys = f"{self.period:,.10g} {unit}", ("5", "25", "50", "75", "95")
        if not any(self.percentiles[key] for key in keys):
            return f"At least 95 % of the periods of {period} have no downtime."
        listed = ", ".join(f"{up_text(1 - self.percentiles[key])} ({key} %)" for key in keys)
        return f"The percentiles of the availability in one period of {period} are {listed}."

    def sentences(self, unit: str, amount: Callable[[float], str] | None = None) -> list[str]:
        low, high = self.mean_interval
        lines = [
            f"Over the first {self.length:,.10g} {unit}, availability averages {up_text(1 - self.mean)} (95 % interval "
            f"{up_text(1 - low)} to {up_text(1 - high)}; {self.missions:,} histories).",
            self._percentiles_sentence(unit),
        ]
        if self.reliability:
            lines.append(
                f"The chance of no outage in all that time (its reliability) is {100 * self.reliability[-1]:.4g} %."
            )
        if self.chance_of_missing is not None and self.chance_interval:
            what = "a period's availability" if self.production else "a period"
            chance = _chance_text(self.chance_of_missing, self.chance_interval)
            lines.append(f"The chance that {what} misses the contract of {self.contract:.10g} is {chance}.")
        if self.production is None:
            return lines
        mean, amounts, *contract = self.production.sentences(self.contract, amount)
        return [mean, *([] if self._demands_differ else [amounts]), *contract, *lines]
