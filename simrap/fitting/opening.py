"""A file as a log."""

from collections.abc import Mapping
from contextlib import suppress
from os import PathLike
from pathlib import Path

from simrap.core.errors import StudyError, in_file
from simrap.core.garbage import no_collection
from simrap.fitting.conditions import bare_name
from simrap.fitting.log import Log
from simrap.fitting.long_logs import long_log, needed_columns
from simrap.fitting.records import Choice
from simrap.fitting.register import tag_column
from simrap.io.sheets.columns import IGNORE
from simrap.io.sheets.components import cells_of
from simrap.io.sheets.finding import read_head, read_sheet
from simrap.io.sheets.long_text import is_long, read_long
from simrap.model.units import plain

File = str | PathLike[str]


def open_log(
    file: File, columns: Mapping[str, str] | None, decimal: str | None, encoding: str | None, skip: bool, choice: Choice
) -> Log:
    with in_file(file), no_collection():
        path, vocabulary = Path(file), Log.vocabulary_for(columns)
        if not is_long(path):
            return Log(read_sheet(path, vocabulary.score, decimal, encoding), vocabulary, skip=skip)
        named = set(map(bare_name, [*choice.groups, *choice.conditions]))
        table = read_long(
            path, vocabulary.score, lambda head: needed_columns(head, vocabulary, named), decimal, encoding
        )
        kept = set(map(plain, table.head.header))
        roles = {header: role for header, role in (columns or {}).items() if role != IGNORE or plain(header) in kept}
        return long_log(table, Log.vocabulary_for(roles), choice.date_reader(), named, skip=skip)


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
        read = read_head if is_long(Path(file)) else read_sheet
        headers = read(Path(file), Log.vocabulary_for(None).score, decimal, encoding).header if columns else []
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
