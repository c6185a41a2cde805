"""The shape of a fitted surface, y = c + b x + x B x in coded units: its stationary point, and its best point."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simrap.core.arrays import Floats
from simrap.metamodel.fitted import Metamodel

_MOST_STARTS = 20_000


def _parts(model: Metamodel) -> tuple[Floats, Floats]:
    """b and B."""
    size = len(model.plan.factors)
    slopes, bends = np.zeros(size), np.zeros((size, size))
    for estimate in model.estimates:
        if len(estimate.term) == 1:
            slopes[estimate.term] = estimate.value
        elif estimate.term:
            bends[estimate.term] += estimate.value / 2
            bends[estimate.term[::-1]] += estimate.value / 2
    return slopes, bends


@dataclass(frozen=True, kw_only=True)
class Stationary:
    at: dict[str, float]
    kind: str
    """"maximum", "minimum" or "saddle"."""
    eigenvalues: tuple[float, ...]
    """In coded units, the greatest first."""
    predicted: float
    inside: bool


def stationary(model: Metamodel) -> Stationary | None:
    """None for a plane or a ridge. A factor that is in no term stays at its centre."""
    slopes, bends = _parts(model)
    used = np.flatnonzero((slopes != 0) | bends.any(axis=0))
    eigenvalues, coded = np.linalg.eigvalsh(bends[np.ix_(used, used)]), np.zeros(len(slopes))
    if not len(used) or np.abs(eigenvalues).min() <= 1e-9 * max(np.abs(eigenvalues).max(), np.abs(slopes).max()):
        return None
    coded[used] = np.linalg.solve(bends[np.ix_(used, used)], -slopes[used] / 2)
    return Stationary(
        at=model.plan.named(point := model.plan.natural(coded)),
        kind="maximum" if eigenvalues.max() < 0 else "minimum" if eigenvalues.min() > 0 else "saddle",
        eigenvalues=tuple(eigenvalues[::-1].tolist()),
        predicted=float(model.predict(point)[0]),
        inside=bool((np.abs(coded) <= 1 + 1e-9).all()),
    )


@dataclass(frozen=True, kw_only=True)
class Extreme:
    changes: dict[str, float]
    predicted: float
    onward: dict[str, float]
    """The steepest way on beyond the region's edge, in natural units for one coded unit. Empty for an inner point."""


def starts(model: Metamodel) -> Floats:
    """Every whole value with both ends and the middle of the other factors, or a sample of those."""
    levels = [np.linspace(-1, 1, min(round(f.high - f.low) + 1, 200) if f.whole else 3) for f in model.plan.factors]
    if math.prod(map(len, levels)) <= _MOST_STARTS:
        return np.array(list(itertools.product(*levels)))
    rng = np.random.default_rng(0)
    return np.column_stack([rng.choice(some, _MOST_STARTS // len(levels)) for some in levels])


def descended(model: Metamodel, goal: str, points: Floats, moving: Sequence[int]) -> Floats:
    """Where these coded points come to rest, by exact steps along each of the `moving` factors in turn."""
    plan, points = model.plan, points.copy()
    slopes, bends = (part * (1 if goal == "min" else -1) for part in _parts(model))
    for _ in range(500):
        before = points.copy()
        for i in moving:
            factor = plan.factors[i]
            slope = slopes[i] + 2 * (points @ bends[i] - points[:, i] * bends[i, i])
            best = np.clip(-slope / (2 * bends[i, i]), -1, 1) if bends[i, i] > 0 else np.where(slope < 0, 1.0, -1.0)
            points[:, i] = np.rint((best + 1) * plan.half_ranges[i]) / plan.half_ranges[i] - 1 if factor.whole else best
        if np.abs(points - before).max() < 1e-12:
            break
    return points


def extreme(model: Metamodel, goal: str) -> Extreme:
    """The "min" or "max" within the factors' ranges, whole where a factor is."""
    plan = model.plan
    points = descended(model, goal, starts(model), range(len(plan.factors)))
    slopes, bends = (part * (1 if goal == "min" else -1) for part in _parts(model))
    values = points @ slopes + ((points @ bends) * points).sum(axis=1)
    point = points[np.argmax(values <= values.min() + 1e-12 * np.abs(values).max())]
    downhill = -(slopes + 2 * bends @ point)
    downhill *= (np.abs(point) > 1 - 1e-9) & (downhill * point > 1e-9 * np.abs(downhill).max())
    steps = downhill / (np.linalg.norm(downhill) or 1.0) * plan.half_ranges
    return Extreme(
        changes=plan.named(plan.natural(point)),
        predicted=float(model.predict(plan.natural(point))[0]),
        onward={factor.name: step for factor, step in zip(plan.factors, steps.tolist(), strict=True) if step},
    )
