"""Writing files so that a failed or interrupted run leaves the earlier ones whole."""

import codecs
import os
import shutil
import signal
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from simrap.core.errors import StudyError

Content = str | bytes | Iterable[str] | Callable[[], str | bytes]
"""A function draws pictures, and is called only when the results are safe."""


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


def _write(path: Path, content: Content, *, is_csv: bool) -> None:
    """Excel takes a CSV file for its own code page unless it has a byte-order mark. Plain ASCII needs none."""
    is_ascii = True
    content = content() if callable(content) else content
    with path.open("w+b") as file:
        for piece in [content] if isinstance(content, str | bytes) else content:
            is_ascii &= piece.isascii()
            file.write(piece if isinstance(piece, bytes) else piece.encode("utf-8", "backslashreplace"))
        if is_csv and not is_ascii:
            with tempfile.TemporaryFile(dir=path.parent) as copy:
                file.seek(0)
                shutil.copyfileobj(file, copy)
                file.seek(0)
                copy.seek(0)
                file.write(codecs.BOM_UTF8)
                shutil.copyfileobj(copy, file)
        file.flush()
        os.fsync(file.fileno())


def _replace(draft: Path, path: Path) -> StudyError | None:
    """Windows cannot replace a file that another program holds open. A virus scanner soon lets go; Excel does not."""
    for pause in (0.05, 0.2, 0.0):
        try:
            draft.replace(path)
            return None
        except PermissionError:
            time.sleep(pause)
    draft.replace(beside := path.with_name(f"{path.stem}.new{path.suffix}"))
    return StudyError(f"another program, such as Excel, holds this open. The new one is {beside.name}", file=str(path))


def _write_together(folder: Path, contents: Mapping[str, Content]) -> list[StudyError]:
    """Every file is written in full beside its place before any takes that place. Gives those that could not."""
    drafts = {folder / name: folder / f".{name}.{os.getpid()}.part" for name in contents}
    path = folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for (path, draft), content in zip(drafts.items(), contents.values(), strict=True):
            _write(draft, content, is_csv=path.suffix == ".csv")
        with _uninterrupted():
            return [held for path, draft in drafts.items() if (held := _replace(draft, path))]
    except OSError as error:
        raise StudyError(f"cannot be written: {error.strerror or error}", file=str(path)) from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def write_files(folder: Path, contents: Mapping[str, Content]) -> list[Path]:
    """The results, and then the pictures. If those fail, no earlier ones are left beside the new results."""
    for path in (paths := [folder / name for name in contents]):
        if path.is_dir():
            raise StudyError("there is a folder where this file belongs; choose another --out", file=str(path))
    pictures = {name: content for name, content in contents.items() if callable(content)}
    held = _write_together(folder, {name: content for name, content in contents.items() if name not in pictures})
    try:
        held += _write_together(folder, pictures)
    except BaseException as error:
        for name in pictures:
            with suppress(OSError):
                (folder / name).unlink()
        if isinstance(error, StudyError) or not isinstance(error, Exception):
            raise
        cause = f"the results are written, but their pictures failed ({type(error).__name__}: {str(error)[:200]})"
        raise StudyError(cause, file=str(folder)) from error
    if held:
        raise held[0]
    return paths


def write_new_files(folder: Path, contents: Mapping[str, str]) -> list[Path]:
    """As `write_files`, but a file that is there already must have this very content."""
    for name, content in contents.items():
        path = folder / name
        if os.path.lexists(path) and not (path.is_file() and path.read_bytes() == content.encode()):
            raise StudyError("this exists already; move it away, or name another file with --out", file=str(path))
    return write_files(folder, contents)
