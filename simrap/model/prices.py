"""What a design costs and uses. Sums are decimal, so 0.1 + 0.2 meets a limit of 0.3."""

from collections.abc import Sequence
from decimal import Decimal

from simrap.model import checks
from simrap.model.component import Component
from simrap.model.subsystem import Subsystem


def decimal(value: float) -> Decimal:
    """The number as the user wrote it."""
    return Decimal(repr(value))


def unit_price(component: Component, resource: str, *, spare: bool) -> Decimal:
    """What one unit takes of `resource`, which is "cost" or a name under `uses`."""
    standby = component.standby
    if resource != "cost":
        uses = standby.uses if spare and standby.uses and resource in standby.uses else component.uses
        return decimal(uses.get(resource, 0.0))
    price = decimal(standby.cost if spare and standby.cost is not None else component.cost)
    return price + decimal(min(checks.several(component.maintenance.cost))) if component.maintenance else price


def base_price(subsystem: Subsystem, resource: str) -> Decimal:
    """What the subsystem takes before any unit: the cost of its crews."""
    if resource == "cost" and isinstance(subsystem.crews, int):
        return subsystem.crews * decimal(subsystem.crew_cost)
    return Decimal(0)


def price(subsystem: Subsystem, resource: str) -> Decimal:
    units = (count * unit_price(component, resource, spare=spare) for component, count, spare in subsystem.duties())
    return sum(units, base_price(subsystem, resource))


def total_price(subsystems: Sequence[Subsystem], resource: str) -> float:
    return float(sum(price(subsystem, resource) for subsystem in subsystems))
