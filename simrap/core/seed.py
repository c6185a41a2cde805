"""From the user's seed to independent random streams."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random.bit_generator import ISeedSequence

COMPARISON, ATTRIBUTION, MISSIONS, SAMPLES, OWN_MODEL, TALLY, FIRST_OUTAGE, BACK_TEST = range(2**31, 2**31 + 8)
"""Uses of the seed, apart from those of replications and of searches."""


@dataclass(frozen=True)
class _Words(ISeedSequence):
    """A generator's state, ready made. Hashing a `SeedSequence` for each of many units would outweigh a short run."""

    words: Any

    def generate_state(self, n_words: int, dtype: Any = None) -> Any:
        return self.words


@dataclass(frozen=True)
class Seed:
    """The user's seed, and the path to one use of it. Different paths give independent streams."""

    entropy: int
    path: tuple[int, ...] = ()

    def child(self, *steps: int) -> "Seed":
        return Seed(self.entropy, (*self.path, *steps))

    def _bits(self) -> np.random.SFC64:
        """Those of `SeedSequence(entropy, spawn_key=path)`, which is slow to cut its numbers into words itself."""
        numbers = [(int(self.entropy), 4), *((int(step), 1) for step in self.path)]
        words = [
            one >> bit & 0xFFFFFFFF for one, least in numbers for bit in range(0, max(one.bit_length(), 32 * least), 32)
        ]
        return np.random.SFC64(np.random.SeedSequence(np.array(words, np.uint32)))

    def generator(self) -> np.random.Generator:
        return np.random.Generator(self._bits())

    def generators(self, count: int) -> list[np.random.Generator]:
        """Independent ones, of which the first do not depend on how many follow."""
        states = self._bits().random_raw((count, 3))
        return [np.random.Generator(np.random.SFC64(_Words(words))) for words in states]  # type: ignore[arg-type]
