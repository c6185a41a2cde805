"""Files in the shapes that people have: the right number, or a message that names the cause."""

import io
import json
import re
import shlex
import zipfile

import openpyxl
import pytest

import simrap
from tests.known import CASES, rows

SHEET = "Name,Count,MTTF,MTTR\nA,2,90,10\n"


KNOWN = [{**row, "folder": folder} for folder in ("inputs", "records") for row in rows(CASES / folder / "expected.csv")]
KNOWN += [{**row, "folder": "history", "within": float(row["within"])} for row in rows(CASES / "history/expected.csv")]
KNOWN += [
    {**row, "folder": "missions", "within": float(row["within"])} for row in rows(CASES / "missions/expected.csv")
]
KNOWN += [{**row, "folder": "exports", "within": 1e-4} for row in rows(CASES / "exports" / "sheets.csv")]


@pytest.mark.parametrize("row", KNOWN, ids=lambda row: row["file"])
def test_each_kind_of_file_gives_its_known_value(command, row, monkeypatch):
    monkeypatch.setattr("simrap.save", lambda *_, **__: [])
    folder, (name, *options) = CASES / row["folder"], row["command"].split()
    options = [folder / one if (folder / one).is_file() else one for one in options]
    result = command(name, path := folder / row["file"], *options, "--json")
    if result.exit_code:
        assert row["or_refuse_naming"] and row["or_refuse_naming"] in result.stderr.replace(str(path), "")
        return
    found = printed = json.loads(result.stdout)
    assert row["warn_naming"].lower() in " ".join(printed["warnings"]).lower() and (row["value"] or row["warn_naming"])
    for key in row["field"].split(".") if row["value"] else ():
        found = found[int(key) if key.isdecimal() else key]
    assert not row["value"] or found == pytest.approx(float(row["value"]), rel=row.get("within", 1e-6))


@pytest.mark.parametrize(
    ("job", "content", "field", "value"),
    [
        ("evaluate", "Name,MTBF,MTTR\nA,928,NR\n", "unavailability", 0.072),
        ("evaluate", "Name,MTBF (days),MTTR\nA,1,6\n", "unavailability", 0.2),
        ("evaluate", "Name,Failure rate,MTTR\nA,1,2190\n", "unavailability", 0.2),
        ("evaluate", "Name,Pcs,MTTF,MTTR\nA,2,90,10\n", "unavailability", 0.01),
        ("fit", "time,cens\n5,1\n7,0\n", "mean", 12),
        ("fit", "5,1,9\n7,0,9\n", "mean", None),
        ("fit", "time,many\n5,3\n9,2\n", "mean", 6.6),
        ("fit", "time\n5\n0\n7\n", "mean", 6),
        ("fit", "Ticket,Spent\n7001,5\n7009,7\n", "mean", 6),
        ("fit --of ttr", "Tag,Start,End\nA,01/02/2024,02/02/2024\n", "mean", 24),
    ],
)
def test_the_remedy_that_a_message_offers_works_when_it_is_typed(command, tmp_path, job, content, field, value):
    (tmp_path / "file.csv").write_text(content)
    line = [*job.split(), "file.csv", "--json", *["--dist", "exponential"] * job.startswith("fit")]
    for _ in range(4):
        result = command(*line)
        said = result.stderr or " ".join(json.loads(result.stdout)["warnings"])
        if not (remedy := re.search(r'--(?:skip-bad-rows|\w+ (?:".*?"|[\w-]+))', said)):
            break
        line += shlex.split(remedy[0])
    printed = json.loads(result.stdout)
    assert value is None or printed.get("fits", [printed])[0][field] == pytest.approx(value)


def saved(tmp_path, content, **keys):
    (path := tmp_path / "parts.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return simrap.load(path, **keys)


def test_a_strict_workbook_with_an_extension_and_a_hidden_column_is_read_quietly(tmp_path, recwarn):
    book, usual, strict = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in (["Name", "Count", "MTTF", "MTTR"], ["A", 2, 90, 10]):
        book.active.append(row)
    book.active.column_dimensions["B"].hidden = True
    book.save(usual)
    with zipfile.ZipFile(usual) as source, zipfile.ZipFile(strict, "w") as copy:
        for name in source.namelist():
            part = source.read(name).replace(b"</worksheet>", b'<extLst><ext uri="x"/></extLst></worksheet>')
            part = part.replace(b"schemas.openxmlformats.org/spreadsheetml/2006", b"purl.oclc.org/ooxml/spreadsheetml")
            copy.writestr(
                name,
                part.replace(b"schemas.openxmlformats.org/officeDocument/2006", b"purl.oclc.org/ooxml/officeDocument"),
            )
    study = saved(tmp_path, strict.getvalue())
    assert (study, list(recwarn)) == (saved(tmp_path, SHEET), [])
    assert 'hidden column(s) "Count"' in study.warnings[0]


def test_a_code_page_can_be_named(tmp_path):
    assert saved(tmp_path, SHEET.replace("A,", "Щит,").encode("cp1251"), encoding="cp1251").subsystems[0].name == "Щит"
    with pytest.raises(simrap.StudyError, match="no encoding"):
        saved(tmp_path, SHEET, encoding="cp9")


def test_notes_are_not_names_and_a_numbered_name_is_no_comment(tmp_path):
    assert saved(tmp_path, "Remarks,MTTF,MTTR\nnew,9,1\nold,9,1\n").subsystems[0].name == "row 2"
    assert len(saved(tmp_path, "Name,MTTF,MTTR\n#1 pump,9,1\n# a note\n#2 pump,9,1\n").subsystems) == 2


def test_two_stray_quotes_are_refused_and_a_note_of_two_lines_is_not(tmp_path):
    with pytest.raises(simrap.StudyError, match="row 2: a quote"):
        saved(tmp_path, 'Name,MTTF,MTTR,Note\nA,9,1,"x\nB,9,1,\nC,9,1,2" pipe\n')
    assert len(saved(tmp_path, 'Name,MTTF,MTTR,Note\nA,9,1,"x\ny, z"\nB,9,1,\n').subsystems) == 2
