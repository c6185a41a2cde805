"""What the pages and the terminal say first, against values that can be worked out by hand."""

import hashlib
import math
import re

import pandas as pd
import pytest

import simrap
from simrap import Block, Component, Demand, Integer, Problem, Real, Study, Subsystem
from simrap.campaigns.effects import Metric
from simrap.results.labels import path_label, short_labels
from tests.known import CASES

PUMP = "subsystem.Pumps.component.Pump"
HOURS_DOWN = Metric("unavailability", "hours down a year", 8760)


def pumps(count=1, mttf=90, mttr=10, **keys):
    return Study([Subsystem("Pumps", [Component("Pump", count=count, mttf=mttf, mttr=mttr)], max_units=4)], **keys)


def numbers(sentence):
    return [float(one.replace(",", "")) for one in re.findall(r"\d[\d,]*(?:\.\d+)?(?:e-\d+)?", sentence)]


@pytest.mark.parametrize(
    ("path", "label"),
    [
        (f"{PUMP}.ttr.mean", "Pumps: Pump, mean time to repair (h)"),
        (f"{PUMP}.mode.Seal leak.mttf", "Pumps: Pump, Seal leak, MTTF (h)"),
        (f"{PUMP}.uses.weight", "Pumps: Pump, weight"),
        (f"{PUMP}.repair_cost", "Pumps: Pump, repair cost (EUR)"),
        ("subsystem.Line 1.2.component.P.101.maintenance.age", "Line 1.2: P.101, maintenance age (h)"),
        ("subsystem.Valves.test.2.interval", "Valves: test 2 interval (h)"),
        ("scale.class.Valve.mttr", "Class Valve: factor on MTTR"),
        ("store.Tank.size", "Tank: size"),
        ("limits.weight", "limit on weight"),
        ("system.crews", "shared crews"),
        ("Speed (m.s-1)", "Speed (m.s-1)"),
    ],
)
def test_a_path_is_named_with_its_unit(path, label):
    assert path_label(path, pumps(currency="EUR")) == label


def test_short_labels_keep_the_owner_only_where_it_tells_two_factors_apart():
    paths = ["subsystem.A.crews", "subsystem.B.crews", f"{PUMP}.mttr"]
    assert list(short_labels(paths).values()) == ["A: crews", "B: crews", "MTTR"]


def test_a_safety_function_is_told_in_pfd_sil_and_risk_reduction():
    found = simrap.evaluate(CASES / "plant/two-of-three-sensors.toml", importance=True, workers=1)
    said = f"{found.unavailability:.3g}, in the band of SIL 1, with a risk reduction factor of "
    assert all(f"{said}{1 / found.unavailability:.3g}" in one for one in (found.finding, str(found).splitlines()[0]))
    assert "Part of the PFDavg" in found.to_text(verbose=True) and "Hours gained" not in found.to_text(verbose=True)


def test_a_supply_is_told_in_outages_a_year_with_their_causes():
    """A cold pair is a birth-death chain, whose states have the weights 1, r and r² / 2 for r = MTTR / MTTF."""
    subsystems = [Subsystem(name, [Component(name, count=1, mttf=876, mttr=8.76)]) for name in ("Grid", "Diesel")]
    study = Study(subsystems, blocks=[Block("Supply", parallel=["Grid", "Diesel"], active=1)])
    found, whole = simrap.evaluate(study, importance=True, workers=1), 1 + 0.01 + 0.00005
    outages = f"{10 * 0.01 / whole:.3g} outages a year, or one in 10 years"
    assert found.finding.startswith(f"The plant has {outages}. They come to {8760 * 0.00005 / whole:.3g} hours down")
    assert outages in str(found).splitlines()[0] and re.search(r"causes are: .*Diesel \d+ %", str(found))


def test_the_beta_check_of_a_demand_compares_lost_production_with_lost_production():
    """Most of the time short is at half load, so the two ratios differ."""
    trains = Subsystem("Trains", [Component("Train", count=3, mttf=5000, mttr=10, capacity=50)], max_units=3)
    found = simrap.evaluate(Study([trains], demand=Demand(levels=[100])), importance=True, workers=1)
    check = found.beta_check
    assert check.production_ratio > 1.12 * check.ratio  # twice the rounding below, so that it tells them apart
    before, after, ratio = numbers(check.sentence.partition("hours of production lost a year would go from")[2])
    assert before == pytest.approx(8760 * found.production.unavailability, rel=0.005)
    assert ratio == pytest.approx(after / before, rel=0.06)  # it has two digits


def test_a_sweep_gives_the_mean_at_each_level_and_names_its_best_variant(tmp_path):
    sweep = {f"{PUMP}.count": [1, 2, 3], f"{PUMP}.mttr": [10, 30]}
    result = simrap.campaign({"study": pumps(), "sweep": sweep}, out=tmp_path, workers=1)
    by_count, by_mttr = ([level.mean for level in one.levels(HOURS_DOWN)] for one in result._effects.factors)
    assert by_count == pytest.approx([8760 * (0.1**n + 0.25**n) / 2 for n in (1, 2, 3)])
    assert by_mttr == pytest.approx([8760 * (q + q**2 + q**3) / 3 for q in (0.1, 0.25)])
    best, sensitive = str(result).splitlines()[:2]
    assert "is 8.76, in variant 5 (Pumps: Pump, number of units = 3; Pumps: Pump, MTTR (h) = 10)" in best
    assert "most sensitive to Pumps: Pump, number of units" in sensitive


def test_a_simulated_sweep_has_intervals_around_the_truth_and_names_the_variants_that_warn(tmp_path):
    campaign = {"study": pumps(), "by": "simulation", "events": 2000, "precision": 1e-4}
    result = simrap.campaign(campaign | {"sweep": {f"{PUMP}.count": [1, 2]}}, out=tmp_path, workers=1)
    for level, truth in zip(result._effects.factors[0].levels(HOURS_DOWN), (876, 87.6), strict=True):
        assert 0 < abs(level.mean - truth) < level.high - level.low  # four standard errors
    (warning,) = (one for one in result.warnings if "budget" in one)
    assert warning.startswith("In variant 1 (Pumps: Pump, number of units = 1):") and "--" not in warning
    assert warning.endswith("Likewise in variant 2.")


def test_a_sample_is_grouped_by_each_factor_and_finds_the_one_that_matters(tmp_path):
    ranges = {f"{PUMP}.cost": [1, 9], f"{PUMP}.mttr": [5, 55]}
    result = simrap.campaign({"study": pumps(), "sample": {"size": 50, "ranges": ranges}}, out=tmp_path, workers=1)
    levels = result._effects.factors[1].levels(HOURS_DOWN)
    assert [level.value for level in levels] == pytest.approx([10, 20, 30, 40, 50])
    assert all(level.low < 8760 * level.value / (90 + level.value) < level.high for level in levels)
    assert "most sensitive to Pumps: Pump, MTTR (h)" in str(result)


def test_cases_of_a_safety_function_differ_in_pfd(tmp_path):
    variants = [{"name": "Today"}, {"name": "Twice", "subsystem.Sensors.test.interval": 4380}]
    campaign = {"study": CASES / "plant/two-of-three-sensors.toml", "baseline": "Today", "variant": variants}
    assert "has a PFDavg of 0.0137" in str(simrap.campaign(campaign, out=tmp_path, workers=1))


def test_the_way_on_from_an_experiment_is_one_that_a_study_can_take(tmp_path):
    """More units, and a quicker repair, are always better. But four units are the most, and a time is positive."""
    factors = {f"{PUMP}.count": [1, 3], f"{PUMP}.mttr": [1, 21]}
    (file := tmp_path / "doe.toml").write_text(
        'study = "pumps.toml"\n[experiment.factors]\n'
        + "".join(f'"{path}" = {ends}\n' for path, ends in factors.items())
    )
    (tmp_path / "pumps.toml").write_text(
        '[[subsystem]]\nname = "Pumps"\ncomponent = [{ name = "Pump", count = 1, mttf = 90, mttr = 10 }]'
    )
    result = simrap.campaign(file, out=tmp_path, workers=1)
    assert "To go on, try Pumps: Pump, number of units = 4; Pumps: Pump, MTTR (h) = 0.5." in str(result)
    assert "fit a logarithm" not in str(result)
    assert hashlib.sha256(file.read_bytes()).hexdigest() in (tmp_path / "report.html").read_text("utf-8")


def test_a_stationary_point_outside_the_ranges_is_not_given_as_a_place_to_go():
    ages = [0, 1, 2, 3, 4]
    runs = pd.DataFrame({"Age": ages, "Cost": [(age + 3) ** 2 for age in ages]})
    findings = simrap.surface(runs, response="Cost", all_terms=True, goal="min").findings()
    assert findings[1:] == [
        "That is at the edge of the ranges.",
        "The stationary point is a minimum, outside the ranges.",
    ]


@pytest.mark.parametrize(("response", "is_advised"), [("Cost", True), ("ln Cost", False)])
def test_a_logarithm_is_not_advised_of_a_logarithm(response, is_advised):
    runs = pd.DataFrame({"Age": range(8), response: [1, 9, 2, 8, 1, 9, 3, 7]})
    (warning,) = (one for one in simrap.surface(runs, response=response, all_terms=True).warnings if "poorly" in one)
    assert ("fit a logarithm" in warning) == is_advised


def test_the_runs_of_a_function_show_each_variables_mean_with_the_interval_of_its_replications():
    problem = Problem(lambda a, b, rng: a + b + rng.normal(), {"a": Integer(0, 1), "b": Real(0, 4)})
    runs = problem.run("factorial", replications=5, workers=1)
    (series,) = runs.plots()[0].series
    means = runs.to_frame().query("a == 1").groupby("replication")["y"].mean()
    margin = 2.776445 * means.std() / math.sqrt(5)  # Student's t with four degrees of freedom
    low, high = series.intervals[1]
    assert series.y[1] == pytest.approx(means.mean())
    assert high - low == pytest.approx(2 * margin, rel=0.1)  # simrap's also allows for skew
