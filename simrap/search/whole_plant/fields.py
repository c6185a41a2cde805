"""What the joined subsystems miss of the plant's own figure: the fields of a kriging over whole designs."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from simrap.core.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Coordinates:
    designs: Ints
    subsystems: int
    loss: Floats
    """The ln(-ln A) that is to be set right."""
    load: Floats
    shares: Floats
    """[design, subsystem]: of the loss."""

    def take(self, rows: Ints | slice) -> "Coordinates":
        return Coordinates(self.designs[rows], self.subsystems, self.loss[rows], self.load[rows], self.shares[rows])

    def allocations(self, width: int, weights: Floats) -> sparse.csr_array:
        rows = np.arange(0, weights.size + 1, self.subsystems)
        return sparse.csr_array(
            (weights.ravel(), self.designs[:, : self.subsystems].ravel(), rows), (len(weights), width)
        )


class DesignFields:
    usual = np.array([0.3, 0.1, 0.1, 0.1, 0.05, 0.05, 0.03, 0.01]) ** 2
    most = 30.0

    def at(self, points: Coordinates) -> Floats:
        return np.ones((len(self.usual), 1))

    def between(self, some: Coordinates, others: Coordinates) -> Floats:
        """Correlations by the loss, the load, the settings, the allocations that lose, and all choices."""
        size, width = some.subsystems, int(max(some.designs.max(), others.designs.max())) + 1
        apart = (some.loss[:, None] - others.loss) ** 2
        near, alike_load = np.exp(-apart / 4), np.exp(-((some.load[:, None] - others.load) ** 2) / 0.08)
        settings = np.sum(some.designs[:, None, size:] != others.designs[:, size:], axis=2)
        losing = (
            some.allocations(width, np.sqrt(some.shares))
            @ others.allocations(width, np.sqrt(others.shares)).T.toarray()
        )
        same = (
            some.allocations(width, np.ones_like(some.shares))
            @ others.allocations(width, np.ones_like(others.shares)).T.toarray()
        )
        changes, alike_picks = size - same + settings, 0.3**settings
        fields = (np.exp(-apart / 60), near * alike_load, alike_picks, near * alike_picks, losing, losing * alike_picks)
        return np.array([*fields, np.exp(-changes / max(size / 2, 1.5)), changes == 0])
