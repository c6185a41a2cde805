"""Face-centred central composite designs, Box-Behnken designs and two-level fractions, from `pydoe`."""

from collections.abc import Sequence

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.errors import StudyError
from simrap.core.variables import Variable
from simrap.metamodel.plan import Plan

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


def _face_centred(factors: int) -> Floats:
    """The corners of the cube, the centres of its faces and its centre, twice."""
    import pydoe

    if factors == 1:  # pydoe refuses one factor, where the faces are the corners
        return np.array([[-1], [1], [0], [-1], [1], [0]])
    return pydoe.ccdesign(factors, center=(1, 1), face="faced", generators=_RESOLUTION_V.get(factors))


def _box_behnken(factors: int) -> Floats:
    """The middles of the cube's edges, and its centre three times. No run is at a corner."""
    import pydoe

    return pydoe.bbdesign(factors, center=3)


def _screening(factors: int) -> Floats:
    """A fraction of resolution IV, so that no interaction of two factors is taken for a main effect; and the centre."""
    import pydoe

    return np.vstack([pydoe.fracfact_by_res(factors, 4), np.zeros((2, factors))])


DESIGNS = {
    "face-centred": (_face_centred, range(1, max(_RESOLUTION_V) + 1)),
    "box-behnken": (_box_behnken, range(3, 13)),
    "screening": (_screening, range(2, 33)),
}
"""Each with the numbers of factors that it takes."""


def planned(name: str, factors: Sequence[Variable], design: str = "face-centred") -> Plan:
    points, sizes = DESIGNS[design]
    if len(factors) not in sizes:
        others = " or ".join(other for other, (_, some) in DESIGNS.items() if len(factors) in some)
        cause = f"a {design} design takes {sizes[0]} to {sizes[-1]} factors, not {len(factors)}"
        raise StudyError(f"{cause}; the {others} design would do" if others else cause)
    levels = np.array([[factor.low, factor.middle, factor.high] for factor in factors], dtype=float)
    return Plan(name, tuple(factors), levels[np.arange(len(factors)), np.rint(points(len(factors))).astype(int) + 1])
