"""The metamodel of the whole plant and the proof by sections, judged by trying every design exactly."""

from dataclasses import replace
from statistics import fmean

import pytest

import simrap
from simrap import Block, CommonCause, Crew, Demand, Search, Shift, Stock, Store, Study, Subsystem, System
from simrap.simulation.simpy_model import SimPyPlant, Unit
from tests import brute_force
from tests.build import exponential, fixed, single, unit

PRICES = [(31, 300, 12), (47, 520, 25), (12, 150, 6), (25, 400, 18)]


def groups(many=3, most=3, rules=None, **keys):
    return [
        Subsystem(f"S{n}", [unit(None, life, repair, cost=cost, **keys)], max_units=most, **rules or {})
        for n, (cost, life, repair) in enumerate(PRICES[:many])
    ]


def ratios(result, truth):
    """At each budget of the true front: how many times the least loss the result leaves."""
    judged = (
        simrap.evaluate(point.design, by="exact").judged(result.study.counts_production) for point in result.front
    )
    own = [(point.cost, figures.unavailability) for point, figures in zip(result.front, judged, strict=True)]
    return [[loss for cost, loss in own if cost <= budget + 1e-6][-1] / least for budget, least in truth]


COUPLED = {
    "a shared crew": Study(groups(), system=System(crews=1)),
    "a shared stock": Study(
        groups(2, stock="Kit"), stocks=[Stock("Kit", size=(0, 1, 2), cost=9, lead_time=exponential(60))]
    ),
    "a demand": Study(
        groups(capacity=50), demand=Demand(levels=[50, 100], shares=[3, 1]), search=Search(objective="production")
    ),
    "a diagram": Study(groups(most=2), blocks=[Block("Either", parallel=["S0", "S1"])], system=System(crews=1)),
}


@pytest.mark.parametrize("name", COUPLED)
def test_it_finds_the_front_by_simulation_and_its_stated_distance_holds(name):
    result = simrap.run(COUPLED[name], method="metamodel", validate=False, workers=1)
    found = ratios(result, brute_force.front_of_every_design(COUPLED[name]))
    assert not result.optimal and result.events["search"] > 0
    assert fmean(found) < 1.03 and max(found) <= max(result.distance["worst"], 1 + 1e-9) < 1.15
    assert result.to_dict()["distance"]["is_bound"] is False


RUN = Study(
    groups(2, rules={"crew": "Day"}, capacity=100),
    crews=[Crew("Day", size=(1, 2), cost=20, call_out=fixed(1), shift=Shift(hours=(6, 18)))],
    blocks=[Block("Line", series=["S0", "Tank", "S1"])],
    stores=[Store("Tank", size=(0, 800, 2400), cost=0.01)],
    demand=Demand(levels=[80]),
    simulation=simrap.SimulationSettings(precision=0.1, events=100_000),
)


def test_no_predicted_figure_passes_for_a_simulated_one_and_the_workers_change_nothing():
    one, two = (simrap.run(RUN, validate=False, workers=workers) for workers in (1, 2))
    assert one.method == "metamodel" and one.front == two.front
    assert "By an estimate, not a bound" in str(one)
    assert (one.recommended.by, one.recommended.simulated is None) == ("simulated", False)
    predicted = [point for point in one.front if point.simulated is None]
    assert predicted and {(point.by, point.unavailability_interval) for point in predicted} == {("predicted", None)}


def test_a_time_limit_gives_the_best_front_so_far_and_says_so():
    result = simrap.run(RUN, time_limit=1e-9, workers=1)
    assert result.events["search"] < 1e6 and len(result.front) > 3 and result.recommended.by == "simulated"
    assert any("time limit" in warning for warning in result.warnings)


def test_so_does_ctrl_c():
    def interrupt(stage, done, total):
        if stage.startswith("Simulating, fitting") and done == 25:
            raise KeyboardInterrupt

    result = simrap.run(RUN, workers=1, progress=interrupt)
    assert result.recommended.by == "simulated" and any("interrupted" in warning for warning in result.warnings)


class SlowUnit(Unit):
    def repair(self):
        for _ in range(3 if self.subsystem.name == "S2" else 1):
            yield from super().repair()


class SlowPlant(SimPyPlant):
    unit_type = SlowUnit


def test_it_learns_the_rules_of_a_model_of_ones_own():
    """With a crew for each unit only the means count, so the truth is a plant whose S2 takes three times as long."""
    settings = simrap.SimulationSettings(precision=0.15, events=10_000)
    study = Study(groups(most=2), simulation=settings)
    truth = study.with_subsystems(
        [*study.subsystems[:2], replace(study.subsystems[2], components=[unit(None, 150, 18)])]
    )
    result = simrap.run(study, method="metamodel", engine=SlowPlant, validate=False, workers=1)
    assert [s.units for s in result.front[1].subsystems] == [1, 1, 2]
    cheapest = truth.with_subsystems([s.with_counts([1]) for s in truth.subsystems])
    assert result.front[0].unavailability == pytest.approx(simrap.evaluate(cheapest).unavailability, rel=0.3)


SECTIONS = {
    "shocks": Study(
        groups(4, 2),
        blocks=[Block(f"B{n}", parallel=[f"S{n}", f"S{n + 1}"], common_cause=CommonCause(mttf=9000)) for n in (0, 2)],
    ),
    "stocks": Study(
        [*groups(2, 2, stock="X"), *groups(4, 2, stock="Y")[2:]],
        stocks=[Stock(name, size=(0, 1), cost=7, lead_time=exponential(50)) for name in "XY"],
        limits={"cost": 200},
    ),
}


@pytest.mark.parametrize("name", SECTIONS)
def test_sections_that_are_solved_apart_give_the_front_of_every_design(name):
    result = simrap.run(SECTIONS[name], validate=False, workers=1)
    truth = brute_force.front_of_every_design(SECTIONS[name])
    assert result.optimal and [(p.cost, p.unavailability) for p in result.front] == list(map(pytest.approx, truth))


def test_a_unit_that_practically_never_fails_does_not_eat_the_budget():
    pumps = Subsystem("Pumps", [unit(2, 100, 10)])
    study = Study([pumps, Subsystem("Pipe", [unit(1, 1e13, 5)])], system=System(crews=1))
    found = simrap.evaluate(study, by="simulation", precision=0.05, workers=1)
    assert found.stopped_by == "precision" and found.events < 1e6


def test_a_plant_of_fixed_times_needs_one_history():
    stages = []
    study = single(unit(1, fixed(90), fixed(10)))
    found = simrap.evaluate(study, horizon=1000, workers=1, progress=lambda *stage: stages.append(stage))
    assert found.horizon.mean == pytest.approx(0.9) and found.horizon.mean_interval.half_width < 1e-12
    assert {total for stage, _, total in stages if "horizon" in stage} == {1}
