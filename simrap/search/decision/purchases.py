"""The existing plant as a point, and the recommended changes to it in the order of their worth."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from simrap.evaluation.evaluator import Evaluator
from simrap.evaluation.what_ifs import WhatIf, WhatIfs, is_whole, reach_beyond_subsystems
from simrap.model.figures import from_log
from simrap.model.installed import Change, as_it_stands, existing_settings
from simrap.model.units import HOURS_A_YEAR, year_in
from simrap.optimize.shortlist import Design
from simrap.results import Point
from simrap.results.plan import Purchase
from simrap.search.job import Found
from simrap.search.revalidate import Revalidation, points_of

if TYPE_CHECKING:
    from simrap.simulation.estimate import Estimate


def baseline_of(checked: Revalidation) -> tuple[Point | None, "Estimate | None"]:
    """Exact, or else with its simulation.

    It is a point of the front unless some change costs nothing, or saves running costs. It is None if a stop came
    before it had a result.
    """
    job = checked.job
    if (point := next((one for one in checked.points if not one.changes), None)) is None:
        design: Design = (*as_it_stands(job.study).subsystems, *existing_settings(job.study))
        checked = Revalidation(job, points_of(job, Found([design], [from_log(-1.0)], by="predicted")))
        checked.points[0] = point = replace(checked.points[0], predicted=None)
    if point.by == "predicted":
        checked.check([point], is_essential=True)
    point = checked.latest(point)
    if point.by == "predicted" and point.predicted is None:
        return None, None
    return point, checked.estimates.get(checked.place(point))


def _table(change: Change) -> str:
    return change.what.partition(".")[0]


def purchases_of(best: Point) -> tuple[Purchase, ...]:
    """The changes to each part of the plant are one purchase, and so is an option with all that it needs.

    The dearest comes first.
    """
    groups: dict[tuple[str, str], list[Change]] = {}
    for change in best.changes or ():
        groups.setdefault((_table(change), change.part), []).append(change)
    needs = {one.name: best.study._offers.needs[one.name] for one in best.taken}
    own = {name: groups.pop(("option", name)) for name in needs}
    for name in (name for name in needs if not any(name in needed for needed in needs.values())):
        groups["option", name] = own[name] + [own[other][0] for other in needs if other in needs[name]]
    found = [Purchase(name=name, changes=tuple(changes)) for (_, name), changes in groups.items()]
    return tuple(sorted(found, key=lambda one: -one.cost))


def _options_act_on_the_whole(best: Point) -> bool:
    """Whether what they save cannot be told from single subsystems."""
    return bool(best.taken) and (reach_beyond_subsystems(best.study, best.taken) or is_whole(best.design))


def with_savings(
    purchases: Sequence[Purchase], baseline: Point, best: Point, evaluator: Evaluator
) -> tuple[Purchase, ...]:
    """Each with what it saves on its own. The best value comes first."""
    order = {change: index for index, change in enumerate(best.changes or ())}
    found = sorted(purchases, key=lambda one: order[one.changes[0]])
    existing, study, trials = baseline.design, best.study, []
    places = {one.name: place for place, one in enumerate(existing.subsystems)}
    what_ifs = WhatIfs(existing, evaluator, as_a_whole=_options_act_on_the_whole(best))
    for purchase in found:
        kind, name = _table(purchase.changes[0]), purchase.name
        if kind == "option":
            names = {change.part for change in purchase.changes}
            trials.append(what_ifs.with_options([one for one in best.taken if one.name in names]))
            continue
        if kind == "subsystem" and not what_ifs.is_whole:
            trials.append(WhatIf({places[name]: existing.alone(best.subsystems[places[name]])}))
            continue
        subsystems = list(existing.subsystems)
        if kind == "subsystem":
            subsystems[places[name]] = best.subsystems[places[name]]
        others = [one for one in best.others if (type(one).__name__.lower(), one.name) == (kind, name)]
        changed = existing.built([*subsystems, *others])
        trials.append(WhatIf({0: changed}) if what_ifs.is_whole else WhatIf(diagram=changed))
    price, year = study.economics and study.economics.downtime_cost, year_in(study.time_unit) or 0.0
    for place, saved in enumerate(what_ifs.savings("Weighing the purchases", trials)):
        share, margin = (
            (saved.lost or 0.0, saved.lost_margin) if study.counts_production else (saved.down, saved.margin)
        )
        found[place] = replace(
            found[place],
            hours_saved=HOURS_A_YEAR * share,
            margin=HOURS_A_YEAR * (margin or 0.0),
            running_cost=saved.running_cost,
            economics=study.economics,
            saving=price * (share + saved.of_timing) * year - saved.running_cost if price else None,
            _by_year=saved.by_year,
        )
    return tuple(sorted(found, key=lambda one: -one.worth))
