"""The terms of a quadratic. A term is the tuple of the factors that it multiplies: (), (0,), (0, 1), (1, 1)."""

import itertools
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Term = tuple[int, ...]
INTERCEPT: Term = ()


def quadratic_terms(factors: int) -> list[Term]:
    """The linear terms, then the interactions, then the squares."""
    linear: list[Term] = [(i,) for i in range(factors)]
    return [*linear, *itertools.combinations(range(factors), 2), *((i, i) for i in range(factors))]


def term_name(term: Term) -> str:
    return "*".join(f"x{i + 1}" for i in term) or "1"


def columns(coded: NDArray[np.float64], terms: Sequence[Term]) -> NDArray[np.float64]:
    """The regression matrix: a row for each run and a column for each term."""
    return np.column_stack([coded[:, list(term)].prod(axis=1) for term in terms])


def block_columns(blocks: Sequence[str], runs: int) -> NDArray[np.float64]:
    """Effects that add up to 0, so that the intercept is that of the mean block."""
    marks = np.array([[block == name for name in dict.fromkeys(blocks)] for block in blocks], float).reshape(
        runs, -1 if blocks else 0
    )
    return marks[:, :-1] - marks[:, -1:] if blocks else marks
