"""A figure as plain data, for results that say what to draw and leave the drawing to the report."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Series:
    name: str
    x: Sequence[float | str]
    y: Sequence[float]
    style: Literal["line", "steps", "points", "both", "faint"] = "line"
    """A faint line stands in the background, and not in the legend."""
    intervals: Sequence[tuple[float, float]] = ()
    """The low and the high end for each `y`, if it has them."""


@dataclass(frozen=True)
class Plot:
    name: str
    caption: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    log_y: bool = False
    """A logarithmic axis, where all values are positive and far apart."""
    y_range: tuple[float, float] | None = None
    """The least and the greatest value of several plots that are to share one scale."""
