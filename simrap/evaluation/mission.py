"""The reliability of one design over its mission, by formula or by simulation."""

import math
from dataclasses import fields, replace
from typing import TYPE_CHECKING

import numpy as np

from simrap.core.errors import StudyError
from simrap.core.seed import MISSIONS, Seed
from simrap.evaluation.evaluator import Evaluator
from simrap.evaluation.mission_importance import mission_importance
from simrap.evaluation.steady_state import _evaluation, steady_state_of
from simrap.evaluation.uncertainty import uncertainty_of
from simrap.exact.missions.solution import MissionSolution, solution
from simrap.model import Figures, Study
from simrap.results import Evaluation
from simrap.results.mission import Mission, MissionPart, MissionUncertainty
from simrap.results.mission_evaluation import MissionEvaluation

if TYPE_CHECKING:
    from simrap.simulation.estimate import Estimate

NO_RUNNING_COSTS = "[economics] counts the costs of the steady state, and so is left out of a mission."
_TIMES_DRAWN, _MOST_SUBSYSTEMS_DRAWN = 24, 200
_BRANCH = 2**20 + 2
"""Of the seed, apart from the histories of a horizon."""


def _by_formula(found: MissionSolution) -> Mission:
    parts = [MissionPart(p.name, p.figures.availability, p.figures.unavailability, p.formula) for p in found.parts]
    method = "; ".join(dict.fromkeys(part.method for part in parts))
    return Mission(**vars(found.system), by="exact", method=method, parts=tuple(parts))


def from_estimate(found: "Estimate") -> Mission:
    return Mission(
        **vars(found.system),
        by="simulation",
        method=found.method,
        events=found.events,
        seconds=found.seconds,
        precision=found.precision if math.isfinite(found.precision) else None,
        stopped_by=found.stopped_by,
        warnings=found.warnings,
    )


def mission_of(design: Study, evaluator: Evaluator) -> Mission:
    """Of a study that has a mission time."""
    design.check_design()
    mission = design._as_a_mission()
    try:
        if evaluator.by != "simulation":
            return _by_formula(solution(mission))
    except StudyError as error:
        if any(component.availability is not None for _, component in design.installed()):
            raise StudyError(
                f"{error.cause}, and a fixed availability leaves nothing to simulate", error.place
            ) from None
        if evaluator.by == "exact":
            raise StudyError(f"{error.cause}; use --by simulation", error.place) from None
    from simrap.simulation.estimate import estimate

    seed, run_tasks = Seed(design.simulation.seed, (MISSIONS, _BRANCH)), evaluator.simulating("Simulating the mission")
    return from_estimate(estimate(mission, seed=seed, engine=evaluator.engine, run_tasks=run_tasks))


def _with_its_curve(design: Study, found: Mission) -> Mission:
    """Where the formula gives one soon."""
    if found.by != "exact" or sum(design.multiples) > _MOST_SUBSYSTEMS_DRAWN or design.mission_time is None:
        return found
    mission, times = design._as_a_mission(), np.linspace(0, design.mission_time, _TIMES_DRAWN + 1).tolist()
    times[0] = times[1] * 1e-6
    try:
        curve = [(round(time, 9), solution(mission, time).system.availability) for time in times]
    except StudyError:
        return found
    return replace(found, curve=tuple(curve))


def with_mission(found: Evaluation, evaluator: Evaluator, *, in_detail: bool) -> Evaluation:
    """An evaluation of any other kind, with the reliability beside it."""
    mission = mission_of(found.design, evaluator)
    mission = _with_its_curve(found.design, mission) if in_detail else mission
    return replace(found, mission=mission, warnings=(*found.warnings, *mission.warnings))


def _of_a_mission(found: Evaluation) -> MissionEvaluation:
    """The table of units and the timeline are those of a year's work, and are left out."""
    results = {one.name: getattr(found, one.name) for one in fields(found)}
    return replace(MissionEvaluation(**results), count_units=None, follow=None)


def _beside_the_steady_state(found: Evaluation, steady: Evaluation) -> MissionEvaluation:
    """The steady state's results, with the analyses and the warnings of the mission."""
    return replace(
        _of_a_mission(steady),
        has_steady_state=True,
        mission=found.mission,
        importance=found.importance,
        doubt=found.doubt,
        warnings=tuple(dict.fromkeys((*steady.warnings, *found.warnings))),
    )


def judged_by_its_mission(
    design: Study, mission: Mission, evaluator: Evaluator, *, importance: bool
) -> MissionEvaluation:
    """With no steady state. The study itself asks for the uncertainty."""
    shares = Figures(
        **{key: getattr(mission, key) for key in ("availability", "unavailability", "unavailability_interval")}
    )
    how = {key: getattr(mission, key) for key in ("by", "method", "events", "seconds", "precision", "stopped_by")}
    engine = None if mission.by == "exact" else evaluator.engine
    plain = _evaluation(replace(design, economics=None), shares, [], [], mission.warnings, **how, engine=engine)
    found = replace(_of_a_mission(plain), mission=mission, stocks=())
    if importance:
        gains = mission_importance(found, evaluator)
        found = replace(found, mission=_with_its_curve(design, mission), importance=gains)
    if design.doubt:
        found = replace(found, doubt=MissionUncertainty(**vars(uncertainty_of(design._as_a_mission(), evaluator))))
    return found


def with_the_long_run(found: Evaluation, design: Study, evaluator: Evaluator) -> Evaluation:
    """A mission's evaluation with the design's steady state, if it has one, and with any horizon."""
    warnings, steady = list(found.warnings), None
    try:
        steady = None if design.why_no_steady_state() else steady_state_of(design, evaluator)
    except StudyError as error:  # as where only a formula may be used, and only the mission has one
        warnings.append(f"The steady state is left out: {error.cause}.")
    if steady:
        found = _beside_the_steady_state(found, steady)
    else:
        warnings += [NO_RUNNING_COSTS] if design.economics else []
        found = replace(found, design=replace(design, economics=None), warnings=tuple(warnings))
    if design._life or design.simulation.horizon:
        from simrap.evaluation.horizon import with_horizon

        found = with_horizon(found, evaluator)
    return found


def mission_evaluation(design: Study, evaluator: Evaluator, *, importance: bool) -> Evaluation:
    """Of a study whose objective is the reliability."""
    found = judged_by_its_mission(design, mission_of(design, evaluator), evaluator, importance=importance)
    return with_the_long_run(found, design, evaluator)
