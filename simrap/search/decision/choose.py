"""Choosing the design to recommend, with the simulations that the choice rests on."""

from collections.abc import Sequence
from dataclasses import dataclass

from simrap.model.installed import LARGE
from simrap.results import Point
from simrap.results.front import KNEE, spread
from simrap.search.decision.request import Request
from simrap.search.revalidate import Revalidation, pareto

MOST_VALIDATED, _FEWEST_VALIDATED, _SUBSYSTEMS_VALIDATED = 50, 8, 600
_NEW_SHARE = 0.1
"""Of a design's subsystems, those that must still be unchecked for it to be worth a simulation."""


@dataclass(frozen=True)
class Recommendation:
    """A front, the index in it of the design to build, and the rule that chose that design."""

    front: Sequence[Point]
    index: int
    rule: str

    @property
    def point(self) -> Point:
        return self.front[self.index]


def _sample(revalidation: Revalidation) -> list[Point]:
    """The designs to simulate again. Larger plants get fewer, because each takes longer.

    So does a plant that the search has simulated as a whole already.
    """
    size = sum(revalidation.job.study.multiples) * (2 if revalidation.is_dense else 1)
    if revalidation.is_of_a_large_proof and size > LARGE:
        return spread(revalidation.points, 2)
    return spread(revalidation.points, max(min(MOST_VALIDATED - 1, _SUBSYSTEMS_VALIDATED // size), _FEWEST_VALIDATED))


def _covering(chosen: Point, sample: Sequence[Point]) -> list[Point]:
    """The chosen design, and those of the sample that it takes to check nearly all their distinct subsystems.

    A formula is one of a subsystem, so a design that only combines checked ones anew would show nothing more. The
    most costly is always kept, because in the others a weak subsystem can hide an error in the strong ones.
    """
    parts = {point: {*point.design.subsystems, *point.others} for point in (chosen, *sample)}
    kept, checked = [chosen, sample[-1]], parts[chosen] | parts[sample[-1]]
    while True:
        newest = max(parts, key=lambda point: len(parts[point] - checked))
        if len(parts[newest] - checked) <= _NEW_SHARE * len(parts[newest]):
            return kept
        kept.append(newest)
        checked = checked | parts[newest]


def _needs_an_estimate(revalidation: Revalidation) -> bool:
    """Whether the recommended design is simulated even though no re-validation was asked for."""
    job = revalidation.job
    return bool(revalidation.is_dense or job.stop.reason or job.study.doubt or job.study.simulation.horizon)


def choose(revalidation: Revalidation, request: Request, steps: Sequence[Point]) -> Recommendation:
    """Choose, simulate the choice, and choose again, until the chosen design's result no longer moves.

    `steps` are the designs of an epsilon-constraint sweep, all of which are re-validated.
    """
    stop = revalidation.job.stop
    revalidation.check(point for point in revalidation.points if point.changes == () and point.by == "predicted")
    sample = steps or _sample(revalidation)
    if request.validate and any(point.by != "exact" for point in revalidation.points):
        revalidation.check(sample, is_a_sample=True)  # before an estimate decides anything
        sample = []
    while True:
        front = pareto(revalidation.points)
        index, rule = request.question.answer(front)
        chosen = front[index]
        if request.validate and not stop.reason:
            is_thinned = revalidation.is_of_a_large_proof and not steps
            has_moved = revalidation.check(_covering(chosen, sample) if is_thinned else [chosen, *sample])
        elif chosen.by != "exact" and _needs_an_estimate(revalidation):
            has_moved = revalidation.check([chosen], is_essential=True)
        else:
            has_moved = False
        if not has_moved:
            return Recommendation(list(map(revalidation.latest, front)), index, rule)
        if rule == KNEE and revalidation.is_vague(chosen):  # a new knee would be one that chance has made
            front, chosen = pareto(revalidation.points), revalidation.latest(chosen)
            for index, point in enumerate(front):
                if point is chosen:
                    return Recommendation(front, index, rule)
