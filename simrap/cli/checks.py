"""The commands that check simrap against something else."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

import simrap
from simrap.cli import options
from simrap.cli.terminal import CHECK_FAILED, out_folder, show, working


def _value(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError:
        return text.strip()


def _grid(given: list[str] | None) -> dict[str, list[Any]]:
    return {path: list(map(_value, values.split(","))) for path, values in options.pairs("--vary", given).items()}


def validate(
    study: Annotated[Path | None, typer.Argument(metavar="[STUDY]", help="Default: a built-in grid.")] = None,
    formula: Annotated[
        str | None, typer.Option(metavar="FILE.py:FUNCTION", help="Check your own formula, in place of simrap's.")
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="[NAME:]PATH=A,B", help="The formula's grid. Default: the counts and mean times."),
    ] = None,
    response: Annotated[
        str | None, typer.Option(metavar="NAME", help="What the formula gives. Default: availability.")
    ] = None,
    replications: Annotated[
        int | None, typer.Option(metavar="N", help="Replications at each point of the grid.")
    ] = None,
    engine: Annotated[str, typer.Option(metavar="fast|simpy", help="Both give the same results.")] = "fast",
    seed: options.Seed = None,
    precision: options.Precision = None,
    events: options.Events = None,
    out: options.Out = None,
    workers: options.Workers = None,
    verbose: options.Verbose = False,
    as_json: options.Json = False,
) -> None:
    """Compare every formula with simulation. Exits with 1 on a disagreement.

    \b
    simrap validate
    simrap validate pumps.toml --precision 0.002
    simrap validate pumps.toml --formula mine.py:availability --vary "subsystem.Pumps.k=1,2"
    """
    with working() as progress:
        folder = out_folder(out, f"{study.stem}-validation" if study else "validation")
        how: dict[str, Any] = {"engine": engine, "seed": seed, "events": events, "workers": workers}
        if formula is None:
            if vary or response or replications is not None:
                raise simrap.StudyError("--vary, --response and --replications are for a --formula, and there is none")
            result = simrap.validate(study, precision=precision, progress=progress, **how)
            has_passed = result.passed
        elif study is None or precision is not None:
            raise simrap.StudyError("--formula needs a STUDY, and takes --events and --replications for --precision")
        else:
            from simrap.papers.validation.own_formula import validate_formula

            how |= {} if replications is None else {"replications": replications}
            how |= {"response": response or "availability", "progress": progress}
            result = check = validate_formula(study, formula, _grid(vary), **how)
            has_passed = check.agrees
        files = simrap.save(result, folder)
    show(result, as_json, files, verbose=verbose)
    if not has_passed:
        raise typer.Exit(CHECK_FAILED)


def reproduce(
    paper: Annotated[
        str | None, typer.Argument(metavar="[PAPER]", help="2017, carpitella, 2025 or yun. Default: all four.")
    ] = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Recompute the published results of a paper.

    Each printed value gets a verdict, and each chart is drawn again.

    \b
    simrap reproduce
    simrap reproduce carpitella
    """
    with working() as progress:
        folder = out_folder(out, "reproduce")
        result = simrap.reproduce(paper, progress=progress)
        files = simrap.save(result, folder)
    show(result, as_json, files)
