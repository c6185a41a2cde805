"""The commands that help to write a study: init, fit and schema."""

import json
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

import simrap
from simrap.cli import options
from simrap.cli.terminal import out_folder, show, working


def init(
    example: Annotated[
        str | None,
        typer.Argument(
            metavar="[EXAMPLE]",
            help="cooling-water (default), plant, components, pump-log, ... An unknown name lists them all.",
        ),
    ] = None,
    sheet: Annotated[
        Path | None, typer.Option("--from", metavar="SHEET", help="Write the study of this sheet.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="The file to write, or - to print it.")] = None,
    downtime_cost: options.DowntimeCost = None,
    years: options.Years = None,
    discount: options.Discount = None,
    limit: options.Limit = None,
    column: options.Column = None,
    decimal: options.Decimal = None,
) -> None:
    """Write a commented study to start from. No file is ever overwritten.

    \b
    simrap init
    simrap init plant
    simrap init --from components.csv --limit weight=500
    """
    with working():
        from simrap.io import examples, study_writer
        from simrap.io.load import with_economics
        from simrap.report.files import write_new_files
        from simrap.results.text import paragraphs, printable

        if example and sheet:
            raise typer.BadParameter("give an example or --from, not both")
        if not sheet and any(one is not None for one in (limit, column, decimal, downtime_cost, years, discount)):
            raise typer.BadParameter("all options but --out go with --from")
        study = (
            with_economics(options.load(sheet, limit, column, decimal), downtime_cost, years, discount)
            if sheet
            else None
        )
        if sheet and study:
            notes = "".join(f"# {printable(note)}\n" for note in study.notes)
            files = {f"{sheet.stem}.toml": notes + study_writer.study_text(study)}
        else:
            files = examples.example(example or "cooling-water")
        first = next(iter(files))
        if str(out) == "-":
            sys.stdout.write(files[first])
            return
        out = out or Path(first)
        written = write_new_files(out.parent, {out.name: files.pop(first), **files})
    print(paragraphs("\n".join(printable(f"Wrote {path}") for path in written), notes=study.notes if study else ()))


def fit(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A CSV or XLSX log of times.", readable=False)],
    dist: Annotated[
        list[str] | None,
        typer.Option(metavar="D", help="exponential, weibull, gamma, lognormal or scipy.<name>; may be repeated."),
    ] = None,
    column: options.Column = None,
    decimal: options.Decimal = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Fit distributions to a log of times, and print them as lines for a study.

    \b
    simrap fit pump-log.csv
    simrap fit pump-log.csv --dist weibull --dist scipy.fisk --column "Run hours=time"
    """
    with working():
        folder = out_folder(out, f"{file.stem}-fit")
        result = simrap.fit(file, dist=dist, columns=options.pairs("--column", column), decimal=decimal)
        files = simrap.save(result, folder)
    show(result, as_json, files)


def schema(kind: Annotated[str, typer.Argument(metavar="[study|campaign]")] = "study") -> None:
    """Print the JSON Schema with which an editor checks and completes a file.

    \b
    simrap schema > study.schema.json
    """
    with working():
        from simrap.campaigns.schema import CampaignFile
        from simrap.io.schema import StudyFile
        from simrap.model.checks import one_of

        tables: dict[str, Any] = {"study": StudyFile, "campaign": CampaignFile}
        found = tables[one_of("the kind of file", kind, tables)].model_json_schema()
        print(json.dumps({"$schema": "https://json-schema.org/draft/2020-12/schema", **found}, indent=2))
