"""Making many objects at once."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def no_collection() -> Iterator[None]:
    """For a large plant or log, Python would search all its memory for garbage again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def collect_seldom() -> None:
    """For a process of simrap's own. At Python's default of 700 new objects, a large plant spends long on this."""
    gc.set_threshold(50_000, 10, 10)
