"""Doubt in the inputs, carried through to the availability by a Latin hypercube."""

import numpy as np

from simrap.core.errors import at
from simrap.core.intervals import Interval
from simrap.evaluation.evaluator import Evaluator
from simrap.evaluation.samples import Samples
from simrap.model import Study
from simrap.model.ranges import ends
from simrap.results.uncertainty import Doubted, TornadoBar


def doubt_of(design: Study, evaluator: Evaluator) -> Doubted:
    assert design.doubt is not None
    designs = list(map(design.under, [{}, *design.doubt.extremes, *design.doubt_samples]))
    for one in designs:
        with at("[doubt]"):
            one.check_design()
    figures = Samples(evaluator).figures("Sampling the doubt", design, designs)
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
