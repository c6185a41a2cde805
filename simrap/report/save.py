"""The files of a run."""

from os import PathLike
from pathlib import Path

from simrap.report.files import write_files
from simrap.report.run_page import run_page
from simrap.report.tables import csv_lines, json_text
from simrap.results import RunResult


def save(result: RunResult, folder: str | PathLike[str]) -> list[Path]:
    """Write front.csv, summary.json and report.html, all or none, and return their paths."""
    contents = {
        "front.csv": csv_lines(*result.table()),
        "summary.json": json_text(result.to_dict()),
        "report.html": run_page(result),
    }
    return write_files(Path(folder), contents)
