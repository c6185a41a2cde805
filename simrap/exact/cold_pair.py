"""One unit running, one cold spare and one crew, whatever the distributions (Gaver, 1963).

One unit's life X and the other's repair R start together, and the two change places when both have ended. So
A = E[X] / E[max(X, R)], and the downtime of a turn is E[(R - X)+], the integral of P(X <= t) P(R > t).
"""

from simrap.exact.quadrature import edges, integral, is_integrable, nodes
from simrap.exact.renewal import shared_evenly
from simrap.model import Distribution, Figures, Subsystem
from simrap.model.rules import BASIC

KNOWS = BASIC


def name(subsystem: Subsystem) -> str:
    return "Gaver's cold pair"


def applies(subsystem: Subsystem) -> bool:
    if (subsystem.units, subsystem.running_units, subsystem.own_crews) != (2, 1, 1) or not subsystem.switch.is_perfect:
        return False
    return all(
        component.standby.ttf is None and not component.is_maintained and all(map(is_integrable, component.times))
        for component in subsystem.installed
    )


def _turn(life: Distribution, repair: Distribution) -> tuple[float, float, float]:
    """The mean up time, the mean downtime and the chance of an outage."""
    downtime = integral(lambda t: life.law.cdf(t) * repair.law.sf(t), [life, repair], edges(repair)[-1])
    lives, weights = nodes(life, edges(repair))
    return life.mean, downtime, float(repair.law.sf(lives) @ weights)


def solve(subsystem: Subsystem) -> Figures:
    components = subsystem.installed
    turns = [_turn(one.times[0], other.times[1]) for one, other in zip(components, components[::-1], strict=True)]
    up, down, outages = map(sum, zip(*turns, strict=True))
    merging = any(component.times[0].can_be_zero for component in components)  # a life of 0 joins two outages
    return Figures(
        availability=up / (up + down),
        unavailability=down / (up + down),
        failure_frequency=None if merging else outages / (up + down),
        spending=shared_evenly(components, len(turns) / (up + down)),
    )
