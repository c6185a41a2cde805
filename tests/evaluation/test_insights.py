"""Importance, a finite horizon, and doubt."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from scipy import linalg, stats

import simrap
from simrap import Doubt, SimulationSettings, Study, Subsystem, System
from simrap.core.seed import Seed
from simrap.simulation.engines import start
from tests.build import fixed, single, unit
from tests.strategies import designs

PLANT = Study([Subsystem("P", [unit(2, 40, 10), unit(1, 90, 30, "B", cost=7)], k=2), Subsystem("Q", [unit(2, 20, 5)])])


def enumerated(design):
    """Each type's share of the downtime and Birnbaum importance, from all states of independent units."""
    units = [(i, c) for i, s in enumerate(design.subsystems) for c in s.components for _ in range(c.count)]

    def down(state):
        works = np.bincount([i for i, _ in units], state)
        return [i for i, s in enumerate(design.subsystems) if works[i] < s.k]

    shares, birnbaum = dict.fromkeys(units, 0.0), dict.fromkeys(units, 0.0)
    for state in itertools.product([1, 0], repeat=len(units)):
        chance = math.prod(
            c.times[1 - up].mean / (c.ttf.mean + c.ttr.mean) for (_, c), up in zip(units, state, strict=True)
        )
        for place, (i, component) in enumerate(units):
            if not state[place] and i in down(state):
                out = sum(not up for (j, _), up in zip(units, state, strict=True) if j == i)
                shares[i, component] += chance / len(down(state)) / out
            works, fails = ([*state[:place], up, *state[place + 1 :]] for up in (1, 0))
            birnbaum[i, component] += chance * (bool(down(fails)) - bool(down(works))) / component.count
    return np.array(list(shares.values())) / sum(shares.values()), list(birnbaum.values())


def near(value, margin, truth):
    """Within 2.5 of the 95 % margins of ten replications: Student's t passes that once in 3,000."""
    return abs(value - truth) <= 2.5 * margin + 1e-10 * truth


RARE = single(unit(2, 4e4, 10), unit(2, 9e4, 60, "B"), k=2)


@pytest.mark.parametrize(
    ("design", "by"), [(PLANT, "exact"), (PLANT, "simulation"), (RARE, "exact"), (RARE, "simulation")]
)
def test_shares_and_birnbaum_importance_match_a_sum_over_all_states(design, by):
    found = simrap.evaluate(design, by=by, precision=0.1, importance=True, workers=1).importance
    for one, share, birnbaum in zip(found.components, *enumerated(design), strict=True):
        assert near(one.downtime_share, one.downtime_share_margin, share)
        assert near(one.birnbaum, one.birnbaum_margin, birnbaum)
        assert (one.birnbaum_margin == 0) == (by == "exact")
        assert one.birnbaum_margin < 0.3 * birnbaum


def test_gains_are_those_of_evaluating_the_larger_design():
    found = simrap.evaluate(PLANT, importance=True)
    larger = PLANT.with_subsystems([PLANT.subsystems[0].with_counts([2, 2]), PLANT.subsystems[1]])
    (gain,) = (one for one in found.importance.gains if one.component == "B")
    assert (gain.gain, gain.cost) == pytest.approx((simrap.evaluate(larger).availability - found.availability, 7))


def test_a_shared_crew_is_as_busy_as_the_machine_repair_model_says():
    design = Study([Subsystem(name, [unit(2, 50, 10)]) for name in "PQ"], system=System(crews=1))
    found = simrap.evaluate(design, importance=True, workers=1)
    (crew,), (second,) = found.importance.crews, [one for one in found.importance.gains if one.subsystem is None]
    assert near(crew.utilisation, crew.margin, 1 - 1 / sum(math.perm(4, out) * 0.2**out for out in range(5)))
    assert second.gain == pytest.approx(
        simrap.evaluate(replace(design, system=System(crews=2))).availability - found.availability
    )


def assert_follows(horizon, truth):
    """Each of the 101 counts is binomial. Right ones all pass 999 times in 1,000."""
    ups = np.rint(np.array(horizon.availability) * horizon.missions)
    low, high = stats.binom.interval(1 - 0.001 / len(truth), horizon.missions, np.clip(truth, 0, 1))
    assert ((low <= ups) & (ups <= high)).all()
    assert np.mean((horizon.low <= truth + 1e-12) & (truth - 1e-12 <= horizon.high)) > 0.8


def test_one_exponential_unit_follows_the_closed_form():
    horizon = simrap.evaluate(single(unit(1, 30, 10)), horizon=60, contract=1).horizon
    rate = 1 / 30 + 1 / 10
    assert_follows(horizon, 0.75 + 0.25 * np.exp(-rate * np.array(horizon.times)))
    assert (
        abs(horizon.mean - (0.75 - 0.25 * math.expm1(-rate * 60) / (rate * 60))) < 2 * horizon.mean_interval.half_width
    )
    assert abs(horizon.chance_of_missing + math.expm1(-2)) < 2 * horizon.chance_interval.half_width


def test_a_cold_spare_and_one_crew_follow_the_matrix_exponential():
    horizon = simrap.evaluate(single(unit(3, 20, 8), k=2, active=2, crews=1), horizon=80).horizon
    rates = np.diag([2 / 20, 2 / 20, 1 / 20], 1) + np.diag([1 / 8] * 3, -1)
    rates -= np.diag(rates.sum(axis=1))
    assert_follows(horizon, np.array([linalg.expm(rates * time)[0, :2].sum() for time in horizon.times]))


def test_a_long_horizon_is_judged_year_by_year():
    design = replace(single(unit(1, fixed(500), fixed(73))), time_unit="days")
    horizon = simrap.evaluate(design, horizon=730, contract=0.9).horizon
    assert (horizon.period, horizon.chance_of_missing, horizon.mean) == pytest.approx((365, 0.5, 0.9))
    assert (horizon.percentiles["5"], horizon.percentiles["95"]) == pytest.approx((0.8, 1))


def test_a_horizon_with_no_outage_keeps_its_intervals():
    horizon = simrap.evaluate(RARE, horizon=100, contract=0.99).horizon
    assert horizon.mean_interval.low < 1
    assert max(horizon.low) < 1
    assert horizon.chance_interval.high > 0


@given(designs())
def test_both_engines_trace_a_mission_alike(design):
    fast, reference = (start(design, Seed(2), engine) for engine in ("fast", "simpy"))
    for _ in range(2):
        assert fast.trace(times := np.array([0, 1, 2.5, 8.0])).tolist() == reference.trace(times).tolist()
        fast.restart()
        reference.restart()


def test_both_engines_give_the_same_insights():
    design = replace(
        PLANT, system=System(crews=1), simulation=SimulationSettings(horizon=50, missions=40, precision=0.3)
    )
    fast, reference = (simrap.evaluate(design, importance=True, engine=e, workers=1) for e in ("fast", "simpy"))
    assert fast.horizon == reference.horizon
    assert fast.importance.subsystem_shares == pytest.approx(reference.importance.subsystem_shares)


PART = "subsystem.S.component.A"


def test_doubt_gives_the_quantiles_of_the_availability_and_a_tornado():
    doubt = Doubt(ranges={f"{PART}.cost": [0, 5], f"{PART}.mttr": [5, 45]}, samples=400)
    found = simrap.evaluate(replace(single(unit(1, 100, 10)), doubt=doubt)).doubt
    # A Latin hypercube puts each quantile of mttr within one slice, 0.1, and U moves by less than a hundredth of that.
    assert list(found.unavailability_interval) == pytest.approx([6 / 106, 44 / 144], abs=0.001)
    assert [(s.at_low, s.at_high) for s in found.tornado] == [
        pytest.approx((5 / 105, 45 / 145)),
        pytest.approx((1 / 11, 1 / 11)),
    ]


def test_doubt_of_a_large_plant_simulates_alike_parts_once_and_leaves_out_only_what_stays_negligible():
    pumps = [Subsystem(f"P{n}", [unit(2, 100, 10, f"Pump {n}")], active=1) for n in range(8)]
    sound, dormant = (Subsystem(name, [unit(1, 1e6, 1)]) for name in ("Sound", "Dormant"))
    ranges = {"subsystem.Dormant.component.A.mttf": [20, 1e6], "subsystem.Sound.component.A.mttr": [0.5, 2]}
    study, stages = Study([*pumps, sound, dormant], doubt=Doubt(ranges=ranges, samples=20)), {}
    truth = simrap.evaluate(study).doubt
    found = simrap.evaluate(
        study, by="simulation", precision=0.05, workers=1, progress=lambda stage, _, of: stages.update({stage: of})
    ).doubt
    assert stages["Sampling the uncertain inputs"] == 20  # only the dormant unit's samples are new
    # Two margins of 5 % are about four standard errors.
    assert found.median == pytest.approx(truth.median, rel=0.1)
    assert found.tornado[0].at_low == pytest.approx(truth.tornado[0].at_low, rel=0.1)
    assert truth.tornado[0].at_low > 2 * truth.nominal


@pytest.mark.parametrize("method", ["exact", "simulation"])
def test_how_often_the_recommended_design_stays_within_one_percent(method):
    study = single(unit(ttf=90, ttr=10, cost=5), unit(ttf=80, ttr=20, name="B", cost=4), max_units=1)
    study = replace(study, doubt=Doubt(ranges={f"{PART}.mttr": [5, 45]}, samples=100))
    robust = simrap.run(study, method=method, budget=5, validate=False, workers=1).evaluation.doubt.robustness
    assert robust.within_1_percent == pytest.approx((90 / (0.99 * 0.8) - 90 - 5) / 40, abs=0.01)
    # Past a mean repair of 22.5 the other unit is better. Each sample lies within one slice, 0.4, of its place.
    assert robust.ratio == pytest.approx({"mean": 1 + 22.5 / 80, "median": 25 / 22.5, "worst": 2}, abs=0.4 / 22.5)
    assert robust.rivals == {"exact": None, "simulation": 1}[method]


def test_a_range_that_the_study_cannot_take_is_refused():
    with pytest.raises(simrap.StudyError, match=r"uncertainty.*mttr must be positive"):
        simrap.evaluate(replace(single(unit(1)), doubt=Doubt(ranges={f"{PART}.mttr": [-1, 5]})))


def test_a_campaign_has_columns_for_all_three(tmp_path):
    study = replace(
        single(unit(2), crews=1),
        doubt=Doubt(ranges={f"{PART}.mttr": [5, 15]}, samples=20),
        simulation=SimulationSettings(horizon=100, missions=50),
    )
    keys = {"study": study, "importance": True, "sweep": {"simulation.contract": [0.5, 1]}}
    frame = simrap.campaign(keys, out=tmp_path, workers=1).to_frame()
    assert {"doubt.unavailability_high", "birnbaum.S.A", "utilisation.S"} <= set(frame)
    assert frame["horizon.chance_of_missing"][0] < frame["horizon.chance_of_missing"][1]
