"""Each component's part of a safety function's PFDavg over its service life, and its Birnbaum importance.

At each instant the subsystems that are down share the failure by Shapley's value, which is an integral over t with
each of them taken to be down only with the chance t (Owen, 1972). Within a subsystem the failed units share equally.
"""

from dataclasses import dataclass

import numpy as np

from simrap.core.arrays import Floats
from simrap.exact import active
from simrap.exact.markov import Explored
from simrap.exact.service_life import Case, Followed, FollowedPart, Life, chain_of, state_chances
from simrap.model import Study
from simrap.model.structure.joining import network_for
from simrap.model.structure.probability import birnbaum
from simrap.model.structure.scale import scale_of

_MOST_NODES = 8


@dataclass(frozen=True)
class TypeImportance:
    """Of one type of unit in one copy of a subsystem."""

    down: Floats
    """Its part of the mean unavailability, for each of its modes."""
    birnbaum: float
    """Of one unit."""


def _slopes(design: Study, case: Case) -> Floats:
    """[2, subsystem, instant]: Shapley's weight of a subsystem's being down, and the chance that it is critical."""
    network = network_for(design)
    nodes, weights = np.polynomial.legendre.leggauss(min(len(case.up) // 2 + 1, _MOST_NODES))
    shapley = np.zeros_like(case.up)
    for t, weight in zip((nodes + 1) / 2, weights / 2, strict=True):
        shapley += weight * birnbaum(network, case.up + (1 - t) * case.down, t * case.down).real
    return np.array([shapley, birnbaum(network, case.up, case.down).real])


def _weights(followed: Followed) -> list[Floats]:
    """For each part, [pattern, 2, subsystem, instant]: those slopes given its pattern, times the instants' weights."""
    weights, parts = followed.life.weights, followed.parts
    found = [np.zeros((len(part.capacities.delivered), 2, len(places), len(weights))) for places, part in parts]
    for case in followed.cases():
        slopes = _slopes(followed.design, case) * weights
        for number, (places, _) in enumerate(parts):
            others = (parts[n][1].capacities.chances[row].real for n, row in case.patterns.items() if n != number)
            own = slopes[:, places] * np.prod([np.ones(len(weights)), *others], axis=0)
            found[number][case.patterns.get(number, slice(None))] += own
    return found


def _of_fixed_units(part: FollowedPart, weights: Floats) -> list[TypeImportance]:
    shapley, critical = weights[0, :, 0].sum(axis=1)
    downs, birnbaums = active.importance(part.study.subsystems[0])
    return [
        TypeImportance(np.array([shapley * down]), float(critical * own))
        for down, own in zip(downs, birnbaums, strict=True)
    ]


def _of_a_chain(part: Study, explored: Explored, life: Life, weights: Floats) -> list[list[TypeImportance]]:
    chances, _ = state_chances(part, explored, life)
    delivered = explored.delivered(scale_of(part))
    pattern = np.unique(delivered, axis=0, return_inverse=True)[1].ravel()
    by_state = np.zeros((len(pattern), *weights.shape[1:3]))
    for row, own in enumerate(weights):
        by_state[pattern == row] = np.tensordot(chances[pattern == row], own, axes=(1, 2))
    out = iter(zip(*map(explored.chain.units_out, explored.states), strict=True))
    found: list[list[TypeImportance]] = []
    for place, subsystem in enumerate(part.subsystems):
        types = [(component.count or 1, np.array(next(out))) for component in subsystem.installed]
        all_out = np.rint(sum(by_mode.sum(axis=1) for _, by_mode in types))
        working = subsystem.units - all_out
        blame = by_state[:, 0, place] * (delivered[:, place] == 0) / np.maximum(all_out, 1)
        found.append([])
        for count, by_mode in types:
            share_out = by_mode.sum(axis=1) / count
            is_critical = (working == subsystem.k) * (1 - share_out) + (working == subsystem.k - 1) * share_out
            found[-1].append(TypeImportance(blame @ by_mode, float(by_state[:, 1, place] @ is_critical)))
    return found


def importance(followed: Followed) -> dict[int, list[TypeImportance]]:
    """By the place of each subsystem among all copies, for each of its installed types."""
    found: dict[int, list[TypeImportance]] = {}
    for (places, part), weights in zip(followed.parts, _weights(followed), strict=True):
        if explored := chain_of(part.study, followed.life.calendar.timetable):
            found.update(zip(places, _of_a_chain(part.study, explored, followed.life, weights), strict=True))
        else:
            found[places[0]] = _of_fixed_units(part, weights)
    return found
