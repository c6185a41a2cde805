"""A block of a diagram: subsystems and other blocks in series, in parallel, as copies, or joined by arrows."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

from simrap.core import checks
from simrap.core.errors import StudyError, counted, quoted
from simrap.core.keys import REQUIRED, Keyed, declare
from simrap.model.common_cause import CommonCause
from simrap.model.keys import keys_set
from simrap.model.restart import RestartStep, restart_steps
from simrap.model.variables import configurations

IN, OUT = "in", "out"
MAX_MEMBERS = 5_000
_COUNTS = checks.or_sorted_list(checks.at_least(1))
_KINDS = ("series", "parallel", "copies_of", "arrows")


def _names(key: str, value: Any) -> tuple[str, ...]:
    if not isinstance(value, list | tuple) or not 1 <= len(value) <= MAX_MEMBERS:
        raise StudyError(f'{key} must list 1 to {MAX_MEMBERS:,} names, such as ["A", "B"], not {quoted(value)}')
    seen: set[str] = set()
    for name in value:
        if checks.text(f"a name in {key}", name) in seen:
            raise StudyError(f"{key} names {quoted(name)} twice; for separate equipment, built alike, use copies_of")
        seen.add(name)
    return tuple(value)


def _reached(start: str, arrows: Sequence[tuple[str, ...]]) -> set[str]:
    ahead: dict[str, list[str]] = {}
    for tail, head in arrows:
        ahead.setdefault(tail, []).append(head)
    reached, waiting = {start}, [start]
    while waiting:
        waiting += (new := set(ahead.get(waiting.pop(), ())) - reached)
        reached |= new
    return reached


def _arrows(key: str, value: Any) -> tuple[tuple[str, ...], ...]:
    if not isinstance(value, list | tuple) or not 1 <= len(value) <= MAX_MEMBERS:
        raise StudyError(f'arrows must list 1 to {MAX_MEMBERS:,} pairs, such as [["in", "A"], ["A", "out"]]')
    for pair in value:
        if not isinstance(pair, list | tuple) or len(pair) != 2:
            raise StudyError(f'an arrow is a pair of names, such as ["in", "A"], not {quoted(pair)}')
        tail, head = (checks.text("a name in arrows", name) for name in pair)
        if tail in (OUT, head) or head == IN or (tail, head) == (IN, OUT):
            raise StudyError(
                f'the arrow {quoted(list(pair))} has no meaning: they lead from "in" through members to "out"'
            )
    arrows = tuple(dict.fromkeys(map(tuple, value)))
    fed, feeding = _reached(IN, arrows), _reached(OUT, [pair[::-1] for pair in arrows])
    if OUT not in fed:
        raise StudyError('the arrows never lead from "in" to "out"')
    for name in (name for pair in arrows for name in pair if name not in fed or name not in feeding):
        raise StudyError(
            "no arrows lead from " + " to ".join(map(quoted, (IN, name) if name in feeding else (name, OUT)))
        )
    return arrows


@dataclass(frozen=True)
class Block(Keyed):
    """A part of the reliability block diagram, whose members are subsystems or other blocks.

    Give one of `series`, `parallel`, `copies_of` and `arrows`. `copies` and `active` may be lists for the search.
    """

    INERT = ("name", *_KINDS, "copies", "k")  # its shape counts as the one key "blocks"
    CHOSEN = "copies"

    name: str = declare(REQUIRED, checks.text, "Unique among subsystems and blocks.")
    _: KW_ONLY
    series: Sequence[str] | None = declare(None, _names, "Subsystems and blocks that are all needed.")
    parallel: Sequence[str] | None = declare(None, _names, "Subsystems and blocks of which k are needed.")
    copies_of: str | None = declare(None, checks.text, "A subsystem or block of whose copies k are needed.")
    copies: int | tuple[int, ...] | None = declare(
        None, _COUNTS, "The number of copies, or a list for the search to choose from."
    )
    arrows: Sequence[Sequence[str]] | None = declare(
        None, _arrows, 'Pairs [from, to]. The block is up while members that are up lead from "in" to "out".'
    )
    k: int = declare(1, checks.at_least(1), "Members that must be up. Default 1.")
    common_cause: CommonCause | None = declare(
        None, checks.table(CommonCause), "Events that fail all its units at once."
    )
    active: int | tuple[int, ...] | None = declare(None, _COUNTS, "Members on duty; the rest stand by. Default: all.")
    revert: bool = declare(False, checks.flag, "Whether the first members return to duty once they are repaired.")
    restart: Sequence[RestartStep] = declare((), restart_steps, "The steps back to full output after each stop.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(kinds := [key for key in _KINDS if getattr(self, key) is not None]) != 1:
            raise StudyError(f"a block has one of {', '.join(_KINDS)}; this has {' and '.join(kinds) or 'none'}")
        if self.copies_of is not None and self.copies is None:
            raise StudyError("copies is missing; give a number, or a list for the search to choose from")
        if self.copies_of is None and self.copies is not None:
            raise StudyError("copies goes with copies_of")
        if self.k > 1 and kinds[0] in ("series", "arrows"):
            raise StudyError(f"k goes with parallel or copies_of, not with {kinds[0]}")
        if self.k > (size := len(self.members) * self.counts[0]):
            raise StudyError(
                f"k = {self.k} is above the {counted(size, 'member')} of the block, so it could never be up"
            )
        if self.common_cause is not None and self.common_cause.mttf is None:
            raise StudyError(
                "a block's common_cause takes mttf, the mean time between common-cause events; beta is for a subsystem"
            )
        self._check_standby(kinds[0])

    def _check_standby(self, kind: str) -> None:
        if self.revert and self.active is None:
            raise StudyError("revert goes with active, the number of members on duty")
        if self.active is None:
            return
        if kind in ("series", "arrows"):
            raise StudyError(f"active goes with parallel or copies_of, not with {kind}")
        if (fewest := checks.several(self.active)[0]) < self.k:
            raise StudyError(f"active = {fewest} is below k = {self.k}, so the block could never be up")

    @property
    def on_duty(self) -> int:
        """The members that are, or the fewest on offer."""
        return checks.several(self.active or len(self.members) * self.counts[-1])[0]

    @property
    def has_standby(self) -> bool:
        """Whether some members stand by, or may in a search."""
        return self.active is not None and self.on_duty < len(self.members) * self.counts[-1]

    @property
    def rules(self) -> frozenset[str]:
        return keys_set(self, "block") - (set() if self.has_standby else {"block.active", "block.revert"})

    @cached_property
    def members(self) -> tuple[str, ...]:
        if self.arrows:
            return tuple(dict.fromkeys(name for pair in self.arrows for name in pair if name not in (IN, OUT)))
        return tuple(self.series or self.parallel or [str(self.copies_of)])

    @property
    def counts(self) -> tuple[int, ...]:
        """The numbers of copies on offer, the least first; 1 for any other kind of block."""
        return checks.several(self.copies or 1)

    offers = counts

    def variants(self) -> list["Block"]:
        return configurations(self)
