"""Modes, crews and stores from sheets and from records, and what is refused."""

# ruff: noqa: E501

from datetime import datetime, timedelta

import numpy as np
import pytest

import simrap
from simrap import Shift, StudyError

MODES = """Subsystem,Component,Failure mode,Count,Cost,MTTF,MTTR,Runs at,Breakdown MTTF,Breakdown MTTR,Repair cost,Crew,Crew size,Call-out,Shift,Shift days,Priority
Pumps,Pump,Seal,2,,900,6,,,,50,Fitters,1; 2,2,07:00-15:30,5,2
,,Bearing,,100,2000,8,70%,400,60,,Fitters,,,,,
,,Motor,,,5000,90,,,,,Vendor,,48,,,
Fan,Fan,,1,30,700,3,,,,,Fitters,,,,,
"""


def sheet(tmp_path, content, name="sheet.csv"):
    (path := tmp_path / name).write_text(content)
    return path


def test_rows_of_one_component_are_its_modes_with_their_crews(tmp_path):
    study = simrap.load(sheet(tmp_path, MODES))
    (pump,), (fan,) = (subsystem.components for subsystem in study.subsystems)
    assert [(m.name, m.ttf.mean, m.crew) for m in pump.modes] == [
        ("Seal", 900, "Fitters"),
        ("Bearing", 2000, "Fitters"),
        ("Motor", 5000, "Vendor"),
    ]
    seal, bearing, _ = pump.modes
    assert (pump.count, pump.cost, seal.repair_cost, bearing.runs_at, bearing.breakdown.ttr.mean) == (
        2,
        100,
        50,
        0.7,
        60,
    )
    assert (fan.modes, fan.crew, study.subsystems[0].priority) == ((), "Fitters", 2)
    fitters, vendor = study.crews
    assert (fitters.size, fitters.shift, vendor.call_out.mean) == ((1, 2), Shift(hours=(7, 15.5), days=5), 48)


@pytest.mark.parametrize(
    "content",
    [
        "Component,MTTF,MTTR,Capacity,Store size,Store cost,Drain\nWell,300,20,125,,,\nWell store,,,,0; 2000,3,90\nPump,900,5,150,,,\n",
        "Component,MTTF,MTTR,Capacity,Tank size,Tank cost,Drain rate\nWell,300,20,125,0; 2000,3,90\nPump,900,5,150,,,\n",
    ],
)
def test_a_store_has_a_row_of_its_own_or_follows_its_row(tmp_path, content):
    study = simrap.load(sheet(tmp_path, content), demand=100)
    assert study.stores == (simrap.Store("Well store", size=(0, 2000), cost=3, drain=90),)
    assert study.stages[0] == [["Well"], ["Pump"]]


def orders(tags=12, days=3000):
    """A seal fails every 400 hours of running and takes 100 to mend; a motor 1,000 and 200."""
    rng, lines, zero = np.random.default_rng(1), ["Tag,Failure code,Start,End"], datetime(2010, 1, 1)
    for tag in range(tags):
        now = 0.0
        while (now := now + rng.exponential(1 / (1 / 400 + 1 / 1000))) < 24 * days:
            code, repair = ("Seal", 100) if rng.random() < 1000 / 1400 else ("Motor", 200)
            back = now + rng.exponential(repair)
            begin, end = (zero + timedelta(hours=hour) for hour in (now, back))
            now = back
            lines.append(f"P{tag},{code},{begin:%Y-%m-%d %H:%M:%S},{end:%Y-%m-%d %H:%M:%S}")
    return "\n".join(lines)


def test_a_mode_does_not_age_while_another_is_repaired(tmp_path):
    found = simrap.fit(sheet(tmp_path, orders()), group="Failure code", dist="exponential", of="ttf")
    for series in found.series:
        truth = {"Seal": 400, "Motor": 1000}[series.group]
        assert series.fits[0].distribution.mean == pytest.approx(truth, rel=4 / series.failures**0.5)


@pytest.mark.parametrize("has_modes", [False, True])
def test_a_history_gives_each_mode_its_own_law(tmp_path, has_modes):
    kinds = ["Seal,50,1", "Flood,1e6,500"] if has_modes else [",50,1"]
    register = "Tag,Class,Mode,MTTF,MTTR\n" + "".join(f"P{n},Pump,{kind}\n" for n in range(12) for kind in kinds)
    group = None if has_modes else "Failure code"
    study = simrap.from_records(
        sheet(tmp_path, register), sheet(tmp_path, orders(), "log.csv"), group=group, dist="exponential"
    )
    means = {mode.name: (mode.ttf.mean, mode.ttr.mean) for mode in study.subsystems[0].components[0].modes}
    expected = {"Seal": (400, 100), "Motor": (1000, 200)} | ({"Flood": (1e6, 500)} if has_modes else {})
    assert means == {name: pytest.approx(pair, rel=4 / 500**0.5) for name, pair in expected.items()}
    moved = study.under({"class.Pump.mode.Seal.ttf.mean": 7})
    assert {m.ttf.mean for _, c in moved.installed() for m in c.modes if m.name == "Seal"} == {7}
    assert "class.Pump.mode.Seal.ttf.mean" in study.doubt.ranges


UNIT = '[[subsystem]]\nname = "S"\n{}\n[[subsystem.component]]\nname = "A"\ncount = 1\n'
PLAIN, MODE = UNIT.format("") + "mttf = 9\nmttr = 1\n", '[[subsystem.component.mode]]\nname = "M"\nmttf = 9\nmttr = 1\n'
TANK = '[[store]]\nname = "T"\nsize = 5\nfill = 1\n[[block]]\nname = "B"\n'


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN + MODE, 'component "A": a component has times or modes'),
        (UNIT.format("") + MODE + "breakdown = { mttf = 1, mttr = 1 }", 'mode "M".*give runs_at too'),
        (
            UNIT.format("test = { interval = 5, coverage = 0.9 }") + MODE + "hidden = 1",
            "no test finds 10 % of its hidden",
        ),
        (PLAIN + TANK + 'parallel = ["S", "T"]', "can only be a member of a series block"),
        (PLAIN + TANK + 'series = ["S", "T"]\n[demand]\nlevels = [1, 2]', "give step"),
        (PLAIN + '[[crew]]\nname = "C"\nshift = { hours = [7, 7] }', "this shift has no hours"),
        (UNIT.format('crew = "Dya"') + MODE + '[[crew]]\nname = "Day"', 'Did you mean "Day"'),
    ],
)
def test_bad_input_names_the_place_and_the_cause(tmp_path, content, message):
    with pytest.raises(StudyError, match=rf"study\.toml: .*{message}"):
        simrap.evaluate(sheet(tmp_path, f"format = 1\n{content}", "study.toml"))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (UNIT.format("") + MODE + "runs_at = 0.5", "can neither wait nor hide"),
        (
            UNIT.format('crew = "C"') + MODE + '[[crew]]\nname = "C"\nsize = 1\nshift = { hours = [7, 8] }',
            "jobs pile up",
        ),
        (PLAIN + '[[shutdown]]\nname = "X"\nevery = 5\nduration = { dist = "fixed", value = 5 }', "mostly stopped"),
    ],
)
def test_what_is_hardly_meant_is_said_in_words(tmp_path, content, words):
    found = simrap.evaluate(sheet(tmp_path, f"format = 1\n{content}", "study.toml"), events=20_000, workers=1)
    assert any(words in warning for warning in found.warnings)
