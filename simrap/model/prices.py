"""What a design costs and uses. Sums are decimal, so 0.1 + 0.2 meets a limit of 0.3."""

import math
from dataclasses import replace
from decimal import Decimal

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.checks import decimal
from simrap.core.intervals import Interval
from simrap.model.component import Component
from simrap.model.economics import LifeCycle
from simrap.model.figures import ByYear, Figures
from simrap.model.life import even_rate, year_ends
from simrap.model.rules import rules_with
from simrap.model.study import Study
from simrap.model.subsystem import Subsystem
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


def paid_for_shutdowns(design: Study) -> Floats:
    """Over a life: the total up to the end of each year, as if none were skipped."""
    ends = year_ends(design)
    total = np.zeros(len(ends))
    for stop in design.flat.stops:
        begun = np.maximum(np.ceil(ends / stop.shutdown.interval - float(stop.share) - 1e-9), 0)
        total += stop.shutdown.job_cost * begun
    return total


def spent_on_shutdowns(design: Study) -> float:
    """For each unit of time, as if none were skipped."""
    stops = design.flat.stops if design.shutdowns else []
    if stops and design.economics and design._life:
        return float(even_rate(design, paid_for_shutdowns(design)))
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


def _costs_by_year(design: Study, years: ByYear, found: LifeCycle) -> tuple[float, ...]:
    """Yearly costs, crews and tests come evenly. All else comes when it does."""
    assert design.economics is not None
    even = (found.yearly + found.crews + found.tests) / design.worth_of_a_rate * year_ends(design)
    costs = np.diff(even + paid_for_shutdowns(design), prepend=0) + years.spent
    return tuple((costs + (design.economics.downtime_cost or 0.0) * np.array(years.lost)).tolist())


def life_cycle(design: Study, figures: Figures, purchase: float | None = None) -> LifeCycle | None:
    """From the design's steady-state figures; None without `[economics]`. All is bought unless `purchase` is given."""
    if design.economics is None:
        return None
    worth, spending = design.worth_of_a_rate, figures.spending
    price = worth * (design.economics.downtime_cost or 0.0)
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
        downtime=price * figures._timing * figures.unavailability,
        _timing=figures._timing,
    )
    if figures._by_year and design._life:
        found = replace(found, _by_year=_costs_by_year(design, figures._by_year, found))
    if figures.unavailability_interval is None:
        return found
    own = worth * spending.margin
    price *= figures._by_year.spread if figures._by_year else 1.0
    sides = (price * abs(end - figures.unavailability) for end in figures.unavailability_interval)
    below, above = (math.sqrt(max(own**2 + side**2 + 2 * spending.correlation * own * side, 0.0)) for side in sides)
    return replace(
        found,
        ownership_interval=Interval(found.ownership - own, found.ownership + own),
        interval=Interval(found.total - below, found.total + above),
    )
