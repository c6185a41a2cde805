"""The reliability of each design of a run.

A search for reliability runs on `Study._as_a_mission()`, where the reliability stands in for the availability. Its
result is put into its own terms here. Any other search of a study with a mission time gains the reliabilities.
"""

from collections.abc import Sequence
from dataclasses import replace

from simrap.core.errors import StudyError, as_written
from simrap.evaluation.evaluator import RARE_PRECISION, run_to_compare
from simrap.evaluation.mission import NO_RUNNING_COSTS, with_mission, with_the_long_run
from simrap.model import Figures, Study
from simrap.model.figures import cautious
from simrap.model.units import HOURS_A_YEAR
from simrap.results import Point, RunResult
from simrap.results.mission import Mission
from simrap.results.plan import Purchase
from simrap.search.job import Job

_LONG_FRONT, _BRIEF = 100, 1_000_000
"""The designs of a longer front each get so many events, where they must be simulated."""


def _points_of(result: RunResult) -> list[Point]:
    every = (*result.front, *result.neighbours, *(step.point for step in result.steps), result.baseline)
    return list({id(point): point for point in every if point}.values())


def _with_points(result: RunResult, new: dict[int, Point]) -> RunResult:
    """`new` has each point by the identity of the one that it replaces."""
    return replace(
        result,
        front=tuple(new[id(point)] for point in result.front),
        recommended=new[id(result.recommended)],
        neighbours=tuple(new[id(point)] for point in result.neighbours),
        steps=tuple(replace(step, point=new[id(step.point)]) for step in result.steps),
        baseline=result.baseline and new[id(result.baseline)],
    )


def _other_results(job: Job, stage: str, designs: Sequence[Study]) -> list[Figures | None]:
    """Those that the search did not seek. A stop leaves them out."""
    precision, runs = job.study.simulation.precision or RARE_PRECISION, []
    for design in designs:
        run = run_to_compare(design, precision, "first")
        if len(designs) > _LONG_FRONT:
            run = replace(run, settings=replace(run.settings, events=_BRIEF))
        runs.append(run if design._is_a_mission else replace(run, formula="if quick"))

    def evaluated() -> list[Figures | None]:
        return [outcome.figures for outcome in job.evaluator.outcomes(stage, runs)]

    return job.stop.attempt(evaluated, [None] * len(designs))


def _mission(shares: Figures | Point, by: str) -> Mission:
    own = {key: getattr(shares, key) for key in ("availability", "unavailability", "unavailability_interval")}
    return Mission(**own, by="simulation" if by == "simulated" else by)


def _beside_the_availability(result: RunResult, job: Job) -> RunResult:
    points, evaluation = _points_of(result), result.evaluation
    found = _other_results(job, "Finding the reliabilities", [point.design._as_a_mission() for point in points])
    missions = {
        id(point): _mission(one, "simulated" if one.unavailability_interval else "exact") if one else None
        for point, one in zip(points, found, strict=True)
    }
    if own := evaluation:
        evaluation = job.stop.attempt(lambda: with_mission(own, job.evaluator, in_detail=True), own)
        missions[id(result.recommended)] = evaluation.mission or missions[id(result.recommended)]
    new = {id(point): replace(point, mission=missions[id(point)]) for point in points}
    return replace(_with_points(result, new), evaluation=evaluation)


def _in_reliability(purchase: Purchase) -> Purchase:
    if purchase.hours_saved is None:
        return purchase
    gain, margin = purchase.hours_saved / HOURS_A_YEAR, purchase.margin / HOURS_A_YEAR
    return replace(purchase, hours_saved=None, reliability_gain=gain, margin=margin)


def _with_the_steady_state(point: Point, steady: Figures | None) -> Point:
    if steady is None:
        return replace(point, _has_steady_state=False)
    steady = cautious(steady)
    return replace(
        point,
        availability=steady.availability,
        unavailability=steady.unavailability,
        unavailability_interval=steady.unavailability_interval,
        production=steady.production,
    )


def _in_its_own_terms(result: RunResult, study: Study, job: Job) -> RunResult:
    """A break-even price becomes that of a failed mission, and a design with a steady state gains its availability."""
    warnings = (*result.warnings, *([NO_RUNNING_COSTS] if study.economics else []))
    study, old = replace(study, economics=None, _service_life=None), _points_of(result)
    points = [replace(point, study=study, mission=_mission(point, point.by)) for point in old]
    steady: list[Figures | None] = [None] * len(points)
    if not study.why_no_steady_state():
        steady = _other_results(job, "Finding the availabilities", [point.design for point in points])
    result = _with_points(result, dict(zip(map(id, old), map(_with_the_steady_state, points, steady), strict=True)))
    evaluation, design = result.evaluation, result.recommended.design
    if own := evaluation:
        evaluation = job.stop.attempt(
            lambda: with_the_long_run(own, design, job.evaluator), replace(own, design=design)
        )
    return replace(
        result,
        study=study,
        evaluation=evaluation,
        purchases=tuple(map(_in_reliability, result.purchases)),
        break_even=tuple(
            replace(buy, low=HOURS_A_YEAR * buy.low, high=HOURS_A_YEAR * buy.high) for buy in result.break_even
        ),
        warnings=warnings,
    )


def with_reliabilities(result: RunResult, study: Study, job: Job) -> RunResult:
    """Of a run of this study, which has a mission time."""
    if study._seeks_reliability:
        return _in_its_own_terms(result, study, job)
    try:
        return _beside_the_availability(result, job)
    except StudyError as error:  # the front is worth keeping all the same
        return replace(result, warnings=(*result.warnings, f"The reliability is left out: {as_written(error)}"))
