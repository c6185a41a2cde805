"""The difference between two designs: exact where both have a formula, and otherwise by paired simulation."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from simrap.core.errors import StudyError
from simrap.core.intervals import Interval, skewed_t_margins
from simrap.core.seed import COMPARISON, Seed
from simrap.evaluation.evaluator import Evaluator
from simrap.evaluation.mission import mission_evaluation, with_mission
from simrap.evaluation.steady_state import without_analyses
from simrap.model import Figures, Study
from simrap.model.prices import life_cycle
from simrap.results import Evaluation
from simrap.results.difference import Difference, Differences
from simrap.results.mission import Mission
from simrap.results.mission_evaluation import MissionEvaluation
from simrap.simulation.engines import default_effort
from simrap.simulation.estimate import DEFAULT_BUDGET, DEFAULT_PRECISION
from simrap.simulation.statistics.paired import Pair, Sample, Side, simulate_pair

_SMALL = 0.1
"""Of the baseline's loss. A difference that is smaller is not asked to be more precise than one of this size."""
_ROUNDING = 1e-11
"""Of the results themselves. Like histories that are added up in another order differ by less."""
_LOSSES = ("unavailability", "production_availability")

Samples = Mapping[str, Sample]
"""By field. That of production holds the share that is lost, which keeps its digits."""


def plain_evaluation(design: Study, evaluator: Evaluator, purchase: float | None = None) -> Evaluation:
    """With no analysis beside it. `purchase` is what the design costs, where that is not its whole price."""
    if design._seeks_reliability:
        found = mission_evaluation(replace(design, doubt=None), evaluator, importance=False)
    else:
        found = without_analyses(design, evaluator)
        found = with_mission(found, evaluator, in_detail=False) if design.mission_time else found
    return found if purchase is None else replace(found, life_cycle=life_cycle(found.design, found, purchase))


def _on_its_own(found: Evaluation) -> Samples:
    def sample(value: float, interval: Interval | None) -> Sample:
        low, high = interval or (value, value)
        return Sample(value, np.zeros(1), value - low, high - value)

    shares: dict[str, Figures | None] = dict(zip(_LOSSES, (found, found.production), strict=True))
    samples = {field: sample(one.unavailability, one.unavailability_interval) for field, one in shares.items() if one}
    if found.life_cycle:
        samples["life_cycle_cost"] = sample(found.life_cycle.total, found.life_cycle.interval)
    return samples


def _in_a_pair(found: Evaluation, side: Side) -> Samples:
    design, samples = found.design, {"unavailability": side.down}
    if side.lost:
        samples["production_availability"] = side.lost
    if design.economics and found.life_cycle and (costs := life_cycle(design, side.figures, found.life_cycle.purchase)):
        worth, loss = design.worth_of_a_rate, side.lost or side.down
        price = worth * (design.economics.downtime_cost or 0.0)
        errors = price * loss.errors + worth * side.spending_errors
        samples["life_cycle_cost"] = Sample(costs.total, errors, price * loss.below, price * loss.above)
    return samples


def _less(after: Sample, before: Sample, freedom: float) -> Difference:
    below, above = skewed_t_margins(after.errors - before.errors, freedom)
    below, above = math.hypot(below, after.below, before.above), math.hypot(above, after.above, before.below)
    value = after.value - before.value
    if abs(value) + below + above <= _ROUNDING * abs(before.value):
        return Difference(0.0, 0.0, 0.0)
    return Difference(value, value - below, value + above)


def _subtracted(before: Samples, after: Samples, freedom: float = 1.0) -> dict[str, Difference]:
    found = {field: _less(after[field], one, freedom) for field, one in before.items() if field in after}
    return {field: one.times(-1) if field == "production_availability" else one for field, one in found.items()}


def _of_a_pair(evaluations: Sequence[Evaluation], pair: Pair) -> dict[str, Difference]:
    """Where one design has a formula, its simulation is used only if that cancels more noise than it adds."""
    simulated = list(map(_in_a_pair, evaluations, pair.sides))
    known = [_on_its_own(one) if one.by == "exact" else own for one, own in zip(evaluations, simulated, strict=True)]
    paired, with_formula = (_subtracted(before, after, pair.freedom) for before, after in (simulated, known))
    return {field: min(with_formula[field], one, key=lambda one: one.margin) for field, one in paired.items()}


def _precision(found: Mapping[str, Difference], baseline: Evaluation) -> float:
    losses, reached = _on_its_own(baseline), 0.0
    for field in (field for field in _LOSSES if field in found and found[field].margin):
        size = max(abs(found[field].value), _SMALL * losses[field].value)
        reached = max(reached, found[field].margin / size if size else math.inf)
    return reached


def _can_be_paired(found: Evaluation) -> bool:
    """Rare-event methods and horizons have their own histories, and not every formula has a simulation to match."""
    design = found.design
    if design._service_life:
        return False
    if found.by != "exact" or design._life:
        return found.method == "plain"
    try:
        design.check_can_simulate()
    except StudyError:
        return False
    return not design.runs_in_lockstep and all(component.availability is None for _, component in design.installed())


def _more_precise(found: Evaluation, precision: float, evaluator: Evaluator) -> Evaluation:
    if found.stopped_by != "precision" or (found.precision or 0.0) <= precision:
        return found
    design = replace(found.design, simulation=replace(found.design.simulation, precision=precision))
    return plain_evaluation(design, evaluator, found.life_cycle.purchase if found.life_cycle else None)


def _unpaired(before: Evaluation, after: Evaluation, precision: float, evaluator: Evaluator) -> Differences:
    """Each design is estimated again, as precisely as the difference needs. The margins add as independent ones."""
    found, events = _subtracted(_on_its_own(before), _on_its_own(after)), 0
    if (reached := _precision(found, before)) > precision and math.isfinite(reached):
        needed = max(one.precision or 0.0 for one in (before, after)) * precision / reached / 1.2
        before, after = (_more_precise(one, needed, evaluator) for one in (before, after))
        found, events = _subtracted(_on_its_own(before), _on_its_own(after)), before.events + after.events
    return Differences(found, "unpaired", events, _precision(found, before))


def _in_reliability(before: Mission, after: Mission) -> Difference:
    """Each was estimated on its own, so the margins add as independent ones."""

    def sample(mission: Mission) -> Sample:
        low, high = mission.unavailability_interval or (mission.unavailability,) * 2
        return Sample(mission.unavailability, np.zeros(1), mission.unavailability - low, high - mission.unavailability)

    return _less(sample(after), sample(before), 1.0).times(-1)


def differences(before: Evaluation, after: Evaluation, evaluator: Evaluator) -> Differences:
    """The second design less the first. The seed, the precision and each design's budget are the second one's."""
    if not (before.mission and after.mission):
        return _in_the_long_run(before, after, evaluator)
    reliability = {"reliability": _in_reliability(before.mission, after.mission)}
    if any(isinstance(one, MissionEvaluation) and not one.has_steady_state for one in (before, after)):
        return Differences(reliability, "exact" if before.mission.by == after.mission.by == "exact" else "unpaired")
    found = _in_the_long_run(before, after, evaluator)
    return replace(found, of={**found.of, **reliability})


def _in_the_long_run(before: Evaluation, after: Evaluation, evaluator: Evaluator) -> Differences:
    if before.by == after.by == "exact":
        return Differences(_subtracted(_on_its_own(before), _on_its_own(after)), "exact")
    settings, both = after.design.simulation, (before, after)
    is_fixed = settings.events is not None and settings.precision is None
    precision = settings.precision or DEFAULT_PRECISION
    budget = settings.events or default_effort(after.design, DEFAULT_BUDGET)

    def width(pair: Pair) -> float:
        return _precision(_of_a_pair(both, pair), before) / precision

    if all(map(_can_be_paired, both)):
        pair = simulate_pair(
            [one.design for one in both],
            Seed(settings.seed, (COMPARISON,)),
            evaluator.engine,
            budget,
            width=None if is_fixed else width,
            negligible=_SMALL * precision * before.unavailability,
        )
        paired = _of_a_pair(both, pair)
        found = Differences(paired, "paired", pair.events, _precision(paired, before))
        if pair.is_too_short:
            cause = f"{budget:,} events are too few for the two designs to reach their steady state"
            return replace(found, warning=f"{cause}, so the interval of the difference may miss. Raise events.")
    else:
        found = _unpaired(before, after, precision, evaluator)
    if is_fixed or found.precision <= precision:
        return found
    cause = f"The difference has a precision of {found.precision:.2g}, short of {precision:g}"
    effort = "missions" if any(one.design.why_no_steady_state() for one in both) else "events"
    return replace(found, warning=f"{cause}. Its interval holds all the same; to narrow it, raise {effort}.")
