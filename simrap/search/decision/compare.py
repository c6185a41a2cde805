"""Stored runs side by side."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from simrap.core.errors import StudyError, in_file
from simrap.results import text
from simrap.results.front import SUMMARY_FORMAT
from simrap.results.tabular import Table

_LINES = (
    "method",
    "designs",
    "proven",
    "times the least downtime, on average",
    "times the least downtime, at worst",
    "events simulated in the search",
    "recommended: cost",
    "recommended: hours down a year",
)


def _column(summary: dict[str, Any]) -> list[str]:
    if summary["format"] > SUMMARY_FORMAT:
        raise StudyError("its format is newer than this simrap reads; upgrade simrap")
    ratio = {"mean": 1, "worst": 1} if summary["optimal"] else (summary["shortfall"] or {}).get("ratio")
    events, best = summary.get("events", {}).get("search"), summary["recommended"]
    return [
        str(summary["method"]),
        f"{len(summary['front']):,}",
        "yes" if summary["optimal"] else "no",
        *(f"{ratio[key]:,.3f}" if ratio else "-" for key in ("mean", "worst")),
        "-" if events is None else f"{events:,}",
        text.amount_text(best["cost"]),
        text.hours_text(best["unavailability"]),
    ]


def side_by_side(runs: Sequence[Path]) -> Table:
    """Each run is its folder or its summary.json."""
    columns = []
    for path in (run / "summary.json" if run.is_dir() else run for run in runs):
        with in_file(path):
            try:
                columns.append(_column(json.loads(path.read_bytes())))
            except OSError as error:
                raise StudyError(f"cannot be read: {error.strerror}") from None
            except StudyError:
                raise
            except (AttributeError, KeyError, RecursionError, TypeError, ValueError):
                raise StudyError("this is not the summary.json of a run") from None
    return ["", *map(str, runs)], list(map(list, zip(_LINES, *columns, strict=True)))
