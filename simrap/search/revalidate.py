"""From the designs that a search found to points with the best figure at hand."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial

import numpy as np

from simrap.exact import exact_figures
from simrap.model import Figures, Study, checks
from simrap.model.figures import cautious_shares, in_series, log_availabilities
from simrap.model.prices import price
from simrap.optimize.dominance import ROUNDING
from simrap.optimize.shortlist import Design
from simrap.results import Point
from simrap.search.job import VALIDATION, Found, Job


def _amounts(study: Study, designs: Sequence[Design]) -> list[dict[str, float]]:
    """Each design's cost and uses. Designs share their subsystems, so each is priced once."""
    names = ["cost", *study.resources]
    distinct = {id(subsystem): subsystem for design in designs for subsystem in design}
    prices = {key: [price(subsystem, name) for name in names] for key, subsystem in distinct.items()}
    columns = (zip(*(prices[id(subsystem)] for subsystem in design), strict=True) for design in designs)
    return [{name: float(sum(column, Decimal(0))) for name, column in zip(names, one, strict=True)} for one in columns]


def _exact_figures(job: Job, designs: Sequence[Design]) -> list[Figures | None]:
    """Independent subsystems are shared by many designs, so each is solved once."""
    study = job.study
    if study.may_be_coupled:
        return list(job.workers.map([partial(exact_figures, study.with_subsystems(design)) for design in designs]))
    distinct = list(dict.fromkeys(subsystem for design in designs for subsystem in design))
    tasks = [partial(exact_figures, study.alone(subsystem)) for subsystem in distinct]
    known = {s: figures for s, figures in zip(distinct, job.workers.map(tasks), strict=True) if figures}
    parts = ([known.get(subsystem) for subsystem in design] for design in designs)
    return [in_series([part for part in some if part]) if all(some) else None for some in parts]


def points_of(job: Job, found: Found) -> list[Point]:
    """With a formula's figure in place of the search's own wherever one holds."""
    truths = found.figures if found.by == "exact" else _exact_figures(job, found.designs)
    amounts = _amounts(job.study, found.designs)
    return [
        Point(
            study=job.study,
            subsystems=design,
            cost=amount.pop("cost"),
            uses=checks.Amounts(amount),
            availability=(truth or own).availability,
            unavailability=(truth or own).unavailability,
            by="exact" if truth else found.by,
            predicted=own.availability if found.by == "predicted" else None,
        )
        for design, own, truth, amount in zip(found.designs, found.figures, truths, amounts, strict=True)
    ]


def pareto(points: Sequence[Point]) -> list[int]:
    """The places of the points that no other beats, by rising cost."""
    values = log_availabilities([p.availability for p in points], [p.unavailability for p in points])
    order = np.lexsort((-values, np.array([point.cost for point in points])))
    best_before = np.maximum.accumulate(np.r_[-np.inf, values[order]])[:-1]
    kept: list[int] = order[values[order] * (1 + ROUNDING) > best_before].tolist()
    return kept


def _is_far(point: Point) -> bool:
    """Whether an exact value lies twice the interval's margin, about four standard errors, from the simulation."""
    assert point.simulated is not None and point.simulated.unavailability_interval is not None
    centre, (low, high) = point.simulated.unavailability, point.simulated.unavailability_interval
    return point.by == "exact" and not 2 * low - centre - 1e-15 <= point.unavailability <= 2 * high - centre + 1e-15


def revalidate(job: Job, points: Sequence[Point], places: Sequence[int]) -> tuple[list[Point], list[str]]:
    """Simulate the points at `places` again as whole systems, on fresh streams. Gives all points, and warnings.

    A predicted figure gives way to the simulated one. A simulated one stays: it was confirmed on fresh streams already.
    """
    if any(c.availability is not None for subsystem in job.study.subsystems for c in subsystem.components):
        return list(points), []
    runs = [(points[place].design, job.settings, job.seed(VALIDATION, place)) for place in places]
    estimates = job.simulate("Re-validating", runs)
    checked = list(points)
    for place, estimate in zip(places, estimates, strict=True):
        point = replace(points[place], simulated=estimate.system)
        if point.by == "predicted":
            up, down = cautious_shares(estimate.system)
            point = replace(point, availability=up, unavailability=down, by="simulated")
        checked[place] = point
    warnings = []
    # Under the default effort, an interval that is merely wider than was aimed at speaks for itself.
    harmless = job.has_default_effort
    if doubtful := [
        e for e in estimates if len(e.warnings) > (harmless and e.stopped_by == "budget" and not e.too_few)
    ]:
        warnings.append(
            f"{len(doubtful)} of the {len(places)} re-validations came with a warning; `precision` and `events` under "
            f"[simulation] set their effort. The first: {doubtful[0].warnings[0]}"
        )
    if far := sum(_is_far(checked[place]) for place in places):
        warnings.append(f"For {far} design(s) simulation and formula disagree. `simrap validate` looks closer.")
    return checked, warnings
