"""A life from new by formula. The independent parts are joined at each instant, against the demand of that time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simrap.core.arrays import Floats, Ints
from simrap.core.errors import StudyError
from simrap.exact import markov
from simrap.exact.equivalents import without_ample_sizes
from simrap.exact.life_parts import MAX_STATES, FollowedPart, FreeUnits, PartFromNew, follow, part_from_new
from simrap.exact.point_availability import TabulatedUnit
from simrap.exact.time_grid import MAX_PANELS, TimeGrid
from simrap.exact.timetable import open_units
from simrap.model import Figures, SimulationSettings, Study
from simrap.model.figures import in_series
from simrap.model.life import MOST_LISTED, horizon_and_period, levels_at, period_ends, with_its_years, year_ends
from simrap.model.rules import STRUCTURE
from simrap.model.structure.capacity import Curve
from simrap.model.structure.joining import TINY, Parts, curve_at_each_instant, network_for
from simrap.model.structure.scale import Supply, least_losses, scale_of
from simrap.simulation.plant import needed_capacity

KNOWS = markov.KNOWS | STRUCTURE | {"study.demand.step", "study.demand.repeat"}
_MOST_CUTS = 400
"""With more spells than this, the panels of the grid take no notice of them."""
_MOST_CELLS = 4_000_000
"""Capacities times spells."""


def _edges_of_the_spells(design: Study, dates: Sequence[float]) -> Floats:
    """Within a spell the demand, the period, the year and the shutdowns all stay the same."""
    assert design.demand is not None
    length, period = horizon_and_period(design)
    periods = period_ends(design) if length / period < MOST_LISTED + 1 else np.zeros(0)
    changes = [end for _, end in design.demand.cycle]
    return np.unique(np.concatenate([[0.0], changes, periods, year_ends(design), dates]))


@dataclass(frozen=True, eq=False)
class Life:
    """A design over its life. Production is counted in time at the mean demand."""

    design: Study
    parts: Sequence[tuple[list[int], PartFromNew]]
    """Each with the places of its subsystems among all copies."""
    grid: TimeGrid
    edges: Floats
    """Of the spells."""

    @cached_property
    def _levels(self) -> Floats:
        """Of the demand in each spell."""
        return levels_at(self.design, self.edges[:-1])

    def _shortfalls(self, capacities: Ints) -> Floats:
        """[loss, capacity, spell]: the share of the mean demand that is lost, and whether any is."""
        return scale_of(self.design).shortfalls(capacities[:, None], self._levels)

    @property
    def free_units(self) -> list[FreeUnits] | None:
        """Each subsystem in turn, if the units of all run freely."""
        free = {places[0]: part for places, part in self.parts if isinstance(part, FreeUnits)}
        return [free[place] for place in sorted(free)] if len(free) == len(self.parts) else None

    @cached_property
    def followed(self) -> list[FollowedPart]:
        scale, ends = scale_of(self.design), tuple(year_ends(self.design).tolist())
        return [follow(part, self.grid, scale, ends) for _, part in self.parts]

    @cached_property
    def capacities(self) -> Parts:
        return [(places, one.capacities) for (places, _), one in zip(self.parts, self.followed, strict=True)]

    @cached_property
    def curve(self) -> Curve:
        """Of the plant's capacity, with a column for each instant."""
        curve = curve_at_each_instant(network_for(self.design), self.capacities, len(self.grid.times))
        if len(curve.values) * len(self._levels) > _MOST_CELLS:
            raise StudyError(
                f"the formulas for a plant life take up to {_MOST_CELLS:,} capacities times steps of the demand"
            )
        return curve

    def in_each_spell(self, chances: NDArray[Any]) -> NDArray[Any]:
        """[capacity, spell]: the time at each capacity, from its chance at each instant."""
        return np.diff(self.grid.until(chances, self.edges))

    def losses(self, capacities: Ints, times: Floats) -> Floats:
        """From such times, two rows with a column for each spell: the downtime, and the production lost."""
        found: Floats = (self._shortfalls(capacities)[::-1] * times).sum(axis=1)
        return found

    @cached_property
    def _is_short(self) -> NDArray[np.bool_]:
        """[capacity, spell]."""
        is_short: NDArray[np.bool_] = self._shortfalls(self.curve.values)[1] > 0
        return is_short

    @cached_property
    def _time_at_each_capacity(self) -> NDArray[Any]:
        return self.in_each_spell(self.curve.chances)

    @cached_property
    def _by_spell(self) -> Floats:
        """Four rows: the downtime, the production lost, and the planned part of each."""
        downtime, lost = np.maximum(self.losses(self.curve.values, self._time_at_each_capacity.real), 0.0)
        flat, lengths = self.design.flat, np.diff(self.edges)
        if not flat.stops:
            return np.array([downtime, lost, 0 * downtime, 0 * lost])
        is_open = open_units(flat, self.edges[:-1] + lengths / 2, from_new=True)
        left, (always_lost, always_short) = Supply(self.design).delivered(is_open), least_losses(self.design)
        planned_downtime = (downtime - always_short * lengths) * (left < needed_capacity(flat))
        missing = scale_of(self.design).shortfalls(left, self._levels)[0]
        planned_loss = (missing - always_lost) * lengths * ~is_open.all(axis=1)
        return np.array([downtime, lost, planned_downtime, planned_loss])

    def totals(self, ends: Floats) -> Floats:
        """Those four rows, added up to each of these ends of spells."""
        return self._by_spell.cumsum(axis=1)[:, np.searchsorted(self.edges[1:], ends)]

    def unavailability(self, times: Floats) -> Floats:
        """The chance that the demand is not met at each time."""
        spell = np.searchsorted(self.edges[1:-1], times, side="right")
        chances = self.grid.at(self.curve.chances.real, times) * self._is_short[:, spell]
        return np.clip(chances.sum(axis=0), 0.0, 1.0)

    def _outages(self) -> float | None:
        """Those that end within the life. One begins with a failure, or with a step up of the demand."""
        if not all(one.has_rates for _, one in self.capacities):
            return None
        is_short = self._is_short
        becomes_short = np.diff(is_short.astype(int), prepend=0) > 0
        at_the_edges = self.grid.at(self.curve.chances.real, self.edges)
        by_failures = (is_short * self._time_at_each_capacity.imag).sum() / TINY
        by_steps, still_open = (becomes_short * at_the_edges[:, :-1]).sum(), is_short[:, -1] @ at_the_edges[:, -1]
        return max(float(by_failures + by_steps - still_open), 0.0)

    @cached_property
    def system(self) -> Figures:
        ends, scale, outages = year_ends(self.design), scale_of(self.design), self._outages()
        totals, life = self.totals(ends), float(ends[-1])
        down, lost, planned_down, planned_loss = np.clip(totals[:, -1] / life, 0.0, 1.0).tolist()
        unplanned = max(down - planned_down, 0.0)
        shares = zip(self.curve.values.tolist(), (self.curve.chances.real @ self.grid.weights).tolist(), strict=True)
        together = in_series([one.whole for one in self.followed])
        up = float((~self._is_short * self._time_at_each_capacity.real).sum()) / life
        system = Figures(
            availability=min(max(up, 0.0), 1.0),
            unavailability=down,
            failure_frequency=outages and outages / life,
            production=Figures(availability=1 - lost, unavailability=lost),
            capacity=tuple((scale.amount(value), share) for value, share in shares if share > 0),
            stocks=together.stocks,
            crews=together.crews,
            unplanned=Figures(availability=1 - unplanned, unavailability=unplanned) if self.design.flat.stops else None,
            _planned_loss=planned_loss,
        )
        repair_costs = np.sum([one.repair_costs for one in self.followed], axis=0)
        return with_its_years(self.design, system, np.array([totals[1], repair_costs, 0 * repair_costs]))


def parts_of(design: Study, most_states: int = MAX_STATES) -> list[tuple[list[int], PartFromNew]]:
    """Raises a `StudyError` where no formula holds."""
    if unknown := sorted(design.rules - KNOWS):
        raise StudyError(f"no formula for a plant life knows the key {' or '.join(unknown)}")
    life, bare = design._life, replace(design, demand=None, simulation=SimulationSettings(), economics=None, doubt=None)
    assert life is not None
    cut = without_ample_sizes(bare).independent_parts()
    return [(places, part_from_new(part, life, min(most_states, MAX_STATES))) for places, part in cut]


@lru_cache(maxsize=64)
def _resolving(grid: TimeGrid, units: frozenset[TabulatedUnit]) -> TimeGrid | None:
    def curves(times: Floats) -> Floats:
        return np.vstack([row for unit in units for row in (unit.down(times), unit.failure_rate(times))])

    return grid.resolving(curves) if units else grid


@lru_cache(maxsize=2)
def life_of(design: Study) -> Life:
    """Raises a `StudyError` where no formula holds."""
    parts = parts_of(design)
    dates = sorted({date for _, part in parts for date in part.dates})
    edges, fastest = _edges_of_the_spells(design, dates), max(part.fastest for _, part in parts)
    cuts = edges.tolist() if len(edges) <= _MOST_CUTS else []
    free = (unit for _, part in parts if isinstance(part, FreeUnits) for unit in part.units)
    tabulated = frozenset(unit for unit in free if isinstance(unit, TabulatedUnit))
    grid = _resolving(TimeGrid.over(float(edges[-1]), dates, cuts, fastest), tabulated)
    if grid is None or len(grid.edges) > MAX_PANELS:
        raise StudyError(
            f"the formulas for a plant life cut it into up to {MAX_PANELS:,} stretches, and this takes more"
        )
    return Life(design, parts, grid, edges)


def freely_running(design: Study) -> tuple[Life, list[FreeUnits]] | None:
    """A life with its subsystems, if the formula for units that run freely holds for all of them."""
    if design.own_model or not (design.demand and design._life):
        return None
    try:
        parts_of(design, 0)  # this gives up at the first chain
        life = life_of(design)
    except StudyError:
        return None
    return (life, life.free_units) if life.free_units else None
