"""The paper's pipeline with another design or metamodel, and results as frames and figures."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import simrap
from simrap import Component, MetamodelSettings, SimulationSettings, Study, Subsystem

STUDY = Study(
    [Subsystem(name="Pumps", components=[Component(name="Pump", mttf=10, mttr=10, cost=5, count=2)])],
    limits={"cost": 20},
    metamodel=MetamodelSettings(response="log", levels=(1, 4), alpha_step=0.25),
    simulation=SimulationSettings(events=20_000),
)


class Line:
    def fit(self, matrix, observed):
        self.terms = np.polyfit(matrix[:, 0], observed, 1)

    def predict(self, matrix):
        return np.polyval(self.terms, matrix[:, 0])


@pytest.mark.parametrize(
    ("design", "metamodel"), [("latin-hypercube", "kriging"), ("factorial", "linear"), ("sobol", Line())]
)
def test_each_finds_that_every_unit_halves_the_downtime(design, metamodel, tmp_path):
    result = simrap.run(STUDY, design=design, metamodel=metamodel, validate=False, workers=1)
    assert result.method == "metamodel"
    assert result.front[-1].cost == 20
    assert result.front[-1].unavailability == pytest.approx(1 / 16, rel=0.15)
    assert simrap.save(result, tmp_path)


def test_a_filled_run_sheet_may_be_a_frame():
    runs = pd.DataFrame({"subsystem": "Pumps", "x1": [1, 2, 3, 4], "availability": [0.5, 0.75, 0.875, 0.9375]})
    result = simrap.run(STUDY, responses=runs, validate=False, workers=1)
    assert result.to_frame("metamodels.Pumps").estimate[1] == pytest.approx(-1.5 * np.log(2))
    assert result.plot(Figure().add_subplot()).get_ylabel()


def test_another_method_takes_no_design():
    with pytest.raises(simrap.StudyError, match="for the metamodel method"):
        simrap.run(STUDY, method="exact", design="sobol")


def test_every_table_is_a_frame_and_every_chart_is_drawn():
    evaluation = simrap.evaluate(STUDY, importance=True, workers=1)
    assert evaluation.to_frame("importance.components").birnbaum[0] > 0
    surface = simrap.surface(pd.DataFrame({"x": range(5), "y": [4, 1, 0, 1, 4.1]}), response="y")
    fit = simrap.fit(pd.DataFrame({"ttf": [10, 20, 30, 40, 50, 90]}), dist="exponential")
    for result in (evaluation, surface, fit):
        assert all(isinstance(result.to_frame(name), pd.DataFrame) for name in result.tables())
        assert all(result.plot(Figure().add_subplot(), name).get_xlabel() for name in result.charts())
