"""Formulas against simulation, fronts against brute force, and both against another unit of time.

Each check takes a seed of `random_study`. It gives what disagrees, or None where it does not apply to that study.
"""

import math
from collections import defaultdict
from dataclasses import replace
from functools import cache

import numpy as np
from scipy import stats

import simrap
from simrap.core.seed import Seed
from simrap.evaluation.service_life import with_service_life
from simrap.exact import Solution, attempt, exact_figures
from simrap.exact.first_outage import mean_time_to_first_outage
from simrap.model.prices import life_cycle
from simrap.model.structure.scale import least_losses
from simrap.model.units import hours_in
from simrap.simulation.engines import recorder, start
from simrap.simulation.rare.missions import branched, parts_to_branch
from simrap.simulation.statistics.rounds import Run, one_by_one
from simrap.simulation.statistics.run_length import event_rate
from tests import brute_force
from tests.random_studies import random_mission, random_study

BATCHES, EVENTS, LIVES, LONGER = 40, 100_000, 2_000, 25
MISSIONS = 3_000
CHANCE = 1e-4
"""Of a false alarm for one result in one run. A suspect is tried again on a longer run, so that of both is 1e-8."""
_T = stats.t.isf(CHANCE / 2, BATCHES - 1)
_CALENDAR = 1680
"""Hours after which all tests, shifts and shutdowns of a random study have come round together."""
_MOST_UNITS, _MOST_DESIGNS = 8, 60
_SERVICE_LIFE = 250.1


@cache
def with_a_formula(seed):
    design = random_study(seed)
    if design is None or sum(one.units for one in design.flat.subsystems) > _MOST_UNITS or design.why_no_steady_state():
        return None
    return design if exact_figures(design) else None


def _claims(design):
    """Every result of the formulas, as a rate in time."""
    found = simrap.evaluate(design, by="exact", workers=1)
    claims = {"down": found.unavailability, "repair costs": found.spending.repairs}
    claims["outages"] = None if design.demand else found.failure_frequency  # a worse shortfall is no new outage
    claims["lost"] = found.production and found.production.unavailability
    claims["unplanned"] = found.unplanned and found.unplanned.unavailability
    for place, subsystem in enumerate(found.subsystems):
        claims[f"down {place}"], claims[f"outages {place}"] = subsystem.unavailability, subsystem.failure_frequency
    claims |= {f"jobs of {crew.name}": crew.jobs for crew in found.crews}
    return {name: value for name, value in claims.items() if value is not None}


def _totals(design, reading):
    """What one plant, simulated as a whole, has added up."""
    lost, short = least_losses(design) if design.demand else (0, 0)
    totals = {"down": reading.downtime[-1] + short * reading.time, "outages": reading.outages[-1]}
    totals["lost"] = reading.downtime[-2] + lost * reading.time
    totals["unplanned"] = totals["down"] - reading.counters["planned"][0]
    totals["repair costs"] = reading.counters["spent"][0]
    for place in range(len(design.subsystems)):
        totals[f"down {place}"], totals[f"outages {place}"] = reading.downtime[place], reading.outages[place]
    return totals | {
        f"jobs of {crew.name}": row[0] for crew, row in zip(design.crews, reading.counters["crews"], strict=False)
    }


def batch_rates(design, seed, events):
    """For each result, its rate in each of some batches of equal length; and that length. The first is the warm-up."""
    period = _CALENDAR / hours_in(design.time_unit)
    length = period * math.ceil(events / BATCHES / event_rate(design) / period)
    plant, totals = start(design, seed), defaultdict(list)
    for batch in range(1, BATCHES + 2):
        plant.advance(2**62, batch * length + period / 1000)  # nothing is due just then
        for name, total in _totals(design, plant.read()).items():
            totals[name].append(total)
    return {name: np.diff(values) / length for name, values in totals.items()}, length


def _against_a_plain_run(design, seed, events):
    """This uses none of the product's statistics, and never cuts the plant apart."""
    rates, length = batch_rates(design, seed, events)
    for name, claim in _claims(design).items():
        rate = rates.get(name, np.zeros(BATCHES))
        unseen = 10 * (1 if name.startswith(("outages", "jobs")) else 30) / length / BATCHES  # ten of 30 hours each
        if abs(rate.mean() - claim) > _T * rate.std(ddof=1) / math.sqrt(BATCHES) + unseen:
            yield name, f"{claim:.6g} by formula, {rate.mean():.6g} in a plain run"


def _against_evaluate(design, seed, events):
    truth = exact_figures(design)
    found = simrap.evaluate(design, events=events, seed=seed.path[0], workers=1)
    for name, ours, theirs in (("down", truth, found), ("lost", truth.production, found.production)):
        if ours:
            low, high = (end - theirs.unavailability for end in theirs.unavailability_interval)
            if not _T / 2 * low - 1e-9 <= ours.unavailability - theirs.unavailability <= _T / 2 * high + 1e-9:
                yield f"estimate of {name}", f"{ours.unavailability:.6g} by formula, {theirs.unavailability:.6g}"


def _against_first_outages(design, seed, events):
    mean = mean_time_to_first_outage(design)
    if mean is not None and (histories := int(events / 10 / (10 + mean * event_rate(design)))) >= 100:
        plant = recorder(design, seed, "fast")
        times = np.array([plant.first_outage(10**9)[0] for _ in range(histories)])
        if abs(times.mean() - mean) > _T * times.std(ddof=1) / math.sqrt(histories):
            yield "first outage", f"{mean:.6g} by formula, {times.mean():.6g} simulated"


def formula_against_simulation(seed):
    if (design := with_a_formula(seed)) is None:
        return None
    found = []
    for check in (_against_a_plain_run, _against_evaluate, _against_first_outages):
        if suspects := dict(check(design, Seed(seed, (2 * seed,)), EVENTS)):
            again = check(design, Seed(seed, (2 * seed + 1,)), EVENTS * LONGER)
            found += [f"{name}: {text}" for name, text in again if name in suspects]
    return found


def _against_lives(design, found, seed, histories):
    """Each history starts anew, so they are independent. A rare loss is allowed for by three more of the worst kind."""
    plant, life, totals = start(design.flat, seed), design.simulation.horizon, []
    for _ in range(histories):
        is_down = plant.trace(np.array([life]))[0, 0]  # an outage is counted when it ends
        reading = plant.read()
        totals.append([*reading.downtime[: len(found.subsystems)], reading.downtime[-1], reading.outages[-1] + is_down])
        plant.restart()
    claims = {f"down {place}": one.unavailability for place, one in enumerate(found.subsystems)}
    claims |= {"down": found.system.unavailability, "outages": found.system.failure_frequency}
    for (name, claim), rate in zip(claims.items(), np.transpose(totals) / life, strict=True):
        unseen = 3 / histories / (life if name == "outages" else 1)
        if claim is not None and abs(rate.mean() - claim) > _T * rate.std(ddof=1) / math.sqrt(histories) + unseen:
            yield name, f"{claim:.6g} by formula, {rate.mean():.6g} over {histories} lives"


def service_life_against_simulation(seed):
    """The study's tests miss a fifth of what they would find, so that it has no steady state."""
    study = random_study(seed)
    if study is None or study.demand or sum(one.units for one in study.flat.subsystems) > _MOST_UNITS:
        return None
    subsystems = [
        replace(one, test=[replace(test, coverage=0.8 * test.coverage) for test in one.tests] or None)
        for one in study.subsystems
    ]
    design = replace(study, subsystems=subsystems, simulation=simrap.SimulationSettings(horizon=_SERVICE_LIFE))
    if (over_its_life := with_service_life(design)) is design or not isinstance(
        found := attempt(over_its_life), Solution
    ):
        return None
    suspects = dict(_against_lives(design, found, Seed(seed, (2 * seed,)), LIVES))
    again = _against_lives(design, found, Seed(seed, (2 * seed + 1,)), LIVES * LONGER) if suspects else ()
    return [f"{name}: {text}" for name, text in again if name in suspects]


def as_a_life(study, seed):
    """Three steps of demand that run once. With economics they last its two years, and else 300 hours."""
    levels = ([100, 60, 40], [50, 120, 0], [50, 50, 50])[seed % 3]
    step = 2 * 8760 / 3 if study.economics else 100.1
    settings = simrap.SimulationSettings(period=step, missions=20)
    economics = study.economics and replace(study.economics, discount=0.3)
    demand = simrap.Demand(levels=levels, step=step, repeat=False)
    return replace(study, demand=demand, economics=economics, simulation=settings)


def _claims_of_a_life(found):
    """Totals over the life, and for the production over each of its periods."""
    life, mean = found.horizon.length, found.design.demand.mean
    claims = {name: rate * life for name, rate in _claims(found.design).items() if not name.startswith("jobs")}
    claims |= {f"lost in period {n}": period.lost / mean for n, period in enumerate(found.horizon.periods)}
    return claims | {"planned": found.loss_parts.planned * life}


def _against_whole_lives(found, seed, histories):
    """As `_against_lives`, with a demand. The engines leave out what even the full capacity falls short by."""
    design, ends, totals = found.design.flat, np.array([one.end for one in found.horizon.periods]), defaultdict(list)
    plant, claims = start(design, seed), _claims_of_a_life(found)
    ends[-1] *= 1 - 1e-12
    if found.failure_frequency is not None:
        claims["outages"] = found.failure_frequency * ends[-1]
    for _ in range(histories):
        lost = np.diff(plant.trace(ends)[2] + least_losses(design)[0] * ends, prepend=0)
        own = _totals(design, reading := plant.read()) | {f"lost in period {n}": one for n, one in enumerate(lost)}
        for name, total in (own | {"planned": reading.counters["losses"][0]}).items():
            totals[name].append(total)
        plant.restart()
    for name, claim in claims.items():
        unseen = 3 / histories * (1 if name.startswith(("outages", "repair")) else 30)
        if abs(np.mean(totals[name]) - claim) > _T * np.std(totals[name], ddof=1) / math.sqrt(histories) + unseen:
            yield name, f"{claim:.6g} by formula, {np.mean(totals[name]):.6g} over {histories} lives"


def life_against_simulation(seed):
    study = random_study(seed)
    if study is None or sum(one.units for one in study.flat.subsystems) > _MOST_UNITS:
        return None
    if exact_figures(design := as_a_life(study, seed)) is None:
        return None
    found = simrap.evaluate(design, by="exact", workers=1)
    suspects = dict(_against_whole_lives(found, Seed(seed, (2 * seed,)), LIVES))
    again = _against_whole_lives(found, Seed(seed, (2 * seed + 1,)), LIVES * LONGER) if suspects else ()
    return [f"{name}: {text}" for name, text in again if name in suspects]


def formula_in_another_unit(seed):
    if (design := with_a_formula(seed)) is None:
        return None
    unit = ("min", "d", "y")[seed % 3]
    ours, theirs = exact_figures(design), exact_figures(random_study(seed, unit))
    if theirs is None:
        return [f"no formula in {unit}"]
    pairs = {"unavailability": (ours.unavailability, theirs.unavailability)}
    pairs["outages"] = (ours.failure_frequency or 0, (theirs.failure_frequency or 0) / hours_in(unit))
    return [f"{name} in h and {unit}: {pair}" for name, pair in pairs.items() if not math.isclose(*pair, rel_tol=1e-6)]


def history_in_another_unit(seed):
    """The same seed gives the same history, so every event that coincides in one unit must do so in the other."""
    design = random_study(seed)
    if design is None or design.why_no_steady_state():
        return None
    unit = ("min", "d", "y")[seed % 3]
    hours = 400 / event_rate(design)  # where units hold each other up, rounding doubles every hundred events or so
    plants = {hours: start(design, Seed(seed)), hours / hours_in(unit): start(random_study(seed, unit), Seed(seed))}
    for end, plant in plants.items():
        plant.advance(2**62, end)
    ours, theirs = ([*(one.downtime / one.time), *one.outages] for one in (plant.read() for plant in plants.values()))
    return [] if np.allclose(ours, theirs, rtol=1e-6, atol=1e-9) else [f"in h {ours}, and in {unit} {theirs}"]


def _missions_failed(design, seed, histories):
    """Of one plant, simulated as a whole. This uses none of the product's statistics."""
    plant, end, failed = start(design._from_new(), seed), np.array([design.mission_time]), 0
    for _ in range(histories):
        failed += plant.trace(end)[1, 0] > 0
        plant.restart()
    return failed


def _mission_claims(design, seed, effort):
    """The unreliability by any formula, and by branching, each as an interval that is all but sure to hold it."""
    mission = design._as_a_mission()
    if figures := exact_figures(mission):
        yield "formula", figures.unavailability, figures.unavailability
    if parts := parts_to_branch(mission.flat, "fast"):
        found = branched(
            Run(mission.flat, seed, "fast", one_by_one, 0.05 / effort, 10**6 * effort**2), parts, rough=False
        )
        centre, ends = found.figures.unavailability, found.figures.unavailability_interval
        yield "branching", *(min(max(centre + _T / 2 * (end - centre), 0), 1) for end in ends)


def _against_plain_missions(design, seed, effort):
    histories = MISSIONS * effort**2
    failed = _missions_failed(design, seed.child(0), histories)
    for name, low, high in _mission_claims(design, seed.child(1), effort):
        if min(stats.binom.cdf(failed, histories, low), stats.binom.sf(failed - 1, histories, high)) < CHANCE / 2:
            yield name, f"{low:.5g} to {high:.5g}, and {failed / histories:.5g} in a plain run"


def mission_against_simulation(seed):
    design = random_mission(seed)
    if design is None or sum(one.units for one in design.flat.subsystems) > _MOST_UNITS:
        return None
    if design.demand and least_losses(design)[1]:  # the engines leave out what the full capacity falls short by
        return [] if simrap.evaluate(design, workers=1).reliability == 0 else ["it falls short, and yet is reliable"]
    fast, simpy = (start(design, Seed(seed), engine) for engine in ("fast", "simpy"))
    times = design.mission_time * np.array([0.5, 1, 4, 20])
    found = [] if np.allclose(fast.trace(times), simpy.trace(times), atol=1e-9) else ["the engines differ"]
    if suspects := dict(_against_plain_missions(design, Seed(seed, (0,)), 1)):
        found += [
            f"{name}: {text}" for name, text in _against_plain_missions(design, Seed(seed, (1,)), 4) if name in suspects
        ]
    return found


def mission_front_against_brute_force(seed):
    return _against_brute_force(random_mission(seed, is_a_search=True, has_options=seed % 2 == 1))


def front_against_brute_force(seed):
    return _against_brute_force(random_study(seed, is_a_search=True, has_options=seed % 2 == 1))


def _against_brute_force(study):
    if study is None or brute_force.count_designs(study) > _MOST_DESIGNS:
        return None
    try:
        result = simrap.run(study, method="exact", validate=False, workers=1)
    except simrap.StudyError:  # it claims no proof
        return None
    ours = [(point.outlay, point.loss) for point in result.front if point.judged.availability > 0]
    truth = brute_force.front_of_every_design(study)
    if result.optimal and len(ours) == len(truth) and np.allclose(ours, truth, rtol=1e-6, atol=1e-14):
        return []
    return [f"the front is {ours}, and by brute force {truth}"]


def front_of_a_life_against_brute_force(seed):
    """The design of least life-cycle cost must be recommended, and may put others off the front."""
    study = random_study(seed, is_a_search=True, has_options=seed % 2 == 1)
    if study is None or study.search.installed or brute_force.count_designs(study) > _MOST_DESIGNS // 2:
        return None
    study = as_a_life(study, seed)
    try:
        result = simrap.run(study, method="exact", validate=False, workers=1)
    except simrap.StudyError:  # it claims no proof
        return None
    best, truth = result.recommended, brute_force.front_of_every_design(study)
    if study.economics:
        least = min(life_cycle(one, exact_figures(one)).total for one in brute_force.every_design(study))
        if not math.isclose(best.life_cycle_cost, least, rel_tol=1e-6):
            return [f"the recommended design costs {best.life_cycle_cost}, and the cheapest {least}"]
        truth = [pair for pair in truth if pair[0] > best.outlay + 1e-6 or pair[1] > best.loss * (1 + 1e-9)]
    ours = [(point.outlay, point.loss) for point in result.front if not (study.economics and point is best)]
    if result.optimal and len(ours) == len(truth) and np.allclose(ours, truth, rtol=1e-6, atol=1e-14):
        return []
    return [f"the front is {ours}, and by brute force {truth}"]


CHECKS = (
    formula_against_simulation,
    formula_in_another_unit,
    history_in_another_unit,
    service_life_against_simulation,
    front_against_brute_force,
    life_against_simulation,
    front_of_a_life_against_brute_force,
)
MISSION_CHECKS = (mission_against_simulation, mission_front_against_brute_force)
