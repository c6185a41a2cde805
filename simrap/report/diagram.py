"""A subsystem's units as the content of a block diagram."""

import math
from dataclasses import dataclass

from simrap.model import Study, Subsystem

_MOST_BOXES, _MOST_IN_SERIES = 6, 4


@dataclass(frozen=True)
class SubsystemBoxes:
    name: str
    units: tuple[tuple[str, str], ...]
    """A label for each box, and the kind of spare that it is, if any. In a large subsystem a box stands for several."""
    rules: str
    in_series: bool
    """Whether every unit is needed."""
    vote: str
    """Such as 2/3, where more than one unit and fewer than all are needed."""


def needed_text(study: Study, subsystem: Subsystem) -> str:
    k, size = subsystem.k, subsystem.units
    if study.demand and k == 1 and all(component.capacity for component in subsystem.installed):
        running = (many * (component.capacity or 0) for component, many, is_spare in subsystem.duties() if not is_spare)
        return f"{sum(running):,.10g} in all"
    return f"{k} of {size} needed" if k < size else f"all {k} needed" if k > 1 else "no redundancy"


def _rules(study: Study, subsystem: Subsystem) -> list[str]:
    rules = [needed_text(study, subsystem)]
    if isinstance(subsystem.crews, int):
        rules.append(f"{subsystem.crews} crew{'s' * (subsystem.crews > 1)}")
    elif study.shares_crews(subsystem):
        rules.append("shared crews")
    rules += sorted(name for name in subsystem.crew_names() if name)
    if subsystem.priority:
        rules.append(f"priority {subsystem.priority}")
    if cause := subsystem.common_cause:
        rules.append("a common cause" if cause.beta is None else f"beta {cause.beta:g}")
    if subsystem.is_periodic:
        intervals = " and ".join(f"{test.every:,.10g}" for test in subsystem.tests if test.every < math.inf)
        rules.append(f"tested every {intervals} {study.time_unit}")
    ages = dict.fromkeys(c.maintenance_age for c in subsystem.installed if c.is_maintained)
    return rules + [f"renewed at {age:,.10g} {study.time_unit}" for age in ages]


def block(study: Study, subsystem: Subsystem) -> SubsystemBoxes:
    units = []
    for component, many, is_spare in subsystem.duties():
        role = ("warm spare" if component.standby.ttf else "cold spare") if is_spare else ""
        name = component.name + (f" ({component.capacity:,.10g})" if study.demand and component.capacity else "")
        if subsystem.units <= (_MOST_IN_SERIES if subsystem.k == subsystem.units else _MOST_BOXES):
            units += [(name, role)] * many
        else:
            units.append((f"{many} \N{MULTIPLICATION SIGN} {name}", role))
    k, size = subsystem.k, subsystem.units
    rules, vote = ", ".join(_rules(study, subsystem)), f"{k}/{size}" if 1 < k < size else ""
    return SubsystemBoxes(subsystem.name, tuple(units), rules, in_series=k == size, vote=vote)
