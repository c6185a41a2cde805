"""Which design of a front to recommend."""

from collections.abc import Sequence

from simrap.model import StudyError, checks
from simrap.model.prices import decimal
from simrap.optimize.feasibility import cheapest_design
from simrap.optimize.space import Space
from simrap.optimize.topsis import closeness
from simrap.results import Point
from simrap.results.text import amount_text, availability_text


def check_question(space: Space, budget: float | None, target: float | None) -> None:
    """Refuse before the search what no search could answer."""
    if target is not None:
        checks.fraction("target", target)
    if budget is not None:
        steps = space.in_steps(checks.non_negative("budget", budget))
        if steps < (least := sum(int(option.prices[0, 0]) for option in cheapest_design(space))):
            raise StudyError(
                f"no design meets a budget of {budget:.15g}; the least that would do is {space.amount(least):.15g}"
            )


def recommend(front: Sequence[Point], budget: float | None, target: float | None) -> tuple[int, str]:
    """The design's place in the front, and the rule that chose it."""
    affordable = [point for point in front if budget is None or point.cost <= budget]
    if not affordable:
        raise StudyError(f"the search found no design within the budget; the cheapest costs {front[0].cost:.15g}")
    if target is not None:
        allowed = float(1 - decimal(target)) * (1 + 1e-12)
        enough = [place for place, point in enumerate(front) if point.unavailability <= allowed]
        if enough and enough[0] < len(affordable):
            return enough[0], f"the cheapest that reaches {target:.15g}"
        best = affordable[-1]
        cause = f"no design found reaches the target of {target:.15g}{' within the budget' if enough else ''}; "
        cause += f"the best has {availability_text(best.availability, best.unavailability)}"
        raise StudyError(cause + (f". A budget of {front[enough[0]].cost:.15g} would do" if enough else ""))
    if budget is not None:
        return len(affordable) - 1, f"the best for {amount_text(budget)}"
    costs, ups, downs = zip(*((point.cost, point.availability, point.unavailability) for point in front), strict=True)
    return int(closeness(costs, ups, front[0].study.decision.weights, downs).argmax()), "TOPSIS"


def doubt_about_target(point: Point, target: float | None) -> list[str]:
    interval = point.simulated.unavailability_interval if point.simulated and point.by != "exact" else None
    if target is None or point.by == "exact" or (interval and interval.high <= 1 - target):
        return []
    return ["Simulation cannot tell for sure that the recommended design reaches the target; a dearer one is safer."]
