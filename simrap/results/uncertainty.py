"""What a single result leaves out: common causes, and the uncertainty of the inputs."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from simrap.core.intervals import Interval
from simrap.results import text
from simrap.results.labels import path_label


def listed(pairs: list[tuple[str, Any]]) -> Any:
    """An interval as a list of its ends."""
    return [value for _, value in pairs] if [key for key, _ in pairs] == ["low", "high"] else dict(pairs)


def up_text(unavailability: float) -> str:
    return text.availability_text(1 - unavailability, unavailability)


@dataclass(frozen=True, kw_only=True)
class BetaCheck:
    """What common causes would do to a design that counts on there being none."""

    beta: float
    unavailability: float
    unavailability_interval: Interval | None
    ratio: float
    """To the design's own unavailability."""
    production_loss: float | None = None
    production_ratio: float | None = None
    """With a demand: the share of it that would be lost, and its ratio to the design's own."""
    is_pfd: bool = False
    """Whether the design is a safety function, whose unavailability is its PFDavg."""

    def to_dict(self) -> dict[str, Any]:
        return asdict(self, dict_factory=listed)

    @property
    def sentence(self) -> str:
        """Both results and their ratio are in the measure of the headline."""
        after, ratio, measure = self.unavailability, self.ratio, "hours down a year"
        if self.production_loss and self.production_ratio:
            after, ratio, measure = self.production_loss, self.production_ratio, "hours of production lost a year"
        written = text.rounded_text if self.is_pfd else text.hours_text
        return (
            f"This result assumes that redundant units fail independently. If {100 * self.beta:g} % of their failures "
            f"had a common cause (beta = {self.beta:g}), the {'PFDavg' if self.is_pfd else measure} would go from "
            f"{written(after / ratio)} to {'about ' if self.unavailability_interval else ''}{written(after)}, "
            f"{text.rounded_text(ratio, 2)} times as much."
        )


@dataclass(frozen=True, kw_only=True)
class TornadoBar:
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
    """How many designs it was compared with; None where the best was optimised again for each sample."""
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
    tornado: tuple[TornadoBar, ...]
    """The widest first."""
    robustness: Robustness | None = None
    production: "Doubted | None" = None
    """With a demand: the same for the share of it that is lost."""

    def to_dict(self) -> dict[str, Any]:
        low, high = self.unavailability_interval
        more = {
            "availability_interval": [1 - high, 1 - low],
            "production": self.production and self.production.to_dict(),
        }
        return asdict(self, dict_factory=listed) | more

    def _of_production(self) -> str:
        high, low = (text.percent_text(1 - end) for end in self.unavailability_interval)
        return (
            f"With the uncertainty in the inputs, production efficiency lies from {low} to {high} (95 % of "
            f"{self.samples:,} samples; median {text.percent_text(1 - self.median)}). "
            f"It is most sensitive to {path_label(self.tornado[0].path)}."
        )

    def _of_the_pfd(self) -> str:
        return (
            f"With the uncertainty in the inputs, the PFDavg lies from {text.ends_text(self.unavailability_interval)} "
            f"(95 % of {self.samples:,} samples; median {self.median:.3g}). "
            f"It is most sensitive to {path_label(self.tornado[0].path)}."
        )

    def sentences(self) -> list[str]:
        interval = text.interval_text(self.unavailability_interval)
        lines = [
            f"With the uncertainty in the inputs, availability lies from {interval} "
            f"(95 % of {self.samples:,} samples; median {up_text(self.median)}). "
            f"It is most sensitive to {path_label(self.tornado[0].path)}."
        ]
        if self.production:
            lines = [self.production._of_production(), f"Availability then lies from {interval}."]
        if robust := self.robustness:
            rivals = "optimised again for each sample" if robust.rivals is None else f"among {robust.rivals} rivals"
            if ratio := robust.ratio:
                lines.append(
                    f"Over these samples, its downtime is {ratio['mean']:,.2f} times that of the best design for its "
                    f"cost on average, and {ratio['worst']:,.2f} times at worst ({rivals})."
                )
            if robust.within_limits < 1:
                lines.append(f"It breaks a limit in {100 * (1 - robust.within_limits):.3g} % of the samples.")
        return lines
