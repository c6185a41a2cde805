"""Missions that fail about once in a million, each with an unreliability that is worked out without simrap."""

import math

import numpy as np
from scipy import integrate, linalg, stats

from simrap import Block, Component, Standby, Store, Study, Subsystem, Switch, System, distribution


def _weibull(shape, scale):
    return distribution("weibull", shape=shape, scale=scale)


def _integral(function, end):
    return integrate.quad(function, 0, end, epsabs=0, epsrel=1e-9, limit=200)[0]


def _phases_moves(state, groups, life_phases, repair_phases):
    """A state has each unit's phase of life, the failed units in the order of the queue, and the repair's phase."""
    ages, queue, phase = state
    units = [(mttf, mttr) for count, mttf, mttr in groups for _ in range(count)]
    for unit, (mttf, _) in enumerate(units):
        if unit not in queue:
            fails = ages[unit] == life_phases - 1
            older = (*ages[:unit], 0 if fails else ages[unit] + 1, *ages[unit + 1 :])
            yield (older, (*queue, unit) if fails else queue, phase), life_phases / mttf
    if queue:
        ends = phase == repair_phases - 1
        yield (ages, queue[1:] if ends else queue, 0 if ends else phase + 1), repair_phases / units[queue[0]][1]


def shared_crew(groups=((3, 2600, 9), (2, 18000, 4)), time=500, life_phases=2, repair_phases=2):
    """Parallel groups in series with one crew. Erlang times make a Markov chain of their phases."""
    homes = [home for home, (count, *_) in enumerate(groups) for _ in range(count)]
    states, moves = [((0,) * len(homes), (), 0)], []
    numbers = {states[0]: 0}
    for source, state in enumerate(states):
        for following, rate in _phases_moves(state, groups, life_phases, repair_phases):
            out = [homes[unit] for unit in following[1]]
            is_down = any(out.count(home) == count for home, (count, *_) in enumerate(groups))
            if not is_down and following not in numbers:
                numbers[following] = len(states)
                states.append(following)
            moves.append((source, -1 if is_down else numbers[following], rate))
    generator = np.zeros((len(states) + 1,) * 2)
    for source, target, rate in moves:
        generator[source, target] += rate
        generator[source, source] -= rate

    def unit(count, mttf, mttr):
        ttf, ttr = (distribution("gamma", shape=n, mean=m) for n, m in ((life_phases, mttf), (repair_phases, mttr)))
        return Component("Unit", count=count, ttf=ttf, ttr=ttr)

    subsystems = [Subsystem(f"S{home}", [unit(*group)]) for home, group in enumerate(groups)]
    return Study(subsystems, system=System(crews=1), mission_time=time), linalg.expm(generator * time)[0, -1]


def skewed_repairs(mttf=150_000, time=1000):
    """A pair with lognormal repairs. Both are up all but a ten-thousandth of the time, which bounds the error here."""
    ttr = distribution("lognormal", mean=10, sd=20)
    sigma = math.sqrt(math.log(5))
    lasts = stats.lognorm(sigma, scale=10 * math.exp(-(sigma**2) / 2)).sf
    truth = _integral(lambda x: 2 / mttf**2 * math.exp(-x / mttf) * lasts(x) * (time - x), time)
    return Study(
        [Subsystem("Pair", [Component("Unit", count=2, mttf=mttf, ttr=ttr)], crews=1)], mission_time=time
    ), truth


def warm_spare(scale=17_000, time=100, success=0.9999):
    """Two must run, and a warm spare stands by for both. Nothing is repaired."""
    life, idle = stats.weibull_min(1.5, scale=scale), stats.weibull_min(0.8, scale=20 * scale)

    def fails_after_a_failure_at(t):
        saved = success * idle.sf(t) * life.sf(time - t) * life.sf(time)
        return 2 * life.pdf(t) * (life.sf(t) - saved)

    unit = Component("Unit", count=3, ttf=_weibull(1.5, scale), standby=Standby(ttf=_weibull(0.8, 20 * scale)))
    subsystem = Subsystem("Two of three", [unit], k=2, active=2, switch=Switch(success=success))
    return Study([subsystem], mission_time=time), _integral(fails_after_a_failure_at, time)


def three_trains(time=100):
    """Each train is two pairs in series, so six units must fail. Nothing is repaired."""
    scales = (300, 450)
    subsystems = [Subsystem(f"S{scale}", [Component("Unit", count=2, ttf=_weibull(2.2, scale))]) for scale in scales]
    blocks = [Block("Train", series=[one.name for one in subsystems]), Block("Trains", copies_of="Train", copies=3)]
    train_lasts = math.prod(1 - math.expm1(-((time / scale) ** 2.2)) ** 2 for scale in scales)
    return Study(subsystems, blocks=blocks, mission_time=time), (1 - train_lasts) ** 3


def cold_spares(time=100, success=0.995):
    """One of four Erlang units runs. With m good switches the time to failure is Erlang too."""
    unit = Component("Unit", count=4, ttf=distribution("gamma", shape=2, scale=150))
    truth = sum(stats.binom.pmf(m, 3, success) * stats.gamma.cdf(time, 2 * (m + 1), scale=150) for m in range(4))
    return Study([Subsystem("Radios", [unit], active=1, switch=Switch(success=success))], mission_time=time), truth


def battery(mttf=20_000, time=1000, lasts=60):
    """A battery carries the load through all but the longest outages of the grid, and is full again at once.

    A pair that is never repaired stands beside it, and fails about as often. The error here is below a thousandth.
    """
    sigma = math.sqrt(math.log(2))
    outlasted = stats.lognorm(sigma, scale=2 * math.exp(-(sigma**2) / 2)).sf(lasts)
    grid = Subsystem("Grid", [Component("Unit", count=1, mttf=mttf, ttr=distribution("lognormal", mean=2, sd=2))])
    pair = Subsystem("Pair", [Component("Unit", count=2, mttf=1500 * time)])
    plant = {"stores": [Store("Battery", size=lasts, fill=1e4)], "blocks": [Block("Line", series=["Grid", "Battery"])]}
    truth = (time - lasts) / mttf * outlasted + math.expm1(-1 / 1500) ** 2
    return Study([grid, pair], **plant, mission_time=time), truth


RARE_MISSIONS = (shared_crew, skewed_repairs, warm_spare, cold_spares, battery, three_trains)
