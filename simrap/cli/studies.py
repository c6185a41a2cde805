"""The commands that take a study: evaluate, run and design."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import simrap
from simrap.cli import options
from simrap.cli.reading import OfAPlainStudy, OfAStudy, takes
from simrap.cli.terminal import out_folder, print_file, show, working


def _check_log(log: Path, study: Path, reading: OfAStudy) -> None:
    out_folder(log.parent, "")
    inputs = (Path(one) for one in (study, reading.history, reading.demand) if one)
    if log.exists() and any(one.exists() and log.samefile(one) for one in inputs):
        raise simrap.StudyError("--log would write over this input; name another file", file=str(log))


@takes(OfAStudy)
def evaluate(
    study: options.StudyPath,
    reading: OfAStudy,
    option: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME[=VALUE]", help="Take an option, with those that it needs; may be repeated."),
    ] = None,
    by: Annotated[str, typer.Option(metavar="auto|exact|simulation", help="auto: a formula where one holds.")] = "auto",
    engine: options.Engine = "fast",
    seed: options.Seed = None,
    precision: options.Precision = None,
    events: options.Events = None,
    importance: Annotated[
        bool, typer.Option("--importance", help="Show the causes of downtime, and where to spend next.")
    ] = False,
    horizon: Annotated[
        float | None, typer.Option(metavar="TIME", help="Also give the results over this time from new.")
    ] = None,
    contract: Annotated[
        float | None,
        typer.Option(metavar="AVAILABILITY", help="With a horizon: the probability that a year falls below this."),
    ] = None,
    period_margin: Annotated[
        float | None, typer.Option(metavar="SHARE", help="Simulate each year to plus or minus this, such as 0.0005.")
    ] = None,
    first_outage: Annotated[
        bool, typer.Option("--first-outage", help="Also give the mean time to the first outage, from new.")
    ] = False,
    log: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Write one history, event by event.")] = None,
    existing: options.Existing = False,
    downtime_cost: options.DowntimeCost = None,
    years: options.Years = None,
    discount: options.Discount = None,
    xlsx: options.Xlsx = False,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write evaluation.json and report.html here.")] = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    verbose: options.Verbose = False,
    as_json: options.Json = False,
) -> None:
    """Compute the availability of one design.

    \b
    simrap evaluate pumps.toml
    simrap evaluate pumps.toml --by simulation --precision 0.005 --json
    simrap evaluate components.csv --importance --horizon 8760 --contract 0.99
    simrap evaluate probe.toml --mission-time 1500
    simrap evaluate register.xlsx --history orders.csv
    """
    with working(engine) as progress:
        out = out_folder(out, study.stem) if out or xlsx else None
        if log:
            _check_log(log, study, reading)
        result = simrap.evaluate(
            reading.load(study),
            options=option or (),
            by=by,
            engine=engine,
            seed=seed,
            precision=precision,
            events=events,
            importance=importance or out is not None,
            first_outage=first_outage,
            log=log is not None,
            existing=existing or None,
            horizon=horizon,
            contract=contract,
            period_margin=period_margin,
            downtime_cost=downtime_cost,
            years=years,
            discount=discount,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
        files = simrap.save(result, out, xlsx=xlsx) if out else []
        if log and result.log:
            from simrap.report.files import write_files
            from simrap.report.tables import csv_lines

            files += write_files(log.parent, {log.name: csv_lines(*result.log.table())})
        _ = (as_json or result.importance) and result.units  # this may simulate, so Ctrl-C is still caught here
    show(result, as_json, files, verbose=verbose)


@takes(OfAStudy)
def run(
    study: options.StudyPath,
    reading: OfAStudy,
    method: Annotated[
        str | None, typer.Option(metavar="M", help="auto, exact, epsilon, metamodel, nsga2 or simulation.")
    ] = None,
    budget: Annotated[
        float | None, typer.Option(metavar="COST", help="Recommend the best design for this money.")
    ] = None,
    target: Annotated[
        float | None,
        typer.Option(
            metavar="AVAILABILITY", help="Recommend the cheapest design that reaches this availability, or reliability."
        ),
    ] = None,
    rule: Annotated[str, typer.Option(metavar="auto|knee|topsis", help="How to choose from the front.")] = "auto",
    best_only: Annotated[
        bool, typer.Option("--best-only", help="Find only the best design for the budget, and no front.")
    ] = False,
    existing: options.Existing = False,
    may_replace: Annotated[
        bool, typer.Option("--replace", help="As --existing, and units may also be taken out.")
    ] = False,
    downtime_cost: options.DowntimeCost = None,
    years: options.Years = None,
    discount: options.Discount = None,
    xlsx: options.Xlsx = False,
    engine: options.Engine = "fast",
    seed: options.Seed = None,
    out: options.Out = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    responses: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A filled run sheet, in place of simulating the experiment.")
    ] = None,
    design: Annotated[
        str | None, typer.Option(metavar="NAME", help="The metamodel's experimental design, such as latin-hypercube.")
    ] = None,
    metamodel: options.Metamodel = None,
    refine: Annotated[bool, typer.Option("--refine", help="Refit the metamodels around the designs found.")] = False,
    no_validate: Annotated[bool, typer.Option("--no-validate", help="Do not simulate the designs found.")] = False,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="End a search that simulates, with the best front so far.")
    ] = None,
    verbose: options.Verbose = False,
    as_json: options.Json = False,
) -> None:
    """Find the cost-availability front, and recommend a design.

    It writes front.csv, summary.json and report.html.

    \b
    simrap run pumps.toml
    simrap run pumps.toml --target 0.999
    simrap run register.csv --existing --budget 250000
    simrap run pumps.toml --downtime-cost 1200 --years 15 --discount 0.07
    simrap run pumps.toml --limit weight=450 --out runs/lighter
    """
    with working(engine) as progress:
        loaded = reading.load(study)
        folder = out_folder(out, study.stem)
        save = simrap.save  # imported now, so that the results are written at once after a stop
        result = simrap.run(
            loaded,
            method=method,
            budget=budget,
            target=target,
            rule=rule,
            best_only=best_only,
            existing=existing or None,
            replace=may_replace or None,
            downtime_cost=downtime_cost,
            years=years,
            discount=discount,
            engine=engine,
            seed=seed,
            responses=responses,
            design=design,
            metamodel=metamodel,
            refine=refine or None,
            validate=not no_validate,
            time_limit=time_limit,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
        try:
            progress("Writing the report", 0, None)
            files = save(result, folder, xlsx=xlsx)
        except KeyboardInterrupt:  # the details simulate as they are written, and the rest is quick
            warning = "The run was interrupted. The details of the recommended design are left out."
            result = replace(result, evaluation=None, warnings=(*result.warnings, warning))
            files = save(result, folder)
    show(result, as_json, files, verbose=verbose)


@takes(OfAPlainStudy)
def design(
    study: options.StudyPath,
    reading: OfAPlainStudy,
) -> None:
    """Print a run sheet for another simulator to fill.

    \b
    simrap design pumps.toml > runs.csv
    simrap run pumps.toml --responses runs.csv
    """
    with working():
        from simrap.report.tables import csv_text
        from simrap.results.text import paragraphs
        from simrap.search.experiment import run_sheet

        loaded = simrap.load(study, **reading.keywords())
        sheet = csv_text(*run_sheet(simrap.design(loaded)))
    if loaded.notes or loaded.warnings:
        print(paragraphs(notes=loaded.notes, warnings=loaded.warnings), file=sys.stderr)
    print_file(sheet if sheet.isascii() else f"\ufeff{sheet}")


def compare(
    folders: Annotated[list[Path], typer.Argument(metavar="FOLDER...", help="What `run` or `evaluate --out` wrote.")],
    verbose: options.Verbose = False,
    as_json: options.Json = False,
) -> None:
    """Compare the results of earlier runs or evaluations.

    It says which inputs changed, and whether the earlier recommendation still holds.

    \b
    simrap compare runs/last-year runs/this-year
    """
    with working():
        from simrap.search.comparing.compare import compare_folders

        result = compare_folders(folders)
    show(result, as_json, verbose=verbose)
