"""A run says when its results contradict each other, and loses nothing when it is stopped."""

import json
import signal
from dataclasses import replace

import pytest

import simrap
from simrap import Doubt, Search, SimulationSettings, Study, Subsystem, System
from simrap.search import exact_allocations
from tests.build import unit

PUMPS = Study(
    [Subsystem(name, [unit(1, 100, 10, cost=cost)], max_units=3) for name, cost in (("A", 2), ("B", 3))],
    simulation=SimulationSettings(precision=0.05),
)


def test_a_formula_that_simulation_rules_out_is_the_first_thing_said(monkeypatch, tmp_path):
    sound = simrap.run(PUMPS, workers=1)
    assert sound.optimal and sound.contradiction is None

    values = exact_allocations.active_values
    monkeypatch.setattr(exact_allocations, "active_values", lambda *arguments: values(*arguments) * 1.5)
    result = simrap.run(PUMPS, workers=1)
    assert not result.optimal and "not proven" in result.standing
    assert str(result).startswith("Warning: Simulation contradicts the formula")
    assert result.to_dict()["warnings"][0] == result.contradiction
    simrap.save(result, tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert page.index("Simulation contradicts") < page.index('id="decision"') and "Proven:" not in page


def _many_pairs():
    pairs = [Subsystem(f"S{n}", [unit(1, 900 + 10 * n, 10, cost=2 + n % 7)], max_units=2) for n in range(30)]
    return Study(pairs)


def test_few_designs_check_every_subsystem_of_a_large_proven_front():
    result = simrap.run(_many_pairs(), workers=1)
    checked = [point for point in result.front if point.simulated]
    assert result.recommended in checked and len(checked) <= 3
    assert len({subsystem for point in checked for subsystem in point.subsystems}) >= 0.9 * 60
    assert result.optimal and not result.warnings
    assert len(result._front_table(5).splitlines()) >= 2 + 4  # the table still shows the course of the front


def test_a_large_proven_front_is_contradicted_by_a_formula_that_is_wrong_only_for_pairs(monkeypatch):
    values = exact_allocations.active_values

    def wrong_for_pairs(study, allocations):
        return values(study, allocations) * (1 + (allocations.counts.sum(axis=1) == 2))

    monkeypatch.setattr(exact_allocations, "active_values", wrong_for_pairs)
    result = simrap.run(_many_pairs(), budget=280, workers=1)
    assert result.contradiction and not result.optimal


def test_the_responses_of_another_simulator_are_named_and_their_disagreement_is_told(tmp_path):
    def responses(mttr):
        rows = [
            f"{plan.name},{count},{1 - (mttr / (100 + mttr)) ** count}"
            for plan in simrap.design(PUMPS)
            for [count] in plan.counts.tolist()
        ]
        (sheet := tmp_path / "theirs.csv").write_text("\n".join(["subsystem,x1,availability", *rows]))
        study = replace(PUMPS, metamodel=simrap.MetamodelSettings(response="log", refine=False))
        return simrap.run(study, responses=sheet, validate=False, workers=1)

    agreeing, other = responses(10), responses(1)
    assert "from the responses in theirs.csv" in str(agreeing) and agreeing.to_dict()["predicted_by"] == "theirs.csv"
    assert not any("disagree" in warning for warning in agreeing.warnings)
    assert "theirs.csv and the study's own model disagree" in other.warnings[0]


EXISTING = replace(
    PUMPS,
    system=System(crews=1),
    search=Search(installed=True),
    limits={"cost": 6},
    simulation=SimulationSettings(precision=0.2, horizon=500, missions=20),
    doubt=Doubt(ranges={"subsystem.A.component.A.ttf.mean": [80, 120]}, samples=20),
)


def stages_of(study, **keys):
    stages = []
    simrap.run(study, workers=1, progress=lambda stage, done, total: stages.append(stage), **keys)
    return list(dict.fromkeys(stages))


@pytest.mark.parametrize("method", ["auto", "nsga2"])
def test_ctrl_c_in_any_stage_after_the_first_gives_a_front(method):
    study = replace(EXISTING, search=replace(EXISTING.search, generations=3, population=8))
    stages = stages_of(study, method=method)
    assert len(stages) > 5
    for interrupted in stages[stages.index("Simulating the contenders") :]:
        later = []

        def progress(stage, done, total, interrupted=interrupted, later=later):
            if later or stage == interrupted:
                later.append(stage)
            if later == [interrupted]:
                signal.raise_signal(signal.SIGINT)

        result = simrap.run(study, method=method, workers=1, progress=progress)
        assert result.front and "interrupted" in result.warnings[0], interrupted
        assert set(later[1:]) <= {"Re-validating"}, interrupted
        assert json.dumps(result.to_dict()) and str(result)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_the_time_limit_breaks_off_a_re_validation_that_would_take_days():
    endless = replace(PUMPS, simulation=SimulationSettings(precision=1e-6, events=10**12))
    for workers in (1, 2):
        result = simrap.run(endless, time_limit=0.3, workers=workers)
        assert result.optimal and len(result.front) > 3 and "time limit" in result.warnings[0]


def test_ctrl_c_while_the_files_are_written_still_writes_them(command, monkeypatch, tmp_path):
    def interrupted(design):
        raise KeyboardInterrupt

    monkeypatch.setattr("simrap.evaluation.steady_state.units_of", interrupted)
    (tmp_path / "pumps.csv").write_text("subsystem,component,mttf,mttr,cost,max_units\nPumps,A,100,10,3,3\n")
    assert "interrupted" in command("run", "pumps.csv").stdout
    assert json.loads((tmp_path / "runs/pumps/summary.json").read_text())["front"]
