"""The designs on which `simrap validate` tries every formula."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from simrap.model import (
    Block,
    Breakdown,
    CommonCause,
    Component,
    Crew,
    Demand,
    Maintenance,
    Mode,
    Shift,
    Shutdown,
    Standby,
    Stock,
    Store,
    Study,
    Subsystem,
    Switch,
    System,
    Test,
    distribution,
)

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


def _further_designs() -> dict[str, Study]:
    def group(name: str, count: int, *, unit: Any = (), **rules: Any) -> Subsystem:
        keys: dict[str, Any] = {"ttf": _LIVES["exponential"], "ttr": _REPAIRS["exponential"]} | dict(unit)
        return Subsystem(name, [Component("A", count=count, **keys)], **rules)

    seals, sealed, hidden = (
        [Stock("Seal", size=1, lead_time=_REPAIRS["exponential"])],
        {"stock": "Seal"},
        {"hidden": 0.5},
    )
    dormant = {"standby": Standby(ttf=_LIVES["exponential"], hidden=1)}
    worn = {"ttf": _LIVES["Weibull"], "restoration": 0, "maintenance": Maintenance(age=150, duration=_QUICK)}
    pair, flood = [group("S", 1), group("T", 2)], CommonCause(mttf=800)
    arrows = [("in", "A"), ("in", "B"), ("A", "C"), ("B", "C"), ("A", "D"), ("B", "E"), ("C", "D"), ("C", "E")]
    return {
        "beta factor": Study([group("S", 3, crews=1, common_cause=CommonCause(beta=0.1))]),
        "common cause without the spares": Study(
            [group("S", 3, active=2, common_cause=CommonCause(mttf=300, spares=False))]
        ),
        "a flooded block": Study(pair, blocks=[Block("Both", parallel=["S", "T"], common_cause=flood)]),
        "a stock": Study([group("S", 3, unit=sealed, k=2, crews=1)], stocks=seals),
        "a shared stock": Study([group("S", 1, unit=sealed), group("T", 2, unit=sealed)], stocks=seals),
        "tested together": Study([group("S", 2, unit=hidden, test=Test(interval=60))]),
        "tested in turn": Study([group("S", 3, unit=hidden, k=2, test=Test(interval=60, staggered=True))]),
        "a dormant spare": Study([group("S", 2, unit=dormant, active=1, test=Test(interval=60))]),
        "two subsystems in step": Study(
            [group(name, 1, unit=hidden, test=Test(interval=every)) for name, every in (("S", 60), ("T", 120))],
            blocks=[Block("Both", parallel=["S", "T"])],
        ),
        "minimal repair": Study([group("S", 3, unit=worn, k=2)]),
        "two of three trains": Study(
            pair, blocks=[Block("Train", series=["S", "T"]), Block("Trains", copies_of="Train", copies=3, k=2)]
        ),
        "a bridge": Study(
            [group(name, 1) for name in "ABCDE"], blocks=[Block("Bridge", arrows=[*arrows, ("D", "out"), ("E", "out")])]
        ),
        "three half-size units": Study(
            [group("S", 3, unit={"capacity": 50}, crews=1)], demand=Demand(levels=[100, 40])
        ),
    }


def _as_it_is_run() -> dict[str, Study]:
    def group(name: str, count: int, *modes: Mode, unit: Any = (), **rules: Any) -> Subsystem:
        keys: dict[str, Any] = {"modes": modes} if modes else {"ttf": life, "ttr": repair}
        return Subsystem(name, [Component("A", count=count, **keys, **dict(unit))], **rules)

    life, repair = _LIVES["exponential"], _REPAIRS["exponential"]
    seal = Mode("Seal", ttf=_LIVES["Weibull"], ttr=_REPAIRS["lognormal"])
    motor, breakdown = Mode("Motor", ttf=life, ttr=_QUICK), Breakdown(ttf=life, ttr=repair)
    bearing = Mode("Bearing", ttf=life, ttr=_QUICK, runs_at=0.5, hidden=1, breakdown=breakdown)
    strokes = (Test(interval=20, coverage=0.6), Test(interval=60))
    supply = [group("Grid", 1), group("Diesels", 2, switch=Switch(success=0.9, time=_QUICK))]
    stop = Shutdown("Stop", every=200, duration=_REPAIRS["fixed"])
    return {
        "two modes": Study([group("S", 3, seal, motor, k=2)]),
        "found before it breaks": Study([group("S", 2, motor, bearing, crews=1, test=Test(interval=60))]),
        "partial tests": Study([group("S", 2, unit={"hidden": 1}, test=strokes)]),
        "a standby supply": Study(
            supply, blocks=[Block("Supply", parallel=["Grid", "Diesels"], active=1, revert=True)]
        ),
        "urgent jobs first": Study([group("S", 1, priority=1), group("T", 3)], system=System(crews=1)),
        "a day shift": Study(
            [group("S", 2, crew="Day")],
            crews=[Crew("Day", size=1, call_out=_QUICK, shift=Shift(hours=(7, 15), days=5))],
        ),
        "a shutdown": Study([group("S", 2), group("T", 1)], shutdowns=[stop]),
        "shut down in turn": Study([group("S", 3, k=2)], shutdowns=[replace(stop, of="S", staggered=True)]),
        "a tank": Study(
            [group("S", 2, unit={"capacity": 70}), group("T", 2)],
            blocks=[Block("Line", series=["S", "Tank", "T"])],
            stores=[Store("Tank", size=900)],
            demand=Demand(levels=[100]),
        ),
    }


def grid() -> Iterator[tuple[str, Study]]:
    """Each arrangement with each pair of distributions, the further rules, and very rare outages."""
    for life, ttf in _LIVES.items():
        for repair, ttr in _REPAIRS.items():
            for name, design in _designs(ttf=ttf, ttr=ttr).items():
                yield f"{name}; {life}/{repair}", design
    yield from (_further_designs() | _as_it_is_run()).items()
    reliable = Component("A", count=4, ttf=distribution("exponential", mean=20_000), ttr=_REPAIRS["lognormal"])
    yield "rare outages; exponential/lognormal", Study([Subsystem("S", [reliable], k=2, active=2)])
