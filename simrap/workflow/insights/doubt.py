"""Doubt in the inputs, carried through to the availability by a Latin hypercube."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from simrap.io.paths import Template
from simrap.model import Distribution, Interval, Study
from simrap.model.errors import at, quoted
from simrap.model.ranges import Range, latin_hypercube, value_at
from simrap.results.outlook import Doubted, Swing
from simrap.simulation.streams import Seed
from simrap.workflow.insights.appraiser import SAMPLES, Appraiser

PRECISION = 0.05
"""Of each sample that must be simulated. Their common random numbers make differences finer than this."""

Values = Mapping[str, Any]


def _ends(spread: Range | Distribution) -> tuple[float, float]:
    if isinstance(spread, Range):
        return spread.low, spread.high
    return value_at(spread, 0.025), value_at(spread, 0.975)


def samples_of(study: Study) -> list[Values]:
    assert study.doubt is not None
    ranges, rng = study.doubt.ranges, Seed(study.simulation.seed, (SAMPLES,)).generator()
    shares = latin_hypercube(study.doubt.samples, len(ranges), rng).tolist()
    return [dict(zip(ranges, map(value_at, ranges.values(), row), strict=True)) for row in shares]


def _extremes(study: Study) -> list[Values]:
    assert study.doubt is not None
    return [{path: end} for path, spread in study.doubt.ranges.items() for end in _ends(spread)]


def varied(study: Study, settings: Sequence[Values]) -> list[Study]:
    """The study with each of these sets of values."""
    assert study.doubt is not None
    with at("[doubt]"):
        template, studies = Template(replace(study, doubt=None), study.doubt.ranges), []
        for values in settings:
            with at(", ".join(f"{quoted(path)} = {value:.6g}" for path, value in list(values.items())[:5])):
                studies.append(template.study(values))
    return studies


def check_doubt(study: Study) -> None:
    if study.doubt is not None:
        varied(study, [*_extremes(study), *samples_of(study)])


def doubt_of(design: Study, appraiser: Appraiser) -> Doubted:
    assert design.doubt is not None
    designs = varied(design, [{}, *_extremes(design), *samples_of(design)])
    for one in designs:
        with at("[doubt]"):
            one.check_design()
    found = iter(
        [
            one.unavailability
            for one in appraiser.figures("Sampling the doubt", designs, design.simulation.precision or PRECISION)
        ]
    )
    nominal = next(found)
    swings = [
        Swing(path=path, low=low, high=high, at_low=next(found), at_high=next(found))
        for path, (low, high) in zip(design.doubt.ranges, map(_ends, design.doubt.ranges.values()), strict=True)
    ]
    sampled = list(found)
    low, median, high = np.percentile(sampled, [2.5, 50, 97.5], method="hazen").tolist()
    return Doubted(
        samples=len(sampled),
        nominal=nominal,
        mean=float(np.mean(sampled)),
        median=median,
        unavailability_interval=Interval(low, high),
        tornado=tuple(sorted(swings, key=lambda swing: -abs(swing.at_high - swing.at_low))),
    )
