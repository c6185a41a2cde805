"""Distributions of times. A new one is a file with a `Distribution` subclass and an entry in `KINDS`."""

from collections.abc import Mapping
from typing import Any

from simrap.core import checks
from simrap.core.errors import StudyError, quoted, suggestion
from simrap.model.distributions.base import Distribution
from simrap.model.distributions.bounded import Triangular, Uniform
from simrap.model.distributions.discrete import Empirical, Fixed
from simrap.model.distributions.exponential import Exponential
from simrap.model.distributions.gamma import Gamma
from simrap.model.distributions.lognormal import Lognormal
from simrap.model.distributions.normal import Normal
from simrap.model.distributions.scipy_distribution import OwnTable, SciPyDistribution, Variable
from simrap.model.distributions.weibull import Weibull

__all__ = ["KINDS", "Distribution", "Exponential", "Fixed", "Uniform", "as_distribution", "distribution"]

_CLASSES: list[type[Distribution]] = [
    Exponential,
    Gamma,
    Weibull,
    Lognormal,
    Normal,
    Uniform,
    Triangular,
    Fixed,
    Empirical,
]
KINDS = {kind.name: kind for kind in _CLASSES}


def distribution(dist: str, /, **parameters: Any) -> Distribution:
    """Make the distribution of a time, as a study file does with `{ dist = "weibull", shape = 2, mean = 100 }`.

    Parameters
    ----------
    dist
        "exponential", "gamma", "weibull", "lognormal", "normal", "uniform", "triangular", "fixed", "empirical", or
        "scipy.<name>" for one of SciPy's.
    parameters
        Its parameters, under the names that a study file uses.

    Returns
    -------
    Distribution
        A value for `ttf`, `ttr` or any other time.

    Examples
    --------
    >>> simrap.distribution("gamma", shape=2, scale=50).mean
    100.0
    """
    if dist.startswith("scipy."):
        return _with_a_mean(SciPyDistribution.named(dist.removeprefix("scipy."), parameters))
    if dist not in KINDS:
        raise StudyError(f"unknown distribution {quoted(dist)}. {suggestion(dist, [*KINDS, 'scipy.<name>'])}")
    kind = KINDS[dist]
    keys = dict.fromkeys(key for form in kind.forms for key in form)
    for key in parameters:
        if key not in keys:
            raise StudyError(f"unknown key {quoted(key)} for the {dist} distribution. {suggestion(key, keys)}")
    if not any(set(form) == set(parameters) for form in kind.forms):
        needed = ", or ".join(" and ".join(form) for form in kind.forms)
        raise StudyError(f"the {dist} distribution needs {needed}; it has {' and '.join(parameters) or 'none'}")
    try:
        made = kind.from_parameters(**parameters)
    except (OverflowError, ZeroDivisionError):
        raise StudyError(f"these parameters give the {dist} distribution no finite mean") from None
    checks.store(made, given=dict(parameters))
    return _with_a_mean(made)


def _with_a_mean(made: Distribution) -> Distribution:
    if not 0 <= made.mean <= checks.LARGEST_NUMBER:
        raise StudyError(f"{made} has no finite mean, so there is no steady state; choose a lighter tail")
    return made


def as_distribution(value: Any) -> Distribution:
    """Accept a distribution of this package, a table as in a study file, or a frozen SciPy distribution."""
    if isinstance(value, Distribution):
        return value
    if isinstance(value, OwnTable) and value["dist"].startswith("own."):
        try:
            value = value.family(**{key: checks.number(key, inner) for key, inner in value.items() if key != "dist"})
        except TypeError:
            raise StudyError(f"this distribution does not take the parameters {', '.join(list(value)[1:])}") from None
    if isinstance(value, Mapping):
        parameters = dict(value)
        if "dist" not in parameters:
            raise StudyError(f'the key "dist" is missing. {suggestion("", [*KINDS, "scipy.<name>"])}')
        return distribution(checks.text("dist", parameters.pop("dist")), **parameters)
    if hasattr(value, "icdf"):
        value = Variable(value)
    elif hasattr(value, "freeze") and not value.shapes:  # such as a histogram's
        value = value.freeze()
    if hasattr(value, "dist") and hasattr(value, "rvs"):
        return _with_a_mean(SciPyDistribution(value))
    raise StudyError(f'expected a distribution such as {{ dist = "fixed", value = 8 }}, not {quoted(value)}')
