"""The results of a life from its histories, and how many histories they take."""

import math
from dataclasses import dataclass, replace

import numpy as np

from simrap.core.errors import StudyError
from simrap.model import Figures, Study
from simrap.model.life import even_rate, horizon_and_period, period_ends, with_its_years, year_ends
from simrap.model.units import year_in
from simrap.simulation.plant import LOST, ON_MAINTENANCE, ON_REPAIRS
from simrap.simulation.statistics.histories import (
    EVENTS_OF_A_START,
    MAX_EVENTS,
    MAX_READINGS,
    FromNew,
    Histories,
    times_drawn,
)
from simrap.simulation.statistics.intervals import counted_figures, measure
from simrap.simulation.statistics.rounds import Run

_FEWEST, _FIRST_ROUND, _MOST = 20, 200, 200_000
"""Histories, where the study does not say how many."""
_MARGIN_OF_A_YEAR = 0.0005
"""Of each year's production efficiency, where the study asks for no precision: 0.05 of a percentage point."""


@dataclass(frozen=True, eq=False)
class SimulatedLife:
    """Histories of a whole life, with the way in which they were followed."""

    from_new: FromNew
    histories: Histories

    def _with_interval(self, figures: Figures, *, of_production: bool) -> Figures:
        """Single histories give it more degrees of freedom than their batches do."""
        loss = self.from_new.loss(self.histories, of_production=of_production)
        return replace(figures, unavailability_interval=loss.interval)

    def _spread_of_present_values(self) -> float:
        """The standard deviation of the loss once it is discounted, over that of the loss itself."""
        design, found = self.from_new.design, self.histories
        lost = found.lost[:, found.columns(year_ends(design))]
        plain = float(lost[:, -1].std() / found.ends[-1])
        return float(even_rate(design, lost).std()) / plain if np.ptp(lost[:, -1]) else 1.0

    def results(self) -> tuple[Figures, list[Figures], bool]:
        """Those of the system and of each subsystem, and whether too few outages were seen."""
        design, found = self.from_new.design, self.histories
        assert found.batches is not None
        measured, subsystems = measure(found.batches, design)
        system = replace(measured.figures, **counted_figures(measured, found.batches, design))
        totals = np.array([found.mean(row, year_ends(design)) for row in (LOST, ON_REPAIRS, ON_MAINTENANCE)])
        system = with_its_years(design, system, totals, self._spread_of_present_values())
        if system.production:
            system = replace(system, production=self._with_interval(system.production, of_production=True))
        return self._with_interval(system, of_production=False), [one.figures for one in subsystems], measured.too_few


def _wanted_margin(design: Study) -> float:
    """Of each period's production efficiency. A shorter period varies more, and by default is allowed more."""
    settings, period = design.simulation, horizon_and_period(design)[1]
    if settings.period_margin or settings.precision:
        return settings.period_margin or math.inf
    return _MARGIN_OF_A_YEAR * math.sqrt(max((year_in(design.time_unit) or period) / period, 1.0))


def _from_new(run: Run, *, by_period: bool) -> FromNew:
    ends, times = year_ends(run.design), np.zeros(0)
    if by_period:
        length, period = horizon_and_period(run.design)
        if _FEWEST * length / period > MAX_READINGS:
            raise StudyError(
                f"the life has over {MAX_READINGS // _FEWEST:,} periods; give a longer period", ("[simulation]",)
            )
        ends, times = np.union1d(ends, period_ends(run.design)), times_drawn(run.design)
    return FromNew(run.design, run.seed, run.engine, ends, times, run.run_tasks, counts_all=True)


def simulate_life(run: Run, *, fixed_length: bool, by_period: bool) -> SimulatedLife:
    """To the precision of the run and, if the life is wanted `by_period`, to the margin of each period too."""
    from_new, missions = _from_new(run, by_period=by_period), run.design.simulation.missions
    events, readings = from_new.events + EVENTS_OF_A_START, len(from_new.ends)
    if events * (missions or _FEWEST) > MAX_EVENTS or readings * (missions or _FEWEST) > MAX_READINGS:
        raise StudyError(
            f"its histories are past the limit of {MAX_EVENTS:.0e} events or {MAX_READINGS:,} periods; "
            "shorten the life, or give fewer missions or a longer period",
            ("[demand]",),
        )
    most = max(int(min(run.budget / events, MAX_EVENTS / events, MAX_READINGS / readings, _MOST)), _FEWEST)
    if missions or fixed_length:
        return SimulatedLife(from_new, from_new.histories(missions or most))

    def too_wide(found: Histories) -> float:
        of_periods = from_new.period_margin(found) / _wanted_margin(run.design) if by_period else 0.0
        return max(from_new.precision(found) / run.precision, of_periods)

    return SimulatedLife(from_new, from_new.until(too_wide, min(_FIRST_ROUND, most), most))
