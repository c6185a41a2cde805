"""How a model compares with the log that it was fitted to. A study that was read with its history carries this."""

from dataclasses import dataclass

from simrap.core.intervals import Interval


@dataclass(frozen=True, kw_only=True)
class BadActor:
    """A tag that fails more often than its class allows."""

    tag: str
    equipment_class: str
    failures: int
    mean_life: float
    """Its running hours over its failures."""
    expected_failures: float
    """In those hours, at the rate of the rest of its class."""


@dataclass(frozen=True, kw_only=True)
class ClassDowntime:
    """One class of equipment: its outages in the window, and its part of the plant's unavailability."""

    name: str
    logged_failures: int
    model_failures: float
    logged_unavailability: float
    model_unavailability: float
    band: Interval


@dataclass(frozen=True, kw_only=True)
class BackTest:
    """The logged outages, put through the diagram, beside the fitted model of the existing plant."""

    window: float
    """The hours of the observation window."""
    logged_unavailability: float
    model_unavailability: float
    is_exact: bool
    """Whether a formula gave the model's unavailability."""
    band: Interval
    """Holds 95 % of such windows under the model."""
    conditional_band: Interval
    """Likewise, given the time that the tags with a fitted life were out. The fit has made that agree already."""
    classes: tuple[ClassDowntime, ...]
    """The largest gap first."""
    left_out: tuple[str, ...] = ()
    """What the model has and no order shows, in words. Both sides are then without it."""

    @property
    def agrees(self) -> bool:
        return self.logged_unavailability in self.band and self.logged_unavailability in self.conditional_band


@dataclass(frozen=True)
class LogCheck:
    back_test: BackTest | None
    bad_actors: tuple[BadActor, ...]
    """The worst first."""
