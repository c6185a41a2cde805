"""What a design costs and uses. Sums are decimal, so 0.1 + 0.2 meets a limit of 0.3."""

import math
from dataclasses import replace
from decimal import Decimal

import numpy as np

from simrap.core.checks import decimal
from simrap.core.intervals import Interval
from simrap.model.component import Component
from simrap.model.economics import LifeCycle
from simrap.model.figures import Figures
from simrap.model.rules import rules_with
from simrap.model.shutdown import Stop
from simrap.model.study import Study
from simrap.model.subsystem import Subsystem
from simrap.model.units import year_in
from simrap.model.variables import price_of

_FOR_EACH_UNIT = rules_with("unit_cost")


def unit_price(subsystem: Subsystem, component: Component, resource: str, *, spare: bool) -> Decimal:
    """What one unit takes of `resource`, which is "cost" or a name under `uses`."""
    standby = component.standby
    if resource != "cost":
        uses = standby.uses if spare and standby.uses and resource in standby.uses else component.uses
        return decimal(uses.get(resource, 0.0))
    price = decimal(standby.cost if spare and standby.cost is not None else component.cost)
    return sum((rule.unit_cost(subsystem, component) for rule in _FOR_EACH_UNIT), price)


def spent_on_tests(subsystem: Subsystem) -> float:
    """For each unit and unit of time. The calendar alone decides it."""
    return sum(test.job_cost / test.every for test in subsystem.tests)


def _spent_over_a_life(stop: Stop, design: Study, life: float) -> float:
    """The even rate that has the present value of paying for each at the end of its year."""
    assert design.economics is not None
    every, year = stop.shutdown.interval, year_in(design.time_unit) or life
    ends = np.minimum(year * np.arange(1, math.ceil(life / year) + 1), life)
    begun = np.maximum(np.ceil(ends / every - float(stop.share) - 1e-9), 0)
    return stop.shutdown.job_cost * float(design.economics._present_value(begun)) / design.worth_of_a_rate


def spent_on_shutdowns(design: Study) -> float:
    """For each unit of time, as if none were skipped."""
    stops = design.flat.stops if design.shutdowns else []
    if design.economics and (life := design._life):
        return sum(_spent_over_a_life(stop, design, life) for stop in stops)
    return sum((stop.shutdown.job_cost / stop.shutdown.interval for stop in stops), 0.0)


def running_cost(design: Study, figures: Figures) -> float:
    """For each unit of time: what a search cannot price before it has the whole design."""
    return figures.spending.total + spent_on_shutdowns(design)


def base_price(subsystem: Subsystem, resource: str) -> Decimal:
    """What the subsystem takes before any unit. In a search, that includes the resources that it alone uses."""
    if resource != "cost":
        return Decimal(0)
    return sum((stock.price for stock in subsystem.shelves), price_of(subsystem))


def price(subsystem: Subsystem, resource: str) -> Decimal:
    """Of one copy."""
    units = (count * unit_price(subsystem, one, resource, spare=spare) for one, count, spare in subsystem.duties())
    return sum(units, base_price(subsystem, resource))


def price_of_options(design: Study, resource: str) -> Decimal:
    """Each option that is taken counts once, whatever the counts and the copies."""
    return sum((one.price(resource, is_installed=design.search.installed) for one in design.taken), Decimal(0))


def total_price(design: Study, resource: str) -> float:
    copies = zip(design.multiples, design.subsystems, strict=True)
    shared = (one.price for one, _ in design.shared_resources if resource == "cost")
    of_subsystems = (many * price(subsystem, resource) for many, subsystem in copies)
    return float(sum((*of_subsystems, *shared), price_of_options(design, resource)))


def life_cycle(design: Study, figures: Figures, purchase: float | None = None) -> LifeCycle | None:
    """From the design's steady-state figures; None without `[economics]`. All is bought unless `purchase` is given."""
    if design.economics is None:
        return None
    worth, spending = design.worth_of_a_rate, figures.spending
    price = worth * (design.economics.downtime_cost or 0.0) * (figures.production or figures)._timing
    units = [
        (s, c, n * (c.count or 0))
        for n, s in zip(design.multiples, design.subsystems, strict=True)
        for c in s.installed
    ]
    figures = figures.production or figures
    yearly = sum(c.yearly_cost * many for _, c, many in units) + sum(one.yearly_cost for one in design.taken)
    found = LifeCycle(
        purchase=total_price(design, "cost") if purchase is None else purchase,
        yearly=design.economics.annuity * yearly,
        crews=design.economics.annuity * sum(crew.yearly_price for crew in design.crews),
        shutdowns=worth * spent_on_shutdowns(design),
        tests=worth * sum(spent_on_tests(s) * many for s, _, many in units),
        repairs=worth * spending.repairs,
        maintenance=worth * spending.jobs,
        downtime=price * figures.unavailability,
    )
    if figures.unavailability_interval is None:
        return found
    own = worth * spending.margin
    sides = (price * abs(end - figures.unavailability) for end in figures.unavailability_interval)
    below, above = (math.sqrt(max(own**2 + side**2 + 2 * spending.correlation * own * side, 0.0)) for side in sides)
    return replace(
        found,
        ownership_interval=Interval(found.ownership - own, found.ownership + own),
        interval=Interval(found.total - below, found.total + above),
    )
