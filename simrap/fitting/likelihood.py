"""Maximum likelihood fits of SciPy's distributions to censored and truncated times."""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from simrap.fitting.mle import newton, simplex
from simrap.fitting.sample import Sample
from simrap.model import Distribution, Interval, StudyError, distribution
from simrap.model.distributions.base import Floats
from simrap.model.distributions.scipy_law import scipy_family, shape_names
from simrap.model.errors import quoted, suggestion

FAMILIES = {"exponential": "expon", "weibull": "weibull_min", "gamma": "gamma", "lognormal": "lognorm"}
_KEYS = {
    "exponential": ["mean"],
    "weibull": ["shape", "scale"],
    "gamma": ["shape", "scale"],
    "lognormal": ["sigma", "mu"],
}
_ROUGH = 500
"""Failures, and other times, with which the top is first sought."""
_Z = 1.959963984540054


@dataclass(frozen=True)
class Fitted:
    distribution: Distribution
    log_likelihood: float
    aic: float
    intervals: dict[str, Interval | None]
    """For each parameter, 95 %; None for a known one, and where the likelihood has no smooth top."""
    reached: bool
    """Whether this is such a top."""


def family_of(name: str) -> Any:
    if name not in FAMILIES and not name.startswith("scipy."):
        raise StudyError(f"there is no fit for {quoted(name)}. {suggestion(name, [*FAMILIES, 'scipy.<name>'])}")
    family = scipy_family(FAMILIES.get(name, name.removeprefix("scipy.")))
    if not hasattr(family, "pdf"):
        raise StudyError(f"{name} is discrete, and times are fitted by a density")
    return family


def _log_likelihood(family: Any, values: Floats, sample: Sample) -> float:
    """The density of a time that was seen, else the chance of its range; given survival to the entry."""
    *shapes, scale = values

    def of(name: str, times: Floats) -> Floats:
        return getattr(family, name)(times, *shapes, scale=scale) if len(times) else times

    def log_sf(times: Floats) -> Floats:
        # SciPy's own looks for the median first, wherever a family has no formula for it.
        return np.log(of("sf", times)) if family.name == "gamma" else of("logsf", times)

    seen, late = sample.low == sample.high, sample.entry > 0
    between = sample.failed & ~seen
    total = sample.count[seen] @ of("logpdf", sample.low[seen]) - sample.count[late] @ log_sf(sample.entry[late])
    total += sample.count[~sample.failed] @ log_sf(sample.low[~sample.failed])
    low, high = sample.low[between], sample.high[between]
    early = of("cdf", high)
    total += sample.count[between] @ np.log(
        np.where(early < 0.5, early - of("cdf", low), of("sf", low) - of("sf", high))
    )
    return float(total) if math.isfinite(total) else -math.inf


def _start(name: str, family: Any, sample: Sample) -> Floats:
    """The shapes and the scale. The spread is guessed high, so that no time is impossible."""
    logs = np.log(sample.typical)
    centre = np.average(logs, weights=sample.count)
    spread = max(float(np.abs(logs - centre).max()) / 1.5, 1e-6)
    shapes = {"exponential": [], "weibull": [1 / spread], "gamma": [1 / spread**2], "lognormal": [spread]}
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
    if len(np.unique(sample.high[sample.failed])) < (free := len(keys) - len(known)):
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

        ends = [] if top.errors is None else [parameters(top.at + side * _Z * top.errors) for side in (-1, 1)]
        best = dict(sorted(parameters(top.at).items(), key=lambda pair: pair[0] != "mu"))
    intervals = {
        key: Interval(ends[0][key], ends[1][key]) if ends and key in keys[len(known) :] else None for key in best
    }
    law = distribution(name, **{key: float(f"{value:.8g}") for key, value in best.items()})
    return Fitted(law, log_likelihood, 2 * free - 2 * log_likelihood, intervals, reached=bool(ends))
