"""Warnings for what a component sheet seems to say, and its study does not."""

import re

from simrap.core.errors import quoted
from simrap.io.sheets import unread
from simrap.io.sheets.cells import Cells
from simrap.io.sheets.columns import Vocabulary
from simrap.io.sheets.table import text_of
from simrap.model import Study
from simrap.model.units import plain

_WOULD_MATTER = {
    "a buffer is read from a column 'buffer size', so the plant stops at once": (
        r"buffers?|storage|surge|tank|silo|puffer|autonomy|"
        r"hold ?up|wip"
    ),
    "all units of a row were taken to run": r"stand ?by|spares?|redundan\w*|backup|voting|config\w*|bypass",
    "repairs start at once, at any hour": (
        r"shifts?|delay|logistic\w*|mobili[sz]ation|call ?out|response|travel|"
        r"waiting|mldt"
    ),
    "units were taken to run all the time": r"duty|utili[sz]ation|load factor|hours per (day|week|year)",
    "no partial stroke test was counted": r"pv?st|partial (valve )?strok\w*",
    "no planned stop was counted": r"shutdowns?|turnarounds?|planned|scheduled",
    "the failures that it tells of were left out": (
        r"λ\w*|lambda\w*|β\w*|coverage|dc|ptc|pfd\w*|spurious|(fails?|failure) "
        r"to start|fts"
    ),
}
_NOTHING = {"", "-", "0", "no", "n", "none", "n/a"}


def _warn_of_counts(cells: Cells, free: list[int]) -> None:
    """A column of small whole numbers may be the count or the k that was not found."""
    sheet, has_tags = cells.sheet, bool(cells.columns.keys() & {"configuration", "duty"})
    for index in (
        free if (missing := [role for role in ("count", "k") if role not in cells.columns and not has_tags]) else ()
    ):
        texts = [text_of(row[index]) for _, row in sheet.rows]
        small = all(text.isdecimal() and 0 < len(text) < 3 and int(text) for text in texts) and set(texts) != {"1"}
        is_numbering = len(texts) > 2 and texts == [str(n + 1) for n in range(len(texts))]
        if small and not is_numbering and not plain(sheet.header[index]).endswith((" id", " no")):
            remedies = " or ".join(sheet.remedy(index, role) for role in missing)
            sheet.warn(f"The column {quoted(sheet.name(index))} was not used. If it counts units, give {remedies}.")
            return


def warn_of_columns(cells: Cells, vocabulary: Vocabulary) -> None:
    sheet, others = cells.sheet, []
    for index in unread.free_columns(cells, vocabulary):
        header, name = plain(sheet.header[index]), quoted(sheet.name(index))
        effects = (effect for effect, words in _WOULD_MATTER.items() if re.search(rf"\b(?:{words})\b", header))
        is_filled = any(plain(text_of(row[index])) not in _NOTHING for _, row in sheet.rows)
        if any(name in warning for warning in sheet.warnings):
            continue
        if (
            is_filled
            and not re.search(r"cost|price|name|\bno\b|\bid\b|note|comment", header)
            and (effect := next(effects, None) or unread.effect_of(cells, index))
        ):
            sheet.warn(
                f"The column {name} was not used: {effect}. If that is right, give {sheet.remedy(index, 'ignore')}."
            )
        elif not unread.is_a_score(header):
            others.append(index)
    _warn_of_counts(cells, others)


def warn_of_generators(cells: Cells, study: Study) -> None:
    """Their capacities add up, where those of a line limit each other."""
    if "capacity" not in cells.columns or "subsystem" in cells.columns or study.blocks or len(study.subsystems) < 2:
        return
    texts = [cells.sheet.header[cells.columns["capacity"].index], cells.text(cells.sheet.rows[0], "capacity")]
    names = " ".join([study.name, *cells.sheet.header, *(subsystem.name for subsystem in study.subsystems[:5])])
    if re.search(r"(?i)(?<![a-z])([kmg]we?|[km]va|pmax)\b", " ".join(texts)) or re.search(
        r"(?i)generat|genset|\bgen\b", names
    ):
        cells.sheet.warn(
            "These look like generating units, but each row was put in series, so that any failure stops all. If their "
            'capacities add up, give them one name under a column "subsystem".'
        )
