"""A large plant summed up by area, class and failure mode, and what a design is built of."""

from collections.abc import Mapping

from simrap.model import Study
from simrap.results import text
from simrap.results.evaluation import Evaluation
from simrap.results.importance import MAINTENANCE, SHUTDOWNS, summed
from simrap.results.tabular import Table

NO_AREA, NO_CLASS = "No area", "No class"


def measure(design: Study) -> str:
    """What a plant's parts are ranked by."""
    return "lost production" if design.demand else "downtime"


def shares_by_kind(found: Evaluation) -> dict[str, dict[str, float]]:
    """The shares of the loss by area, class, subsystem, component and failure mode, each with the largest first.

    Planned shutdowns come last in each. Failure modes are summed only where several components have the same.
    """
    if (importance := found.importance) is None:
        return {}
    whole, subsystems = found.lost_production, found.design.subsystems
    areas = {one.name: one.area or NO_AREA for one in subsystems}
    classes = {(one.name, c.name): c.equipment_class or NO_CLASS for one in subsystems for c in one.components}
    parts = [(c, c.own_lost_production / whole if whole else c.own_downtime_share) for c in importance.components]
    planned = importance.shutdowns_lost_share if whole else importance.shutdowns_share
    own_modes = importance._modes_without_shutdowns()
    modes = [(m, (m.lost_production or 0.0) / whole if whole else m.downtime_share) for m in own_modes]
    by_mode = summed((m.mode or MAINTENANCE, share) for m, share in modes)
    shares = {
        "Area": summed((areas[c.subsystem], share) for c, share in parts),
        "Class": summed((classes[c.subsystem, c.component], share) for c, share in parts),
        "Subsystem": summed((c.subsystem, share) for c, share in parts),
        "Component": summed((text.within(c.subsystem, c.component), share) for c, share in parts),
        "Failure mode": by_mode if len(by_mode) < len(modes) else {},
    }
    return {kind: own | {SHUTDOWNS: planned} if planned > 0 else own for kind, own in shares.items()}


def _table(found: Evaluation, title: str, shares: Mapping[str, float]) -> Table:
    loss = (found.production or found).unavailability
    written = text.rounded_text if found.safety else text.hours_text
    rows = [[name, f"{100 * share:.1f} %", written(share * loss)] for name, share in shares.items()]
    if found.safety:
        return [title, "Share of the PFDavg", "Part of the PFDavg"], rows
    return [title, f"Share of {measure(found.design)}", "Hours a year"], rows


def summaries(found: Evaluation) -> list[Table]:
    """Those of the three that say more than the table of components."""
    shares = shares_by_kind(found)
    kinds = (kind for kind in ("Area", "Class", "Failure mode") if len(shares.get(kind, {}).keys() - {SHUTDOWNS}) > 1)
    return [_table(found, kind, shares[kind]) for kind in kinds]


def largest_share(found: Evaluation) -> list[str]:
    """Sentences on the subsystem that causes the most downtime."""
    if (importance := found.importance) is None:
        return []
    worst, share = next(iter(importance.subsystem_shares.items()))
    measured = "time below demand" if found.production else "PFDavg" if found.safety else "downtime"
    line = f"The largest share of the {measured}, {100 * share:.0f} %, comes from {worst}"
    if importance.shutdowns_share:
        line += f", leaving aside the {100 * importance.shutdowns_share:.0f} % of planned shutdowns"
    if found.production:
        line += ". That counts the hours in which anything is missing; the share of the lost production counts how much"
    return [f"{line}."] if share else []
