"""A user's subclass of the SimPy model, through the whole product. A delay before each repair only adds to its mean,
so the truth is the formula for a plant with longer repairs."""

import json
from pathlib import Path

import pytest

import simrap
from simrap import Study, Subsystem
from simrap.core.model_digest import fingerprint
from simrap.io.study_writer import study_text
from simrap.simulation.own_model import from_file
from simrap.simulation.simpy_model import SimPyPlant, Unit
from tests.build import single, unit


def noticed_after(hours):
    class LateUnit(Unit):
        def repair(self):
            if self.component.name != "Alarmed":
                yield from self.wait(self.rng.uniform(0, 2 * hours))
            yield from super().repair()

    class LatePlant(SimPyPlant):
        unit_type = LateUnit

    return LatePlant


MODEL = """
from dataclasses import dataclass
from simrap.simulation.simpy_model import SimPyPlant, Unit

@dataclass
class Rounds:
    hours: float = {hours}

class LateUnit(Unit):
    def repair(self):
        yield from self.wait(Rounds().hours)
        yield from super().repair()

class LatePlant(SimPyPlant):
    unit_type = LateUnit
"""


def line(delay=0):
    pumps = [unit(2, 100, 5 + delay, "Plain", cost=10), unit(0, 100, 8, "Alarmed", cost=11)]
    fans = [unit(1, 200, 5 + delay, cost=7)]
    return Study([Subsystem("Pumps", pumps, max_units=2), Subsystem("Fans", fans, max_units=2)])


def is_near(found, truth):
    """Within twice the 95 % margin, or about four standard errors."""
    return abs(found.unavailability - truth) <= 2 * found.unavailability_interval.half_width


def test_evaluate_simulates_it_although_the_study_has_a_formula():
    found = simrap.evaluate(line(), engine=noticed_after(20), precision=0.1, importance=True, horizon=100, workers=1)
    truth = simrap.evaluate(line(20), importance=True)
    assert (found.by, found.method, found.engine) == ("simulation", "plain", "LatePlant")
    assert is_near(found, truth.unavailability)
    for ours, theirs in zip(found.importance.components, truth.importance.components, strict=True):
        assert abs(ours.downtime_share - theirs.downtime_share) <= 2 * ours.downtime_share_margin
    assert found.horizon.mean_interval.high < simrap.evaluate(line()).availability
    assert simrap.evaluate(found.design).by == "exact"


def test_rare_outages_are_not_split_and_no_formula_is_forced():
    design, model = single(unit(3, 1e4, 1)), noticed_after(1)
    found = simrap.evaluate(design, engine=model, precision=0.1, events=20_000, workers=1)
    assert found.method == "plain" and "model of one's own" in found.warnings[0]
    with pytest.raises(simrap.StudyError, match="no formula"):
        simrap.evaluate(design, engine=model, by="exact")
    with pytest.raises(simrap.StudyError, match="your own model"):
        simrap.run(line(), engine=model, method="exact")


def test_run_finds_the_front_under_its_rules_and_not_the_studys():
    study = simrap.Study(line().subsystems, simulation=simrap.SimulationSettings(precision=0.1))
    found, truth = simrap.run(study, engine=noticed_after(20), validate=False), simrap.run(line(20), validate=False)
    assert not found.optimal and {point.by for point in found.front} == {"simulated"}
    assert found.front[-1].counts == truth.front[-1].counts != simrap.run(line(), validate=False).front[-1].counts
    assert all(
        is_near(
            point,
            simrap.evaluate(
                line(20).with_subsystems(
                    [s.with_counts(own.counts) for s, own in zip(line(20).subsystems, point.subsystems, strict=True)]
                )
            ).unavailability,
        )
        for point in found.front
    )


def test_the_papers_pipeline_takes_it_for_one_subsystem():
    study = Study(
        [Subsystem("S", [unit(None, 100, 5, cost=1)], max_units=3)], simulation=simrap.SimulationSettings(precision=0.1)
    )
    found = simrap.run(study, engine=noticed_after(20), method="metamodel", validate=False, workers=1)
    assert {point.by for point in found.front} == {"predicted"}
    assert min(found.metamodels["S"].observed) == pytest.approx(100 / 125, abs=0.2 * 25 / 125)


def test_a_campaign_reuses_only_the_results_of_the_same_model(command):
    Path("line.toml").write_text(study_text(line()))
    Path("c.toml").write_text(
        'study = "line.toml"\nprecision = 0.1\n[sweep]\n"subsystem.Fans.component.A.count" = [1, 2]'
    )

    def computed(hours, workers=1):
        Path("late.py").write_text(MODEL.format(hours=hours))
        result = command(
            "campaign", "c.toml", "--json", "--workers", workers, *["--engine", "late.py:LatePlant"] * bool(hours)
        )
        assert json.loads(result.stdout)["failed"] == 0
        return json.loads(result.stdout)["computed"], Path("runs/c/results.csv").read_text()

    plain, late, later = computed(0), computed(20, workers=2), computed(40)
    assert (plain[0], late[0], later[0]) == (2, 2, 2) and len({plain[1], late[1], later[1]}) == 3
    assert (computed(20), computed(0)) == ((0, late[1]), (0, plain[1]))


def test_models_that_differ_only_in_a_closure_or_a_constant_are_told_apart(tmp_path):
    assert fingerprint(noticed_after(1)) == fingerprint(noticed_after(1)) != fingerprint(noticed_after(2))
    prints = []
    for hours in (1, 1, 2):
        (tmp_path / "m.py").write_text(MODEL.replace("Rounds().hours", "HOURS").format(hours=0) + f"HOURS = {hours}")
        prints.append(fingerprint(from_file(str(tmp_path / "m.py"), "LatePlant")))
    assert prints[0] == prints[1] != prints[2]


@pytest.mark.parametrize(
    ("engine", "hours", "message"),
    [
        ("gone.py:LatePlant", "1", "gone.py: cannot be read"),
        ("late.py:LatePlnt", "1", 'Did you mean "LatePlant"?'),
        ("late.py:LateUnit", "1", "no subclass of SimPyPlant"),
        ("late.py", "1", "FILE.py:CLASS"),
        ("late.py:LatePlant", "1 +", "late.py: line 7: the model failed with SyntaxError"),
        ("late.py:LatePlant", "None", "late.py: line 11: the model failed with TypeError"),
        ("late.py:LatePlant", "-1", "late.py: line 11: the model failed with ValueError"),
    ],
)
def test_a_broken_model_gets_one_line_with_its_place(command, engine, hours, message):
    Path("line.toml").write_text(study_text(line()))
    Path("late.py").write_text(MODEL.format(hours=hours))
    result = command("evaluate", "line.toml", "--engine", engine)
    assert result.exit_code == 2 and message in result.stderr and result.stderr.count("\n") == 1


def test_a_campaign_file_never_names_code(command):
    Path("line.toml").write_text(study_text(line()))
    Path("late.py").write_text("open('ran', 'w')")
    Path("c.toml").write_text('study = "line.toml"\nengine = "late.py:LatePlant"\n[sweep]\n"system.crews" = [1]')
    assert "never names code" in command("campaign", "c.toml").stderr and not Path("ran").exists()
