"""How a job tells its caller how far it has come."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")

Progress = Callable[[str, int, int | None], None]
"""Called with the stage, the steps done, and the steps in all if that is known."""


def silent(stage: str, done: int, total: int | None) -> None:
    """The default: nobody is watching."""


def counted(items: Iterable[T], progress: Progress, stage: str, total: int | None) -> Iterator[T]:
    progress(stage, 0, total)
    for done, item in enumerate(items, 1):
        progress(stage, done, total)
        yield item
