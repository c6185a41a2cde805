"""The command for anybody's table of runs."""

from pathlib import Path
from typing import Annotated

import typer

import simrap
from simrap.cli import options
from simrap.cli.terminal import out_folder, show, working


def _factor(given: str) -> tuple[str, tuple[float, float] | None]:
    name, is_ranged, ends = given.rpartition("=")
    if not is_ranged:
        return given, None
    try:
        low, high = map(float, ends.split(":"))
    except ValueError:
        raise typer.BadParameter(f"write NAME or NAME=LOW:HIGH, not {given!r}", param_hint="--factor") from None
    return name.strip(), (low, high)


def surface(
    table: Annotated[Path, typer.Argument(metavar="TABLE", help="CSV or XLSX, with one row a run.", readable=False)],
    response: Annotated[str, typer.Option(metavar="COLUMN", help="The column to explain.")],
    factor: Annotated[
        list[str] | None, typer.Option(metavar="NAME[=LOW:HIGH]", help="May be repeated. Default: all other numbers.")
    ] = None,
    integer: Annotated[
        list[str] | None,
        typer.Option("--integer", "--whole", metavar="NAME", help="A factor that takes whole numbers only."),
    ] = None,
    metamodel: options.Metamodel = None,
    limit: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN=MOST", help="The best point keeps another response below this.")
    ] = None,
    block: Annotated[str | None, typer.Option(metavar="COLUMN", help="Add an effect for each block.")] = None,
    all_terms: Annotated[bool, typer.Option("--all-terms", help="Fit every term, with no stepwise choice.")] = False,
    linear: Annotated[bool, typer.Option("--linear", help="Offer no squares or products.")] = False,
    p_enter: Annotated[float, typer.Option(metavar="P", help="A term enters below this p-value.")] = 0.25,
    p_leave: Annotated[float | None, typer.Option(metavar="P", help="It leaves above this. Default: 0.25.")] = None,
    goal: Annotated[str | None, typer.Option(metavar="min|max", help="Default: the way the surface bends.")] = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    out: options.Out = None,
    verbose: options.Verbose = False,
    as_json: options.Json = False,
) -> None:
    """Fit a response surface to a table of runs.

    It writes surface.json and report.html.

    \b
    simrap surface runs.csv --response Yield
    simrap surface runs.csv --response Yield --factor Time=80:90 --factor Temp=170:180 --block Day --all-terms
    """
    with working():
        folder = out_folder(out, f"{table.stem}-surface")
        result = simrap.surface(
            table,
            response=response,
            factors=dict(map(_factor, factor or ())),
            integer=integer,
            metamodel=metamodel,
            constraints={name: (None, most) for name, most in options.limits(limit).items()},
            block=block,
            all_terms=all_terms,
            linear=linear,
            p_enter=p_enter,
            p_leave=p_leave,
            goal=goal,
            decimal=decimal,
            encoding=encoding,
        )
        files = simrap.save(result, folder)
    show(result, as_json, files, verbose=verbose)
