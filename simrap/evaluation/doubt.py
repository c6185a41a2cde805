"""Doubt in the inputs, carried through to the availability by a Latin hypercube."""

import numpy as np

from simrap.evaluation.evaluator import Evaluator
from simrap.model import Interval, Study
from simrap.model.errors import at
from simrap.model.ranges import ends
from simrap.results.uncertainty import Doubted, TornadoBar

PRECISION = 0.05
"""Of each sample that must be simulated. Their common random numbers make differences finer than this."""


def doubt_of(design: Study, evaluator: Evaluator) -> Doubted:
    assert design.doubt is not None
    designs = list(map(design.under, [{}, *design.doubt.extremes, *design.doubt_samples]))
    for one in designs:
        with at("[doubt]"):
            one.check_design()
    figures = evaluator.figures("Sampling the doubt", designs, design.simulation.precision or PRECISION)
    found = (one.unavailability for one in figures)
    nominal = next(found)
    bars = [
        TornadoBar(path=path, low=low, high=high, at_low=next(found), at_high=next(found))
        for path, (low, high) in zip(design.doubt.ranges, map(ends, design.doubt.ranges.values()), strict=True)
    ]
    sampled = list(found)
    low, median, high = np.percentile(sampled, [2.5, 50, 97.5], method="hazen").tolist()
    return Doubted(
        samples=len(sampled),
        nominal=nominal,
        mean=float(np.mean(sampled)),
        median=median,
        unavailability_interval=Interval(low, high),
        tornado=tuple(sorted(bars, key=lambda bar: -abs(bar.at_high - bar.at_low))),
    )
