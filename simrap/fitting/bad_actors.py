"""The tags that fail more often than their class allows, at one false-alarm rate for the whole register.

Each tag is set against the rest of its class. If times to failure are gamma with shape a, the share of the class's
hours in which the tag had its failures is close to a beta variable. At a = 1 that is the exact binomial test of two
Poisson rates. The shape comes from the scatter of the gaps within each tag, which a bad actor does not widen, and
from that of the counts of the other tags.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, gammaln

from simrap.core.arrays import Floats, Ints
from simrap.fitting.fleet import History

FALSE_ALARMS = 0.05
FEWEST_FAILURES = 3
_SHAPES = np.exp(np.linspace(-2.0, 3.0, 34))
_SPREAD_OF_SHAPES = 0.7
"""The prior standard deviation of ln a. Weibull shapes from 0.5 to 2 lie within two of these."""
_MISFIT = np.exp(-0.5 * (np.log(_SHAPES[:, None] / _SHAPES) / 0.3) ** 2)
"""Lives are not quite gamma. For Weibull and lognormal ones, the shapes that suit the gaps and the counts differ so."""
_LEAST_CHANCE = 1e-6
"""Of one tag's count. A second bad actor would otherwise pass for the scatter of its class."""
_NEGLIGIBLE_WEIGHT = 1e-6
_TIED = 1.25
"""P-values within this ratio count as equal. A tag that fails is up for less time than its peers, which breaks ties."""


class Tag(NamedTuple):
    name: str
    history: History
    may_have_run: float = 1.0
    """How many times its running hours it may have run. A duty unit may never have handed over to its spare."""


def _chances(failures: Ints, total: int, shares: Floats, shapes: Floats) -> Floats:
    """[shape, tag]: of so many of the `total` failures or more, in that share of the hours.

    A window opens within a life, of which a part with a shape of about (a + 1) / 2 is left.
    """
    a, counts = shapes[:, None], np.clip(failures, 1, max(total, 1))
    own, rest = a * (counts - 1) + (a + 1) / 2, a * np.maximum(total - counts, 0) + (a + 1) / 2
    return np.where(failures < 1, 1.0, np.where(failures > total, 0.0, betainc(own, rest, shares)))


def _normalised(logs: Floats) -> Floats:
    weights = np.exp(logs - logs.max())
    return np.asarray(weights / weights.sum())


def _weights_by_the_gaps(tags: Sequence[Tag]) -> Floats:
    """Of each of `_SHAPES`. Given their sum, the whole times between a tag's failures are Dirichlet."""
    logs = -0.5 * (np.log(_SHAPES) / _SPREAD_OF_SHAPES) ** 2
    for gaps in (np.array(tag.history.gaps[1:]) for tag in tags if len(tag.history.gaps) > 2):
        shares = np.maximum(gaps, 1e-6) / np.maximum(gaps, 1e-6).sum()
        logs += gammaln(len(gaps) * _SHAPES) - len(gaps) * gammaln(_SHAPES) + _SHAPES * np.log(shares).sum()
    return np.asarray(_MISFIT @ _normalised(logs))


def _log_likelihood_of_counts(failures: Ints, hours: Floats) -> Floats:
    """Under each of `_SHAPES`."""
    at_least, more = (_chances(failures + n, int(failures.sum()), hours / hours.sum(), _SHAPES) for n in (0, 1))
    return np.asarray(np.log(np.maximum(at_least - more, _LEAST_CHANCE)).sum(axis=1))


class _Class:
    """The test of each tag, given the failures of the class."""

    def __init__(self, tags: Sequence[Tag], *, is_exponential: bool) -> None:
        self.tags = [tag for tag in tags if tag.history.hours_up > 0]
        self.failures = np.array([len(tag.history.gaps) for tag in self.tags], np.int64)
        hours = np.array([tag.history.hours_up for tag in self.tags])
        self.shares = np.minimum(hours * [tag.may_have_run for tag in self.tags] / hours.sum(), 1.0)
        self.shapes, self.weights = np.ones(1), np.ones(1)
        self.p_values = self._p_values(self.failures)
        if not is_exponential and self.failures.max(initial=0) >= FEWEST_FAILURES and len(hours) > 1:
            others = np.arange(len(hours)) != self.p_values.argmin()
            by_counts = _log_likelihood_of_counts(self.failures[others], hours[others])
            weights = _normalised(np.log(_weights_by_the_gaps(self.tags)) + by_counts)
            self.shapes, self.weights = _SHAPES[weights > _NEGLIGIBLE_WEIGHT], weights[weights > _NEGLIGIBLE_WEIGHT]
            self.p_values = self._p_values(self.failures)

    def _p_values(self, failures: Ints) -> Floats:
        chances = self.weights @ _chances(failures, int(self.failures.sum()), self.shares, self.shapes)
        return np.where(failures < FEWEST_FAILURES, 1.0, chances)

    def alarms_by_chance(self, p_value: float) -> float:
        """How many of its tags would reach this p-value by chance. Counts are whole, so most can only go below it."""
        too_few = np.full_like(self.failures, FEWEST_FAILURES - 1)
        enough = np.full_like(self.failures, max(self.failures.sum() + 1, FEWEST_FAILURES))
        while (enough - too_few > 1).any():
            middle = (too_few + enough) // 2
            reaches = self._p_values(middle) <= p_value
            too_few, enough = np.where(reaches, too_few, middle), np.where(reaches, middle, enough)
        return float(self._p_values(enough).sum())


def _is_significant(p_value: float, classes: Sequence[_Class]) -> bool:
    """Whether the least p-value of the register is so small in at most `FALSE_ALARMS` of all logs.

    A tie counts half, as in a mid-p test. Otherwise whole counts would leave much of that rate unused.
    """
    allowed = -math.log1p(-FALSE_ALARMS)
    if p_value * sum(len(one.tags) for one in classes) <= allowed:
        return True
    if p_value > allowed:
        return False
    return sum(one.alarms_by_chance(p_value * tie) for one in classes for tie in (_TIED, 1 / _TIED)) / 2 <= allowed


def bad_actors_in(classes: Mapping[str, Sequence[Tag]], *, is_exponential: bool) -> set[str]:
    """The names of the tags. The clearest is taken out of its class, and the register is searched again."""
    tests = {name: _Class(tags, is_exponential=is_exponential) for name, tags in classes.items()}
    found: set[str] = set()
    while tests := {name: test for name, test in tests.items() if len(test.tags) > 1}:
        name = min(tests, key=lambda name: tests[name].p_values.min())
        tags, p_values = tests[name].tags, tests[name].p_values
        if not _is_significant(float(p_values.min()), list(tests.values())):
            break
        found.add(tags[p_values.argmin()].name)
        tests[name] = _Class([tag for tag in tags if tag.name not in found], is_exponential=is_exponential)
    return found
