"""A plant whose downtime is mostly hidden failures, as a safety function in low demand mode."""

import math
from dataclasses import asdict, dataclass, replace
from typing import Any

from simrap.core.intervals import Interval
from simrap.model import Study
from simrap.results import text
from simrap.results.section import Section
from simrap.results.uncertainty import listed


def sil_band(pfd: float) -> int:
    """The safety integrity level in whose range of IEC 61508-1, table 2, the figure lies; 0 from 0.1 on."""
    return 4 if pfd <= 0 else min(max(math.ceil(-math.log10(pfd)) - 1, 0), 4)


def seems_a_safety_function(study: Study) -> bool:
    """With no evaluation to tell, it is one if it has proof tests and most failures of each mode are hidden."""
    modes = (mode for subsystem in study.subsystems for component in subsystem.components for mode in component.by_mode)
    has_tests = any(subsystem.tests for subsystem in study.subsystems)
    return has_tests and not study.asked and all(mode.hidden > 0.5 for mode in modes)


@dataclass(frozen=True, kw_only=True)
class SafetyFunction:
    pfd_avg: float
    """The mean probability of failure on demand, which is the unavailability."""
    pfd_interval: Interval | None
    times: tuple[float, ...] = ()
    pfd: tuple[float, ...] = ()
    """The saw-tooth, over one round of the tests or the life. Empty where a simulation saw too few failures."""
    service_life: float | None = None
    """Where some failures are never found: the time from new over which `pfd_avg` is the mean."""
    pfd_by_year: tuple[float, ...] = ()
    """The mean in each year of that life."""

    @property
    def sil(self) -> int:
        return sil_band(self.pfd_avg)

    @property
    def risk_reduction_factor(self) -> float | None:
        """1 / PFDavg."""
        return 1 / self.pfd_avg if self.pfd_avg > 1e-300 else None

    def to_dict(self) -> dict[str, Any]:
        derived = {"sil": self.sil, "risk_reduction_factor": self.risk_reduction_factor}
        return asdict(self, dict_factory=listed) | derived

    @property
    def _bands(self) -> str:
        bands = sorted({sil_band(end) for end in self.pfd_interval or [self.pfd_avg]})
        return " or ".join(f"SIL {band}" if band else "no SIL" for band in bands)

    @property
    def _in_words(self) -> str:
        within = " (95 % interval {:.3g} to {:.3g})".format(*self.pfd_interval) if self.pfd_interval else ""
        words = f"{self.pfd_avg:.3g}{within}, in the band of {self._bands}"
        factor = self.risk_reduction_factor
        return f"{words}, with a risk reduction factor of {text.rounded_text(factor)}" if factor else words

    @property
    def in_brief(self) -> str:
        return f"As a safety function it has a PFDavg of {self._in_words}."

    @property
    def sentence(self) -> str:
        within = " (95 % interval {:.3g} to {:.3g})".format(*self.pfd_interval) if self.pfd_interval else ""
        peak = f", and peaks at {max(self.pfd):.2g} before a test" if self.pfd else ""
        return (
            f"As a safety function, its mean probability of failure on demand (PFDavg) is {self.pfd_avg:.3g}{within}"
            f"{peak}. That value alone falls in the band of {self._bands} of IEC 61508; a SIL also requires fault "
            "tolerance and systematic capability."
        )

    def _sentences(self) -> list[str]:
        if self.service_life is None or self.risk_reduction_factor is None:
            return [self.sentence]
        years, factor = self.pfd_by_year, text.rounded_text(self.risk_reduction_factor, digits=3)
        line = f"Over its service life, the risk reduction factor is {factor}."
        if len(years) > 1:
            line += f" The mean PFD is {years[0]:.3g} in the first year, and {years[-1]:.3g} in the last."
        first_band = sil_band(years[0]) if years else 0
        if worse := [year for year, pfd in enumerate(years, 1) if sil_band(pfd) < first_band]:
            line += f" It leaves the band of SIL {first_band} in year {worse[0]}."
        return [self.sentence, line]

    def _section(self) -> Section:
        """The table of the years is for the page and the workbook."""
        rows = [[str(year), f"{pfd:.3g}", str(sil_band(pfd) or "-")] for year, pfd in enumerate(self.pfd_by_year, 1)]
        section = Section("safety", "The safety function", data={"safety": self.to_dict()}, sentences=self._sentences())
        return replace(section, tables=[(["year", "mean PFD", "SIL band"], rows)] if rows else [], printed=str(section))
