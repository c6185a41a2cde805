"""A life from new, under a demand that runs once: histories until the life's loss is known to the precision."""

import math
from dataclasses import dataclass, replace

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.errors import StudyError
from simrap.core.seed import Seed
from simrap.model import Study
from simrap.model.structure.scale import least_losses
from simrap.model.units import year_in
from simrap.simulation.engines import start
from simrap.simulation.plant import Reading
from simrap.simulation.statistics.intervals import counted_figures, measure
from simrap.simulation.statistics.missions import MAX_EVENTS, in_groups
from simrap.simulation.statistics.replication import Batches
from simrap.simulation.statistics.rounds import Outcome, Run, next_share
from simrap.simulation.statistics.run_length import event_rate
from simrap.simulation.streams import is_deterministic

_FEWEST, _FIRST_ROUND, _MOST = 20, 200, 100_000
"""Histories, where the study does not say how many."""
_EVENTS_OF_A_START = 200
"""To begin and read a history takes as long as so many events do."""


def _added(total: Reading, more: Reading, times: int = 1) -> Reading:
    return Reading(
        total.time + times * more.time,
        total.events + times * more.events,
        total.downtime + times * more.downtime,
        total.outages + times * more.outages,
        np.array([np.maximum(total.capacity[0], more.capacity[0]), total.capacity[1] + times * more.capacity[1]]),
        {name: count + times * more.counters[name] for name, count in total.counters.items()},
    )


@dataclass(frozen=True, eq=False)
class Lives:
    """Histories of a design with no copies, in batches of these sizes."""

    design: Study
    seed: Seed
    engine: str
    sizes: tuple[int, ...]
    year_ends: Floats

    def __call__(self) -> tuple[Batches, Floats]:
        """With three rows of totals up to each year's end: production lost, money for repairs, and for maintenance."""
        plant, by_year = start(self.design, self.seed, self.engine), np.zeros((3, len(self.year_ends)))
        total = _added(plant.read(), plant.read(), -1)
        readings, pays_for_work = [total], self.design.pays_for_work
        for size in self.sizes:
            for _ in range(size):
                if pays_for_work:
                    for year, end in enumerate(self.year_ends.tolist()):
                        by_year[0, year] += plant.trace(np.array([end]))[-1, 0]
                        by_year[1:, year] += plant.read().counters["spent"]
                else:
                    by_year[0] += plant.trace(self.year_ends)[-1]
                total = _added(total, plant.read())
                plant.restart()
            readings.append(total)
        return Batches.between(readings), by_year


def _year_ends(design: Study, life: float) -> Floats:
    if design.economics is None:
        return np.array([life])
    year = year_in(design.time_unit) or life
    return np.minimum(year * np.arange(1, math.ceil(life / year - 1e-9) + 1), life)


def _timing(design: Study, by_year: Floats, life: float) -> list[float]:
    """For each row: its present value, over that of the same total spread evenly over the life."""
    if design.economics is None:
        return [1.0] * len(by_year)
    present, even = design.economics._present_value(by_year), by_year[:, -1] / life * design.worth_of_a_rate
    timing: list[float] = np.divide(present, even, out=np.ones(len(even)), where=even > 0).tolist()
    return timing


def _followed(run: Run, life: float, count: int, *, in_one_task: bool) -> Outcome:
    design, sizes = run.design, in_groups(count)
    groups = [tuple(sizes)] if in_one_task else [(size,) for size in sizes]
    ends = _year_ends(design, life)
    tasks = [Lives(design, run.seed.child(i), run.engine, group, ends) for i, group in enumerate(groups)]
    parts, by_year = zip(*run.run_tasks(tasks, int(event_rate(design) * life * count / len(tasks))), strict=True)
    batches = Batches.joined(parts)
    system, subsystems = measure(batches, design)
    counted = dict(counted_figures(system, batches, design))
    totals = np.sum(by_year, axis=0)
    totals[0] += count * least_losses(design)[0] * ends if design.demand else 0.0
    of_losses, of_repairs, of_jobs = _timing(design, totals, life)
    spent, production = counted["spending"], system.figures.production
    counted["spending"] = replace(spent, repairs=of_repairs * spent.repairs, jobs=of_jobs * spent.jobs)
    counted["production"] = production and replace(production, _timing=of_losses)
    counted["_timing"] = 1.0 if production else of_losses
    return Outcome(system, subsystems, int(batches.events.sum()), (), float(batches.time.sum()), counted)


def precision_of(outcome: Outcome) -> float:
    """The wider of the intervals of the downtime and of the production lost, each relative to its figure.

    Both allow for outages that no history happened to have, so a loss that is nearly all planned is soon known.
    """
    figures = outcome.system.figures
    widths = [0.0]
    for one in (figures, figures.production):
        if one and one.unavailability_interval and (margin := one.unavailability_interval.half_width):
            widths.append(margin / one.unavailability if one.unavailability else math.inf)
    return max(widths)


def simulate_life(run: Run, *, fixed_length: bool, in_one_task: bool) -> Outcome:
    """Each round begins anew with at least twice the histories, so the last has those that a horizon would follow."""
    life, missions = run.design._life, run.design.simulation.missions
    assert life is not None
    events = event_rate(run.design) * life + _EVENTS_OF_A_START
    if events * (missions or _FEWEST) > MAX_EVENTS:
        raise StudyError(
            f"its histories are past the limit of {MAX_EVENTS:.0e} events; shorten the life", ("[demand]",)
        )
    most = int(min(max(run.budget / events, _FEWEST), _MOST))
    if missions or fixed_length or is_deterministic(run.design):
        count = missions or (_FEWEST if is_deterministic(run.design) else most)
        return _followed(run, life, count, in_one_task=in_one_task)
    count = min(_FIRST_ROUND, most)
    found = _followed(run, life, count, in_one_task=in_one_task)
    while (too_wide := precision_of(found) / run.precision) > 1 and count < most:
        count = min(math.ceil(count * (1 + max(next_share(too_wide), 1))), most)
        found = _followed(run, life, count, in_one_task=in_one_task)
    return found
