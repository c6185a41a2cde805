"""Every design of a small study, listed with none of the code that the searches use."""

import itertools
import math
from dataclasses import replace
from statistics import fmean

import simrap
from simrap.core.checks import decimal
from simrap.exact import exact_figures
from simrap.model.prices import price, total_price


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


def _lists(study):
    others = (*study.blocks, *study.stocks, *study.crews, *study.shutdowns, *study.stores)
    return [*(list(options(subsystem)) for subsystem in study.subsystems), *(one.variants() for one in others)]


def sets_of_options(study):
    """Every set that has at most one of each group, and all that each needs."""
    offers = [[None, *(option.values[1:] or [True])] for option in study.options]
    for values in itertools.product(*offers):
        taken = {option.name: (option, value) for option, value in zip(study.options, values, strict=True) if value}
        groups = [option.group for option, _ in taken.values() if option.group]
        if len(set(groups)) == len(groups) and all(set(option.needs) <= set(taken) for option, _ in taken.values()):
            yield {name: value for name, (_, value) in taken.items()}


def count_designs(study):
    return math.prod(map(len, _lists(study))) * len(list(sets_of_options(study)))


def every_design(study):
    """With every entry of every list, within the limits."""
    for parts, options in itertools.product(itertools.product(*_lists(study)), sets_of_options(study)):
        design = study.built(parts)._with_options(options)
        if all(total_price(design, name) <= limit for name, limit in design.limits.items()):
            yield design


def _keeps_every_unit(existing, design):
    pairs = zip(existing.subsystems, design.subsystems, strict=True)
    return all(after >= before for old, new in pairs for before, after in zip(old.counts, new.counts, strict=True))


def front_of_every_design(study):
    """Outlays and losses. Losses that differ by rounding are equal."""
    pairs, kept, designs, sunk = [], [], every_design(study), 0
    if study.search.installed:  # of a study with no lists and no limits
        designs, sunk = (one for one in designs if _keeps_every_unit(study, one)), total_price(study, "cost")
    for design in designs:
        if study._seeks_reliability:
            outlay, shares = total_price(design, "cost"), exact_figures(design._as_a_mission())
        else:
            new = replace(design, search=replace(design.search, installed=False))
            found = simrap.evaluate(new, by="exact", workers=1)
            outlay, shares = found.ownership_cost or found.cost, found.judged(study.counts_production)
        if shares.availability > 0:
            pairs.append((round(outlay - sunk, 6), shares.unavailability))
    for outlay, loss in sorted(pairs):
        if not kept or loss < kept[-1][1] * (1 - 1e-11):
            kept.append((outlay, loss))
    return kept
