"""The one sentence that says what a design costs and what it achieves, for the terminal and the page alike."""

from decimal import Decimal

from simrap.results import money
from simrap.results.measure import Measure
from simrap.results.point import Point

_MOST_NAMED, _LONGEST_LIST = 3, 80


def _purchase_names(point: Point) -> list[str]:
    """The dearest first. An option that another one needs is a part of that one's purchase."""
    costs: dict[tuple[str, str], Decimal] = {}
    for change in point.changes or ():
        key = change.what.partition(".")[0], change.part
        costs[key] = costs.get(key, 0) + change.cost
    for option in (one for one in point.taken if one.option.needs):
        for needed in option.option.needs:
            costs.pop(("option", needed), None)
    return [name for _, name in sorted(costs, key=costs.__getitem__, reverse=True)]


def _purchases_in_words(point: Point) -> str:
    """A few are named, and more are counted."""
    *first, last = names = _purchase_names(point)
    if len(names) <= _MOST_NAMED:
        listed = f"{', '.join(first)} and {last}" if first else last
        if len(listed) < _LONGEST_LIST:
            return listed
    return f"{len(names):,} {'purchase' if point.cost else 'part'}{'s' if first else ''}"


def finding_of(measure: Measure, today: Point | None, point: Point, role: str = "recommended") -> str:
    """Against `today`, the existing plant, if there is one."""
    cost = money.priced(measure.study, point.cost)
    if today is None:
        costs = f" costs {cost} and" if point.cost else ""
        return f"The {role} design{costs} has {measure.of(point)}."
    if not point.changes:
        return f"Keep the existing plant, with {measure.of(point)}."
    what = _purchases_in_words(point)
    action = f"Spend {cost} on {what}" if point.cost else f"Change {what} at no cost"
    return f"{action}, {measure.change(today, point)}."
