"""The method as a loop: design the next runs, simulate them, fit a metamodel and solve it, and go round again.

The paper's pipeline and a designed experiment go round once. Every sequential search goes round until it has nothing
more to learn. What is run, and what is learnt from it, is the strategy's own affair.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Protocol, TypeVar

from simrap.core.stopping import Stop

R = TypeVar("R")
Outcome = TypeVar("Outcome", contravariant=True)
T = TypeVar("T")

Simulator = Callable[[Sequence[R]], Iterable[T]]
"""Gives the outcome of each run, in their order."""


class Strategy(Protocol[R, Outcome]):
    def next_runs(self) -> Sequence[R] | None:
        """Design the runs of the next round. None means that nothing is left to learn."""

    def learn(self, outcomes: Iterator[tuple[R, Outcome]]) -> None:
        """Fit and solve. The runs come with their outcomes as they finish, and a stop may leave out the last ones."""


def one_round(strategy: Strategy[R, T], simulate: Simulator[R, T], stop: Stop | None = None) -> bool:
    """Go round once, and tell whether there was anything to learn."""
    if (runs := strategy.next_runs()) is None:
        return False

    def outcomes() -> Iterator[tuple[R, T]]:
        for pair in zip(runs, simulate(runs), strict=True):
            yield pair
            if stop is not None and stop.has_come():
                return

    strategy.learn(outcomes())
    return True


def improve(strategy: Strategy[R, T], simulate: Simulator[R, T], most_rounds: int, stop: Stop) -> bool:
    """Go round with a strategy that already has an answer, until it is done or a stop comes.

    The result is False if the rounds ran out first.
    """
    with stop.improving():
        for _ in range(most_rounds):
            if stop.has_come() or not one_round(strategy, simulate, stop):
                break
        else:
            return False
    return True
