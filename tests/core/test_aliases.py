"""Each alias means what its released name means, and both together are refused."""

import inspect
import json
from dataclasses import replace
from pathlib import Path

import pytest
from typer.testing import CliRunner

import simrap
from simrap import Search, Study, StudyError
from simrap.cli import app
from simrap.io.study_writer import study_text
from simrap.model.paths import changed
from simrap.results.labels import path_label

LINE = """
[search]
existing = true
[uncertainty]
samples = 20
ranges = { "buffer.Tank.size" = [1.5, 4], "subsystem.Feed.component.Pump.mttr" = { low = 5, high = 9, integer = true } }
[[subsystem]]
name = "Feed"
max_units = 2
component = [{ name = "Pump", count = 1, cost = 5, mttf = 100, mttr = 8 }]
[[block]]
name = "Line"
series = ["Feed", "Tank"]
[[buffer]]
name = "Tank"
size = 2
fill = 1
"""
RELEASED = {"existing": "installed", "uncertainty": "doubt", "buffer": "store", "integer": "whole"}
SHEET = "Tag,Class,MTBF,MTTR,Cost,Max units\nP1,Pump,900,8,5,2\n"
ORDERS = "Tag,Failed at,Restored at\n" + "".join(
    f"P1,2025-0{n}-0{n} 08:00,2025-0{n}-0{n} 1{n}:00\n" for n in range(1, 8)
)
START, END = "2024-06-01", "2026-01-01"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    released = LINE
    for alias, name in RELEASED.items():
        released = released.replace(alias, name)
    runs = "x,y\n" + "".join(f"{x},{(x - 2.4) ** 2 + 0.01 * (x % 2)}\n" for x in range(6))
    given = {"new.toml": LINE, "old.toml": released, "tags.csv": SHEET, "orders.csv": ORDERS, "runs.csv": runs}
    for name, content in given.items():
        Path(name).write_text(content)


def command(line):
    return CliRunner().invoke(app, line.split(), catch_exceptions=False)


def printed(line):
    result = command(f"{line} --json")
    assert result.exit_code == 0, result.stderr
    return {key: value for key, value in json.loads(result.stdout).items() if key != "seconds"}


def test_a_study_file_means_the_same_in_both_spellings():
    new, old = simrap.load("new.toml"), simrap.load("old.toml")
    assert replace(new, doubt=None) == replace(old, doubt=None)
    assert new.search.existing
    assert [list(one.values()) for one in new.doubt_samples] == [list(one.values()) for one in old.doubt_samples]


@pytest.mark.parametrize(
    ("given", "both"),
    [
        ("existing = true", "existing = true\ninstalled = true"),
        ("integer = true", "integer = true, whole = true"),
        ("[uncertainty]", "[doubt]\nranges = {}\n[uncertainty]"),
        ("[[buffer]]", '[[store]]\nname = "Silo"\nsize = 1\n[[buffer]]'),
    ],
)
def test_a_file_with_both_spellings_is_refused(given, both):
    Path("both.toml").write_text(LINE.replace(given, both))
    with pytest.raises(StudyError, match=r"both\.toml.*two names for the same thing"):
        simrap.load("both.toml")


def test_written_files_messages_and_the_schema_teach_the_alias():
    written = study_text(simrap.load("old.toml"))
    assert all(part in written for part in ("[uncertainty]", "[[buffer]]", "existing = true"))
    Path("bad.toml").write_text(LINE.replace("size = 2", "size = -2"))
    assert 'buffer "Tank": size' in command("evaluate bad.toml").stderr
    assert {"uncertainty", "doubt", "buffer", "store"} <= json.loads(command("schema").stdout)["properties"].keys()


@pytest.mark.parametrize(
    ("path", "released", "value"),
    [
        ("buffer.Tank.size", "store.Tank.size", 3),
        ("uncertainty.samples", "doubt.samples", 30),
        ("search.existing", "search.installed", False),
    ],
)
def test_a_path_takes_the_alias(path, released, value):
    study = simrap.load("old.toml")
    assert changed(study, {path: value}) == changed(study, {released: value}) != study
    assert path_label("buffer.Tank.size") == path_label("store.Tank.size") == "Tank: size"
    with pytest.raises(StudyError, match="two names"):
        changed(study, {path: value, released: value})


def test_the_python_types_take_the_alias():
    old = simrap.load("old.toml")
    parts = {"blocks": old.blocks, "search": Search(existing=True)}
    uncertainty = simrap.Uncertainty(ranges=old.doubt.ranges, samples=20)
    study = Study(old.subsystems, buffers=[simrap.Buffer("Tank", size=2, fill=1)], uncertainty=uncertainty, **parts)
    assert replace(study, name=old.name) == old
    assert (study.uncertainty, study.buffers) == (old.doubt, old.stores)
    assert replace(study, uncertainty=None).doubt is None
    assert "uncertainty" in inspect.signature(Study).parameters
    with pytest.raises(StudyError, match="uncertainty and doubt are two names"):
        Study(old.subsystems, uncertainty=uncertainty, doubt=uncertainty)


def test_a_result_has_the_alias_and_its_json_only_the_released_field():
    found = simrap.evaluate("new.toml")
    assert found.uncertainty is found.doubt is not None
    assert found.buffers is found.stores
    assert found.to_dict().keys() & {"doubt", "stores", "uncertainty", "buffers"} == {"doubt", "stores"}


def test_a_campaign_finds_its_stored_results_under_either_spelling():
    old = {"study": "old.toml", "installed": True, "sweep": {"store.Tank.size": [1]}, "variant": [{}]}
    new = {"study": "new.toml", "existing": True, "sweep": {"buffer.Tank.size": [1]}, "variant": [{}]}
    for name in ("old.toml", "new.toml"):  # the paths of a range are part of the digest as they were typed
        Path(name).write_text("name = 'Line'\n" + LINE[LINE.index("[[subsystem]]") :])
    assert [simrap.campaign(one, out="stored", workers=1).computed for one in (old, new)] == [1, 0]


@pytest.mark.parametrize(
    ("line", "alias", "released"),
    [
        ("run tags.csv --no-validate --workers 1", "--existing", "--installed"),
        ("fit orders.csv --dist exponential", f"--window-start {START}", f"--from {START}"),
        ("fit orders.csv --dist exponential", f"--window-end {END}", f"--until {END}"),
        ("surface runs.csv --response y", "--integer x", "--whole x"),
    ],
)
def test_a_flag_means_the_same_in_both_spellings(line, alias, released):
    assert printed(f"{line} {alias}") == printed(f"{line} {released}") != printed(line)
    both = command(f"{line} {alias} {released}")
    assert both.exit_code == 2
    assert "two names for the same thing" in both.stderr


@pytest.mark.parametrize(
    ("call", "alias", "released", "value"),
    [
        (lambda **given: simrap.run("tags.csv", validate=False, **given).baseline, "existing", "installed", True),
        (lambda **given: simrap.evaluate("tags.csv", **given).design.search, "existing", "installed", True),
        (lambda **given: simrap.fit("orders.csv", **given).series[0].time_up, "window_start", "since", START),
        (lambda **given: simrap.from_records("tags.csv", "orders.csv", **given), "window_end", "until", END),
        (lambda **given: simrap.surface("runs.csv", response="y", **given).to_dict(), "integer", "whole", ["x"]),
    ],
)
def test_a_keyword_means_the_same_in_both_spellings(call, alias, released, value):
    assert repr(call(**{alias: value})) == repr(call(**{released: value})) != repr(call())
    with pytest.raises(StudyError, match=f"{alias} and {released} are two names"):
        call(**{alias: value, released: value})
