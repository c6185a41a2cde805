"""A file as a log."""

from collections.abc import Mapping
from contextlib import suppress
from os import PathLike
from pathlib import Path

from simrap.fitting.log import Log
from simrap.fitting.records import Choice
from simrap.fitting.register import tag_column
from simrap.io.sheets.components import cells_of
from simrap.io.sheets.finding import read_sheet
from simrap.model import StudyError
from simrap.model.errors import in_file
from simrap.model.units import plain

File = str | PathLike[str]


def open_log(
    file: File, columns: Mapping[str, str] | None, decimal: str | None, encoding: str | None, skip: bool, choice: Choice
) -> Log:
    with in_file(file):
        vocabulary = Log.vocabulary_for(columns)
        return Log(read_sheet(Path(file), vocabulary.score, decimal, encoding), vocabulary, skip=skip)


def open_with_register(
    file: File,
    register: File,
    columns: Mapping[str, str] | None,
    decimal: str | None,
    encoding: str | None,
    skip: bool,
    choice: Choice,
) -> tuple[Log, dict[str, str]]:
    """The log, with the roles of the headers that it has; and the roles that are left for the register."""
    ours: dict[str, str] = {}
    with in_file(file):
        headers = read_sheet(Path(file), Log.vocabulary_for(None).score, decimal, encoding).header if columns else []
    for header, role in (columns or {}).items():
        with suppress(StudyError):
            Log.vocabulary_for({header: role})
            if plain(header) in map(plain, headers) and role != "tag":
                ours[header] = role
    log = open_log(file, ours, decimal, encoding, skip, choice)
    others = {header: role for header, role in (columns or {}).items() if header not in ours}
    with suppress(StudyError):  # a fault of the register is reported when it is read in earnest
        others = tag_column(cells_of(register, others, decimal, encoding), log) | others
    return log, others
