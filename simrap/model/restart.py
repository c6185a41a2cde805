"""The steps through which equipment comes back to full output after a stop."""

from dataclasses import dataclass

from simrap.core import checks
from simrap.core.errors import StudyError
from simrap.core.keys import REQUIRED, Keyed, declare
from simrap.model.distributions import Distribution, Fixed
from simrap.model.times import checked_time

MAX_RESTART_STEPS = 50


def _length(key: str, value: object) -> float | Distribution:
    if isinstance(value, int | float | str):
        return checks.non_negative(key, value)
    return checked_time(key, value)


@dataclass(frozen=True, kw_only=True)
class RestartStep(Keyed):
    """One step of a restart, such as a purge at no output or a ramp-up at half."""

    lasts: float | Distribution = declare(REQUIRED, _length, "How long it takes: a number or a distribution.")
    runs_at: float = declare(0.0, checks.probability, "The share of the capacity that is delivered. Default 0.")

    @property
    def _time(self) -> Distribution:
        return self.lasts if isinstance(self.lasts, Distribution) else Fixed(self.lasts)


def restart_steps(key: str, value: object) -> tuple[RestartStep, ...]:
    """The check of a `restart`: one step, or a list of them. An empty list is no restart."""
    steps = value if isinstance(value, list | tuple) else [] if value is None else [value]
    if len(steps) > MAX_RESTART_STEPS:
        raise StudyError(f"{key} has {len(steps):,} steps, above the limit of {MAX_RESTART_STEPS}")
    return tuple(checks.instance(f"each step of {key}", step, RestartStep) for step in steps)
