"""From the designs that a search found to points with the best figure at hand."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from simrap import exact
from simrap.model import Figures, Study, checks
from simrap.model.figures import log_availabilities
from simrap.model.prices import price
from simrap.optimize.shortlist import Design
from simrap.results import Point
from simrap.workflow.job import VALIDATION, Found, Job


def _amounts(study: Study, designs: Sequence[Design]) -> list[dict[str, float]]:
    """Each design's cost and uses. Designs share their subsystems, so each is priced once."""
    names = ["cost", *study.resources]
    distinct = {id(subsystem): subsystem for design in designs for subsystem in design}
    prices = {key: [price(subsystem, name) for name in names] for key, subsystem in distinct.items()}
    columns = (zip(*(prices[id(subsystem)] for subsystem in design), strict=True) for design in designs)
    return [{name: float(sum(column, Decimal(0))) for name, column in zip(names, one, strict=True)} for one in columns]


def _with_figure(point: Point, figures: Figures, by: str) -> Point:
    return replace(point, availability=figures.availability, unavailability=figures.unavailability, by=by)


def points_of(study: Study, found: Found) -> list[Point]:
    """With a formula's figure in place of the search's own wherever one holds."""
    points = []
    for design, figures, amounts in zip(found.designs, found.figures, _amounts(study, found.designs), strict=True):
        point = Point(
            study=study,
            subsystems=design,
            cost=amounts.pop("cost"),
            uses=checks.Amounts(amounts),
            availability=figures.availability,
            unavailability=figures.unavailability,
            by=found.by,
            predicted=figures.availability if found.by == "predicted" else None,
        )
        if found.by != "exact" and isinstance(answer := exact.attempt(point.design), exact.Solution):
            point = _with_figure(point, answer.system, "exact")
        points.append(point)
    return points


def pareto(points: Sequence[Point]) -> list[int]:
    """The places of the points that no other beats, by rising cost."""
    values = log_availabilities([p.availability for p in points], [p.unavailability for p in points])
    order = np.lexsort((-values, np.array([point.cost for point in points])))
    best_before = np.maximum.accumulate(np.r_[-np.inf, values[order]])[:-1]
    kept: list[int] = order[values[order] > best_before].tolist()
    return kept


def _is_far(point: Point) -> bool:
    """Whether an exact value lies twice the interval's margin, about four standard errors, from the simulation."""
    assert point.simulated is not None and point.simulated.unavailability_interval is not None
    centre, (low, high) = point.simulated.unavailability, point.simulated.unavailability_interval
    return point.by == "exact" and not 2 * low - centre - 1e-15 <= point.unavailability <= 2 * high - centre + 1e-15


def revalidate(job: Job, points: Sequence[Point], places: Sequence[int]) -> tuple[list[Point], list[str]]:
    """Simulate the points at `places` again as whole systems, on fresh streams. Gives all points, and warnings."""
    runs = [(points[place].design, job.settings, job.seed(VALIDATION, place)) for place in places]
    estimates = job.simulate("Re-validating", runs)
    checked = list(points)
    for place, estimate in zip(places, estimates, strict=True):
        point = replace(points[place], simulated=estimate.system)
        usable = point.by != "exact" and (estimate.system.unavailability > 0 or point.by == "predicted")
        checked[place] = _with_figure(point, estimate.system, "simulated") if usable else point
    warnings = []
    if doubtful := [estimate for estimate in estimates if estimate.warnings]:
        warnings.append(
            f"{len(doubtful)} of the {len(places)} re-validations came with a warning; `precision` and `events` under "
            f"[simulation] set their effort. The first: {doubtful[0].warnings[0]}"
        )
    if far := sum(_is_far(checked[place]) for place in places):
        warnings.append(f"For {far} design(s) simulation and formula disagree. `simrap validate` looks closer.")
    return checked, warnings
