"""A DataFrame stands for a file, and `changes` for an edited study."""

import pandas as pd
import pytest

import simrap

SHEET = pd.DataFrame(
    {"subsystem": ["Pumps"], "component": ["Pump"], "count": [2], "mttf": [900.0], "mttr": [1.125], "cost": [5]}
)
DOWN = 1.125 / 901.125


def test_a_frame_of_components_gives_the_binomial_unavailability():
    result = simrap.evaluate(SHEET)
    assert result.unavailability == pytest.approx(DOWN**2)
    assert result.design.file == "the DataFrame of components"
    assert not result.warnings


def test_changes_set_paths_for_evaluate_and_run():
    changes = {"subsystem.Pumps.component.Pump.mttr": 100}
    assert simrap.evaluate(SHEET, changes=changes).unavailability == pytest.approx(0.1**2)
    front = simrap.run(SHEET, changes=changes, limits={"cost": 15}, validate=False, workers=1).front
    assert min(point.unavailability for point in front) == pytest.approx(0.1**3)
    with pytest.raises(simrap.StudyError, match='no subsystem "Pump"'):
        simrap.evaluate(SHEET, changes={"subsystem.Pump.k": 2})


def test_a_frame_of_demand_is_its_levels():
    study = simrap.load(SHEET.assign(capacity=10), demand=pd.DataFrame({"demand": [10, 20]}))
    met = (1 - DOWN**2 + (1 - DOWN) ** 2) / 2
    assert simrap.evaluate(study).availability == pytest.approx(met)


def test_a_frame_of_times_is_fitted():
    fitted = simrap.fit(pd.DataFrame({"ttf": [10.0, 20, 30, 40, 50, 90]}), dist="exponential")
    assert fitted.series[0].fits[0].aic == pytest.approx(2 + 12 * (1 + 3.6888794541))  # ln 40


def test_a_frame_of_runs_gives_its_surface_and_is_named_in_errors():
    runs = pd.DataFrame({"x": [0, 1, 2, 3, 4], "y": [4, 1, 0, 1, 4]})
    assert simrap.surface(runs, response="y", all_terms=True).best.changes["x"] == pytest.approx(2)
    with pytest.raises(simrap.StudyError, match="the DataFrame of runs: there is no column"):
        simrap.surface(runs, response="z")
