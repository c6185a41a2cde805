"""Stores between the stages of a line, and a demand that comes in its order."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from simrap.core.errors import quoted
from simrap.model.equipment import Equipment
from simrap.model.rules.rule import Rule
from simrap.model.store import Store
from simrap.model.subsystem import Subsystem

_SLOWEST = 200
"""Times that the demand would empty all stores, after which they have surely forgotten."""


class Stores(Rule):
    keys = frozenset({"store.size", "study.demand.step"})
    tie = "buffers"

    def ties(self, design: Equipment) -> Iterable[Sequence[int]]:
        return [range(len(design.subsystems))] * design.has_stores

    def may_tie(self, study: Equipment, every: Sequence[Subsystem]) -> bool:
        return bool(study.stores)

    def event_rate(self, design: Equipment) -> float:
        """Each failure may empty a store, and its repair fill it. The demand is followed until they are full again."""
        if not design.has_stores:
            return 0.0
        failures = sum((c.count or 0) / c.cycle for _, c in design.installed_by_mode())
        steps = len(design.demand.cycle) / design.demand.cycle[-1][1] if design.demand and design.demand.step else 0.0
        return failures + steps * min(failures * max(self.lasting(design)), 1.0)

    def lasting(self, design: Equipment) -> Iterable[float]:
        """A level is slow to forget where little is left over to fill it, and it wanders as a queue does."""
        if not design.has_stores or (demand := design.asked) is None:
            return []
        units = [c for _, c in design.installed_by_mode()]
        repair = max(c.times[1].mean for c in units)
        wander = sum(2 * (c.count or 0) * c.times[1].mean ** 2 / c.cycle for c in units)
        spans = [store.holds / demand.mean for store in design.stores]
        refills = [store.holds / store.fill for store in design.stores if store.fill]
        turn = demand.cycle[-1][1] if demand.step else 0.0
        return [
            repair + turn + max(refills, default=0.0) + min(sum(spans) ** 2 / (wander or 1.0), _SLOWEST * sum(spans))
        ]

    def resources(self, study: Equipment) -> Iterable[tuple[Store, list[int]]]:
        if not study.stores:
            return []
        multiples, every = study.layout.multiples(), list(range(len(study.subsystems)))
        copies = {member: multiples[line.name] for line in study._lines for member in line.members}
        return [(replace(store, _copies=copies[store.name]), every) for store in study.stores]

    def cautions(self, study: Equipment) -> Iterable[str]:
        for stages, stores in (study.stages, *study._inner_lines.values()) if study._inner_lines else ():
            for members, store in zip(stages, stores, strict=False):
                if feeding := [member for member in members if member in study._inner_lines]:
                    yield (
                        f"The line {quoted(feeding[0])} delivers no more than the demand, so it cannot refill the "
                        f"buffer {quoted(store.name)} while the plant runs. Make both lines one series block."
                    )
