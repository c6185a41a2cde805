"""Cases against a baseline. The truth is U = q ** n for n units in parallel, and the formulas for simulated plants."""

import math
from dataclasses import replace

import pytest

import simrap
from simrap import Component, Demand, Economics, Option, Study, StudyError, Subsystem, distribution
from simrap.model.paths import changed
from simrap.results.difference import FIELDS

PUMP, VALVE = "subsystem.Pumps.component.Pump", "subsystem.Valves.component.Valve"
PLANT = Study(
    [
        Subsystem("Pumps", [Component("Pump", count=2, mttf=90, mttr=10, cost=500, capacity=60, repair_cost=3)]),
        Subsystem("Valves", [Component("Valve", count=1, mttf=490, mttr=10, capacity=100)]),
    ]
)
PRICED = replace(PLANT, demand=Demand(levels=[100]), economics=Economics(years=2, downtime_cost=4))
TODAY, THIRD = {"name": "Today"}, {"name": "Third pump", f"{PUMP}.count": 3}
ONE_CREW = {"name": "One crew", "subsystem.Pumps.crews": 1}
SIMULATED = {"by": "simulation", "precision": 0.05}


def down(pumps=2, pump_repair=10, valve_repair=10):
    return 1 - (1 - (pump_repair / (90 + pump_repair)) ** pumps) * 490 / (490 + valve_repair)


@pytest.fixture
def cases(tmp_path, monkeypatch):
    """Runs a campaign. Its page is drawn only on request."""

    def start(*variants, study=PLANT, out="out", workers=1, page=False, **keys):
        source = {"study": study, "baseline": "Today", "variant": list(variants)} | keys
        with monkeypatch.context() as patch:
            if not page:
                patch.setattr("simrap.campaigns.page.cases_page", lambda *arguments: "")
            result = simrap.campaign(source, out=tmp_path / out, workers=workers)
        return result, result.to_frame().to_dict("records")

    return start


def ends(row, field="unavailability"):
    return [row[f"{field}_difference{end}"] for end in ("_low", "", "_high")]


def assert_near(row, field, truth):
    """Twice the interval is about four standard errors."""
    low, value, high = ends(row, field)
    assert low < high and 2 * low - value <= truth <= 2 * high - value


def test_formulas_give_exact_differences_at_the_same_point_of_a_sweep(cases):
    result, rows = cases(THIRD, TODAY, sweep={f"{VALVE}.mttr": [10, 30]})
    for row, repair in zip(rows[:2], (10, 30), strict=True):
        assert ends(row) == pytest.approx([down(3, valve_repair=repair) - down(valve_repair=repair)] * 3)
    assert [ends(row) for row in rows[2:]] == [[0, 0, 0]] * 2
    assert "Third pump" in result.to_dict()["cases"]["finding"] and "hours down a year" in str(result)


def test_a_large_sample_is_told_case_by_case(cases):
    result, rows = cases(TODAY, THIRD, sample={"size": 25, "ranges": {f"{VALVE}.mttr": [5, 20]}})
    truths = [down(3, valve_repair=row[f"{VALVE}.mttr"]) - down(valve_repair=row[f"{VALVE}.mttr"]) for row in rows[25:]]
    assert [row["unavailability_difference"] for row in rows[25:]] == pytest.approx(truths)
    assert f"{-8760 * sum(truths) / 25:.1f} hours a year less" in str(result) and "better at 25 of" in str(result)


@pytest.mark.parametrize("variant", [THIRD, ONE_CREW, {"name": "Quick", f"{VALVE}.mttr": 9.5}], ids=str)
def test_paired_differences_hold_the_formulas_at_the_precision_asked(cases, variant):
    _, (base, row) = cases(TODAY, variant, study=PRICED, **SIMULATED)
    before, after = (simrap.evaluate(one, by="exact") for one in (PRICED, changed(PRICED, variant)))
    for field in (field for field in FIELDS if field != "reliability"):  # it has no mission
        assert_near(row, field, getattr(after, field) - getattr(before, field))
    losses = {"unavailability": base["unavailability"], "production_availability": 1 - base["production_availability"]}
    for field, loss in losses.items():
        low, value, high = ends(row, field)
        assert (high - low) / 2 <= 0.05 * max(abs(value), loss / 10) * (1 + 1e-9)


def test_what_two_designs_share_cancels(cases):
    result, (_, row) = cases(TODAY, {"name": "Dear", f"{PUMP}.cost": 700}, study=PRICED, **SIMULATED)
    assert ends(row) == ends(row, "production_availability") == [0, 0, 0]
    assert ends(row, "life_cycle_cost") == pytest.approx([400] * 3)
    assert "the same" in str(result) and "production efficiency" in str(result)


def test_a_simulated_case_is_compared_with_an_exact_baseline(cases):
    """A Weibull life of this shape is all but exponential, yet no formula takes it with too few crews."""
    ageing = ONE_CREW | {f"{PUMP}.ttf": {"dist": "weibull", "shape": 1.000001, "mean": 90}}
    _, (base, row) = cases(TODAY, ageing, precision=0.05)
    assert (base["by"], row["by"], row["difference_by"]) == ("exact", "simulation", "paired")
    assert_near(row, "unavailability", simrap.evaluate(changed(PLANT, ONE_CREW)).unavailability - down())


def test_rare_outages_are_estimated_apart(cases):
    pump = Component("Pump", count=3, mttf=9990, ttr=distribution("fixed", value=10))
    study = Study([Subsystem("Pumps", [pump])])
    _, (_, row) = cases(TODAY, {f"{PUMP}.ttr.value": 20}, study=study, by="simulation", precision=0.2)
    assert row["difference_by"] == "unpaired"
    assert_near(row, "unavailability", (20 / 10_010) ** 3 - 0.001**3)


def test_a_budget_that_ends_first_is_kept_and_a_difference_within_noise_is_called_so(cases):
    slight = {"name": "Slight", f"{PUMP}.mttf": 90.001, f"{VALVE}.mttf": 490.001}
    result, (_, row) = cases(TODAY, slight, by="simulation", precision=1e-7, events=60_000)
    assert row["difference_events"] <= 2.02 * 60_000
    assert any(warning.startswith("Slight: The difference has a precision of") for warning in result.warnings)
    low, _, high = ends(row)
    assert ("Within noise of the baseline: Slight" in str(result)) == (low <= 0 <= high)


def test_cases_are_stored_one_by_one_and_do_not_depend_on_the_workers(cases):
    cases(TODAY, THIRD, **SIMULATED)
    result, _ = cases(TODAY, THIRD, ONE_CREW, **SIMULATED)
    other, _ = cases(TODAY, THIRD, ONE_CREW, out="other", workers=2, **SIMULATED)
    assert result.computed == 1 and result.files[1].read_bytes() == other.files[1].read_bytes()
    assert cases(TODAY | {f"{VALVE}.mttr": 12}, THIRD, **SIMULATED)[0].computed == 2


def test_scale_acts_on_a_swept_value_and_after_an_option(cases):
    options = [
        Option("Kit", cost=70, set={f"{PUMP}.mttr": 4}),
        Option("Valve repair", path=f"{VALVE}.mttr", values=[10, 2], cost=[0, 30]),
    ]
    listed = {"options": ["Kit", "Valve repair=2"], "scale": {f"{PUMP}.mttr": 0.5}}
    study = replace(PLANT, options=options, economics=Economics(years=1))
    _, rows = cases(TODAY, listed, {"options": {"Valve repair": 2}}, study=study)
    truths = [0, down(pump_repair=2, valve_repair=2) - down(), down(valve_repair=2) - down()]
    assert [row["unavailability_difference"] for row in rows] == pytest.approx(truths)
    assert rows[2]["life_cycle_cost_difference"] == pytest.approx(30)
    _, rows = cases(TODAY, {"scale": {f"{PUMP}.mttr": 0.5}}, sweep={f"{PUMP}.mttr": [8]})
    assert rows[1]["unavailability_difference"] == pytest.approx(down(pump_repair=4) - down(pump_repair=8))


def test_scale_and_options_can_be_swept_without_a_baseline(tmp_path):
    study = replace(PLANT, options=[Option("Kit", set={f"{PUMP}.mttr": 4})])
    sweep = {"options.Kit": [False, True], f"scale.{VALVE}.mttr": [2]}
    found = simrap.campaign({"study": study, "sweep": sweep}, out=tmp_path, workers=1).to_frame()
    assert list(found["unavailability"]) == pytest.approx([down(2, 10, 20), down(2, 4, 20)])


def test_an_existing_plant_warns_where_a_case_has_units_that_nobody_pays_for(cases):
    assert "counts as paid for" in cases(TODAY, THIRD, study=PRICED, installed=True)[0].warnings[0]
    assert not cases(TODAY, THIRD, study=PRICED)[0].warnings


def test_runs_are_compared_by_their_recommended_designs(cases):
    limited = changed(PLANT, {"subsystem.Pumps.max_units": 4, "subsystem.Valves.max_units": 1})
    keys = {"task": "run", "installed": True, "budget": 500, "revalidate": False}
    _, (_, row) = cases(TODAY, {f"{PUMP}.cost": 250}, study=limited, **keys)
    assert ends(row) == pytest.approx([down(4) - down(3)] * 3)


def test_a_baseline_that_fails_leaves_the_others_their_own_results(cases):
    uncovered = TODAY | {f"{PUMP}.ttr": {"dist": "fixed", "value": 9}, f"{PUMP}.ttf": {"dist": "fixed", "value": 9}}
    result, (base, row) = cases(uncovered | {"system.crews": 1}, THIRD, by="exact", page=True)
    assert (base["status"], row["unavailability"]) == ("failed", pytest.approx(down(3)))
    assert math.isnan(row.get("unavailability_difference", math.nan)) and "No case could be compared" in str(result)


def test_the_page_has_one_chart_with_named_axes_and_keeps_names_as_text(cases):
    result, _ = cases(TODAY, THIRD | {"name": "<b>Third"}, ONE_CREW, study=PRICED, page=True)
    page = result.files[-1].read_text()
    assert page.count("<figure>") == 1 and "<b>" not in page
    assert "Difference in production efficiency from Today" in page and "(percentage points)" in page


@pytest.mark.parametrize(
    ("variants", "words"),
    [
        ([{"name": "today!"}, THIRD], 'no variant has that name. Did you mean "today!"'),
        ([TODAY, THIRD, THIRD], 'two variants have the name "Third pump"'),
        ([TODAY], "nothing to compare"),
        ([TODAY, {"scale": 2}], "scale must be a dict"),
        ([TODAY, {"scale": {f"{PUMP}.mttr": -1}}], "variant 2.*factor"),
        ([TODAY, {"options": ["Crane"]}], 'variant 2.*no option "Crane"'),
    ],
)
def test_bad_cases_are_refused_before_any_work(cases, variants, words):
    with pytest.raises(StudyError, match=words):
        cases(*variants)
