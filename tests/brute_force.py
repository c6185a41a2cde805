"""Every design of a small study, listed with none of the code that the searches use."""

import itertools
import math
from dataclasses import replace
from statistics import fmean

import simrap
from simrap.model.prices import decimal, price


def options(subsystem):
    for variant in subsystem.variants():
        for counts in itertools.product(range(subsystem.max_units + 1), repeat=len(subsystem.components)):
            unmixed = sum(count > 0 for count in counts) == 1
            if subsystem.fewest_units <= sum(counts) <= subsystem.max_units and (subsystem.mixing or unmixed):
                yield variant.with_counts(counts)


def designs(study, value=lambda index, subsystem: None):
    """The cost, the subsystems and their values, for each design within the limits."""
    names = ["cost", *study.limits]
    listed = [
        [([price(option, name) for name in names], option, value(index, option)) for option in options(subsystem)]
        for index, subsystem in enumerate(study.subsystems)
    ]
    limits = [decimal(limit) for limit in study.limits.values()]
    for chosen in itertools.product(*listed):
        prices, subsystems, values = zip(*chosen, strict=True)
        cost, *uses = map(sum, zip(*prices, strict=True))
        if all(use <= limit for use, limit in zip(uses, limits, strict=True)):
            yield float(cost), subsystems, values


def front(pairs):
    """The undominated among pairs of cost and availability. Availabilities that differ by rounding are equal."""
    kept = []
    for cost, availability in sorted(pairs, key=lambda pair: (pair[0], -pair[1])):
        if not kept or availability > kept[-1][1] * (1 + 1e-14):
            kept.append((cost, availability))
    return kept


def true_front(study):
    def availability(subsystems):
        return simrap.evaluate(replace(study, subsystems=subsystems, limits={}), by="exact", workers=1).availability

    if study.system != simrap.System():
        return front((cost, availability(subsystems)) for cost, subsystems, _ in designs(study))
    return front((cost, math.prod(ups)) for cost, _, ups in designs(study, lambda _, option: availability([option])))


def shortfall(result, truth):
    """The mean share by which a result's designs miss the true front at equal cost, by their true availability."""
    designs = {step.point for step in result.steps} or result.front
    ups = [(point.cost, simrap.evaluate(point.design, by="exact", workers=1).availability) for point in designs]
    return fmean(1 - up / max(best for limit, best in truth if limit <= cost) for cost, up in ups)
