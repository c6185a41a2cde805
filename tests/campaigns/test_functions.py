"""Campaigns on a function of the user's, and experiments with choices and other metamodels. The truth is algebra."""

import json

import pandas as pd
import pytest
from typer.testing import CliRunner

import simrap
from simrap import Component, Study, Subsystem
from simrap.cli import app

PUMP = "subsystem.Pumps.component.Pump"
STUDY = Study(
    [Subsystem(name="Pumps", components=[Component(name="Pump", mttf=90, mttr=10, cost=5, count=2)])],
    limits={"cost": 16},
)
MODEL = """
def bowl(x, rng, rule="a"):
    return {"loss": (x - 3) ** 2 + {"a": 2, "b": 0}[rule] + rng.normal(0, 0.01), "load": x}
"""


def exact_bowl(x, rule="a"):
    return {"loss": (x - 3) ** 2 + {"a": 2, "b": 0}[rule], "load": x}


@pytest.fixture
def start(tmp_path):
    def started(content):
        (tmp_path / "model.py").write_text(MODEL)
        (tmp_path / "job.toml").write_text(content)
        where = ["--model", f"{tmp_path}/model.py:bowl", "--out", str(tmp_path / "out"), "--workers", "1", "--json"]
        return CliRunner().invoke(app, ["campaign", str(tmp_path / "job.toml"), *where], catch_exceptions=False)

    return started


def test_a_sweep_is_replicated_stored_and_resumed(start, tmp_path):
    assert json.loads(start("replications = 4\n[sweep]\nx = [1, 3]").stdout)["computed"] == 2
    assert json.loads(start("replications = 4\n[sweep]\nx = [1, 3, 4]").stdout)["computed"] == 1
    assert pd.read_csv(tmp_path / "out/results.csv").loss.tolist() == pytest.approx([6, 2, 3], abs=0.03)
    assert len(pd.read_csv(tmp_path / "out/runs.csv")) == 12


def test_variants_take_defaults_and_join_a_sample(tmp_path):
    keys = {"variant": [{"rule": "b"}, {}], "sample": {"size": 3, "ranges": {"x": [0, 5]}}}
    frame = simrap.campaign(keys, model=exact_bowl, out=tmp_path, workers=1).to_frame()
    assert frame.rule.tolist() == list("bbbaaa")
    assert frame.loss.tolist() == pytest.approx(((frame.x - 3) ** 2 + 2 * (frame.rule == "a")).tolist())


def test_an_experiment_on_a_function_writes_its_surface(start, tmp_path):
    assert start('[experiment]\nresponse = "loss"\nfactors = { x = [0, 5] }').exit_code == 0
    best = json.loads((tmp_path / "out/surface.json").read_text())["best"]
    assert (best["changes"]["x"], best["confirmed"]) == pytest.approx((3, 2), abs=0.02)


def test_an_experiment_takes_choices_limits_and_more_runs(tmp_path):
    table = {"response": "loss", "factors": {"x": [0, 5], "rule": ["a", "b"]}, "constraints": {"load": [None, 2]}}
    first = simrap.campaign({"experiment": table}, model=exact_bowl, out=tmp_path, workers=1)
    assert first.surface.best.changes == {"x": pytest.approx(2, abs=0.01), "rule": "b"}
    table["more"] = [{"design": "sobol", "size": 4}]
    assert simrap.campaign({"experiment": table}, model=exact_bowl, out=tmp_path, workers=1).computed == 4


def test_a_plants_experiment_takes_kriging_and_keeps_its_limits(tmp_path):
    factors = {f"{PUMP}.count": [1, 4], f"{PUMP}.mttr": {"values": [5, 10]}}
    table = {"design": "factorial", "size": 4, "metamodel": "kriging", "factors": factors}
    surface = simrap.campaign({"study": STUDY, "experiment": table}, out=tmp_path, workers=1).surface
    assert surface.best.changes == {f"{PUMP}.count": 3, f"{PUMP}.mttr": 5}
    assert surface.confirmation.value == pytest.approx(-3 * 2.944438979)  # ln 19
    assert (tmp_path / "surface.html").exists()


def test_a_table_takes_text_whole_numbers_and_limits():
    runs = pd.DataFrame([{"x": x, "rule": rule, **exact_bowl(x - 0.3, rule)} for x in range(6) for rule in "ab"])
    best = simrap.surface(runs, response="loss", factors=["x", "rule"], whole=["x"], metamodel="quadratic").best
    assert (best.changes, best.predicted) == ({"x": 3, "rule": "b"}, pytest.approx(0.09))
    bounded = simrap.surface(runs, response="loss", factors=["x", "rule"], constraints={"load": (None, 1.7)})
    assert bounded.best.changes["x"] == pytest.approx(2, abs=0.01)
    assert simrap.surface(runs[runs.rule == "b"], response="loss", factors=["x"], whole=["x"]).best.changes == {"x": 3}


def test_a_file_optimises(start):
    job = "[variables]\nx = { low = 0, high = 6, whole = true }\nrule = ['a', 'b']\n[optimize]\nminimize = 'loss'\n"
    found = json.loads(start(job + "evaluations = 60\nconstraints = { load = [-inf, 2.5] }").stdout)
    assert found["outcome"]["best"] == {"x": 2, "rule": "b"}


def test_a_file_compares_selects_and_finds_sensitivity(start, tmp_path):
    sweep = "[sweep]\nx = [1, 3]\n"
    assert start(sweep + "[compare]\nresponse = 'loss'\nreplications = 5").exit_code == 0
    assert pd.read_csv(tmp_path / "out/results.csv").difference[1] == pytest.approx(-4)
    chosen = json.loads(start(sweep + "[select]\nminimize = 'loss'\nindifference = 0.5").stdout)
    assert chosen["outcome"]["best"] == {"x": 3}
    assert start(
        "[variables]\nx = [0, 5]\nrule = ['a', 'b']\n[sensitivity]\nresponse = 'load'\nevaluations = 400"
    ).stdout
    assert pd.read_csv(tmp_path / "out/results.csv").total.tolist() == pytest.approx([1, 0], abs=0.3)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("study = 'a.toml'\n[sweep]\nx = [1]", "takes no --model"),
        ("[sweep]\ny = [1]", "the model is called with y"),
        ("[sweep]\nx = [1]\n[optimize]\nminimize = 'loss'", "has no meaning"),
        ("[sweep]\nx = [1]\nrule = ['c']", "failed at x = 1"),
    ],
)
def test_bad_campaigns_are_told_why(start, content, cause):
    result = start(content)
    assert (result.exit_code, cause in result.stderr) == (2, True)
