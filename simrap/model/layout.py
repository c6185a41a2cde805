"""How the blocks of a study hang together, by name, and the same with every copy laid out."""

import graphlib
import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from simrap.core.checks import MAX_NAME_LENGTH
from simrap.core.errors import StudyError, quoted, suggestion
from simrap.model.block import IN, OUT, Block

MAX_SUBSYSTEMS = 5_000
MAX_BLOCKS = 10_000
"""Both with every copy counted."""


def _place(name: str) -> tuple[str]:
    return (f"block {quoted(name)}",)


class Layout:
    """Checked on being made. Use `layout_of`, which makes each only once."""

    def __init__(self, subsystems: tuple[str, ...], blocks: tuple[Block, ...]) -> None:
        self.subsystems, self.blocks = subsystems, {block.name: block for block in blocks}
        self.places = {name: place for place, name in enumerate(subsystems)}
        self._check_names()
        try:
            order = list(graphlib.TopologicalSorter({b.name: b.members for b in blocks}).static_order())
        except graphlib.CycleError as error:
            circle = error.args[1][::-1]
            cause = f"it contains itself: {' holds '.join(map(quoted, circle[:8]))}{' ...' * (len(circle) > 8)}"
            raise StudyError(cause, _place(circle[0])) from None
        self.order = [self.blocks[name] for name in order if name in self.blocks]
        """Each block after its members."""
        named = {member for block in blocks for member in block.members}
        self.tops = [name for name in (*subsystems, *self.blocks) if name not in named]
        """What stands in series."""
        self.tops.sort(key=lambda name: self._first_places[name])
        self.copied_by = self._copied_by()
        """For each name, the innermost block that copies it, if any."""
        self.most = self.multiples({block.name: block.counts[-1] for block in blocks})
        """How many of each subsystem and block there are, with the greatest numbers of copies."""
        for names, word, limit in ((subsystems, "subsystems", MAX_SUBSYSTEMS), (self.blocks, "blocks", MAX_BLOCKS)):
            if sum(self.most[name] for name in names) > limit:
                raise StudyError(f"with all their copies there are more than {limit:,} {word}, the limit")

        for block in (block for block in blocks if block.has_standby):
            self._check_apart(block)

    def _check_apart(self, standby: Block) -> None:
        """A member stands down with all its equipment, so nothing else may need that."""
        for member in standby.members:
            within = self.within(member)
            for block in (block for block in self.order if block.name not in within):
                for name in (one for one in block.members if one in within and (block, one) != (standby, member)):
                    cause = f"{quoted(name)} goes on standby with the member {quoted(member)}, but {quoted(block.name)}"
                    raise StudyError(
                        f"{cause} names it too; put shared equipment in series instead", _place(standby.name)
                    )

    def _check_names(self) -> None:
        known = self.places.keys() | self.blocks.keys()
        for name, block in self.blocks.items():
            if name in self.places:
                raise StudyError("a subsystem has this name too; give each its own", _place(name))
            if block.arrows and (taken := known & {IN, OUT}):
                raise StudyError(
                    f"{quoted(min(taken))} is an end of the arrows; rename what has that name", _place(name)
                )
            for member in (member for member in block.members if member not in known):
                hint = suggestion(member, [*self.places, *self.blocks, *[IN, OUT] * bool(block.arrows)])
                raise StudyError(f"there is no subsystem or block {quoted(member)}. {hint}", _place(name))

    @cached_property
    def _first_places(self) -> dict[str, int]:
        firsts = dict(self.places)
        for block in self.order:
            firsts[block.name] = min(firsts[member] for member in block.members)
        return firsts

    def _copied_by(self) -> dict[str, str | None]:
        found: dict[str, str | None] = dict.fromkeys(self.tops)
        for block in reversed(self.order):
            own = block.name if block.copies_of else found[block.name]
            for member in block.members:
                if (other := found.setdefault(member, own)) != own:
                    cause = f"{quoted(member)} is copied by {quoted(own or other)} and is named outside it too"
                    raise StudyError(f"{cause}, so it is not clear which copy is meant", _place(block.name))
        return found

    def multiples(self, copies: Mapping[str, int] | None = None) -> dict[str, int]:
        """How many of each subsystem and block there are, with these numbers of copies or else the least."""
        found: dict[str, int] = {}
        for name in (*(block.name for block in reversed(self.order)), *self.subsystems):
            by = self.copied_by[name]
            found[name] = 1 if by is None else found[by] * (copies or {}).get(by, self.blocks[by].counts[0])
        return found

    def within(self, name: str) -> set[str]:
        """This name, and that of all in it."""
        seen, waiting = {name}, [name]
        while waiting:
            if block := self.blocks.get(waiting.pop()):
                waiting += (new := set(block.members) - seen)
                seen |= new
        return seen

    def inside(self, name: str) -> list[int]:
        """The places of the subsystems in a block."""
        return sorted(self.places[one] for one in self.within(name) if one in self.places)

    def holding(self, subsystems: Iterable[str]) -> set[str]:
        """These subsystems, and every block that holds one."""
        found = set(subsystems)
        for block in self.order:
            found.update([block.name] * (not found.isdisjoint(block.members)))
        return found

    def check_capacities(self, rated: Iterable[str]) -> None:
        """Capacities add only along separate ways. `rated` are the subsystems that have one."""
        carrying, seen = self.holding(rated), set[str]()
        for block in self.order:
            for member in (member for member in block.members if member in carrying):
                if block.arrows or member in seen:
                    way = "arrows" if block.arrows else "a member that is named twice"
                    cause = f"the capacity of {quoted(member)} would pass through {way}"
                    raise StudyError(f"{cause}; use series, parallel and copies_of, or drop it", _place(block.name))
                seen.add(member)

    @cached_property
    def flat(self) -> "Flat":
        """For one number of copies in each block."""
        numbers: dict[str | None, list[tuple[int, ...]]] = {None: [()]}
        for block in (block for block in reversed(self.order) if block.copies_of):
            outer = numbers[self.copied_by[block.name]]
            numbers[block.name] = [(*one, n + 1) for one in outer for n in range(block.counts[0])]
        if len(numbers) == 1:
            return Flat(self, tuple(range(len(self.subsystems))), {})
        taken, labels = set(self.copied_by), dict[tuple[str, tuple[int, ...]], str]()
        for name, by in self.copied_by.items():
            for number in numbers[by]:
                stem = f" ({'.'.join(map(str, number))})"[-100:]
                offers = (name[: MAX_NAME_LENGTH - len(stem) - n] + stem + "'" * n for n in itertools.count())
                labels[name, number] = next(one for one in offers if one not in taken) if number else name
                taken.add(labels[name, number])

        def copy(block: Block, number: tuple[int, ...]) -> Block:
            def own(names: Iterable[str] | None) -> list[str] | None:
                return None if names is None else [labels.get((name, number), name) for name in names]

            label = labels[block.name, number]
            if block.copies_of:
                members = [labels[block.copies_of, (*number, n + 1)] for n in range(block.counts[0])]
                return replace(block, name=label, parallel=members, copies_of=None, copies=None)
            arrows = block.arrows and [own(pair) or () for pair in block.arrows]
            return replace(block, name=label, series=own(block.series), parallel=own(block.parallel), arrows=arrows)

        built = [
            (rank, place, labels[name, number])
            for place, name in enumerate(self.subsystems)
            for rank, number in enumerate(numbers[self.copied_by[name]])
        ]
        _, origins, names = zip(*sorted(built), strict=True)
        blocks = (
            copy(block, number) for block in self.blocks.values() for number in numbers[self.copied_by[block.name]]
        )
        copies = {name: tuple(labels[name, one] for one in numbers[by]) for name, by in self.copied_by.items() if by}
        return Flat(layout_of(names, tuple(blocks)), origins, copies)


@dataclass(frozen=True)
class Flat:
    """Copies as subsystems of their own. The first copy of each keeps its place, and the others follow them all."""

    layout: Layout
    origins: tuple[int, ...]
    """The place in the study of each."""
    copies: Mapping[str, tuple[str, ...]]
    """For each subsystem and block that is copied, its new names."""


@lru_cache(maxsize=256)
def layout_of(subsystems: tuple[str, ...], blocks: tuple[Block, ...]) -> Layout:
    return Layout(subsystems, blocks)
