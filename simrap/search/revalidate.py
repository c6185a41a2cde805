"""From the designs that a search found to points with the best figure at hand."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cache, partial
from typing import TYPE_CHECKING

import numpy as np

from simrap.evaluation.evaluator import RARE_PRECISION
from simrap.exact import exact_figures, has_few_states
from simrap.model import Block, Figures, Study, Subsystem, checks
from simrap.model.figures import cautious, log_availabilities
from simrap.model.installed import Standing, cost_of
from simrap.model.prices import life_cycle, price, total_price
from simrap.model.study import Choice, Part
from simrap.optimize.dominance import ROUNDING
from simrap.optimize.shortlist import Design
from simrap.results import Point
from simrap.results.point import SAME_OUTLAY
from simrap.search.job import VALIDATION, Found, Job
from simrap.search.whole_plant.racing import needs_whole_plants

if TYPE_CHECKING:
    from simrap.simulation.estimate import Estimate

_MOST_SOLVED, _QUICK_STATES = 1_000, 500
_LONG, _VAGUE = 100, 0.1
_DOUBT = 0.03
"""The standard deviation that a metamodel's figure is taken to have, against a simulation of the same design."""


def _amounts(study: Study, designs: Sequence[Design]) -> list[dict[str, float]]:
    """Each design's cost and uses. Designs share their subsystems, so without copies each is priced once."""
    names = ["cost", *study.resources]
    if any(block.copies for block in study.blocks):
        return [{name: total_price(built, name) for name in names} for built in map(study.built, designs)]

    def price_of(part: Part, name: str) -> Decimal:
        if isinstance(part, Subsystem):
            return price(part, name)
        return part.price if name == "cost" and not isinstance(part, Block) else Decimal(0)

    distinct = {id(part): part for design in designs for part in design}
    prices = {key: [price_of(part, name) for name in names] for key, part in distinct.items()}
    columns = (zip(*(prices[id(subsystem)] for subsystem in design), strict=True) for design in designs)
    return [{name: float(sum(column, Decimal(0))) for name, column in zip(names, one, strict=True)} for one in columns]


def _exact_figures(job: Job, designs: Sequence[Design]) -> list[Figures | None]:
    """Independent subsystems are shared by many designs, so each is solved once."""
    study, size = job.study, len(job.study.subsystems)
    if needs_whole_plants(study):
        return list(job.workers.map([partial(exact_figures, study.built(design)) for design in designs]))
    distinct = list(dict.fromkeys(part for design in designs for part in design if isinstance(part, Subsystem)))
    tasks = [partial(exact_figures, study.alone(subsystem)) for subsystem in distinct]
    known: dict[Part, Figures] = {s: one for s, one in zip(distinct, job.workers.map(tasks), strict=True) if one}
    parts = ([known[part] for part in design[:size] if part in known] for design in designs)
    return [
        job.joined(design, some) if len(some) == size else None for design, some in zip(designs, parts, strict=True)
    ]


def _parts(study: Study, designs: Sequence[Design]) -> Iterator[tuple[tuple[Subsystem, ...], tuple[Choice, ...]]]:
    """Each design's subsystems, and what else was chosen from a list."""
    bare = cache(partial(replace, shelves=()))
    offered = study.choices
    for design in designs:
        subsystems = [part for part in design if isinstance(part, Subsystem)]
        parts = (*design[len(subsystems) :], *(stock for subsystem in subsystems for stock in subsystem.shelves))
        chosen = {(type(one), one.name): one for one in parts if not isinstance(one, Subsystem)}
        yield (
            tuple(bare(s) if s.shelves else s for s in subsystems),
            tuple(chosen[type(one), one.name] for one in offered),
        )


def _with_figures(point: Point, figures: Figures, by: str) -> Point:
    return replace(
        point,
        availability=figures.availability,
        unavailability=figures.unavailability,
        unavailability_interval=figures.unavailability_interval,
        production=figures.production,
        life_cycle=life_cycle(point.design, figures, point.cost) if point.study.economics else None,
        by=by,
    )


def _is_soon_solved(job: Job, designs: Sequence[Design]) -> bool:
    """Of a front by rising outlay."""
    if len(designs) > _MOST_SOLVED or job.stops:
        return False
    return has_few_states(job.study.built(designs[-1]), _QUICK_STATES)


def _scaled(point: Point, factor: float) -> Point:
    def shares(down: float) -> Figures:
        return Figures(availability=max(1 - down * factor, 0.0), unavailability=min(down * factor, 1.0))

    figures, money = shares(point.unavailability), point.life_cycle
    return replace(
        point,
        availability=figures.availability,
        unavailability=figures.unavailability,
        production=point.production and shares(point.production.unavailability),
        life_cycle=money and replace(money, downtime=money.downtime * factor),
    )


def points_of(job: Job, found: Found) -> list[Point]:
    """With a formula's figure in place of the search's own wherever one holds."""
    is_whole = found.by == "exact" and not job.study.pays_for_work and not job.study.demand
    truths: Sequence[Figures | None] = found.figures if is_whole else [None] * len(found.designs)
    if not is_whole and (found.distance is None or _is_soon_solved(job, found.designs)):
        truths = _exact_figures(job, found.designs)
    points, standing = [], Standing(job.study) if job.study.search.installed else None
    amounts, parts = _amounts(job.study, found.designs), _parts(job.study, found.designs)
    for (subsystems, others), own, truth, amount in zip(parts, found.figures, truths, amounts, strict=True):
        cost, changes = amount.pop("cost"), standing.changes(subsystems, others) if standing else None
        point = Point(
            study=job.study,
            subsystems=subsystems,
            others=others,
            cost=cost if changes is None else cost_of(changes),
            changes=changes,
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
    values = log_availabilities([p.judged.availability for p in points], [p.loss for p in points])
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

    def __init__(self, job: Job, points: Sequence[Point], *, is_dense: bool = False) -> None:
        """A front that `is_dense` has many predicted designs between those that are simulated."""
        self.job, self.points, self._as_found, self.is_dense = job, list(points), points, is_dense
        self.estimates: dict[int, Estimate] = {}
        self._places = {id(point.subsystems): place for place, point in enumerate(points)}

    def place(self, point: Point) -> int:
        return self._places[id(point.subsystems)]

    def is_vague(self, point: Point) -> bool:
        """Whether its simulation says less than the metamodel of a long front does, and does not speak against that."""
        place = self.place(point)
        if not self.is_dense or len(self.points) <= _LONG or self._as_found[place].by != "predicted":
            return False
        found = self.estimates[place].system.judged(self.job.study.counts_production)
        assert found.unavailability_interval is not None
        margin = found.unavailability_interval.half_width
        return margin > max(_VAGUE * found.unavailability, abs(found.unavailability - self._as_found[place].loss) / 2)

    def check(self, points: Iterable[Point], *, is_a_sample: bool = False) -> bool:
        """Whether any figure has changed. Of a sample, a vague simulation is set aside, lest chance bend the front."""
        job, places = self.job, sorted({place for place in map(self.place, points) if not self.points[place].simulated})
        if not places or any(c.availability is not None for s in job.study.subsystems for c in s.components):
            return False
        new = [place for place in places if place not in self.estimates]
        runs = [(self.points[place].design, job.settings, job.seed(VALIDATION, place)) for place in new]
        self.estimates |= zip(new, job.simulate("Re-validating", runs), strict=True)
        places = [place for place in places if not (is_a_sample and self.is_vague(self.points[place]))]
        for place in places:
            point = replace(self.points[place], simulated=(found := self.estimates[place].system))
            self.points[place] = point if point.by == "exact" else _with_figures(point, cautious(found), "simulated")
        if self.is_dense and places:
            self._align()
        return any(self.points[place].by != "exact" for place in places)

    def _align(self) -> None:
        """Move the predicted figures toward the simulated ones: all by what is credible of the difference, and the
        nearest by the rest, so that chance in a simulation takes no design off the front."""
        logs = np.log([max(point.loss, 1e-300) for point in self._as_found])
        places = [place for place in sorted(self.estimates, reverse=True) if self.points[place].simulated]
        checked = [self.points[place] for place in places]
        misses = np.log([max(point.loss, 1e-300) for point in checked]) - logs[places]
        errors = np.array(
            [p.loss_interval.half_width / 2 / max(p.loss, 1e-300) if p.loss_interval else 0 for p in checked]
        )
        credible = misses * np.where(np.abs(misses) > 3 * errors, 1.0, _DOUBT**2 / (_DOUBT**2 + errors**2))
        moves, gaps = np.interp(logs, logs[places], credible), np.diff(logs[places], prepend=-np.inf, append=np.inf)
        for centre, rest, below, above in zip(logs[places], misses - credible, gaps[:-1], gaps[1:], strict=True):
            reach = 2 * abs(rest) + 1e-9
            moves += np.interp(logs, centre + np.array([-min(reach, below), 0, min(reach, above)]), [0, rest, 0])
        for place, point in enumerate(self._as_found):
            if self.points[place].by == "predicted":
                self.points[place] = _scaled(point, float(np.exp(moves[place])))

    @property
    def warnings(self) -> list[str]:
        warnings, estimates = [], [one for place, one in self.estimates.items() if self.points[place].simulated]
        # Under the default effort, an interval that is merely wider than was aimed at speaks for itself.
        harmless = self.job.has_default_effort
        if doubtful := [
            e
            for e in estimates
            if len(e.warnings)
            > (harmless and e.stopped_by == "budget" and (not e.too_few or e.precision < RARE_PRECISION))
        ]:
            warnings.append(
                f"{len(doubtful)} of the {len(estimates)} re-validations came with a warning; `precision` and `events` "
                f"under [simulation] set their effort. The first: {doubtful[0].warnings[0]}"
            )
        if far := sum(_is_far(point) for point in self.points if point.simulated):
            warnings.append(f"For {far} design(s) simulation and formula disagree. `simrap validate` looks closer.")
        return warnings
