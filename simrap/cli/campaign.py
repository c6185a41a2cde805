"""The command for sweeps."""

from pathlib import Path
from typing import Annotated

import typer

import simrap
from simrap.cli import options
from simrap.cli.terminal import show, working


def campaign(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A campaign file.", readable=False)],
    model: Annotated[
        str | None, typer.Option(metavar="FILE.py:FUNCTION", help="Your own model, for a campaign with no study.")
    ] = None,
    engine: options.OtherEngine = None,
    out: options.Out = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    retry_failed: Annotated[bool, typer.Option("--retry-failed", help="Try the variants that failed again.")] = False,
    verbose: options.Verbose = False,
    as_json: options.Json = False,
) -> None:
    """Evaluate or optimise many variants of a study. A second start does only what is missing.

    \b
    simrap campaign crews.toml
    simrap campaign shop.toml --model shop.py:shop
    simrap campaign crews.toml --scheduler tcp://127.0.0.1:8786
    """
    with working(engine) as progress:
        result = simrap.campaign(
            file,
            model=model,
            engine=engine,
            out=out,
            workers=workers,
            scheduler=scheduler,
            retry_failed=retry_failed,
            progress=progress,
        )
    show(result, as_json, result.files, verbose=verbose)
