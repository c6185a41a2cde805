"""A large plant summed up by area, class and failure mode, and what a design is built of."""

from collections.abc import Mapping

from simrap.model import Study
from simrap.model.prices import price
from simrap.results import money, text
from simrap.results.evaluation import Evaluation
from simrap.results.importance import MAINTENANCE, SHUTDOWNS, summed
from simrap.results.point import Point
from simrap.results.tabular import Table

NO_AREA = "No area"


def measure(design: Study) -> str:
    """What a plant's parts are ranked by."""
    return "lost production" if design.demand else "downtime"


def _table(found: Evaluation, title: str, shares: Mapping[str, float], planned: float = 0.0) -> Table:
    loss = (found.production or found).unavailability
    named = [*shares.items(), *[(SHUTDOWNS, planned)] * (planned > 0)]
    rows = [[name, f"{100 * share:.1f} %", text.hours_text(share * loss)] for name, share in named]
    return [title, f"Share of {measure(found.design)}", "Hours a year"], rows if len(shares) > 1 else []


def summaries(found: Evaluation) -> list[Table]:
    """Those of the three that say more than the table of components."""
    if (importance := found.importance) is None:
        return []
    whole, subsystems = found.lost_production, found.design.subsystems
    areas = {one.name: one.area or NO_AREA for one in subsystems}
    classes = {(one.name, c.name): c.equipment_class or "No class" for one in subsystems for c in one.components}
    parts = [(c, c.own_lost_production / whole if whole else c.own_downtime_share) for c in importance.components]
    planned = importance.shutdowns_lost_share if whole else importance.shutdowns_share
    own_modes = importance._modes_without_shutdowns()
    modes = [(m, (m.lost_production or 0.0) / whole if whole else m.downtime_share) for m in own_modes]
    by_mode = summed((m.mode or MAINTENANCE, share) for m, share in modes)
    tables = [
        _table(found, "Area", summed((areas[c.subsystem], share) for c, share in parts), planned),
        _table(found, "Class", summed((classes[c.subsystem, c.component], share) for c, share in parts), planned),
        _table(found, "Failure mode", by_mode if len(by_mode) < len(modes) else {}, planned),
    ]
    return [table for table in tables if table[1]]


def largest_share(found: Evaluation) -> list[str]:
    """Sentences on the subsystem that causes the most downtime."""
    if (importance := found.importance) is None:
        return []
    worst, share = next(iter(importance.subsystem_shares.items()))
    measured = "time short of the demand" if found.production else "downtime"
    line = f"The largest share of the {measured}, {100 * share:.0f} %, comes from {worst}"
    if importance.shutdowns_share:
        line += f", leaving aside the {100 * importance.shutdowns_share:.0f} % of planned shutdowns"
    if found.production:
        line += ". That counts the hours in which anything is missing; the share of the lost production counts how much"
    return [f"{line}."] if share else []


def bill(point: Point) -> Table:
    """What a new plant is built of, the dearest first."""
    design = point.design
    costs = [many * price(one, "cost") for many, one in zip(design.multiples, design.subsystems, strict=True)]
    rows = [
        (cost, point.part_text(one) + f", in each of {many} copies" * (many > 1))
        for cost, one, many in zip(costs, point.subsystems, design.multiples, strict=True)
    ]
    rows += [
        (one.price, point.part_text(one)) for one, _ in design.shared_resources if one.price or one in point.others
    ]
    rows += [(one.price("cost", is_installed=False), str(one)) for one in point.taken]
    rows.sort(key=lambda row: -row[0])
    cells = [[words, text.amount_text(float(cost)) if cost else "-"] for cost, words in rows]
    return ["What to buy", money.heading(design, "Cost")], cells
