"""Repairs that take a part from a stock."""

from collections import Counter
from collections.abc import Iterable, Sequence

from simrap.core.errors import quoted
from simrap.model.component import Component
from simrap.model.equipment import Equipment
from simrap.model.rules.rule import LEAD_TIME, E, Rule, Times
from simrap.model.stock import Stock
from simrap.model.subsystem import Subsystem


class SpareParts(Rule):
    keys = frozenset({"component.stock"})
    tie, cause = "shared stocks", "parts"

    def ties(self, design: Equipment) -> Iterable[Sequence[int]]:
        return [users for users in map(design.drawing_on, design.stocks) if len(users) > 1]

    def may_tie(self, study: Equipment, every: Sequence[Subsystem]) -> bool:
        users = Counter(stock for one in every for stock in {name for c in one.components for name in c.stocks})
        return max(users.values(), default=0) > 1

    def times(self, design: Equipment, subsystem: Subsystem, component: Component) -> Times:
        return next(({LEAD_TIME: stock.lead_time} for stock in design.stocks if stock.name == component.stock), {})

    def events_in_a_cycle(self, component: Component) -> int:
        return bool(component.stock)

    def lasting(self, design: Equipment) -> Iterable[float]:
        leads = (stock.lead_time for stock in design.stocks if stock.lead_time.mean)
        return [lead.mean * (1 + min(lead.variance / lead.mean**2, 400)) for lead in leads]

    def delay(self, design: Equipment, subsystem: Subsystem) -> float:
        used = {name for component in subsystem.installed for name in component.stocks}
        return max((stock.lead_time.long_spell for stock in design.stocks if stock.name in used), default=0.0)

    def resources(self, study: Equipment) -> Iterable[tuple[Stock, list[int]]]:
        taken = [{name for c in one.components for name in c.stocks} for one in study.subsystems if study.stocks]
        return [(stock, [place for place, names in enumerate(taken) if stock.name in names]) for stock in study.stocks]

    def without(self, design: E) -> E:
        return design.with_components(lambda component: component.with_every_mode(stock=None))

    def cautions(self, study: Equipment) -> Iterable[str]:
        idle = (quoted(stock.name) for stock, users in self.resources(study) if not users)
        return [f"No component takes its parts from the stock {name}. It is paid for all the same." for name in idle]
