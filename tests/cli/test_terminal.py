"""The terminal gives the answer first, fits a screen, and says how to see the rest."""

import json
import math
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

import simrap
from simrap.cli import app
from simrap.cli.terminal import _wrapped
from simrap.results.printout import Detail, Printout, table_detail
from tests.known import ROOT

LONG = "Subsystem,Count,MTBF (h),MTTR (h),Cost,Max units,Supplier\n" + "".join(
    f"Stage {n},1,{900 + 50 * n},8,{10 + n},2,X\n" for n in range(45)
)
SWEEP = """
study = "long.csv"
baseline = "Case 0"
""" + "".join(
    f'[[variant]]\nname = "Case {n}"\n"subsystem.Stage 0.component.Stage 0.mttr" = {8 + n}\n' for n in range(38)
)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("components.csv", "pump-log.csv"):
        shutil.copy(ROOT / "designs" / name, name)
    Path("long.csv").write_text(LONG)
    Path("cases.toml").write_text(SWEEP)
    Path("runs.csv").write_text("x,y\n" + "".join(f"{x},{(x - 2.4) ** 2 + 0.01 * (x % 2)}\n" for x in range(6)))


def printed(line):
    result = CliRunner().invoke(app, line.split(), catch_exceptions=False)
    assert result.exit_code == 0, result.stderr
    return result.stdout


def height(output):
    return sum(max(math.ceil(len(line) / 120), 1) for line in output.splitlines())


@pytest.mark.parametrize(
    ("line", "answer"),
    [
        ("evaluate long.csv --importance", "long: availability 0."),
        ("run components.csv --limit weight=2600 --no-validate --workers 1", "The recommended design costs 103,000"),
        ("run long.csv --existing --budget 200 --no-validate --workers 1", "Spend "),
        ("fit pump-log.csv", "pump-log.csv: From 29 failures, the mean time to failure"),
        ("campaign cases.toml --workers 1", "The baseline, Case 0, has"),
        ("surface runs.csv --response y", "The lowest "),
        ("validate long.csv --precision 0.3 --workers 1", "Of "),
    ],
)
def test_a_command_leads_with_its_answer_and_fits_a_screen(line, answer):
    output = printed(line)
    assert output.startswith(answer)
    assert height(output) <= 42


def test_a_comparison_leads_with_what_changed_and_folds_a_long_list_of_inputs():
    Path("slower.csv").write_text(LONG.replace(",8,", ",9,"))
    for name in ("long", "slower"):
        printed(f"evaluate {name}.csv --out {name}")
    output = printed("compare long slower")
    assert output.startswith("The hours down a year go from")
    assert height(output) <= 40 < height(printed("compare long slower --verbose"))


def test_notes_fold_into_a_line_that_names_the_flag_and_the_json_keeps_them():
    notes = json.loads(printed("evaluate long.csv --json"))["notes"]
    brief, whole = printed("evaluate long.csv"), printed("evaluate long.csv --verbose")
    assert f"--verbose also shows: {len(notes)} notes on inputs and assumptions, all subsystems." in brief
    assert "Note:" not in brief and "also shows" not in whole
    assert all(f"Note: {note}" in whole for note in notes)
    assert all(f"Stage {n} " in whole for n in range(45))


def test_python_prints_the_same_and_names_its_own_method():
    found = simrap.evaluate("long.csv")
    assert str(found) == printed("evaluate long.csv").strip().replace("--verbose", "to_text(verbose=True)")
    assert found.to_text(verbose=True) == printed("evaluate long.csv -v").strip()


def test_warnings_and_notes_that_ask_for_a_flag_never_fold():
    warnings = [f"Warning number {n}. Give --window-start." for n in range(60)]
    printout = Printout("Answer", Detail("a table", "row"), notes=["Read so.", "Give --years."], warnings=warnings)
    lines = printout.text(verbose=False, for_python=False).splitlines()
    assert all(f"Warning: {warning}" in lines for warning in warnings)
    assert "Note: Give --years." in lines
    assert lines[-1] == "--verbose also shows: 1 note on inputs and assumptions, a table."
    in_python = printout.text(verbose=False, for_python=True)
    assert "Give window_start=." in in_python and "Give --" not in in_python


def test_the_table_of_the_highest_priority_gets_the_room():
    tables = [table_detail(name, ([name], [["row"]] * 20), priority=rank) for rank, name in enumerate(["low", "high"])]
    lines = Printout("Answer", *tables).text(verbose=False, for_python=False).splitlines()
    assert "high" in lines and "low" not in lines


def test_on_a_terminal_sentences_break_between_words_and_rows_stay_whole():
    assert _wrapped("A sentence with --window-start in it", 20) == "A sentence with\n  --window-start in\n  it"
    for line in ("a row  of a table  that is wide", 'ttf = { dist = "weibull", shape = 2 }'):
        assert _wrapped(line, 20) == line
