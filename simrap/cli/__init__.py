"""The `simrap` command: arguments, progress and exit codes. Heavy imports wait inside the commands."""

import os
import sys
from typing import Annotated

import typer

import simrap
from simrap.cli import campaign, checks, fit, start, studies, surface, two_modes
from simrap.core.garbage import collect_seldom

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    start.init,
    studies.evaluate,
    studies.run,
    studies.compare,
    studies.design,
    campaign.campaign,
    surface.surface,
    fit.fit,
    checks.validate,
    checks.reproduce,
    two_modes.two_modes,
    start.schema,
):
    app.command()(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"simrap {simrap.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Find the designs of a repairable system that give the most availability for the money.

    \b
    simrap init
    simrap evaluate cooling-water.toml
    simrap run cooling-water.toml
    """


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a name that the terminal cannot show is no reason to fail
            # Windows would write a file or a pipe in a legacy code page.
            encoding = None if stream.isatty() or os.environ.get("PYTHONIOENCODING") else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    collect_seldom()
    app(prog_name="simrap")
