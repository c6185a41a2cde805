"""One way in which a unit fails."""

from dataclasses import KW_ONLY, InitVar, dataclass

from simrap.core import checks
from simrap.core.errors import StudyError
from simrap.core.keys import REQUIRED, Keyed, declare
from simrap.model.distributions import Distribution
from simrap.model.distributions.discrete import NEVER
from simrap.model.times import WHEN_COPIED, both_times, check_time_passes, checked_time, store_means

MAX_MODES = 200
INHERITED = ("repair_cost", "stock", "hidden", "restoration", "crew")
"""Where a mode leaves one of these out, the component's counts."""


@dataclass(frozen=True, kw_only=True)
class Breakdown(Keyed):
    """The failure that stops a degraded unit if it runs on for too long without repair."""

    INERT = ("repair_cost",)

    ttf: Distribution = declare(None, checked_time, "Running time from the mode's failure to the breakdown.")
    ttr: Distribution = declare(None, checked_time, "Time to repair after a breakdown.")
    repair_cost: float | None = declare(None, checks.non_negative, "Cost of that repair. Default: the mode's.")
    mttf: InitVar[float | None] = declare(None, checks.positive, "In place of ttf: the mean of an exponential time.")
    mttr: InitVar[float | None] = declare(None, checks.positive, "In place of ttr: the mean of an exponential time.")
    _is_copy: InitVar[bool] = WHEN_COPIED

    def __post_init__(self, mttf: float | None, mttr: float | None, _is_copy: bool) -> None:
        store_means(self, _is_copy, mttf=mttf, mttr=mttr)
        super().__post_init__()
        checks.store(self, ttr=both_times(self.ttf, self.ttr)[1])


@dataclass(frozen=True)
class Mode(Keyed):
    """A failure mode, with an age and a repair of its own. It stops the unit, unless `runs_at` is given."""

    INERT = ("name", "ttf", "ttr", *INHERITED)  # they act through `Component.by_mode`

    name: str = declare(REQUIRED, checks.text, "Unique within its component.")
    _: KW_ONLY
    ttf: Distribution = declare(None, checked_time, "Running time to this failure.")
    ttr: Distribution = declare(None, checked_time, "Time to repair it. On a mission it may be left out.")
    repair_cost: float | None = declare(None, checks.non_negative, "Cost of each repair. Default: the component's.")
    stock: str | None = declare(None, checks.text, "The stock that gives the part. Default: the component's.")
    hidden: float | None = declare(
        None, checks.probability, "The share of failures that only a test finds. Default: the component's."
    )
    restoration: float | None = declare(
        None, checks.probability, "The share of its virtual age that a repair removes. Default: the component's."
    )
    crew: str | None = declare(None, checks.text, "The crew that repairs it. Default: the component's.")
    runs_at: float | None = declare(
        None, checks.probability, "The share of capacity that is left until the repair begins."
    )
    breakdown: Breakdown | None = declare(
        None, checks.table(Breakdown), "The breakdown in which degraded running may end."
    )
    mttf: InitVar[float | None] = declare(None, checks.positive, "In place of ttf: the mean of an exponential time.")
    mttr: InitVar[float | None] = declare(None, checks.positive, "In place of ttr: the mean of an exponential time.")
    _is_copy: InitVar[bool] = WHEN_COPIED

    def __post_init__(self, mttf: float | None, mttr: float | None, _is_copy: bool) -> None:
        store_means(self, _is_copy, mttf=mttf, mttr=mttr)
        super().__post_init__()
        checks.store(self, ttr=both_times(self.ttf, self.ttr)[1])
        check_time_passes("ttf", self.ttf, self.ttr)
        if self.runs_at == 0:
            raise StudyError("runs_at must be above 0; leave it out for a failure that stops the unit")
        if self.breakdown is not None:
            if self.runs_at is None:
                raise StudyError("a breakdown ends a time of degraded running; give runs_at too, such as runs_at = 1")
            if (self.ttr == NEVER) != (self.breakdown.ttr == NEVER):
                raise StudyError("the time to repair is missing; give ttr or mttr to both the mode and its breakdown")
            check_time_passes(
                "the mode's ttf, the breakdown's", self.ttf if not self.breakdown.ttf.mean else None, self.breakdown.ttr
            )
