"""Planned shutdowns."""

from collections.abc import Iterable, Sequence

from simrap.core.errors import quoted
from simrap.model.distributions import Fixed
from simrap.model.equipment import Equipment
from simrap.model.keys import keys_of
from simrap.model.rules.rule import E, Rule
from simrap.model.rules.unit import AgeRenewal
from simrap.model.shutdown import Shutdown
from simrap.model.subsystem import Subsystem


class Shutdowns(Rule):
    keys = keys_of("shutdown", "every first duration of staggered renews")
    tie = "planned shutdowns"

    def ties(self, design: Equipment) -> Iterable[Sequence[int]]:
        """One of fixed length that stops all at once only puts them on one calendar."""
        groups: dict[Shutdown, set[int]] = {}
        for stop in design.stops:
            if stop.unit is None and (stop.shutdown.staggered or not isinstance(stop.shutdown.duration, Fixed)):
                groups.setdefault(stop.shutdown, set()).update(stop.places)
        return [sorted(places) for places in groups.values()]

    def on_a_calendar(self, design: Equipment) -> Iterable[int]:
        return [place for stop in design.stops for place in stop.places]

    def may_tie(self, study: Equipment, every: Sequence[Subsystem]) -> bool:
        return bool(study.shutdowns)

    def event_rate(self, design: Equipment) -> float:
        return sum(2 / stop.shutdown.interval for stop in design.stops)

    def lasting(self, design: Equipment) -> Iterable[float]:
        return [max(stop.shutdown.interval, stop.shutdown.first or 0.0) for stop in design.stops]

    def resources(self, study: Equipment) -> Iterable[tuple[Shutdown, list[int]]]:
        return [(one, list(range(len(study.subsystems)))) for one in study.shutdowns]

    def causes(self, design: E) -> dict[str, E]:
        return AgeRenewal().causes(design)

    def cautions(self, study: Equipment) -> Iterable[str]:
        for one in (one for one in study.shutdowns if one.duration.mean >= one.interval):
            yield (
                f"The shutdown {quoted(one.name)} lasts {one.duration.mean:g} and comes every {one.interval:g}. "
                "One that falls due during the last is skipped, so its equipment is mostly stopped. Are both in the "
                "study's unit of time?"
            )
