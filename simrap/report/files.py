"""Writing files so that a failed or interrupted run leaves the earlier ones whole."""

import os
import signal
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from simrap.model import StudyError

Content = str | bytes | Iterable[str]


def check_folder(folder: Path) -> None:
    """Raise now, before the work, if results could not go there."""
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    except (OSError, ValueError) as error:
        raise StudyError(f"cannot be written: {getattr(error, 'strerror', error)}", file=str(folder)) from None
    if not nearest.is_dir():
        raise StudyError("this is a file, where the results need a folder; choose another --out", file=str(nearest))
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise StudyError("this folder cannot be written; choose another --out", file=str(nearest))


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C back until the block has ended."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    before = signal.signal(signal.SIGINT, lambda number, frame: held.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
    if held:
        signal.raise_signal(signal.SIGINT)


def _write(path: Path, content: Content) -> None:
    with path.open("wb") as file:
        for piece in [content] if isinstance(content, str | bytes) else content:
            file.write(piece if isinstance(piece, bytes) else piece.encode("utf-8", "backslashreplace"))
        file.flush()
        os.fsync(file.fileno())


def write_files(folder: Path, contents: Mapping[str, Content]) -> list[Path]:
    """Every file is written in full beside its place before any takes that place."""
    drafts = {folder / name: folder / f".{name}.{os.getpid()}.part" for name in contents}
    path = folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for (path, draft), content in zip(drafts.items(), contents.values(), strict=True):
            if path.is_dir():
                raise StudyError("a folder stands where this file belongs; choose another --out", file=str(path))
            _write(draft, content)
        with _uninterrupted():
            for path, draft in drafts.items():
                draft.replace(path)
    except OSError as error:
        raise StudyError(f"cannot be written: {error.strerror or error}", file=str(path)) from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
    return list(drafts)


def write_new_files(folder: Path, contents: Mapping[str, str]) -> list[Path]:
    """As `write_files`, but a file that is there already must have this very content."""
    for name, content in contents.items():
        path = folder / name
        if os.path.lexists(path) and not (path.is_file() and path.read_bytes() == content.encode()):
            raise StudyError("this exists already; move it away, or name another file with --out", file=str(path))
    return write_files(folder, contents)
