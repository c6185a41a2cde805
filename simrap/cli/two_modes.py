"""The command for units that fail open or closed."""

from typing import Annotated

import typer

import simrap
from simrap.cli import options
from simrap.cli.terminal import show, working


def two_modes(
    p: Annotated[float, typer.Option("--p", help="The probability that a unit's failure is a failure to open.")],
    rate: Annotated[float, typer.Option(help="A unit's failure rate.")],
    system_cost: Annotated[float, typer.Option(help="The cost of renewing the system.")],
    open_cost: Annotated[float, typer.Option(help="The cost of each unit that failed to open.")],
    close_cost: Annotated[float, typer.Option(help="The cost of each unit that failed to close.")],
    n: Annotated[int | None, typer.Option("--n", help="The number of units. Default: choose it too.")] = None,
    max_n: Annotated[int, typer.Option(help="The most units to try.")] = 1000,
    seed: Annotated[int, typer.Option(help="The seed of the simulation that checks the answer.")] = 0,
    as_json: options.Json = False,
) -> None:
    """Choose k, and n, for units that fail open or closed.

    \b
    simrap two-modes --n 20 --p 0.7 --rate 0.1 --system-cost 1 --open-cost 0.1 --close-cost 10
    """
    with working():
        result = simrap.two_modes(
            p=p,
            rate=rate,
            system_cost=system_cost,
            open_cost=open_cost,
            close_cost=close_cost,
            n=n,
            max_n=max_n,
            seed=seed,
        )
    show(result, as_json)
