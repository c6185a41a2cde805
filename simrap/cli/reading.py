"""The options that say how a command's input is read. Each group is declared once; `takes` gives it to a command."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import typer

import simrap
from simrap.cli import options
from simrap.core.aliases import taught


@dataclass(frozen=True)
class Sheet:
    column: options.Column = None
    decimal: options.Decimal = None
    encoding: options.Encoding = None

    def keywords(self) -> dict[str, Any]:
        return {"columns": options.pairs("--column", self.column), "decimal": self.decimal, "encoding": self.encoding}


@dataclass(frozen=True)
class Orders:
    dist: Annotated[
        list[str] | None,
        typer.Option(metavar="D", help="exponential, weibull, gamma, lognormal or scipy.<name>; may be repeated."),
    ] = None
    restoration: Annotated[
        str | None,
        typer.Option(metavar="R|fit", help="Kijima's restoration factor, given or estimated. 0 is the power law."),
    ] = None
    group: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="Fit each value of this column separately; may be repeated."),
    ] = None
    where: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Use only these rows of a log; may be repeated.")
    ] = None
    since: Annotated[
        str | None,
        typer.Option(
            "--window-start",
            "--from",
            "--since",
            metavar="DATE",
            help="Start of the observation window. Default: the log's.",
        ),
    ] = None
    until: Annotated[
        str | None,
        typer.Option(
            "--window-end", "--until", metavar="DATE", help="End of the observation window. Default: the log's."
        ),
    ] = None
    new: Annotated[bool, typer.Option("--new", help="The equipment was new at the start of that window.")] = False
    zone: Annotated[
        str | None, typer.Option(metavar="NAME", help="The time zone of times that name none: Europe/Berlin.")
    ] = None
    dates: Annotated[
        str | None,
        typer.Option(metavar="ORDER", help="day-first, month-first or year-first, where the dates do not show it."),
    ] = None
    skip_bad_rows: Annotated[bool, typer.Option("--skip-bad-rows", help="Go on past rows that cannot be used.")] = False

    def of_the_log(self) -> dict[str, Any]:
        where: dict[str, list[str]] = {}
        for name, equals, value in (pair.partition("=") for pair in self.where or ()):
            if not equals:
                raise typer.BadParameter(f"{name!r} has no = between a column and its value", param_hint="--where")
            where.setdefault(name.strip(), []).append(value.strip())
        return {name: getattr(self, name) for name in Orders.__annotations__} | {"where": where}


@dataclass(frozen=True)
class OfALog(Sheet, Orders):
    pass


@dataclass(frozen=True)
class OfAPlainStudy(Sheet):
    limit: options.Limit = None
    replacement: options.Replacement = None

    def keywords(self) -> dict[str, Any]:
        return super().keywords() | {"limits": options.limits(self.limit), "replacement": self.replacement}


@dataclass(frozen=True)
class OfAStudy(Orders, OfAPlainStudy):
    demand: options.Demand = None
    sheet_of_options: Annotated[
        Path | None, typer.Option("--options", metavar="FILE", help="A sheet of things to buy, each with its price.")
    ] = None
    currency: Annotated[str | None, typer.Option(metavar="NAME", help="The currency of all costs, such as EUR.")] = None
    demand_unit: Annotated[
        str | None, typer.Option(metavar="NAME", help="The unit of the demand, such as t/h or MW.")
    ] = None
    with_files: Annotated[
        list[Path] | None,
        typer.Option("--with", metavar="FILE", help="A further file of a fault tree; may be repeated."),
    ] = None
    top: Annotated[str | None, typer.Option(metavar="GATE", help="The top gate, if a fault tree has several.")] = None
    mission_time: Annotated[
        float | None,
        typer.Option(
            metavar="TIME", help="Add the reliability over this time from new; or a fault tree's mission time."
        ),
    ] = None
    history: Annotated[
        Path | None, typer.Option(metavar="LOG", help="Work orders, to which the times of a register are fitted.")
    ] = None
    prior: Annotated[
        float | None, typer.Option(metavar="N", help="In a class with few failures, the sheet counts as N failures.")
    ] = None

    def load(self, path: Path) -> "simrap.Study":
        from simrap.io.load import with_units

        return with_units(self._read(path), self.currency, self.demand_unit)

    def _read(self, path: Path) -> "simrap.Study":
        keywords: dict[str, Any] = self.keywords() | {"demand": options.level_or_file(self.demand)}
        keywords["options"] = self.sheet_of_options
        tree: dict[str, Any] = {"with_files": self.with_files or (), "top": self.top}
        if self.history and not any(tree.values()):
            study = simrap.from_records(path, self.history, prior=self.prior, **keywords, **self.of_the_log())
            return study if self.mission_time is None else replace(study, mission_time=self.mission_time)
        if self.history:
            raise typer.BadParameter("--history is for a register, and not for a fault tree")
        if given := [name for name, value in {**self.of_the_log(), "prior": self.prior is not None}.items() if value]:
            raise typer.BadParameter(f"--{taught(given[0]).replace('_', '-')} goes with --history LOG")
        return simrap.load(path, **keywords, **tree, mission_time=self.mission_time)


def takes(group: type, **others: Any) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """The command's parameter `reading` becomes the group's options. `others` are declared otherwise for it."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        added = inspect.signature(group).parameters
        parameters = [
            *(one for name, one in inspect.signature(command).parameters.items() if name != "reading"),
            *(one.replace(annotation=others.get(name, one.annotation)) for name, one in added.items()),
        ]

        @functools.wraps(command)
        def with_its_options(**given: Any) -> None:
            reading = group(**{name: given.pop(name) for name in added})
            command(reading=reading, **given)

        with_its_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_its_options.__annotations__ = {one.name: one.annotation for one in parameters}
        return with_its_options

    return decorate
