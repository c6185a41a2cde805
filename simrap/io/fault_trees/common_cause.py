"""A common-cause group as independent events, one for each set of members that can fail together."""

import itertools
import math
from collections.abc import Iterator

from simrap.core import checks
from simrap.core.errors import StudyError, quoted
from simrap.io.fault_trees.definitions import Definition, only, tag
from simrap.io.fault_trees.expressions import Expressions

MODELS = ("beta-factor", "MGL", "alpha-factor", "phi-factor")
MAX_EVENTS = 1023


def _shares(model: str, factors: dict[int, float], size: int) -> dict[int, float]:
    """For each number of members: the probability of one such set, over that of a member."""
    if model == "beta-factor":
        if len(factors) != 1:
            raise StudyError(f"the beta-factor model has one factor, not {len(factors)}")
        return {1: 1 - sum(factors.values()), size: sum(factors.values())}
    first = 2 if model == "MGL" else 1
    if sorted(factors) != list(range(first, first + len(factors))) or not 0 < max(factors, default=0) <= size:
        raise StudyError(f"its factors must have the levels {first}, {first + 1} and so on, up to at most {size}")
    if model == "MGL":
        reach = [1.0, *itertools.accumulate((factors[k] for k in sorted(factors)), lambda one, other: one * other), 0.0]
        return {k: (reach[k - 1] - reach[k]) / math.comb(size - 1, k - 1) for k in range(1, len(reach))}
    if not math.isclose(total := sum(factors.values()), 1, abs_tol=1e-4 if model == "phi-factor" else 0.05):
        raise StudyError(f"its factors add up to {total:g}, and not to 1")
    if model == "phi-factor":
        return factors
    struck = sum(k * alpha for k, alpha in factors.items())
    return {k: k * alpha / struck / math.comb(size - 1, k - 1) for k, alpha in factors.items()}


def joint_failures(group: Definition, expressions: Expressions) -> Iterator[tuple[tuple[Definition, ...], float]]:
    """Alpha factors are those of tests that are not staggered."""
    members, model = expressions.model.members[group], checks.one_of("model", group.element.get("model"), MODELS)
    parts = [part for part in group.element if tag(part) == "distribution"]
    if len(members) < 2 or len(parts) != 1:
        raise StudyError("it needs two or more <members> and one <distribution>")
    chance = checks.probability("the probability", expressions.number(only(parts[0], "probability"), group.scope))
    factors, level = dict[int, float](), int(model == "MGL")
    for factor in (one for one in group.element.iter() if tag(one) == "factor"):
        if not (given := factor.get("level", str(level + 1))).isdecimal() or len(given) > 6 or int(given) in factors:
            raise StudyError(f"{quoted(given)} stands where the next level of a factor belongs")
        level = int(given)
        factors[level] = checks.probability("a factor", expressions.number(only(factor, "value"), group.scope))
    shares = {k: share for k, share in _shares(model, factors, len(members)).items() if share or k == 1}
    if (events := sum(math.comb(len(members), k) for k in shares)) > MAX_EVENTS:
        raise StudyError(f"its members can fail in {events:,} sets, above the limit of {MAX_EVENTS:,}")
    return ((some, share * chance) for k, share in shares.items() for some in itertools.combinations(members, k))
