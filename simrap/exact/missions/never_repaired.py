"""Subsystems whose units are never repaired. They only lose capacity, so their state at the end tells the mission."""

import itertools
import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from simrap.core.arrays import Floats, Ints
from simrap.exact import active
from simrap.exact.missions.convolution import JUST_BEFORE, Unit, with_spares
from simrap.exact.renewal import Cycle, unit_cycle
from simrap.model import Component, Distribution, Figures, Study, Subsystem
from simrap.model.keys import keys_of, keys_set
from simrap.model.never_repaired import is_never_repaired
from simrap.model.structure.capacity import Curve, plant_curve
from simrap.model.structure.gates import network_of
from simrap.model.structure.scale import CapacityScale
from simrap.model.structure.series_parts import UNTIL_A_REPAIR

MAX_COMMON_CAUSES = 12
"""Of the blocks of one diagram. Each doubles the work."""
_OF_A_DIAGRAM = keys_of("block", "name series parallel arrows k common_cause.mttf common_cause.spares")


def _unit(component: Component, stretch: float) -> Unit:
    return Unit(tuple(one.times[0] for one in component.by_mode), stretch, component.standby.ttf)


@lru_cache(maxsize=4096)
def _lasting(modes: tuple[Distribution, ...], time: float) -> Cycle:
    before = time * JUST_BEFORE if any(mode.is_discrete for mode in modes) else time
    hazard = float(Unit(modes).hazard(np.array([before]))[0])
    return Cycle(math.exp(-hazard) if hazard < 690 else 0.0, -math.expm1(-hazard), None)


def unit_chances(component: Component, time: float) -> Cycle:
    """That one running unit lasts so long, and that it does not. A fixed availability is the chance of the first."""
    if component.availability is not None:
        return unit_cycle(component)
    return _lasting(tuple(one.times[0] for one in component.by_mode), time)


def _only_fails(component: Component) -> bool:
    return component.rules <= UNTIL_A_REPAIR and (component.availability is not None or is_never_repaired(component))


def _has_independent_units(subsystem: Subsystem) -> bool:
    """With every count, as long as there is no spare."""
    own = keys_set(subsystem, "subsystem")
    return own <= UNTIL_A_REPAIR and subsystem.common_cause is None and all(map(_only_fails, subsystem.components))


def is_always_active(subsystem: Subsystem) -> bool:
    """Whether `shares` holds for every count."""
    return subsystem.active == "all" and _has_independent_units(subsystem)


def applies_to(subsystem: Subsystem, counts: Ints) -> np.ndarray:
    """Whether `shares` holds, for each row of counts."""
    holds = np.full(len(counts), _has_independent_units(subsystem))
    return holds & (counts.sum(axis=1) <= subsystem.active) if isinstance(subsystem.active, int) else holds


def shares(subsystem: Subsystem, counts: Ints, time: float) -> tuple[Floats, Floats]:
    """The reliability and the unreliability of independent active units, for a row of counts each."""
    chances = [unit_chances(component, time) for component in subsystem.components]
    return active.of_independent_units(chances, counts, subsystem.k)


def name(subsystem: Subsystem) -> str:
    return "convolution" if subsystem.has_spares else "Poisson-binomial"


def _of_active_units(subsystem: Subsystem, scale: CapacityScale, time: float) -> Curve:
    chances = [unit_chances(component, time / subsystem.stretch) for component in subsystem.installed]
    if scale.is_all_or_nothing(subsystem):
        counts = np.array([[component.count for component in subsystem.installed]])
        return Curve.two_valued(scale.full(subsystem), *active.of_independent_units(chances, counts, subsystem.k))
    ups, downs = [np.array(one.availability) for one in chances], [np.array(one.unavailability) for one in chances]
    return active.curve(replace(subsystem, while_down="run"), scale, ups, downs)


def _of_units_with_spares(subsystem: Subsystem, scale: CapacityScale, time: float) -> Curve | None:
    """A larger spare could make good a loss, and a hidden failure would keep the spares waiting."""
    sizes = {scale.of(component) for component in subsystem.installed}
    is_hidden = any(one.hidden for component in subsystem.installed for one in component.by_mode)
    cause = subsystem.common_cause
    spares_escape = cause is not None and not cause.spares and subsystem.time_between_shocks < math.inf
    if len(sizes) > 1 or is_hidden or spares_escape or subsystem.switch.time.mean > 0:
        return None
    running, spares = list[Unit](), list[Unit]()
    for component, count, is_spare in subsystem.duties():
        unit = _unit(component, subsystem.stretch)
        (spares if is_spare else running).extend([unit if is_spare else replace(unit, standby=None)] * count)
    needs = [subsystem.k] if scale.is_all_or_nothing(subsystem) else list(range(subsystem.k, len(running) + 1))
    found = [with_spares(tuple(running), tuple(spares), k, subsystem.switch.success, time) for k in needs]
    if len(known := [pair for pair in found if pair]) < len(found):
        return None
    if len(needs) == 1:
        return Curve.two_valued(scale.full(subsystem), *np.array(known[0]))
    chances = np.maximum([*np.diff([fewer for _, fewer in known], prepend=0.0), known[-1][0]], 0.0)
    return Curve(np.array([0, *needs]) * sizes.pop(), chances[:, None])


def _struck(curve: Curve, hazards: Floats) -> Curve:
    """By common-cause events that fail all its units, of which so many are expected in each case."""
    chances = curve.chances * np.exp(-hazards)
    return Curve.merged(np.r_[0, curve.values], np.vstack([-np.expm1(-hazards), chances]))


def capacities(subsystem: Subsystem, scale: CapacityScale, time: float) -> Curve | None:
    """The distribution of its capacity at the end of the mission; None if this formula does not hold."""
    if not (subsystem.rules <= UNTIL_A_REPAIR and all(map(_only_fails, subsystem.installed))) or subsystem.stands_by:
        return None
    curve = (_of_units_with_spares if subsystem.has_spares else _of_active_units)(subsystem, scale, time)
    if curve is None or subsystem.time_between_shocks == math.inf:
        return curve
    return _struck(curve, np.array([time / subsystem.time_between_shocks]))


def meeting(curve: Curve, scale: CapacityScale) -> Figures:
    """The chances that a capacity does and does not meet the demand or, without one, is any at all."""
    enough, short = curve.split_at(scale.needs[-1:] if scale.demand else np.ones(1, np.int64))
    return Figures(availability=min(float(enough[0, 0]), 1.0), unavailability=min(float(short[0, 0]), 1.0))


def in_a_diagram(design: Study, leaves: list[Curve], time: float) -> Curve | None:
    """The capacity of a design with no copies, from that of each subsystem.

    Given which of its blocks a common cause has struck, the subsystems are independent.
    """
    causes = [(block, block.common_cause) for block in design.blocks if block.common_cause]
    if len(causes) > MAX_COMMON_CAUSES or not all(block.rules <= _OF_A_DIAGRAM for block in design.blocks):
        return None
    cases = np.array(list(itertools.product((False, True), repeat=len(causes))), bool)
    weights, hazards = np.ones(len(cases)), np.zeros((len(leaves), len(cases)))
    for (block, cause), is_struck in zip(causes, cases.T, strict=True):
        places = design.layout.inside(block.name)
        if not cause.spares and any(design.subsystems[place].has_spares for place in places):
            return None
        expected = time / (cause.mttf or math.inf)
        weights *= np.where(is_struck, -math.expm1(-expected), math.exp(-expected))
        hazards[np.ix_(places, np.flatnonzero(is_struck).tolist())] = math.inf
    curve = plant_curve(network_of(design.layout), list(map(_struck, leaves, hazards)))
    return Curve(curve.values, curve.chances @ weights[:, None])
