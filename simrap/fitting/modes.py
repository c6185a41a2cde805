"""Lives parted into groups. Where a group is a failure mode, the units that failed in other ways are censored."""

import math
import re
from collections.abc import Sequence

from simrap.core.errors import quoted
from simrap.fitting.log import Log
from simrap.fitting.sample import Observation
from simrap.fitting.words import NOTHING
from simrap.io.sheets.grids import Row

Key = tuple[str, ...]
Lives = list[tuple[Row, Observation]]

_MODE = re.compile(
    r"fail|fault|cause|mechanism|damage|defect|problem|symptom|reason|ursache|schaden|fehler|^(mode|fm|risk|event|why)\b"
)
_DAMAGE = re.compile(
    r"leak|crack|wear|worn|corro|fatigue|fractur|break|broke|burn|short|seiz|erosion|overheat|ruptur|block|clog|"
    r"vibrat|fail|fault"
)


def names_modes(log: Log, index: int, lives: Lives) -> bool:
    """By its header or its values, or because just the units that failed have a value."""
    if log.is_mapped(index) or index == log.index("mode"):
        return index == log.index("mode")
    kinds = log.kinds(index)
    of_failed = {kinds.get(row[1][index]) for row, life in lives if life[1] < math.inf}
    of_running = {kinds.get(row[1][index]) for row, life in lives if life[1] == math.inf}
    is_of_failures = (
        len(of_running) == 1 and not of_running & of_failed and (len(of_failed) > 1 or of_running <= NOTHING)
    )
    are_damages = 2 * sum(bool(_DAMAGE.search(kind)) for kind in kinds.values()) >= max(len(kinds), 1)
    return bool(_MODE.search(log.words(index))) or is_of_failures or are_damages


def parted(log: Log, lives: Lives, keys: Sequence[Key], columns: Sequence[int | None], of: str) -> dict[Key, Lives]:
    """`keys` gives each row's values in the `columns` of `--group`, of which None is one of the register."""
    groups: dict[Key, Lives] = {}
    for key, life in zip(keys, lives, strict=True):
        groups.setdefault(key, []).append(life)
    log.check_groups(len(groups))
    if of != "ttf":
        return groups
    sheet, indices = log.sheet, [index for index in columns if index is not None]
    for index in log.chosen_by - {None, *indices}:
        if index is not None and _MODE.search(log.words(index)) and not log.is_mapped(index):
            name = sheet.name(index)
            sheet.warn(
                f"--where leaves out the units that failed in other ways, so times to failure come out too short. "
                f"--group {quoted(name)} in its place counts them as censored."
            )
    modes = [index for index in indices if names_modes(log, index, lives)]
    if not modes and indices and not any(map(log.is_mapped, indices)):
        remedy = sheet.remedy(indices[-1], "mode")
        sheet.note(f"Each group was fitted to its own rows. If the groups are failure modes, give {remedy}.")
    if not modes:
        return groups
    for index in modes:
        say = sheet.note if log.is_mapped(index) else sheet.warn
        say(
            f"{quoted(sheet.name(index))} was read as competing failure modes: for each, a unit that failed in another "
            f"way is censored. If it names kinds of unit, give {sheet.remedy(index, 'class')}."
        )
    fleets = {key: [value for value, index in zip(key, columns, strict=True) if index not in modes] for key in groups}
    return {
        key: [
            (row, life if other == key else (life[0], math.inf, life[2], life[3]))
            for other, (row, life) in zip(keys, lives, strict=True)
            if fleets[other] == fleets[key]
        ]
        for key, own in groups.items()
        if any(life[1] < math.inf for _, life in own)
    } or groups
