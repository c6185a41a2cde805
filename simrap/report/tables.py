"""CSV and JSON."""

import csv
import io
import itertools
import json
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

_STARTS_A_FORMULA = ("=", "+", "-", "@", "\t", "\r", "'")


def _cell(value: Any) -> Any:
    """Text that a spreadsheet would run gets an apostrophe in front, which simrap takes off again when it reads."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < 1e15 else float(value)
    return f"'{value}" if isinstance(value, str) and value.lstrip(" ").startswith(_STARTS_A_FORMULA) else value


def csv_lines(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> Iterator[str]:
    line = io.StringIO()
    writer = csv.writer(line, lineterminator="\r\n")  # so that a carriage return in a cell is quoted too
    for row in itertools.chain([header], rows):
        writer.writerow([value if type(value) is int else _cell(value) for value in row])  # most cells are counts
        yield line.getvalue()[:-2] + "\n"
        line.seek(0)
        line.truncate()


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    return "".join(csv_lines(header, rows))


def json_text(document: dict[str, Any]) -> str:
    """A line for each key, and for each entry of a list of tables: short, and kind to `diff` and `grep`."""

    def compact(value: Any) -> str:
        return json.dumps(value, allow_nan=False)

    def entry(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n    " + ",\n    ".join(map(compact, value)) + "\n  ]"
        return compact(value)

    return "{\n" + ",\n".join(f"  {compact(key)}: {entry(value)}" for key, value in document.items()) + "\n}\n"
