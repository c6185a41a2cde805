"""Optima against those that algebra or brute force give."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from pymoo.algorithms.soo.nonconvex.ga import GA

from simrap import Choice, Integer, Problem, Real, StudyError


def order_cost(quantity, level, supplier):
    """The economic order quantity is 20, the best level 6, and the best supplier "near"."""
    return 200 / quantity + quantity / 2 + 0.3 * (level - 6) ** 2 + {"far": 3, "near": 0, "own": 5}[supplier]


def orders(rng, **point):
    return {
        "cost": order_cost(**point) * rng.gamma(100) / 100 + rng.normal() * point["level"] / 10,
        "draw": rng.random(),
    }


ORDERS = Problem(
    orders, {"quantity": Real(1, 200, log=True), "level": Integer(0, 20), "supplier": Choice(["far", "near", "own"])}
)


@pytest.mark.parametrize(("metamodel", "gap"), [(None, 0.02), ("quadratic", 0.1)])
def test_a_noisy_optimum_is_found_and_estimated_on_numbers_that_the_search_never_saw(metamodel, gap):
    result = ORDERS.optimize(minimize="cost", evaluations=300, metamodel=metamodel, workers=1)
    truth, estimate = order_cost(**result.best), result.estimates["cost"]
    assert truth < 20 * (1 + gap) and abs(estimate.mean - truth) < 4 * estimate.standard_error
    search, validation = (set(result.history.query("stage == @stage").draw) for stage in ("search", "validation"))
    assert len(result.history) == result.evaluations == 300 and len(validation) >= 30 and not search & validation


def test_the_same_seed_gives_the_same_optimum_from_the_store(tmp_path):
    first, second = (ORDERS.optimize(minimize="cost", evaluations=60, seed=3, out=tmp_path) for _ in range(2))
    assert first.to_dict() == second.to_dict() != ORDERS.optimize(minimize="cost", evaluations=60, seed=4).to_dict()


def test_a_noisy_limit_holds_for_the_mean():
    problem = Problem(
        lambda a, b, rng: {"late": rng.poisson(100 / (a * b))},
        dict.fromkeys("ab", Real(1, 20)),
        formulas={"price": lambda a, b: a + 4 * b},
    )
    best = problem.optimize(minimize="price", constraints={"late": (None, 4)}, evaluations=400, workers=1).best
    assert 100 / (best["a"] * best["b"]) < 4 * 1.05 and best["a"] + 4 * best["b"] < 20 * 1.1  # the least is at 10, 2.5


def test_no_run_breaks_a_limit_on_a_formula():
    def profit(a, b, rng):
        assert a + b <= 3
        return math.log(a) + 2 * math.log(b) + rng.normal(0, 0.1) * a

    problem = Problem(profit, dict.fromkeys("ab", Real(0.1, 10)), formulas={"spent": lambda a, b: a + b})
    best = problem.optimize(maximize="y", constraints={"spent": (None, 3)}, evaluations=200, workers=1).best
    assert math.log(best["a"]) + 2 * math.log(best["b"]) > 2 * math.log(2) - 0.02  # by Lagrange, at 1 and 2


def test_a_limit_that_no_point_keeps_is_said():
    result = ORDERS.optimize(minimize="cost", constraints={"cost": (None, 5)}, evaluations=100, workers=1)
    assert not result.feasible and "No point was found that keeps cost at most 5" in result.warnings[0]


@settings(max_examples=8)
@given(st.lists(st.floats(0.05, 0.4), min_size=4, max_size=4), st.integers(25, 60))
def test_an_exact_allocation_equals_brute_force(downs, budget):
    def down(**counts):
        return 1 - math.prod(1 - q**n for q, n in zip(downs, counts.values(), strict=True))

    def price(a, b, c, d):
        return 2 * a + 3 * b + 5 * c + 7 * d

    problem = Problem(down, dict.fromkeys("abcd", Integer(1, 8)), formulas={"price": price})
    result = problem.optimize(minimize="y", constraints={"price": (None, budget)}, evaluations=400, workers=1)
    every = (dict(zip("abcd", counts, strict=True)) for counts in itertools.product(range(1, 9), repeat=4))
    assert result.estimates["y"].mean == pytest.approx(min(down(**one) for one in every if price(**one) <= budget))
    assert result.evaluations <= 400 and result.estimates["y"].standard_error == 0


def test_an_exact_mixed_problem_is_solved_on_the_limit_of_a_response():
    problem = Problem(
        lambda x, y, n: {"sum": x + y + (n - 3) ** 2, "area": x * y},
        {"x": Real(0, 9), "y": Real(0, 9), "n": Integer(0, 50)},
    )
    result = problem.optimize(minimize="sum", constraints={"area": (4, None)}, evaluations=600, workers=1)
    assert result.best == pytest.approx({"x": 2, "y": 2, "n": 3}, abs=1e-3) and result.estimates["area"].mean >= 4


def test_the_front_of_few_exact_points_is_that_of_brute_force():
    problem = Problem(
        lambda a, b: {"price": 2 * a + 3 * b, "up": (1 - 0.3**a) * (1 - 0.2**b)}, dict.fromkeys("ab", Integer(1, 5))
    )
    front = problem.optimize(minimize="price", maximize="up", evaluations=30).front
    every = [problem.function(a, b) for a, b in itertools.product(range(1, 6), repeat=2)]
    truth = [
        one for one in every if not any(o != one and o["price"] <= one["price"] and o["up"] >= one["up"] for o in every)
    ]
    assert [one.estimates["price"].mean for one in front] == sorted(one["price"] for one in truth)


def test_a_noisy_front_lies_near_the_true_one():
    problem = Problem(
        lambda a, b, rng: {"wait": (1 / a + 4 / b) * rng.gamma(50) / 50},
        dict.fromkeys("ab", Real(0.5, 10)),
        formulas={"price": lambda a, b: a + b},
    )
    front = problem.optimize(minimize=["price", "wait"], evaluations=400, workers=1).front
    inner = [one.point for one in front if 2 < sum(one.point.values()) < 14]  # there the least wait is 9 / price
    assert len(inner) >= 4 and all(1 / p["a"] + 4 / p["b"] < 1.05 * 9 / (p["a"] + p["b"]) for p in inner)


def test_the_papers_method_is_right_where_the_response_is_a_quadratic():
    problem = Problem(lambda a, n: (a - 1) ** 2 + (n - 2.2) ** 2 + a * n / 10, {"a": Real(-3, 3), "n": Integer(0, 8)})
    result = problem.optimize(minimize="y", method="paper", evaluations=20)
    assert result.best == pytest.approx({"a": 0.9, "n": 2}, abs=0.01) and result.evaluations == 10


def test_a_solver_of_ones_own_is_held_to_the_budget_and_re_validated():
    def random_search(evaluate, variables, rng):
        while True:
            assert evaluate({"quantity": rng.uniform(1, 60), "level": 6, "supplier": "near"}, replications=2)["cost"]

    result = ORDERS.optimize(minimize="cost", solver=random_search, evaluations=200, workers=1)
    assert result.evaluations == 200 and order_cost(**result.best) < 21 and result.validations == 30
    point = {"quantity": 5.0, "level": 1, "supplier": "own"}
    assert ORDERS.optimize(minimize="cost", solver=lambda evaluate: point, evaluations=50).best == point
    with pytest.raises(StudyError, match="evaluated no point"):
        ORDERS.optimize(minimize="cost", solver=lambda evaluate: None)


def test_solvers_are_scored_on_the_same_budget_by_the_truth_or_by_fresh_runs():
    fixed = {"quantity": 10.0, "level": 6, "supplier": "far"}
    solvers = {"simrap": "sequential", "GA": GA(pop_size=10), "fixed": lambda evaluate: fixed}
    keys = {"minimize": "cost", "evaluations": 80, "seeds": 2, "workers": 1}
    exact = ORDERS.score(solvers, truth=lambda **point: {"cost": order_cost(**point)}, **keys)
    last = exact.to_frame().query("evaluations == 80").groupby("solver").cost.mean()
    assert last["fixed"] == 28 and last["simrap"] < 28 and len(exact.to_frame()) == 3 * 2 * 5
    assert last["GA"] == pytest.approx(
        np.mean(
            [
                order_cost(**ORDERS.optimize(minimize="cost", evaluations=80, solver=solvers["GA"], seed=seed).best)
                for seed in (0, 1)
            ]
        )
    )
    judged = ORDERS.score({"fixed": solvers["fixed"]}, replications=400, **keys)
    assert judged.values["fixed"][:, -1] == pytest.approx(28, abs=4 * 2.9 / 400**0.5)
    assert len(exact.plot(Figure().add_subplot()).lines) == 3 and "less the first" in str(exact)
