"""The plant that stands as a point, and the recommended changes to it in the order of their worth."""

from dataclasses import replace

from simrap.evaluation.evaluator import Evaluator
from simrap.evaluation.what_ifs import WhatIf, WhatIfs
from simrap.model.figures import from_log
from simrap.model.installed import Change, as_it_stands, standing
from simrap.model.study import table_of
from simrap.model.units import HOURS_A_YEAR, year_in
from simrap.results import Point
from simrap.results.plan import Purchase
from simrap.search.job import Found, Job
from simrap.search.revalidate import Revalidation, points_of


def baseline_of(checked: Revalidation) -> Point:
    """Exact, or else simulated. It is a point of the front unless some change costs nothing, or saves running costs."""
    job = checked.job
    if (point := next((one for one in checked.points if not one.changes), None)) is None:
        design = (*as_it_stands(job.study).subsystems, *map(standing, job.study.choices))
        checked = Revalidation(job, points_of(job, Found([design], [from_log(-1.0)], by="predicted")))
        checked.points[0] = point = replace(checked.points[0], predicted=None)
    checked.check([point] * (point.by == "predicted"))
    return checked.points[checked.place(point)]


def purchases_of(job: Job, baseline: Point, best: Point, *, may_simulate: bool) -> tuple[Purchase, ...]:
    groups: dict[tuple[str, str], list[Change]] = {}
    for change in best.changes or ():
        groups.setdefault((change.what.partition(".")[0], change.part), []).append(change)
    found = [Purchase(name=name, changes=tuple(changes)) for (_, name), changes in groups.items()]
    if not (may_simulate or baseline.by == best.by == "exact"):
        return tuple(sorted(found, key=lambda one: -one.cost))
    evaluator = Evaluator("auto", job.engine, job.workers, job.progress)
    stood, study, trials = baseline.design, best.study, []
    what_ifs, places = WhatIfs(stood, evaluator), {one.name: place for place, one in enumerate(stood.subsystems)}
    for kind, name in groups:
        if kind == "subsystem" and not what_ifs.is_whole:
            trials.append(WhatIf({places[name]: stood.alone(best.subsystems[places[name]])}))
            continue
        subsystems = list(stood.subsystems)
        if kind == "subsystem":
            subsystems[places[name]] = best.subsystems[places[name]]
        picks = [one for one in best.others if (table_of(one), one.name) == (kind, name)]
        changed = stood.built([*subsystems, *picks])
        trials.append(WhatIf({0: changed}) if what_ifs.is_whole else WhatIf(diagram=changed))
    price = study.economics and study.economics.downtime_cost
    for place, saved in enumerate(what_ifs.savings("Weighing the purchases", trials)):
        share, margin = (
            (saved.lost or 0.0, saved.lost_margin) if study.counts_production else (saved.down, saved.margin)
        )
        found[place] = replace(
            found[place],
            hours_saved=HOURS_A_YEAR * share,
            margin=HOURS_A_YEAR * (margin or 0.0),
            running_cost=saved.running_cost,
            saving=price * share * (year_in(study.time_unit) or 0.0) - saved.running_cost if price else None,
        )
    return tuple(sorted(found, key=lambda one: -one.worth))
