"""What all results of a problem have in common: their text, JSON, frame, chart and page come from their sections."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar, Self

from simrap.core.arrays import Floats
from simrap.core.intervals import Estimate
from simrap.metamodel.region import Point
from simrap.results import text
from simrap.results.basis import Basis
from simrap.results.plot import Plot
from simrap.results.printout import Printed, Printout
from simrap.results.section import Section, data_of
from simrap.results.tabular import Table, Tabular

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

FORMAT = 1


def estimate_text(estimate: Estimate) -> str:
    """The mean with the digits that its interval bears."""
    if estimate.low == estimate.high:
        return text.number_text(estimate.mean, 7)
    digits = math.ceil(math.log10(max(abs(estimate.mean) / (estimate.high - estimate.low), 1.0))) + 2
    return text.number_text(estimate.mean, min(max(digits, 3), 15))


def interval_text(estimate: Estimate) -> str:
    return "no scatter" if estimate.low == estimate.high else text.ends_text((estimate.low, estimate.high))


def cell_text(value: Any) -> str:
    return text.number_text(value, 5) if isinstance(value, float) else str(value)


def percent_text(share: float) -> str:
    return f"{100 * share:.6g}%"


def point_cells(point: Point) -> list[str]:
    return list(map(cell_text, point.values()))


def point_labels(points: Sequence[Point]) -> list[str]:
    """For an axis: each point's number, and the variables in which the points differ."""
    names = [name for name in points[0] if len({cell_text(point[name]) for point in points}) > 1]
    return [
        f"{number}: " + ", ".join(f"{name} {cell_text(point[name])}" for name in names)
        for number, point in enumerate(points, 1)
    ]


def points_table(points: Sequence[Point], columns: Mapping[str, Floats]) -> Table:
    """A row for each point. A variable with the name of one of these columns, such as `p`, becomes `p_variable`."""
    names = [f"{name}_variable" if name in columns else name for name in points[0]]
    cells = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [*names, *columns], [[*point.values(), *row] for point, row in zip(points, cells, strict=True)]


def as_json(value: Any) -> Any:
    """Choices may be any objects, and JSON has no infinity."""
    if isinstance(value, Estimate):
        value = asdict(value)
    if isinstance(value, dict):
        return {str(key): as_json(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return list(map(as_json, value))
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return (
        value
        if isinstance(value, str | int | None)
        else as_json(value.item())
        if hasattr(value, "item")
        else str(value)
    )


class ProblemResult(Printed, Tabular):
    """A subclass gives its `table`, and its `sections`. The first of those has the finding and the chart."""

    kind: ClassVar[str]
    """The stem of its files' names, such as "optimum"."""
    warnings: Sequence[str] = ()
    _basis: Basis | None = None

    def _resting_on(self, basis: Basis | None) -> Self:
        """Results are frozen, and only the problem that asked for one knows what it rests on."""
        object.__setattr__(self, "_basis", basis)
        return self

    @abstractmethod
    def sections(self) -> list[Section]: ...

    def tables(self) -> dict[str, Table]:
        """By the stem of the CSV file that `simrap.save` writes for each."""
        return {self.kind: self.table()}

    def to_dict(self) -> dict[str, Any]:
        """All of it as plain data, fit for JSON."""
        found = {"format": FORMAT, "kind": self.kind, **data_of(self.sections()), "warnings": list(self.warnings)}
        return as_json(found)

    def plots(self) -> list[Plot]:
        return [plot for section in self.sections() for plot in section.plots]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw its main chart on these Matplotlib axes, or on new ones, and return them."""
        return draw(self.plots()[0], ax)

    def _printout(self) -> Printout:
        return Printout(*map(str, self.sections()), warnings=self.warnings)

    def _repr_html_(self) -> str:
        found: str = import_module("simrap.problems.page").notebook_html(self)
        return found


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FramedResult(ProblemResult):
    """The result of a check on one response. It can be indexed as its frame can."""

    response: str
    confidence: float
    evaluations: int
    seed: int

    @cached_property
    def _frame(self) -> "pd.DataFrame":
        return self.to_frame()

    def __getitem__(self, key: Any) -> Any:
        return self._frame[key]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._frame)

    def __len__(self) -> int:
        return len(self._frame)

    @property
    def loc(self) -> Any:
        return self._frame.loc

    @property
    def iloc(self) -> Any:
        return self._frame.iloc

    @property
    def index(self) -> Any:
        return self._frame.index

    @property
    def columns(self) -> Any:
        return self._frame.columns

    def _method(self, sentences: Sequence[str], **data: Any) -> Section:
        """The last section, which tells how the result was found and what it took."""
        data |= {key: getattr(self, key) for key in ("response", "confidence", "evaluations", "seed")}
        effort = f"This took {self.evaluations:,} evaluations. The seed is {self.seed}."
        return Section("method", "Method", data=data, sentences=[*sentences, effort])


def draw(plot: Plot, ax: "Axes | None") -> "Axes":
    from simrap.report.plots import plot_chart

    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    plot_chart(plot).draw(ax)
    return ax
