"""What reaches the demand, through the restarts and the lines with stores."""

from __future__ import annotations

from simrap.core.compiled import compiled
from simrap.model import Study
from simrap.model.structure.delivery import RestartPlan, delivery_plan
from simrap.simulation.kernel.calendar import Calendar
from simrap.simulation.kernel.diagram import Diagram
from simrap.simulation.kernel.monitors import Monitor
from simrap.simulation.kernel.restarts import Restart
from simrap.simulation.kernel.stores import Level, Line
from simrap.simulation.streams import Stream


@compiled
class Output:
    diagram: Diagram
    lost: Monitor
    short: Monitor
    """Of production, and of the time in which the plant is down or short. Without a demand the two are one."""
    restarts: list[Restart]
    stores: list[Level]
    """Both in the order of the design."""
    main_line: Line | None = None

    def __init__(
        self, calendar: Calendar, design: Study, source: Diagram, streams: dict[str | None, list[Stream]] | None
    ) -> None:
        """Without the `streams` of the restarts it serves as a comparison: it has no restart, and counts no event."""
        plan, self.diagram = delivery_plan(design, with_restarts=streams is not None), source
        if plan.has_leaves_of_its_own:
            self.diagram = Diagram(calendar, design, plan.network, Monitor(calendar), True)
            source.followers.append(self.diagram)
        self.lost = self.short = self.diagram.monitor
        if self.diagram.delivery is not None:
            self.lost, self.short = self.diagram.delivery.lost, self.diagram.delivery.short

        restarts, stores = {}, dict[str, Level]()
        for part in plan.parts:
            if isinstance(part, RestartPlan):
                assert streams is not None
                restarts[part.name] = Restart(calendar, part, self.diagram, streams[part.name])
                continue
            line = Line(calendar, design, part, self.diagram, streams is not None)
            stores.update(zip([store.name for store in part.stores], line.stores, strict=True))
            self.lost, self.short = line.lost if design.demand else line.short, line.short
            if part.is_main:
                self.main_line = line
        self.restarts = [restarts[name] for name in streams or ()]
        self.stores = [stores[store.name] for store in design._held_stores]
