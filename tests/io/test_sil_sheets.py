"""The columns of a SIL sheet for proof test coverage, partial strokes and the mission time."""

import openpyxl
import pytest

import simrap
from simrap.io.sheets.proof_tests import NAMES

PROOF = (8760, 0.9)


def loaded(tmp_path, headers, *rows, interval=("T1 (h)", "8760")):
    lines = [f"Name,λDU (1/h),MTTR (h),{interval[0]},{headers}"]
    lines += [f"V{number},1e-9,8,{interval[1]},{row}" for number, row in enumerate(rows)]
    (path := tmp_path / "sif.csv").write_text("\n".join(lines), encoding="utf-8")
    return simrap.load(path)


def read_tests(study):
    return [[(test.interval, test.coverage) for test in subsystem.tests] for subsystem in study.subsystems]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("PTC", "0.9"),
        ("PTC", "90%"),
        ("PTC", "90"),
        ("PTC [%]", "90"),
        ("PTC %", "90 %"),
        ("Proof test coverage (PTC)", "0.90"),
        ("Proof-test coverage (PTC) (%)", "90"),
        ("C_PT", "0.9"),
    ],
)
def test_a_proof_test_coverage_is_a_share_or_in_per_cent(tmp_path, header, cell):
    study = loaded(tmp_path, header, cell, "", "-")
    assert read_tests(study) == [[PROOF], [(8760, 1)], [(8760, 1)]]
    assert study.warnings == ()


def test_a_coverage_in_a_workbook_may_have_the_format_of_per_cent(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Name", "λDU", "MTTR", "T1", "PTC (%)"])
    book.active.append(["V", 1e-9, 8, 8760, 0.9])
    book.active["E2"].number_format = "0%"
    book.save(tmp_path / "sif.xlsx")
    assert read_tests(simrap.load(tmp_path / "sif.xlsx")) == [[PROOF]]


@pytest.mark.parametrize(
    ("headers", "row"),
    [
        ("PST interval (h),PST coverage", "730,0.6"),
        ("Partial stroke interval [months],Partial stroke coverage (%)", "1,60"),
        ("PVST interval,PVST coverage", "1 month,60%"),
        ("Partial stroke test interval,PSTC", "730,60"),
    ],
)
def test_a_partial_stroke_test_is_read_with_its_units(tmp_path, headers, row):
    study = loaded(tmp_path, f"PTC,{headers}", f"0.9,{row}", "0.9,,", "0.9,n/a,60%", "0.9,0,0", "0.9,None,-")
    assert read_tests(study) == [[(730, 0.6), PROOF], *[[PROOF]] * 4]
    assert study.warnings == ()


def test_every_name_of_each_column_is_read(tmp_path):
    names = [[role, *others.split(", ")] for role, others in NAMES.items()]
    for turn in range(max(map(len, names))):
        study = loaded(tmp_path, ",".join(own[turn % len(own)] for own in names), "0.9,730,0.6,87600")
        assert (read_tests(study), study.simulation.horizon) == ([[(730, 0.6), PROOF]], 87600)


def test_intervals_of_the_partial_stroke_may_be_a_list_for_the_search(tmp_path):
    study = loaded(tmp_path, "PST interval,PST coverage", "none; 2190; 730,0.6")
    assert read_tests(study) == [[((float("inf"), 2190, 730), 0.6), (8760, 1)]]


def test_the_longest_mission_time_is_the_life_and_a_shorter_one_renews_its_subsystem(tmp_path):
    """The truth is the first-order formula of IEC 61508-6, B.3.2.5."""
    study = loaded(tmp_path, "PTC,Mission time (years)", "0.9,20", "0.8,10")
    found = simrap.evaluate(study, workers=1)
    down_times = [coverage * (4380 + 8) + (1 - coverage) * 4380 * years for coverage, years in ((0.9, 20), (0.8, 10))]
    assert (found.by, found.safety.service_life) == ("exact", 20 * 8760)
    assert found.safety.pfd_avg == pytest.approx(1e-9 * sum(down_times), rel=1e-3)


def test_a_mission_time_does_nothing_where_the_tests_find_everything(tmp_path):
    assert loaded(tmp_path, "PTC,Mission time (years)", "100%,20").simulation.horizon is None


@pytest.mark.parametrize(
    ("headers", "rows", "message"),
    [
        ("PTC", ["0.9", "85"], 'row 3, column "PTC".*both shares and numbers above 1'),
        ("PTC (%)", ["120"], 'row 2, column "PTC .*between 0 and 100 %'),
        ("PTC", ["high"], 'row 2, column "PTC".*where a number belongs'),
        ("PST interval", ["730"], 'row 2.*give its "PST coverage"'),
        ("PST coverage", ["0.6"], 'row 2.*give its "PST interval"'),
        ("PST interval (years),PST coverage", ["3,0.6"], "row 2.*no more frequent"),
        ("PTC,PST interval,PST coverage", ["0.5,730,0.6"], "row 2.*more coverage than the proof test"),
        ("PTC,Mission time", ["0.9,20"], 'row 2, column "Mission time".*name its unit'),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_place(tmp_path, headers, rows, message):
    with pytest.raises(simrap.StudyError, match=message):
        loaded(tmp_path, headers, *rows)


def test_an_interval_with_no_unit_beside_one_in_months_is_refused(tmp_path):
    with pytest.raises(simrap.StudyError, match=r"PST interval.*no unit here"):
        loaded(tmp_path, "PST interval,PST coverage", "3,0.6", interval=("Proof test interval (months)", "12"))


def test_a_partial_stroke_needs_a_proof_test_and_an_unknown_column_of_it_gets_a_warning(tmp_path):
    with pytest.raises(simrap.StudyError, match="needs a proof test"):
        loaded(tmp_path, "PST interval,PST coverage", "730,0.6", interval=("T1", ""))
    assert "no partial stroke test was counted" in loaded(tmp_path, "PST frequency", "12").warnings[0]
