"""Runs of any function, their metamodels, and what happens when the function fails."""

import json
import math
import time

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from matplotlib.figure import Figure

import simrap
from simrap import Choice, Integer, Problem, Real, RunError, Runs, StudyError

VARIABLES = {"n": Integer(0, 12), "x": Real(0.1, 10, log=True), "rule": Choice(["a", "b", None])}


def bowl(n, x, rule):
    return 3 + 0.1 * (n - 4) ** 2 + math.log(x) ** 2 + {"a": 0, "b": 1, None: 2}[rule]


def noisy_bowl(n, x, rule, rng):
    assert type(n) is int and type(x) is float
    return {"cost": bowl(n, x, rule) + (draw := rng.normal()), "draw": draw}


NOISY = Problem(noisy_bowl, VARIABLES, formulas={"price": lambda n, x, rule: 2 * n})


@pytest.mark.parametrize(
    ("design", "size", "points"),
    [
        ("face-centred", None, 9 * 3),
        ("screening", None, 5 * 3),
        ("factorial", 3, 27),
        ("latin-hypercube", 26, 26),
        ("sobol", 20, 20),
    ],
)
def test_a_design_has_its_points_within_the_ranges_and_each_replication_its_numbers(design, size, points):
    frame = NOISY.run(design, size=size, replications=2, workers=1).to_frame()
    assert list(frame) == ["n", "x", "rule", "replication", "cost", "draw", "price"] and len(frame) == 2 * points
    assert frame.n.between(0, 12).all() and frame.x.between(0.1, 10).all() and (frame.price == 2 * frame.n).all()
    assert frame.groupby("replication").draw.nunique().tolist() == [1, 1] and frame.draw.nunique() == 2


def test_a_latin_hypercube_takes_each_whole_number_as_often():
    assert Problem(bowl, VARIABLES).run(size=39).to_frame().n.value_counts().tolist() == [3] * 13


def test_without_common_numbers_no_two_runs_share_any_even_when_added_later():
    first, second = ([{"n": n, "x": 1, "rule": "a"} for n in some] for some in ((1, 2, 2), (3, 4)))
    runs = NOISY.run(first, replications=2, common=False) + NOISY.run(
        pd.DataFrame(second), replications=2, common=False
    )
    assert runs.to_frame().draw.nunique() == len(runs) == 10


def test_an_exact_function_is_called_once_for_a_point():
    calls = []
    problem = Problem(lambda a, b, c: calls.append((a, b, c)) or a, dict.fromkeys("abc", Real(0, 1)))
    assert len(problem.run("box-behnken", replications=5, workers=1)) == len(calls) == len(set(calls)) == 13


def test_a_lambda_gives_the_same_on_workers():
    problem = Problem(lambda x, rng: x + rng.random(), {"x": Real(0, 1)})
    assert problem.run(size=8, workers=2).table() == problem.run(size=8, workers=1).table()


@pytest.mark.parametrize("metamodel", ["stepwise", "quadratic"])
def test_a_regression_recovers_a_quadratic_in_the_logarithm_and_the_choices(metamodel):
    fit = Problem(bowl, VARIABLES).run("face-centred").fit("y", metamodel)
    points = [{"n": 7, "x": 0.3, "rule": None}, {"n": 1, "x": 5, "rule": "b"}]
    assert fit.predict(pd.DataFrame(points)) == pytest.approx([bowl(**point) for point in points])
    assert fit.error < 1e-9 and fit.coefficients.set_index("term").estimate["rule[b]"] == pytest.approx(0.5)


def test_coefficients_and_anova_are_those_of_statsmodels():
    rng = np.random.default_rng(1)
    frame = pd.DataFrame({"a": rng.uniform(-1, 1, 30), "b": rng.uniform(-1, 1, 30)})
    frame["y"] = 1 + frame.a - frame.a * frame.b + rng.normal(0, 0.2, 30)
    fit = Runs.from_frame(frame, dict.fromkeys("ab", Real(-1, 1))).fit("y", "quadratic")
    truth = smf.ols("y ~ a + b + I(a * b) + I(a * a) + I(b * b)", frame).fit()
    ours = fit.coefficients[["estimate", "std_error", "low", "high", "p_value"]].to_numpy()
    assert ours == pytest.approx(np.column_stack([truth.params, truth.bse, truth.conf_int(), truth.pvalues]))
    assert fit.anova.set_index("source").f_ratio["Model"] == pytest.approx(truth.fvalue)
    left_out = truth.resid / (1 - truth.get_influence().hat_matrix_diag)
    assert fit.error == pytest.approx(np.sqrt((left_out**2).mean()))


def test_with_common_numbers_a_slope_has_the_error_of_its_replications():
    runs = Problem(lambda x, rng: x * rng.normal(2, 1), {"x": Real(-1, 1)}).run("factorial", size=5, replications=12)
    slopes = runs.to_frame().query("x == 1").y
    row = runs.fit("y", "linear").coefficients.set_index("term").loc["x"]
    assert (row.estimate, row.std_error) == pytest.approx((slopes.mean(), slopes.sem()))


def test_the_logarithm_is_that_of_the_mean_and_predict_undoes_it():
    problem = Problem(lambda x, rng: math.exp(x) * rng.exponential(), {"x": Real(0, 3)})
    fit = problem.run("factorial", size=4, replications=500, common=False).fit("y", "linear", transform="log")
    assert fit.predict({"x": 1.5})[0] == pytest.approx(math.exp(1.5), rel=4 / 2000**0.5)  # that of logarithms is 0.56


class Nearest:
    def fit(self, matrix, observed):
        self.seen = matrix, observed

    def predict(self, matrix):
        return self.seen[1][np.abs(matrix[:, None] - self.seen[0]).sum(axis=2).argmin(axis=1)]


def test_kriging_follows_what_no_quadratic_can_and_any_estimator_will_do():
    runs = Problem(lambda a, b: math.sin(3 * a) + a * b, dict.fromkeys("ab", Real(-2, 2))).run("sobol", size=64)
    errors = {
        name: runs.fit("y", one).error for name, one in {"k": "kriging", "q": "quadratic", "n": Nearest()}.items()
    }
    assert errors["k"] < 0.05 < 0.3 < min(errors["q"], errors["n"])
    assert runs.fit("y", "kriging").predict({"a": 0.5, "b": 1})[0] == pytest.approx(math.sin(1.5) + 0.5, abs=0.05)


def fragile(x, rng, how):
    if x > 0.6:
        return {
            "raises": lambda: 1 / 0,
            "nan": lambda: math.nan,
            "text": lambda: "high",
            "hangs": lambda: time.sleep(60),
        }[how]()
    return x + rng.random()


@pytest.mark.parametrize(
    ("how", "words"),
    [("raises", "ZeroDivisionError"), ("nan", "nan"), ("text", "a number"), ("hangs", "timeout of 0.2 s")],
)
def test_a_failure_names_the_point_and_the_seed_and_keeps_the_finished_runs(how, words):
    problem = Problem(fragile, {"x": Real(0, 1), "how": Choice([how])}, timeout=0.2)
    with pytest.raises(RunError, match=rf"x = 0.75, .*seed 7 .*{words}") as caught:
        problem.run("factorial", size=5, replications=2, seed=7, workers=1)
    finished = caught.value.runs.to_frame()
    assert finished.x.tolist() == [0, 0, 0.25, 0.25, 0.5, 0.5] and caught.value.rng().random() == finished.y[0]


CALLS = []


def counted(x, rng):
    CALLS.append(x)
    return x + rng.random()


def test_stored_runs_are_resumed_and_those_of_another_model_are_not(tmp_path):
    def run(function, replications):
        return Problem(function, {"x": Real(0, 1)}).run(size=5, replications=replications, out=tmp_path, workers=1)

    first, second = run(counted, 2), run(counted, 3)
    assert len(CALLS) == 15 and second.to_frame().query("replication < 2").y.tolist() == first.to_frame().y.tolist()
    assert run(lambda x, rng: -x, 2).to_frame().y.max() <= 0


def test_results_print_draw_and_save_with_names_that_stay_text(tmp_path):
    problem = Problem(lambda x, kind, rng: {"=<b>": x + rng.random()}, {"x": Real(0, 1), "kind": Choice([len, "@x"])})
    runs = problem.run(size=8, replications=3)
    for result in (runs, runs.fit("=<b>"), problem.optimize(maximize="=<b>", evaluations=40)):
        axes = Figure().add_subplot()
        assert result.plot(axes) is axes and axes.get_xlabel() and axes.get_ylabel() and len(result.to_frame())
        files = simrap.save(result, tmp_path / result.kind)
        assert json.loads(files[-2].read_text()) == result.to_dict() and "=<b>" in str(result)
        assert "=<b>" not in files[-1].read_text() + result._repr_html_()
    assert "'=<b>" in (tmp_path / "runs/runs.csv").read_text()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Problem(bowl, {"n": (0, 1)}), "must be a Real"),
        (lambda: Problem(bowl, {"n": Integer(0, 1)}), "missing a required argument"),
        (lambda: Integer(0, 1.5), "whole"),
        (lambda: Real(0, 1, log=True), "positive"),
        (lambda: NOISY.run("central"), "design cannot be"),
        (lambda: NOISY.run([{"n": 13, "x": 1, "rule": "a"}]), "outside its range"),
        (lambda: NOISY.run([{"n": 1, "x": 1, "rule": "c"}]), "none of its choices"),
        (lambda: NOISY.run(size=5).fit("costs"), 'Did you mean "cost"'),
        (lambda: NOISY.run(size=5).fit("draw", transform="sqrt"), "transform"),
        (lambda: NOISY.optimize(minimize="cots"), 'Did you mean "cost"'),
        (lambda: NOISY.optimize(minimize="cost", constraints={"price": (None, -1)}), "no point was found"),
        (lambda: Runs.from_frame(pd.DataFrame({"x": [0, 1], "y": [1, None]}), {"x": Real(0, 1)}).fit(), "no value"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(StudyError, match=words):
        call()
