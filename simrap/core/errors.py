"""The one error for bad input, and the wording that all its messages share."""

import difflib
import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from os import PathLike

from simrap.core.python_terms import in_python_terms


class StudyError(ValueError):
    """The error for bad input, a kind of `ValueError`. Its message names the file, the place in it and the cause.

    Its attributes `cause` and `place` are worded for study files and the command line. `str(error)` names Python's
    keywords and classes instead.
    """

    def __init__(self, cause: str, place: tuple[str, ...] = (), file: str | None = None) -> None:
        super().__init__(cause, place, file)
        self.cause = cause
        self.place = place
        self.file = file

    def __str__(self) -> str:
        fault = in_python_terms(_joined(", ".join(self.place), self.cause), is_about_a_file=self.file is not None)
        return _joined(self.file, fault)


def _joined(*parts: str | None) -> str:
    return ": ".join(part for part in parts if part)


def as_written(error: StudyError) -> str:
    """The message for the command line, and for results that are stored."""
    return _joined(error.file, ", ".join(error.place), error.cause)


@contextmanager
def at(place: str) -> Iterator[None]:
    """Name the place of any `StudyError` raised inside."""
    try:
        yield
    except StudyError as error:
        raise StudyError(error.cause, (place, *error.place), error.file) from None


@contextmanager
def in_file(file: str | PathLike[str] | None) -> Iterator[None]:
    """Name the file of any `StudyError` raised inside that does not name one yet."""
    try:
        yield
    except StudyError as error:
        if file is None or error.file is not None:
            raise
        raise StudyError(error.cause, error.place, str(file)) from None


def quoted(value: object) -> str:
    """A user's value as it would stand in a study file: short, on one line, with control characters escaped."""
    text = json.dumps(value, ensure_ascii=False) if isinstance(value, str | bool) else repr(value)
    return text if len(text) <= 80 else text[:77] + "..."


def counted(count: float, noun: str) -> str:
    """A number with its noun, such as "1 failure" or "2,300 failures"."""
    return f"{count:,.12g} {noun}" if count == 1 else f"{count:,.12g} {noun}s"


def suggestion(word: str, known: Iterable[str]) -> str:
    """The sentence that follows an unknown word: the nearest known one, else all of them."""
    by_lower = {name.lower(): name for name in known}
    if nearest := difflib.get_close_matches(word.lower()[:200], by_lower, n=1):
        return f"Did you mean {quoted(by_lower[nearest[0]])}?"
    if not by_lower:
        return "There are none to choose from."
    names = [quoted(name) for name in by_lower.values()]
    return f"Choose from {', '.join(names[:20])}{', ...' if len(names) > 20 else '.'}"
