"""The measure in which the reader of a decision judges a design: downtime, production, outages, PFD or reliability."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from simrap.model import Study
from simrap.results import money, text
from simrap.results.evaluation import Evaluation
from simrap.results.mission import mission_words, reliability_text
from simrap.results.point import Point
from simrap.results.safety import seems_a_safety_function, sil_band
from simrap.results.supply import is_a_supply, outages_a_year

UNKNOWN = "-"


def _availability(point: Point) -> str:
    return text.availability_text(point.availability, point.unavailability)


def _efficiency(point: Point) -> str:
    return text.percent_text(point.production.availability) if point.production else UNKNOWN


def _band(pfd: float) -> str:
    return f"SIL {sil_band(pfd)}" if sil_band(pfd) else "no SIL"


def _risk_reduction(pfd: float) -> str:
    return text.rounded_text(1 / pfd) if pfd > 1e-300 else UNKNOWN


def capitalized(words: str) -> str:
    """With a capital at the start, and any others kept."""
    return words[:1].upper() + words[1:]


@dataclass(frozen=True)
class Measure:
    """Hours a year. A subclass puts the same loss into the terms of another kind of reader."""

    study: Study = field(repr=False)

    @property
    def name(self) -> str:
        """Of the loss, as it heads a column or an axis."""
        return money.hours_words(self.study)

    @property
    def noun(self) -> str:
        """The loss in a sentence, as in "twice the downtime"."""
        return "lost production" if self.study.counts_production else "downtime"

    @property
    def scale(self) -> float:
        """What turns a loss into the number that has this name."""
        return money.loss_scale(self.study)

    def number(self, loss: float) -> str:
        return text.rounded_text(self.scale * loss)

    def interval(self, ends: Iterable[float]) -> str:
        return text.ends_text(self.scale * end for end in ends)

    def amount(self, loss: float) -> str:
        """As in "it has ..."."""
        return money.loss_words(self.study, loss)

    def of(self, point: Point) -> str:
        """What one design has, in words that follow "has"."""
        return self.amount(point.loss)

    def change(self, today: Point, after: Point) -> str:
        """In words that follow "Spend so much,"."""
        return f"and {self.amount(today.loss)} become {self.number(after.loss)}"

    def step(self, chosen: Point, other: Point) -> str:
        """What another design gains or loses, in words that follow its difference in cost."""
        is_production = self.study.counts_production
        verb = "saves" if other.outlay > chosen.outlay else "loses" if is_production else "adds"
        hours = "hours of production a year" if is_production else "hours a year"
        return f"{verb} {self.number(abs(chosen.loss - other.loss))} {hours}"

    def results(self, point: Point) -> dict[str, str]:
        """A design's main results by their names, the reader's own measure first."""
        return {capitalized(self.name): self.number(point.loss), "Availability": _availability(point)}


class ProductionMeasure(Measure):
    """Of a plant with a demand."""

    def of(self, point: Point) -> str:
        return f"a production efficiency of {_efficiency(point)} and {super().of(point)}"

    def change(self, today: Point, after: Point) -> str:
        efficiency = f"and production efficiency goes from {_efficiency(today)} to {_efficiency(after)}"
        return f"{efficiency}, while {super().change(today, after).removeprefix('and ')}"

    def results(self, point: Point) -> dict[str, str]:
        lost = text.hours_text(point.production.unavailability) if point.production else UNKNOWN
        found = {"Production efficiency": _efficiency(point), "Hours of production lost a year": lost}
        return found if self.study.counts_production else found | super().results(point)


@dataclass(frozen=True)
class SupplyMeasure(Measure):
    """Of a plant whose buffers or standby trains are there to prevent any interruption."""

    evaluations: Mapping[int, Evaluation] = field(default_factory=dict, repr=False)
    """By the identity of its point, each design that was evaluated in detail."""

    def _outages(self, point: Point) -> str | None:
        """In a year. They are known of a design that was evaluated in detail or simulated."""
        figures = self.evaluations.get(id(point), point.simulated)
        outages = figures and outages_a_year(self.study, figures)
        return text.rounded_text(outages) if outages else None

    def of(self, point: Point) -> str:
        outages = self._outages(point)
        return f"{outages} outages a year and {super().of(point)}" if outages else super().of(point)

    def change(self, today: Point, after: Point) -> str:
        now, then, hours = self._outages(today), self._outages(after), super().change(today, after)
        if now is None or then is None:
            return hours
        return f"and {now} outages a year become {then}, while {hours.removeprefix('and ')}"

    def results(self, point: Point) -> dict[str, str]:
        found = {"Outages a year": self._outages(point) or UNKNOWN, **super().results(point)}
        return found | {"Production efficiency": _efficiency(point)} if self.study.demand else found


class SafetyMeasure(Measure):
    """Of a safety function in low demand mode, whose unavailability is its mean probability of failure on demand."""

    @property
    def name(self) -> str:
        return "PFDavg"

    @property
    def noun(self) -> str:
        return self.name

    @property
    def scale(self) -> float:
        return 1.0

    def amount(self, loss: float) -> str:
        return f"a PFDavg of {self.number(loss)}"

    def _in_its_band(self, pfd: float) -> str:
        return f"({_band(pfd)}, risk reduction factor {_risk_reduction(pfd)})"

    def of(self, point: Point) -> str:
        return f"{self.amount(point.loss)} {self._in_its_band(point.loss)}"

    def change(self, today: Point, after: Point) -> str:
        return f"and {self.of(today)} becomes {self.number(after.loss)} {self._in_its_band(after.loss)}"

    def step(self, chosen: Point, other: Point) -> str:
        return f"gives {self.amount(other.loss)}, in the band of {_band(other.loss)}"

    def results(self, point: Point) -> dict[str, str]:
        ends = point.unavailability_interval or [point.loss]
        bands = " or ".join(dict.fromkeys(map(_band, sorted(ends, reverse=True))))
        return {
            "PFDavg": self.number(point.loss),
            "Band of the PFDavg": bands,
            "Risk reduction factor": _risk_reduction(point.loss),
        }


class MissionMeasure(Measure):
    """Of a study whose objective is the reliability."""

    @property
    def noun(self) -> str:
        return self.name

    def _reliability(self, point: Point) -> str:
        return reliability_text(point.mission) if point.mission else UNKNOWN

    def of(self, point: Point) -> str:
        return f"a reliability of {self._reliability(point)} over {mission_words(self.study)}"

    def change(self, today: Point, after: Point) -> str:
        return f"for {self.of(after)} in place of {self._reliability(today)}"

    def step(self, chosen: Point, other: Point) -> str:
        return f"gives a reliability of {self._reliability(other)}"

    def results(self, point: Point) -> dict[str, str]:
        reliability = f"Reliability over {mission_words(self.study)}"
        return {reliability: self._reliability(point), "Unreliability": self.number(point.loss)}


def _is_a_safety_function(study: Study, evaluations: Collection[Evaluation]) -> bool:
    return any(found.safety for found in evaluations) if evaluations else seems_a_safety_function(study)


def measure_of(study: Study, evaluated: Sequence[tuple[Point | None, Evaluation | None]] = ()) -> Measure:
    """The measure of a study, given those of its designs that were evaluated in detail."""
    evaluations = {id(point): found for point, found in evaluated if found}
    if study._seeks_reliability:
        return MissionMeasure(study)
    if _is_a_safety_function(study, evaluations.values()):
        return SafetyMeasure(study)
    if is_a_supply(study):
        return SupplyMeasure(study, evaluations)
    return ProductionMeasure(study) if study.demand else Measure(study)
