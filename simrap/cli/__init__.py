"""The `simrap` command: arguments, progress and exit codes. Heavy imports wait inside the commands."""

import os
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

import simrap
from simrap.cli import campaign, checks, fit, start, studies, surface, two_modes
from simrap.core.aliases import both_given
from simrap.core.garbage import collect_seldom


class _Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Refuse a flag that is given under two of its names."""
        given = {arg.partition("=")[0] for arg in args}
        for parameter in self.params:
            names = [name for name in parameter.opts if name.startswith("--") and name in given]
            if len(names) > 1:
                ctx.fail(both_given(*names[:2]).cause)
        return super().parse_args(ctx, args)


app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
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
    app.command(cls=_Command)(command)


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
