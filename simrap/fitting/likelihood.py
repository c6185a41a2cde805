"""Maximum likelihood fits to right-censored times, with SciPy."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize, stats

from simrap.fitting.log import Log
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
_Z = 1.959963984540054


@dataclass(frozen=True)
class Fitted:
    distribution: Distribution
    log_likelihood: float
    intervals: dict[str, Interval | None]
    """For each parameter, 95 %; None where the likelihood has no smooth top."""


def family_of(name: str) -> Any:
    if name not in FAMILIES and not name.startswith("scipy."):
        raise StudyError(f"there is no fit for {quoted(name)}. {suggestion(name, [*FAMILIES, 'scipy.<name>'])}")
    family = scipy_family(FAMILIES.get(name, name.removeprefix("scipy.")))
    if not hasattr(family, "pdf"):
        raise StudyError(f"{name} is discrete, and times are fitted by a density")
    return family


def _simplex(function: Any, start: Any, args: Any = (), disp: int = 0) -> Any:
    """SciPy's default stops at four digits."""
    return optimize.fmin(function, start, args, xtol=1e-9, ftol=1e-11, maxfun=4000, disp=disp)


def _errors(loss: Callable[[Floats], float], top: Floats) -> Floats | None:
    """Standard errors from the observed information, by central differences."""
    steps = 1e-3 * np.eye(len(top))
    bend = np.array(
        [[loss(top + a + b) - loss(top + a - b) - loss(top - a + b) + loss(top - a - b) for a in steps] for b in steps]
    )
    if not np.isfinite(bend).all() or np.linalg.eigvalsh(bend).min() <= 0:
        return None
    errors: Floats = np.sqrt(np.diag(np.linalg.inv(bend / 4e-6)))
    return errors if errors.max() < 100 else None


def fitted(name: str, log: Log) -> Fitted:
    """The location stays at 0. Intervals are Wald's, on the logarithm of a parameter that must be positive."""
    family, unit = family_of(name), float(np.median(log.times))
    keys = _KEYS.get(name) or [*shape_names(family), "scale"]
    if len(np.unique(log.times[log.failed])) < len(keys):
        raise StudyError(f"a fit of {name} needs at least {len(keys)} different time(s) that are not censored")
    ended, running = log.times[log.failed] / unit, log.times[~log.failed] / unit
    with warnings.catch_warnings(action="ignore"):
        try:
            data = stats.CensoredData(uncensored=ended, right=running)
            *shapes, _, scale = family.fit(
                data, floc=0, **({"optimizer": _simplex} if len(running) or name != "gamma" else {})
            )
        except (ArithmeticError, RuntimeError, ValueError, stats.FitError) as error:
            raise StudyError(f"SciPy found no fit of {name}: {error}") from None
        values, flips = np.array([*shapes, scale]), 1 - 2 * np.eye(len(keys))
        positive = np.array(
            [
                value > 0 and math.isnan(family.support(*(values * flip)[:-1], scale=(values * flip)[-1])[0])
                for value, flip in zip(values, flips, strict=True)
            ]
        )

        def natural(free: Floats) -> Floats:
            return np.where(positive, np.exp(free), free)

        def loss(free: Floats) -> float:
            *shapes, scale = natural(free)
            return -float(
                family.logpdf(ended, *shapes, scale=scale).sum() + family.logsf(running, *shapes, scale=scale).sum()
            )

        top = np.where(positive, np.log(np.abs(values)), values)
        errors, log_likelihood = _errors(loss, top), -loss(top) - len(ended) * math.log(unit)
    if not math.isfinite(log_likelihood):
        raise StudyError(f"{name} cannot give all of these times")

    def parameters(free: Floats) -> dict[str, float]:
        *shapes, scale = natural(free).tolist()
        return dict(zip(keys, [*shapes, math.log(scale * unit) if name == "lognormal" else scale * unit], strict=True))

    ends = [] if errors is None else [parameters(top + side * _Z * errors) for side in (-1, 1)]
    best = dict(sorted(parameters(top).items(), key=lambda pair: pair[0] != "mu"))
    intervals = {key: Interval(ends[0][key], ends[1][key]) if ends else None for key in best}
    return Fitted(
        distribution(name, **{key: float(f"{value:.8g}") for key, value in best.items()}), log_likelihood, intervals
    )


def plotting_positions(log: Log) -> tuple[Floats, Floats]:
    """The failure times with their median ranks: Johnson's adjustment for censoring, then Benard's formula."""
    order, size = np.lexsort((~log.failed, log.times)), len(log.times)
    at_risk = (size - np.arange(size))[log.failed[order]]
    ranks = (size + 1) * (1 - np.cumprod(at_risk / (at_risk + 1)))
    return log.times[order][log.failed[order]], (ranks - 0.3) / (size + 0.4)
