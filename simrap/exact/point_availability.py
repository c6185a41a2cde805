"""One unit with a crew of its own, from new: the chance that it is down at each time, and how often it has failed.

With exponential times that is a closed form. Otherwise the rate of failures m solves the renewal equation
m = f + f * g * m, where f and g are the densities of the times to failure and to repair, and the unit is down with the
chance m * (1 - G) (Birolini, Reliability Engineering, 6.2). The equation is solved by Fourier transform on a lattice
that keeps each mean, so the steady state is right whatever the step. Earlier times take finer lattices.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from simrap.core import stopping
from simrap.core.arrays import Floats
from simrap.model import Component, Distribution

Repairs = tuple[tuple[float, Distribution], ...]
"""For each failure mode: its share of the failures, and its time to repair."""

_CELLS, _FINER = 8192, 8
"""Of each lattice; and by how much the next one, for earlier times, is finer."""
_SHORTEST_SPAN = 64
"""That of the last lattice, in the shortest of the mean times."""
_DAMPING = 6.0
"""Over one span. What wraps round in a transform of four spans is then below 1e-10."""
_TOLERANCE = 5e-4
"""Of the difference between two steps, relative to the downtime. Richardson's extrapolation then removes most of it."""
_TAILS = 1 / (1 + np.exp(np.arange(0, 28, 0.25)))
_POINTS, _WEIGHTS = (np.polynomial.legendre.leggauss(3) + np.array([[1.0], [0.0]])) / 2


@dataclass(frozen=True)
class ExponentialUnit:
    failure: float
    repair: float
    """The two rates."""

    def down(self, times: Floats) -> Floats:
        """[mode, time]: the chance of being down."""
        both = self.failure + self.repair
        return -np.expm1(-both * times[None]) * self.failure / both

    def failure_rate(self, times: Floats) -> Floats:
        """The expected failures for each unit of time."""
        rates: Floats = self.failure * (1 - self.down(times)[0])
        return rates

    def failures(self, times: Floats) -> Floats:
        """Those expected up to each time."""
        both = self.failure + self.repair
        failures: Floats = self.failure * (self.repair * times + self.down(times)[0]) / both
        return failures


@dataclass(frozen=True, eq=False)
class TabulatedUnit:
    """The same three, from the renewal equation."""

    times: Floats
    rows: Floats
    """The failures so far, their rate, and the chance of being down by each mode."""

    def down(self, times: Floats) -> Floats:
        return np.array([np.interp(times, self.times, row) for row in self.rows[2:]])

    def failure_rate(self, times: Floats) -> Floats:
        return np.interp(times, self.times, self.rows[1])

    def failures(self, times: Floats) -> Floats:
        return np.interp(times, self.times, self.rows[0])


UnitFromNew = ExponentialUnit | TabulatedUnit


@lru_cache(maxsize=256)
def _knots(time: Distribution) -> Floats:
    """Times between which its distribution function is smooth."""
    knots = np.concatenate([time.law.ppf(_TAILS), time.law.isf(_TAILS), time.kinks])
    return np.unique(knots[np.isfinite(knots) & (knots > 0)])


def _cell_means(function: Callable[[Floats], Floats], knots: Floats, step: float, cells: int) -> Floats:
    """Two rows: the mean of a function over each cell, and that of its product with the share of the cell passed."""
    lattice = step * np.arange(cells + 1)
    edges = np.union1d(lattice, knots[knots < lattice[-1]])
    cell = np.searchsorted(lattice, edges[:-1], side="right") - 1
    times = edges[:-1, None] + np.outer(np.diff(edges), _POINTS)
    values = function(times) * np.outer(np.diff(edges) / step, _WEIGHTS)
    passed = times / step - cell[:, None]
    return np.array([np.bincount(cell, row.sum(axis=1), cells) for row in (values, values * passed)])


def _on_a_lattice(ttf: Distribution, repairs: Repairs, span: float, cells: int) -> Floats:
    """The rows of a `TabulatedUnit` at `cells` + 1 even times. Each time's chance is split between its neighbours."""
    step, size = span / cells, 4 * cells
    damping = np.exp(-_DAMPING * np.arange(cells + 1) / cells)

    def transform(series: Floats) -> Floats:
        return np.fft.rfft(series * damping, size)  # type: ignore[return-value]

    def back(spectrum: Floats) -> Floats:
        return np.maximum(np.fft.irfft(spectrum, size)[: cells + 1] / damping, 0.0)

    failing = transform(np.diff(_cell_means(ttf.law.cdf, _knots(ttf), step, cells + 1)[0], prepend=0))
    repairing, still_down = np.zeros(cells + 1), []
    for share, ttr in repairs:
        mean, late = _cell_means(ttr.law.sf, _knots(ttr), step, cells + 1)
        repairing -= share * np.diff(mean, prepend=1)
        still_down.append(share * (mean - late + np.append(0.0, late[:-1])))
    spectrum = failing / (1 - failing * transform(repairing))
    failures = back(spectrum)
    rows = np.array(
        [failures.cumsum() - failures / 2, failures / step, *(back(spectrum * transform(k)) for k in still_down)]
    )
    rows[:, 0] = 0.0
    rows[1, 0] = 2 * failures[0] / step
    return rows


@lru_cache(maxsize=128)
def _by_the_renewal_equation(ttf: Distribution, repairs: Repairs, life: float) -> TabulatedUnit | None:
    """None where the times are so regular that the lattices do not settle."""
    shortest = min(ttf.mean, *(ttr.mean or math.inf for _, ttr in repairs))
    finer_lattices = max(math.ceil(math.log(life / (_SHORTEST_SPAN * shortest), _FINER)), 0)
    times, rows, error, downtime = [], [], 0.0, 0.0
    for level in range(finer_lattices, -1, -1):
        stopping.check()
        span, cells = life / _FINER**level, _CELLS // 2
        own = slice(0 if level == finer_lattices else cells // _FINER + 1, None)
        coarse = _on_a_lattice(ttf, repairs, span, cells)[:, own]
        fine = _on_a_lattice(ttf, repairs, span, 2 * cells)[:, ::2][:, own]
        times.append(np.linspace(0, span, cells + 1)[own])
        rows.append(np.maximum(fine + (fine - coarse) / 3, 0.0))
        error += span * float(np.abs(fine - coarse)[2:].sum())
        downtime += span * float(fine[2:].sum())
    return TabulatedUnit(np.concatenate(times), np.hstack(rows)) if error <= _TOLERANCE * downtime else None


def shares_of_the_failures(component: Component) -> list[float]:
    """Of each mode. Modes age only while the unit runs, so exponential ones keep these shares from the start."""
    return [component.times[0].mean / mode.times[0].mean for mode in component.by_mode]


def unit_from_new(component: Component, life: float) -> UnitFromNew | None:
    """None unless each repair makes the unit as good as new, and nothing but a failure stops it."""
    component = component.simplest
    if component.is_maintained or not (component.modes or (component.ttf and component.ttr)) or component.wears:
        return None
    ttf, ttr = component.times
    if ttf.is_discrete or not all(mode.ttf.is_exponential for mode in component.modes):
        return None
    if ttf.is_exponential and ttr.is_exponential and not component.modes:
        return ExponentialUnit(1 / ttf.mean, 1 / ttr.mean)
    repairs = zip(shares_of_the_failures(component), (mode.times[1] for mode in component.by_mode), strict=True)
    return _by_the_renewal_equation(ttf, tuple(repairs), life)
