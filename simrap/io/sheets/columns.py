"""What each header of a sheet means."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from simrap.core.errors import StudyError, quoted, suggestion
from simrap.model.units import hours_in, per_hour_in, plain, splits

IGNORE = "ignore"


@dataclass(frozen=True)
class Column:
    index: int
    role: str
    unit: str
    rank: int
    """Of two headers for one role, the lower is taken. The user's own mapping has the lowest."""


class Vocabulary:
    """`names` gives each role's other names, the best first. The role's own name always counts."""

    def __init__(self, names: Mapping[str, str], mapping: Mapping[str, str] | None = None) -> None:
        self.roles = [*names, IGNORE]
        self._known = {plain(role): (role, 0) for role in names}
        for role, others in names.items():
            for rank, name in enumerate(filter(None, others.split(", ")), 1):
                self._known.setdefault(name, (role, rank))
        self._mapped = dict(map(self._pair, (mapping or {}).items()))

    def _read(self, header: str) -> tuple[str, str, int] | None:
        for name, unit, bracketed in splits(header):
            if (whole := _spelt_out(f"{name} {unit}")) != name and " per " in whole and whole in self._known:
                return self._known[whole][0], "", self._known[whole][1]  # "Cost (€/yr)" is no price
            if name in self._known and (
                bracketed or not unit or hours_in(unit) or per_hour_in(unit) or _is_measure(unit)
            ):
                return self._known[name][0], unit, self._known[name][1]
        return None

    def _role(self, text: str) -> tuple[str, str] | None:
        if text == IGNORE or text.startswith("uses."):
            return text, ""
        return None if (found := self._read(text)) is None else found[:2]

    def _pair(self, pair: tuple[str, str]) -> tuple[str, tuple[tuple[str, str] | None, str]]:
        if not any(map(self._role, pair)):
            raise StudyError(
                f"{quoted(pair[1])} is no role of a column. {suggestion(pair[1], self.roles)}", ("--column",)
            )
        header, role = pair if self._role(pair[1]) else pair[::-1]
        return plain(header), (self._role(role), role)

    def column(self, index: int, header: str) -> Column | None:
        if mapped := self._mapped.get(plain(header) or str(index + 1)):
            assert mapped[0] is not None
            role, unit = mapped[0]
            return None if role == IGNORE else Column(index, role, unit or unit_of(header), -1)
        found = self._read(header) if len(header) < 200 else None
        return None if found is None else Column(index, *found)

    def is_ignored(self, name: str) -> bool:
        """By the user."""
        return self._mapped.get(plain(name), (None, ""))[1] == IGNORE

    def score(self, header: Sequence[str]) -> int:
        return len({column.role for column in map(self.column, range(len(header)), header) if column})

    def columns(self, header: Sequence[str]) -> dict[str, Column]:
        """The column of each role."""
        present = [plain(name) or str(place) for place, name in enumerate(header, 1)]
        for name, (_, role) in list(self._mapped.items()):
            if name in present:
                continue
            if plain(role) not in present or not self._role(name):
                raise StudyError(f"there is no column {quoted(name)}. {suggestion(name, header)}", ("--column",))
            self._mapped[plain(role)] = self._role(name), name  # given as ROLE=HEADER, where the header is known too
        chosen: dict[str, Column] = {}
        for column in sorted(filter(None, map(self.column, range(len(header)), header)), key=lambda one: one.rank):
            if (first := chosen.setdefault(column.role, column)) is not column and first.rank == column.rank:
                both = f"{quoted(header[first.index])} and {quoted(header[column.index])}"
                raise StudyError(
                    f"the columns {both} both give {column.role}; drop one, or give "
                    f"--column {quoted(f'{header[column.index]}={IGNORE}')}"
                )
        return chosen


def unit_of(header: str) -> str:
    return next((unit for _, unit, marked in splits(header)[::-1] if marked or hours_in(unit) or per_hour_in(unit)), "")


def _spelt_out(header: str) -> str:
    words = re.sub(r"[$€£]|\b(usd|eur|gbp|chf)\b", " ", header).replace("/", " per ").replace("p a", "per a").split()
    return " ".join("year" if word in ("a", "y", "yr", "annum") else word for word in words)


def _is_measure(unit: str) -> bool:
    return bool(re.fullmatch(r"(in |/|per )?(k?g|t|lbs?|l|m\^?[23]|[km]?w|%|k?[$€£]|usd|eur|gbp|chf|each|unit)", unit))
