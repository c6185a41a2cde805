"""What a mission depends on: how much of its unreliability would go if a component never failed, or with one more.

Each result is a difference between two designs, so it is exact wherever their reliabilities are.
"""

from collections.abc import Sequence
from dataclasses import replace

from simrap.core.checks import LARGEST_NUMBER
from simrap.evaluation.causes import causes_of
from simrap.evaluation.evaluator import Evaluator
from simrap.evaluation.gains import gains_of
from simrap.evaluation.what_ifs import Saving, WhatIf, WhatIfs
from simrap.exact.missions.never_repaired import unit_chances
from simrap.model import CommonCause, Component, Distribution, Subsystem
from simrap.model.distributions import Exponential, Fixed
from simrap.model.scaling import stretched
from simrap.results import Evaluation
from simrap.results.importance import ComponentImportance, summed
from simrap.results.mission import MissionImportance

_MOST_TRIED = 60
"""Components of a plant that each trial evaluates as a whole. Those that fail most often are tried."""
_ENDLESS = 1e18
"""Mission times."""


def _with_times(component: Component, times: Sequence[Distribution]) -> Component:
    """With these times to failure, one for each mode."""
    if not component.modes:
        return replace(component, ttf=times[0])
    return replace(
        component, modes=[replace(mode, ttf=time) for mode, time in zip(component.modes, times, strict=True)]
    )


def _without_beta(subsystem: Subsystem) -> Subsystem:
    """The same, with its common cause as a rate of its own, which stays when a component is made better."""
    if not (subsystem.common_cause and subsystem.common_cause.beta):
        return subsystem
    cause = CommonCause(mttf=subsystem.time_between_shocks, spares=subsystem.common_cause.spares)
    components = [
        _with_times(component, [stretched(one.times[0], subsystem.stretch) for one in component.by_mode])
        for component in subsystem.components
    ]
    return replace(subsystem, components=components, common_cause=cause)


def _perfect(component: Component, mission_time: float) -> Component:
    """It keeps the kind of its times, so that the same formula holds."""
    if component.availability is not None:
        return replace(component, availability=1.0)
    endless = min(_ENDLESS * mission_time, LARGEST_NUMBER)
    times = [Fixed(endless) if one.times[0].is_discrete else Exponential(endless) for one in component.by_mode]
    return _with_times(replace(component, standby=replace(component.standby, ttf=None)), times)


def _with_perfect_units(subsystem: Subsystem, kind: int, mission_time: float, *, only_one: bool) -> Subsystem:
    subsystem = _without_beta(subsystem)
    components, own = list(subsystem.components), subsystem.components[kind]
    components[kind] = _perfect(own, mission_time)
    if only_one and (count := own.count or 0) > 1:
        components[kind : kind + 1] = (
            replace(components[kind], name="(one unit)", count=1),
            replace(own, count=count - 1),
        )
    return replace(subsystem, components=components)


def _savings(what_ifs: WhatIfs, tried: list[tuple[int, int]], mission_time: float, *, only_one: bool) -> list[Saving]:
    design, trials = what_ifs.design, []
    for place, kind in tried:
        subsystems = list(design.subsystems)
        subsystems[place] = _with_perfect_units(subsystems[place], kind, mission_time, only_one=only_one)
        whole = what_ifs.is_whole
        trials.append(
            WhatIf({0: design.with_subsystems(subsystems)} if whole else {place: design.alone(subsystems[place])})
        )
    return list(what_ifs.savings("Trying perfect components", trials))


def mission_importance(found: Evaluation, evaluator: Evaluator) -> MissionImportance:
    """Of an evaluation whose unavailability is the unreliability.

    Birnbaum's importance is what one unit that never fails would save, over the chance that it fails if it runs.
    For independent active units that is the derivative of the reliability by the unit's own.
    """
    design = found.design._as_a_mission()
    time, what_ifs = design.mission_time or 0.0, WhatIfs(design, evaluator)
    chances = {
        (place, kind): unit_chances(component, time / subsystem.stretch).unavailability
        for place, subsystem in enumerate(design.subsystems)
        for kind, component in enumerate(subsystem.components)
        if component.count
    }
    tried = sorted(sorted(chances, key=lambda key: -chances[key])[: _MOST_TRIED if what_ifs.is_whole else None])
    of_all = _savings(what_ifs, tried, time, only_one=False)
    with_copies_apart = WhatIfs(design._laid_out, evaluator) if design._laid_out else what_ifs
    of_one = _savings(with_copies_apart, tried, time, only_one=True)
    whole, components = found.unavailability or 1.0, []
    for (place, kind), saved, by_one in zip(tried, of_all, of_one, strict=True):
        subsystem, chance = design.subsystems[place], chances[place, kind] or 1.0
        importance = ComponentImportance(
            subsystem=subsystem.name,
            component=subsystem.components[kind].name,
            downtime_share=min(max(saved.down / whole, 0.0), 1.0),
            downtime_share_margin=saved.margin / whole,
            own_downtime_share_margin=saved.margin / whole,
            birnbaum=min(max(by_one.down / chance, 0.0), 1.0),
            birnbaum_margin=by_one.margin / chance,
        )
        components.append(importance)
    worst_first = list(summed((one.subsystem, one.downtime_share) for one in components))
    gains, causes = gains_of(what_ifs, worst_first, found), causes_of(what_ifs, found.unavailability)
    return MissionImportance(components=tuple(components), gains=tuple(gains), crews=(), causes=tuple(causes))
