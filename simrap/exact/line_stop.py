"""A line with no redundancy that stops while any unit is out, whatever the distributions (Barlow and Proschan, 1973).

One unit is out at a time, so crews never matter. For each unit of time that the line runs, a unit adds its mean time
out over its mean time in service.
"""

from simrap.exact.renewal import has_cycle, spending, unit_cycle
from simrap.model import Figures, Study
from simrap.model.rules import BASIC

KNOWS = BASIC


def name(design: Study) -> str:
    return "Barlow-Proschan series system"


def applies(design: Study) -> bool:
    if not design.system.suspends or any(subsystem.units > subsystem.k for subsystem in design.subsystems):
        return False
    return all(has_cycle(c) and unit_cycle(c).availability > 0 for _, c in design.installed())


def solve(design: Study) -> tuple[Figures, list[Figures]]:
    cycles = [[(c.count or 0, unit_cycle(c)) for c in subsystem.installed] for subsystem in design.subsystems]
    stops = [sum(n * cycle.unavailability / cycle.availability for n, cycle in some) for some in cycles]
    outages = [sum(n * (cycle.rate or 0.0) / cycle.availability for n, cycle in some) for some in cycles]
    countable = all(cycle.rate for some in cycles for _, cycle in some) and not design.runs_in_lockstep
    whole = 1 + sum(stops)

    def figures(places: range) -> Figures:
        installed = (component for place in places for component in design.subsystems[place].installed)
        return Figures(
            availability=(1 + sum(stops[: places.start]) + sum(stops[places.stop :])) / whole,
            unavailability=sum(stops[place] for place in places) / whole,
            failure_frequency=sum(outages[place] for place in places) / whole if countable else None,
            spending=spending((c, (c.count or 0) / unit_cycle(c).availability / whole) for c in installed),
        )

    return figures(range(len(stops))), [figures(range(place, place + 1)) for place in range(len(stops))]
