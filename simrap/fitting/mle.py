"""The least value of a smooth loss, to many digits, and whether it was reached."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import optimize

from simrap.core.arrays import Floats

Loss = Callable[[Floats], float]

Z = 1.959963984540054
"""Standard errors to each side of a 95 % interval."""
_STEP = 2e-3
"""Of the differences, in standard errors."""
_NEAR = 1e-4
"""Standard errors from the top within which it counts as reached."""


class Top(NamedTuple):
    at: Floats
    axes: Floats | None
    """Each row is one standard error long. None unless the slope is zero here and the loss rises on all sides."""

    def error(self, function: Loss) -> float:
        """The standard error of a function of the parameters, by the delta method."""
        assert self.axes is not None
        return math.hypot(*(function(self.at + axis / 100) - function(self.at - axis / 100) for axis in self.axes)) * 50


def simplex(loss: Loss, start: Floats) -> Floats:
    """Twice, since a simplex can fold up short of the bottom."""
    for size in (0.5, 0.05):
        corners = start + np.vstack([np.zeros(len(start)), size * np.eye(len(start))])
        options = {"initial_simplex": corners, "xatol": 1e-6, "fatol": 1e-9, "maxfev": 400 * len(start)}
        start = optimize.minimize(loss, start, method="Nelder-Mead", options=options).x
    return start


def _differences(loss: Loss, at: Floats, middle: float, steps: Floats) -> tuple[Floats, Floats]:
    """The slope and the curvature along the rows of `steps`."""
    ups, downs = (np.array([loss(at + sign * step) for step in steps]) for sign in (1, -1))
    bends = np.diag(own := ups + downs - 2 * middle)
    for i, j in zip(*np.triu_indices(len(at), 1), strict=True):
        both = loss(at + steps[i] + steps[j]) + loss(at - steps[i] - steps[j]) - 2 * middle
        bends[i, j] = bends[j, i] = (both - own[i] - own[j]) / 2
    return (ups - downs) / 2, bends


def newton(loss: Loss, at: Floats) -> Top:
    """From near the bottom. The steps follow the loss's own axes, so a narrow valley is no harder than a bowl."""
    steps, middle = 1e-4 * np.eye(len(at)), loss(at)
    for done in range(12):
        slopes, bends = _differences(loss, at, middle, steps)
        if not np.isfinite(bends).all() or np.linalg.eigvalsh(bends)[0] <= 0:
            break
        whiten = np.linalg.inv(np.linalg.cholesky(bends))
        axes, away = whiten @ steps, whiten @ slopes  # each row of axes is one standard error long
        if done and np.linalg.norm(away) < _NEAR:
            errors = np.linalg.norm(axes, axis=0)
            wide = np.array([loss(at + 2 * step) - loss(at - 2 * step) for step in steps]) / 4
            away = whiten @ (4 * slopes - wide) / 3  # Richardson's extrapolation
            return Top(at - away @ axes, axes if errors.max() < 100 else None)
        for share in (1, 0.3, 0.05):
            if (value := loss(trial := at - share * away @ axes)) <= middle + 1e-9:
                at, middle = trial, value
                break
        steps = axes * max(_STEP, (1e-11 * abs(middle)) ** 0.5)  # a large sum has fewer digits to spare
    return Top(at, None)
