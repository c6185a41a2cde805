"""What the steady state of a sure study leaves out: the first years, common causes, and doubt in the inputs."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from simrap.model import Interval
from simrap.results import text


def _listed(pairs: list[tuple[str, Any]]) -> Any:
    """An interval as a list of its ends."""
    return [value for _, value in pairs] if [key for key, _ in pairs] == ["low", "high"] else dict(pairs)


def _up(unavailability: float) -> str:
    return text.availability_text(1 - unavailability, unavailability)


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
    """In one period: the mean demand times its length."""
    p90: float
    p50: float
    p10: float
    """The amounts that 90, 50 and 10 % of the periods exceed."""
    chance_of_missing: float | None
    chance_interval: Interval | None

    def sentences(self, contract: float | None) -> list[str]:
        (low, high), amounts = self.mean_interval, (self.demanded, self.p90, self.p50, self.p10)
        lines = [
            f"Production availability averages {_up(1 - self.mean)} ({_up(1 - low)} to {_up(1 - high)}).",
            "Of the {} demanded in a period, nine periods in ten deliver at least {} (P90), half {} (P50), "
            "and one in ten {} (P10).".format(*(text.rounded_text(amount, 6) for amount in amounts)),
        ]
        if self.chance_of_missing is not None and self.chance_interval:
            chance = _chance_text(self.chance_of_missing, self.chance_interval)
            lines.append(f"The chance that a period's production misses the contract of {contract:.10g} is {chance}.")
        return lines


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

    def to_dict(self) -> dict[str, Any]:
        return asdict(self, dict_factory=_listed)

    def sentences(self, unit: str) -> list[str]:
        low, high = self.mean_interval
        lines = [
            f"Over the first {self.length:,.10g} {unit}, availability averages {_up(1 - self.mean)} (95 % interval "
            f"{_up(1 - low)} to {_up(1 - high)}; {self.missions:,} histories).",
            f"Over a period of {self.period:,.10g} {unit} its percentiles are "
            + ", ".join(f"{_up(1 - self.percentiles[key])} ({key} %)" for key in ("5", "25", "50", "75", "95"))
            + ".",
        ]
        if self.chance_of_missing is not None and self.chance_interval:
            what = "a period's availability" if self.production else "a period"
            chance = _chance_text(self.chance_of_missing, self.chance_interval)
            lines.append(f"The chance that {what} misses the contract of {self.contract:.10g} is {chance}.")
        return lines + (self.production.sentences(self.contract) if self.production else [])


@dataclass(frozen=True, kw_only=True)
class BetaCheck:
    """What common causes would do to a design that counts on there being none."""

    beta: float
    unavailability: float
    unavailability_interval: Interval | None
    ratio: float
    """To the design's own unavailability."""

    def to_dict(self) -> dict[str, Any]:
        return asdict(self, dict_factory=_listed)

    @property
    def sentence(self) -> str:
        return (
            f"So little downtime rests on units that never fail together. If {100 * self.beta:g} % of their failures "
            f"had a common cause (beta = {self.beta:g}), it would be {'about ' * bool(self.unavailability_interval)}"
            f"{text.downtime_text(self.unavailability)} a year, {text.rounded_text(self.ratio, 2)} times as much."
        )


@dataclass(frozen=True, kw_only=True)
class Swing:
    """The unavailability with one parameter at each end of its range, and the others as the study has them."""

    path: str
    low: float
    high: float
    at_low: float
    at_high: float


@dataclass(frozen=True, kw_only=True)
class Robustness:
    """How the recommended design fares against the best at its cost, sample by sample."""

    within_1_percent: float
    """The share of the samples in which its availability is within 1 % of the best."""
    median_shortfall: float
    worst_shortfall: float
    rivals: int | None
    """How many designs it was compared with; None where the best was proven anew for each sample."""
    ratio: Mapping[str, float] | None = None
    """The `mean`, `median` and `worst` of its hours down for each hour up, over those of the best."""
    within_limits: float = 1.0
    """The share of the samples in which it keeps the limits. Only they count in `ratio`."""


@dataclass(frozen=True, kw_only=True)
class Doubted:
    samples: int
    nominal: float
    mean: float
    median: float
    unavailability_interval: Interval
    """These are unavailabilities. The interval holds the middle 95 % of the samples."""
    tornado: tuple[Swing, ...]
    """The widest first."""
    robustness: Robustness | None = None

    def to_dict(self) -> dict[str, Any]:
        low, high = self.unavailability_interval
        return {**asdict(self, dict_factory=_listed), "availability_interval": [1 - high, 1 - low]}

    def sentences(self) -> list[str]:
        lines = [
            f"With the doubt in the inputs, availability lies from {text.interval_text(self.unavailability_interval)} "
            f"(95 % of {self.samples:,} samples; median {_up(self.median)}). "
            f"Most turns on {text.short_path(self.tornado[0].path)}."
        ]
        if robust := self.robustness:
            rivals = "proven anew for each sample" if robust.rivals is None else f"among {robust.rivals} rivals"
            if ratio := robust.ratio:
                lines.append(
                    f"The design then has {ratio['mean']:,.2f} times the least downtime that its cost could buy on "
                    f"average, and {ratio['worst']:,.2f} times at worst ({rivals})."
                )
            if robust.within_limits < 1:
                lines.append(f"It breaks a limit in {100 * (1 - robust.within_limits):.3g} % of the samples.")
        return lines
