"""Which column of a log names the assets, where its header is none of the listed ones."""

import re

from simrap.core.errors import StudyError, quoted
from simrap.fitting.dates import is_date
from simrap.fitting.log import Log
from simrap.fitting.words import CAUSE, MONEY, PEOPLE, PROSE, is_yes_or_no, words
from simrap.io.sheets.grids import Row
from simrap.io.sheets.table import is_error, text_of

_EQUIPMENT = re.compile(
    r"(?:(?:asset|equip(?:ment)?|eqp?t?|machine|maschine|device|unit|tag|serial|sn|s/n|node|host|server|disk|drive|"
    r"gpu|turbine|wtg|inverter|generator|resource|pump|compressor|motor|engine|vehicle|truck|bus|train|loco(?:motive)?|"
    r"aircraft|tail|line|press|robot|crane|lift|elevator|escalator|well|meter|transformer|feeder|station|tool|system|"
    r"component|object|func(?:t|tional)? ?loc(?:ation)?|tplnr) ?)+(?:id|no|nr|num|number|name|code|key|ref|#)?"
)
_ANY_KIND = re.compile(r"asset|equip|serial|sn$|host|node|func")
_NUMBERED = re.compile(r"(?:\b|(?<=[a-z]{3}))(id|no|nr|num|number|name|key|ref)$|#")
_OF_A_ROW = re.compile(
    r"type|status|state|kind|order|\bwo|ticket|event|notif|incident|record|\brow|\bjob|\bcase|model|class|error|part\b"
)
_TAG = re.compile(r"(?i)(?!z?pm0)(?=.*[a-z])(?=.*\d)[\w ./#-]{2,40}")


def _could_name_assets(log: Log, index: int, texts: list[str]) -> bool:
    header = log.words(index)
    if any(other.search(header) for other in (_OF_A_ROW, CAUSE, PEOPLE, PROSE, MONEY)):
        return False
    are_names = all(texts) and not is_date(texts[0]) and not is_yes_or_no(set(map(words, texts)))
    return are_names and len(set(texts)) < len(texts)


def likely_asset(log: Log) -> tuple[int, bool] | None:
    """The column, and whether its header leaves no doubt. Failing a header, the same names must come again."""
    if (index := log.index("asset")) is not None:
        return index, True
    texts = {index: [text_of(cells[index]) for _, cells in log.every_row[:5000]] for index in log.unnamed()}
    if named := [index for index in texts if _EQUIPMENT.fullmatch(log.words(index)) and any(texts[index])]:
        best = max(named, key=lambda index: len(set(texts[index])))
        return best, len(named) == 1 and bool(_NUMBERED.search(log.words(best)) or _ANY_KIND.match(log.words(best)))
    possible = [index for index in texts if _could_name_assets(log, index, texts[index])]
    numbered = [index for index in possible if _NUMBERED.search(log.words(index))]
    tagged = [index for index in possible if all(map(_TAG.fullmatch, texts[index]))]
    first = [index for index in possible if index == 0 and "." not in "".join(texts[index])]
    return next(((some[0], False) for some in (numbered, tagged, first) if len(some) == 1), None)


def settle_asset(log: Log) -> None:
    if "asset" in log.columns or not (found := likely_asset(log)):
        return
    index, is_sure = found
    log.take(index, "asset")
    if not is_sure:
        name = quoted(log.sheet.name(index))
        log.sheet.warn(f"The column {name} was taken to name the asset. If not, give --column HEADER=asset.")


def assets_of(log: Log, rows: list[Row], faults: dict[int, StudyError]) -> list[str]:
    """Each row's asset. A row that names none is added to the `faults`, by its place."""
    names = log.assets_of(rows)
    if not (asset := log.use("asset")):
        return names
    unusable = {cell for cell in {cells[asset.index] for _, cells in rows} if cell == "" or is_error(cell)}
    for place, row in enumerate(rows if unusable else ()):
        if row[1][asset.index] in unusable:
            try:
                log.sheet.check(row, [asset.index])
                raise StudyError("the asset is missing", log.sheet.place(row, asset.index))
            except StudyError as error:
                faults[place] = error
    return names
