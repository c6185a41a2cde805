"""What the files of one model define, and which definition a name means where it stands."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from simrap.core import checks
from simrap.core.errors import StudyError, at, in_file, quoted
from simrap.io.text import read_bytes

MOST_NESTED = 100
_REMARKS = ("label", "attributes")
_KINDS = {
    "define-gate": "gate",
    "define-basic-event": "basic event",
    "define-house-event": "house event",
    "define-parameter": "parameter",
    "define-CCF-group": "common-cause group",
}


def tag(element: Element) -> str:
    return element.tag.rpartition("}")[2][:80]


def content(element: Element) -> list[Element]:
    return [child for child in element if tag(child) not in _REMARKS]


def only(element: Element, what: str) -> Element:
    if len(inside := content(element)) != 1:
        raise StudyError(f"it must hold one {what}, not {len(inside)}")
    return inside[0]


@dataclass(frozen=True, eq=False)
class Definition:
    kind: str
    name: str
    """Unique in the model: a private one has the names of its tree and components before it."""
    element: Element
    scope: tuple[str, ...]
    file: Path
    group: "Definition | None" = None
    """Of a basic event with a common cause."""

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        with in_file(self.file), at(f"{self.kind} {quoted(self.name)}"):
            yield


def _parsed(path: Path) -> Element:
    try:
        root: Element = ElementTree.fromstring(read_bytes(path))
    except DefusedXmlException:
        raise StudyError("the file defines XML entities, which simrap does not expand; write their text out") from None
    except StudyError:
        raise
    except (ParseError, LookupError, ValueError) as error:
        raise StudyError(f"this is not valid XML: {str(error)[:200]}") from None
    if tag(root) != "opsa-mef":
        raise StudyError(f"this is no fault tree in the Open-PSA format: it begins with <{tag(root)}>")
    return root


class Definitions:
    def __init__(self, files: Sequence[Path]) -> None:
        self.events: dict[str, Definition] = {}
        """Gates too, in the order of the files."""
        self.others: list[Definition] = []
        """Event trees, substitutions and the like, each with its tag as its kind."""
        self.members: dict[Definition, list[Definition]] = {}
        self._known: dict[tuple[bool, str], Definition] = {}
        for file in dict.fromkeys(files):
            with in_file(file):
                self._read(_parsed(file), file)

    def _read(self, root: Element, file: Path) -> None:
        waiting = [(child, tuple[str, ...](), "public") for child in content(root)[::-1]]
        while waiting:
            element, scope, role = waiting.pop()
            kind, role = tag(element), element.get("role", role)
            if kind in ("define-fault-tree", "define-component", "model-data"):
                if len(inner := (*scope, *filter(None, [element.get("name")]))) > MOST_NESTED:
                    raise StudyError(f"components are nested deeper than the limit of {MOST_NESTED}")
                waiting += [(child, inner, role) for child in content(element)[::-1]]
            elif kind == "define-CCF-group":
                group = Definition(_KINDS[kind], checks.text("a name", element.get("name")), element, scope, file)
                named = (member for part in element if tag(part) == "members" for member in part)
                self.members[group] = [self._add("basic event", one, scope, role, file, group) for one in named]
            elif kind in _KINDS:
                self._add(_KINDS[kind], element, scope, role, file)
            elif kind.startswith("define-"):
                self.others.append(
                    Definition(kind.removeprefix("define-"), element.get("name", ""), element, scope, file)
                )
            elif kind == "include":
                raise StudyError("<include> is not followed; take it out, and name that file with --with FILE")
            else:
                raise StudyError(f"<{kind}> has no meaning here, where the Open-PSA format has definitions")

    def _add(
        self,
        kind: str,
        element: Element,
        scope: tuple[str, ...],
        role: str,
        file: Path,
        group: Definition | None = None,
    ) -> Definition:
        own = checks.text("a name", element.get("name"))
        path = ".".join((*scope, own))
        found = Definition(kind, path if role == "private" else own, element, scope, file, group)
        earlier = self._known.get((kind == "parameter", found.name))
        if earlier and not (
            earlier.kind == kind == "basic event" and not earlier.group and not content(earlier.element)
        ):
            if kind == "basic event" and not group and not content(element):  # it only gives a member a label
                return earlier
            raise StudyError(f"{quoted(found.name)} is defined twice")
        self._known |= {(kind == "parameter", name): found for name in (found.name, path)}
        if kind != "parameter":
            self.events[found.name] = found
        return found

    def find(self, name: str, scope: tuple[str, ...] = (), *, is_parameter: bool = False) -> Definition | None:
        """The nearest: in the same component, in those around it, and then in the whole model."""
        paths = (".".join((*scope[:depth], name)) for depth in range(len(scope), -1, -1))
        return next(filter(None, (self._known.get((is_parameter, path)) for path in paths)), None)

    def meant_by(self, reference: Element, scope: tuple[str, ...]) -> Definition:
        name, is_parameter = reference.get("name", ""), tag(reference) == "parameter"
        if (found := self.find(name, scope, is_parameter=is_parameter)) is None:
            cause = f"{'the parameter ' * is_parameter}{quoted(name)} is not defined"
            raise StudyError(f"{cause}, or is private elsewhere. If another file has it, give --with FILE")
        return found
