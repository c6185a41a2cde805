"""A register and its log of orders as one study: each class of equipment gets the times that are fitted to it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from simrap.core import checks
from simrap.core.aliases import either
from simrap.core.errors import StudyError, in_file, quoted
from simrap.core.garbage import no_collection
from simrap.fitting.fit import Candidates
from simrap.fitting.fitted_register import FittedRegister, TimesByClass
from simrap.fitting.log import Log
from simrap.fitting.opening import open_with_register
from simrap.fitting.records import Choice, times_in
from simrap.fitting.register import Register
from simrap.fitting.words import name_of
from simrap.io.frames import takes_frames
from simrap.io.load import Asked, completed, with_digests, with_sheet_of_options
from simrap.io.sheets.components import ComponentSheet
from simrap.io.sheets.finding import SUFFIXES
from simrap.io.sheets.table import text_of
from simrap.io.text import digest_of
from simrap.model import Study


def _column_of_modes(sheet: ComponentSheet, log: Log) -> list[str]:
    """Where the register has modes: the log's column that names most of them."""
    known = {name_of(sheet.text(row, "mode")) for rows in sheet.modes.values() for row in rows}
    hits = [sum(name_of(text_of(row[n])) in known for _, row in log.every_row) for n in range(len(log.sheet.header))]
    if known and not any(hits):
        raise StudyError(
            f"no column names the register's failure modes, such as {quoted(min(known))}; give --group COLUMN"
        )
    return [log.sheet.header[hits.index(max(hits))]] if known else []


def _by_class(sheet: ComponentSheet, tags: Register, log: Log, choice: Choice) -> tuple[dict[str, str], TimesByClass]:
    """The class of each observed tag that has one, and the log's times."""
    groups = replace(choice, group=["class", *choice.groups]).groups
    indices = [tags.column_like(name, log) for name in groups]
    codes = [name for name, index in zip(groups, indices, strict=True) if index is None]
    for name in (name for name in codes if log.column_named(name) is None or name != codes[0]):
        raise StudyError(f"the register has no column {quoted(name)}", ("--group",))
    codes = codes or _column_of_modes(sheet, log)
    choice = replace(choice, group=[*(name for name in groups if name not in codes), *codes])
    values = [tags.values(index) for index in indices if index is not None]
    times: TimesByClass = {}
    for (key, of), found in times_in(log, choice, tags, "").items():
        parts, mode = (key[:-1], key[-1] or "No code") if codes else (key, None)
        times.setdefault(" / ".join(parts)[:200] if key[0] else "", {})[mode, of] = found
    return {tag: " / ".join(own[tag] for own in values)[:200] for tag in tags.rows if values[0][tag]}, times


@takes_frames(register="register", history="history", demand="demand", options="options")
def from_records(
    register: str | PathLike[str],
    history: str | PathLike[str],
    *,
    dist: str | Sequence[str] | None = None,
    restoration: float | str | None = None,
    group: str | Sequence[str] | None = None,
    where: Mapping[str, Any] | None = None,
    window_start: Any = None,
    window_end: Any = None,
    zone: str | None = None,
    dates: str | None = None,
    new: bool = False,
    skip_bad_rows: bool = False,
    prior: float | None = None,
    limits: Mapping[str, float] | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    replacement: float | None = None,
    demand: Asked = None,
    options: str | PathLike[str] | None = None,
    since: Any = None,
    until: Any = None,
) -> Study:
    """Make a study of an asset register, with the times of each equipment class fitted to a log of work orders.

    A class with fewer than five failures keeps the register's times. A tag that fails more often than its class allows
    gets a time to failure of its own.

    Parameters
    ----------
    register
        A sheet with a row for each tag.
    history
        The log of work orders.
    prior
        In a class with fewer than five failures, the register's times count as this many failures beside the log's.
    group
        Columns of the register that divide the classes further. A column that only the log has gives failure modes.
    dist, restoration, where, window_start, window_end, zone, dates, new, skip_bad_rows
        As for `fit`.
    limits, columns, decimal, encoding, replacement, demand, options
        As for `load`.

    Returns
    -------
    Study
        The fitted study. Its results have the `bad_actors`, and the `back_test` of the model against the log.
    """
    since, until = either("since", window_start, since), either("until", window_end, until)
    if Path(register).suffix.lower() not in SUFFIXES:
        raise StudyError("--history needs a register: a CSV or XLSX sheet with a row for each tag", file=str(register))
    candidates, hours = (
        Candidates(dist, None, restoration),
        None if replacement is None else checks.positive("replacement", replacement),
    )
    prior = None if prior is None else checks.positive("prior", prior)
    choice = Choice(group=group, where=where, since=since, until=until, zone=zone, dates=dates, new=new)
    log, of_the_sheet = open_with_register(history, register, columns, decimal, encoding, skip_bad_rows, choice)
    with in_file(register):
        sheet = ComponentSheet(
            register, limits or (), of_the_sheet, decimal, encoding, hours, demand is not None, has_history=True
        )
        tags = Register(sheet, str(register), sheet.running_units())
        if "class" not in sheet.columns:
            raise StudyError(
                'no column gives the class of equipment, by which orders are pooled; give --column "HEADER=class"'
            )
    with in_file(history), no_collection():
        fitted = FittedRegister(sheet, tags, *_by_class(sheet, tags, log, choice), candidates, prior)
    with in_file(register):
        study = fitted.study()
    source = Path(history).name
    digests = [(source, digest_of(Path(history)))] if Path(history).is_file() else []
    study = replace(
        study,
        digests=(*with_digests(study, register).digests, *digests),
        notes=(*study.notes, *(f"{source}: {note}" for note in log.sheet.notes)),
        warnings=(*study.warnings, *(f"{source}: {warning}" for warning in log.sheet.warnings)),
    )
    study = with_sheet_of_options(study, register, options, decimal, encoding)
    certain = completed(replace(study, doubt=None), limits, demand, decimal, encoding)  # samples wait until needed
    return fitted.checked(replace(certain, doubt=study.doubt))
