"""Any table of runs, against statsmodels' formulas, algebra and brute force."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.stats.anova import anova_lm

import simrap
from simrap.metamodel import all_terms
from simrap.metamodel.constrained import constrained_extreme
from simrap.metamodel.designs import planned
from simrap.metamodel.plan import factor
from simrap.metamodel.shape import extreme
from simrap.metamodel.terms import columns, quadratic_terms
from tests.effort import draws
from tests.known import DOE_2017, RESPONSES, rows


def table(tmp_path, **data):
    pd.DataFrame(data).to_csv(path := tmp_path / "runs.csv", index=False)
    return path


def test_blocks_intervals_lack_of_fit_and_prediction_match_statsmodels(tmp_path):
    rng = np.random.default_rng(1)
    a, b = np.array([*itertools.product((80, 85, 90), (1, 2, 3)), (85, 2), (85, 2), (85, 2), (85, 2), (90, 3)]).T
    day = np.array(list("MTMTMTMTMMTTMT"))
    y = 9 - ((a - 86) / 5) ** 2 - 2 * (b - 2.5) ** 2 + 3 * (day == "M") + rng.normal(0, 0.2, len(a))
    found = simrap.surface(table(tmp_path, a=a, b=b, day=day, y=y), response="y", block="day", all_terms=True)
    data, formula = (
        pd.DataFrame({"u": (a - 85) / 5, "v": b - 2, "day": day, "y": y}),
        "y ~ C(day, Sum) + u * v + I(u**2) + I(v**2)",
    )
    fit, document = smf.ols(formula, data).fit(), found.to_dict()
    assert [document["estimates"][1][key] for key in ("low", "high")] == pytest.approx(list(fit.conf_int().loc["u"]))
    assert (document["terms"]["1"], document["r_squared"]) == pytest.approx((fit.params["Intercept"], fit.rsquared))
    cells = smf.ols("y ~ C(cell)", data.assign(cell=[str(one) for one in zip(a, b, day, strict=True)])).fit()
    assert document["lack_of_fit"]["p"] == pytest.approx(anova_lm(fit, cells)["Pr(>F)"].iloc[1])
    without = [
        smf.ols(formula, data[(a != a[i]) | (b != b[i])]).fit().predict(data[i : i + 1]).item() for i in range(len(a))
    ]
    assert found.model.foretold == pytest.approx(without)
    assert (document["stationary"]["kind"], document["goal"]) == ("maximum", "max")


def test_a_quadratic_comes_back_in_natural_units_with_its_stationary_point(tmp_path, command):
    load, heat = np.array(list(itertools.product((1e5, 2e6, 3e6), (300, 310, 320)))).T
    y = 7 + 2e-6 * load - 1e-12 * load**2 - 6.6 * heat + 0.01 * heat**2
    found = json.loads(
        command("surface", table(tmp_path, Load=load, Heat=heat, y=y), "--response", "y", "--json").stdout
    )
    expected = {"1": 7, "Load": 2e-6, "Heat": -6.6, "Load*Load": -1e-12, "Heat*Heat": 0.01}
    assert found["natural_terms"] == pytest.approx(expected, rel=1e-9, abs=0)
    assert found["stationary"]["at"] == pytest.approx({"Load": 1e6, "Heat": 330})
    assert found["stationary"]["eigenvalues"] == pytest.approx([1, -(1.45**2)])
    assert (found["stationary"]["kind"], found["stationary"]["inside"]) == ("saddle", False)
    assert found["lowest"]["onward"]["Heat"] > 0


@draws(50)
@given(st.integers(0, 10**6))
def test_no_point_of_a_grid_beats_the_best_point(seed):
    plan = planned("", [factor("a", 0, 1), factor("n", 1, 6, whole=True), factor("m", 0, 3, whole=True)])
    model = all_terms(plan, columns(plan.coded, quadratic_terms(3)) @ np.random.default_rng(seed).normal(size=9))
    grid = model.predict(list(itertools.product(np.linspace(0, 1, 101), range(1, 7), range(4))))
    lowest, highest = extreme(model, "min"), extreme(model, "max")
    assert lowest.predicted <= grid.min() + 1e-9 and highest.predicted >= grid.max() - 1e-9
    assert type(lowest.changes["n"]) is int and 0 <= lowest.changes["a"] <= 1


def test_squares_that_are_one_column_are_named_and_neither_is_fitted(tmp_path):
    a, b = np.array([(-1, -1), (-1, 1), (1, -1), (1, 1), (0, 0), (0, 0)]).T
    found = simrap.surface(
        table(tmp_path, a=a, b=b, y=a + 5 * b**2 + [0, 0, 0, 0, 0.1, -0.1]), response="y", all_terms=True
    )
    assert list(found.model.terms) == ["1", "x1", "x2", "x1*x2"]
    assert "aliased" in found.warnings[0] and "x1*x1 with x2*x2" in found.warnings[0]
    assert found.model.anova.lack_of_fit.p_value < 0.05


def test_a_run_sheet_may_have_blocks_and_its_aliased_terms_are_named(tmp_path):
    runs = pd.DataFrame(rows(RESPONSES))
    plain = simrap.run(DOE_2017, responses=RESPONSES, validate=False, limits={"weight": 200}).metamodels["S2"]
    shifted = runs.assign(availability=runs["availability"].astype(float) - 0.1, Block="b")
    both = pd.concat([runs.assign(Block="a"), shifted])
    both = both[(both["subsystem"] != "S5") | ((both["x1"] == "2") == (both["x2"] == "2"))].assign(
        shift=lambda t: range(len(t))
    )
    result = simrap.run(DOE_2017, responses=table(tmp_path, **both), validate=False, limits={"weight": 200})
    assert result.metamodels["S2"].block_effects == pytest.approx({"a": 0.05, "b": -0.05})
    assert result.metamodels["S2"].terms["x1"] == pytest.approx(plain.terms["x1"])
    assert not {"x1*x1", "x2*x2"} & set(result.metamodels["S5"].terms)
    assert all(any(words in warning for warning in result.warnings) for words in ('"S5": These runs cannot', '"shift"'))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--response yy", 'no column "yy". Did you mean "y"'),
        ("--response y --factor a=2:1", "low value below"),
        ("--response y --factor y", "named twice"),
        ("--response y --factor t", 'row 2, column "t"'),
        ("--response y --factor a=1", "NAME=LOW:HIGH"),
    ],
)
def test_a_bad_request_is_named(tmp_path, command, options, cause):
    result = command("surface", table(tmp_path, a=[1, 2, 3], t=list("uvw"), y=[2, 4, 7]), *options.split())
    assert (result.exit_code, cause in result.stderr) == (2, True)


@pytest.mark.parametrize("seed", range(6))
def test_no_point_of_a_grid_beats_the_best_point_within_a_limit(seed):
    plan, rng = (
        planned("p", [factor("a", 1, 5, True), factor("b", 0, 10), factor("c", 0, 4)]),
        np.random.default_rng(seed),
    )
    model = all_terms(plan, columns(plan.coded, quadratic_terms(3)) @ rng.normal(size=9))
    prices = rng.uniform(0.5, 3, 3)
    limit = prices @ [2, 4, 2]
    best = constrained_extreme(model, "min", lambda point: np.array([1 - prices @ list(point.values()) / limit]))
    grid = np.stack(np.meshgrid(range(1, 6), np.linspace(0, 10, 41), np.linspace(0, 4, 21)), axis=-1).reshape(-1, 3)
    assert prices @ list(best.changes.values()) <= limit
    assert best.predicted <= model.predict(grid[grid @ prices <= limit]).min() + 1e-6
