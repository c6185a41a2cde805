"""The summary.json of a run or the evaluation.json of an evaluation, as any release wrote it."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from simrap.core.errors import StudyError, in_file
from simrap.model.plain import infinity_from_json
from simrap.results.evaluation import EVALUATION_FORMAT
from simrap.results.front import SUMMARY_FORMAT

Fields = dict[str, Any]
_FILES = ("summary.json", "evaluation.json")


@contextmanager
def read_as_results(*paths: Path) -> Iterator[None]:
    """A field that is missing or of the wrong kind is bad input."""
    try:
        yield
    except StudyError:
        raise
    except (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError):
        cause = "this is not the summary.json of a run or the evaluation.json of an evaluation"
        raise StudyError(cause, file=" or ".join(map(str, paths))) from None


@dataclass(frozen=True)
class Stored:
    path: Path
    """As it was given."""
    fields: Fields

    @property
    def is_run(self) -> bool:
        return "front" in self.fields

    @property
    def design(self) -> Fields:
        """The results of the recommended design, or of the one that was evaluated."""
        found: Fields = self.fields["recommended"] if self.is_run else self.fields
        return found


def loss_of(design: Fields, *, of_production: bool) -> float:
    return float(1 - design["production_availability"] if of_production else design["unavailability"])


def margin_of(design: Fields, *, of_production: bool) -> float:
    """The half-width of the interval of that loss. That of production is stored as an amount, and given as a share."""
    low, high = design.get("lost_production_interval" if of_production else "unavailability_interval") or (0, 0)
    if not of_production:
        return float(high - low) / 2
    lost = design["lost_production"]
    return float((high - low) / 2 / lost * loss_of(design, of_production=True)) if lost else 0.0


def read_stored(path: Path) -> Stored:
    """From the file or its folder. Of a folder that has both, the run is taken."""
    file = next((path / name for name in _FILES if (path / name).is_file()), None) if path.is_dir() else path
    if file is None:
        cause = "this folder has no summary.json and no evaluation.json; `run` and `evaluate --out` write them"
        raise StudyError(cause, file=str(path))
    with in_file(file), read_as_results(file):
        try:
            stored = Stored(path, json.loads(file.read_bytes(), object_hook=infinity_from_json))
        except OSError as error:
            raise StudyError(f"cannot be read: {error.strerror}") from None
        if stored.fields["format"] > (SUMMARY_FORMAT if stored.is_run else EVALUATION_FORMAT):
            raise StudyError("its format is newer than this simrap reads; upgrade simrap")
    return stored
