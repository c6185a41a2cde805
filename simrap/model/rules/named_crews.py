"""Crews with a name: shared by those who name them, with a call-out, shifts, and priorities among their jobs."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from simrap.core.errors import quoted
from simrap.model.component import Component
from simrap.model.crew import Crew
from simrap.model.equipment import Equipment
from simrap.model.keys import keys_of
from simrap.model.rules.crews import Crews
from simrap.model.rules.rule import CALL_OUT, E, Rule, Times
from simrap.model.subsystem import Subsystem
from simrap.model.units import hours_in

_OVERLOAD = 0.95


def _week(design: Equipment) -> float:
    return 168 / (hours_in(design.time_unit) or 1.0)


def _crews_of(design: Equipment, subsystem: Subsystem) -> list[Crew]:
    return [crew for crew in design.crews if crew.name in subsystem.crew_names()]


def work_for(study: Equipment, crew: Crew) -> float:
    """The jobs that it would have in hand on average, if all that are meant to run did and it worked all hours."""
    work = 0.0
    for subsystem, copies in zip(study.subsystems, study.multiples, strict=True):
        for component, count, is_spare in subsystem.duties():
            for one in (one for one in component.by_mode if (one.crew or subsystem.crew) == crew.name and not is_spare):
                job = one.times[1].mean + (crew.call_out.mean if crew.call_out else 0.0)
                work += copies * count * job / one.cycle if job < math.inf else 0.0  # one that is never repaired
    return work


class NamedCrews(Rule):
    keys = (
        keys_of("subsystem", "crew priority") | keys_of("crew", "call_out shift.hours shift.days") | {"component.crew"}
    )
    tie = "named crews"

    def ties(self, design: Equipment) -> Iterable[Sequence[int]]:
        return [users for crew in design.crews if crew.size and len(users := design.served_by(crew)) > 1]

    def on_a_calendar(self, design: Equipment) -> Iterable[int]:
        return [place for crew in design.crews if crew.shift for place in design.served_by(crew)]

    def may_tie(self, study: Equipment, every: Sequence[Subsystem]) -> bool:
        """Also where only one subsystem has the crew, since its size is a choice of the whole plant."""
        return any(crew.size or crew.shift for crew in study.crews)

    def times(self, design: Equipment, subsystem: Subsystem, component: Component) -> Times:
        name = component.crew or subsystem.crew
        return next(({CALL_OUT: one.call_out} for one in design.crews if one.name == name and one.call_out), {})

    def lasting(self, design: Equipment) -> Iterable[float]:
        """A queue of jobs is slow to forget, the more so the busier its crew."""
        for crew in design.crews:
            share = crew.shift.share if crew.shift else 1.0
            load = min(work_for(design, crew) / share / crew.offers[0], _OVERLOAD) if crew.size else 0.0
            waits = (self.delay(design, design.subsystems[place]) for place in design.served_by(crew))
            yield max(waits, default=0.0) / (1 - load) + (_week(design) if crew.shift else 0.0)

    def delay(self, design: Equipment, subsystem: Subsystem) -> float:
        work = max((one.times[1].long_spell for c in subsystem.installed for one in c.by_mode), default=0.0)

        def wait(crew: Crew) -> float:
            coming, share = crew.call_out.long_spell if crew.call_out else 0.0, crew.shift.share if crew.shift else 1.0
            return (coming + work) / share + (1 - share) * _week(design) / 3

        return max(map(wait, _crews_of(design, subsystem)), default=0.0)

    def resources(self, study: Equipment) -> Iterable[tuple[Crew, list[int]]]:
        return [(crew, study.served_by(crew)) for crew in study.crews]

    def causes(self, design: E) -> dict[str, E]:
        found = {"crews": Crews().without(design)} if any(crew.size for crew in design.crews) else {}
        if any(crew.shift for crew in design.crews):
            found["shifts"] = replace(design, crews=[replace(crew, shift=None) for crew in design.crews])
        if any(crew.call_out for crew in design.crews):
            found["call_out"] = replace(design, crews=[replace(crew, call_out=None) for crew in design.crews])
        return found

    def cautions(self, study: Equipment) -> Iterable[str]:
        for crew in study.crews:
            name, hours = quoted(crew.name), 168 * crew.offers[-1] * (crew.shift.share if crew.shift else 1.0)
            if not study.served_by(crew):
                yield f"Nothing names the crew {name}, so it does no job. Give a subsystem crew = {name}."
            elif crew.size and (work := 168 * work_for(study, crew)) > _OVERLOAD * hours:
                yield (
                    f"The crew {name} has {hours:.3g} hours a week, and a plant in full service would give it "
                    f"{work:.3g} hours of work. Its jobs pile up until enough units are out of service."
                )
        if study.system.crews is None and not any(crew.size for crew in study.crews):
            for one in [one for one in study.subsystems if one.priority][:1]:
                yield f"Subsystem {quoted(one.name)} has a priority, but shares no crew of a given size."
