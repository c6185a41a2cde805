"""What was released keeps working. The pinned files were written by that commit, and are never rewritten."""

import json
import math
import shutil
import sqlite3
from contextlib import chdir, closing
from pathlib import Path

import pytest

import simrap
from tests.compatibility.offered import PRINTED, STORED, command, describe, fields, flags, resolve
from tests.known import rows

RELEASES = [Path(__file__).parent / commit for commit in ("a553392", "8ee66e9", "a45f879")]


def pinned(release, section):
    return json.loads((release / f"{section}.json").read_text())


def each(names):
    """Every release with those of these names that it has."""
    pairs = [(release, name) for release in RELEASES for name in names(release)]
    return pytest.mark.parametrize(("release", "name"), pairs, ids=[f"{one.name}-{name}" for one, name in pairs])


def stored(*names):
    return each(lambda release: [name for name in names if (release / "written" / name).exists()])


@pytest.fixture(params=RELEASES, ids=lambda release: release.name)
def release(request):
    return request.param


@pytest.fixture
def copy(release, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(release, tmp_path / "copy"))


def inputs_named(release, text):
    """The content of each file that a command line names, and of those that such a file names."""
    files = [path for path in sorted(release.glob("*.*")) if path.name in text]
    return tuple((path.read_bytes(), inputs_named(release, path.read_text().replace(path.name, ""))) for path in files)


@pytest.fixture(scope="module")
def computed(tmp_path_factory):
    """Gives what a command prints as JSON, and the folder that it writes. Equal inputs are computed once."""
    done = {}

    def compute(release, line):
        key = (line, inputs_named(release, line))
        if key not in done:
            out = "--out now" if line in (stored_line for stored_line, _ in STORED.values()) else ""
            with chdir(shutil.copytree(release, tmp_path_factory.mktemp("release") / "copy")):
                done[key] = json.loads(command(f"{line} --json {out}")), Path("now").absolute()
        return done[key]

    return compute


def broken(name, release=RELEASES[-1]):
    """How a released function or class would now fail its callers. A required argument may gain a default."""
    try:
        then, now = pinned(release, "names")[name], describe(resolve(name))
    except (AttributeError, ImportError):
        return ["gone"]
    positional = [one for one in then["arguments"] if one[1] != "KEYWORD_ONLY"]
    still_taken = [*now["arguments"], *([name, kind, "required"] for name, kind, _ in now["arguments"])]
    return [
        *(["order"] if now["arguments"][: len(positional)] != positional else []),
        *(one for one in then["arguments"] if one not in still_taken),
        *(one for one in now["arguments"] if one not in then["arguments"] and one[2] == "required"),
        *(attribute for attribute in then["attributes"] if attribute not in now["attributes"]),
    ]


def test_every_name_keeps_its_arguments_and_attributes(release):
    names = pinned(release, "names")
    assert {name: faults for name in names if (faults := broken(name, release))} == {}
    assert {name.partition(":")[2] for name in names if name.startswith("simrap:")} <= set(simrap.__all__)


def test_a_name_or_an_argument_that_is_taken_away_is_noticed(monkeypatch):
    monkeypatch.delattr("simrap.optimize.sweep.epsilon_sweep")
    monkeypatch.setattr("simrap.optimize.feasibility.feasible_space", lambda plant: None)
    assert broken("simrap.optimize.sweep:epsilon_sweep") == ["gone"]
    assert "order" in broken("simrap.optimize.feasibility:feasible_space")


def test_every_command_keeps_its_flags(release):
    now, then = flags(), pinned(release, "flags")
    assert [(name, flag) for name, some in then.items() for flag in some if flag not in now.get(name, ())] == []


@each(lambda release: pinned(release, "fields"))
def test_every_json_field_is_still_printed(release, name, computed):
    printed, _ = computed(release, PRINTED[name])
    assert set(pinned(release, "fields")[name]) - fields(printed) == set()


def assert_holds(now, then, path=""):
    """Everything that was stored is there still, with the same value but for rounding.

    A simulated gain may come from another method, and then lies within the margins of the two estimates.
    """
    if isinstance(then, dict) and "gain" in then and then["margin"]:
        assert abs(now["gain"] - then["gain"]) <= math.hypot(now["margin"], then["margin"]), path
        then = then | {"gain": now["gain"], "margin": now["margin"]}
    if isinstance(then, dict):
        for key in then.keys() - {"seconds", "simrap"}:
            assert key in now, f"{path}.{key}"
            assert_holds(now[key], then[key], f"{path}.{key}")
    elif isinstance(then, list):
        assert len(now) == len(then), path
        for ours, theirs in zip(now, then, strict=True):
            assert_holds(ours, theirs, f"{path}[]")
    else:
        assert now == (pytest.approx(then, rel=1e-7, abs=1e-12) if isinstance(then, float) else then), path


def content(path):
    def cell(text):
        try:
            return float(text)
        except ValueError:
            return text

    if path.suffix == ".json":
        return json.loads(path.read_text())
    return [{key: cell(text) for key, text in row.items()} for row in rows(path)]


@stored("evaluation", "run", "surface", "station", "installed")
def test_a_stored_study_gives_all_that_it_gave(release, name, computed):
    line, files = STORED[name]
    _, folder = computed(release, line)
    for file in files:
        assert_holds(content(folder / file), content(release / "written" / name / file))


@stored("evaluations", "runs", "experiment")
def test_a_stored_campaign_resumes_without_computing_anything(release, name, copy):
    def in_the_store():
        with closing(sqlite3.connect(f"written/{name}/results.sqlite")) as database:
            return [database.execute(f"SELECT * FROM {table}").fetchall() for table in ("studies", "results")]

    line, (_, *tables) = STORED[name]
    before = in_the_store()
    assert json.loads(command(f"{line} --out written/{name} --json"))["computed"] == 0
    assert in_the_store() == before
    for file in tables:
        assert_holds(content(Path("written", name, file)), content(release / "written" / name / file))


def test_the_stages_of_the_pipeline_can_be_called_one_by_one():
    from simrap.metamodel import stepwise
    from simrap.optimize.feasibility import feasible_space
    from simrap.optimize.sweep import epsilon_sweep
    from simrap.papers import wang_loman

    def respond(plan):
        designs = (simrap.Study([plan.subsystem.with_counts(counts)]) for counts in plan.counts)
        return [simrap.evaluate(design).availability for design in designs]

    study = simrap.load(RELEASES[0] / "sheet.csv")
    models = [stepwise(plan, respond(plan)) for plan in simrap.design(study)]
    steps = list(epsilon_sweep(feasible_space(study), [model.predict for model in models]))
    assert [subsystem.counts for subsystem in steps[0].design] == [(2, 0), (1,)]
    assert (steps[0].alpha, steps[0].epsilon) == (0, 47)
    assert list(models[0].to_frame()) == ["term", "estimate", "std_error", "t_ratio", "p_value"]
    assert models[1].fitted == pytest.approx(models[1].observed)
    assert (models[1].plan.levels.low, models[1].r_squared) == (1, pytest.approx(1))
    assert wang_loman.front("free", weight=300)[-1].weight <= 300


def test_a_subclassed_repair_changes_the_simpy_model():
    from simrap.simulation.simpy_model import SimPyPlant, Unit
    from simrap.simulation.streams import Seed

    class InspectedUnit(Unit):
        def repair(self):
            yield from self.wait(8.0)
            yield from super().repair()

    class InspectedPlant(SimPyPlant):
        unit_type = InspectedUnit

    ttf, ttr = (simrap.distribution("fixed", value=value) for value in (90, 2))
    study = simrap.Study([simrap.Subsystem("S", [simrap.Component("A", count=1, ttf=ttf, ttr=ttr)])])
    plant = InspectedPlant(study, Seed(1))
    plant.advance(events=300)
    assert (plant.read().downtime[-1], plant.read().time) == (1000, 10_000)
