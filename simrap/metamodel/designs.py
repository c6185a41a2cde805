"""Designs of experiments: the classical ones from `pydoe`, and those that fill the space from SciPy."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from simrap.core import checks
from simrap.core.arrays import Floats
from simrap.core.errors import StudyError
from simrap.core.variables import Variable
from simrap.metamodel.plan import Plan, factor
from simrap.metamodel.region import Region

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
ALL_DESIGNS = (*DESIGNS, "factorial", "latin-hypercube", "sobol")
MAX_POINTS = 1_000_000


def planned(name: str, factors: Sequence[Variable], design: str = "face-centred") -> Plan:
    points, sizes = DESIGNS[design]
    if len(factors) not in sizes:
        others = " or ".join(other for other, (_, some) in DESIGNS.items() if len(factors) in some)
        cause = f"a {design} design takes {sizes[0]} to {sizes[-1]} factors, not {len(factors)}"
        raise StudyError(f"{cause}; the {others} design would do" if others else cause)
    levels = np.array([[one.low, one.middle, one.high] for one in factors], dtype=float)
    return Plan(name, tuple(factors), levels[np.arange(len(factors)), np.rint(points(len(factors))).astype(int) + 1])


def _classical(region: Region, design: str) -> Floats:
    """The design in the numbers that vary, once for each combination of the choices."""
    varying = np.flatnonzero(~region.is_choice & (region.high > region.low))
    factors = [factor(region.names[i], region.low[i], region.high[i], bool(region.is_whole[i])) for i in varying]
    numbers = planned("", factors, design).runs if factors else np.zeros((1, 0))
    choices = _grid([np.arange(high + 1) for high in region.high[region.is_choice]], len(numbers))
    rows = np.tile(region.low, (len(numbers) * len(choices), 1))
    rows[:, varying], rows[:, region.is_choice] = np.tile(numbers, (len(choices), 1)), choices.repeat(len(numbers), 0)
    return rows


def _grid(levels: Sequence[Floats], times: int = 1) -> Floats:
    if (size := times * math.prod(map(len, levels))) > MAX_POINTS:
        cause = f"this design has {size:,} points, above the limit of {MAX_POINTS:,}"
        raise StudyError(f'{cause}; a "latin-hypercube" or a "sobol" design takes any size')
    return np.array(list(itertools.product(*levels)), float).reshape(size // times, len(levels))


def factorial(region: Region, size: int) -> Floats:
    """Every combination of so many even levels of each number, or of all its values if they are fewer."""
    counts = np.where(region.is_whole, np.minimum(region.high - region.low + 1, size), size)
    counts = np.where(region.is_choice, region.high + 1, counts)
    levels = map(np.linspace, region.low, region.high, counts.astype(int))
    return _grid(
        [np.unique(np.rint(some) if whole else some) for some, whole in zip(levels, region.is_whole, strict=True)]
    )


def design_rows(region: Region, design: str, size: int | None, rng: np.random.Generator) -> Floats:
    """The points of a named design. `size` is their number or, for a factorial design, the levels of each number."""
    from scipy.stats import qmc

    if checks.one_of("design", design, ALL_DESIGNS) in DESIGNS:
        if size is not None:
            raise StudyError(f"a {design} design has a size of its own; leave size out, or give more replications")
        return _classical(region, design)
    if design == "factorial":
        return factorial(region, checks.whole("size", 2 if size is None else size, 2, MAX_POINTS))
    size = checks.whole("size", 10 * len(region) if size is None else size, 1, MAX_POINTS)
    if design == "sobol":
        return region.from_shares(qmc.Sobol(len(region), rng=rng).random_base2((size - 1).bit_length())[:size])
    return region.from_shares(qmc.LatinHypercube(len(region), rng=rng).random(size))
