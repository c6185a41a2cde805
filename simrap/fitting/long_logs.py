"""A log of millions of rows: which of its columns are kept, and which of its rows say anything new."""

import re
from collections import Counter
from collections.abc import Collection
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from simrap.core.errors import StudyError
from simrap.fitting.assets import likely_asset
from simrap.fitting.dated_columns import place_dates
from simrap.fitting.dates import DateReader
from simrap.fitting.log import Log
from simrap.fitting.moments import Calendar
from simrap.fitting.reports import Places, Series
from simrap.fitting.words import PROSE, words
from simrap.fitting.work_orders import regular_reports
from simrap.io.sheets.columns import Vocabulary
from simrap.io.sheets.long_text import LongTable
from simrap.io.sheets.table import Sheet, text_of
from simrap.model.units import plain

MAX_LOG_ROWS, MAX_LOG_CELLS = 5_000_000, 60_000_000
"""Of the rows that are read one by one."""
_FAMILY, _WIDE, _FEW_KINDS, _PROBED = 8, 30, 50, 5000
_MAY_MATTER = re.compile(
    r"time|date|start|end|dur|hour|day|min|sec|fail|stat|type|flag|code|plan|count|qty|\bid\b|\bno\b|num|unit|asset|"
    r"curtail|derat|load|capacity|avail|%|mw|kw"
)


def needed_columns(head: Sheet, vocabulary: Vocabulary, named: Collection[str]) -> list[int]:
    """All but prose and measurements: numbered columns such as "smart_5_raw", and in a wide log any other numbers."""
    stems = [re.sub(r"\d+", "0", plain(header)) for header in head.header]
    families, needed = Counter(stems), []
    for index, header in enumerate(head.header):
        texts = {text_of(cells[index]) for _, cells in head.rows}
        is_numbered = "0" in stems[index] and families[stems[index]] >= _FAMILY
        is_measured = len(stems) > _WIDE and head.is_numeric(index) and not texts <= {"0", "1", ""}
        is_prose = PROSE.search(words(header)) and len(texts) > len(head.rows) / 2
        is_idle = is_numbered or is_prose or (is_measured and not _MAY_MATTER.search(words(header)))
        is_unwanted = is_idle or vocabulary.is_ignored(head.name(index))
        if plain(header) in named or vocabulary.column(index, header) or not is_unwanted:
            needed.append(index)
    return needed


def _changes(series: Series, values: NDArray[np.generic]) -> Places:
    """The places of the rows on both sides of each change in an asset's value."""
    after = np.flatnonzero(~series.repeats(values) & ~series.is_first)
    return series.order[np.column_stack([after - 1, after]).ravel()]


def _series(table: LongTable, vocabulary: Vocabulary, dates: DateReader, some: Places) -> Series | None:
    """The rows by asset and time, if each has one date that it shares with many others."""
    log = Log(table.sheet(some), vocabulary, skip=True)
    if not place_dates(log) or not (asset := likely_asset(log)):
        return None
    if log.roles("start", "start time", "end", "end time", "installed", "ttr", "ttf") != ["start"]:
        return None
    if ("time" in log.columns and log.columns["time"].rank < 0) or (index := log.index("start")) is None:
        return None
    if len(table.cells[index]) > len(table.numbers) / 2:
        return None
    examples = np.full(len(table.cells[index]), -1)
    examples[table.codes[index]] = np.arange(len(table.numbers))
    log = Log(table.sheet(examples[examples >= 0]), vocabulary, skip=True)
    log.take(index, "start")
    (hours,) = Calendar(log, dates).read(["start"], {})
    of_cells = dict(zip((cells[index] for _, cells in log.every_row), hours.tolist(), strict=True))
    times = np.array([of_cells.get(cell, np.nan) for cell in table.cells[index]])
    return Series(table.codes[asset[0]], times[table.codes[index]])


def _telling_reports(
    table: LongTable, vocabulary: Vocabulary, dates: DateReader, named: Collection[str]
) -> tuple[Places, float] | None:
    """Of regular reports: the rows that bound an asset's observation, mark a failure or change a column that the user
    names; and the period."""
    some = np.arange(0, len(table.numbers), len(table.numbers) // _PROBED + 1)
    if not (series := _series(table, vocabulary, dates, some)) or not (period := series.period()):
        return None
    coded = [codes for codes, cells in zip(table.codes, table.cells, strict=True) if 1 < len(cells) <= _FEW_KINDS]
    probed = np.unique(np.concatenate([some, *(_changes(series, codes)[:200] for codes in coded)]))
    log = Log(table.sheet(probed), vocabulary, skip=True, period=period)
    if not place_dates(log) or not (found := regular_reports(log, series)):
        return None
    marks = found[0]
    failed = table.where(marks.index, marks.failures.__contains__)
    chosen = [table.codes[index] for name in named if (index := log.column_named(name)) is not None]
    places = [*series.bounds(), np.flatnonzero(np.isnan(series.times) | (failed & (not marks.is_state)))]
    return np.unique(np.concatenate([*places, *(_changes(series, one) for one in (failed, *chosen))])), period


def long_log(table: LongTable, vocabulary: Vocabulary, dates: DateReader, named: Collection[str], *, skip: bool) -> Log:
    """`named` are the columns of `--where` and `--group`."""
    reports = None
    with suppress(StudyError):  # the same fault shows again, with its place, when all rows are read
        reports = _telling_reports(table, vocabulary, dates, named)
    places, period = reports or (np.arange(len(table.numbers)), None)
    if len(places) > (most := min(MAX_LOG_ROWS, MAX_LOG_CELLS // len(table.codes))):
        raise StudyError(
            f"there are {len(places):,} rows to read one by one, above the limit of {most:,} for {len(table.codes)} "
            "columns. Only regular reports, with an asset, a date and a flag for a failure, may be more; split the log"
        )
    return Log(table.sheet(places), vocabulary, skip=skip, period=period)
