"""From the designs that a search found to points with the best figure at hand."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from simrap.core import checks, stopping
from simrap.core.workers import Workers
from simrap.evaluation.evaluator import QUICK_STATES, RARE_PRECISION
from simrap.exact import has_few_states
from simrap.model import Figures, Subsystem
from simrap.model.figures import cautious, log_availabilities
from simrap.model.installed import cost_of
from simrap.model.option import TakenOption
from simrap.model.prices import life_cycle
from simrap.model.study import Part
from simrap.optimize.dominance import ROUNDING
from simrap.optimize.shortlist import Design
from simrap.results import Point
from simrap.results.point import SAME_OUTLAY
from simrap.search.decisions import Decisions
from simrap.search.job import VALIDATION, Found, Job
from simrap.search.whole_plant.racing import needs_whole_plants
from simrap.simulation.engines import default_effort

if TYPE_CHECKING:
    from simrap.simulation.estimate import Estimate

_MOST_SOLVED, _MOST_NAMED = 1_000, 8
_MANY = 24
"""Subsystems, from which the designs of a front are mostly the same ones in other combinations."""
_LONG, _VAGUE = 100, 0.1
_AFTER_A_STOP, _BRIEF = 0.7, 500_000
"""The seconds that simulations may still take in all, and the events of each."""
_DOUBT = 0.03
"""The standard deviation that a metamodel's figure is taken to have, against a simulation of the same design."""


def _exact_figures(job: Job, designs: Sequence[Design]) -> list[Figures | None]:
    """Independent subsystems are shared by many designs, so each is solved once."""
    study, size = job.study, len(job.study.subsystems)
    if needs_whole_plants(study):
        return job.evaluator.exact(map(study.built, designs))
    distinct = list(dict.fromkeys(part for design in designs for part in design if isinstance(part, Subsystem)))
    solved = job.evaluator.exact(map(study.alone, distinct))
    known: dict[Part, Figures] = {s: one for s, one in zip(distinct, solved, strict=True) if one}
    parts = ([known[part] for part in design[:size] if part in known] for design in designs)
    return [
        job.joined(design, some) if len(some) == size else None for design, some in zip(designs, parts, strict=True)
    ]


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
    if len(designs) > _MOST_SOLVED:
        return False
    return has_few_states(job.study.built(designs[-1]), QUICK_STATES)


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


def points_of(job: Job, found: Found, *, within: Job | None = None, decided: Sequence[TakenOption] = ()) -> list[Point]:
    """With a formula's figure in place of the search's own wherever one holds.

    If the designs were found `within` a scenario, they take its `decided` options too.
    """
    if found.points:
        return list(found.points)
    searched = within or job
    is_whole = found.by == "exact" and not searched.study.pays_for_work and not searched.study.demand
    truths: Sequence[Figures | None] = found.figures if is_whole else [None] * len(found.designs)
    if not is_whole and (found.distance is None or _is_soon_solved(searched, found.designs)):
        truths = job.stop.attempt(lambda: _exact_figures(searched, found.designs), truths)
    points, decisions = [], Decisions(job.space, decided)
    for design, own, truth in zip(found.designs, found.figures, truths, strict=True):
        decision = decisions.of(design)
        amounts, changes = decisions.amounts(decision), decisions.changes(decision)
        cost = amounts.pop("cost")
        point = Point(
            study=job.study,
            subsystems=decision.subsystems,
            others=decision.others,
            taken=decision.taken,
            cost=cost if changes is None else cost_of(changes),
            changes=changes,
            uses=checks.Amounts(amounts),
            availability=own.availability,
            unavailability=own.unavailability,
            by=found.by,
            predicted=own.availability if found.by == "predicted" else None,
        )
        points.append(_with_figures(point, truth or own, "exact" if truth else found.by))
    return points


def _with_room_for_the_cheapest(points: Sequence[Point]) -> Sequence[Point]:
    """Over a life, the design of least life-cycle cost may lose more than a cheaper one, which then gives way."""
    study = points[0].study
    if not (study._life and study.economics and study.economics.downtime_cost):
        return points
    best = min(points, key=lambda point: point.life_cycle_cost or 0.0)
    return [point for point in points if point is best or point.outlay > best.outlay or point.loss > best.loss]


def pareto(points: Sequence[Point]) -> list[Point]:
    """The points that no other beats, by rising outlay."""
    points = _with_room_for_the_cheapest(points)
    values = log_availabilities([p.judged.availability for p in points], [p.loss for p in points])
    outlays = np.array([point.outlay for point in points])
    order = np.argsort(outlays, kind="stable")
    rises = np.diff(outlays[order], prepend=-np.inf) > SAME_OUTLAY * outlays[order] * bool(points[0].life_cycle)
    order = order[np.lexsort((-values[order], rises.cumsum()))]
    best_before = np.maximum.accumulate(np.r_[-np.inf, values[order]])[:-1]
    return [points[place] for place in order[values[order] * (1 + ROUNDING) > best_before]]


def _miss(point: Point, simulated: Figures) -> tuple[str, float, float] | None:
    """The result on which a simulation is far from the exact value, and both values, if there is one.

    Far is twice the interval's margin, which is about four standard errors.
    """
    loss = "unreliability" if point.study._is_a_mission else "unavailability"
    results = {loss: (point, simulated), "production loss": (point.production, simulated.production)}
    for name, (exact, found) in results.items():
        if exact and found and found.unavailability_interval:
            centre, (low, high) = found.unavailability, found.unavailability_interval
            if not 2 * low - centre - 1e-15 <= exact.unavailability <= 2 * high - centre + 1e-15:
                return name, exact.unavailability, centre
    return None


def _by_their_costs(points: Sequence[Point]) -> str:
    """Names designs in a warning."""
    *first, last = [f"{point.cost:,.12g}" for point in points[:_MOST_NAMED]]
    if len(points) > _MOST_NAMED:
        return f"the designs that cost {', '.join([*first, last])} and {len(points) - _MOST_NAMED} more"
    return f"the designs that cost {', '.join(first)} and {last}" if first else f"the design that costs {last}"


class Revalidation:
    """Designs simulated again as whole systems, on fresh streams. That figure replaces any but an exact one."""

    def __init__(self, job: Job, points: Sequence[Point], *, is_dense: bool = False) -> None:
        """A front that `is_dense` has many predicted designs between those that are simulated."""
        self.job, self.points, self._as_found, self.is_dense = job, list(points), points, is_dense
        self.estimates: dict[int, Estimate] = {}
        self._places = {id(point.subsystems): place for place, point in enumerate(points)}
        self.contradiction: str | None = None
        """Said once two independent simulations have ruled out a result that was called exact."""
        self._seconds_after_a_stop = _AFTER_A_STOP
        is_large = sum(job.study.multiples) > _MANY and job.has_default_effort
        self.is_of_a_large_proof = is_large and all(point.by == "exact" for point in points)
        """Such designs share most of their subsystems, so few are checked. Each has one replication, since to set up
        and warm up ten would take longer than the run."""

    def place(self, point: Point) -> int:
        return self._places[id(point.subsystems)]

    def latest(self, point: Point) -> Point:
        """The same design, with all that is known of it by now."""
        return self.points[self.place(point)]

    def is_vague(self, point: Point) -> bool:
        """Whether its simulation says less than the metamodel of a long front does, and does not speak against that."""
        place = self.place(point)
        if not self.is_dense or len(self.points) <= _LONG or self._as_found[place].by != "predicted":
            return False
        found = self.estimates[place].system.judged(self.job.study.counts_production)
        assert found.unavailability_interval is not None
        margin = found.unavailability_interval.half_width
        return margin > max(_VAGUE * found.unavailability, abs(found.unavailability - self._as_found[place].loss) / 2)

    def _simulate(self, job: Job, places: Sequence[int]) -> None:
        new = [place for place in places if place not in self.estimates]
        runs = [job.run(self.points[place].design, VALIDATION, place) for place in new]
        if self.is_of_a_large_proof:
            runs = [replace(run, settings=replace(run.settings, replications=1)) for run in runs]
        for place, outcome in zip(new, job.evaluator.outcomes("Re-validating", runs), strict=True):
            self.estimates[place] = outcome.simulated

    def _simulate_briefly(self, places: Sequence[int]) -> None:
        """This runs in the caller's process, since the workers may still be busy with what was broken off."""
        job = replace(self.job, evaluator=replace(self.job.evaluator, workers=Workers(1)))
        job = job.with_settings(events=default_effort(job.study, _BRIEF))
        began = time.perf_counter()
        with stopping.at_most(self._seconds_after_a_stop):
            self._simulate(job, places)
        self._seconds_after_a_stop -= time.perf_counter() - began

    def _look_for_a_contradiction(self, places: Sequence[int]) -> None:
        """One of many designs may miss by chance, so the first that does is simulated again on other streams."""
        job, exact = self.job, [place for place in places if self.points[place].by == "exact"]
        for place in (place for place in exact if _miss(self.points[place], self.estimates[place].system)):
            point = self.points[place]
            [again] = job.evaluator.outcomes("Looking again", [job.run(point.design, VALIDATION, place, 1)])
            if (miss := _miss(point, again.figures)) and not again.simulated.too_few:
                self.contradiction = (
                    f"Simulation contradicts the formula, so nothing here is proven. For the design that costs "
                    f"{point.cost:.10g}, the formula gives the {miss[0]} as {miss[1]:.4g}, and simulation as "
                    f"{miss[2]:.4g}, beyond chance in two independent runs. Run `simrap validate` on the study, and "
                    "search with --method simulation."
                )
                return

    def check(self, points: Iterable[Point], *, is_a_sample: bool = False, is_essential: bool = False) -> bool:
        """Simulate these designs, and tell whether any result has changed.

        Of a sample, a vague simulation is set aside, lest chance bend the front. After a stop, only an essential
        design is still simulated, and briefly.
        """
        job, places = self.job, sorted({place for place in map(self.place, points) if not self.points[place].simulated})
        if not places or any(c.availability is not None for s in job.study.subsystems for c in s.components):
            return False
        job.stop.attempt(lambda: self._simulate(job, places), None)
        if is_essential and job.stop.reason:
            self._simulate_briefly(places)
        places = [place for place in places if place in self.estimates]
        if self.contradiction is None and places:
            job.stop.attempt(lambda: self._look_for_a_contradiction(places), None)
        if is_a_sample:
            places = [place for place in places if not self.is_vague(self.points[place])]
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

    def _is_doubtful(self, place: int) -> bool:
        """Whether a simulation's warnings are worth passing on.

        Under the default effort they are not if the result is exact anyway, or if the interval is merely wider than
        was aimed at. The interval then speaks for itself.
        """
        found = self.estimates[place]
        if not self.job.has_default_effort:
            return bool(found.warnings)
        if self.points[place].by == "exact":
            return False
        is_merely_wide = found.stopped_by == "budget" and (not found.too_few or found.precision < RARE_PRECISION)
        return len(found.warnings) > (1 if is_merely_wide else 0)

    @property
    def warnings(self) -> list[str]:
        warnings, estimates = [], {place: one for place, one in self.estimates.items() if self.points[place].simulated}
        if doubtful := [place for place in sorted(estimates) if self._is_doubtful(place)]:
            warnings.append(
                f"{len(doubtful)} of the {len(estimates)} re-validations came with a warning, for "
                f"{_by_their_costs([self.points[place] for place in doubtful])}; `precision` and `events` under "
                f"[simulation] set their effort. The first: {estimates[doubtful[0]].warnings[0]}"
            )
        far = [one for one in self.points if one.simulated and one.by == "exact" and _miss(one, one.simulated)]
        if far and (self.contradiction or self.job.stop.reason):
            warnings.append(
                f"For {_by_their_costs(far)}, simulation and formula disagree. `simrap validate` examines that."
            )
        return warnings
