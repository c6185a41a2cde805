import pytest

import simrap
from tests.known import DOE_2017


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_a_study_reads_alike_however_it_was_saved(tmp_path, encoding):
    text = DOE_2017.read_text(encoding="utf-8").replace('"S1"', '"Kühlung"').replace("\n", "\r\n")
    (tmp_path / "clean.toml").write_bytes(text.encode())
    (tmp_path / "saved.toml").write_bytes(text.encode(encoding, "ignore"))
    assert simrap.load(tmp_path / "saved.toml") == simrap.load(tmp_path / "clean.toml")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("format = 2", "upgrade simrap"),
        ("a = " + "[" * 5000 + "]" * 5000, "nested deeper"),
        ("a" + ".a" * 100_000 + " = 1", "nested deeper"),
        ("# " + "x" * 21 * 2**20, "larger than the limit"),
        ("[subsystem]\nname = 'S'", "double brackets"),
        ("", r"no \[\[subsystem\]\]"),
    ],
    ids=["format", "lists", "keys", "size", "brackets", "empty"],
)
def test_a_file_that_is_no_study_is_refused(tmp_path, content, cause):
    (path := tmp_path / "study.toml").write_text(content)
    with pytest.raises(simrap.StudyError, match=cause):
        simrap.load(path)
