"""The mean time from new to the first outage, as the time to absorption of a Markov chain."""

from typing import Any

import numpy as np

from simrap.exact import markov
from simrap.exact.chain import Chain
from simrap.exact.gth import sparse_stationary
from simrap.exact.timetable import recurrences
from simrap.model import Study
from simrap.model.structure.gates import network_of


def mean_time_to_first_outage(design: Study) -> float | None:
    """None where there is no chain, or one past the limits.

    Every outage is made one state, which leads back to the start at the rate 1. The time up for each visit to it is
    then a ratio of stationary weights, and is found with no subtraction.
    """
    from scipy import sparse

    from simrap.exact.replay import AssetChain

    design = design.flat
    if design.asked or design.own_model or not design.rules <= markov.KNOWS or not markov.is_exponential(design):
        return None
    if recurrences(design) or sum(subsystem.units for subsystem in design.subsystems) > markov.MAX_UNITS:
        return None
    chain: Any = AssetChain(design) if design.has_assets else Chain(design)
    most, network = markov.MAX_REPLAYED if design.has_assets else markov.MAX_STATES, network_of(design.layout)
    states, moves = [chain.new()], [(0, 1, 1.0)]
    number = {states[0]: 1}
    for source, state in enumerate(states, 1):  # the list grows as it is read
        for following, rate in (move for move in chain.moves(state) if move[1] > 0):
            if following not in number:
                is_up = network.delivered(np.array([chain.are_up(following)]))[0] > 0
                states += [following] * int(is_up)
                number[following] = len(states) * int(is_up)
            moves.append((source, number[following], rate))
        if len(states) > most:
            return None
    chain.forget()
    *ends, rates = zip(*moves, strict=True)
    matrix = sparse.csr_array((rates, tuple(ends)), shape=(len(states) + 1,) * 2)
    if sparse.csgraph.connected_components(matrix, connection="strong")[0] > 1:
        return None
    weights = sparse_stationary(matrix)
    return float(weights[1:].sum() / weights[0])
