"""From the designs that a search found to points with the best figure at hand."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from simrap.exact import exact_figures
from simrap.model import Figures, Study, checks
from simrap.model.figures import cautious, in_series, log_availabilities
from simrap.model.prices import life_cycle, price
from simrap.optimize.dominance import ROUNDING
from simrap.optimize.shortlist import Design
from simrap.results import Point
from simrap.results.point import SAME_OUTLAY
from simrap.search.job import VALIDATION, Found, Job

if TYPE_CHECKING:
    from simrap.simulation.estimate import Estimate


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


def _with_figures(point: Point, figures: Figures, by: str) -> Point:
    return replace(
        point,
        availability=figures.availability,
        unavailability=figures.unavailability,
        unavailability_interval=figures.unavailability_interval,
        life_cycle=life_cycle(point.design, figures) if point.study.economics else None,
        by=by,
    )


def points_of(job: Job, found: Found) -> list[Point]:
    """With a formula's figure in place of the search's own wherever one holds."""
    is_whole = found.by == "exact" and not job.study.pays_for_work
    truths = found.figures if is_whole else _exact_figures(job, found.designs)
    points = []
    amounts = _amounts(job.study, found.designs)
    for design, own, truth, amount in zip(found.designs, found.figures, truths, amounts, strict=True):
        point = Point(
            study=job.study,
            subsystems=design,
            cost=amount.pop("cost"),
            uses=checks.Amounts(amount),
            availability=own.availability,
            unavailability=own.unavailability,
            by=found.by,
            predicted=own.availability if found.by == "predicted" else None,
        )
        points.append(_with_figures(point, truth or own, "exact" if truth else found.by))
    return points


def pareto(points: Sequence[Point]) -> list[Point]:
    """The points that no other beats, by rising outlay."""
    values = log_availabilities([p.availability for p in points], [p.unavailability for p in points])
    outlays = np.array([point.outlay for point in points])
    order = np.argsort(outlays, kind="stable")
    rises = np.diff(outlays[order], prepend=-np.inf) > SAME_OUTLAY * outlays[order] * bool(points[0].life_cycle)
    order = order[np.lexsort((-values[order], rises.cumsum()))]
    best_before = np.maximum.accumulate(np.r_[-np.inf, values[order]])[:-1]
    return [points[place] for place in order[values[order] * (1 + ROUNDING) > best_before]]


def _is_far(point: Point) -> bool:
    """Whether an exact value lies twice the interval's margin, about four standard errors, from the simulation."""
    assert point.simulated is not None and point.simulated.unavailability_interval is not None
    centre, (low, high) = point.simulated.unavailability, point.simulated.unavailability_interval
    return point.by == "exact" and not 2 * low - centre - 1e-15 <= point.unavailability <= 2 * high - centre + 1e-15


class Revalidation:
    """Designs simulated again as whole systems, on fresh streams. That figure replaces any but an exact one."""

    def __init__(self, job: Job, points: Sequence[Point]) -> None:
        self.job, self.points = job, list(points)
        self.estimates: dict[int, Estimate] = {}
        self._places = {id(point.subsystems): place for place, point in enumerate(points)}

    def place(self, point: Point) -> int:
        return self._places[id(point.subsystems)]

    def check(self, points: Iterable[Point]) -> bool:
        """Whether any figure has changed."""
        job, places = self.job, sorted(set(map(self.place, points)) - set(self.estimates))
        if not places or any(c.availability is not None for s in job.study.subsystems for c in s.components):
            return False
        runs = [(self.points[place].design, job.settings, job.seed(VALIDATION, place)) for place in places]
        for place, estimate in zip(places, job.simulate("Re-validating", runs), strict=True):
            point, self.estimates[place] = replace(self.points[place], simulated=estimate.system), estimate
            is_exact = point.by == "exact"
            self.points[place] = point if is_exact else _with_figures(point, cautious(estimate.system), "simulated")
        return any(self.points[place].by != "exact" for place in places)

    @property
    def warnings(self) -> list[str]:
        warnings, estimates = [], self.estimates.values()
        # Under the default effort, an interval that is merely wider than was aimed at speaks for itself.
        harmless = self.job.has_default_effort
        if doubtful := [
            e for e in estimates if len(e.warnings) > (harmless and e.stopped_by == "budget" and not e.too_few)
        ]:
            warnings.append(
                f"{len(doubtful)} of the {len(estimates)} re-validations came with a warning; `precision` and `events` "
                f"under [simulation] set their effort. The first: {doubtful[0].warnings[0]}"
            )
        if far := sum(_is_far(self.points[place]) for place in self.estimates):
            warnings.append(f"For {far} design(s) simulation and formula disagree. `simrap validate` looks closer.")
        return warnings
