"""The histories of repairable assets, as their times up between failures."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from simrap.core.arrays import Floats
from simrap.fitting.sample import Sample

_MANY = 20
"""Assets with a failure, from which their scatter tells the variance of the test for trend."""


class History(NamedTuple):
    gaps: Sequence[float]
    """Each ends in a failure."""
    rest: float
    """From the last repair to the end of the observation window."""
    opens_failed: bool = False
    """Whether the observation window began with a failure, which is not among the gaps."""

    @property
    def hours_up(self) -> float:
        return sum(self.gaps) + max(self.rest, 0.0)


class Trend(NamedTuple):
    z: float
    """Above 0 where failures come more often as time goes on."""
    p: float


class MeanCumulative(NamedTuple):
    times: tuple[float, ...]
    failures: tuple[float, ...]
    margins: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Fleet:
    """A row for each stretch up, asset by asset. A failure that opens the window is a stretch of no length."""

    gaps: Floats
    failed: NDArray[np.bool_]
    rank: NDArray[np.int64]
    opens: NDArray[np.bool_]
    is_aged: bool
    """Whether the assets' ages were unknown when the observation window began. Otherwise they were new."""

    @staticmethod
    def of(histories: Iterable[History], *, is_aged: bool) -> "Fleet":
        rows: list[tuple[float, bool, int, bool]] = []
        for gaps, rest, opens_failed in histories:
            rows += [(0.0, True, 0, True)] * opens_failed
            rows += ((gap, True, rank, False) for rank, gap in enumerate(gaps, opens_failed))
            rows += [(rest, False, len(gaps) + opens_failed, False)] * (rest > 0)
        lengths, failed, rank, opens = np.array(rows, float).reshape(-1, 4).T
        return Fleet(lengths, failed > 0, rank.astype(np.int64), opens > 0, is_aged)

    @cached_property
    def asset(self) -> NDArray[np.int64]:
        return np.cumsum(self.rank == 0) - 1

    @property
    def assets(self) -> int:
        return int((self.rank == 0).sum())

    @property
    def counted(self) -> NDArray[np.bool_]:
        return self.failed & ~self.opens

    @cached_property
    def _ages(self) -> tuple[Floats, Floats]:
        """The time up by the end of each stretch, and that of each asset in all."""
        totals = np.bincount(self.asset, self.gaps)
        return np.cumsum(self.gaps) - (np.cumsum(totals) - totals)[self.asset], np.asarray(totals, float)

    def sample(self) -> Sample:
        """As a renewal process."""
        ends, is_aged = np.where(self.failed, self.gaps, np.inf), (self.rank == 0) & self.is_aged
        return Sample.of(np.column_stack([self.gaps, ends, 0 * self.gaps, ~self.opens, is_aged]))

    def trend(self) -> Trend | None:
        """Laplace's test. Its variance is that between assets (Lawless and Nadeau, 1995) or, for a few, is scaled by
        the scatter of the gaps (Lewis and Robinson, 1974), so that regular or clustered failures are no trend."""
        ages, totals = self._ages
        within = self.counted & (ages < totals[self.asset] * (1 - 1e-9))  # not one that ended the window
        if within.sum() < 5:
            return None
        ends = totals[self.asset[within]]
        scores = np.bincount(self.asset[within], ages[within] - ends / 2)
        variance, whole = float(ends @ ends) / 12, self.gaps[self.failed & (self.rank >= self.is_aged)]
        if np.count_nonzero(scores) >= _MANY:
            variance = float(scores @ scores)
        elif len(whole) > 3 * len(totals) and whole.any():
            variance *= whole.var(ddof=1) / whole.mean() ** 2
        z = float(scores.sum()) / math.sqrt(variance) if variance > 1e-12 * float(ends @ ends) else 0.0
        return Trend(z, 2 * float(ndtr(-abs(z))))

    def mean_cumulative(self, points: int = 200) -> MeanCumulative:
        """Nelson's estimate, with the 95 % margins of Lawless and Nadeau where there are several assets."""
        ages, totals = self._ages
        order = np.argsort(ages[self.counted], kind="stable")
        times, owners = ages[self.counted][order], self.asset[self.counted][order]
        watched = np.maximum(len(totals) - np.searchsorted(np.sort(totals), times * (1 - 1e-9)), 1)
        drift, last = np.r_[0, np.cumsum(1 / watched**2)], np.searchsorted(times, totals * (1 + 1e-9), "right")
        counts = np.unique(np.searchsorted(times, times[np.linspace(0, len(times) - 1, points).astype(int)], "right"))
        residuals = (np.bincount(owners[:n], 1 / watched[:n], len(totals)) - drift[np.minimum(last, n)] for n in counts)
        margins = (1.96 * float(np.linalg.norm(one)) for one in residuals)
        curve = np.cumsum(1 / watched)[counts - 1]
        return MeanCumulative(tuple(times[counts - 1].tolist()), tuple(curve.tolist()), tuple(margins))
