"""The arguments that several commands share. Their values are checked by the functions that they go to."""

from pathlib import Path
from typing import Annotated

import typer


def _count(text: str) -> int:
    """A whole number that may be written as 1e8."""
    try:
        return round(float(text))
    except (ValueError, OverflowError):
        raise typer.BadParameter(f"{text!r} is not a number such as 1000000 or 1e6") from None


def pairs(flag: str, given: list[str] | None) -> dict[str, str]:
    for pair in given or []:
        if "=" not in pair:
            raise typer.BadParameter(f"{pair!r} has no = between a name and its value", param_hint=flag)
    return {name.strip(): value.strip() for name, _, value in (pair.rpartition("=") for pair in given or [])}


def limits(given: list[str] | None) -> dict[str, float]:
    try:
        return {name: float(value) for name, value in pairs("--limit", given).items()}
    except ValueError:
        raise typer.BadParameter("write a name and a number, such as weight=500", param_hint="--limit") from None


def level_or_file(given: str | None) -> float | str | None:
    try:
        return float(given.removesuffix("%")) if given is not None else None
    except ValueError:
        return given


StudyPath = Annotated[
    Path, typer.Argument(metavar="STUDY", help="A study file, a CSV or XLSX sheet, or a fault tree.", readable=False)
]
_ENGINE = typer.Option(metavar="NAME", help="fast (compiled) or simpy, with the same results; or your FILE.py:CLASS.")
Engine = Annotated[str, _ENGINE]
OtherEngine = Annotated[str | None, _ENGINE]
Seed = Annotated[int | None, typer.Option(metavar="N", help="The random seed. Default: the study's, else 0.")]
Precision = Annotated[
    float | None, typer.Option(metavar="P", help="Half-width of the 95 % interval, relative to min(A, 1 - A).")
]
Events = Annotated[
    int | None,
    typer.Option(metavar="N", parser=_count, help="Simulate about N events; with --precision, at most N."),
]
Workers = Annotated[
    int | None, typer.Option(metavar="N", help="Processes to use. Default: one for each core. No result depends on it.")
]
Limit = Annotated[list[str] | None, typer.Option(metavar="NAME=VALUE", help="Set a limit; may be repeated.")]
Column = Annotated[
    list[str] | None,
    typer.Option(metavar="HEADER=ROLE", help='Say what a column of a sheet holds: "Life=mttf (years)".'),
]
Decimal = Annotated[str | None, typer.Option(metavar=".|,", help="A sheet's decimal mark, where it does not show.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Where the files go. Default: a folder in runs/.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Verbose = Annotated[bool, typer.Option("--verbose", "-v", help="Print every note and table, and not just a screen.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Work on a Dask cluster: tcp://host:port.")]
Demand = Annotated[str | None, typer.Option(metavar="N|FILE", help="What the plant must deliver, or a sheet of that.")]
DowntimeCost = Annotated[
    float | None, typer.Option(metavar="COST", help="The cost of an hour, or other unit of time, of downtime.")
]
Years = Annotated[float | None, typer.Option(metavar="N", help="The plant's life, for the life-cycle cost.")]
Discount = Annotated[
    float | None, typer.Option(metavar="RATE", help="The yearly discount rate, such as 0.07. Default: 0.")
]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The encoding of a file that is not Unicode, such as cp1251.")
]
Replacement = Annotated[
    float | None, typer.Option(metavar="HOURS", help="The time to replace a unit that a sheet marks NR (not repaired).")
]
Existing = Annotated[
    bool,
    typer.Option("--existing", "--installed", help="The counts and each list's first entry are the existing plant."),
]
Xlsx = Annotated[bool, typer.Option("--xlsx", help="Also write the tables as results.xlsx.")]
Metamodel = Annotated[str | None, typer.Option(metavar="NAME", help="stepwise, quadratic, linear or kriging.")]
