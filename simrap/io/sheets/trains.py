"""The train column of a component sheet, as blocks. A train's subsystems stand in series."""

import itertools
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from simrap.core.errors import at, quoted
from simrap.io.sheets.cells import Cells
from simrap.io.sheets.grids import Row
from simrap.model import Block, Subsystem

NAMES = {
    "train": "parent, train name, parent block",
    "copies": "trains, number of trains, no of trains, trains installed, train count, train copies",
    "trains required": "trains needed, train k, required trains, copies required, copies needed",
}

Groups = Mapping[tuple[str, str], list[Row]]
"""The rows of each subsystem, by its train, if any, and its name."""


@dataclass(frozen=True)
class _Train:
    name: str
    subsystems: list[Subsystem]
    copies: Any
    k: int | None
    row: int


def _free(name: str, taken: set[str]) -> str:
    while (name := name[-200:]) in taken:
        name += "'"
    taken.add(name)
    return name


def _side_by_side(trains: Sequence[_Train]) -> list[list[_Train]]:
    """Trains back each other up if they say how many are required, or if they have the same subsystems."""
    groups: dict[object, list[_Train]] = {}
    for train in trains:
        groups.setdefault(train.name if train.copies else frozenset(s.name for s in train.subsystems), []).append(train)
    voting = [key for key, some in groups.items() if len(some) == 1 and some[0].k and not some[0].copies]
    return [some for some in ([groups.pop(key)[0] for key in voting], *groups.values()) if some]


def with_trains(cells: Cells, groups: Groups, built: Sequence[Subsystem]) -> tuple[list[Subsystem], list[Block]]:
    """`built` has a subsystem for each group. Trains that are alike in all become copies of the first."""
    members: dict[str, list[Subsystem]] = {"": []}
    for (train, _), subsystem in zip(groups, built, strict=True):
        members.setdefault(train, []).append(subsystem)
    subsystems, blocks, trains = members.pop(""), [], []
    for name, own in members.items():
        rows = [row for (train, _), some in groups.items() if train == name for row in some]
        copies, k = (
            cells.agreed(rows, role, read, "train")
            for role, read in (("copies", cells.wholes), ("trains required", cells.number))
        )
        trains.append(_Train(name, own, copies, k, rows[0][0]))
    sides = _side_by_side(trains)
    if len(lone := [some[0].name for some in sides if len(some) == 1 and not some[0].copies]) > 1:
        cells.sheet.warn(
            f"The trains {quoted(lone[0])} and {quoted(lone[1])} have different subsystems, so they were read as both "
            'needed. If one backs the other up, add a column "trains required".'
        )
    kept = [some[:1] if all(t.subsystems == some[0].subsystems for t in some) else some for some in sides]
    named = Counter(s.name for s in (*subsystems, *(s for some in kept for train in some for s in train.subsystems)))
    taken = set(named)
    for every, some in zip(sides, kept, strict=True):
        first, names = every[0], []
        with at(f"row {first.row}"), at(f"train {quoted(first.name)}"):
            for one in some:
                own = [
                    replace(s, name=_free(f"{one.name}: {s.name}", taken)) if named[s.name] > 1 else s
                    for s in one.subsystems
                ]
                names.append(_free("Train" if len(some) < len(every) else one.name, taken))
                subsystems += own
                blocks.append(Block(names[-1], series=[subsystem.name for subsystem in own]))
            rows = [row for (name, _), own in groups.items() if name in {t.name for t in every} for row in own]
            k, copies = (
                cells.agreed(rows, "trains required", cells.number, "set of trains") or 1,
                first.copies or len(every),
            )
            if len(some) > 1:
                blocks.append(Block(_free("Trains", taken), parallel=names, k=k))
            elif copies != 1 or k != 1:
                name = _free(f"{first.name} copies" if first.copies else "Trains", taken)
                blocks.append(Block(name, copies_of=names[0], copies=copies, k=k))
        if len(every) > 1:
            cells.sheet.note(
                f"The trains {', '.join(quoted(t.name) for t in every[:8])} are in parallel, with {k} needed."
            )
    if any(before and not train for (before, _), (train, _) in itertools.pairwise(groups)):
        remark = cells.sheet.warn if all(len(own) == 1 for own in members.values()) else cells.sheet.note
        remark("A subsystem with no train is in series with the trains. If it is part of one, name that in its row.")
    return subsystems, blocks
