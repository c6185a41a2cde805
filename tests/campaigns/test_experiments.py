import itertools
import json

import numpy as np
import pytest

import simrap
from tests.build import single, unit

A, B = "subsystem.S.component.A", "subsystem.S.component.B"
FACTORS = {f"{A}.mttf": [800, 1200], f"{A}.mttr": [16, 24], f"{A}.count": [1, 3]}


@pytest.fixture
def experiment(tmp_path):
    def run(table, study=None, **keys):
        keys = {"study": study or single(unit(2, 1000, 20, cost=5)), "experiment": table, **keys}
        return simrap.campaign(keys, out=tmp_path, workers=1)

    return run


@pytest.mark.parametrize("design", ["face-centred", "box-behnken"])
def test_the_surface_of_like_units_in_parallel_is_within_005_and_finds_the_best_corner(experiment, tmp_path, design):
    result = experiment({"design": design, "factors": FACTORS})
    life, repair, count = np.array(list(itertools.product(range(800, 1201, 50), range(16, 25), (1, 2, 3)))).T
    predicted = result.surface.model.predict(np.column_stack([life, repair, count]))
    assert np.abs(predicted - count * np.log(repair / (life + repair))).max() < 0.05
    stored = json.loads((tmp_path / "surface.json").read_text())
    assert list(stored["best"]["changes"].values()) == [1200, 16, 3]
    assert stored["best"]["confirmed"] == pytest.approx(3 * np.log(16 / 1216))
    assert (stored["warnings"], stored["lack_of_fit"]["p"]) == ([], None)
    again = experiment({"design": design, "factors": FACTORS})
    assert (again.computed, again.surface.to_dict()["terms"]) == (0, stored["terms"])


def test_a_whole_factor_is_coded_as_it_was_run_and_an_idle_one_has_no_term(experiment):
    surface = experiment({"response": "cost", "factors": {f"{A}.count": [1, 4], f"{A}.mttr": [16, 24]}}).surface
    assert set(surface.model.plan.runs[:, 0]) == {1, 2, 4}
    assert surface.model.terms == pytest.approx({"1": 12.5, "x1": 7.5})


def test_screening_finds_main_effects_and_an_availability_is_maximised(experiment):
    factors = FACTORS | {f"{A}.cost": [1, 9], f"{A}.yearly_cost": [1, 9]}
    surface = experiment({"design": "screening", "response": "availability", "factors": factors}).surface
    assert set(surface.model.terms) <= {"1", "x1", "x2", "x3", "x4", "x5"}
    assert list(surface.best.changes.values())[:3] == [1200, 16, 3]


def test_intervals_and_lack_of_fit_hold_on_a_simulated_surface_that_is_exactly_linear(tmp_path, monkeypatch):
    """ln U is a sum over the units. With a fixed number of events the runs' errors differ several times over."""
    monkeypatch.setattr("simrap.campaigns.page.campaign_files", lambda *_: {})
    study, table = (
        single(unit(2, 10, 10), unit(2, 10, 15, name="B")),
        {"factors": {f"{A}.count": [1, 3], f"{B}.count": [1, 3]}},
    )
    truth = {"1": 2 * np.log(0.3), "x1": np.log(0.5), "x2": np.log(0.6)}
    keys = [{"study": study, "experiment": table, "events": 20_000, "seed": seed} for seed in range(40)]
    models = [simrap.campaign(one, out=tmp_path, workers=1).surface.model for one in keys]
    held = [truth.get(e.name, 0) in e.interval for model in models for e in model.estimates]
    assert np.mean(held) > 0.95 - 4 * (0.95 * 0.05 / len(held)) ** 0.5
    assert 0.5 - 4 / 480**0.5 < np.mean([model.anova.lack_of_fit.p_value for model in models]) < 0.5 + 4 / 480**0.5


@pytest.mark.parametrize(
    ("table", "keys", "cause"),
    [
        ({"factors": FACTORS, "response": "availabilty"}, {}, 'Did you mean "availability"'),
        ({"factors": FACTORS}, {"sweep": {"name": ["a"]}}, "takes the place of"),
        ({"factors": {f"{A}.mttf": [5, 5]}}, {}, "low value below"),
        ({"factors": {f"{A}.mttf": [5, 6]}, "design": "box-behnken"}, {}, "face-centred design would do"),
        ({"factors": {f"{A}.count": [0, 2]}}, {}, "k = 1 is above"),
    ],
)
def test_a_bad_experiment_is_refused(experiment, table, keys, cause):
    with pytest.raises(simrap.StudyError, match=cause):
        experiment(table, **keys)


def two_types(**limits):
    components = [unit(1, 90, 10, cost=5, uses={"weight": 1}), unit(1, 80, 20, name="B", cost=2, uses={"weight": 3})]
    return simrap.Study([simrap.Subsystem("S", components)], limits=limits)


@pytest.mark.parametrize("limits", [{"cost": 16}, {"cost": 22, "weight": 9}, {"cost": 99}])
def test_the_best_point_is_the_best_of_all_that_keep_the_limits(experiment, limits):
    """ln U is linear in the counts, so the surface is exact, and every point can be tried."""
    surface = experiment({"factors": {f"{A}.count": [1, 5], f"{B}.count": [1, 5]}}, two_types(**limits)).surface
    points = itertools.product(range(1, 6), repeat=2)
    kept = [(a, b) for a, b in points if 5 * a + 2 * b <= limits["cost"] and a + 3 * b <= limits.get("weight", 99)]
    a, b = min(kept, key=lambda point: 0.1 ** point[0] * 0.2 ** point[1])
    assert list(surface.best.changes.values()) == [a, b]
    assert surface.confirmation.value == pytest.approx(np.log(0.1**a * 0.2**b))
    assert surface.warnings == () and ("limit on cost" in str(surface)) == (limits["cost"] < 35)


def test_a_continuous_factor_goes_as_far_as_the_limit_lets_it(experiment):
    table = {"response": "cost", "goal": "max", "factors": {f"{A}.cost": [1, 9], f"{B}.cost": [1, 3]}}
    surface = experiment(table, two_types(cost=7.5)).surface
    assert 7.5 - 1e-6 < sum(surface.best.changes.values()) <= 7.5


def test_it_is_said_when_no_point_keeps_the_limits(experiment):
    result = experiment({"factors": {f"{A}.count": [2, 4], f"{A}.mttr": [8, 12]}}, two_types(cost=11)).to_dict()
    assert result["surface"]["best"] is None and "No point within the ranges keeps" in " ".join(result["warnings"])
