"""Sensitivity, comparison, selection and the check of a formula, on models whose truth is known."""

import json
import math

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import simrap
from simrap import Choice, Integer, Problem, Real, StudyError
from simrap.metamodel.joint import paired_intervals

MIXED = {"x": Real(0, 1), "n": Integer(0, 2), "rule": Choice(["a", "b"]), "idle": Real(0, 1)}
POINTS = [{"n": n} for n in range(4)]
HERE = {"workers": 1}


def plane(x, n, rule, idle):
    return 3 * x + n + (rule == "b")


def noisy_plane(x, n, rule, idle, rng):
    """The noise grows with `idle`, which also changes the random numbers that are used."""
    return plane(x, n, rule, idle) + (0.5 + idle) * rng.normal(size=50)[int(49 * idle)]


def steps(n, rng):
    return -0.5 * n + rng.normal() + rng.normal(size=4)[n]


STEPS = Problem(steps, {"n": Integer(0, 3)})


def most_misses(uses):
    """What a chance of 5 % exceeds once in a thousand."""
    return stats.binom.ppf(0.999, uses, 0.05)


@pytest.mark.parametrize("model", [plane, noisy_plane])
def test_sobol_indices_of_a_sum_are_its_terms_shares_of_the_variance(model):
    found = Problem(model, MIXED).sensitivity(evaluations=8000, confidence=0.999, **HERE)
    truth = np.array([9 / 12, 2 / 3, 1 / 4, 0]) / (9 / 12 + 2 / 3 + 1 / 4)
    assert list(found.index) == list(MIXED) and found.evaluations <= 8000
    for kind in ("first", "total"):
        assert (found[f"{kind}_low"] <= truth).all() and (truth <= found[f"{kind}_high"]).all()
    assert found.loc["idle", "total_high"] < 0.25  # a plain estimator gives the noise's share, which is 0.39


def test_morris_effects_of_a_plane_are_its_rises_and_noise_is_none():
    found = Problem(plane, MIXED).sensitivity(method="morris", **HERE)
    assert list(found["mu_star"]) == pytest.approx([3, 2, 1, 0])
    assert list(found["sigma"]) == pytest.approx([0] * 4, abs=1e-9)
    noisy = Problem(noisy_plane, MIXED).sensitivity(method="morris", confidence=0.999, **HERE)
    assert 0 in noisy.mu_star[3] and 3 in noisy.mu_star[0]


def test_one_symmetric_difference_has_the_interval_of_the_paired_t_test():
    differences = np.array([-3.0, -1, 0, 1, 3]) + 0.5
    low, high = paired_intervals(differences[None], 0.95, np.random.default_rng(0))
    assert (low[0], high[0]) == pytest.approx(tuple(stats.ttest_1samp(differences, 0).confidence_interval()))


def test_the_intervals_of_a_comparison_hold_all_together():
    truth, found = -0.5 * np.arange(4), [STEPS.compare(POINTS, replications=15, seed=s, **HERE) for s in range(60)]
    assert sum(not ((one.low <= truth) & (truth <= one.high)).all() for one in found) <= most_misses(60)
    assert list(found[0].columns) == ["n", "mean", "difference", "low", "high"]
    assert list(found[0].iloc[0][["difference", "low", "high"]]) == [0, 0, 0]


def test_selection_keeps_its_confidence_and_its_limit():
    found = [STEPS.select(POINTS, minimize="y", indifference=0.49, seed=s, **HERE) for s in range(40)]
    assert sum(one.best != {"n": 3} for one in found) <= most_misses(40)
    assert all(one.decided and one.evaluations == one["replications"].sum() for one in found)
    short = STEPS.select(POINTS, maximize="y", indifference=1e-4, evaluations=100, **HERE)
    assert not short.decided and short.evaluations <= 100 and "limit" in short.warnings[0]


def test_an_exact_function_or_a_formula_needs_no_statistics():
    problem = Problem(lambda n: (n - 2) ** 2, {"n": Integer(0, 3)}, {"price": lambda n: 2 * n})
    assert problem.select(POINTS, minimize="y", **HERE).best == {"n": 2}
    assert problem.select(POINTS, maximize="price", **HERE).evaluations == 0
    assert list(problem.compare(POINTS, **HERE)["high"]) == [0, -3, -4, -3]
    assert problem.validate(lambda n: n * n - 4 * n + 4, "y", POINTS, **HERE).agrees
    assert not problem.validate(lambda n: 1.0001 * (n - 2) ** 2, "y", POINTS, **HERE).agrees
    assert problem.validate(lambda n: 1.0001 * (n - 2) ** 2, "y", POINTS, tolerance=1e-3, **HERE).agrees


@pytest.mark.parametrize("common", [False, True])
@pytest.mark.parametrize("noise", [lambda rng: rng.lognormal(-1.125, 1.5), lambda rng: 50.0 * (rng.random() < 0.02)])
def test_a_right_formula_passes_with_few_skewed_replications(noise, common):
    problem = Problem(lambda p, rng: p * noise(rng), {"p": Real(1, 2)})
    found = [problem.validate(lambda p: p, size=12, replications=6, common=common, seed=s, **HERE) for s in range(40)]
    assert sum(not one.agrees for one in found) <= most_misses(40)
    assert list(found[0].columns) == ["p_variable", "formula", "mean", "low", "high", "p"]


def test_an_error_that_all_points_share_is_caught_below_each_points_noise():
    problem = Problem(lambda x, rng: x * rng.normal(1, 0.1), {"x": Real(1, 2)})
    found = problem.validate(lambda x: 1.02 * x, size=50, replications=25, **HERE)  # 1 standard error, and 7 in all
    assert not found.agrees and 1 / 1.02 - 1 in found.shared_error.interval
    assert found.largest_relative_error > 0.02


@pytest.mark.parametrize("model", [steps, lambda n: -n, lambda n, rng: 0.0])
def test_every_result_prints_plots_and_saves(model, tmp_path):
    problem = Problem(model, {"n": Integer(0, 3)})
    results = [
        problem.sensitivity(evaluations=200, **HERE),
        problem.sensitivity(method="morris", **HERE),
        problem.compare(POINTS, **HERE),
        problem.select(POINTS, minimize="y", indifference=1, **HERE),
        problem.validate(lambda n: -0.5 * n, "y", POINTS, **HERE),
    ]
    for result in results:
        assert "evaluations" in str(result) and result.plot(Figure().subplots()).get_ylabel()
        assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["evaluations"] == result.evaluations
    simrap.save(results[0], tmp_path)
    assert (tmp_path / "sensitivity.csv").read_text(encoding="utf-8-sig").startswith("variable,first,")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: STEPS.sensitivity(evaluations=10, **HERE), "at least 96"),
        (lambda: STEPS.sensitivity("cost", **HERE), "no response"),
        (lambda: STEPS.compare(POINTS[:1], **HERE), "2 to 1,000 points"),
        (lambda: STEPS.compare(POINTS, replications=1, **HERE), "at least 2"),
        (lambda: STEPS.select(POINTS, minimize="y", **HERE), "give an indifference"),
        (lambda: STEPS.select(POINTS, indifference=1, **HERE), "name one response"),
        (lambda: STEPS.validate(lambda m: m, **HERE), "is called with n"),
        (lambda: STEPS.validate(lambda n: math.nan, **HERE), "gives nan at n = "),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, cause):
    with pytest.raises(StudyError, match=cause):
        call()
