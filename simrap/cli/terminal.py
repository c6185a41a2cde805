"""What all commands do on the terminal: progress bars, error messages and exit codes."""

import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import typer

CHECK_FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


@contextmanager
def _progress_bars() -> Iterator[Callable[[str, int, int | None], None]]:
    if not sys.stderr.isatty():
        yield lambda stage, done, total: None
        return
    from rich import progress
    from rich.console import Console

    columns = progress.TextColumn("{task.description}"), progress.BarColumn(), progress.MofNCompleteColumn()
    with progress.Progress(
        *columns,
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
    ) as bars:
        stages: dict[str, progress.TaskID] = {}

        def show(stage: str, done: int, total: int | None) -> None:
            if stage not in stages:
                stages[stage] = bars.add_task(stage, total=total)
            bars.update(stages[stage], completed=done, total=total and max(total, done))

        yield show


@contextmanager
def working(engine: str | None = None) -> Iterator[Callable[[str, int, int | None], None]]:
    """Gives the callback for progress, and turns bad input and Ctrl-C into one line and an exit code."""
    from simrap.core.errors import StudyError, as_written
    from simrap.results.text import printable

    try:
        with _progress_bars() as progress:
            yield progress
    except StudyError as error:
        print(printable(as_written(error)), file=sys.stderr)
        raise typer.Exit(BAD_INPUT) from None
    except KeyboardInterrupt:
        print("Interrupted. The files that were already written are complete.", file=sys.stderr)
        raise typer.Exit(INTERRUPTED) from None
    except Exception as error:
        if not (file := (engine or "").rpartition(":")[0]) or isinstance(error, typer.BadParameter):
            raise
        from simrap.core.sending import explained

        print(printable(as_written(explained(error, file))), file=sys.stderr)
        raise typer.Exit(BAD_INPUT) from None


def out_folder(out: Path | None, name: str) -> Path:
    """The folder for the results, checked before the work."""
    from simrap.report.files import check_folder

    check_folder(folder := out or Path("runs", name))
    return folder


def _wrapped(line: str, width: int) -> str:
    """A sentence breaks between its words. The rows of tables and the lines to copy stay whole."""
    if "  " in line or " = {" in line[:12]:
        return line
    return textwrap.fill(line, width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)


def show(result: Any, as_json: bool, files: Iterable[Path] = (), *, verbose: bool = False) -> None:
    from simrap.report.tables import json_text
    from simrap.results.printout import SCREEN_WIDTH, Printed
    from simrap.results.text import paragraphs, printable

    if as_json:
        print(json_text(result.to_dict()), end="")
        return
    printed = result._printout().text(verbose=verbose, for_python=False) if isinstance(result, Printed) else str(result)
    if sys.stdout.isatty():
        width = min(shutil.get_terminal_size().columns, SCREEN_WIDTH)
        printed = "\n".join(_wrapped(line, width) for line in printed.split("\n"))
    print(paragraphs(printed, "\n".join(printable(f"Wrote {path}") for path in files)))


def print_file(content: str) -> None:
    """What is meant to be saved and read again is UTF-8, whatever the code page."""
    if sys.stdout.isatty() or not hasattr(sys.stdout, "buffer"):
        sys.stdout.write(content)
    else:
        sys.stdout.buffer.write(content.encode("utf-8", "backslashreplace"))
