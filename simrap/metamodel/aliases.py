"""Terms that the runs cannot tell apart."""

from collections.abc import Sequence

import numpy as np

from simrap.core.arrays import Floats
from simrap.metamodel.plan import Plan
from simrap.metamodel.terms import INTERCEPT, Term, block_columns, columns, term_name

_TOLERANCE = 1e-7


def _makes_up(column: Floats, others: Floats) -> Floats | None:
    """The weights with which the other columns give this one, if they can."""
    weights = np.linalg.lstsq(others, column, rcond=_TOLERANCE**1.5)[0].astype(float)
    return weights if np.linalg.norm(others @ weights - column) <= _TOLERANCE * np.linalg.norm(column) else None


def estimable(plan: Plan, offered: Sequence[Term]) -> tuple[list[Term], dict[str, list[str]]]:
    """The terms that can be fitted, and for each other one what it is aliased with.

    A linear term goes before later ones. Second-order terms that are aliased are all left out, since the one that was
    fitted would be given the effect of the others.
    """
    blocks = block_columns(plan.blocks, len(plan.runs))
    matrix = np.hstack([blocks, columns(plan.coded, [INTERCEPT, *offered])])
    if np.linalg.matrix_rank(matrix, rtol=_TOLERANCE) == matrix.shape[1]:
        return list(offered), {}
    names = [*["the blocks"] * blocks.shape[1], "the constant", *map(term_name, offered)]
    kept, first = list(range(blocks.shape[1] + 1)), blocks.shape[1] + 1
    aliased: dict[str, list[str]] = {}
    for linear in (True, False):
        places = [first + place for place, term in enumerate(offered) if (len(term) == 1) == linear]
        lower = list(kept)
        for place in places:
            for rivals in [kept] if linear else [lower, [*lower, *(other for other in places if other != place)]]:
                if (weights := _makes_up(matrix[:, place], matrix[:, rivals])) is not None:
                    partners = (names[rival] for rival, w in zip(rivals, weights, strict=True) if abs(w) > 1e-5)
                    aliased[names[place]] = list(dict.fromkeys(partners)) or ["nothing that varies"]
                    break
            else:
                kept.append(place)
    return [offered[place - first] for place in kept[first:]], aliased
