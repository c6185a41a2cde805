"""A unit's virtual age, of which each repair leaves a share."""

from typing import Any

from simrap.core.arrays import Floats
from simrap.model.distributions.hazard import hazard_table
from simrap.model.rules.rule import TTF
from simrap.simulation.reference.unit import BareUnit
from simrap.simulation.streams import Slot


def _between_knots(xs: Floats, ys: Floats, x: float) -> float:
    """Plain arithmetic, so that both engines get the same bits."""
    low = max(int(xs.searchsorted(x, "right")) - 1, 0)
    if low == len(xs) - 1:
        return float(ys[low])
    return float(ys[low] + (ys[low + 1] - ys[low]) / (xs[low + 1] - xs[low]) * (x - xs[low]))


class Wears(BareUnit):
    def __init__(self, plant: Any, rank: int, slot: Slot) -> None:
        super().__init__(plant, rank, slot)
        self.hazards = hazard_table(self.component.times[0], self.subsystem.stretch) if self.component.wears else None
        self.virtual_age = 0.0

    def draw_life(self) -> float:
        """The virtual age at which it will fail."""
        if self.hazards is None:
            return self.draw(TTF)
        ages, hazards = self.hazards
        gathered = _between_knots(ages, hazards, self.virtual_age)
        return max(_between_knots(hazards, ages, gathered + self.draw(TTF)), self.virtual_age)

    def restore(self, *, is_renewed: bool) -> None:
        self.virtual_age *= 0.0 if is_renewed or self.hazards is None else 1 - self.component.restoration
