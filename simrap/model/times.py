"""Times as a study gives them."""

from typing import Any

from simrap.core import checks
from simrap.core.errors import StudyError, at
from simrap.model.distributions import Distribution, as_distribution, distribution
from simrap.model.distributions.discrete import NEVER

MEAN_KEYS = {"mttf": "ttf", "mttr": "ttr"}


def with_times(keys: dict[str, Any]) -> dict[str, Any]:
    """A table's keys, with `mttf` and `mttr` made into the exponential times that they stand for."""
    for mean_key, key in MEAN_KEYS.items():
        if mean_key in keys:
            if key in keys:
                raise StudyError(f"{key} and {mean_key} both give the same time; keep one")
            checks.positive(mean_key, keys[mean_key])
            keys[key] = distribution("exponential", mean=keys.pop(mean_key))
    return keys


class _WhenCopied:
    """A default that is false, but true as `dataclasses.replace` passes it on, since that reads it off an instance."""

    def __get__(self, instance: object, kind: type) -> bool:
        return instance is not None


WHEN_COPIED: Any = _WhenCopied()


def store_means(instance: object, is_copy: bool, **means: float | None) -> None:
    """Store the times that the arguments `mttf` and `mttr` stand for. In a copy they take the place of the old ones."""
    for mean_key, mean in means.items():
        if mean is not None:
            key = MEAN_KEYS[mean_key]
            beside = {} if is_copy or getattr(instance, key) is None else {key: getattr(instance, key)}
            checks.store(instance, **with_times({mean_key: mean, **beside}))


def checked_time(key: str, value: object) -> Distribution:
    """A distribution of this package, a frozen SciPy one, or a table as in a study file."""
    if isinstance(value, Distribution):
        return value
    with at(key):
        return as_distribution(value)


def both_times(ttf: Distribution | None, ttr: Distribution | None, otherwise: str = "") -> tuple[Distribution, ...]:
    """Without a repair time it is never repaired. The study checks that it has a mission time then."""
    if ttf is None:
        raise StudyError(f"the time to failure is missing; give ttf or mttf{otherwise}")
    return ttf, NEVER if ttr is None else ttr


def check_time_passes(key: str, life: Distribution | None, ttr: Distribution) -> None:
    if life is not None and life.mean == 0 and ttr.mean == 0:
        raise StudyError(f"{key} and ttr are both always zero, so time would never pass; make one positive")
