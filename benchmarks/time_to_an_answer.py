"""The time to know an unavailability to 1 %, by simulation on one core, beside RePyability.

It needs `pip install repyability[fast]`. Both simulate, also where one of them has a formula. simrap runs until it has
the precision. The peer runs for a few seconds in each of its ways, and the time of its best is worked out from the
width of its interval. Compilation is left out.
"""

import math
import time
import warnings
from functools import partial

import surpyval
from repyability import RepairableRBD
from side_by_side import pin_to_one_core

import simrap
from simrap import Component, Study, Subsystem, System, Test, distribution

PRECISION, PEER_SECONDS, CYCLES = 0.01, 2.0, 200
WAYS = {
    "plain": {"control_variate": False, "conditional": False},
    "with a twin": {"control_variate": True},
    "conditional": {"conditional": True},
}


def unit(mttf, mttr, count, **keys):
    ttf, ttr = distribution("weibull", shape=1.8, mean=mttf), distribution("lognormal", mean=mttr, sd=mttr)
    return Component("Unit", count=count, ttf=ttf, ttr=ttr, **keys)


ONE_CREW = System(crews=1)
PLANTS = {
    "six in parallel, frequent failures": Study([Subsystem("S", [unit(330, 100, 6)])]),
    "a pair with a cold spare, one crew": Study([Subsystem("S", [unit(2000, 24, 3)], k=2, active=2)], system=ONE_CREW),
    "three pumps at real rates, one crew": Study([Subsystem("S", [unit(20_000, 24, 3)])], system=ONE_CREW),
    "two valves with hidden failures": Study(
        [Subsystem("S", [unit(200_000, 8, 2, hidden=1)], test=Test(interval=4380))]
    ),
    "ten pairs, two shared crews": Study(
        [Subsystem(f"S{n}", [unit(3000 + 500 * n, 24, 2)]) for n in range(10)], system=System(crews=2)
    ),
}


def for_the_peer(design):
    """Subsystems in series, each of units in parallel or a standby group."""
    nodes, edges, before = {}, [], ["in"]
    for subsystem in design.subsystems:
        [component] = subsystem.components
        ttf, ttr = component.times
        one = {
            "reliability": surpyval.Weibull.from_params([ttf.scale, ttf.shape]),
            "repairability": surpyval.LogNormal.from_params([ttr.mu, ttr.sigma]),
        }
        if subsystem.test:
            one["inspection"] = {"interval": subsystem.test.interval}
        if subsystem.has_spares:
            own = {subsystem.name: one | {"standby": {"units": subsystem.units, "k": subsystem.k}}}
        else:
            own = {f"{subsystem.name}.{n}": one for n in range(subsystem.units)}
        edges += [(tail, head) for tail in before for head in own]
        nodes, before = nodes | own, list(own)
    crews = {"repair_crews": design.system.crews} if design.system.crews else {}
    return RepairableRBD([*edges, *((tail, "out") for tail in before)], nodes, **crews)


def timed(job):
    began = time.process_time()
    return job(), time.process_time() - began


def of_the_peer(design, unavailability, keys):
    """The seconds that it would need, and its estimate. None: the way is refused, is a formula, or saw no outage."""
    horizon = CYCLES * max(component.cycle for _, component in design.installed())
    simulate = partial(for_the_peer(design).availability, horizon, curve_points=1, seed=1, **keys)
    for engine in ("numba", "python"):
        try:
            simulate(mc_samples=4, engine=engine)
            break
        except (NotImplementedError, ValueError):
            continue
    else:
        return None
    samples, seconds = 4, 0.0
    while seconds < PEER_SECONDS:
        samples *= 4
        found, seconds = timed(partial(simulate, mc_samples=samples, engine=engine))
    interval = found.mean_availability_interval()
    margin = 1.96 * interval.standard_error / unavailability
    return (seconds * (margin / PRECISION) ** 2, 1 - interval.estimate) if margin > 1e-9 else None


if __name__ == "__main__":
    pin_to_one_core()
    warnings.simplefilter("ignore")
    simulate = partial(simrap.evaluate, by="simulation", precision=PRECISION, events=10**9, workers=1)
    simulate(next(iter(PLANTS.values())), precision=0.3)
    for name, design in PLANTS.items():
        ours, seconds = timed(partial(simulate, design))
        theirs = {way: of_the_peer(design, ours.unavailability, keys) for way, keys in WAYS.items()}
        (best, estimate), way = min(
            ((one, way) for way, one in theirs.items() if one), default=((math.inf, 0), "no outage")
        )
        print(
            f"{name:37} {ours.unavailability:.3g} in {seconds:.2f} s ({ours.method}); "
            f"the peer {estimate:.3g} in {best:.3g} s ({way}): {best / seconds:.3g} times as long",
            flush=True,
        )
