"""The choice between plain simulation and splitting, which rests on counts of events and never on the clock."""

import math
from dataclasses import replace

from simrap.model import Study
from simrap.simulation.plant import independent_subsystems
from simrap.simulation.rare.rounds import first_round_events, goes_by_branches, split
from simrap.simulation.rare.splitting import can_split, event_cost
from simrap.simulation.statistics import plain
from simrap.simulation.statistics.intervals import Measured
from simrap.simulation.statistics.rounds import Outcome, Run

_SPLITTING = 2**32 - 1
"""The branch of the seed for splitting, apart from those of the plain replications."""
_SLACK, _FOR_A_REPORT = 30, 2.5
_FAVOUR, _VAGUE = 2, 0.2
"""A vague plain run mostly seems surer than it is, so branching then gets the benefit of the doubt."""
_SET_ASIDE = (
    "Rare-event simulation cannot answer here: it gave an estimate that plain simulation rules out, so it was set "
    "aside. A distribution may be unsound far in its tail."
)


def _quickness(design: Study) -> float:
    """How many of its plain events take as long as one of assets, in which the work of branching is counted."""
    if design.has_assets or design.follows_the_flow:
        return 1.0
    return 5.0 if len(independent_subsystems(design)) == len(design.subsystems) else 2.5


def patience_of(design: Study, engine: str, budget: int, precision: float, *, rough: bool) -> float:
    """The most events that plain simulation may need before splitting is tried; infinite where it cannot be used.

    Splitting by levels is the last resort in a large coupled plant, where it is slow, and with maintenance, which it
    forces only approximately.
    """
    by_branches = goes_by_branches(design, engine)
    if not (by_branches or can_split(design)):
        return math.inf
    if (least := first_round_events(design, engine, rough=rough)) > (0.8 if by_branches else 0.5) * budget:
        return math.inf
    if by_branches:
        return min(budget, 4 * least * _quickness(design))
    if design.is_coupled and least * event_cost(design) > budget / 2:
        return budget * max(0.3 / precision, 1.0) ** 2
    if any(component.is_maintained for _, component in design.installed()):
        return budget
    return min(budget, 20 * least * max(0.05 / precision, 1.0) ** 2)


def _bears_out(pilot: Measured, found: Measured) -> bool:
    """Plain simulation bounds the unavailability even where it sees no outage. Splitting must keep near that."""
    ours, bounds = found.figures.unavailability_interval, pilot.figures.unavailability_interval
    assert ours is not None and bounds is not None
    return found.point.unavailability <= _SLACK * bounds.high and _SLACK * ours.high >= bounds.low * (pilot.outages > 5)


def _is_common_enough(design: Study, pilot: Outcome, trial: Outcome) -> bool:
    """Whether plain units would be quicker on their own, going by how often the branches say that outages come.

    Where lengths vary as exponential ones do, `n` outages give a precision whose square is 8 / n.
    """
    outages_an_event = (trial.system.point.failure_frequency or 0.0) * pilot.time / pilot.events
    quickness = _quickness(design)
    return quickness > 1 and trial.system.precision**2 * trial.work * outages_an_event * quickness > 8


def _is_well_below(branched: Measured, plain_run: Measured) -> bool:
    """Then the branches have missed a kind of outage that the plain run has seen often."""
    gap = plain_run.point.unavailability - branched.point.unavailability
    return gap > 2 * math.hypot(plain_run.below, branched.above)


def _surer(plain_run: Measured, branched: Measured) -> Measured:
    """Branches follow the outages of the plant, so a plain run may know more of a subsystem's."""
    is_narrower = plain_run.below + plain_run.above < branched.below + branched.above
    return plain_run if is_narrower and not plain_run.too_few else branched


def after_a_rare_start(
    run: Run, pilot: Outcome, precision: float, replications: int, *, rough: bool, is_one_of_many: bool
) -> tuple[str, Outcome]:
    """The method that goes on from a plain run with rare outages, and its outcome with all events so far."""
    by_branches = goes_by_branches(run.design, run.engine)

    def is_beaten(trial: Outcome) -> bool:
        if run.budget - pilot.events < 2 * trial.work:  # too little is left to begin anew
            return False
        if not by_branches:
            return False
        if pilot.system.too_few:
            return not trial.system.outages or _is_common_enough(run.design, pilot, trial)
        if _is_well_below(trial.system, pilot.system):
            return True
        theirs = pilot.system.precision**2 * pilot.events / _quickness(run.design)
        return trial.system.precision**2 * trial.work > theirs * (_FAVOUR if pilot.system.precision > _VAGUE else 1)

    left = float(run.budget - pilot.events)
    if is_one_of_many and not by_branches:
        left /= event_cost(run.design)
    elif is_one_of_many and not rough:  # its result is reported, and its budget was meant for plain runs
        left *= _FOR_A_REPORT
    rare = replace(run, seed=run.seed.child(_SPLITTING), precision=precision, budget=int(left))
    found = split(rare, rough=rough, is_beaten=is_beaten)
    events, work = pilot.events + found.events, pilot.events + found.work
    if not _bears_out(pilot.system, found.system):
        return "plain", replace(pilot, events=events, warnings=[*pilot.warnings, _SET_ASIDE])
    is_wrong = by_branches and not pilot.system.too_few and _is_well_below(found.system, pilot.system)
    if is_wrong or (is_beaten(found) and not rare.is_met_by(found.system)):
        rest = replace(run, seed=rare.seed.child(_SPLITTING), budget=max(int(run.budget - work), pilot.events))
        found = plain.simulate(rest, replications, fixed_length=False, patience=math.inf)
        return "plain", replace(found, events=events + found.events)
    subsystems = list(map(_surer, pilot.subsystems, found.subsystems)) if by_branches else found.subsystems
    return "splitting", replace(found, subsystems=subsystems, events=events, work=work)
