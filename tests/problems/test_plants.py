"""A plant as a problem, against the binomial formula."""

import pytest

import simrap
from simrap import Component, Integer, Problem, Real, Study, Subsystem
from simrap.simulation.simpy_model import SimPyPlant

COUNT, MTTR = "subsystem.Pumps.component.Pump.count", "subsystem.Pumps.component.Pump.mttr"
PUMP = Component(name="Pump", mttf=90, mttr=10, cost=5, count=2, uses={"weight": 10})
STUDY = Study([Subsystem(name="Pumps", components=[PUMP])], limits={"weight": 35})


def test_a_plant_with_a_formula_is_exact_and_keeps_its_limits():
    problem = Problem.from_study(STUDY, {COUNT: Integer(1, 6)})
    assert not problem.is_random
    frame = problem.run([{COUNT: 2}], workers=1).to_frame()
    assert frame.loc[0, ["unavailability", "cost", "uses.weight"]].tolist() == pytest.approx([0.01, 10, 20])
    assert problem.optimize(maximize="availability", evaluations=20, workers=1).best == {COUNT: 3}


def test_short_simulations_hold_the_truth_and_share_their_random_numbers():
    problem = Problem.from_study(STUDY, {MTTR: Real(5, 20)}, by="simulation", events=5000)
    runs = problem.run([{MTTR: 10}, {MTTR: 10.01}], replications=30, workers=1)
    means = runs.means(confidence=0.9999)
    assert means.unavailability_low[0] < 0.01 < means.unavailability_high[0]
    first, second = runs.to_frame().unavailability.to_numpy().reshape(2, 30)
    assert (first - second).std() < first.std()


def test_a_variable_may_be_a_parameter_of_ones_own_model():
    seen = set()

    class Watched(SimPyPlant):
        delay = 0

        def __init__(self, *arguments):
            seen.add(self.delay)
            super().__init__(*arguments)

    problem = Problem.from_study(STUDY, {"delay": Integer(1, 2)}, engine=Watched, events=300)
    problem.run("factorial", replications=1, workers=1)
    assert seen == {1, 2}
    assert Watched.delay == 0


def test_a_wrong_path_is_refused_at_once():
    with pytest.raises(simrap.StudyError, match='no subsystem "Pump"'):
        Problem.from_study(STUDY, {"subsystem.Pump.k": Integer(1, 2)})
