"""Uncertainty in the inputs, carried through to the availability by a Latin hypercube.

A register has many subsystems that are alike, and many whose outages are rare and slow to simulate. So such a plant is
evaluated by its subsystems, each once.
"""

from collections.abc import Sequence

import numpy as np

from simrap.core.errors import at
from simrap.core.intervals import Interval
from simrap.evaluation.evaluator import Evaluator
from simrap.evaluation.what_ifs import is_whole
from simrap.exact import exact_figures
from simrap.model import Figures, Study
from simrap.model.figures import cautious
from simrap.model.ranges import ends
from simrap.model.structure.joining import of_independent
from simrap.results.uncertainty import Doubted, TornadoBar

_PRECISION = 0.05
"""Of each sample that must be simulated. Their common random numbers make differences finer than this."""
_MOST_AS_A_WHOLE = 6
_NEGLIGIBLE = 0.01


def _goes_by_subsystems(design: Study, samples: Sequence[Study], evaluator: Evaluator) -> bool:
    if len(design.subsystems) <= _MOST_AS_A_WHOLE and not design.search.installed:
        return False
    if any(map(is_whole, samples)):
        return False
    return evaluator.by == "simulation" or exact_figures(design) is None


def _negligible(design: Study, probes: Sequence[dict[int, Figures]]) -> set[int]:
    """The simulated subsystems that together stay under a hundredth of the downtime, whichever range is at its end."""
    least = min(of_independent(design, list(parts.values()), design.origins).unavailability for parts in probes)
    worst = {
        index: design.multiples[index] * max(cautious(parts[index]).unavailability for parts in probes)
        for index, figures in probes[0].items()
        if figures.unavailability_interval
    }
    rising = sorted(worst, key=worst.__getitem__)
    return set(rising[: np.searchsorted(np.cumsum([worst[index] for index in rising]), _NEGLIGIBLE * least)])


def of_samples(stage: str, design: Study, samples: Sequence[Study], evaluator: Evaluator) -> list[Figures]:
    """The results of a design under each sample of its uncertain inputs."""
    precision = design.simulation.precision or _PRECISION
    if not _goes_by_subsystems(design, samples, evaluator):
        return evaluator.figures(stage, samples, precision)

    def subsystems(studies: Sequence[Study], indices: Sequence[int]) -> list[dict[int, Figures]]:
        parts = [(study, study.subsystems[index]) for study in studies for index in indices]
        found = iter(evaluator.of_subsystems(stage, parts, precision))
        return [{index: next(found) for index in indices} for _ in studies]

    assert design.doubt is not None
    every = range(len(design.subsystems))
    probes = subsystems(list(map(design.under, [{}, *design.doubt.extremes])), every)
    moving = sorted(set(every) - _negligible(design, probes))
    return [
        of_independent(sample, list((probes[0] | parts).values()), sample.origins)
        for sample, parts in zip(samples, subsystems(samples, moving), strict=True)
    ]


def uncertainty_of(design: Study, evaluator: Evaluator) -> Doubted:
    assert design.doubt is not None
    designs = list(map(design.under, [{}, *design.doubt.extremes, *design.doubt_samples]))
    for one in designs:
        with at("[doubt]"):
            one.check_design()
    figures = of_samples("Sampling the uncertain inputs", design, designs, evaluator)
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
