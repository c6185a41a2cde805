"""Each component's share of the downtime and Birnbaum importance, the crews' load, and what one more would gain."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from simrap.evaluation.appraiser import Appraiser
from simrap.exact import active
from simrap.model import Study, Subsystem, System
from simrap.model.checks import MAX_UNITS
from simrap.model.distributions.base import Floats
from simrap.model.prices import total_price
from simrap.model.seed import BLAME, Seed
from simrap.results import Evaluation
from simrap.results.importance import ComponentImportance, CrewUse, Gain, Importance
from simrap.simulation.run_length import event_rate, run_length

_REPLICATIONS, _T_QUANTILE = 10, 2.262
_OUTAGES, _MOST_EVENTS, _SPLIT_EVENTS, _MOST_NOTES = 400, 200_000, 4_000, 10_000_000
"""For each replication."""
_GAIN_PRECISION = 0.01


def is_exact(part: Study) -> bool:
    return len(part.subsystems) == 1 and part.subsystems[0].crews is None and active.applies(part.subsystems[0])


def _by_type(part: Study, frequency: float, seed: Seed, appraiser: Appraiser) -> Floats:
    """[replication, figure, installed type]: the part of the unavailability, Birnbaum's, and the crews at work."""
    if is_exact(part) and appraiser.by != "simulation":
        blame, birnbaum = active.importance(part.subsystems[0])
        return np.tile([blame, birnbaum, np.zeros_like(blame)], (_REPLICATIONS, 1, 1))
    from simrap.simulation.blame import Blame
    from simrap.simulation.rare.splitting import can_split

    needed, memory = _OUTAGES * event_rate(part) / max(frequency, 1e-200), math.ceil(run_length(part).memory)
    split = needed > 5 * _MOST_EVENTS and can_split(part)
    events = _SPLIT_EVENTS if split else int(min(max(needed, _SPLIT_EVENTS, 2 * memory), _MOST_EVENTS))
    events = min(events, _MOST_NOTES // sum(subsystem.units for subsystem in part.subsystems))
    tasks = [
        Blame(part, seed.child(i), appraiser.engine, min(memory, 10**7), events, split) for i in range(_REPLICATIONS)
    ]
    counts = np.array([component.count for _, component in part.installed()])
    totals: Floats = np.add.reduceat(
        np.array(appraiser.map("Tracing the downtime", tasks)), counts.cumsum() - counts, 2
    )
    totals[:, 1] /= counts
    return totals


def _mean(values: Floats) -> tuple[float, float]:
    spread = _T_QUANTILE * float(values.std(ddof=1)) / math.sqrt(len(values)) if np.ptp(values) else 0.0
    return float(values.mean()), spread


def _components(found: Evaluation, appraiser: Appraiser) -> tuple[list[ComponentImportance], list[CrewUse]]:
    design, cut = found.design, found.design.independent_parts()
    figures = [found.subsystems[places[0]] for places, _ in cut]
    ups = np.array([one.availability for one in figures])
    frequencies = [one.failure_frequency or 0.0 for one in figures]
    if design.is_coupled:  # the coupled part is the last
        ups[-1], frequencies[-1] = (
            min(found.availability / max(ups[:-1].prod(), 1e-300), 1.0),
            found.failure_frequency or 0.0,
        )
    # E[1 / (1 + other parts down)] is the integral over [0, 1] of the product of their generating functions.
    nodes, weights = np.polynomial.legendre.leggauss(32)
    factors = ups[:, None] + (1 - ups[:, None]) * (nodes + 1) / 2
    alone = (factors.prod(axis=0) / factors) @ weights / 2

    rows: dict[tuple[int, str], Floats] = {}
    for index, (places, part) in enumerate(cut):
        table = _by_type(part, frequencies[index], Seed(design.simulation.seed, (BLAME, index)), appraiser)
        table *= np.array([alone[index], np.delete(ups, index).prod(), 1.0])[:, None]
        types = [(place, component.name) for place in places for component in design.subsystems[place].installed]
        rows |= dict(zip(types, table.transpose(2, 1, 0), strict=True))
    whole = np.sum([blame for blame, _, _ in rows.values()], axis=0)
    components, busy = [], dict[str | None, Floats]()
    for (place, name), (blame, birnbaum, at_work) in sorted(rows.items(), key=lambda pair: pair[0][0]):
        subsystem, total = design.subsystems[place], float(whole.mean()) or 1.0
        share, (mean, margin) = float(blame.mean()) / total, _mean(birnbaum)
        components.append(
            ComponentImportance(
                subsystem=subsystem.name,
                component=name,
                downtime_share=share,
                downtime_share_margin=_mean((blame - share * whole) / total)[1],
                birnbaum=mean,
                birnbaum_margin=margin,
            )
        )
        pool = None if design.shares_crews(subsystem) else subsystem.name
        busy[pool] = busy.get(pool, 0.0) + at_work
    sizes = {subsystem.name: subsystem.crews for subsystem in design.subsystems} | {None: design.system.crews}
    crews = [
        CrewUse(subsystem=pool, crews=size, utilisation=mean, margin=margin)
        for pool, at_work in busy.items()
        if isinstance(size := sizes[pool], int)
        for mean, margin in [_mean(at_work / size)]
    ]
    return components, crews


def _steps(subsystem: Subsystem) -> Iterator[tuple[str | None, Subsystem]]:
    for kind, component in enumerate(subsystem.components):
        if (subsystem.mixing or component.count) and subsystem.units < MAX_UNITS:
            yield component.name, subsystem.with_counts([n + (j == kind) for j, n in enumerate(subsystem.counts)])
    if isinstance(subsystem.crews, int) and subsystem.crews < subsystem.units:
        yield None, replace(subsystem, crews=subsystem.crews + 1)


def _gains(found: Evaluation, appraiser: Appraiser) -> Iterator[Gain]:
    """Where no rule ties the subsystems together, only the one that changes is evaluated."""
    design = found.design
    wholes = [design] if design.system != System() else list(map(design.alone, design.subsystems))
    steps: list[tuple[int, str | None, str | None, Study]] = [
        (index, one.name, name, whole.with_subsystems([bigger if s is one else s for s in whole.subsystems]))
        for index, whole in enumerate(wholes)
        for one in whole.subsystems
        for name, bigger in _steps(one)
    ]
    if design.system.crews and design.system.crews < MAX_UNITS and any(map(design.shares_crews, design.subsystems)):
        steps.append((0, None, None, replace(design, system=replace(design.system, crews=design.system.crews + 1))))
    precision = design.simulation.precision or _GAIN_PRECISION
    figures = appraiser.figures("Trying one more", [*wholes, *(step[-1] for step in steps)], precision)
    ups = np.array([one.availability for one in figures[: len(wholes)]])
    for (index, subsystem, component, bigger), after in zip(steps, figures[len(wholes) :], strict=True):
        before, others = figures[index], float(np.delete(ups, index).prod())
        widths = (one.unavailability_interval.half_width for one in (before, after) if one.unavailability_interval)
        cost = total_price(bigger.subsystems, "cost") - total_price(wholes[index].subsystems, "cost")
        gain, margin = others * (before.unavailability - after.unavailability), others * math.hypot(*widths)
        yield Gain(subsystem=subsystem, component=component, gain=gain, margin=margin, cost=round(cost, 9))


def importance_of(found: Evaluation, appraiser: Appraiser) -> Importance:
    components, crews = _components(found, appraiser)
    gains = sorted(_gains(found, appraiser), key=lambda one: -one.gain)
    return Importance(components=tuple(components), gains=tuple(gains), crews=tuple(crews))
