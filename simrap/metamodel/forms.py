"""The forms in which an availability can be fitted."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from simrap.core.arrays import Floats


class Form(NamedTuple):
    label: str
    of: Callable[[Floats, Floats], Floats]
    slope: Callable[[Floats, Floats], Floats]
    """The response and its derivative by U, from A and U."""
    shares: Callable[[Floats], tuple[Floats, Floats]]
    """A and U, held between 0 and 1, from the response."""


FORMS = {
    "availability": Form(
        "availability",
        lambda up, down: up,
        lambda up, down: -np.ones_like(up),
        lambda value: (np.clip(value, 0, 1), np.clip(1 - value, 0, 1)),
    ),
    "log": Form(
        "ln unavailability",
        lambda up, down: np.log(down),
        lambda up, down: 1 / down,
        lambda value: (-np.expm1(np.minimum(value, 0.0)), np.exp(np.minimum(value, 0.0))),
    ),
    "odds": Form(
        "ln (unavailability / availability)",
        lambda up, down: np.log(down / np.maximum(up, 1e-12)),
        lambda up, down: 1 / (down * np.maximum(up, 1e-12)),
        lambda value: (np.exp(-np.logaddexp(0, value)), np.exp(-np.logaddexp(0, -value))),
    ),
}
