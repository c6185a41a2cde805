"""The arithmetic by which events coincide. The SimPy model uses it too, and `simulation/dates.py` explains it."""

from math import ceil, floor

from simrap.core.compiled import step

ROUNDING = 2.0**-49
"""Of the clock: eight to sixteen times its last bit."""


@step
def on_a_tick(time: float, ticks: float) -> float:
    """The nearest whole number of ticks, if only rounding lies between them."""
    nearest: float = floor(time * ticks + 0.5) / ticks
    return nearest if max(nearest - time, time - nearest) <= 4 * ROUNDING * time else time


@step
def turns_until(now: float, first_date: float, every: float) -> float:
    """How many intervals lie between the first date of a series and the one that comes next, or comes just now."""
    turns: float = ceil((now - first_date) / every - 1e-9)
    return max(turns, 0.0)


@step
def next_date(now: float, first_date: float, every: float, ticks: float) -> float:
    date: float = first_date + turns_until(now, first_date, every) * every
    return max(date if ticks == 1 else on_a_tick(date, ticks), now)


@step
def coincides(time: float, now: float, slack: float) -> bool:
    """Whether only rounding can have put a time later than now."""
    return time - now <= min(ROUNDING * now, slack)
