"""Kijima's second model with a Weibull life: a repair takes the share R of the virtual age away.

R = 0 is the power law.

Where the assets were old when the observation window began, each one's virtual age then has the model's steady-state
distribution, and is integrated out. With q = 1 - R, the hazard at a failure is a sum of exponentials with weights
q^(shape k). A gamma law with its mean and variance stands for it, which is exact at R = 1.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import optimize, signal, special

from simrap.core.arrays import Floats
from simrap.core.errors import StudyError
from simrap.core.intervals import Interval
from simrap.fitting.fleet import Fleet
from simrap.fitting.likelihood import Fitted
from simrap.fitting.mle import Top, Z, newton, simplex
from simrap.model import distribution

LEAST_WHEN_AGED = 0.01
"""With less restoration a fleet would take too long to settle."""
_NODES, _WEIGHTS = (np.polynomial.legendre.leggauss(24) + np.array([[1.0], [0.0]])) / 2
_FORGOTTEN = 1e-9


def _steady_ages(shape: float, keeps: float) -> tuple[Floats, Floats]:
    """Nodes and weights, for a scale of 1. An age is passed by the cycles that begin below it and end above."""
    share = keeps**shape
    order, rate = (1 + share) / (1 - share), 1 + share
    low, high = (special.gammaincinv(order, np.array([1e-6, 1 - 1e-6])) / rate) ** (1 / shape)
    ages = keeps * low + (high - keeps * low) * _NODES**2
    hazards = rate * ages**shape
    weights = (
        _WEIGHTS * _NODES * (special.gammainc(order, hazards / max(share, 1e-290)) - special.gammainc(order, hazards))
    )
    return ages, weights / weights.sum()


def _loss(fleet: Fleet, restoration: float) -> Callable[[Floats], float]:
    """Of the logarithms of the shape and the scale."""
    keeps, is_aged = 1 - restoration, fleet.is_aged and restoration > 0
    before, fading = signal.lfilter([0, keeps], [1, -keeps], fleet.gaps), keeps**fleet.rank
    known = np.maximum(before - fading * before[fleet.rank == 0][fleet.asset], 0.0)
    early, counted = (fading > _FORGOTTEN) & is_aged, fleet.failed if is_aged else fleet.counted
    firsts, opened = np.flatnonzero(fleet.rank[early] == 0), int(fleet.opens.sum())

    def terms(starts: Floats, rows: np.ndarray, shape: float, scale: float) -> Floats:
        logs = np.log(np.maximum(starts + fleet.gaps[rows, None] / scale, 1e-300))
        rates = math.log(shape / scale) + (shape - 1) * logs
        return np.where(counted[rows, None], rates, 0.0) + starts**shape - np.exp(shape * logs)

    def loss(point: Floats) -> float:
        shape, scale = np.exp(np.clip(point, [-3, -200], [4, 200])).tolist()
        total = terms(known[~early, None] / scale, ~early, shape, scale).sum()
        if is_aged:
            ages, weights = _steady_ages(shape, keeps)
            each = terms(known[early, None] / scale + fading[early, None] * ages, early, shape, scale)
            each = np.add.reduceat(each, firsts)
            most = each.max(axis=1)
            total += (most + np.log(np.exp(each - most[:, None]) @ weights)).sum()
            total -= opened * np.log(weights @ (shape / scale * ages ** (shape - 1)))  # that failure was a given
        return -float(total) if np.isfinite(total) else math.inf

    return loss


class _Profile:
    """The best shape and scale for each restoration. Each search starts from the nearest one before it."""

    def __init__(self, fleet: Fleet, shape: float | None) -> None:
        self.fleet, self.known = fleet, [] if shape is None else [math.log(shape)]
        self.tops: dict[float, tuple[float, Top]] = {}

    def loss(self, restoration: float) -> float:
        if (restoration := float(restoration)) not in self.tops:
            whole = _loss(self.fleet, restoration)

            def loss(point: Floats) -> float:
                return whole(np.r_[self.known, point])

            nearest = min(self.tops, key=lambda other: abs(other - restoration), default=None)
            start = np.array([0.0, math.log(self.fleet.gaps.sum() / self.fleet.counted.sum())])[len(self.known) :]
            top = newton(loss, start if nearest is None else self.tops[nearest][1].at)
            top = top if top.axes is not None else newton(loss, simplex(loss, start))
            self.tops[restoration] = loss(top.at), top
        return self.tops[restoration][0]

    def best(self, least: float) -> tuple[float, Interval]:
        """The interval holds what a test of the likelihood ratio does not reject."""
        grid = [1.0, 0.8, 0.6, 0.45, 0.3, 0.2, 0.1, 0.04, least]
        place = int(np.argmin(list(map(self.loss, grid))))
        bounds = grid[min(place + 1, len(grid) - 1)], grid[max(place - 1, 0)]
        optimize.minimize_scalar(self.loss, bounds=bounds, method="bounded", options={"xatol": 1e-7})
        best = min(self.tops, key=self.loss)
        limit = self.loss(best) + Z**2 / 2
        inside, ends = sorted(one for one in self.tops if self.loss(one) <= limit), []
        for last, outside in (
            (inside[0], [r for r in grid if r < inside[0]][:1]),
            (inside[-1], [r for r in grid if r > inside[-1]][-1:]),
        ):
            ends.append(
                optimize.brentq(lambda r: self.loss(r) - limit, last, outside[0], xtol=1e-4) if outside else last
            )
            for share in (0.5, 0.75, 0.9):  # for the intervals of the others
                self.loss(best + share * (ends[-1] - best))
        return best, Interval(*ends)

    def interval(self, best: float, function: Callable[[Floats], float]) -> Interval | None:
        """Of exp(function): Wald's at each restoration, as wide as the likelihood there leaves room for."""
        ends = [
            function(np.r_[self.known, top.at]) + side * math.sqrt(room) * top.error(partial(self._of_free, function))
            for loss, top in self.tops.values()
            if (room := Z**2 - 2 * (loss - self.loss(best))) >= 0 and top.axes is not None
            for side in (-1, 1)
        ]
        return Interval(*np.exp([min(ends), max(ends)]).tolist()) if ends else None

    def _of_free(self, function: Callable[[Floats], float], point: Floats) -> float:
        return function(np.r_[self.known, point])


def fitted_with_restoration(fleet: Fleet, restoration: float | None, shape: float | None) -> Fitted:
    """`restoration` is held, or else estimated."""
    if fleet.counted.sum() < (free := 1 + (shape is None) + (restoration is None)) or not fleet.gaps.any():
        raise StudyError(f"a fit of Kijima's model needs at least {free} failures")
    if restoration is None and not fleet.rank.any():
        raise StudyError("no asset was observed after a repair, so the restoration cannot be estimated")
    profile, interval = _Profile(fleet, shape), None
    with np.errstate(all="ignore"):
        if restoration is None:
            restoration, interval = profile.best(LEAST_WHEN_AGED * fleet.is_aged)
        loss, top = profile.loss(restoration), profile.tops[restoration][1]
        values = np.exp(np.r_[profile.known, top.at]).tolist()
        if not math.isfinite(loss):
            raise StudyError("Kijima's model cannot give all of these times")
        shapes, scales = (profile.interval(restoration, partial(np.take, indices=n)) for n in (0, 1))
        means = profile.interval(restoration, lambda point: point[1] + special.gammaln(1 + np.exp(-point[0])))
    return Fitted(
        distribution("weibull", shape=float(f"{values[0]:.8g}"), scale=float(f"{values[1]:.8g}")),
        -loss,
        2 * free + 2 * loss,
        {"shape": None if shape else shapes, "scale": scales},
        reached=top.axes is not None,
        mean_interval=means,
        restoration=float(f"{restoration:.8g}"),
        restoration_interval=interval,
    )
