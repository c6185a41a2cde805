"""A design as the content of a block diagram."""

from dataclasses import dataclass

from simrap.model import Study, Subsystem

_MOST_BOXES = 6


@dataclass(frozen=True)
class Block:
    name: str
    units: tuple[tuple[str, bool], ...]
    """A label for each box, and whether it is a spare. In a large subsystem one box stands for all of a kind."""
    rules: str


def _rules(study: Study, subsystem: Subsystem) -> list[str]:
    rules = [f"{subsystem.k} of {subsystem.units} needed"]
    if isinstance(subsystem.crews, int):
        rules.append(f"{subsystem.crews} crew{'s' * (subsystem.crews > 1)}")
    elif study.shares_crews(subsystem):
        rules.append("shared crews")
    ages = dict.fromkeys(c.maintenance_age for c in subsystem.installed if c.is_maintained)
    return rules + [f"renewed at {age:,.10g} {study.time_unit}" for age in ages]


def block(study: Study, subsystem: Subsystem) -> Block:
    units = []
    for component, many, is_spare in subsystem.duties():
        if subsystem.units <= _MOST_BOXES:
            units += [(component.name, is_spare)] * many
        else:
            units.append((f"{many} \N{MULTIPLICATION SIGN} {component.name}", is_spare))
    return Block(subsystem.name, tuple(units), ", ".join(_rules(study, subsystem)))
