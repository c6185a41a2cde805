"""What reaches the demand, through the restarts and the lines with stores."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from simrap.model.structure.delivery import RestartPlan, delivery_plan
from simrap.simulation.reference.diagram import Diagram, Meter
from simrap.simulation.reference.monitors import Monitor
from simrap.simulation.reference.restarts import Restart
from simrap.simulation.reference.stores import Level, Line


class Output:
    def __init__(
        self, plant: Any, source: Diagram, rank: int, lengths: dict[str | None, list[Iterator[float]]] | None = None
    ) -> None:
        """Without the `lengths` of the restarts it serves as a comparison: it has no restart, and counts no event."""
        design = plant.design
        self.plant, self.env, self.source, self.counts_events = plant, plant.env, source, lengths is not None
        plan = delivery_plan(design, with_restarts=lengths is not None)
        self.diagram = Diagram(self.env, design, plant._floors, plan.network) if plan.has_leaves_of_its_own else source
        self.monitor = Monitor(self.env)
        self.monitor.go_down()
        self.watching: list[Monitor] | list[Meter] = self.diagram.meters or [self.monitor]
        """What stands for the system in a reading."""
        self.parts: list[Restart | Line] = []
        self.restarts: dict[str | None, Restart] = {}
        self.main_line: Line | None = None
        stores: dict[str, Level] = {}
        for part in plan.parts:
            if isinstance(part, RestartPlan):
                assert lengths is not None
                self.restarts[part.name] = Restart(self, part, rank, lengths[part.name])
                self.parts.append(self.restarts[part.name])
                rank += 1
                continue
            self.parts.append(line := Line(self, part, rank))
            rank += len(part.stores) + 2
            stores.update(zip([store.name for store in part.stores], line.stores, strict=True))
            self.watching = [line.lost, line.short] if design.demand else [line.short]
            if part.is_main:
                self.main_line = line
        self.stores, self.next_rank = [stores[store.name] for store in design._held_stores], rank

    def count_event(self) -> None:
        self.plant.events += self.counts_events

    def take_from_subsystem(self, place: int) -> None:
        self.diagram.deliver(place, self.source.delivers[place])
        self.pass_on(after=None)

    def pass_on(self, after: Restart | Line | None) -> None:
        """Each part that may depend on the one that has changed looks again."""
        for part in self.parts[0 if after is None else self.parts.index(after) + 1 :]:
            part.look_again()
        self.monitor.follow(not self.diagram.capacity)
