"""The command for logs."""

from pathlib import Path
from typing import Annotated

import typer

import simrap
from simrap.cli import options
from simrap.cli.reading import OfALog, takes
from simrap.cli.terminal import out_folder, show, working


@takes(OfALog)
def fit(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A CSV or XLSX log of times, or work orders.", readable=False)
    ],
    reading: OfALog,
    of: Annotated[
        str | None,
        typer.Option(metavar="ttf|ttr", help="Times to failure or to repair. Default: all that the log has."),
    ] = None,
    shape: Annotated[float | None, typer.Option(metavar="S", help="A known shape, as when failures are few.")] = None,
    register: Annotated[
        Path | None, typer.Option(metavar="SHEET", help="The tags that were observed, also those that never failed.")
    ] = None,
    times: Annotated[
        str | None,
        typer.Option(metavar="cumulative|gaps", help="Whether an asset's times are ages, or times between failures."),
    ] = None,
    out: options.Out = None,
    verbose: options.Verbose = False,
    as_json: options.Json = False,
) -> None:
    """Fit distributions to a log of times or to work orders.

    It prints them as lines to paste into a study.

    \b
    simrap fit pump-log.csv
    simrap fit pump-log.csv --dist weibull --dist scipy.fisk --column "Run hours=time"
    simrap fit orders.xlsx --register tags.xlsx --group class --where Type=PM01
    """
    with working():
        folder = out_folder(out, f"{file.stem}-fit")
        keywords = reading.keywords() | reading.of_the_log()
        result = simrap.fit(file, of=of, shape=shape, register=register, times=times, **keywords)
        files = simrap.save(result, folder)
    show(result, as_json, files, verbose=verbose)
