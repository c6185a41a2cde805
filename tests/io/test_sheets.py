import csv
import io
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import simrap
from simrap import distribution
from simrap.io.sheets import workbook as workbooks
from simrap.io.sheets.numbers import readings
from tests.known import DOE_2017, RESPONSES

HEADER = ["Subsystem", "Component", "Count", "k", "MTTF (h)", "MTTR (h)", "Cost", "Weight (kg)"]
ROWS = [["Kühlung", "A, large", 3, 2, 17520, 7.5, 1200, 11], ["Kühlung", "B", 1, 2, 4380, 12, 950.5, 8.25]]


def text(rows=(HEADER, *ROWS), delimiter=",", number=str):
    lines = io.StringIO()
    cells = ([cell if isinstance(cell, str) else number(cell) for cell in row] for row in rows)
    csv.writer(lines, delimiter=delimiter).writerows(cells)
    return lines.getvalue()


def german(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


def workbook(*sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def with_life(header, hours):
    return text([[*HEADER[:4], header, *HEADER[5:]], *([*row[:4], hours(row[4]), *row[5:]] for row in ROWS)])


@pytest.fixture
def read(tmp_path):
    def load(content, **keys):
        (path := tmp_path / "parts.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return simrap.load(path, **keys)

    return load


SAVED = {
    **{encoding: text().encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")},
    "semicolons and decimal commas": text(delimiter=";", number=german),
    "tabs": text(delimiter="\t"),
    "sep line": "sep=;\n" + text(delimiter=";"),
    "thousands": text(number="{:,}".format),
    "thin spaces": text(delimiter=";", number=lambda value: german(value).replace(".", "\u202f")),
    "title and empty rows": "Parts list, rev. 2\n\n,,,\n" + text().replace("\r\n", "\r\n,,\r\n"),
    "case and spaces": text([[f" {name.upper()} " for name in HEADER], *ROWS]),
    "a row of units": text([[name.split()[0] for name in HEADER], ["", "", "", "", "h", "h", "$", "kg"], *ROWS]),
    "merged cells and a total": text([HEADER, ROWS[0], ["", *ROWS[1][1:]], ["Total", "", 4, "", "", "", 4550.5]]),
    "Hr": with_life("MTTF Hr", float),
    "years": with_life("MTBF_years", lambda hours: hours / 8760),
    "per year": with_life("Failure rate [1/yr]", lambda hours: 8760 / hours),
    "units in cells": with_life("MTTF", lambda hours: f"{hours / 24} days"),
    "xlsx": workbook([["Read me"]], [["Parts"], [], HEADER, *ROWS]),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_a_sheet_reads_alike_however_it_was_saved(read, content):
    assert read(content) == read(text())


def test_the_clean_sheet_is_the_study_that_it_describes(read):
    (subsystem,) = read(text()).subsystems
    second = subsystem.components[1]
    assert (subsystem.name, subsystem.k, subsystem.counts) == ("Kühlung", 2, (3, 1))
    assert (second.ttf.mean, second.ttr.mean, second.cost, second.uses) == (4380, 12, 950.5, {"weight": 8.25})


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("FIT", 2e4),
        ("λ (FIT)", 2e4),
        ("Failure rate (10⁻⁶/h)", 20),
        ("failures per million hours", 20),
        ("lambda /h", 2e-5),
    ],
)
def test_a_rate_is_read_in_its_unit(read, header, value):
    study = read(f"Name,{header},Repair rate (per day)\nA,{value},2\n")
    assert [time.mean for time in study.subsystems[0].components[0].times] == pytest.approx([50_000, 12])


def test_with_no_subsystem_column_each_row_is_one_and_the_notes_say_what_was_read(read):
    study = read("Unit ID,Min Up Time Hr,MTBF,MTTR\nG1,4,450,50\nG2,8,960,40\n")
    assert [(s.name, s.unavailability) for s in simrap.evaluate(study).subsystems] == [
        ("G1", pytest.approx(0.1)),
        ("G2", pytest.approx(0.04)),
    ]
    said = simrap.evaluate(study).to_text(verbose=True)
    assert all(words in said for words in ('"MTBF" as mtbf', 'ignored: "Min Up Time Hr"', "read as mean up time"))


def test_distribution_columns_and_mapped_headers(read):
    content = "Part,Life,Weibull shape,Fix (days),Repair distribution,Repair sd,Noise\nA,2,1.5,1,Lognormal,0.5,7\n"
    study = read(content, columns={"Life": "mttf (years)", "mttr": "Fix (days)"}, limits={"noise": 20})
    (part,) = study.subsystems[0].components
    assert part.times == (distribution("weibull", shape=1.5, mean=17520), distribution("lognormal", mean=24, sd=12))
    assert part.uses == {"noise": 7}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Name,MTBF,MTTR\nA,90,1\nB,60,NR\n", 'row 3, column "MTTR": "NR" stands where a number'),
        ("Name,MTTF,MTTR\nA,0,1\n", 'row 2, column "MTTF": "0" stands where a time above zero'),
        ("Name,MTTF,MTTR\nA,90,\n", 'row 2, column "MTTR": nothing stands'),
        ("Name;MTTF;MTTR\nA;1.200;5\n", "may be 1.2 or 1200.*decimal="),
        ("Name,MTTF,MTTR\nA,1,200,5\n", "4 cells under 3 headers"),
        ("Name,MTBF (years),MTTR\nA,2,5\n", 'column "MTTR": there is no unit'),
        ("Name,MTTF (moons),MTTR\nA,2,5\n", 'the unit "moons" is not known'),
        ("Name,MTTF,MTTR (h),MTTR (d)\nA,2,5,1\n", "both give mttr"),
        ("Name,Life,MTTR\nA,2,5\n", "no column gives MTTF.*columns="),
        ("Name,MTTF,MTTR\nA,2,5\nA,3,5\n", 'row 3: "A" appears in an earlier row'),
        ("Subsystem,Name,k,MTTF,MTTR\nS,A,1,2,5\nS,B,2,3,5\n", "k is 2 here and 1 above"),
        ("time,state\n7,running\n", 'there are "time", "state"'),
        ("Name,MTTF,MTTR\n", "no row below the header"),
        ("", "empty"),
        (b"PK\x03\x04broken", "cannot be read as an XLSX"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named(read, content, cause):
    with pytest.raises(simrap.StudyError, match=f"parts.csv: .*{cause}"):
        read(content)


def test_decimal_settles_an_ambiguous_number(read):
    assert read("Name;MTTF;MTTR\nA;1.200;5\n", decimal=",").subsystems[0].components[0].ttf.mean == 1200


@given(st.decimals(0, 10**9, places=2))
def test_a_number_is_read_back_in_either_convention(value):
    assert (readings(f"{value:,}"), readings(german(value))) == ({".": float(value)}, {",": float(value)})


def test_a_small_workbook_that_unpacks_to_much_is_refused_unread(read):
    content = io.BytesIO(workbook([HEADER, *ROWS]))
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet9.xml", bytes(workbooks.MAX_UNPACKED_BYTES))
    with pytest.raises(simrap.StudyError, match="unpacks to more than the limit"):
        read(content.getvalue())


@pytest.mark.parametrize(
    ("content", "cause"),
    [("A,1,1\n" * 200_001, "200,000 rows"), ("1," * 1001, "1,000 columns")],
    ids=["rows", "columns"],
)
def test_a_sheet_past_the_limits_is_refused(read, content, cause):
    with pytest.raises(simrap.StudyError, match=cause):
        read("Name,MTTF,MTTR\n" + content)


def test_a_run_sheet_is_read_as_tolerantly(tmp_path):
    from simrap.io.sheets.runs import read_responses

    saved = "Runs\n" + RESPONSES.read_text().upper().replace(",", ";").replace(".", ",")
    (path := tmp_path / "runs.csv").write_text(saved, encoding="utf-16")
    ours, clean = (read_responses(file, simrap.load(DOE_2017))[0]["S3"] for file in (path, RESPONSES))
    assert (ours.counts.tolist(), ours.availability.tolist()) == (clean.counts.tolist(), clean.availability.tolist())
