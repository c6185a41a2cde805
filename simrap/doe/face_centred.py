"""Face-centred central composite designs with two centre points."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from simrap.doe.levels import Levels
from simrap.model import StudyError, Subsystem
from simrap.model.distributions.base import Floats
from simrap.model.errors import quoted

_RESOLUTION_V = {
    6: "a b c d e abcde",
    7: "a b c d e f abcdef",
    8: "a b c d e f abcd abef",
    9: "a b c d e f g acdfg bcefg",
    10: "a b c d e f g abcg bcde acdf",
    11: "a b c d e f g abcg bcde acdf abcdefg",
    12: "a b c d e f g h abcg bcde acdf abcdefg",
}
"""Generators of the cube's fraction from six factors on. Resolution V keeps all terms of the quadratic apart."""

MAX_FACTORS = max(_RESOLUTION_V)


@dataclass(frozen=True, eq=False)
class Plan:
    """The runs of one subsystem's experiment: a row of `counts` for each, a column for each component type."""

    subsystem: Subsystem
    levels: Levels
    counts: NDArray[np.int64]

    @property
    def coded(self) -> Floats:
        return self.levels.coded(self.counts)


def face_centred(subsystem: Subsystem, levels: Levels) -> Plan:
    """The corners of the cube, the centres of its faces and its centre, twice."""
    import pydoe

    factors = len(subsystem.components)
    if factors > MAX_FACTORS:
        raise StudyError(
            f"a metamodel takes up to {MAX_FACTORS} component types, not {factors}; use another method",
            (f"subsystem {quoted(subsystem.name)}",),
        )
    if factors == 1:  # pydoe refuses one factor, where the faces are the corners
        coded = np.array([[-1], [1], [0], [-1], [1], [0]])
    else:
        coded = pydoe.ccdesign(factors, center=(1, 1), face="faced", generators=_RESOLUTION_V.get(factors))
    actual = np.array([levels.low, levels.middle, levels.high], dtype=np.int64)
    return Plan(subsystem, levels, actual[np.rint(coded).astype(int) + 1])
