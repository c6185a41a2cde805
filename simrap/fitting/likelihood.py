"""Maximum likelihood fits of SciPy's distributions to censored and truncated times."""

import math
import warnings
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from simrap.core.arrays import Floats
from simrap.core.errors import StudyError, quoted, suggestion
from simrap.core.intervals import Interval
from simrap.fitting.mle import Z, newton, simplex
from simrap.fitting.sample import Sample
from simrap.model import Distribution, distribution
from simrap.model.distributions.scipy_distribution import scipy_family, shape_names

FAMILIES = {"exponential": "expon", "weibull": "weibull_min", "gamma": "gamma", "lognormal": "lognorm"}
_KEYS = {
    "exponential": ["mean"],
    "weibull": ["shape", "scale"],
    "gamma": ["shape", "scale"],
    "lognormal": ["sigma", "mu"],
}
_ROUGH = 500
"""Failures, and other times, with which the top is first sought."""
_NODES, _WEIGHTS = (np.polynomial.legendre.leggauss(64) + np.array([[1.0], [0.0]])) / 2


class Fitted(NamedTuple):
    distribution: Distribution
    log_likelihood: float
    aic: float
    intervals: dict[str, Interval | None]
    """For each parameter, 95 %; None for a known one, and where the likelihood has no smooth top."""
    reached: bool
    """Whether this is such a top."""
    mean_interval: Interval | None
    restoration: float | None = None
    restoration_interval: Interval | None = None


def family_of(name: str) -> Any:
    if name not in FAMILIES and not name.startswith("scipy."):
        raise StudyError(f"there is no fit for {quoted(name)}. {suggestion(name, [*FAMILIES, 'scipy.<name>'])}")
    family = scipy_family(FAMILIES.get(name, name.removeprefix("scipy.")))
    if not hasattr(family, "pdf"):
        raise StudyError(f"{name} is discrete, and times are fitted by a density")
    return family


def _outlasting(family: Any, values: Floats, mean: float, times: Floats) -> Floats:
    """The chance that what is left of a life, at a random instant of a renewal process, is longer than these times."""
    *shapes, scale = values
    ages = times / scale
    if family.name == "weibull_min":
        return special.gammaincc(1 / shapes[0], ages ** shapes[0])
    if family.name == "gamma":
        return special.gammaincc(shapes[0] + 1, ages) - times / mean * family.sf(ages, *shapes)
    if family.name == "lognorm":
        return special.ndtr(shapes[0] - np.log(ages) / shapes[0]) - times / mean * family.sf(ages, *shapes)
    return 1 - times / mean * (family.sf(np.outer(ages, _NODES), *shapes) @ _WEIGHTS)


def _log_likelihood(family: Any, values: Floats, sample: Sample) -> float:
    """The density of a time that was seen, else the chance of its range; given survival to the entry.

    From an unknown age, the time to the first failure has the equilibrium distribution, with the density S(t) / mean.
    """
    *shapes, scale = values

    def of(name: str, times: Floats) -> Floats:
        return getattr(family, name)(times, *shapes, scale=scale) if len(times) else times

    def log_sf(times: Floats) -> Floats:
        # SciPy's own looks for the median first, wherever a family has no formula for it.
        return np.log(of("sf", times)) if family.name == "gamma" else of("logsf", times)

    aged = sample.is_aged & (family.name != "expon")  # which has no memory
    seen, late, running = (sample.low == sample.high) & ~aged, sample.entry > 0, ~sample.failed & ~aged
    between = sample.failed & ~seen & ~aged
    total = sample.count[seen] @ of("logpdf", sample.low[seen]) - sample.count[late] @ log_sf(sample.entry[late])
    total += sample.count[running] @ log_sf(sample.low[running])
    if aged.any():
        mean, first, never = family.mean(*shapes, scale=scale), aged & sample.failed, aged & ~sample.failed
        total += sample.count[first] @ (log_sf(sample.low[first]) - np.log(mean))
        total += sample.count[never] @ np.log(_outlasting(family, values, mean, sample.low[never]))
    low, high = sample.low[between], sample.high[between]
    early = of("cdf", high)
    total += sample.count[between] @ np.log(
        np.where(early < 0.5, early - of("cdf", low), of("sf", low) - of("sf", high))
    )
    return float(total) if math.isfinite(total) else -math.inf


def _start(name: str, family: Any, sample: Sample) -> Floats:
    """The shapes and the scale. The spread is guessed high, so that no time is impossible."""
    logs = np.log(np.where(sample.typical > 0, sample.typical, sample.typical.mean()))
    centre = np.average(logs, weights=sample.count)
    spread = max(float(np.abs(logs - centre).max()) / 1.5, 1e-6)
    shapes = {"exponential": [], "weibull": [1 / spread], "gamma": [1 / spread**2], "lognormal": [spread]}
    if name in shapes and sample.is_aged.any():  # from the exponential law, or near it
        return np.array(
            [1.0] * len(shapes[name]) + [sample.low @ sample.count / max(sample.count[sample.failed].sum(), 1)]
        )
    if name in shapes:
        return np.array([*shapes[name], math.exp(centre) * (spread**2 if name == "gamma" else 1)])
    try:
        *found, _, scale = family.fit(sample.typical / math.exp(centre), floc=0)
    except (ArithmeticError, RuntimeError, ValueError) as error:
        raise StudyError(f"SciPy found no fit of {name}: {error}") from None
    return np.array([*found, scale * math.exp(centre)])


def fitted(name: str, sample: Sample, shape: float | None = None) -> Fitted:
    """The location stays at 0. Intervals are Wald's, on the logarithm of a parameter that must be positive."""
    family, known = family_of(name), [] if shape is None else [shape]
    keys = _KEYS.get(name) or [*shape_names(family), "scale"]
    sample = sample if name == "exponential" else sample.without_ties()
    if len(np.unique(sample.high[sample.failed])) * sample.typical.any() < (free := len(keys) - len(known)):
        remedy = "; give --shape if that is known" * (free == 2 and bool(sample.failed.any()))
        raise StudyError(f"a fit of {name} needs at least {free} different time(s) that are not censored{remedy}")
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        start, flips = _start(name, family, rough := sample.thinned(_ROUGH)), 1 - 2 * np.eye(len(keys))
        is_positive = [
            v > 0 and math.isnan(family.support(*(start * f)[:-1], scale=(start * f)[-1])[0])
            for v, f in zip(start, flips, strict=True)
        ]
        positive, start = np.array(is_positive)[len(known) :], start[len(known) :]
        if known:
            start[-1] = sample.typical.max() / (known[0] if name == "gamma" else 1)

        def natural(point: Floats) -> Floats:
            return np.array([*known, *np.where(positive, np.exp(point), point)])

        near = simplex(
            lambda at: -_log_likelihood(family, natural(at), rough), np.where(positive, np.log(abs(start)), start)
        )
        top = newton(lambda at: -_log_likelihood(family, natural(at), sample), near)
        if not math.isfinite(log_likelihood := _log_likelihood(family, natural(top.at), sample)):
            raise StudyError(f"{name} cannot give all of these times")

        def parameters(point: Floats) -> dict[str, float]:
            *shapes, scale = natural(point).tolist()
            return dict(zip(keys, [*shapes, float(np.log(scale)) if name == "lognormal" else scale], strict=True))

        def log_mean(point: Floats) -> float:
            return float(np.log(family.mean(*natural(point)[:-1], scale=natural(point)[-1])))

        sides = () if top.axes is None else (-Z, Z)
        ends = [parameters(top.at + side * np.linalg.norm(np.array(top.axes), axis=0)) for side in sides]
        means = np.exp([log_mean(top.at) + side * top.error(log_mean) for side in sides]).tolist()
        best = dict(sorted(parameters(top.at).items(), key=lambda pair: pair[0] != "mu"))
    intervals = {
        key: Interval(ends[0][key], ends[1][key]) if ends and key in keys[len(known) :] else None for key in best
    }
    law = distribution(name, **{key: float(f"{value:.8g}") for key, value in best.items()})
    return Fitted(
        law,
        log_likelihood,
        2 * free - 2 * log_likelihood,
        intervals,
        bool(ends),
        Interval(*means) if means and np.isfinite(means).all() else None,
    )
