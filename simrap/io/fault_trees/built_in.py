"""The standard's built-in distributions, and the means of its deviates. Times are in hours."""

import itertools
import math

import numpy as np

from simrap.core import checks
from simrap.core.arrays import Floats
from simrap.core.errors import StudyError

_WORKING, _FAILED, _IN_REPAIR = range(3)

POWERS = {
    ("exponential", 2): (-1, 1),
    ("GLM", 4): (0, -1, -1, 1),
    ("Weibull", 4): (1, 0, 1, 1),
    ("periodic-test", 4): (-1, 1, 1, 1),
    ("periodic-test", 5): (-1, -1, 1, 1, 1),
    ("periodic-test", 11): (-1, -1, -1, 1, 1, 0, 1, 0, 0, 0, 1),
}
"""For each distribution and number of arguments: 1 where it takes a time, and -1 where it takes a rate."""


def exponential(rate: float, time: float) -> float:
    return -math.expm1(-checks.non_negative("a rate", rate) * checks.non_negative("a time", time))


def glm(on_demand: float, rate: float, repair_rate: float, time: float) -> float:
    both = checks.non_negative("a rate", rate) + checks.non_negative("a rate", repair_rate)
    settled = exponential(both, time)
    return checks.probability("the probability of failure on demand", on_demand) * (1 - settled) + settled * rate / (
        both or 1
    )


def weibull(scale: float, shape: float, shift: float, time: float) -> float:
    age = max(time - shift, 0.0) / checks.positive("the scale", scale)
    return -math.expm1(-(age ** checks.positive("the shape", shape)))


def _flow(rate: float, repair_rate: float, bad_restart: float, time: float) -> Floats:
    """The chances of going from each state to each in this time."""
    gap = abs(repair_rate - rate)
    back = repair_rate * (1 - bad_restart) * math.exp(-min(rate, repair_rate) * time)
    back *= exponential(gap, time) / gap if gap else time
    failed, repaired = exponential(rate, time), exponential(repair_rate, time)
    return np.array([[1 - failed, failed, 0], [0, 1, 0], [back, max(repaired - back, 0.0), 1 - repaired]])


def _tested_with_repair(*given: float) -> float:
    """A chain of three states. A test may fail the unit as it begins, and finds failures as it ends."""
    rate, rate_in_test, repair_rate, interval, first, on_test, length, is_available, coverage, bad_restart, time = given
    if max(on_test, coverage, bad_restart) > 1 or length > interval:
        raise StudyError("a periodic test has a probability above 1, or lasts longer than its interval")
    begins = np.array([[1 - on_test, on_test, 0], [0, 1, 0], [0, 0, 1]])
    ends = np.array([[1 - bad_restart, bad_restart, 0], [0, 1 - coverage, coverage], [0, 0, 1]])

    def into_a_turn(since: float) -> Floats:
        tested = begins @ _flow(rate_in_test, repair_rate, bad_restart, min(since, length))
        return tested if since <= length else tested @ ends @ _flow(rate, repair_rate, bad_restart, since - length)

    turns = math.ceil((time - first) / interval) - 1
    since = time - first - turns * interval
    if since <= length and not is_available:
        return 1.0
    whole_turns = np.linalg.matrix_power(into_a_turn(max(interval, math.nextafter(length, math.inf))), turns)
    chances = _flow(rate, 0.0, 0.0, first)[_WORKING] @ whole_turns @ into_a_turn(since)
    return min(float(chances[_FAILED] + chances[_IN_REPAIR]), 1.0)


def periodic_test(*given: float) -> float:
    """At the very time of a test, the probability is that just before it."""
    if len(given) not in (4, 5, 11) or min(given) < 0:
        raise StudyError(f"<periodic-test> takes 4, 5 or 11 numbers, none below 0, and here has {len(given)}")
    rate, time, (interval, first) = given[0], given[-1], given[3:5] if len(given) == 11 else given[-3:-1]
    checks.positive("the interval of a test", interval)
    if time <= first:
        return exponential(rate, time)
    if len(given) == 4:
        return exponential(rate, math.fmod(time - first, interval) or interval)
    if len(given) == 5:
        given = (rate, rate, given[1], interval, first, 0.0, 0.0, 1.0, 1.0, 0.0, time)
    return _tested_with_repair(*given)


def lognormal_mean(first: float, second: float, level: float | None = None) -> float:
    """From the mean, an error factor and its level; or from the mean and the deviation of the logarithm."""
    if level is None and 0 < first < 1 < second:
        raise StudyError(
            "this <lognormal-deviate> looks like a mean and an error factor; add their level, such as 0.95"
        )
    return first if level is not None else math.exp(first + second**2 / 2)


def histogram_mean(low: float, *bins: float) -> float:
    """Each bin is its upper end and its weight."""
    middles = [(start + end) / 2 for start, end in itertools.pairwise([low, *bins[::2]])]
    return math.fsum(middle * weight for middle, weight in zip(middles, bins[1::2], strict=True)) / math.fsum(
        bins[1::2]
    )


def standard_histogram_mean(low: float, *bins: float) -> float:
    """In the standard's text each bin is its upper end and its value, and weighs as much as it is wide."""
    widths = [end - start for start, end in itertools.pairwise([low, *bins[::2]])]
    return math.fsum(width * value for width, value in zip(widths, bins[1::2], strict=True)) / (sum(widths) or math.nan)
