"""Random streams: one for each unit and purpose, drawn in blocks.

Both engines take their variates from here, so they follow the same trajectory. A stream's identity depends on the
unit's place in the study and not on the other counts, so designs share common random numbers.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from simrap.model import Component, Distribution, Study, Subsystem
from simrap.model.distributions import Uniform, distribution
from simrap.model.distributions.base import Floats
from simrap.model.rules import RULES
from simrap.model.rules.rule import HIDDEN_UNIFORM, TTF, TTR
from simrap.model.seed import Seed

_SHOCKS = 2**30
"""Their branch of the seed, apart from those of the subsystems."""
_FIRST_BLOCK = 128
_VALUES_IN_MEMORY = 2**21


class Stream:
    """Draws of one distribution. After the `first`, blocks start small, so short runs waste little, and grow."""

    def __init__(
        self, distribution: Distribution, rng: np.random.Generator, first: int, longest: int, stretch: float = 1.0
    ) -> None:
        self.distribution = distribution
        self._stretch = stretch
        self.longest = longest
        self._rng = rng
        self._size, self._next_size = min(max(first, _FIRST_BLOCK), longest), 2 * _FIRST_BLOCK

    def next_block(self, space: Floats) -> Floats:
        """Written to the start of `space`, which has room for the `longest`."""
        block = space[: self._size]
        self._size = min(self._next_size, self.longest)
        self._next_size = 2 * self._size
        self.distribution.fill(self._rng, block)
        if self._stretch != 1:
            block *= self._stretch
        return block

    def __iter__(self) -> Iterator[float]:
        space = np.empty(self.longest)
        while True:
            yield from self.next_block(space).tolist()


@dataclass(frozen=True)
class Slot:
    """One unit of a design, in the order of the file."""

    subsystem: int
    component: Component
    streams: dict[int, Stream]
    path: tuple[int, int, int]
    """Its subsystem, type and number, which stay when other counts change."""


def times_of(design: Study, subsystem: Subsystem, component: Component) -> dict[int, Distribution]:
    """The distributions from which a unit can come to draw, by purpose."""
    times = dict(zip((TTF, TTR), component.times, strict=True))
    for rule in RULES:
        times |= rule.times(design, subsystem, component)
    return times


def slots(design: Study, seed: Seed, events: int = 0) -> list[Slot]:
    """Every unit of the design with its streams. The `events` expected only set the size of the first blocks."""
    units = sum(subsystem.units for subsystem in design.subsystems)
    longest = min(max(_VALUES_IN_MEMORY // units, 256), 8192)
    first = dict.fromkeys((TTF, TTR), int(0.55 * events / units))
    found = []
    for i, subsystem in enumerate(design.subsystems):
        for j, component in enumerate(subsystem.components):
            if component.count:
                times = times_of(design, subsystem, component)
                stretch = {TTF: 1.0 if component.wears else subsystem.stretch}
                rngs = {purpose: seed.child(i, j, purpose).generators(component.count) for purpose in times}
                for n in range(component.count):
                    streams = {
                        key: Stream(times[key], rngs[key][n], first.get(key, 0), longest, stretch.get(key, 1.0))
                        for key in times
                    }
                    found.append(Slot(i, component, streams, (i, j, n)))
    return found


def shock_streams(design: Study, seed: Seed) -> list[dict[int, Stream]]:
    """For each process of shocks: the times between them, and the draw that decides which failures are hidden."""
    return [
        {
            purpose: Stream(law, seed.child(_SHOCKS, place, purpose).generator(), 0, 2048)
            for purpose, law in (
                (TTF, distribution("exponential", mean=shock.mean)),
                (HIDDEN_UNIFORM, Uniform(0.0, 1.0)),
            )
        }
        for place, shock in enumerate(design.shocks)
    ]
