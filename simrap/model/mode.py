"""One way in which a unit fails."""

from dataclasses import KW_ONLY, InitVar, dataclass

from simrap.core import checks
from simrap.core.errors import StudyError
from simrap.model.distributions import Distribution
from simrap.model.times import WHEN_COPIED, check_time_passes, checked_pair, store_means

MAX_MODES = 200
INHERITED = ("repair_cost", "stock", "hidden", "restoration", "crew")
"""Where a mode leaves one of these out, the component's counts."""


@dataclass(frozen=True, kw_only=True)
class Breakdown:
    """What a degraded unit comes to if it runs on for `ttf`. Without a `repair_cost`, the mode's counts."""

    INERT = ("repair_cost",)

    ttf: Distribution = None  # type: ignore[assignment]
    ttr: Distribution = None  # type: ignore[assignment]
    repair_cost: float | None = None
    mttf: InitVar[float | None] = None
    mttr: InitVar[float | None] = None
    """The means of exponential times. They are kept as `ttf` and `ttr`."""
    _is_copy: InitVar[bool] = WHEN_COPIED

    def __post_init__(self, mttf: float | None, mttr: float | None, _is_copy: bool) -> None:
        store_means(self, _is_copy, mttf=mttf, mttr=mttr)
        cost = checks.optional(checks.non_negative, "repair_cost", self.repair_cost)
        checks.store(self, **checked_pair(self.ttf, self.ttr), repair_cost=cost)


@dataclass(frozen=True)
class Mode:
    """It has an age and a repair of its own. With `runs_at` the unit goes on, at that share of its capacity."""

    INERT = ("name", "ttf", "ttr", *INHERITED)  # they act through `Component.by_mode`

    name: str
    _: KW_ONLY
    ttf: Distribution = None  # type: ignore[assignment]
    ttr: Distribution = None  # type: ignore[assignment]
    repair_cost: float | None = None
    stock: str | None = None
    hidden: float | None = None
    restoration: float | None = None
    crew: str | None = None
    runs_at: float | None = None
    breakdown: Breakdown | None = None
    mttf: InitVar[float | None] = None
    mttr: InitVar[float | None] = None
    """The means of exponential times. They are kept as `ttf` and `ttr`."""
    _is_copy: InitVar[bool] = WHEN_COPIED

    def __post_init__(self, mttf: float | None, mttr: float | None, _is_copy: bool) -> None:
        store_means(self, _is_copy, mttf=mttf, mttr=mttr)
        checks.store(
            self,
            name=checks.text("name", self.name),
            **checked_pair(self.ttf, self.ttr),
            repair_cost=checks.optional(checks.non_negative, "repair_cost", self.repair_cost),
            stock=checks.optional(checks.text, "stock", self.stock),
            hidden=checks.optional(checks.probability, "hidden", self.hidden),
            restoration=checks.optional(checks.probability, "restoration", self.restoration),
            crew=checks.optional(checks.text, "crew", self.crew),
            runs_at=checks.optional(checks.probability, "runs_at", self.runs_at),
        )
        check_time_passes("ttf", self.ttf, self.ttr)
        if self.runs_at == 0:
            raise StudyError("runs_at must be above 0; leave it out for a failure that stops the unit")
        if self.breakdown is not None:
            checks.instance("breakdown", self.breakdown, Breakdown)
            if self.runs_at is None:
                raise StudyError("a breakdown ends a time of degraded running; give runs_at too, such as runs_at = 1")
            check_time_passes(
                "the mode's ttf, the breakdown's", self.ttf if not self.breakdown.ttf.mean else None, self.breakdown.ttr
            )
