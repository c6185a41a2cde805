"""The `simrap` command: arguments, progress and exit codes. Heavy imports wait inside the commands."""

import sys

import typer

from simrap.cli import campaign, checks, studies, two_modes

app = typer.Typer(
    help="Find the designs of a repairable system that give the most availability for the money.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    studies.evaluate,
    studies.run,
    studies.design,
    campaign.campaign,
    checks.validate,
    checks.reproduce,
    two_modes.two_modes,
):
    app.command()(command)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a name that the terminal cannot show is no reason to fail
            stream.reconfigure(errors="backslashreplace")
    app(prog_name="simrap")
