"""Who is out while the system is down, who is critical, and how busy the crews are, averaged over time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from simrap.model import Study
from simrap.model.distributions.base import Floats
from simrap.model.seed import Seed
from simrap.simulation.engines import explorer
from simrap.simulation.plant import IN_REPAIR, RUNNING, SWITCHING, WAITING
from simrap.simulation.rare.forcing import Forcing
from simrap.simulation.rare.splitting import NEGLIGIBLE, SETTLING
from simrap.simulation.sojourns import EVERY_LEVEL, Explorer, Findings

_NOTES_AT_ONCE = 2**19


def _tally(design: Study, found: Findings) -> Floats:
    """For each unit, in three rows: its part of the downtime, the time that it is critical, and its time in repair."""
    states, time = found.notes["state"], found.sojourns["weight"] * found.sojourns["length"]
    sizes, k = np.transpose([(subsystem.units, subsystem.k) for subsystem in design.subsystems])
    home = np.repeat(np.arange(len(sizes)), sizes)

    def each_subsystem(units: np.ndarray) -> np.ndarray:
        return np.add.reduceat(units, sizes.cumsum() - sizes, axis=1, dtype=np.int16)

    works, is_out = states < WAITING, states >= SWITCHING
    working, down = each_subsystem(works), each_subsystem(states == RUNNING) < k
    parts = down / np.maximum(down.sum(axis=1, keepdims=True) * each_subsystem(is_out), 1)
    others_suffice = (working < k).sum(axis=1, keepdims=True) == (working < k)
    critical = (working[:, home] - works == k[home] - 1) & others_suffice[:, home]
    return np.array([time @ (parts[:, home] * is_out), time @ critical, time @ (states == IN_REPAIR)])


def _some(found: Findings, rows: np.ndarray) -> Findings:
    return replace(found, sojourns=found.sojourns[rows], notes=found.notes[rows])


@dataclass(frozen=True)
class Blame:
    design: Study
    seed: Seed
    engine: str
    warm_up: int
    events: int
    split: bool
    """Whether to reach the rare states by splitting."""

    def _split(self, plant: Explorer, found: Findings) -> Iterator[Findings]:
        forcing, level = Forcing(self.design, self.seed.child(1).generator()), int(found.time.argmax())
        yield _some(found, found.sojourns["level"] <= level)
        found, downtime = _some(found, found.sojourns["level"] == level), 0.0
        for higher in range(level + 1, found.notes.shape[1] + 1):
            if not (rises := forcing.rises(found, is_usual=higher == level + 1)).any():
                return
            yield (found := plant.follow(forcing.starts(found, rises, self.events // 2), higher))
            if found.time[higher] < NEGLIGIBLE * (downtime := downtime + found.downtime[higher, -1]):
                return

    def __call__(self) -> Floats:
        """`_tally`, per unit of time."""
        plant = explorer(self.design, self.seed.child(0), self.engine)
        plant.skip(self.warm_up)
        plant.watch(SETTLING, -1)
        piece = min(self.events, _NOTES_AT_ONCE // sum(subsystem.units for subsystem in self.design.subsystems))
        time, tallies = 0.0, []
        for _ in range(1 if self.split else self.events // piece):
            found = plant.watch(piece, EVERY_LEVEL)
            time += found.time.sum()
            tallies += [_tally(self.design, some) for some in (self._split(plant, found) if self.split else [found])]
        total: Floats = np.sum(tallies, axis=0) / max(time, 1e-300)
        return total
