"""Like units with exponential lives and one crew, whatever the repair time: the M/G/1 machine-repair model.

The number of units left out at the end of each repair is a Markov chain (Takacs, 1957). Takacs's closed form
alternates in sign and loses all digits for reliable units, so the chain is built and solved from positive terms.
"""

import numpy as np

from simrap.core.arrays import Floats
from simrap.exact import birth_death
from simrap.exact.gth import stationary
from simrap.exact.quadrature import is_integrable, nodes
from simrap.model import Distribution, Figures, Subsystem
from simrap.model.rules import BASIC
from simrap.model.structure.joining import CapacityDistribution
from simrap.model.structure.scale import CapacityScale

MAX_OUT = 60

KNOWS = BASIC


def _during_a_repair(rates: Floats, ttr: Distribution) -> tuple[Floats, Floats]:
    """From i units out: the chance of j out when the repair ends, and the mean time spent with the most out.

    It is exp(Q t) averaged over the repair time, with one more state to clock the time in the last. The exponential
    is a Taylor series of the non-negative Q + fastest I, scaled and squared.
    """
    times, weights = nodes(ttr)
    most, fastest = len(rates), float(rates.max())
    surely_all_out = 750 * most / float(rates.min())
    beyond, times = np.maximum(times - surely_all_out, 0.0), np.minimum(times, surely_all_out)
    squarings = np.ceil(np.log2(np.maximum(fastest * times, 1.0))).astype(int)
    step = (fastest * times / 2.0**squarings)[:, None, None]
    moving, staying = np.append(rates / fastest, 1.0), np.append(1 - rates / fastest, [1.0, 1.0])

    term, powers = np.eye(most + 2), []
    for order in range(1, most + 26):
        powers.append(term)
        term = term * staying / order
        term[:, 1:] += powers[-1][:, :-1] * moving / order
    total = np.exp(-step) * np.tensordot(step[:, 0] ** np.arange(len(powers)), powers, axes=1)
    total[:, most, most] = total[:, -1, -1] = 1.0
    for done in range(squarings.max()):
        total[squarings > done] = np.linalg.matrix_power(total[squarings > done], 2)
    mean = np.tensordot(weights, total, axes=1)
    return mean[:-1, :-1], mean[:-1, -1] / fastest + beyond @ weights


def time_weights(rates: Floats, ttr: Distribution) -> Floats:
    """In proportion to the time with 0, 1, 2, ... units out. Each level is crossed as often up as down."""
    reached, time_at_most = _during_a_repair(rates, ttr)
    at_start = np.maximum(np.arange(len(rates)), 1)  # an idle crew starts when one unit is out
    left_out = stationary(reached[at_start, 1:])
    return np.append(left_out / rates, left_out @ time_at_most[at_start])


def name(subsystem: Subsystem) -> str:
    return "M/G/1 machine-repair model"


def applies(subsystem: Subsystem) -> bool:
    if subsystem.own_crews > 1 or subsystem.most_out > MAX_OUT or birth_death.failure_rates(subsystem) is None:
        return False
    return is_integrable(subsystem.installed[0].times[1])


def _solved(subsystem: Subsystem) -> tuple[Floats, Floats]:
    rates = birth_death.failure_rates(subsystem)
    assert rates is not None
    return rates, time_weights(rates, subsystem.installed[0].times[1])


def solve(subsystem: Subsystem) -> Figures:
    return birth_death.figures(subsystem, *_solved(subsystem))


def capacities(subsystem: Subsystem, scale: CapacityScale) -> CapacityDistribution | None:
    return birth_death.capacities_of(subsystem, scale, *_solved(subsystem))


def crew_load(subsystem: Subsystem) -> birth_death.CrewLoad:
    return birth_death.crew_load_of(subsystem, *_solved(subsystem))
