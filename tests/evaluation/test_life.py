"""A demand that runs once, against each unit's availability from new, and against histories of fixed times."""

import itertools
from dataclasses import astuple, replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import binom

import simrap
from simrap import (
    Crew,
    Demand,
    Doubt,
    Economics,
    Option,
    Shutdown,
    SimulationSettings,
    Study,
    StudyError,
    Subsystem,
    System,
    distribution,
)
from simrap.exact import exact_figures
from simrap.model.paths import changed
from simrap.model.prices import life_cycle
from simrap.simulation.simpy_model import SimPyPlant
from tests.build import fixed, unit
from tests.known import CASES, rows

YEAR, LEVELS = 8760, (100, 90, 30)
DEMAND = Demand(levels=LEVELS, step=YEAR, repeat=False)
ECONOMICS = Economics(years=3, discount=0.5, downtime_cost=10)
FEW = SimulationSettings(missions=20)
DISCOUNTS = 1.5 ** -np.arange(1, 4)


def field(count=2, **keys):
    trains = Subsystem("Trains", [unit(count, 4000, 800, capacity=50, cost=9000, repair_cost=500)], max_units=4)
    return Study([trains], demand=DEMAND, economics=ECONOMICS, **keys)


def by_year(count):
    """The amounts lost, and the numbers of failures."""
    times = (np.arange(3)[:, None] + (np.arange(5000) + 0.5) / 5000) * YEAR
    down, levels = (1 - np.exp(-times * (1 / 4000 + 1 / 800))) / 6, np.array(LEVELS)[:, None]
    lost = sum(binom.pmf(n, count, 1 - down) * np.maximum(levels - 50 * n, 0) for n in range(count + 1))
    return YEAR * lost.mean(axis=1), YEAR * count * (1 - down).mean(axis=1) / 4000


def life_cycle_cost(count):
    lost, failures = by_year(count)
    return 9000 * count + (10 * lost / np.mean(LEVELS) + 500 * failures) @ DISCOUNTS


def test_its_figures_are_those_of_the_life_and_each_year_is_discounted_from_its_end():
    found = simrap.evaluate(field(), by="simulation", precision=0.02, workers=1)
    lost, failures = by_year(2)
    margin = found.production.unavailability_interval.half_width
    assert found.stopped_by == "precision" and margin <= 0.02 * found.production.unavailability
    assert found.production.unavailability == pytest.approx(lost.sum() / YEAR / sum(LEVELS), abs=2 * margin)
    assert found.horizon.production.mean == pytest.approx(found.production.availability)
    assert found.life_cycle.total == pytest.approx(life_cycle_cost(2), abs=2 * found.life_cycle.interval.half_width)
    own = found.life_cycle.ownership_interval.half_width
    assert found.life_cycle.repairs == pytest.approx(500 * failures @ DISCOUNTS, abs=2.5 * own)


def test_the_formula_gives_each_years_loss_and_the_life_cycle_cost():
    found = simrap.evaluate(field(simulation=FEW), workers=1)
    assert found.by == "exact" and found.horizon.is_exact
    assert [year.lost for year in found.horizon.periods] == pytest.approx(by_year(2)[0], rel=1e-6)
    assert found.life_cycle_cost == pytest.approx(life_cycle_cost(2), rel=1e-6)


@pytest.mark.parametrize("method", ["auto", "simulation"])
def test_the_search_takes_the_least_life_cycle_cost(method):
    result = simrap.run(field(simulation=SimulationSettings(missions=400)), method=method, workers=1)
    assert result.recommended.counts["Trains"]["A"] == min(range(1, 5), key=life_cycle_cost)
    assert result.optimal == (method == "auto") and len(result.evaluation.horizon.periods) == 3


def test_a_default_simulation_has_each_year_to_a_twentieth_of_a_point_and_a_margin_can_be_asked():
    study = replace(field(), subsystems=[Subsystem("Trains", [unit(2, 4000, 50, capacity=50)])])
    for margin in (None, 0.0003):
        years = simrap.evaluate(study, by="simulation", period_margin=margin, workers=1).horizon.periods
        assert max(year.production_availability_interval.half_width for year in years) <= (margin or 0.0005)
    short = simrap.evaluate(study, by="simulation", period_margin=1e-5, events=100_000, workers=1)
    assert any("one period has a margin of" in warning for warning in short.warnings)


def test_the_design_of_least_cost_may_lose_more_but_later():
    """One type fails mostly in the first year, and the other in the third."""
    old = unit(None, distribution("gamma", shape=25, mean=22_000), fixed(300), "Late", cost=101)
    young = unit(None, distribution("weibull", shape=0.3, scale=30_000), 100, "Early", cost=100)
    plant = Subsystem("Plant", [young, old], max_units=1)
    economics = Economics(discount=0.9, downtime_cost=10)
    study = Study([plant], demand=Demand(levels=[1] * 3, step=YEAR, repeat=False), economics=economics, simulation=FEW)
    early, late = (exact_figures(replace(study, subsystems=[plant.with_counts(counts)])) for counts in ([1, 0], [0, 1]))
    assert early.unavailability < late.unavailability
    assert simrap.run(study, validate=False, workers=1).recommended.counts["Plant"] == {"Early": 0, "Late": 1}


def test_a_life_with_too_many_designs_to_try_still_has_exact_results_and_the_least_cost():
    def subsystem(number):
        return Subsystem(f"S{number}", [unit(None, 1000 * (number + 2), 100, capacity=50, cost=900)], max_units=5)

    study = Study(list(map(subsystem, range(6))), demand=DEMAND, economics=ECONOMICS, simulation=FEW)
    result = simrap.run(study, validate=False, workers=1)
    assert not result.optimal and {point.by for point in result.front} == {"exact"}
    best = result.recommended.design
    for place, step in itertools.product(range(6), (-1, 1)):
        subsystems = list(best.subsystems)
        subsystems[place] = subsystems[place].with_counts([subsystems[place].units + step])
        other = replace(best, subsystems=subsystems)
        assert life_cycle(other, exact_figures(other)).total > result.recommended.life_cycle_cost


def test_a_purchase_has_the_cash_flow_of_its_own_years():
    result = simrap.run(field(simulation=FEW), installed=True, validate=False, workers=1)
    (lost, failures), (less, more) = by_year(2), by_year(count := result.recommended.counts["Trains"]["A"])
    flow = [9000 * (2 - count), *(10 * (lost - less) / np.mean(LEVELS) + 500 * (failures - more))]
    for investment in (*result.purchases, result.business_case):
        assert investment.cash_flow == pytest.approx(flow, rel=1e-5)
        assert investment.npv == pytest.approx(life_cycle_cost(2) - life_cycle_cost(count), rel=1e-5)
        assert np.polyval(investment.cash_flow[::-1], 1 / (1 + investment.irr)) == pytest.approx(0, abs=1e-6)
        assert np.interp(investment.payback, range(4), np.cumsum(investment.cash_flow)) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("budget", [None, 0])
def test_an_option_left_out_breaks_even_at_its_discounted_saving(budget):
    option = Option("Quick repair", cost=10**6, scale={"subsystem.Trains.component.A.mttr": 0.5})
    study = field(simulation=FEW, options=[option])
    study = replace(study, subsystems=[replace(study.subsystems[0], max_units=2)])
    without, taken = (simrap.evaluate(study, options=names, workers=1) for names in ((), "Quick repair"))
    saving = without.life_cycle_cost - (taken.life_cycle_cost - 10**6)
    left_out = simrap.run(study, installed=True, budget=budget, validate=False, workers=1).left_out
    assert left_out.break_even_cost == pytest.approx(saving if budget is None else 0, rel=1e-4)


def two_stages(**keys):
    """In the second year one train is enough, and in the first even two are not."""
    trains, export = unit(2, 900, 100, capacity=50), unit(1, 400, 100, capacity=200)
    demand = Demand(levels=[120, 40], step=YEAR, repeat=False)
    return Study([Subsystem("Trains", [trains]), Subsystem("Export", [export])], demand=demand, **keys)


def test_each_component_has_its_shapley_value_against_the_demand_of_each_year():
    def lost(out, level):
        return level - min(50 * (2 - out[0] - out[1]), 200 * (1 - out[2]), level)

    times, truth = (np.arange(2000) + 0.5) / 2000 * YEAR, np.array([20 / 2, 0.0])
    for (year, level), out in itertools.product(enumerate([120, 40]), itertools.product([0, 1], repeat=3)):
        downs = [-np.expm1(-(year * YEAR + times) * (1 / up + 1 / 100)) * 100 / (up + 100) for up in (900, 900, 400)]
        chance = np.prod([down if is_out else 1 - down for down, is_out in zip(downs, out, strict=True)], axis=0).mean()
        for order in itertools.permutations(range(3)):
            losses = [lost([out[n] * (n in order[:turn]) for n in range(3)], level) for turn in range(4)]
            np.add.at(truth, np.array(order) // 2, chance * np.diff(losses) / 6 / 2)

    exact = simrap.evaluate(two_stages(simulation=FEW), importance=True, workers=1).importance
    assert [one.lost_production for one in exact.components] == pytest.approx(truth, rel=1e-5)
    study = two_stages(simulation=SimulationSettings(missions=400))
    found = simrap.evaluate(study, by="simulation", importance=True, workers=1)
    for one, part in zip(found.importance.components, truth / truth.sum(), strict=True):
        assert abs(one.lost_production - part * found.lost_production) < 2.5 * one.lost_production_margin < 0.5
    one_more = next(gain for gain in exact.gains if gain.subsystem == "Export")
    before, after = exact_figures(study), exact_figures(changed(study, {"subsystem.Export.component.A.count": 2}))
    assert one_more.production_gain == pytest.approx(after.production.availability - before.production.availability)


@pytest.mark.parametrize("while_down", ["run", "suspend"])
def test_a_single_unit_has_the_failures_of_its_life(while_down):
    """Suspension changes nothing for a single unit, but the formula declines it."""
    pump = unit(1, distribution("weibull", shape=3, scale=60_000), fixed(500))
    study = Study([Subsystem("S", [pump], while_down=while_down)], demand=DEMAND, simulation=FEW)
    [found] = simrap.evaluate(study, workers=1).units
    first = -np.expm1(-((3 * YEAR / 60_000) ** 3))  # a second failure has the chance first ** 2 / 20, or a little less
    assert (found.failures_margin > 0) == (while_down == "suspend")
    assert 3 * found.failures_a_year == pytest.approx(first, abs=first**2 / 18 + 7.5 * found.failures_margin)


def test_a_model_of_ones_own_has_its_units_tallied_over_the_life():
    class Own(SimPyPlant):
        pass

    study = Study([Subsystem("S", [unit(1, fixed(10_000), fixed(30))])], demand=DEMAND, simulation=FEW)
    [found] = simrap.evaluate(study, engine=Own, workers=1).units
    assert (found.failures_a_year, found.hours_down_a_year) == pytest.approx((2 / 3, 20))


@pytest.mark.parametrize("engine", ["fast", "simpy"])
def test_a_turnaround_and_its_restart_are_parted_by_year_and_charged_to_no_equipment(engine):
    stop = Shutdown("Turnaround", first=9000, every=10**6, duration=fixed(300))
    plant = Subsystem("Plant", [unit(1, fixed(20_000), fixed(50), capacity=100)])
    system = System(restart=[simrap.RestartStep(lasts=10, runs_at=0)])
    study = Study([plant], demand=DEMAND, shutdowns=[stop], system=system)
    found = simrap.evaluate(study, engine=engine, importance=True, workers=1)
    hours = [[YEAR * share for share in astuple(year.loss_parts)] for year in found.horizon.periods]
    assert hours == pytest.approx(np.array([[0, 0, 0], [300, 0, 10], [0, 50, 10]]), abs=1e-6)
    assert astuple(found.loss_parts) == pytest.approx(np.array([300 * 90, 50 * 30, 10 * 120]) / YEAR / sum(LEVELS))
    [component] = found.to_dict()["importance"]["components"]
    assert 3 * YEAR * component["own_lost_production"] == pytest.approx(60 * 30)
    assert 3 * found.units[0].hours_down_a_year == pytest.approx(50)
    assert found.importance.component_table()[1][0][0] == "Planned shutdowns"


@pytest.mark.parametrize("by", ["exact", "simulation"])
def test_the_planned_loss_of_a_steady_state_is_what_the_shutdown_alone_would_lose(by):
    stop = Shutdown("Cleaning", every=100, duration=fixed(10), of="Trains", staggered=True)
    study = Study([Subsystem("Trains", [unit(2, 300, 10, capacity=50)])], demand=Demand(levels=[80]), shutdowns=[stop])
    found = simrap.evaluate(study, by=by, precision=0.05, workers=1)
    assert found.loss_parts.planned == pytest.approx(0.2 * 30 / 80, rel=1e-6)
    assert sum(astuple(found.loss_parts)) == pytest.approx(found.production.unavailability)
    assert "7.5 % to planned shutdowns" in str(found)


def test_uncertain_inputs_give_the_spread_of_the_lifes_production_loss():
    doubt = Doubt(ranges={"subsystem.Trains.component.A.mttf": [4000, 8000]}, samples=20)
    found = simrap.evaluate(field(simulation=FEW, doubt=doubt), workers=1)
    [bar] = found.doubt.production.tornado
    assert bar.at_high < bar.at_low == pytest.approx(by_year(2)[0].sum() / YEAR / sum(LEVELS), rel=1e-6)
    assert "production efficiency lies from" in str(found)


def test_the_demand_gives_the_years_in_python_and_from_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = replace(field(simulation=FEW), economics=Economics(discount=0.5))
    assert study.economics.years == 3
    assert simrap.evaluate(study, changes={"demand.levels": [100, 90]}, workers=1).design.economics.years == 2
    Path("profile.csv").write_text("demand\n100\n90\n45\n30\n20\n")
    Path("field.toml").write_text(
        'demand = { file = "profile.csv", step = 8760, repeat = false }\neconomics = { discount = 0.1 }\n'
        '[[subsystem]]\nname = "S"\ncomponent = [{ name = "A", count = 1, mttf = 900, mttr = 10 }]'
    )
    assert simrap.load("field.toml").economics.years == 5
    with pytest.raises(StudyError, match='"years" is missing'):
        Study(study.subsystems, economics=Economics(discount=0.5))


def test_the_first_outage_comes_with_the_step_that_the_plant_cannot_meet():
    plant = Subsystem("Plant", [unit(1, fixed(1e9), fixed(1), capacity=50)])
    study = Study([plant], demand=Demand(levels=[40, 40, 60], step=100))
    assert simrap.evaluate(study, first_outage=True, workers=1).mean_time_to_first_outage == 200


def test_the_text_the_page_and_the_files_name_the_unit(tmp_path):
    study = replace(field(simulation=FEW), demand=replace(DEMAND, unit="kbbl/d"))
    found = simrap.evaluate(study, workers=1)
    assert str(found).startswith("Study: production efficiency") and "Demand (kbbl)" in str(found)
    assert (
        found.to_dict()["horizon"]["periods"][0]["unit"] == "kbbl/d x h" and next(iter(found.charts())) == "efficiency"
    )
    simrap.save(found, tmp_path)
    assert [float(row["demanded (kbbl)"]) for row in rows(tmp_path / "periods.csv")] == [
        365 * level for level in LEVELS
    ]
    assert "Production in a year (kbbl)" in (tmp_path / "report.html").read_text()


def test_both_engines_count_the_same_in_each_new_history():
    study = field(simulation=SimulationSettings(missions=40))
    study = replace(study, subsystems=[replace(study.subsystems[0], crew="F")], crews=[Crew("F", size=1)])
    fast, plain = (simrap.evaluate(study, by="simulation", engine=engine, workers=1) for engine in ("fast", "simpy"))
    # A crew of one is busy while a train is out. The job that is open at the end counts in full, which adds
    # 0.3 x 800 hours to a life on average, with a standard error of 0.0034 of it.
    assert fast.crews[0].utilisation - (1 - dict(fast.capacity)[100]) == pytest.approx(240 / (3 * YEAR), abs=0.014)
    assert fast.crews[0].utilisation == pytest.approx(plain.crews[0].utilisation)
    assert (fast.life_cycle_cost, fast.failure_frequency) == pytest.approx(
        (plain.life_cycle_cost, plain.failure_frequency)
    )


@pytest.mark.parametrize("engine", ["fast", "simpy"])
@pytest.mark.parametrize(("first", "stops"), [(4000, (1, 0, 1)), (0, (1, 0, 1)), (None, (0, 0, 1)), (9000, (0, 1, 0))])
def test_a_shutdown_first_begins_when_it_is_told_to(first, stops, engine):
    stop = Shutdown("Turnaround", first=first, every=2 * YEAR, duration=fixed(300), job_cost=70)
    plant = Subsystem("Plant", [unit(1, fixed(1e9), 1, capacity=100)])
    found = simrap.evaluate(
        Study([plant], demand=DEMAND, economics=ECONOMICS, shutdowns=[stop]), engine=engine, workers=1
    )
    assert [one.lost for one in found.horizon.periods] == pytest.approx(300 * np.multiply(stops, LEVELS), abs=1e-6)
    assert found.life_cycle.shutdowns == pytest.approx(70 * DISCOUNTS @ stops) and not found.warnings


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"economics.years": 10}, "years must be 3, not 10"),
        ({"simulation.horizon": YEAR}, "leave out horizon"),
        ({"demand.step": None}, "needs a step"),
    ],
)
def test_other_years_or_another_horizon_are_refused(change, words):
    with pytest.raises(StudyError, match=words):
        simrap.evaluate(field(), changes=change)


@cache
def printed(file, command):
    return getattr(simrap, command)(CASES / "years" / file, workers=1).to_dict()


@pytest.mark.parametrize("row", rows(CASES / "years" / "lives.csv"), ids=lambda row: f"{row['file']} {row['field']}")
def test_each_life_gives_its_known_value(row):
    found = printed(row["file"], row["command"])
    for key in row["field"].split("."):
        found = found[int(key) if key.isdecimal() else key]
    assert found == pytest.approx(float(row["value"]), rel=float(row["within"]))
