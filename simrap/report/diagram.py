"""A design as the content of a block diagram."""

from dataclasses import dataclass

from simrap.model import Study, Subsystem

_MOST_BOXES, _MOST_IN_SERIES = 6, 4


@dataclass(frozen=True)
class Block:
    name: str
    units: tuple[tuple[str, str], ...]
    """A label for each box, and the kind of spare that it is, if any. In a large subsystem a box stands for several."""
    rules: str
    in_series: bool
    """Whether every unit is needed."""
    vote: str
    """Such as 2/3, where more than one unit and fewer than all are needed."""


def _rules(study: Study, subsystem: Subsystem) -> list[str]:
    k, size = subsystem.k, subsystem.units
    rules = [f"{k} of {size} needed" if k < size else f"all {k} needed" if k > 1 else "no redundancy"]
    if isinstance(subsystem.crews, int):
        rules.append(f"{subsystem.crews} crew{'s' * (subsystem.crews > 1)}")
    elif study.shares_crews(subsystem):
        rules.append("shared crews")
    ages = dict.fromkeys(c.maintenance_age for c in subsystem.installed if c.is_maintained)
    return rules + [f"renewed at {age:,.10g} {study.time_unit}" for age in ages]


def block(study: Study, subsystem: Subsystem) -> Block:
    units = []
    for component, many, is_spare in subsystem.duties():
        role = ("warm spare" if component.standby.ttf else "cold spare") if is_spare else ""
        if subsystem.units <= (_MOST_IN_SERIES if subsystem.k == subsystem.units else _MOST_BOXES):
            units += [(component.name, role)] * many
        else:
            units.append((f"{many} \N{MULTIPLICATION SIGN} {component.name}", role))
    k, size = subsystem.k, subsystem.units
    rules, vote = ", ".join(_rules(study, subsystem)), f"{k}/{size}" if 1 < k < size else ""
    return Block(subsystem.name, tuple(units), rules, in_series=k == size, vote=vote)
