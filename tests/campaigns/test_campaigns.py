import json
import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

import simrap
from simrap.io.study_file import study_from
from simrap.io.study_writer import study_text
from simrap.io.toml import parse_toml
from tests.build import fixed, single, unit
from tests.known import ROOT, rows
from tests.strategies import designs, searches

STUDY = single(unit(2, 90, 10, name="No. 1", cost=3), max_units=3)
PART = "subsystem.S.component.No. 1"


@pytest.fixture
def campaign(tmp_path):
    return lambda **keys: simrap.campaign({"study": STUDY} | keys, out=tmp_path / "out", workers=1)


@given(designs() | searches(lists=True))
def test_a_study_that_is_written_is_read_back_the_same(study):
    assert study_from(parse_toml(study_text(study))) == study


def test_a_grid_comes_in_a_fixed_order_with_the_right_answers(campaign):
    frame = campaign(sweep={f"{PART}.count": range(1, 4), f"{PART}.ttr.mean": np.array([10.0, 30.0])}).to_frame()
    assert list(frame["unavailability"]) == pytest.approx([down**n for n in (1, 2, 3) for down in (0.1, 0.25)])
    assert list(frame["variant"]) == [1, 2, 3, 4, 5, 6]
    assert not [column for column in frame if "seconds" in column]


def test_a_latin_hypercube_has_one_sample_in_each_slice_for_each_listed_variant(campaign):
    ranges = {f"{PART}.mttf": {"low": 10, "high": 1e4, "log": True}, f"{PART}.count": [1, 3]}
    frame = campaign(sample={"size": 12, "ranges": ranges}, variant=[{f"{PART}.ttr": fixed(1)}, {}]).to_frame()
    assert sorted(np.floor(4 * np.log10(frame[f"{PART}.mttf"][:12] / 10))) == list(range(12))
    assert sorted(frame[f"{PART}.count"][12:]) == [1] * 4 + [2] * 4 + [3] * 4
    mttr = np.repeat([1, 10], 12)
    assert list(frame["unavailability"]) == pytest.approx(
        list((mttr / (mttr + frame[f"{PART}.mttf"])) ** frame[f"{PART}.count"])
    )


def test_a_widened_sweep_reuses_what_it_has_and_a_changed_study_nothing(campaign, tmp_path):
    assert campaign(sweep={f"{PART}.count": [1, 2]}).computed == 2
    assert campaign(sweep={f"{PART}.count": [3, 2, 1], f"{PART}.cost": [3, 4]}).computed == 4
    changed = campaign(study=single(unit(2, 40, 10, name="No. 1")), sweep={f"{PART}.count": [1, 2]})
    assert (changed.computed, list(changed.to_frame()["unavailability"])) == (2, pytest.approx([0.2, 0.04]))
    assert campaign(sweep={f"{PART}.count": [1, 2]}, seed=1).computed == 2
    assert campaign(sweep={f"{PART}.count": [1, 2]}).computed == 0
    with closing(sqlite3.connect(tmp_path / "out/results.sqlite")) as database:
        query = "SELECT content, seed, simrap FROM results JOIN studies ON study = digest ORDER BY results.rowid"
        content, *rest = database.execute(query).fetchone()
        assert (study_from(json.loads(content)), *rest) == (STUDY, "0", simrap.__version__)
        database.execute("PRAGMA user_version = 2")
    with pytest.raises(simrap.StudyError, match="upgrade simrap"):
        campaign(sweep={f"{PART}.count": [1]})


def test_a_variant_has_the_figures_of_evaluate_with_the_same_seed(campaign):
    frame = campaign(events=20_000, sweep={"simulation.seed": [7]}).to_frame()
    assert frame["unavailability"][0] == simrap.evaluate(STUDY, events=20_000, seed=7).unavailability


def test_a_variant_that_fails_is_recorded_and_the_others_go_on(campaign, tmp_path):
    result = campaign(task="run", revalidate=False, sweep={"limits.cost": [2, 7]})
    failed, done = rows(tmp_path / "out/results.csv")
    assert (result.failed, failed["status"], done["status"], done["designs"]) == (1, "failed", "done", "2")
    assert "the least that would do is 3" in failed["error"]
    assert [row["cost"] for row in rows(tmp_path / "out/fronts.csv")] == ["3", "6"]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"sweep": {"subsystem.T.crews": [1]}}, 'there is no subsystem "T"'),
        ({"sweep": {"subsystem.S.crewss": [1]}}, 'Did you mean "crews"'),
        ({"sweep": {"subsystem.S.k": [1, 2, 3]}}, r"variant 3 \(.*k = 3 is above"),
        ({"sweep": {"subsystem.S.k": 1}}, "needs a list"),
        ({"sweep": {"subsystem.S.max_units.x": [1]}}, "single value"),
        ({"sweep": {"subsystem.S": [1]}}, "a whole subsystem"),
        ({"sweep": {f"x{i}": range(100) for i in range(5)}}, "above the limit"),
        ({"sweep": {"subsystem.S.k": [1]}, "method": "exact"}, "no option of the task"),
        ({"sample": {"size": 5, "ranges": {f"{PART}.cost": [5, 1]}}}, "is above high"),
        ({}, "vary 1 to"),
    ],
)
def test_a_bad_campaign_is_refused_before_any_work(campaign, tmp_path, keys, cause):
    with pytest.raises(simrap.StudyError, match=cause):
        campaign(**keys)
    assert not (tmp_path / "out").exists()


def test_names_stay_text_in_the_database_the_table_and_the_page(campaign, tmp_path):
    names = ["=1+1", "<script>x</script>", "a\"b,'; DROP TABLE results; --", "泵"]
    assert list(campaign(study=replace(STUDY, name=names[1]), sweep={"name": names}).to_frame()["name"]) == names
    assert rows(tmp_path / "out/results.csv")[0]["name"] == "'=1+1"
    assert "<script>x" not in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_the_example_with_run_works(tmp_path):
    result = simrap.campaign(ROOT / "designs" / "weight-campaign.toml", out=tmp_path, workers=1)
    assert (result.variants, result.failed) == (20, 0)


@pytest.mark.parametrize("where", ["campaign", "study"])
def test_an_existing_plant_is_evaluated_and_added_to_as_by_the_commands(tmp_path, where):
    """Two units with a crew each are down together with the chance q squared. The third costs 10."""
    pumps = simrap.Component("A", mttf=90, mttr=10, count=2, cost=10)
    search = simrap.Search(installed=where == "study")
    study = simrap.Study([simrap.Subsystem("S", [pumps], crews=[2, 1], max_units=3)], search=search)
    keys = {"study": study, "sweep": {"subsystem.S.component.A.mttr": [10, 30]}}
    keys |= {"installed": True} if where == "campaign" else {}
    table = simrap.campaign(keys, out=tmp_path, workers=1).to_frame()
    assert list(table["unavailability"]) == pytest.approx([0.1**2, 0.25**2])
    keys |= {"task": "run", "budget": 10, "revalidate": False}
    table = simrap.campaign(keys, out=tmp_path, workers=1).to_frame()
    assert (list(table["count.S.A"]), list(table["cost"])) == ([3, 3], [10, 10])
