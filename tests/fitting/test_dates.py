"""Every spelling of a moment that the manual names, against Python's own calendar."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import simrap
from simrap.fitting.dates import DateReader, of_serial, zone_named


def hours(moment):
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() / 3600


def read(*texts, order=None, zone=None):
    (found,) = DateReader(order, zone and zone_named(zone)).read([texts])
    assert not found.faults
    return found.hours


SPELLINGS = {
    **dict.fromkeys(["%Y-%m-%dT%H:%M:%SZ", "%Y/%m/%d %H:%M", "%Y%m%d%H%M%S", "%Y%m%dT%H%M%S", "%Y年%m月%d日 %H:%M"]),
    **dict.fromkeys(["%d %B %Y %H:%M", "%A, %B %d, %Y %I:%M %p", "%d.%m.%Y %H.%M", "%d/%m/%Y %Hh%M"], "day-first"),
    "%d-%b-%y %I.%M.%S.000000 %p": "day-first",  # Oracle
    "%b %d %Y %I:%M:%S:000%p": None,  # SQL Server
    "%Y-%m-%d-%H.%M.%S.%f": None,  # DB2
    "%d%b%Y:%H:%M:%S": None,  # SAS
    "%a %b %d %H:%M:%S UTC %Y": None,  # Java
    "%a %b %d %H:%M:%S GMT+00:00 %Y": None,  # Java, in a zone with no name
    "%a %b %d %H:%M:%S %Y": None,  # C
    "%a %d %b %I:%M:%S %p UTC %Y": None,  # Unix's date
    "%b %d %H:%M:%S +0000 %Y": None,
    "%m/%d/%y %I:%M %p": "month-first",
    "%y-%m-%d %H:%M": "year-first",
}


EACH_MONTH_AND_HOUR = [datetime(2024, 1 + hour % 12, 1 + hour, hour, 2 * hour) for hour in range(24)]


@pytest.mark.parametrize("spelling", SPELLINGS)
@settings(max_examples=5)
@example(moments=EACH_MONTH_AND_HOUR)
@given(moments=st.lists(st.datetimes(datetime(1971, 1, 1), datetime(2060, 1, 1)), min_size=1, max_size=8))
def test_a_column_is_read_back_in_each_spelling(spelling, moments):
    moments = [moment.replace(second=0, microsecond=0) for moment in moments]
    texts = [moment.strftime(spelling) for moment in moments]
    assert read(*texts, order=SPELLINGS[spelling]) == pytest.approx(list(map(hours, moments)), abs=1e-6)


@pytest.mark.parametrize(
    ("suffix", "offset"),
    [
        ("Z", 0),
        ("+02:00", 2),
        (" GMT+0200", 2),
        (" UTC-5", -5),
        ("+0530", 5.5),
        (" CEST", 2),
        (" PDT", -7),
        (" Europe/Berlin", 2),
        ("+02:00[Europe/Berlin]", 2),
        (" GMT+0200 (Central European Summer Time)", 2),
    ],
)
def test_an_offset_is_taken_off_with_its_own_sign(suffix, offset):
    assert read(f"2024-07-01 12:00{suffix}") == pytest.approx([hours(datetime(2024, 7, 1, 12)) - offset], abs=1e-6)


def test_a_zone_follows_the_clocks_and_settles_an_abbreviation():
    moments = [datetime(2024, 3, 31, hour, tzinfo=ZoneInfo("Europe/Berlin")) for hour in (1, 3)]
    assert read("2024-03-31 01:00", "2024-03-31 03:00", zone="europe/berlin") == pytest.approx(
        list(map(hours, moments)), abs=1e-6
    )
    assert read("2024-01-01 08:00 CST", zone="Asia/Shanghai") == pytest.approx([hours(datetime(2024, 1, 1))], abs=1e-6)
    (found,) = DateReader(None, zone_named("Europe/Berlin")).read([["2024-03-31 02:30"]])
    assert "never came" in found.faults[0]


def test_serial_numbers_count_from_the_spreadsheets_day_0_or_from_1970():
    assert of_serial(45292.5) == str(datetime(1899, 12, 30) + timedelta(days=45292.5))
    assert read(of_serial(1.7e9), of_serial(1.7e12)) == pytest.approx([1.7e9 / 3600] * 2, abs=1e-6)


def test_the_hour_of_a_date_with_no_year_is_not_taken_for_one():
    (found,) = DateReader().read([["Jan 24 01:09:00"]])
    assert "where a date belongs" in found.faults[0]


def test_the_dates_that_stand_for_none_are_open():
    assert np.isnan(read("9999-12-31 23:59:59", "", "NULL", "0000-00-00 00:00:00", "00.00.0000", "1900-01-01")).all()


@pytest.mark.parametrize(
    ("texts", "named"),
    [
        (["13/01/2024", "01/13/2024"], "one way"),
        (["24-01-03", "24-02-06"], 'dates="year-first"'),
        (["24-Jan-03", "24-Feb-06"], 'dates="year-first"'),
        (["2024-01-01 10:00 CET", "2024-01-02 10:00"], "zone="),
        (["2024-01-01 10:00 IST"], "zone="),
    ],
)
def test_what_could_be_read_in_two_ways_is_asked(texts, named):
    with pytest.raises(simrap.StudyError, match=named):
        read(*texts)
