"""One replication of splitting: plain simulation up to the usual level, then the same effort for each level above."""

from dataclasses import dataclass

import numpy as np

from simrap.core.seed import Seed
from simrap.model import Study
from simrap.model.rules import BASIC, STRUCTURE
from simrap.model.structure.joining import can_join
from simrap.simulation.engines import splitter
from simrap.simulation.plant import needs_diagram
from simrap.simulation.rare.forcing import Forcing
from simrap.simulation.sojourns import Findings, Splitter
from simrap.simulation.statistics.intervals import long_outage
from simrap.simulation.statistics.replication import Batches

KNOWS = BASIC | STRUCTURE
MAX_UNITS = 1_000
_WINDOWS = 8
SETTLING = 8
"""Events in which the level, which is not followed between windows, becomes known again."""
NEGLIGIBLE = 1e-3
"""Where all higher levels can add no more than this share of the downtime, they are left to plain simulation."""


def event_cost(design: Study) -> float:
    """Splitting looks at every unit that it simulates, so its events count for more in a large plant."""
    sizes = [subsystem.units for subsystem in design.flat.subsystems]
    return max((max(sizes) if can_join(design) else sum(sizes)) / 3, 1.0)


def can_split(design: Study) -> bool:
    """It must know every rule. A life with only some values has no hazard rate to gather."""
    if not design.rules <= KNOWS:
        return False
    lives = [component.times[0] for _, component in design.installed()]
    lives += [c.standby.ttf for s, c in design.installed() if s.has_spares and c.standby.ttf]
    return not any(life.is_discrete for life in lives) and sum(s.units for s in design.flat.subsystems) <= MAX_UNITS


@dataclass(frozen=True)
class Splitting:
    design: Study
    seed: Seed
    engine: str
    trials: int
    """For each level."""
    memory: int
    """Events after which the plant has forgotten its state."""

    def _ordinary_life(self, plant: Splitter) -> tuple[int, Findings]:
        """The level at which the plant spends most time, and what is seen in some windows of its steady state."""
        plant.skip(self.memory)
        pilot = plant.watch(200, -1)
        level, windows = int(pilot.time.argmax()), []
        for _ in range(_WINDOWS):
            plant.skip(self.memory // _WINDOWS)
            plant.watch(SETTLING, -1)
            windows.append(plant.watch(2 * self.trials // _WINDOWS, level))
        sojourns, notes, *totals, _ = zip(*(vars(window).values() for window in windows), strict=True)
        time, downtime, outages, seen = (np.sum(total, axis=0) for total in totals)
        events = 2 * (self.memory + self.trials) + pilot.events + _WINDOWS * SETTLING
        return level, Findings(np.concatenate(sojourns), np.concatenate(notes), time, downtime, outages, seen, events)

    def __call__(self) -> Batches:
        plant = splitter(self.design, self.seed.child(0), self.engine)
        forcing = Forcing(self.design, self.seed.child(1).generator())
        surely_down = 1 + sum(subsystem.units - subsystem.k for subsystem in self.design.subsystems)
        if needs_diagram(self.design):
            surely_down = sum(subsystem.units for subsystem in self.design.subsystems)
        spell = max(long_outage(self.design, subsystem) for subsystem in self.design.subsystems)

        level, found = self._ordinary_life(plant)
        time, events, lowest = found.time.sum(), found.events, 0
        totals = np.zeros((3, found.downtime.shape[1]))
        while True:
            by_level = np.array([found.downtime, found.outages, found.seen])
            totals += by_level[:, lowest : level + 1].sum(axis=1)
            rises = forcing.rises(found, is_usual=not lowest) if level < surely_down else np.zeros(1)
            if rises.sum() * spell <= NEGLIGIBLE * totals[0, len(self.design.subsystems)]:
                downtime, outages, seen = (totals + by_level[:, level + 1 :].sum(axis=1))[:, None]
                length = np.array([[events], [time]], float)
                return Batches(length[0], length[1], downtime, outages, seen, np.zeros(1))
            level = lowest = level + 1
            found = plant.follow(forcing.starts(found, rises, self.trials), level)
            events += found.events
