"""From the sojourns at one level to a weighted sample of the states in which the plant rises to the next.

A unit's expected number of failures in a sojourn is the hazard that it gathers there, whether it failed or not. So
every sojourn tells how often, and in what state, the next level is reached, and no failure has to be waited for.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simrap.core.arrays import Floats
from simrap.model import Component, Distribution, Study
from simrap.model.distributions.hazard import age_at, cumulative_hazard
from simrap.model.structure.gates import UNLIMITED, network_of
from simrap.model.structure.scale import Supply, scale_of
from simrap.simulation.plant import IN_REPAIR, RUNNING, SPARE, SWITCHING, WAITING, needs_diagram
from simrap.simulation.sojourns import Findings, Starts

Notes = NDArray[Any]
Mask = NDArray[np.bool_]
Places = NDArray[np.intp]


_BUCKETS = 1021


def _evened(weight: Floats, marks: NDArray[Any]) -> Floats:
    """Shares that go by weight among like marks, which are small whole numbers, and give each mark the same in all."""
    totals = np.bincount(marks, weight)
    return weight / totals[marks] / np.count_nonzero(totals)


def _due_rate(component: Component) -> float:
    """Units that reach the age of maintenance, for each unit of time that units spend in the second half before it."""
    if not component.is_maintained:
        return 0.0
    nodes, weights = np.polynomial.legendre.leggauss(32)
    life, age = component.times[0].law, component.maintenance_age
    return float(life.sf(age) / max(life.sf(age * (3 + nodes) / 4) @ weights * age / 4, 1e-300))


class Forcing:
    def __init__(self, design: Study, rng: np.random.Generator) -> None:
        self.design, self.rng, self._forces_maintenance = design, rng, False
        self.types = [component for _, component in design.installed()]
        counts = [component.count or 0 for component in self.types]
        homes = [(i, subsystem) for i, subsystem in enumerate(design.subsystems) for _ in subsystem.installed]
        shared = [design.shares_crews(subsystem) for _, subsystem in homes]
        self.kind = np.repeat(np.arange(len(self.types)), counts)
        self.home = np.array([i for i, _ in homes])[self.kind]
        self.firsts = np.flatnonzero(np.diff(self.home, prepend=-1))
        self.redundancy = np.array([subsystem.units - subsystem.k for subsystem in design.subsystems])
        self.pool = np.where(shared, -1, [i for i, _ in homes])[self.kind]
        self.crews = np.where(shared, design.system.crews or 0, [s.own_crews for _, s in homes])[self.kind]
        self.switch_failure = np.array([1 - subsystem.switch.success for _, subsystem in homes])[self.kind]
        self.maintenance_age = np.array([component.maintenance_age for component in self.types])[self.kind]
        self.due_rate = np.array([_due_rate(component) for component in self.types])[self.kind]
        self.mark = rng.integers(0, 2**50, len(self.types))[self.kind]
        """Summed over the units out, these tell apart which types are out or switching."""
        self.shortest_life = min(component.times[0].mean for component in self.types)
        self.shortest_repair = min((c.times[1].mean for c in self.types if c.times[1].mean), default=1.0)

    def _lives(self, notes: Notes, kind: NDArray[Any]) -> Iterator[tuple[Distribution, Mask]]:
        """Each life's distribution, with the notes of the units that are living it."""
        for j, component in enumerate(self.types):
            for state, life in ((RUNNING, component.ttf), (SPARE, component.standby.ttf)):
                if life is not None and (where := (kind == j) & (notes["state"] == state)).any():
                    yield life, where

    def _falling_due(self, notes: Notes, lengths: Floats) -> Floats:
        """A short sojourn seldom holds the very age of maintenance. But a unit's phase is spread smoothly, so the time
        that it spends in the second half of its cycle tells how often that happens."""
        if not self.due_rate.any():
            return np.zeros((len(notes), 1))
        then = notes["age"] + notes["is_ageing"] * lengths
        late = np.maximum(then - np.maximum(notes["age"], self.maintenance_age / 2), 0.0)
        return self.due_rate * late * (notes["state"] == RUNNING)

    def rises(self, found: Findings, *, is_usual: bool) -> Floats:
        """Expected rises in each sojourn: a column for each unit, and one for the event that ended it.

        At the usual level, units fall due for maintenance often enough to be counted as they do.
        """
        self._forces_maintenance = not is_usual
        notes, sojourns = found.notes, found.sojourns
        expected = np.zeros((len(notes), len(self.kind) + 1))
        age = notes["age"]
        then = age + notes["is_ageing"] * sojourns["length"][:, None]
        for life, where in self._lives(notes, self.kind):
            expected[:, :-1][where] = cumulative_hazard(life, then[where]) - cumulative_hazard(life, age[where])
        ender = notes[np.arange(len(notes)), sojourns["ender"]]
        failed_switch = (ender["state"] == SWITCHING) * self.switch_failure[sojourns["ender"]]
        expected[:, -1] = failed_switch + is_usual * ((ender["state"] == RUNNING) & ender["needs_maintenance"])
        if not is_usual:
            expected[:, :-1] += self._falling_due(notes, sojourns["length"][:, None])
        return np.maximum(expected, 0.0) * sojourns["weight"][:, None]

    def _nearness(self, states: NDArray[Any], rows: Places, unit: Places, marks: NDArray[Any]) -> NDArray[Any]:
        """About how many more failures make an outage, once this unit has failed in that row's state."""
        if not needs_diagram(self.design):
            to_spare = self.redundancy - np.add.reduceat(states >= SWITCHING, self.firsts, axis=1, dtype=np.int32)
            return np.minimum(to_spare.min(axis=1)[rows] + 1, to_spare[rows, self.home[unit]])
        _, firsts, alike = np.unique(marks, return_index=True, return_inverse=True)
        works, network = states[rows[firsts]] < SWITCHING, network_of(self.design.layout)
        works[np.arange(len(firsts)), unit[firsts]] = False
        if self.design.demand is None:
            to_spare = self.redundancy - np.add.reduceat(~works, self.firsts, axis=1, dtype=np.int64)
            return network.distance(np.maximum(to_spare + 1, 0))[alike]
        scale, supply = scale_of(self.design), Supply(self.design)
        at_stake = scale.needs[scale.needs <= supply.full].max(initial=supply.full)
        largest = supply.sizes[supply.sizes < UNLIMITED].max(initial=1)
        return ((supply.delivered(works) - at_stake) // largest + 1)[alike]

    def _select(self, found: Findings, rises: Floats, count: int) -> tuple[Places, Places, Floats]:
        """A quarter of the sample goes by weight. A quarter each is spread evenly over how near an outage then is,
        which types are out, and how long the repairs under way still need.

        Otherwise the few states that lead to an outage would be missed: those of one subsystem among many, of a type
        that seldom fails but is long in repair, or of the one long repair that the whole outage hangs on.
        """
        rows, columns = np.nonzero(rises)
        weight, states = rises[rows, columns], found.notes["state"]
        unit = np.where(columns < len(self.kind), columns, found.sojourns["ender"][rows])
        marks = ((states >= WAITING) @ self.mark + (states == SWITCHING) @ (self.mark // 7))[rows] + self.mark[unit]
        nearness = np.clip(self._nearness(states, rows, unit, marks), 0, 7)
        left = np.min(found.notes["left"], axis=1, where=states == IN_REPAIR, initial=np.inf)
        doublings = np.log2(np.clip(left / self.shortest_repair, 1.0, 2.0**15)).astype(np.intp)[rows]
        marks, timing = marks % _BUCKETS, 16 * nearness + doublings
        share = (weight / weight.sum() + sum(_evened(weight, one) for one in (nearness, marks, timing))) / 4
        order = np.argsort((512 * timing + marks % 512).astype(np.uint16), kind="stable")
        bounds = share[order].cumsum()
        picked = order[np.searchsorted(bounds, (np.arange(count) + self.rng.random()) / count * bounds[-1])]
        return rows[picked], columns[picked], weight[picked] / share[picked] / count

    def _long_repairs(self, notes: Notes, trials: Places, units: Places) -> Floats:
        """Draw these units' repairs with the long ones favoured, since outages hide there. Gives the weights."""
        weights = np.ones(len(notes))
        busy = ((notes["state"][trials] == IN_REPAIR) & (self.pool == self.pool[units, None])).sum(axis=1)
        for j, component in enumerate(self.types):
            ttr, chosen = component.times[1], (self.kind[units] == j) & (busy < self.crews[units])
            if ttr.is_discrete or not chosen.any() or (tail := float(ttr.law.sf(self.shortest_life))) > 0.1:
                continue
            depth = -math.log(max(tail / 1000, 1e-14))  # well past a whole life, when all the others have failed
            favoured, beyond = self.rng.random((2, int(chosen.sum())))
            beyond = np.where(favoured < 0.25, np.exp(-depth * beyond), 1 - beyond)
            weights[trials[chosen]] = 1 / (0.75 + 0.25 * (beyond >= math.exp(-depth)) / (beyond * depth))
            notes["next_repair"][trials[chosen], units[chosen]] = ttr.law.isf(beyond)
        return weights

    def starts(self, found: Findings, rises: Floats, count: int) -> Starts:
        """The plant just before each of `count` rises, with every other life drawn afresh for its age."""
        rows, columns, weights = self._select(found, rises, count)
        notes, sojourns, trials = found.notes[rows], found.sojourns[rows], np.arange(count)
        fails = columns < len(self.kind)
        units = np.where(fails, columns, sojourns["ender"])
        rising, elapsed = notes[trials, units], sojourns["length"].copy()
        is_due = np.zeros(count, bool)
        if self._forces_maintenance and self.due_rate.any():
            due = self._falling_due(notes, elapsed[:, None])[trials, units] * sojourns["weight"]
            is_due = fails & (self.rng.random(count) * rises[rows, columns] < due)
            elapsed[is_due] *= self.rng.random(is_due.sum())
        for life, where in self._lives(rising, np.where(fails & ~is_due, self.kind[units], -1)):
            age = rising["age"][where]
            before, after = cumulative_hazard(life, age), cumulative_hazard(life, age + elapsed[where])
            failure = age_at(life, before + self.rng.random(len(age)) * (after - before))
            elapsed[where] = np.clip(failure - age, 0.0, elapsed[where])

        notes["age"] += notes["is_ageing"] * elapsed[:, None]
        notes["left"] -= elapsed[:, None]
        for life, where in self._lives(notes, self.kind):
            age = notes["age"][where]
            notes["left"][where] = (
                age_at(life, cumulative_hazard(life, age) + self.rng.exponential(size=len(age))) - age
            )
        running, to_maintenance = notes["state"] == RUNNING, self.maintenance_age - notes["age"]
        notes["needs_maintenance"][running] = (notes["left"] > to_maintenance)[running]
        notes["left"] = np.maximum(np.where(running, np.minimum(notes["left"], to_maintenance), notes["left"]), 1e-300)

        maintained = is_due | (~fails & (rising["state"] == RUNNING))
        notes["left"][trials, units], notes["switch_works"][trials, units] = 0.0, False
        notes["needs_maintenance"][trials, units], notes["next_repair"] = maintained, np.nan
        return Starts(notes, weights * self._long_repairs(notes, trials[~maintained], units[~maintained]))
