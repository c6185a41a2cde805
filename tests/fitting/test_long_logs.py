"""Logs that are read in batches, against the same logs read whole. Sizes are turned down to keep tests quick."""

import hashlib

import pytest

import simrap
from simrap.fitting import long_logs
from simrap.io import text
from simrap.io.sheets import long_text
from tests.fitting.made_up import OUTAGES, YEAR, mean_life, mean_of
from tests.known import CASES, rows

DAYS, DISKS = 28, 30
LAST_DAYS = {3: 9, 4: 0, 11: 20, 14: 27}
ORDERS = [f"{one.tag},{one.start},{one.end}" for one in OUTAGES]


@pytest.fixture
def in_batches(monkeypatch):
    monkeypatch.setattr("simrap.fitting.opening.is_long", lambda path: True)
    monkeypatch.setattr(long_text, "_BATCH_BYTES", 200)


def written(tmp_path, lines, encoding="utf-8", end="\n"):
    (path := tmp_path / "log.csv").write_bytes(end.join(lines).encode(encoding))
    return path


def daily_reports():
    """Disk `n` enters on day `n % 3 * 2`, and is moved to another room half way. Each day's file has its header."""
    smart = ",".join(f"smart_{number}_raw" for number in range(10))
    for day in range(DAYS):
        yield f"date,serial_number,model,room,failure,{smart}"
        for disk in range(DISKS):
            if min(disk % 3 * 2, LAST_DAYS.get(disk, DAYS)) <= day <= LAST_DAYS.get(disk, DAYS):
                flag = int(day == LAST_DAYS.get(disk))
                yield f"2024-02-{day + 1:02},Z{disk},M{disk % 2},R{day // 14},{flag}" + f",{day * disk}" * 10


@pytest.mark.parametrize("where", [{}, {"model": "M1"}, {"room": "R1"}])
def test_daily_reports_are_thinned_and_still_give_the_days_over_the_failures(tmp_path, in_batches, monkeypatch, where):
    monkeypatch.setattr(long_logs, "MAX_LOG_ROWS", 5 * DISKS)
    lines = list(daily_reports())
    flags = [int(line.split(",")[4]) for line in lines if line[0] == "2" and all(v in line for v in where.values())]
    result = simrap.fit(written(tmp_path, lines), where=where)
    assert mean_of(result) == pytest.approx(24 * len(flags) / sum(flags))
    assert "10 column(s) were passed over" in result.notes[0]


@pytest.mark.parametrize("name", sorted({row["file"] for row in rows(CASES / "exports" / "logs.csv")}))
def test_each_kind_of_log_gives_in_batches_what_it_gives_whole(request, name):
    whole = simrap.fit(CASES / "exports" / name, dist="exponential")
    request.getfixturevalue("in_batches")
    batched = simrap.fit(CASES / "exports" / name, dist="exponential")
    assert (batched.fits, batched.warnings) == (whole.fits, whole.warnings)


@pytest.mark.parametrize(("encoding", "end"), [("utf-8-sig", "\r\n"), ("utf-16", "\n"), ("cp1252", "\r")])
def test_titles_comments_quotes_and_encodings_are_read_in_batches_too(tmp_path, in_batches, encoding, end):
    lines = [f'{order}, Süd,"two,{end}lines"' if n % 5 == 0 else f"{order},Süd ," for n, order in enumerate(ORDERS)]
    path = written(
        tmp_path, ["Export", "Tag,Start,End,Site,Text", *lines[:9], "", "# page 2", *lines[9:]], encoding, end
    )
    result = simrap.fit(path, dist="exponential", where={"Site": "Süd"}, columns={"Text": "ignore"}, **YEAR)
    assert mean_of(result) == mean_life()
    assert ("Windows-1252" in " ".join(result.notes)) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("P-1,2024-12-30,soon", 'row 56, column "End": "soon" stands'),
        ("P-1,2024-12-30,2024-12-31,more", "row 56: there are 4 cells"),
        ('P-1,"2024-12-30,2024-12-31', "row 56: a quote opens"),
    ],
)
def test_a_bad_row_beyond_the_first_batch_is_refused_by_its_number(tmp_path, in_batches, line, cause):
    with pytest.raises(simrap.StudyError, match=cause):
        simrap.fit(written(tmp_path, ["Tag,Start,End", *ORDERS * 3, line, *ORDERS]))


@pytest.mark.parametrize(
    ("module", "limit", "cause"),
    [
        (long_text, "MAX_BYTES", "larger than the limit"),
        (long_text, "MAX_LONG_ROWS", "more than 10 rows"),
        (long_text, "MAX_DISTINCT_CELLS", "more than 10 different cells"),
        (long_logs, "MAX_LOG_ROWS", "18 rows to read one by one"),
    ],
)
def test_a_log_past_a_limit_is_refused(tmp_path, monkeypatch, module, limit, cause):
    monkeypatch.setattr(long_text, "_SHORT_BYTES", 100)
    monkeypatch.setattr(module, limit, 10)
    with pytest.raises(simrap.StudyError, match=cause):
        simrap.fit(written(tmp_path, ["Tag,Start,End", *ORDERS]))


def test_a_history_may_be_larger_than_other_files_and_has_its_digest(tmp_path, monkeypatch):
    monkeypatch.setattr(long_text, "_SHORT_BYTES", 100)
    monkeypatch.setattr(text, "MAX_FILE_BYTES", 100)
    (register := tmp_path / "tags.csv").write_text("Tag,Class\nP-1,Pump\nP-2,Pump\nP-3,Pump\n")
    log = written(tmp_path, ["Which,Start,End", *ORDERS])
    study = simrap.from_records(register, log, dist="exponential", columns={"Which": "asset"}, **YEAR)
    assert [one.ttf.mean for _, one in study.installed()] == [mean_life()] * 3
    assert dict(study.digests)["log.csv"] == hashlib.sha256(log.read_bytes()).hexdigest()
