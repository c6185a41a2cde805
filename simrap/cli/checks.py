"""The commands that check simrap against something else."""

from pathlib import Path
from typing import Annotated

import typer

import simrap
from simrap.cli import options
from simrap.cli.terminal import CHECK_FAILED, out_folder, show, working


def validate(
    study: Annotated[Path | None, typer.Argument(metavar="[STUDY]", help="Default: a built-in grid.")] = None,
    engine: Annotated[str, typer.Option(metavar="fast|simpy", help="Both give the same figures.")] = "fast",
    seed: options.Seed = None,
    precision: options.Precision = None,
    events: options.Events = None,
    out: options.Out = None,
    workers: options.Workers = None,
    as_json: options.Json = False,
) -> None:
    """Compare every formula with simulation. Exits with 1 on a disagreement.

    \b
    simrap validate
    simrap validate pumps.toml --precision 0.002
    """
    with working() as progress:
        folder = out_folder(out, f"{study.stem}-validation" if study else "validation")
        result = simrap.validate(
            study, engine=engine, seed=seed, precision=precision, events=events, workers=workers, progress=progress
        )
        files = simrap.save(result, folder)
    show(result, as_json, files)
    if not result.passed:
        raise typer.Exit(CHECK_FAILED)


def reproduce(
    paper: Annotated[
        str | None, typer.Argument(metavar="[PAPER]", help="2017, carpitella, 2025 or yun. Default: all four.")
    ] = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Set a paper's printed values beside ours, each with a verdict, and redraw its figures.

    \b
    simrap reproduce
    simrap reproduce carpitella
    """
    with working() as progress:
        folder = out_folder(out, "reproduce")
        result = simrap.reproduce(paper, progress=progress)
        files = simrap.save(result, folder)
    show(result, as_json, files)
