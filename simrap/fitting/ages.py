"""Plain times of which an asset has several: its ages at each failure, or the gaps between them."""

import itertools
import math
import re
from collections.abc import Mapping
from typing import TypeVar

from simrap.core.errors import StudyError
from simrap.fitting.fleet import Fleet, History
from simrap.fitting.log import Log
from simrap.fitting.sample import Observation
from simrap.io.sheets.grids import Row
from simrap.model.units import plain

K = TypeVar("K")
Rows = list[tuple[Row, Observation]]

_ASSET_IDS = ("id", "system", "system id", "subject", "pump", "serial", "serial no", "name")


def _ages_rise(rows: Rows) -> bool:
    """As the rows stand or the other way round; or up to a last, censored age in any order."""
    times = [one[0] for _, one in rows]
    ends = [one[0] for _, one in rows if one[1] == math.inf]
    return times == sorted(times) or (len(times) > 2 and (times == sorted(times)[::-1] or ends == [max(times)]))


def _history(rows: Rows, times: str) -> History:
    failures = [one[0] for _, one in rows if one[1] < math.inf for _ in range(int(one[3]))]
    ends = [(one[0], row[0]) for row, one in rows if one[1] == math.inf]
    if times == "cumulative":
        ages = [0.0, *sorted(failures)]
        if ends and max(ends)[0] < ages[-1]:
            raise StudyError(
                "the asset's observation ends here, before its last failure; are the times gaps?",
                (f"row {max(ends)[1]}",),
            )
        return History(
            [round(later - age, 9) for age, later in itertools.pairwise(ages)], max(ends)[0] - ages[-1] if ends else 0.0
        )
    if ends and ends[0][1] != rows[-1][0][0]:
        raise StudyError(
            "a censored time comes before the last time of its asset, which leaves a gap in its history",
            (f"row {ends[0][1]}",),
        )
    return History(failures, ends[0][0] if ends else 0.0)


def _asset_column(log: Log, groups: Mapping[K, Rows]) -> int | None:
    """By its header, or because each of its values has one censored time, and that the greatest."""
    for index in log.free():
        if plain(log.sheet.header[index]) in _ASSET_IDS:
            return index
        owned: dict[object, list[Observation]] = {}
        for row, observation in itertools.chain(*groups.values()):
            owned.setdefault(row[1][index], []).append(observation)
        ends = ([one[0] for one in some if one[1] == math.inf] == [max(some)[0]] for some in owned.values())
        if sum(len(some) > 1 for some in owned.values()) > 1 and all(ends):
            return index
    return None


def histories(log: Log, groups: Mapping[K, Rows], times: str | None, *, is_needed: bool) -> dict[K, Fleet]:
    """Where an asset has several rows. Nothing where the times can stand as the lives of as many units."""
    sheet = log.sheet
    if "asset" not in log.columns and (index := _asset_column(log, groups)) is not None:
        log.take(index, "asset")
    assets: dict[K, dict[str, Rows]] = {key: {} for key in groups}
    for key, rows in groups.items():
        for asset, (row, observation) in zip(log.assets_of([row for row, _ in rows]), rows, strict=True):
            assets[key].setdefault(asset, []).append((row, observation))
    several = [rows for own in assets.values() for rows in own.values() if len(rows) > 1]
    if not all(one[2] == 0 and one[1] in (one[0], math.inf) for rows in groups.values() for _, one in rows):
        if is_needed or times == "cumulative":
            raise StudyError(
                "--restoration and --times cumulative take ages at failure, with no entry and no inspections"
            )
        return {}
    is_named = "asset" in log.columns
    says_so = any(
        re.search(r"cum|total|odometer|meter", plain(sheet.header[n])) for n, role in log.used.items() if role == "ttf"
    )
    if times is None and several and (is_named or is_needed or says_so) and all(map(_ages_rise, several)):
        cause = (
            f"the times rise for every {'asset' if is_named else 'row'}, so they may be ages and not the times "
            "between failures"
        )
        raise StudyError(f"{cause}; give --times cumulative or --times gaps")
    if times is None and several and is_named:
        sheet.note("An asset's several times were read as the gaps between its failures.")
    if is_named and several:
        log.use("asset")
    elif not is_named and (is_needed or times == "cumulative"):
        sheet.warn("No column names the asset, so all times were taken for one. If not, give --column HEADER=asset.")
    try:
        if is_needed or times == "cumulative" or (is_named and several and "count" not in log.columns):
            return {
                key: Fleet.of((_history(rows, times or "gaps") for rows in own.values()), is_aged=False)
                for key, own in assets.items()
            }
    except StudyError:
        if is_needed or times == "cumulative":
            raise
    return {}
