"""The rates of a line with stores as whole numbers of one quantum, so that a level that should stand still does."""

import math
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from simrap.core.arrays import Floats, Ints
from simrap.core.checks import decimal
from simrap.model import Study
from simrap.model.structure.scale import scale_of

BOUNDLESS = 2**60
"""A rate without limit."""
_DIGITS = 12
"""Kept of the highest demand."""


@dataclass(frozen=True, eq=False)
class FlowScale:
    quantum: float
    per_step: int
    """The quanta in a step of the `CapacityScale`."""
    share_of_a_quantum: float
    """Of the mean demand."""
    demands: Ints
    ends: Floats
    """Each spell of the demand's cycle, and the time at which it ends."""
    stores: dict[str, tuple[float, int, int]]
    """By name: the size of each, and the fastest that its level rises and falls."""


def flow_scale(design: Study) -> FlowScale:
    """Of a design with no copies."""
    stores, step, demand = design._held_stores, scale_of(design).step, design.asked
    assert step is not None and demand is not None
    levels = {level: decimal(level) for level in demand.distribution}
    rates = [*levels.values(), *(decimal(rate) for store in stores for rate in (store.fill, store.drain) if rate)]
    finest = min(int(rate.normalize().as_tuple().exponent) for rate in rates)
    exponent = max(finest, max(*levels.values(), step).adjusted() + 1 - _DIGITS)
    quantum = Decimal(10) ** min(exponent, int(step.as_tuple().exponent))

    def quanta(rate: float | None) -> int:
        return BOUNDLESS if rate is None else min(math.ceil(decimal(rate) / quantum), BOUNDLESS - 1)

    of_level = {level: quanta(level) for level in levels}
    return FlowScale(
        quantum=float(quantum),
        per_step=int(step / quantum),
        share_of_a_quantum=float(quantum) / demand.mean,
        demands=np.array([of_level[level] for level, _ in demand.cycle], np.int64),
        ends=np.array([end for _, end in demand.cycle], float),
        stores={store.name: (store.holds, quanta(store.fill), quanta(store.drain)) for store in stores},
    )
