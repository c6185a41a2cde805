"""Uncertainty in the inputs, carried through to the availability by a Latin hypercube.

A register has many subsystems that are alike, and many whose outages are rare and slow to simulate. So such a plant is
evaluated by its subsystems, each once.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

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


def _samples(design: Study, values: Sequence[Mapping[str, float]]) -> list[Study]:
    samples = list(map(design.under, values))
    for one in samples:
        with at("[uncertainty]"):
            one.check_design()
    return samples


def of_samples(stage: str, design: Study, values: Sequence[Mapping[str, float]], evaluator: Evaluator) -> list[Figures]:
    """The results of a design under each sample of its uncertain inputs."""
    precision, every = design.simulation.precision or _PRECISION, range(len(design.subsystems))
    is_reduced = design._distinct is not None and len(every) > _MOST_AS_A_WHOLE and not is_whole(design)
    distinct, alike = design._distinct if design._distinct and is_reduced else (design, list(every))
    samples = _samples(distinct, values)
    if not (is_reduced or _goes_by_subsystems(design, samples, evaluator)):
        return evaluator.figures(stage, samples, precision)

    def subsystems(studies: Sequence[Study], indices: Sequence[int]) -> Iterator[dict[int, Figures]]:
        needed = sorted({alike[index] for index in indices})
        parts = [(study, study.subsystems[index]) for study in studies for index in needed]
        found = iter(evaluator.of_subsystems(stage, parts, precision))
        for _ in studies:
            own = {index: next(found) for index in needed}
            yield {index: own[alike[index]] for index in indices}

    assert design.doubt is not None
    probes = list(subsystems(list(map(distinct.under, [{}, *design.doubt.extremes])), every))
    moving = sorted(set(every) - _negligible(design, probes))
    diagrams = [design] * len(samples) if is_reduced else samples
    return [
        of_independent(diagram, list((probes[0] | parts).values()), diagram.origins)
        for diagram, parts in zip(diagrams, subsystems(samples, moving), strict=True)
    ]


def uncertainty_of(design: Study, evaluator: Evaluator) -> Doubted:
    assert design.doubt is not None
    values = [{}, *design.doubt.extremes, *design.doubt_samples]
    figures = of_samples("Sampling the uncertain inputs", design, values, evaluator)
    found = _spread(design, (one.unavailability for one in figures))
    if design.demand is None or design._is_a_mission:
        return found
    return replace(found, production=_spread(design, (one.judged(True).unavailability for one in figures)))


def _spread(design: Study, found: Iterator[float]) -> Doubted:
    """From the loss as the study stands, then at each end of each range, and then in each sample."""
    assert design.doubt is not None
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
