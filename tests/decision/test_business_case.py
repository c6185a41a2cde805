"""The worth of a purchase, against discounting its cash flow by hand."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import simrap
from simrap import Economics, Search, Study, Subsystem
from simrap.model.investment import Investment
from tests.build import unit
from tests.effort import draws
from tests.known import CASES


def discounted(flow, rate):
    return sum(amount / (1 + rate) ** year for year, amount in enumerate(flow))


@draws(60)
@given(st.floats(1, 1e7), st.floats(1e-3, 30), st.integers(1, 60), st.floats(0, 0.3))
def test_the_npv_is_the_discounted_cash_flow_and_the_irr_makes_that_0(cost, share, years, discount):
    found = Investment(cost, share * cost, Economics(years=years, discount=discount))
    assert found.cash_flow == [-cost] + [share * cost] * years
    assert found.npv == pytest.approx(discounted(found.cash_flow, discount), abs=1e-9 * cost)
    assert discounted(found.cash_flow, found.irr) == pytest.approx(0, abs=1e-7 * cost)


def test_a_part_of_a_year_has_its_part_of_the_saving():
    assert Investment(100, 40, Economics(years=2.5)).cash_flow == [-100, 40, 40, 20]
    assert Investment(100, 40, Economics(years=2.5)).irr == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(("cost", "saving"), [(0, 10), (10, 0), (10, -5)])
def test_there_is_no_rate_of_return_without_both_a_cost_and_a_saving(cost, saving):
    assert Investment(cost, saving, Economics(years=5)).irr is None


def test_all_purchases_together_return_the_fall_in_the_life_cycle_cost(tmp_path):
    subsystems = [Subsystem(name, [unit(1, ttf, 10, cost=900)], max_units=2) for name, ttf in (("P", 500), ("Q", 900))]
    economics = Economics(years=4, discount=0.1, downtime_cost=20)
    result = simrap.run(Study(subsystems, economics=economics, search=Search(installed=True)), validate=False)
    up = [500 / 510, 900 / 910]
    both = (1 - (1 - up[0]) ** 2) * (1 - (1 - up[1]) ** 2) - up[0] * up[1]
    assert result.business_case.cash_flow == pytest.approx([-1800] + [20 * 8760 * both] * 4)
    assert result.business_case.npv == pytest.approx(
        result.baseline.life_cycle_cost - result.recommended.life_cycle_cost
    )
    first = result.to_dict()["purchases"][0]
    alone = [-900] + [20 * 8760 * up[0] * (1 - up[0]) * up[1]] * 4
    assert first["cash_flow"] == pytest.approx(alone) and first["npv"] == pytest.approx(discounted(alone, 0.1))
    simrap.save(result, tmp_path)
    assert "The business case" in (tmp_path / "report.html").read_text()


UPGRADES = simrap.load(CASES / "options" / "upgrades.toml")
PRICED = replace(UPGRADES, economics=Economics(years=5, discount=0.1, downtime_cost=0.3))


def test_a_purchase_includes_what_it_needs_and_returns_what_evaluate_says():
    cheaper = {"option.Best make.cost": 40}
    make = next(one for one in simrap.run(PRICED, changes=cheaper, validate=False).purchases if one.name == "Best make")
    assert (make.cost, make.words) == (40 + 30, "take this option; with Crane")
    today, after = simrap.evaluate(PRICED), simrap.evaluate(PRICED, changes=cheaper, options=["Best make"])
    assert make.npv == pytest.approx(today.life_cycle_cost - after.life_cycle_cost)


@pytest.mark.parametrize(
    ("study", "question"),
    [
        (replace(PRICED, economics=replace(PRICED.economics, downtime_cost=0.1)), {}),
        (PRICED, {}),
        (UPGRADES, {"budget": 90}),
        (UPGRADES, {"budget": 200}),
        (UPGRADES, {"target": 0.98}),
    ],
)
def test_the_best_option_left_out_is_taken_just_below_its_break_even_cost_and_not_above(study, question):
    left_out = simrap.run(study, validate=False, **question).left_out
    assert left_out.is_proven and left_out.break_even_cost < left_out.cost

    def is_taken(cost):
        changes = {f"option.{left_out.name}.cost": cost}
        return left_out.name in simrap.run(study, changes=changes, validate=False, **question).recommended.options

    assert is_taken(0.99 * left_out.break_even_cost) and not is_taken(1.01 * left_out.break_even_cost)
