"""The commands that help to write a study: init and schema."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from simrap.cli import options
from simrap.cli.reading import OfAStudy, takes
from simrap.cli.terminal import print_file, working

_SINCE = Annotated[
    str | None,
    typer.Option(
        "--window-start", "--since", metavar="DATE", help="Start of the observation window. Default: the log's."
    ),
]


@takes(OfAStudy, since=_SINCE)
def init(
    reading: OfAStudy,
    example: Annotated[
        str | None,
        typer.Argument(
            metavar="[EXAMPLE]",
            help="cooling-water (default), plant, components, pump-log, ... An unknown name lists them all.",
        ),
    ] = None,
    sources: Annotated[
        list[str] | None, typer.Option("--from", metavar="SHEET", help="Write the study of this sheet or fault tree.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="The file to write, or - to print it.")] = None,
    downtime_cost: options.DowntimeCost = None,
    years: options.Years = None,
    discount: options.Discount = None,
) -> None:
    """Write a commented study to start from. No file is ever overwritten.

    \b
    simrap init
    simrap init plant
    simrap init --from components.csv --limit weight=500
    """
    with working():
        from simrap.io import examples, study_writer
        from simrap.io.load import as_study
        from simrap.report.files import write_new_files
        from simrap.results.text import paragraphs, printable

        sheet = Path(sources[-1]) if sources else None
        if sources and reading.history and len(sources) > 1:  # the sheet, and the start of the observation window
            *_, date, name = sorted(sources, key=lambda one: Path(one).suffix[1:2].isalpha())
            sheet, reading = Path(name), replace(reading, since=date)
        if example and sheet:
            raise typer.BadParameter("give an example or --from, not both")
        economics, study = {"downtime_cost": downtime_cost, "years": years, "discount": discount}, None
        if sheet:
            study = as_study(reading.load(sheet), economics=economics)
            notes = "".join(f"# {printable(note)}\n" for note in (*study.notes, *study.warnings))
            files = {f"{sheet.stem}.toml": notes + study_writer.study_text(study, out.parent if out else Path())}
        elif reading != OfAStudy() or any(one is not None for one in economics.values()):
            raise typer.BadParameter("all options but --out go with --from")
        else:
            files = examples.example(example or "cooling-water")
        first = next(iter(files))
        if str(out) == "-":
            print_file(files[first])
            return
        out = out or Path(first)
        written = write_new_files(out.parent, {out.name: files.pop(first), **files})
    wrote = "\n".join(printable(f"Wrote {path}") for path in written)
    print(paragraphs(wrote, notes=study.notes, warnings=study.warnings) if study else wrote)


def schema(kind: Annotated[str, typer.Argument(metavar="[study|campaign]")] = "study") -> None:
    """Print the JSON Schema of a study or a campaign, for an editor.

    \b
    simrap schema > study.schema.json
    """
    with working():
        from simrap.campaigns.schema import CampaignFile
        from simrap.core.checks import one_of
        from simrap.io.schema import StudyFile

        tables: dict[str, Any] = {"study": StudyFile, "campaign": CampaignFile}
        found = tables[one_of("the kind of file", kind, tables)].model_json_schema()
        print(json.dumps({"$schema": "https://json-schema.org/draft/2020-12/schema", **found}, indent=2))
