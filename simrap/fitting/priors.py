"""Classes with too few failures for a fit: the sheet's times beside the log's, and how uncertain that leaves them."""

from dataclasses import dataclass

from simrap.model import Component, Distribution, distribution
from simrap.model.rate_factors import with_each_time


@dataclass(frozen=True)
class Evidence:
    """So many failures in so many running hours, or so many repairs that took so long."""

    events: int = 0
    hours: float = 0.0

    def __add__(self, other: "Evidence") -> "Evidence":
        return Evidence(self.events + other.events, self.hours + other.hours)

    @property
    def mean(self) -> float:
        """With no event, half of one counts, as under Jeffreys' prior."""
        return self.hours / max(self.events, 0.5)


def exponential(mean: float) -> Distribution:
    return distribution("exponential", mean=float(f"{mean:.10g}"))


def with_exponential_mean(component: Component, key: str, mean: float) -> Component:
    """Its "ttf" or "ttr" becomes exponential with this mean. Failure modes keep their proportions."""
    before = component.times[key == "ttr"].mean
    return with_each_time(component, key, lambda time: exponential(mean * time.mean / before) if time.mean else time)


def with_posterior_mean(component: Component, key: str, prior: float, evidence: Evidence) -> Component:
    """The sheet's time counts as `prior` events, in a gamma prior of the rate."""
    sheet = component.times[key == "ttr"].mean
    return with_exponential_mean(component, key, (prior * sheet + evidence.hours) / (prior + evidence.events))


def rate_factor(events: float) -> Distribution:
    """How far a rate that rests on so many events may be off."""
    return distribution("gamma", shape=events, mean=1)
