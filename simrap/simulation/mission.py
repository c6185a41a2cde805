"""The reliability of a mission by simulation: by plain histories from new, or by branching where failure is rare."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betaincinv

from simrap.core.errors import StudyError
from simrap.core.intervals import Interval
from simrap.model import Figures
from simrap.model.structure.scale import least_losses
from simrap.simulation.rare.branching import MAX_MODES
from simrap.simulation.rare.missions import branched, parts_to_branch
from simrap.simulation.statistics.histories import EVENTS_OF_A_START, MAX_EVENTS, HistoryGroup, events_in
from simrap.simulation.statistics.intervals import ENOUGH_OUTAGES, TAIL
from simrap.simulation.statistics.rounds import Run, next_share
from simrap.simulation.streams import is_deterministic

_FEWEST, _FIRST_ROUND = 20, 1_000
_EVENTS_OF_A_GROUP, _MOST_GROUPS = 5_000_000, 40
_RARE, _PATIENCE = 0.05, 10_000
"""Below this unreliability, branching takes over unless so many plain histories are enough."""
_UNLIKELY = 0.15
"""Below this one, it takes over where plain histories would be past the budget."""
_BRANCHING = 2**32 - 1


@dataclass(frozen=True)
class Simulated:
    figures: Figures
    """Its availability is the reliability."""
    method: str
    precision: float
    too_few: bool
    events: int
    warning: str = ""


class _Histories:
    """Plain ones, as a horizon follows them."""

    def __init__(self, run: Run) -> None:
        assert run.design.mission_time is not None
        self.run, self.end = run, np.array([run.design.mission_time])
        self.events = events_in(run.design, run.design.mission_time)
        self.count = self.failed = self._groups = 0

    def add(self, count: int) -> None:
        run = self.run
        groups = min(math.ceil(count * (self.events + EVENTS_OF_A_START) / _EVENTS_OF_A_GROUP), _MOST_GROUPS, count)
        sizes = [len(range(group, count, groups)) for group in range(groups)]
        tasks = [
            HistoryGroup(run.design, run.seed.child(group), run.engine, size, self.end, self.end)
            for group, size in enumerate(sizes, self._groups)
        ]
        compiled_events = int(self.events * sizes[0]) if self.events > 4 * EVENTS_OF_A_START else 0
        self.failed += sum(int(one.had_an_outage(self.end[0]).sum()) for one in run.run_tasks(tasks, compiled_events))
        self.count, self._groups = self.count + count, self._groups + groups

    def simulated(self) -> Simulated:
        """The interval is Jeffreys's, and reaches 0 or 1 where every history ended alike."""
        failed, survived = self.failed, self.count - self.failed
        low, high = betaincinv(failed + 0.5, survived + 0.5, [TAIL, 1 - TAIL]).tolist()
        if not (failed and survived):
            unseen = -math.expm1(math.log(TAIL) / self.count)
            low, high = (1 - unseen, 1.0) if failed else (0.0, unseen)
        interval, rarer = Interval(low, high), min(failed, survived)
        figures = Figures(
            availability=survived / self.count, unavailability=failed / self.count, unavailability_interval=interval
        )
        precision = interval.half_width * self.count / rarer if rarer else math.inf
        return Simulated(figures, "plain", precision, rarer < ENOUGH_OUTAGES, int(self.count * self.events))

    def needed(self, precision: float) -> float:
        """About how many there must be for this precision."""
        rarer = max(min(self.failed, self.count - self.failed), 1) / self.count
        return max(4 * (1 - rarer) / precision**2, ENOUGH_OUTAGES) / rarer


def _certain(*, fails: bool) -> Simulated:
    down = float(fails)
    figures = Figures(availability=1 - down, unavailability=down, unavailability_interval=Interval(down, down))
    return Simulated(figures, "plain", 0.0, too_few=False, events=0)


def _with_a_warning(found: Simulated, run: Run, *, is_given: bool) -> Simulated:
    if found.too_few:
        remedy = "Give --precision, which allows rare-event simulation" if is_given else "Raise --events"
        if found.figures.unavailability > 0.5:
            remedy = "Nearly every mission fails"
        elif not parts_to_branch(run.design, run.engine):
            needs = f"the fast engine, continuous times to failure and at most {MAX_MODES} modes that act on each other"
            remedy = f"Rare-event simulation needs {needs}. Raise --events"
        warning = f"The simulated missions are too few to estimate the reliability: rely on its interval. {remedy}."
    elif not is_given and found.precision > run.precision:
        warning = (
            f"The budget of {run.budget:,} events ended with the reliability at a precision of {found.precision:.2g}, "
            f"short of {run.precision:g}. Raise --events, or ask for less precision."
        )
    else:
        return found
    return replace(found, warning=warning)


def simulate_mission(run: Run, *, fixed_length: bool, rare_precision: float, rough: bool, may_split: bool) -> Simulated:
    """Of a design with no copies. The arguments are those of `estimate`."""
    design, histories = run.design, _Histories(run)
    if design.demand and least_losses(design)[1]:  # it falls short even with nothing failed
        return _certain(fails=True)
    most = max(int(run.budget / (histories.events + EVENTS_OF_A_START)), _FEWEST)
    given = design.simulation.missions or (most if fixed_length else None)
    if (given or _FEWEST) * histories.events > MAX_EVENTS:
        raise StudyError(f"the simulated missions are past the limit of {MAX_EVENTS:.0e} events; shorten mission_time")
    if is_deterministic(design):
        histories.add(1)
        return _certain(fails=bool(histories.failed))
    histories.add(given or max(min(_FIRST_ROUND, most // 10), _FEWEST))
    found = histories.simulated()
    if given:
        return _with_a_warning(found, run, is_given=True)

    rare = replace(run, seed=run.seed.child(_BRANCHING), precision=max(run.precision, rare_precision))
    unreliability = found.figures.unavailability
    is_rare = unreliability < _RARE and histories.needed(rare.precision) > _PATIENCE
    is_rare |= unreliability < _UNLIKELY and histories.needed(run.precision) > most
    events = 0
    if is_rare and may_split and (parts := parts_to_branch(design, run.engine)):
        result = branched(rare, parts, rough=rough)
        if result.precision < math.inf:
            found = Simulated(result.figures, "splitting", result.precision, False, found.events + result.events)
            return _with_a_warning(found, rare, is_given=False)
        events = result.events
    while (found.too_few or found.precision > run.precision) and histories.count < most:
        share = max(next_share(found.precision / run.precision), 2.0 if found.too_few else 0.0)
        histories.add(min(math.ceil(share * histories.count), most - histories.count))
        found = histories.simulated()
    return _with_a_warning(replace(found, events=found.events + events), run, is_given=False)
