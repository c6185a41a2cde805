"""The command for logs."""

from pathlib import Path
from typing import Annotated

import typer

import simrap
from simrap.cli import options
from simrap.cli.terminal import out_folder, show, working


def fit(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A CSV or XLSX log of times, or work orders.", readable=False)
    ],
    dist: Annotated[
        list[str] | None,
        typer.Option(metavar="D", help="exponential, weibull, gamma, lognormal or scipy.<name>; may be repeated."),
    ] = None,
    of: Annotated[
        str | None, typer.Option(metavar="ttf|ttr", help="Lives or repairs. Default: all that the log has.")
    ] = None,
    group: Annotated[str | None, typer.Option(metavar="COLUMN", help="Fit each kind of equipment on its own.")] = None,
    shape: Annotated[float | None, typer.Option(metavar="S", help="A known shape, as when failures are few.")] = None,
    skip_bad_rows: Annotated[
        bool, typer.Option("--skip-bad-rows", help="Go on past rows that cannot be used.")
    ] = False,
    dates: Annotated[
        str | None, typer.Option(metavar="day-first|month-first", help="Where the dates do not show it.")
    ] = None,
    column: options.Column = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Fit distributions to a log of times or to work orders, and print them as lines for a study.

    \b
    simrap fit pump-log.csv
    simrap fit pump-log.csv --dist weibull --dist scipy.fisk --column "Run hours=time"
    simrap fit work-orders.xlsx --group Type --skip-bad-rows
    """
    with working():
        folder = out_folder(out, f"{file.stem}-fit")
        result = simrap.fit(
            file,
            dist=dist,
            of=of,
            group=group,
            shape=shape,
            skip_bad_rows=skip_bad_rows,
            dates=dates,
            columns=options.pairs("--column", column),
            decimal=decimal,
            encoding=encoding,
        )
        files = simrap.save(result, folder)
    show(result, as_json, files)
