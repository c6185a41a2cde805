"""The terms of the local metamodel: a quadratic, and what lets it bend further where the runs show that it must."""

import numpy as np

from simrap.core.arrays import Floats
from simrap.metamodel.optimizing.box import Box
from simrap.metamodel.optimizing.goal import Responses

USUAL_SPREADS = np.array([10.0, 0.5, 0.5, 0.1, 0.15, 0.05, 0.5, 0.1, 0.3])
"""Of the coefficients of each kind of term before any run, for a response whose own spread is 1. The kinds are: the
constant, linear terms, squares, products, bumps along one variable, bumps in all, choices, choices times linear
terms, and formulas."""
_KNOTS, _KNOT_WIDTH = np.linspace(-1.2, 1.2, 6), 0.45
_JOINT_BUMPS = 30
_MOST_WITH_PRODUCTS = 25
_REACH = 3.0
"""Runs further outside the box than this, in its half-widths, are taken to lie there."""


class Terms:
    def __init__(self, box: Box, formulas: Responses, rng: np.random.Generator) -> None:
        """`formulas` are those at some rows in the box. A price that is part of a cost then explains that part."""
        self.box, region = box, box.region
        self._choices = [(i, int(region.high[i]) + 1) for i in np.flatnonzero(region.is_choice) if region.high[i]]
        size = box.coded(box.low[None]).shape[1]
        self._pairs = np.triu_indices(size if size <= _MOST_WITH_PRODUCTS else 0, 1)
        self._centres = rng.uniform(-1, 1, (_JOINT_BUMPS if size > 1 else 0, size))
        spreads = {
            name: (values.mean(), values.std()) for name, values in formulas.items() if np.isfinite(values).all()
        }
        self._formulas = {name: pair for name, pair in spreads.items() if pair[1] > 1e-12 * abs(pair[0])}
        widths = [part.shape[1] for part in self._parts(box.low[None], dict.fromkeys(formulas, np.zeros(1)))]
        self.kinds = np.repeat(np.arange(len(widths)), widths)

    def _parts(self, rows: Floats, formulas: Responses) -> list[Floats]:
        coded, count = np.clip(self.box.coded(rows), -_REACH, _REACH), len(rows)
        bumps = np.exp(-(((coded[:, :, None] - _KNOTS) / _KNOT_WIDTH) ** 2) / 2).reshape(count, -1)
        apart = (coded**2).sum(axis=1)[:, None] - 2 * coded @ self._centres.T + (self._centres**2).sum(axis=1)
        taken = np.hstack([np.zeros((count, 0)), *(np.eye(size)[rows[:, i].astype(int)] for i, size in self._choices)])
        known = [(formulas[name] - mean) / spread for name, (mean, spread) in self._formulas.items()]
        return [
            np.ones((count, 1)),
            coded,
            coded**2,
            coded[:, self._pairs[0]] * coded[:, self._pairs[1]],
            bumps,
            np.exp(-apart / (0.25 * max(coded.shape[1], 1))),
            taken,
            (taken[:, :, None] * coded[:, None, :]).reshape(count, -1),
            np.clip(np.nan_to_num(np.array(known).reshape(-1, count).T), -20, 20),
        ]

    def at(self, rows: Floats, formulas: Responses) -> Floats:
        """[row, term]."""
        return np.hstack(self._parts(rows, formulas))
