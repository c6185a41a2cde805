"""Common-cause events, which fail many units at one instant."""

from dataclasses import dataclass

from simrap.core import checks
from simrap.core.errors import StudyError
from simrap.core.keys import Keyed, declare


@dataclass(frozen=True, kw_only=True)
class CommonCause(Keyed):
    """Common-cause events, which arrive as a Poisson process. Give either `beta` or `mttf`.

    With `beta` they are a share of the units' own failures, and with `mttf` they come on top of those.
    """

    beta: float | None = declare(
        None, checks.non_negative, "The beta factor: the share of a unit's failures that strike all units."
    )
    mttf: float | None = declare(None, checks.positive, "In place of beta: the mean time between common-cause events.")
    spares: bool = declare(True, checks.flag, "Whether such an event fails the spares too. By default it does.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.beta is None) == (self.mttf is None):
            raise StudyError(
                "give either beta, the share of failures that are common, or mttf, the time between common-cause events"
            )
        if self.beta is not None and self.beta >= 1:
            raise StudyError(f"beta is a share and must be below 1, but is {self.beta:g}")


@dataclass(frozen=True)
class Shock:
    """One process of common-cause events in a design with its copies laid out."""

    mean: float
    """Between two."""
    places: tuple[int, ...]
    """Of the subsystems that it reaches."""
    spares: bool
