"""Random streams: one for each unit and purpose, drawn in blocks.

Both engines take their variates from here, so they follow the same trajectory. A stream's identity depends on the
unit's place in the study and not on the other counts, so designs share common random numbers.
"""

import zlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from simrap.core import stopping
from simrap.core.arrays import Floats
from simrap.core.seed import Seed
from simrap.model import Component, Distribution, Study, Subsystem
from simrap.model.distributions import Fixed, Uniform, distribution
from simrap.model.rules import RULES
from simrap.model.rules.rule import (
    BREAKDOWN_TTF,
    BREAKDOWN_TTR,
    CALL_OUT,
    COVERAGE_UNIFORM,
    HIDDEN_UNIFORM,
    MAINTENANCE,
    MAINTENANCE_CALL_OUT,
    PER_MODE,
    STANDBY_TTF,
    SWITCH_TIME,
    SWITCH_UNIFORM,
    TTF,
    TTR,
)
from simrap.simulation.dates import as_meant

T = TypeVar("T")

_SHOCKS, _SHUTDOWNS, _RESTARTS = 2**30, 2**30 + 17, 2**30 + 34
"""Their branches of the seed, apart from those of the subsystems."""
_OF_THE_UNIT = (STANDBY_TTF, SWITCH_TIME, SWITCH_UNIFORM, MAINTENANCE)
_CHANCES = (SWITCH_UNIFORM, HIDDEN_UNIFORM, COVERAGE_UNIFORM)
_FIRST_BLOCK = 128
_VALUES_IN_MEMORY = 2**21


class Stream:
    """Draws of one distribution. After the `first`, blocks start small, so short runs waste little, and grow."""

    def __init__(
        self, distribution: Distribution, rng: np.random.Generator, first: int, longest: int, stretch: float = 1.0
    ) -> None:
        self.distribution = distribution
        self.stretch = stretch
        self.longest = longest
        self._rng = rng
        self._size, self._next_size = min(max(first, _FIRST_BLOCK), longest), 2 * _FIRST_BLOCK

    def next_block(self, space: Floats) -> Floats:
        """Written to the start of `space`, which has room for the `longest`."""
        block = space[: self._size]
        self._size = min(self._next_size, self.longest)
        self._next_size = 2 * self._size
        self.distribution.fill(self._rng, block)
        if self.stretch != 1:
            block *= self.stretch
        return block

    def __iter__(self) -> Iterator[float]:
        space = np.empty(self.longest)
        while True:
            stopping.check()
            yield from self.next_block(space).tolist()


@dataclass(frozen=True)
class Slot:
    """One unit of a design, in the order of the file."""

    subsystem: int
    component: Component
    streams: dict[int, Stream]
    path: tuple[int, int, int]
    """Its subsystem, type and number, which stay when other counts change."""


def _times_of_a_mode(design: Study, subsystem: Subsystem, component: Component) -> dict[int, Distribution]:
    times = dict(zip((TTF, TTR), component.times, strict=True))
    for rule in RULES:
        times |= rule.times(design, subsystem, component)
    return times


def times_of(design: Study, subsystem: Subsystem, component: Component) -> dict[int, Distribution]:
    """The distributions from which a unit can come to draw, by purpose. Its first mode has those of a plain unit."""
    times: dict[int, Distribution] = {}
    for number, one in enumerate(component.by_mode):
        own = _times_of_a_mode(design, subsystem, one)
        if component.modes and (breakdown := component.modes[number].breakdown):
            own |= {BREAKDOWN_TTF: breakdown.ttf, BREAKDOWN_TTR: breakdown.ttr}
        times |= {key + PER_MODE * number: time for key, time in own.items() if not (number and key in _OF_THE_UNIT)}
    if (
        design.crews
        and MAINTENANCE in times
        and (call_out := _times_of_a_mode(design, subsystem, component).get(CALL_OUT))
    ):
        times[MAINTENANCE_CALL_OUT] = call_out
    return times


def is_deterministic(design: Study) -> bool:
    """Whether every history is the same."""
    if design.own_model or design.shocks or any(stop.shutdown.duration.variance for stop in design.stops):
        return False
    if any(step._time.variance for steps in design._restarts.values() for step in steps):
        return False
    for subsystem, component in design.installed():
        shares = [subsystem.switch.success, component.standby.hidden, *(one.hidden for one in component.by_mode)]
        times = (time for key, time in times_of(design, subsystem, component).items() if key % PER_MODE not in _CHANCES)
        if any(0 < share < 1 for share in (*shares, *(t.coverage for t in subsystem.tests))) or any(
            t.variance for t in times
        ):
            return False
    return True


def of_mode(streams: Mapping[int, T], number: int) -> dict[int, T]:
    """Those of one mode of a unit, by purpose."""
    first = PER_MODE * number
    return {purpose: streams[first + purpose] for purpose in range(PER_MODE) if first + purpose in streams}


def slots(design: Study, seed: Seed, events: int = 0) -> list[Slot]:
    """Every unit of the design with its streams. The `events` expected only set the size of the first blocks."""
    modes = sum((component.count or 0) * len(component.by_mode) for _, component in design.installed())
    longest = min(max(_VALUES_IN_MEMORY // modes, 256), 8192)
    first = dict.fromkeys((TTF, TTR), int(0.55 * events / modes))
    found = []
    for i, subsystem in enumerate(design.subsystems):
        for j, component in enumerate(subsystem.components):
            if component.count:
                times = times_of(design, subsystem, component)
                stretch = {
                    TTF + PER_MODE * m: subsystem.stretch for m, c in enumerate(component.by_mode) if not c.wears
                }
                rngs = {purpose: seed.child(i, j, purpose).generators(component.count) for purpose in times}
                for n in range(component.count):
                    streams = {
                        key: Stream(times[key], rngs[key][n], first.get(key, 0), longest, stretch.get(key, 1.0))
                        for key in times
                    }
                    found.append(Slot(i, component, streams, (i, j, n)))
    return found


def shock_streams(design: Study, seed: Seed) -> list[dict[int, Stream]]:
    """For each process of shocks: the times between them, and the draws for what is hidden, and from which tests."""
    return [
        {
            purpose: Stream(law, seed.child(_SHOCKS, place, purpose).generator(), 0, 2048)
            for purpose, law in (
                (TTF, distribution("exponential", mean=shock.mean)),
                (HIDDEN_UNIFORM, Uniform(0.0, 1.0)),
                *[(COVERAGE_UNIFORM, Uniform(0.0, 1.0))] * design.has_assets,
            )
        }
        for place, shock in enumerate(design.shocks)
    ]


def shutdown_streams(design: Study, seed: Seed) -> list[Stream]:
    """The durations, for each of the `stops`."""
    durations = (stop.shutdown.duration for stop in design.stops)
    meant = (Fixed(float(as_meant(one.mean))) if isinstance(one, Fixed) else one for one in durations)
    return [Stream(one, seed.child(_SHUTDOWNS, place).generator(), 0, 512) for place, one in enumerate(meant)]


def restart_streams(design: Study, seed: Seed) -> dict[str | None, list[Stream]]:
    """For each restart, the length of each step. A stream goes by its owner's name, and so stays in a search."""
    found = {}
    for name, steps in design._restarts.items():
        own = seed.child(_RESTARTS, zlib.crc32((name or "").encode()))
        found[name] = [Stream(step._time, own.child(n).generator(), 0, 512) for n, step in enumerate(steps)]
    return found


def drawn_by(units: Iterable[Slot]) -> Iterator[Distribution]:
    """The distribution of each of their streams of times."""
    return (one.distribution for slot in units for key, one in slot.streams.items() if key % PER_MODE not in _CHANCES)
