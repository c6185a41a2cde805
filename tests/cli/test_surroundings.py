"""What differs from one user's machine to the next."""

import codecs
import os
import subprocess
import sys
from pathlib import Path

import matplotlib
import pytest

import simrap
from tests.build import single, unit

RESULT = simrap.run(single(unit(name="泵", cost=1), max_units=2), validate=False)


def test_a_users_matplotlibrc_does_not_reach_the_figures(tmp_path):
    plain = simrap.save(RESULT, tmp_path)[-1].read_bytes()
    with matplotlib.rc_context({"text.usetex": True, "lines.linewidth": 9}):
        assert simrap.save(RESULT, tmp_path)[-1].read_bytes() == plain


def test_results_are_kept_when_their_pictures_fail_and_no_old_page_stays(tmp_path, monkeypatch):
    simrap.save(RESULT, tmp_path)
    monkeypatch.setattr("simrap.report.drawing.Chart.image", lambda *_: 1 / 0)
    with pytest.raises(simrap.StudyError, match="the results are written"):
        simrap.save(RESULT, tmp_path)
    assert sorted(file.name for file in tmp_path.iterdir()) == ["front.csv", "summary.json"]


def test_a_csv_file_has_a_byte_order_mark_unless_it_is_plain_ascii(tmp_path):
    assert simrap.save(RESULT, tmp_path)[0].read_bytes().startswith(codecs.BOM_UTF8 + b"cost,")
    plain = simrap.run(single(unit(cost=1), max_units=2), validate=False)
    assert simrap.save(plain, tmp_path)[0].read_bytes().startswith(b"cost,")


def test_a_file_that_excel_holds_open_is_written_beside_it(tmp_path, monkeypatch):
    def replace(draft, path):
        if path.name == "front.csv":
            raise PermissionError(13, "Access is denied")
        draft.rename(path)

    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(simrap.StudyError, match=r"front\.csv: another program.*front\.new\.csv"):
        simrap.save(RESULT, tmp_path)
    assert sorted(file.name for file in tmp_path.iterdir()) == ["front.new.csv", "report.html", "summary.json"]


def test_a_study_that_is_redirected_under_a_legacy_code_page_keeps_its_names(tmp_path):
    (sheet := tmp_path / "s.csv").write_text("Name,MTTF,MTTR\n泵,9,1\n", encoding="utf-8")
    line = [sys.executable, "-m", "simrap", "init", "--from", sheet, "--out", "-"]
    printed = subprocess.run(
        line, capture_output=True, check=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"}
    ).stdout
    assert 'name = "泵"' in printed.decode()
