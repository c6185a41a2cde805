"""The default choice, and the prices at which it changes."""

import json
import math
import sqlite3
from contextlib import closing
from dataclasses import replace
from shutil import copytree

import pytest
from hypothesis import given
from hypothesis import strategies as st

import simrap
from simrap.core.store import digest
from simrap.optimize.hull import best_buys, knee
from tests.build import single, unit
from tests.known import ROOT, rows

SHEET = simrap.load(ROOT / "designs/components.csv", limits={"weight": 2600})


def run(study=SHEET, **keys):
    return simrap.run(study, validate=False, workers=1, **keys)


@given(st.lists(st.tuples(st.integers(1, 50), st.integers(1, 50)), min_size=1, max_size=12), st.floats(0.01, 100))
def test_a_best_buy_is_the_cheapest_in_all_throughout_its_range(steps, price):
    outlays = [sum(up for up, _ in steps[: i + 1]) for i in range(len(steps))]
    losses = [sum(down for _, down in steps[i:]) for i in range(len(steps))]
    totals = [outlay + price * loss for outlay, loss in zip(outlays, losses, strict=True)]
    chosen = [place for place, low, high in best_buys(outlays, losses) if low <= price <= high]
    assert chosen and [totals[place] for place in chosen] == pytest.approx([min(totals)] * len(chosen))


@pytest.mark.parametrize(
    ("outlays", "losses", "place"),
    [
        ([5], [1], 0),
        ([10, 20], [100, 1], 1),
        ([10, 20], [100, 90], 0),
        ([10, 20, 30], [30, 20, 10], 0),  # on one line: only the ends are best buys, and neither gains on the other
        ([1, 2, 3, 4], [1000, 100, 90, 1], 1),
        ([1, 2, 3, 4, 5], [0.1**n for n in range(5)], 1),  # all ranges are ten times as wide: the cheapest
    ],
)
def test_short_fronts_and_ties_are_settled(outlays, losses, place):
    assert knee(outlays, losses) == place


def test_the_default_is_the_knee_and_says_for_which_prices():
    result = run()
    assert (result.recommended.cost, result.recommended_by) == (103_000, "knee")
    buy = next(buy for buy in result.to_dict()["break_even"] if buy["cost"] == 103_000)
    cheaper, dearer = result.neighbours
    saved = [8760 * abs(other.unavailability - result.recommended.unavailability) for other in result.neighbours]
    assert [buy["low"], buy["high"]] == pytest.approx(
        [(103_000 - cheaper.cost) / saved[0], (dearer.cost - 103_000) / saved[1]]
    )
    assert "cost-optimal if an hour less downtime a year justifies an investment of between" in str(result)
    for price, same in ((0.99 * buy["low"], False), (1.01 * buy["low"], True), (1.01 * buy["high"], False)):
        assert (run(downtime_cost=price).recommended.cost == 103_000) == same


def test_topsis_stays_for_weights_and_on_request():
    equal = replace(SHEET, decision=simrap.Decision(weights={"availability": 0.5, "cost": 0.5}))
    assert {(r.recommended_by, r.recommended.cost) for r in (run(equal), run(rule="topsis"))} == {("TOPSIS", 74_000)}
    assert run(equal, rule="knee").recommended_by == "knee"


@pytest.mark.parametrize("validate", [True, False])
def test_a_simulated_design_has_one_figure_with_its_interval(validate):
    wears = simrap.distribution("weibull", shape=2, mean=50)
    study = single(unit(ttf=wears, ttr=20, cost=4), min_units=3, max_units=6, crews=1)
    study = replace(study, simulation=simrap.SimulationSettings(precision=0.05, horizon=10, missions=20))
    result = simrap.run(study, validate=validate, workers=1)
    best = result.recommended
    assert best.unavailability == best.simulated.unavailability == result.evaluation.unavailability
    assert best.unavailability_interval == result.evaluation.unavailability_interval
    assert all(point.unavailability in point.unavailability_interval for point in result.front)


def test_the_shortfall_is_a_ratio_of_downtime_over_every_budget():
    proven, found = run(), run(method="metamodel")

    def odds(result, budget):
        return min((p.unavailability / p.availability for p in result.front if p.cost <= budget), default=math.inf)

    ratios = [r for p in proven.front if math.isfinite(r := odds(found, p.cost) / odds(proven, p.cost))]
    assert found.shortfall["ratio"] == pytest.approx({"mean": sum(ratios) / len(ratios), "worst": max(ratios)})
    assert found.shortfall["ratio"]["worst"] > 2 > 100 * found.shortfall["mean"]


def test_a_campaign_that_was_stored_under_topsis_is_not_resumed_under_the_knee(tmp_path):
    """The release's store, with its budget struck out of each key as that release would have written it."""
    release = ROOT / "tests/compatibility/a553392"
    folder = copytree(release / "written/runs", tmp_path / "runs")
    with closing(sqlite3.connect(folder / "results.sqlite")) as database, database:
        study = json.loads(database.execute("SELECT content FROM studies").fetchone()[0])
        for key, changes in database.execute("SELECT key, changes FROM results").fetchall():
            content = study | {"limits": {"weight": json.loads(changes)["limits.weight"]}}
            assert key == digest(content, "run", {"budget": 100.0, "revalidate": False})
            database.execute(
                "UPDATE results SET key = ? WHERE key = ?", (digest(content, "run", {"revalidate": False}), key)
            )
    keys = {"study": release / "sheet.csv", "task": "run", "revalidate": False, "sweep": {"limits.weight": [14, 20]}}
    assert simrap.campaign(keys, out=folder, workers=1).computed == 2
    assert {row["recommended_by"] for row in rows(folder / "results.csv")} == {"knee"}
