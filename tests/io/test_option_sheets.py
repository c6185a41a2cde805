"""Each form of a sheet of options that the manual states."""

import openpyxl
import pytest

import simrap
from simrap import Option, StudyError

REGISTER = """Tag,Functional group,Class,MTBF (h),MTTR (h),Cost
P-101A,Feed,Pump,4000,40,900
P-101B,Feed,Pump,4000,40,900
V-201,Inlet,Valve,9000,12,60"""
A, B = (f"subsystem.Feed.component.P-101{letter}." for letter in "AB")
LONG = "Option,Cost,Tag or class,Changes,New value,Factor\n"


def read(folder, text, register=REGISTER):
    (folder / "tags.csv").write_text(register)
    (folder / "options.csv").write_text(text)
    return simrap.load(folder / "tags.csv", options=folder / "options.csv").options


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (LONG + "X,5,P-101A,MTBF,2 years,", {"set": {A + "mttf": 17520}}),
        (LONG + "X,5,p101a,MTTR (days),1,", {"set": {A + "mttr": 24}}),
        (LONG + "X,5,P-101A,Failure rate (per year),0.5,", {"set": {A + "mttf": 17520}}),
        (LONG + "X,5,P-101A,failure rate,,0.5", {"scale": {A + "mttf": 2}}),
        (LONG + "X,5,Feed,MTTF,,x2", {"scale": {A + "mttf": 2, B + "mttf": 2}}),
        (LONG + "X,5,P-101A; P-101B,Repair cost,7,", {"set": {A + "repair_cost": 7, B + "repair_cost": 7}}),
        (LONG + "X,5,P-101A,Capacity,70,", {"set": {A + "capacity": 70}}),
        (LONG + "X,5,valve,MTTR,,60%", {"scale": {"class.Valve.mttr": 0.6}}),
        (LONG + "X,5,Pump,MTTR,,-40%\n,,Pump,MTBF,,+50%", {"scale": {"class.Pump.mttr": 0.6, "class.Pump.mttf": 1.5}}),
        (LONG + "X,5,P-101A,ttr.mean,9,\nX,5,,system.crews,2,", {"set": {A + "ttr.mean": 9, "system.crews": 2}}),
        ("Name;Price;Class;Parameter;Multiplier\nX;5;Pump;MTTR;0,5", {"scale": {"class.Pump.mttr": 0.5}}),
        ("Upgrade,Capex,Applies to,What changes,Value (days)\nX,5,P-101A,MTTR,2", {"set": {A + "mttr": 48}}),
        (
            "Measure,Cost,Tag,New MTBF,MTTR factor\nX,5,P-101A,9,0.5",
            {"set": {A + "mttf": 9}, "scale": {A + "mttr": 0.5}},
        ),
        ("Option,Cost,Tag,New MTTR,MTBF factor\nX,5,P-101A,9,2", {"set": {A + "mttr": 9}, "scale": {A + "mttf": 2}}),
    ],
)
def test_a_row_is_read(tmp_path, text, keys):
    assert read(tmp_path, text) == (Option("X", cost=5, **keys),)


@pytest.mark.parametrize("header", ["Yearly cost,Group,Needs", "Annual cost,One of,Requires", "Opex,Group,Needs"])
def test_groups_needs_and_yearly_costs_are_read(tmp_path, header):
    options = read(tmp_path, f"Option,Cost,{header}\nCrane,3,1,,\nRoad,2,,-,\nBest,5,,Make,crane; Road")
    assert options == (
        Option("Crane", cost=3, yearly_cost=1),
        Option("Road", cost=2),
        Option("Best", cost=5, group="Make", needs=["Crane", "Road"]),
    )


def test_a_new_mean_stretches_the_modes_of_a_tag(tmp_path):
    register = "Tag,Failure mode,MTBF (h),MTTR (h)\nP-1,Seal,300,4\nP-1,Shaft,600,9"
    [option] = read(tmp_path, LONG + "X,5,P-1,MTBF,400,", register)
    assert list(option.scale.values()) == [pytest.approx(2)]


def test_a_worksheet_named_options_is_read_with_the_register(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Options"
    for sheet, text in ((book.active, LONG + "X,5,Valve,MTTR,,0.5"), (book.create_sheet("Tags"), REGISTER)):
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(tmp_path / "plant.xlsx")
    study = simrap.load(tmp_path / "plant.xlsx")
    assert study.options == (Option("X", cost=5, scale={"class.Valve.mttr": 0.5}),) and not study.warnings


def test_an_option_stretches_a_time_that_was_fitted_to_a_log(tmp_path):
    read(tmp_path, LONG + "X,5,Valve,MTTR,,0.5")
    days = [f"2024-{month:02}-{3 * month % 27 + 1:02}" for month in range(1, 11)]
    orders = [f"V-201,{day} 02:00,{day} {4 + n:02}:00" for n, day in enumerate(days)]
    (tmp_path / "log.csv").write_text("\n".join(["Tag,Start,End", *orders]))
    study = simrap.from_records(tmp_path / "tags.csv", tmp_path / "log.csv", options=tmp_path / "options.csv")
    before, after = (one.subsystems[-1].components[0].ttr for one in (study, study._with_options("X")))
    assert before.mean < 12 and (after.name, after.mean) == (before.name, pytest.approx(before.mean / 2))
    best = simrap.run(study, installed=True, budget=5, validate=False, workers=1)
    assert best.recommended.options == {"X": True} and best.evaluation.doubt


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("X,5,P-109,MTBF,9,", 'row 2, column "Tag or class": the register has no tag'),
        ("X,5,P-101A,Colour,9,", "cannot be changed"),
        ("X,5,P-101A,MTBF,9,2", "either its new value or a factor"),
        ("X,5,,MTBF,9,", "names no tag or class"),
        ("X,5,P-101A,MTBF,9,\nY,5,Pump,MTBF,8,", "same group"),
    ],
)
def test_a_bad_row_is_refused(tmp_path, row, words):
    with pytest.raises(StudyError, match=f"options.csv.*{words}"):
        read(tmp_path, LONG + row)
