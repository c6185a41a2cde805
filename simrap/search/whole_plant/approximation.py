"""A rough picture of a plant, for the metamodel to set right (after Osorio and Bierlaire, 2013).

What ties subsystems together is a few numbers: the load on each crew and stock. Each gives a mean wait, which makes
every repair longer. The subsystems are then joined by the diagram, and stores take away the outages that they outlast.
"""

import math
from dataclasses import dataclass
from functools import cache, reduce
from typing import Any

import numpy as np
from scipy import sparse
from scipy.special import gammainc

from simrap.core.arrays import Floats, Ints
from simrap.exact.renewal import unit_cycle
from simrap.model import Crew
from simrap.model.figures import log_availabilities
from simrap.model.structure.capacity import Curve, least, summed
from simrap.model.structure.gates import UNLIMITED
from simrap.model.units import hours_in
from simrap.model.variables import CrewSize, PlantVariable, ShutdownInterval, StockSize, StoreSize
from simrap.optimize.builds import plant_curve_of
from simrap.optimize.capacities import shares_of
from simrap.optimize.fronts import joined_values
from simrap.search.whole_plant.catalogue import Catalogue


@dataclass(frozen=True, eq=False)
class Approximate:
    """Each is [design, subsystem]."""

    loss: Floats
    """-ln A."""
    order: Ints
    stretch: Floats
    """By how much waiting lengthens a repair."""
    busiest: Ints
    load: Floats
    """The crew or stock that it waits for most, and how busy that is."""


def _wait_for_a_crew(rate: Floats, work: Floats, size: Floats, units: Floats) -> Floats:
    """Erlang's delay formula, with no failures from the units that wait."""
    job, low, high = work / np.maximum(rate, 1e-300), np.zeros_like(rate), np.ones_like(rate)
    for _ in range(24):  # for the share of the units that wait
        share = (low + high) / 2
        busy, blocked = work * (1 - share), np.ones_like(rate)
        for crews in range(1, int(min(size.max(), 200)) + 1):
            blocked = np.where(crews <= size, busy * blocked / (crews + busy * blocked), blocked)
        load = np.minimum(busy / size, 1 - 1e-9)
        queue = blocked / (1 - load * (1 - blocked)) * load / (1 - load)
        low, high = np.where(queue > share * units, share, low), np.where(queue > share * units, high, share)
    return np.where(size < units, np.minimum(queue / np.maximum(rate * (1 - share), 1e-300), job * units), 0.0)


def _wait_for_a_part(rate: Floats, lead_time: float, size: Floats) -> Floats:
    """Backorders over demand, with Poisson orders under way (Sherbrooke, 1968)."""
    under_way = rate * lead_time
    short = under_way * np.where(size > 0, gammainc(np.maximum(size, 1), under_way), 1) - size * gammainc(
        size + 1, under_way
    )
    return np.maximum(short, 0.0) / np.maximum(rate, 1e-300)


class Approximation:
    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue, self.space, self.study = catalogue, catalogue.space, catalogue.study
        self._scale, self._shortfall = self.space.scale, cache(self._shortfall_at)
        self._unit_unavailability = cache(lambda component: unit_cycle(component).unavailability)

    def values(self, designs: Ints, kind: type[PlantVariable], name: str) -> Floats:
        """The size or the interval that each design has."""
        column = self.space.column(kind, name)
        assert column is not None
        values = np.array([setting.value or 0 for setting in self.space.lists[column]], float)
        return values[designs[:, self.catalogue.size + column]]

    def _waits(self, designs: Ints) -> tuple[Floats, Floats]:
        """[design, pool or stock]: the wait of a job, and the load."""
        catalogue, allocations = self.catalogue, designs[:, : self.catalogue.size]
        copies, rows = (
            self.space.multiples(designs[:, catalogue.size :]),
            np.arange(0, allocations.size + 1, catalogue.size),
        )
        has = sparse.csr_array((copies.ravel(), allocations.ravel(), rows), (len(designs), len(catalogue.entries)))
        rates, work, units = (
            has @ catalogue.jobs,
            has @ catalogue.work,
            has @ ((catalogue.jobs > 0) * catalogue.table["units"][:, None]),
        )
        waits, loads = np.zeros((2, *rates.shape))
        for place, crew in enumerate([Crew("crews", size=self.study.system.crews), *self.study.crews]):
            sizes = self.values(designs, CrewSize, crew.name) if place else np.full(len(designs), float(crew.offers[0]))
            share, rate = crew.shift.share if crew.shift else 1.0, rates[:, place]
            held = (work[:, place] + rate * (crew.call_out.mean if crew.call_out else 0.0)) / share
            until_open = (1 - share) ** 2 * (12 if crew.shift and crew.shift.days == 7 else 24)
            waits[:, place] = (held - work[:, place]) / np.maximum(rate, 1e-300)
            waits[:, place] += until_open / (hours_in(self.study.time_unit) or 1.0)
            if crew.size:
                waits[:, place] += _wait_for_a_crew(rate, held, sizes, units[:, place])
                loads[:, place] = held / sizes
        for place, stock in enumerate(catalogue.stocks, len(catalogue.pools)):
            sizes, lead_time = self.values(designs, StockSize, stock.name), stock.lead_time.mean
            waits[:, place] = _wait_for_a_part(rates[:, place], lead_time, sizes)
            loads[:, place] = rates[:, place] * lead_time / (sizes + 1)
        return waits, np.minimum(loads, 1.5)

    def of_subsystems(self, designs: Ints) -> Approximate:
        catalogue, allocations = self.catalogue, designs[:, : self.catalogue.size]
        (waits, loads), own = self._waits(designs), catalogue.table[allocations]
        every = np.maximum(catalogue.jobs[:, : len(catalogue.pools)].sum(axis=1), catalogue.jobs.max(axis=1))
        shares = catalogue.jobs / np.maximum(every, 1e-300)[:, None]
        wait, most, busiest = (
            np.zeros(allocations.shape),
            np.zeros(allocations.shape),
            np.zeros(allocations.shape, np.int64),
        )
        for place in np.flatnonzero(shares.any(axis=0)):
            wait += (part := shares[allocations, place] * waits[:, [place]])
            most, busiest = np.maximum(most, part), np.where(part > most, place, busiest)
        stretch = 1 + wait / own["repair"]
        of_repairs = np.log1p(np.expm1(np.minimum(own["of_repairs"], 30)) * stretch ** np.minimum(own["order"], 30))
        of_others = own["of_others"] * np.where(own["is_periodic"], 1.0, stretch)
        order = np.where(of_others > of_repairs, 1, own["order"])
        return Approximate(
            of_repairs + of_others, order, stretch, busiest, np.take_along_axis(loads, busiest, 1) * (most > 0)
        )

    def _curve(self, allocations: Ints, stretch: Floats) -> Curve:
        """Of one subsystem in each design. A unit that an allocation lacks counts as one that is always down."""
        numbers, rows = np.unique(allocations, return_inverse=True)
        subsystems = [self.catalogue.subsystem(number) for number in numbers.tolist()]
        counts, units, first = np.array([one.counts for one in subsystems])[rows], [], subsystems[0]
        for kind, column in enumerate(counts.T):
            components = [one.components[kind] for one in subsystems]  # options may make them differ
            down = np.minimum([self._unit_unavailability(one) for one in components], 1 - 1e-9)[rows]
            down = down * stretch / (1 - down + down * stretch)
            sizes = np.array(list(map(self._scale.of, components)))[rows]
            for size in np.unique(sizes).tolist():
                for has in column * (sizes == size) > np.arange(column.max())[:, None]:
                    units.append(Curve.two_valued(size, (1 - down) * has, np.where(has, down, 1.0)))
        curve = summed(
            first.k, units, int(self._scale.needs[-1]) if any(c.capacity for c in first.components) else UNLIMITED
        )
        fulls = np.array([self._scale.full(one) for one in subsystems])[rows]
        more = -np.expm1(-self.catalogue.table["of_others"][allocations])
        pieces = [
            (np.minimum(curve.values, full), curve.chances * (1 - more) * (fulls == full)) for full in np.unique(fulls)
        ]
        return Curve.merged(np.concatenate([[0], *(v for v, _ in pieces)]), np.vstack([more, *(c for _, c in pieces)]))

    def _shortfall_at(self, steps: int) -> tuple[float, float]:
        """At this capacity: by how much it is below the mean demand, and the store that would carry the peaks."""
        demand, capacity = self.study.asked, self._scale.amount(steps)
        assert demand is not None
        levels, ends = np.transpose(demand.cycle)
        owed = np.cumsum(np.tile((levels - min(capacity, levels.max())) * np.diff(ends, prepend=0), 2))
        return demand.mean - capacity, float((owed - np.minimum.accumulate(np.minimum(owed, 0))).max())

    def _behind_a_store(self, curve: Curve, size: Floats, outage: Floats) -> Curve:
        """A shortfall counts as far as it outlasts the store. The fullest state never ends."""
        fullest = np.where(curve.chances > 0, curve.values[:, None], 0).max(axis=0)
        felt = np.ones_like(curve.chances)
        for row, steps in enumerate(curve.values.tolist()):
            lack, peaks = self._shortfall(steps)
            if lack > 0:
                felt[row] = np.where(fullest > steps, np.exp(-(np.minimum(size / lack / outage, 12) ** 0.85)), 1.0)
            elif peaks:
                felt[row] = np.where(size > peaks, 0.01 * np.exp(-size / peaks), 1 - 0.99 * size / peaks)
        chances = np.vstack([curve.chances * felt, (curve.chances * (1 - felt)).sum(axis=0)])
        return Curve.merged(np.append(curve.values, UNLIMITED), chances)

    def _delivered(self, designs: Ints, guess: Approximate, factors: Floats) -> Floats:
        size, (stages, stores), layout = self.catalogue.size, self.study.stages, self.study.layout
        stretch = guess.stretch * factors ** (1 / guess.order)
        curves, found = [self._curve(designs[:, i], stretch[:, i]) for i in range(size)], []
        sound = Curve(np.array([UNLIMITED]), np.ones((1, len(designs))))
        repairs = self.catalogue.table["repair"][designs[:, :size]] * stretch / guess.order**0.5
        for own_stages, own_stores in self.study._inner_lines.values():  # as if each subsystem had the stores to itself
            for stage, members in enumerate(own_stages[:-1]):
                held = np.sum([self.values(designs, StoreSize, store.name) for store in own_stores[stage:]], axis=0)
                for i in {place for name in members for place in layout.inside(name)}:
                    curves[i] = self._behind_a_store(curves[i], held, repairs[:, i])
        for stage, members in enumerate(stages):
            if not (inside := sorted({place for name in members for place in layout.inside(name)})):
                continue
            own = [curves[i] if i in inside else sound for i in range(size)]
            found.append(plant_curve_of(self.space, own, designs[:, size:]))
            if stores[stage:]:
                outage = np.average(repairs[:, inside], axis=1, weights=guess.loss[:, inside])
                held = np.sum([self.values(designs, StoreSize, store.name) for store in stores[stage:]], axis=0)
                found[-1] = self._behind_a_store(found[-1], held, outage)
        return -log_availabilities(*shares_of(self.space, reduce(least, found)))

    def planned(self, designs: Ints, *, is_felt: bool) -> Floats:
        """[design, subsystem]: -ln of the share of the time in which it is not shut down as a whole.

        What `is_felt` leaves out the time that the stores last.
        """
        found, study = np.zeros((len(designs), self.catalogue.size)), self.study
        held: Any = sum(
            self.values(designs, StoreSize, one.name) / study.asked.mean for one in study.stores if study.asked
        )
        for one in (one for one in study.shutdowns if not one.staggered):
            share = np.maximum(one.duration.mean - held * is_felt, 0.0) / self.values(
                designs, ShutdownInterval, one.name
            )
            inside = study.layout.inside(one.of) if one.of else slice(None)
            found[:, inside] = np.maximum(found[:, inside], -np.log1p(-np.minimum(share, 0.9))[:, None])
        return found

    def of_the_plant(self, designs: Ints, guess: Approximate, factors: Floats) -> Floats:
        """ln(-ln A), with each subsystem's loss times its factor."""
        if self.study.asked:
            loss = self._delivered(designs, guess, factors)
        else:
            loss = -joined_values(self.space, -(guess.loss * factors).T, designs[:, self.catalogue.size :])
        return np.log(np.clip(loss + self.planned(designs, is_felt=True).max(axis=1), 1e-100, math.log(1e6)))
