"""The designs on which `simrap validate` tries every formula."""

from collections.abc import Iterator
from typing import Any

from simrap.model import Component, Maintenance, Standby, Study, Subsystem, Switch, System, distribution

_LIVES = {
    "exponential": distribution("exponential", mean=100),
    "Weibull": distribution("weibull", shape=2.5, mean=100),
}
_REPAIRS = {
    "exponential": distribution("exponential", mean=25),
    "lognormal": distribution("lognormal", mean=25, sd=30),
    "fixed": distribution("fixed", value=25),
}
_QUICK = distribution("exponential", mean=2)


def _designs(**times: Any) -> dict[str, Study]:
    def group(count: int, *others: Component, name: str = "S", unit: Any = (), **rules: Any) -> Subsystem:
        return Subsystem(name, [Component("A", count=count, **times, **dict(unit)), *others], **rules)

    other = Component("B", count=2, ttf=distribution("exponential", mean=60), ttr=_QUICK)
    warm = {"standby": Standby(ttf=distribution("exponential", mean=300))}
    maintained = {"maintenance": Maintenance(age=70, duration=_QUICK)}
    alone = {
        "3 of 5, mixed": group(3, other, k=3),
        "3 of 5, mixed, suspend": group(3, other, k=3, while_down="suspend"),
        "2 of 4, one crew": group(4, k=2, crews=1),
        "two cold spares": group(4, k=2, active=2),
        "warm spares, two crews": group(4, unit=warm, k=2, active=2, crews=2),
        "cold pair, one crew": group(2, active=1, crews=1),
        "mixed spares, slow switch": group(2, other, k=2, active=2, crews=1, switch=Switch(success=0.9, time=_QUICK)),
        "2 of 3, maintained": group(3, unit=maintained, k=2),
        "2 of 3, maintained, suspend": group(3, unit=maintained, k=2, while_down="suspend"),
    }
    return {name: Study([subsystem]) for name, subsystem in alone.items()} | {
        "line stops": Study([group(2, k=2), group(1, other, name="T", k=3)], system=System(while_down="suspend")),
        "shared crew": Study([group(3, k=2), group(2, name="T")], system=System(crews=1)),
    }


def grid() -> Iterator[tuple[str, Study]]:
    """Each arrangement with each pair of distributions, and one with outages too rare for plain simulation."""
    for life, ttf in _LIVES.items():
        for repair, ttr in _REPAIRS.items():
            for name, design in _designs(ttf=ttf, ttr=ttr).items():
                yield f"{name}; {life}/{repair}", design
    reliable = Component("A", count=4, ttf=distribution("exponential", mean=20_000), ttr=_REPAIRS["lognormal"])
    yield "rare outages; exponential/lognormal", Study([Subsystem("S", [reliable], k=2, active=2)])
