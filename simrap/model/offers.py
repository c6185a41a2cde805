"""The options of one study: which keys each reaches, what each needs, and the plant with some of them taken.

Every `set` is made first, and then every `scale`.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from graphlib import CycleError, TopologicalSorter
from typing import Any, TypeVar

from simrap.core.errors import StudyError, at, quoted, suggestion
from simrap.model.distributions import Distribution
from simrap.model.option import Option, TakenOption, is_number
from simrap.model.paths import Steps, changed_at, places_of
from simrap.model.scaling import check_can_scale, inside, key_of, scaled_at, targets

T = TypeVar("T")

Asked = Mapping[str, Any] | Sequence[str] | str
"""Options by name, with or without their values."""

_NOT_OF_THE_PLANT = ("option", "search", "simulation", "metamodel", "decision", "doubt", "currency", "time_unit")
_NAMES_OTHERS = ("crew", "stock", "capacity", "availability")
"""Keys of a subsystem that are sound only beside the rest of the study."""
_MOST_REMEMBERED = 50_000


@dataclass(frozen=True)
class Edit:
    """One key that an option changes."""

    path: str
    steps: Steps
    is_factor: bool

    @property
    def key(self) -> Steps:
        return key_of(self.steps)

    @property
    def owner(self) -> Steps:
        """The subsystem, crew, stock or other entry that holds the key; empty for a key of the study itself."""
        return self.steps[:2] if len(self.steps) > 2 and isinstance(self.steps[1], int) else ()


def overlap(one: Steps, other: Steps) -> bool:
    """Whether the two are one key, or one lies inside the other."""
    return one[: len(other)] == other[: len(one)]


def _edits_of(study: Any, option: Option) -> list[Edit]:
    edits = []
    for paths, is_factor in (([option.path] if option.path else option.set, False), (option.scale, True)):
        for path in paths:
            places = places_of(study, path)
            if places[0][0] in _NOT_OF_THE_PLANT or places[0][-1] == "name":
                raise StudyError(
                    "an option changes the plant, and this is a name or a setting", (f"path {quoted(path)}",)
                )
            edits += [Edit(path, steps, is_factor) for steps in places]
    return edits


def place_of(taken: Iterable[TakenOption]) -> str:
    """For a message."""
    names = list(dict.fromkeys(one.name for one in taken))
    return f"option{'s' * (len(names) > 1)} {' and '.join(map(quoted, names[:5]))}"


class Offers:
    """Making one checks the paths, groups and needs. `check_values` also tries each option."""

    def __init__(self, study: Any, options: Iterable[Option]) -> None:
        self._study = study
        self.options: dict[str, Option] = {option.name: option for option in options}
        self._order = {name: place for place, name in enumerate(self.options)}
        self.edits: dict[str, list[Edit]] = {}
        self._by_owner: dict[str, dict[Steps, list[Edit]]] = {}
        for name, option in self.options.items():
            with at(f"option {quoted(name)}"):
                self.edits[name] = _edits_of(study, option)
            self._by_owner[name] = {}
            for edit in self.edits[name]:
                self._by_owner[name].setdefault(edit.owner, []).append(edit)
        self.keys = {step for edits in self.edits.values() for edit in edits for step in edit.key}
        """Every step of every path."""
        self.needs = self._all_needs()
        """For each option, all that it needs, also through others."""
        self._check_conflicts()
        self._known: dict[tuple[int, tuple[TakenOption, ...]], tuple[Any, Any]] = {}

    def __getstate__(self) -> dict[str, Any]:
        """What is remembered by the identity of objects is of no use in another process."""
        return vars(self) | {"_known": {}}

    def _all_needs(self) -> dict[str, frozenset[str]]:
        for name, option in self.options.items():
            for needed in option.needs:
                if needed not in self.options:
                    cause = (
                        f"it needs {quoted(needed)}, and there is no such option. {suggestion(needed, self.options)}"
                    )
                    raise StudyError(cause, (f"option {quoted(name)}",))
        try:
            order = list(TopologicalSorter({name: one.needs for name, one in self.options.items()}).static_order())
        except CycleError as error:
            circle = error.args[1][::-1]
            cause = f"its needs go in a circle: {' needs '.join(map(quoted, circle[:10]))}. Make them one option"
            raise StudyError(cause, (f"option {quoted(circle[0])}",)) from None
        found: dict[str, frozenset[str]] = {}
        for name in order:
            direct = self.options[name].needs
            found[name] = frozenset(direct).union(*(found[needed] for needed in direct))
            with at(f"option {quoted(name)}, with what it needs"):
                self._check_groups([name, *sorted(found[name])])
        return found

    def _check_groups(self, names: Iterable[str]) -> None:
        first: dict[str, str] = {}
        for name in names:
            group = self.options[name].group
            if group is not None and first.setdefault(group, name) != name:
                raise StudyError(
                    f"{quoted(first[group])} and {quoted(name)} are both of the group {quoted(group)}, "
                    "of which at most one is taken"
                )

    def _check_conflicts(self) -> None:
        """Of two options that set one key, nothing says which would count."""
        setting: dict[Steps, list[tuple[Option, Edit]]] = {}
        for name, option in self.options.items():
            for edit in (edit for edit in self.edits[name] if not edit.is_factor):
                for other, theirs in setting.setdefault(edit.owner, []):
                    are_alternatives = option.group is not None and option.group == other.group
                    if other is not option and not are_alternatives and overlap(edit.key, theirs.key):
                        by_path = f" (as {quoted(theirs.path)})" if theirs.path != edit.path else ""
                        raise StudyError(
                            f"it sets {quoted(edit.path)}, which the option {quoted(other.name)} sets too{by_path}. "
                            "Give both the same group, so that at most one is taken",
                            (f"option {quoted(name)}",),
                        )
                setting[edit.owner].append((option, edit))

    def check_values(self) -> None:
        """Raise unless each option, with what it needs, gives a sound study at each of its values."""
        for option in self.options.values():
            if not (option.needs or option.set):
                self._check_factors(option)
            for one in option._listed:
                self._try(self.with_needs([one]))

    def _check_factors(self, option: Option) -> None:
        """Of an option that scales today's values. Here the message can still name the path."""
        for edit in (edit for edit in self.edits[option.name] if edit.is_factor):
            with at(f"option {quoted(option.name)}"), at(f"path {quoted(edit.path)}"):
                for _, value in targets(self._study, edit.key):
                    check_can_scale(value)

    def _try(self, taken: Sequence[TakenOption]) -> None:
        """Most options change only subsystems, and trying those alone is far quicker."""
        edits = [edit for one in taken for edit in self.edits[one.name]]
        if any(edit.steps[0] != "subsystem" or edit.steps[-1] in _NAMES_OTHERS for edit in edits):
            self.applied(self._study, taken)
            return
        for owner in dict.fromkeys(edit.owner for edit in edits):
            self.upgraded(owner, self._study.subsystems[owner[1]], taken)

    def check_first_values(self) -> None:
        """The first of an option's values says what is there today, so another number is a mistake in one of them."""
        for name, option in self.options.items():
            if not option.values or not is_number(first := option.values[0]):
                continue
            own = [value for edit in self.edits[name] for _, value in targets(self._study, edit.key)]
            times = [one for one in own if isinstance(one, Distribution)]
            numbers = [*filter(is_number, own), *(one.table().get("mean", one.mean) for one in times)]
            if numbers and not any(math.isclose(number, first, rel_tol=1e-3) for number in numbers):
                cause = f"the first of its values must be today's, which is {numbers[0]:.6g}, but is {first:.6g}"
                raise StudyError(cause, (f"option {quoted(name)}",))

    def in_order(self, taken: Iterable[TakenOption]) -> tuple[TakenOption, ...]:
        """As in the study, and each once."""
        return tuple(sorted({one.name: one for one in taken}.values(), key=lambda one: self._order[one.name]))

    def with_needs(self, taken: Iterable[TakenOption]) -> tuple[TakenOption, ...]:
        """A needed option with values, which is not among them, is taken at the first value after today's."""
        taken = list(taken)
        needed = [self.options[name]._listed[0] for one in taken for name in self.needs[one.name]]
        return self.in_order([*needed, *taken])

    def _named(self, text: object) -> tuple[str, Any]:
        """From NAME or NAME=VALUE. A name may itself hold an equals sign."""
        if not isinstance(text, str):
            raise StudyError(f"an option is taken by its name, and {quoted(text)} is none")
        if text in self.options or "=" not in text:
            return text, True
        splits = [(text[:n].strip(), text[n + 1 :].strip()) for n, sign in enumerate(text) if sign == "="]
        name, value = next((pair for pair in splits if pair[0] in self.options), splits[-1])
        if name in self.options and value in self.options[name].values:
            return name, value
        try:
            return name, float(value)
        except ValueError:
            return name, {"true": True, "false": False}.get(value, value)

    def chosen(self, asked: Asked) -> tuple[TakenOption, ...]:
        """The options that a user names, with what they need."""
        if isinstance(asked, Mapping):
            pairs = list(asked.items())
        else:
            pairs = list(map(self._named, asked if isinstance(asked, list | tuple | set) else [asked]))
        found: dict[str, TakenOption | None] = {}
        for name, value in pairs:
            if name not in self.options:
                raise StudyError(f"there is no option {quoted(name)}. {suggestion(str(name), self.options)}")
            with at(f"option {quoted(name)}"):
                one = self.options[name]._at(value)
                if found.setdefault(name, one) != one:
                    raise StudyError("it is given twice, with different values")
        taken = self.with_needs(filter(None, found.values()))
        for one in taken:
            if one.name in found and found[one.name] is None:
                raise StudyError(f"the option {quoted(one.name)} is left as it is today, but another needs it")
        self._check_groups(one.name for one in taken)
        return taken

    def _changed(self, node: T, edits: Sequence[tuple[TakenOption, Edit]], depth: int) -> T:
        """`node` is what lies `depth` steps into each path."""
        values = [(edit.steps[depth:], one.set[edit.path]) for one, edit in edits if not edit.is_factor]
        factors = [(edit.steps[depth:], one.option.scale[edit.path]) for one, edit in edits if edit.is_factor]
        return scaled_at(changed_at(node, values) if values else node, factors)

    def upgraded(self, owner: Steps, entry: T, taken: Iterable[TakenOption]) -> T:
        """One subsystem or stock, as those of these options that reach it leave it.

        The designs of a front share their subsystems, so each result is remembered.
        """
        own = tuple(one for one in taken if owner in self._by_owner[one.name])
        if not own:
            return entry
        if (known := self._known.get((id(entry), own))) is None:
            if len(self._known) > _MOST_REMEMBERED:
                self._known.clear()
            edits = [(one, edit) for one in own for edit in self._by_owner[one.name][owner]]
            with at(place_of(own)), at(f"{owner[0]} {quoted(entry.name)}"):  # type: ignore[attr-defined]
                known = self._known[id(entry), own] = entry, self._changed(entry, edits, len(owner))
        upgraded: T = known[1]
        return upgraded

    def applied(self, design: Any, taken: Iterable[TakenOption]) -> Any:
        """The study itself, or one of its designs, with these options taken."""
        if not (taken := self.in_order(taken)):
            return design
        reaching: dict[Steps, list[TakenOption]] = {}
        others: list[tuple[TakenOption, Edit]] = []
        for one in taken:
            for owner, edits in self._by_owner[one.name].items():
                if owner[:1] == ("subsystem",):
                    reaching.setdefault(owner, []).append(one)
                else:
                    others += [(one, edit) for edit in edits]
        subsystems = list(design.subsystems)
        for owner, own in reaching.items():
            index = int(owner[1])
            subsystems[index] = self.upgraded(owner, subsystems[index], own)
        today = design._today or design
        with at(place_of([one for one, _ in others] or taken)):
            found = replace(design, subsystems=subsystems, taken=(*design.taken, *taken), _today=today)
            return self._changed(found, others, 0)


def without_options(design: Any) -> Any:
    """A design with each key that its options changed as it was before. Any other change since then stays."""
    today, before = design._today, dict[Steps, Any]()
    for one in design.taken:
        for edit in _edits_of(today, one.option):
            places = [steps for steps, _ in targets(today, edit.key)] if edit.is_factor else [edit.key]
            for steps in places:
                entries = [depth for depth, step in enumerate(steps) if isinstance(step, int)]
                whole_key = steps[: entries[-1] + 2 if entries else 1]
                before[whole_key] = reduce(inside, whole_key, today)
    return replace(changed_at(design, list(before.items())), taken=(), _today=None)
