"""Component sheets as other programs export them. Each truth is a formula for the plant that the sheet describes."""

import openpyxl
import pytest

import simrap


def in_a_workbook(tmp_path, header, value, number_format):
    book = openpyxl.Workbook()
    book.active.append(["Name", "MTTR (h)", header, *["MTTF (h)"] * header.startswith("Cost")])
    book.active.append(["A", 24, value, *[12_000] * header.startswith("Cost")])
    book.active["C2"].number_format = number_format
    book.save(path := tmp_path / "sheet.xlsx")
    return simrap.load(path).subsystems[0].components[0]


@pytest.mark.parametrize(
    ("header", "value", "number_format", "hours"),
    [
        ("MTBF", 2_400_000, '0.0,," Mh"', 2.4e6),
        ("MTBF", 12_000, '0.0," thousand hours"', 12_000),
        ("MTBF (h)", 12_000, '[>=1000000]0.0,,"M";0,"k"', 12_000),
        ("MTBF (h)", 12_000, "0,K", 12_000),
        ("MTBF", 2_000, '0," k days"', 48_000),
        ("MTBF (1000 h)", 12_000, "#,##0.0,_);(#,##0.0,)", 12_000),
        ("MTBF (1000 h)", 12, "#,##0", 12_000),
        ("Failure rate", 2_000, '0,"kFIT"', 500_000),
    ],
)
def test_a_format_of_thousands_counts_as_its_reader_sees_it(tmp_path, header, value, number_format, hours):
    assert in_a_workbook(tmp_path, header, value, number_format).ttf.mean == pytest.approx(hours)


def test_a_scale_that_nothing_explains_is_refused_for_a_time_and_passed_over_for_a_cost(tmp_path):
    with pytest.raises(simrap.StudyError, match=r"row 2.*format"):
        in_a_workbook(tmp_path, "MTBF", 12_000, "#,##0,")
    assert [in_a_workbook(tmp_path, header, 5000, "#,##0,").cost for header in ("Cost", "Cost (k€)")] == [5000, 5]


def evaluated(tmp_path, text, **keys):
    (path := tmp_path / "sheet.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
    return simrap.evaluate(simrap.load(path, **keys), workers=1)


def down(*modes):
    """Of one unit whose modes, each a rate and a mean repair, run only while it is up."""
    load = sum(rate * repair for rate, repair in modes)
    return load / (1 + load)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Part,Failure mode,FIT,Distribution,MTTR|R1,Open,1e5,70%,10|R1,Short,1e5,30%,40", None),
        ("Part,Failure mode,FIT,Mode (%),MTTR|R1,Open,1e5,70,10|R1,Short,1e5,30,40|R1,Drift,1e5,0,5", None),
        ("Item,Potential failure mode,MTBF (h),FMD,MTTR|Pump,Leak,10000,70,10|,Seize,,30,40", None),
        ("Item,Failure mode,Failure rate,Mode ratio,MTTR|Pump,Leak,1e-4,.7,19|,Seize,,.3,", None),
        ("Item;Failure mode;FPMH;Anteil;Severity;MTTR|Pump;Leak;100;0,7;3;10|Pump;Seize;100;0,3;4;40", '"Anteil"'),
        ("Item,Failure mode,λp (fpmh),Failure mode (%),MTTR|Pump,Leak,100,70,10|Pump,Seize,100,30,40", None),
        ("Item,Fault,FPMH,Mode ratio,MTTR|Pump,Leak,100,.7,10|,Seize,100,.3,40", '"Fault"'),
        ("Item,Failure mode,FPMH,alpha,MTTR|Pump,Leak,100,.7,10|Pump,Seize,100,.3,40", '"alpha"'),
        ("Item,Failure mode,FPMH,Mode ratio,MTTR|Pump,Leak,70,.7,10|Pump,Seize,30,.3,40", "rates of their own"),
        ("Item,Failure mode,FPMH,Mode ratio,MTTR|Pump,Leak,200,.35,10|Pump,Seize,200,.15,40", "less than 1"),
        ("Item,Failure mode,FPMH,Severity,RPN,MTTR|Pump,Leak,70,3,60,10|Pump,Seize,30,4,40,40", None),
    ],
)
def test_modes_share_the_rate_of_their_item(tmp_path, text, warning):
    found = evaluated(tmp_path, text)
    assert found.unavailability == pytest.approx(down((7e-5, 10), (3e-5, 40)))
    assert len(found.warnings) == bool(warning) and (warning or "") in "".join(found.warnings)


def test_shares_can_be_turned_down_and_must_not_exceed_the_whole(tmp_path):
    text = "Item,Failure mode,FPMH,{},MTTR|Pump,Leak,100,.7,10|Pump,Seize,100,{},40"
    found = evaluated(tmp_path, text.format("Weighting", 0.3), columns={"Weighting": "ignore"})
    assert found.unavailability == pytest.approx(down((1e-4, 10), (1e-4, 40)))
    with pytest.raises(simrap.StudyError, match=r"row 2.*add up to 1, not to 1\.3"):
        evaluated(tmp_path, text.format("Mode ratio", 0.6))


@pytest.mark.parametrize(
    ("text", "detected", "repair"),
    [
        ("Name,λDU (1/h),T1 (h),MTTR (days),MRT|A,1e-7,730,0.5,10", 0, 12),
        ("Name,λDU,T1 (h),MRT (h)|A,1e-7,730,240", 0, 0),
        ("Name,λDU,λDD,T1,Mean time to restoration (h),Mean repair time (h)|A,1e-7,9e-7,730,8,240", 9e-7, 8),
        ("Name,λDU,λDD,T1,MTTR DD,Repair after proof test [days]|A,1e-7,9e-7,730,8,10", 9e-7, 8),
        ("Name,λDU,λDD,T1,MTTR,MTTR_DU,CCF|A,1e-7,9e-7,730,8,240,0", 9e-7, 8),
        ("Name,λDU,λDD,T1,MTTR (DD),MTTR (DU)|A,1e-7,9e-7,730,8,240", 9e-7, 8),
        ("Name,λDU,T1,Mean time to repair (MTTR),Mean repair time (MRT)|A,1e-7,730,8,240", 0, 8),
        ("Name,Failure rate,Hidden,Test interval,MTTR,Hidden repair time|A,1e-6,10%,730,8,240", 9e-7, 8),
    ],
)
def test_a_failure_that_a_test_finds_takes_the_mrt_as_in_iec_61508(tmp_path, text, detected, repair):
    """The standard's formula for one channel is of first order."""
    found = evaluated(tmp_path, text)
    assert found.unavailability == pytest.approx(1e-7 * (730 / 2 + 240) + detected * repair, rel=1e-3)
    assert found.warnings == ()


@pytest.mark.parametrize(
    ("header", "first", "second", "is_warned_of"),
    [
        ("Effect", "Dangerous", "No effect", True),
        ("Included?", "yes", "no", True),
        ("Environment factor", "2", "4", True),
        ("Failure effect probability", "1", "0.1", True),
        ("Test duration (h)", "2", "2", True),
        ("Failure effect probability", "1", "1", False),
        ("Contribution (%)", "12.5", "31", False),
        ("Reviewed", "yes", "no", False),
        ("Effect", "Trip", "Loss of flow", False),
    ],
)
def test_an_unread_column_is_warned_of_only_if_it_could_matter(tmp_path, header, first, second, is_warned_of):
    found = evaluated(tmp_path, f"Item,Failure mode,FPMH,MTTR,{header}|A,Leak,70,10,{first}|A,Seize,30,40,{second}")
    assert [f'--column "{header}=ignore"' in warning for warning in found.warnings] == [True] * is_warned_of


@pytest.mark.parametrize(
    ("text", "option"),
    [
        ("Name,λDU,T1,MTTR,Instandsetzung (h)|A,1e-7,730,8,240", '"Instandsetzung (h)=mrt"'),
        ("Item,Failure mode,FPMH,MTTR|A,Leak,90,1|A,Seize,90,2|A,Stick,90,3", '"HEADER=mode share"'),
    ],
)
def test_what_cannot_be_told_is_named_with_the_option_to_give(tmp_path, text, option):
    assert f"--column {option}" in " ".join(evaluated(tmp_path, text).warnings)
