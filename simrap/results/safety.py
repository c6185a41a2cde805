"""A plant whose downtime is mostly hidden failures, as a safety function in low demand mode."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from simrap.core.intervals import Interval
from simrap.results.uncertainty import listed


def sil_band(pfd: float) -> int:
    """The safety integrity level in whose range of IEC 61508-1, table 2, the figure lies; 0 from 0.1 on."""
    return 4 if pfd <= 0 else min(max(math.ceil(-math.log10(pfd)) - 1, 0), 4)


@dataclass(frozen=True, kw_only=True)
class SafetyFunction:
    pfd_avg: float
    """The mean probability of failure on demand, which is the unavailability."""
    pfd_interval: Interval | None
    times: tuple[float, ...] = ()
    pfd: tuple[float, ...] = ()
    """The saw-tooth, over one round of the tests. Empty where a simulation saw too few failures to draw it."""

    @property
    def sil(self) -> int:
        return sil_band(self.pfd_avg)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self, dict_factory=listed) | {"sil": self.sil}

    @property
    def _bands(self) -> str:
        bands = sorted({sil_band(end) for end in self.pfd_interval or [self.pfd_avg]})
        return " or ".join(f"SIL {band}" if band else "no SIL" for band in bands)

    @property
    def in_brief(self) -> str:
        return f"As a safety function it has a PFDavg of {self.pfd_avg:.3g}, in the band of {self._bands}."

    @property
    def sentence(self) -> str:
        within = " (95 % interval {:.3g} to {:.3g})".format(*self.pfd_interval) if self.pfd_interval else ""
        peak = f", and peaks at {max(self.pfd):.2g} before a test" if self.pfd else ""
        return (
            f"As a safety function, its mean probability of failure on demand (PFDavg) is {self.pfd_avg:.3g}{within}"
            f"{peak}. That figure alone falls in the band of {self._bands} of IEC 61508; a SIL also asks for fault "
            "tolerance and systematic capability."
        )
