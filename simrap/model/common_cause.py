"""Shocks that fail many units at one instant."""

from dataclasses import dataclass

from simrap.core import checks
from simrap.core.errors import StudyError, quoted


@dataclass(frozen=True, kw_only=True)
class CommonCause:
    """A Poisson process of shocks: as the share `beta` of a unit's failures, or one in every `mttf` on top of them."""

    beta: float | None = None
    mttf: float | None = None
    spares: bool = True
    """Whether a shock fails the spares too."""

    def __post_init__(self) -> None:
        checks.flag("spares", self.spares)
        if (self.beta is None) == (self.mttf is None):
            raise StudyError(
                "give either beta, the share of failures that are common, or mttf, the time between shocks"
            )
        if self.mttf is not None:
            checks.store(self, mttf=checks.positive("mttf", self.mttf))
        elif (beta := checks.non_negative("beta", self.beta)) >= 1:
            raise StudyError(f"beta is a share and must be below 1, but is {quoted(self.beta)}")
        else:
            checks.store(self, beta=beta)


@dataclass(frozen=True)
class Shock:
    """One process of shocks in a design with its copies laid out."""

    mean: float
    """Between two."""
    places: tuple[int, ...]
    """Of the subsystems that it reaches."""
    spares: bool
