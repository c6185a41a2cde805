"""A safety function whose tests do not find every failure, over its service life: its PFD, and where to spend next."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from simrap.core.arrays import Floats
from simrap.evaluation.causes import causes_of
from simrap.evaluation.evaluator import Evaluator
from simrap.evaluation.gains import gains_of
from simrap.evaluation.what_ifs import WhatIf, WhatIfs
from simrap.exact import life_importance
from simrap.exact.service_life import Followed, follow
from simrap.model import Study, Subsystem
from simrap.model.rules.hidden_failures import HiddenFailures
from simrap.model.units import year_in
from simrap.results import Evaluation
from simrap.results.importance import Cause, ComponentImportance, Gain, Importance, ModeImportance
from simrap.results.safety import SafetyFunction

_SLICES = 300
"""Of the life. The curve has the lowest and the highest instant of each, and so keeps the peak."""
_MOST_TESTS_TRIED = 20


def with_service_life(study: Study) -> Study:
    """A study that gives a life, and some of whose hidden failures no test finds, is judged over that life from new.

    The life is the horizon, or else the years of `[economics]`. Any other study is returned as it is.
    """
    years = study.economics.years * (year_in(study.time_unit) or 0.0) if study.economics else None
    life = study.simulation.horizon or years
    if life is None or study.asked or study.own_model:
        return study
    if not (study._service_life or HiddenFailures().why_no_steady_state(study)):
        return study
    if years and not math.isclose(years, life, rel_tol=1e-6):
        warning = "The life-cycle cost is left out, since the years of [economics] differ from the horizon."
        study = replace(study, economics=None, warnings=(*study.warnings, warning))
    note = (
        "Some hidden failures are never found by a test, so there is no steady state. The results are means over a "
        f"service life of {life:,.10g} {study.time_unit} from new."
    )
    return replace(study, _service_life=life, notes=tuple(dict.fromkeys([*study.notes, note])))


def _curve(times: Floats, pfd: Floats) -> tuple[Floats, Floats]:
    slices = (times / times.max() * _SLICES).astype(int)
    order = np.lexsort((pfd, slices))
    firsts = np.flatnonzero(np.diff(slices[order], prepend=-1, append=-1))
    kept = np.unique(order[np.append(firsts[:-1], firsts[1:] - 1)])
    kept = kept[np.argsort(times[kept])]
    return times[kept], pfd[kept]


def safety_over_the_life(found: Evaluation) -> SafetyFunction:
    """Of a design that the formula has solved."""
    followed = follow(found.design)
    times, pfd = _curve(followed.life.times, followed.pfd)
    has_years = year_in(found.design.time_unit) is not None
    return SafetyFunction(
        pfd_avg=found.unavailability,
        pfd_interval=None,
        times=tuple(times.tolist()),
        pfd=tuple(pfd.tolist()),
        service_life=found.design._service_life,
        pfd_by_year=tuple(followed.life.by_year(followed.pfd).tolist()) if has_years else (),
    )


def _shares(followed: Followed) -> Importance:
    """All copies of a component count together."""
    design, of_copies = followed.design, life_importance.importance(followed)
    whole = sum(float(one.down.sum()) for types in of_copies.values() for one in types) or 1.0
    components, modes = [], []
    for place, subsystem in enumerate(design.subsystems):
        copies = [of_copies[copy] for copy, origin in enumerate(design.origins) if origin == place]
        for component, own in zip(subsystem.installed, zip(*copies, strict=True), strict=True):
            shares = (np.sum([one.down for one in own], axis=0) / whole).tolist()
            components.append(
                ComponentImportance(
                    subsystem=subsystem.name,
                    component=component.name,
                    downtime_share=sum(shares),
                    downtime_share_margin=0.0,
                    birnbaum=sum(one.birnbaum for one in own) / len(own),
                    birnbaum_margin=0.0,
                )
            )
            for mode, share in zip(component.modes, shares, strict=False):
                modes.append(ModeImportance(subsystem.name, component.name, mode.name, share, 0.0, None, None))
    return Importance(components=tuple(components), gains=(), crews=(), modes=tuple(modes))


def _with_perfect_proof_test(subsystem: Subsystem, noticed: Subsystem) -> Subsystem:
    """Its fullest test finds every failure. If it has no test it gives way to `noticed`, whose failures all show."""
    if not (tests := [test for test in subsystem.tests if test.every < math.inf]):
        return noticed
    fullest = max(tests, key=lambda test: test.coverage)
    return replace(subsystem, test=tuple(replace(test, coverage=1.0) if test is fullest else test for test in tests))


def _never_found(what_ifs: WhatIfs, unavailability: float) -> Cause:
    design = what_ifs.design
    noticed = HiddenFailures().without(design).subsystems
    perfect = design.with_subsystems(list(map(_with_perfect_proof_test, design.subsystems, noticed)))
    [saved] = what_ifs.savings("Tracing the causes", [WhatIf({0: perfect})])
    share = min(saved.down / unavailability, 1.0) if unavailability else 0.0
    return Cause(cause="never_found", unavailability=saved.down, margin=saved.margin, share=share)


def _more_frequent_tests(what_ifs: WhatIfs, worst_first: list[str]) -> Iterator[Gain]:
    """What each test would gain at half its interval."""
    design, steps = what_ifs.design, []
    for subsystem in sorted(design.subsystems, key=lambda one: worst_first.index(one.name)):
        for test in subsystem.tests if subsystem.is_periodic else ():
            if test.every < math.inf:
                tests = [replace(one, interval=one.every / 2) if one is test else one for one in subsystem.tests]
                subsystems = [replace(one, test=tuple(tests)) if one is subsystem else one for one in design.subsystems]
                steps.append((subsystem.name, test, WhatIf({0: design.with_subsystems(subsystems)})))
    steps = steps[:_MOST_TESTS_TRIED]
    savings = what_ifs.savings("Trying shorter test intervals", [trial for *_, trial in steps])
    for (name, test, _), saved in zip(steps, savings, strict=True):
        yield Gain(
            subsystem=name,
            component=None,
            gain=saved.down,
            margin=saved.margin,
            cost=0.0,
            running_cost=saved.running_cost,
            test_interval=test.every / 2,
            test_coverage=test.coverage,
        )


def importance_over_the_life(found: Evaluation, evaluator: Evaluator) -> Importance:
    """Of a design that the formula has solved."""
    shares, what_ifs = _shares(follow(found.design)), WhatIfs(found.design, evaluator, as_a_whole=True)
    worst_first = list(shares.subsystem_shares)
    gains = [*gains_of(what_ifs, worst_first, found), *_more_frequent_tests(what_ifs, worst_first)]
    causes = [*causes_of(what_ifs, found.unavailability), _never_found(what_ifs, found.unavailability)]
    return replace(
        shares,
        gains=tuple(sorted(gains, key=lambda one: -one.gain)),
        causes=tuple(sorted(causes, key=lambda one: -one.unavailability)),
    )
