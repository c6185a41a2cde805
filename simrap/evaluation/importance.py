"""Each component's share of the downtime and of lost production, its Birnbaum importance, and the crews' load.

A loss is shared out by Shapley's value. For independent parts that is the integral, over t from 0 to 1, of the loss's
derivative by each part's unavailability, with all unavailabilities scaled by t (Owen, 1972).
"""

import math
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.seed import ATTRIBUTION, Seed
from simrap.evaluation.causes import causes_of
from simrap.evaluation.evaluator import Evaluator
from simrap.evaluation.gains import gains_of
from simrap.evaluation.life_importance import parts_of_the_loss
from simrap.evaluation.what_ifs import WhatIfs
from simrap.exact import active
from simrap.exact.life import Life, freely_running
from simrap.exact.life_parts import FreeUnits
from simrap.exact.renewal import unit_cycle
from simrap.model import Component, Study
from simrap.model.likeness import behaviour
from simrap.model.structure.bdd import BddTooLarge
from simrap.model.structure.capacity import plant_curve
from simrap.model.structure.joining import TINY, can_join, network_for
from simrap.model.structure.probability import birnbaum
from simrap.model.structure.scale import Supply, least_losses, scale_of
from simrap.results import Evaluation
from simrap.results.importance import ComponentImportance, CrewUse, Importance, ModeImportance
from simrap.simulation.engines import default_effort
from simrap.simulation.statistics.run_length import event_rate, run_length

REPLICATIONS, _T_QUANTILE = 10, 2.262
_OUTAGES, _MOST_EVENTS, _SPLIT_EVENTS, _MOST_NOTES = 400, 200_000, 4_000, 10_000_000
_OF_A_LIFE = 40_000
"""For each replication."""
_MOST_IN_DEPTH, _BRIEF = 12, 500
"""Independent subsystems that are traced in depth, the worst first; and the events for each of the others."""
_DOWN, _BIRNBAUM, _AT_WORK, _LOST, _BY_REASON = range(5)
"""The figures in a table of [replication, figure, installed type]. With assets, the first and the last follow again
for each `Asset.reason`."""
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)
_SCALES = np.append((_NODES + 1) / 2, 1.0)


def _is_active(part: Study) -> bool:
    first, *others = map(part.on_its_own, part.subsystems)
    return not others and first.crews is None and part.rules <= active.KNOWS and active.applies(first)


def is_exact(design: Study) -> bool:
    """Whether importance needs no simulation."""
    if design.demand and design._life:
        return freely_running(design) is not None
    runs_freely = not design.demand or not any(design.on_its_own(subsystem).suspends for subsystem in design.subsystems)
    return runs_freely and all(_is_active(part) for _, part in design.independent_parts())


def _by_type(table: Floats, part: Study) -> Floats:
    counts = np.array([component.count for _, component in part.installed()])
    totals: Floats = np.add.reduceat(table, counts.cumsum() - counts, -1)
    return totals


def _of_a_minor_part(part: Study, seed: Seed, evaluator: Evaluator) -> Floats:
    """A short run only gives shares of the downtime, which is known. If it sees none, the time in repair does."""
    from simrap.simulation.attribution import Attribution

    warm_up = min(math.ceil(run_length(part, with_dormant=False).memory), _MOST_EVENTS)
    tasks = (Attribution(part, seed.child(i), evaluator.engine, warm_up, _BRIEF, False) for i in range(REPLICATIONS))
    table = _by_type(np.array([task() for task in tasks]), part)
    table[:, _BIRNBAUM] /= [component.count or 1 for _, component in part.installed()]
    weights = table[:, _DOWN] if table[:, _DOWN].any(axis=1).all() else table[:, _AT_WORK] + 1e-300
    table[:, _DOWN] = table[:, _LOST] = weights / weights.sum(axis=1, keepdims=True)
    return table


def _of_a_part(part: Study, frequency: float, seed: Seed, evaluator: Evaluator) -> Floats:
    if _is_active(part) and evaluator.by != "simulation":
        blame, critical = active.importance(part.on_its_own(part.subsystems[0]))
        return np.tile([blame, critical, np.zeros_like(blame), blame], (REPLICATIONS, 1, 1))
    from simrap.simulation.attribution import Attribution, Tracing
    from simrap.simulation.rare.branching import can_branch
    from simrap.simulation.rare.splitting import can_split

    part.check_can_simulate()
    needed, memory = (
        _OUTAGES * event_rate(part) / max(frequency, 1e-200),
        math.ceil(run_length(part, with_dormant=False).memory),
    )
    units, is_traced = sum(one.units for one in part.subsystems), part.has_assets or part.follows_the_flow
    is_traced = is_traced or bool(part._restarts or part._life)
    is_rare = not part._life and needed > 5 * _MOST_EVENTS * max(units / 10, 1)  # splitting is slow among many units
    split = is_rare and (can_branch(part, evaluator.engine) and not part._restarts if is_traced else can_split(part))
    events = (
        _SPLIT_EVENTS if split else int(min(max(needed, _SPLIT_EVENTS, 2 * memory), default_effort(part, _MOST_EVENTS)))
    )
    if part._life:  # each life has its own luck, and its outages may come in a few of its years
        events = max(events, default_effort(part, _OF_A_LIFE))
    events = min(events, _MOST_NOTES // units)
    reasons, how = 2 + max(len(c.by_mode) for _, c in part.installed()), (evaluator.engine, min(memory, 10**7), events)
    tasks: list[Callable[[], Floats]] = [
        Tracing(part, seed.child(i), *how, seed.child(REPLICATIONS) if split else None, reasons)
        if is_traced
        else Attribution(part, seed.child(i), *how, split)
        for i in range(REPLICATIONS)
    ]
    totals = _by_type(np.array(evaluator.map("Tracing the downtime", tasks)), part)
    totals[:, _BIRNBAUM] /= [component.count or 1 for _, component in part.installed()]
    return totals


def _against_demand(flat: Study) -> Floats:
    """Of independent units. Each type in turn gets a complex step, which gives the derivative by its units."""
    scale, network, found = scale_of(flat), network_for(flat), []
    downs = [np.outer([unit_cycle(c).unavailability for c in s.installed], _SCALES) for s in flat.subsystems]
    curves = [
        active.curve(s, scale, list(1 - down), list(down)) for s, down in zip(flat.subsystems, downs, strict=True)
    ]
    for place, subsystem in enumerate(flat.subsystems):
        for kind, component in enumerate(subsystem.installed):
            down = downs[place] + 1j * TINY * (np.arange(len(downs[place])) == kind)[:, None]
            own = active.curve(subsystem, scale, list(1 - down), list(down))
            curve = plant_curve(network, [*curves[:place], own, *curves[place + 1 :]])
            losses = scale.shares(curve.values)[[1, 3]]
            slopes = np.maximum((losses - losses[:, -1:]) @ curve.chances.imag / TINY, 0.0)
            short, lost = downs[place][kind, -1] * slopes[:, :-1] @ _WEIGHTS / 2
            found.append([short, slopes[0, -1] / (component.count or 1), 0.0, lost])
    return np.tile(np.transpose(found), (REPLICATIONS, 1, 1))


def _over_a_solved_life(life: Life, parts: list[FreeUnits]) -> Floats:
    """The shortfall at full capacity is that of the life's levels, whatever their order."""
    (critical, by_mode), flat = parts_of_the_loss(life, parts), life.design.flat
    table = np.zeros((_BY_REASON + 2 * (2 + max(map(len, by_mode))), len(by_mode)))
    for kind, modes in enumerate(by_mode):
        table[[_DOWN, _LOST], kind] = modes.sum(axis=0)
        table[_BY_REASON : _BY_REASON + modes.size, kind] = modes.ravel()
    table[_BIRNBAUM], supply = critical, Supply(flat)
    table[_AT_WORK] = np.concatenate([part.downs(life.grid.times) @ life.grid.weights for part in parts])
    table[_AT_WORK] *= [component.count or 0 for _, component in flat.installed()]
    table[[_DOWN, _LOST]] += np.outer(scale_of(flat).shares(supply.full)[[1, 3]], _by_type(supply.limiting(), flat))
    return np.tile(table, (REPLICATIONS, 1, 1))


def _of_the_whole(found: Evaluation, evaluator: Evaluator) -> Floats:
    """What the plant falls short by even at full capacity is laid on the units that limit it."""
    flat, table = found.design.flat, None
    if evaluator.by != "simulation" and (solved := freely_running(found.design)):
        with suppress(BddTooLarge):
            return _over_a_solved_life(*solved)
    elif flat.demand and evaluator.by != "simulation" and is_exact(flat):
        with suppress(BddTooLarge):
            table = _against_demand(flat)
    lost, short = least_losses(flat) if flat.demand else (0.0, 0.0)
    if table is None:
        spell = min(component.times[1].mean for _, component in flat.installed()) or 1.0
        frequency = (found.unplanned or found).failure_frequency or (
            (found.production or found).unavailability - lost
        ) / spell
        table = _of_a_part(flat, frequency, Seed(flat.simulation.seed, (ATTRIBUTION,)), evaluator)
    if flat.demand:
        table[:, [_DOWN, _LOST]] += np.outer([short, lost], _by_type(Supply(flat).limiting(), flat))
    return table


def _weights_in_series(found: Evaluation, firsts: Sequence[int]) -> Floats:
    """[figure, part]: Shapley's weight of each independent part's downtime, and its Birnbaum importance."""
    ups = np.array([found.subsystems[place].availability for place in firsts])
    if found.design.is_coupled:  # the coupled part is the last
        ups[-1] = min(found.availability / max(ups[:-1].prod(), 1e-300), 1.0)
    factors = ups[:, None] + (1 - ups[:, None]) * _SCALES[:-1]
    others = [np.delete(ups, place).prod() for place in range(len(ups))]
    return np.array([(factors.prod(axis=0) / factors) @ _WEIGHTS / 2, others])


def _weights_in_a_diagram(design: Study, tables: Sequence[Floats]) -> Floats:
    """[figure, part, replication]. They turn on the other parts' downtimes, so each replication has its own."""
    downs = np.array([table[:, _DOWN].sum(axis=1) for table in tables])
    downs = np.clip(downs if np.ptp(downs, axis=1).any() else downs[:, :1], 0.0, 1.0)
    scaled = np.multiply.outer(downs, _SCALES).reshape(len(downs), -1)
    slopes = birnbaum(network_for(design), 1 - scaled, scaled).reshape(*downs.shape, -1)
    return np.array([slopes[..., :-1] @ _WEIGHTS / 2, slopes[..., -1]])


def _tables(found: Evaluation, evaluator: Evaluator) -> list[tuple[list[int], Floats]]:
    """For each independent part, or for the whole: its places among all copies, and its table."""
    design, origins = found.design, found.design.origins
    is_in_series = "blocks" not in design.rules and len(design.flat.ties) < 2
    if design.asked or design._life or design.is_in_step or design.shutdowns or not (is_in_series or can_join(design)):
        return [(list(range(len(origins))), _of_the_whole(found, evaluator))]
    cut, known = design.independent_parts(), dict[int, Floats]()
    firsts = [origins[places[0]] for places, _ in cut]
    plain = [
        first
        for first, (places, part) in zip(firsts, cut, strict=True)
        if len(places) == 1 and not (part.has_assets or _is_active(part))
    ]
    minor = set(sorted(set(plain), key=lambda first: -found.subsystems[first].unavailability)[_MOST_IN_DEPTH:])
    traced: dict[Hashable, Floats] = {}
    for index, (first, (places, part)) in enumerate(zip(firsts, cut, strict=True)):
        if first in known:
            continue
        own, seed = found.subsystems[first], Seed(design.simulation.seed, (ATTRIBUTION, index))
        is_one_of_many = len(places) == 1 and len(cut) > _MOST_IN_DEPTH and not design.shared_resources
        key = (first in minor, behaviour(part.subsystems[0], counts_repair_costs=False)) if is_one_of_many else first
        frequency = 0.0 if first in minor else (found if len(places) > 1 else own).failure_frequency or 0.0
        if key not in traced:
            kept, run = evaluator.traced if is_one_of_many else {}, (key, seed, frequency)
            if run not in kept and first in minor:
                kept[run] = _of_a_minor_part(part, seed, evaluator)
            elif run not in kept:
                kept[run] = _of_a_part(part, frequency, seed, evaluator)
            traced[key] = kept[run]
        known[first] = traced[key].copy()
        if first in minor:
            known[first][:, [_DOWN, _LOST]] *= own.unavailability
    tables = [known[first].copy() for first in firsts]
    weights = _weights_in_series(found, firsts) if is_in_series else _weights_in_a_diagram(design, tables)
    for table, share, critical in zip(tables, *weights, strict=True):
        table[:, [_DOWN, *range(_LOST, table.shape[1])]] *= np.reshape(share, (-1, 1, 1))
        table[:, _BIRNBAUM] *= np.reshape(critical, (-1, 1))
    return [(places, table) for (places, _), table in zip(cut, tables, strict=True)]


def mean_and_margin(values: Floats) -> tuple[float, float]:
    """Of one value for each of the `REPLICATIONS`."""
    spread = _T_QUANTILE * float(values.std(ddof=1)) / math.sqrt(len(values)) if np.ptp(values) else 0.0
    return float(values.mean()), spread


def _share(own: Floats, whole: Floats) -> tuple[float, float]:
    total = float(whole.mean()) or 1.0
    return (share := float(own.mean()) / total), mean_and_margin((own - share * whole) / total)[1]


def _modes(found: Evaluation, subsystem: str, component: Component, own: Floats, whole: Floats) -> list[ModeImportance]:
    """Each mode of a component, and its planned work. Where nothing can wait, only the modes' means decide."""
    many = len(component.modes)
    by_reason = own[_BY_REASON:].reshape(-1, 2, own.shape[1])
    if not by_reason.any():
        odds = np.array([mode.ttr.mean / (mode.ttf.mean or 1e-300) for mode in component.modes] + [0.0, 0.0])
        by_reason = np.multiply.outer(odds / (odds.sum() or 1.0), own[[_DOWN, _LOST]])
    named: list[tuple[str | None, Floats]] = [(mode.name, by_reason[n]) for n, mode in enumerate(component.modes)]
    named += [(None, planned)] if (planned := by_reason[many:].sum(axis=0)).any() else []
    return [
        ModeImportance(subsystem, component.name, mode, *_share(down, whole[_DOWN]), *_lost(found, lost, whole))
        for mode, (down, lost) in named
    ]


def _lost(found: Evaluation, own: Floats, whole: Floats) -> list[float | None]:
    return [None if (lost := found.lost_production) is None else lost * one for one in _share(own, whole[_LOST])]


def _shares(found: Evaluation, evaluator: Evaluator) -> Importance:
    """All copies of a component count together."""
    design, origins, rows = found.design, found.design.origins, dict[tuple[int, str], Floats]()
    for places, table in _tables(found, evaluator):
        types = [(origins[place], c.name) for place in places for c in design.subsystems[origins[place]].installed]
        for key, own in zip(types, table.transpose(2, 1, 0), strict=True):
            rows[key] = rows.get(key, 0.0) + own
    whole = np.sum([own[:_BY_REASON] for own in rows.values()], axis=0)
    components, modes, busy = [], [], dict[str | None, Floats]()
    for (place, name), own in sorted(rows.items(), key=lambda pair: pair[0][0]):
        subsystem, copies = design.subsystems[place], design.multiples[place]
        (share, share_margin), (mean, margin) = (
            _share(own[_DOWN], whole[_DOWN]),
            mean_and_margin(own[_BIRNBAUM] / copies),
        )
        part, part_margin = _lost(found, own[_LOST], whole)
        component = next(one for one in subsystem.components if one.name == name)
        modes += _modes(found, subsystem.name, component, own, whole) if component.modes else []
        shut = own[_BY_REASON + 2 * (len(component.by_mode) + 1) :][:2]
        shut_down, shut_lost = shut if len(shut) else np.zeros_like(own[:2])
        components.append(
            ComponentImportance(
                subsystem=subsystem.name,
                component=name,
                downtime_share=share,
                downtime_share_margin=share_margin,
                birnbaum=mean,
                birnbaum_margin=margin,
                lost_production=part,
                lost_production_margin=part_margin,
                downtime_share_in_shutdowns=_share(shut_down, whole[_DOWN])[0],
                lost_production_in_shutdowns=_lost(found, shut_lost, whole)[0] or 0.0,
                own_downtime_share_margin=_share(own[_DOWN] - shut_down, whole[_DOWN])[1],
                own_lost_production_margin=_lost(found, own[_LOST] - shut_lost, whole)[1],
            )
        )
        pool = None if design.shares_crews(subsystem) else subsystem.name
        busy[pool] = busy.get(pool, 0.0) + own[_AT_WORK] / (copies if pool else 1)
    sizes = {subsystem.name: subsystem.crews for subsystem in design.subsystems} | {None: design.system.crews}
    crews = [
        CrewUse(subsystem=pool, crews=size, utilisation=mean, margin=margin)
        for pool, at_work in busy.items()
        if isinstance(size := sizes[pool], int)
        for mean, margin in [mean_and_margin(at_work / size)]
    ]
    return Importance(components=tuple(components), gains=(), crews=tuple(crews), modes=tuple(modes))


def importance_of(found: Evaluation, evaluator: Evaluator, *, with_gains: bool = True) -> Importance:
    shares, what_ifs = _shares(found, evaluator), WhatIfs(found.design, evaluator)
    gains = gains_of(what_ifs, list(shares.subsystem_shares), found) if with_gains else []
    return replace(shares, gains=tuple(gains), causes=tuple(causes_of(what_ifs, found.unavailability)))
