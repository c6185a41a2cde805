"""The look that all figures share, and their way into a page or a file."""

import io
import textwrap
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import matplotlib.style
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator

from simrap.results.text import printable

BLUE, ORANGE, GREEN, GREY, RED, INK = "#1f5fa8", "#d9730d", "#2a7f62", "#8a94a0", "#b3261e", "#1c2430"
PURPLE, TEAL, BROWN = "#7a4fa3", "#0f8b9c", "#8c6d31"

NARROW = 4.6
"""The inches of a chart whose smallest text is still above 9 px on a phone of 390 px."""

_STYLE: dict[Any, Any] = {
    "axes.edgecolor": GREY,
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": f"cycler(color={[BLUE, ORANGE, GREEN, RED, PURPLE, TEAL, BROWN, GREY]})",
    "axes.spines.right": False,
    "axes.spines.top": False,
    "font.size": 10,
    "grid.color": "#e6e9ed",
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "simrap",
    "text.parse_math": False,  # a name with $ signs is not a formula
    "xtick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.color": GREY,
    "ytick.labelcolor": INK,
}
_NO_DATES: dict[str, dict[str, None]] = {
    "svg": dict.fromkeys(("Creator", "Date", "Format", "Type")),
    "pdf": {"CreationDate": None},
}


def label(name: str, longest: int = 32) -> str:
    """A user's name, fit for an axis."""
    name = printable(name)
    tail = (longest - 1) // 3
    return name if len(name) <= longest else f"{name[: longest - 1 - tail]}…{name[-tail:]}"


def wrapped(name: str, width: int, lines: int = 3) -> str:
    """A name on several lines. Of one that is too long for them, both ends are kept."""
    length = width * lines
    while len(parts := textwrap.wrap(label(name, length), width)) > lines:
        length -= 2
    return "\n".join(parts)


def _in_common(names: Sequence[str]) -> int:
    return next(
        (n for n, letters in enumerate(zip(*names, strict=False)) if len(set(letters)) > 1), min(map(len, names))
    )


def labels(names: Sequence[str], longest: int) -> list[str]:
    """No two alike: where they would be, the part in which they differ is kept."""
    found, alike = [label(name, longest) for name in names], dict[str, list[int]]()
    for place, short in enumerate(found):
        alike.setdefault(short, []).append(place)
    for places in (places for places in alike.values() if len({names[place] for place in places}) > 1):
        start = max(_in_common([names[place] for place in places]) - longest // 4, head := longest // 4)
        for place in places:
            found[place] = label(
                f"{names[place][:head]}{'…' * (start > head)}{names[place][start:]}"[: longest - 1] + "…", longest
            )
    times = Counter(short for short, _ in set(zip(found, names, strict=True)))
    return [f"{short[:-4]} #{n}" if times[short] > 1 else short for n, short in enumerate(found, 1)]


def log_scale(axes: Axes, which: Literal["x", "y"]) -> None:
    """Matplotlib's own labels for a logarithmic axis are formulas, which are switched off here."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = sorted(axis.get_view_interval())
    axis.set_major_formatter("{x:g}")
    if high < 3 * low:
        axis.set_major_locator(AutoLocator())
    shown = "" if not 3 * low <= high < 100 * low else "2357" if high < 10 * low else "25"
    axis.set_minor_formatter(lambda value, _: f"{value:g}" if f"{value:e}"[0] in shown else "")


def _fit_to_a_phone(figure: Figure, axes: Axes) -> None:
    """Names beside the rows go on several lines, so that they leave room for the data."""
    names = [tick.get_text() for tick in axes.get_yticklabels()]
    if any(len(name) > 20 for name in names):
        names = [wrapped(name, 20) for name in names]
        axes.set_yticks(axes.get_yticks(), names, fontsize=9)
        lines = max(name.count("\n") + 1 for name in names)
        figure.set_figheight(max(figure.get_figheight(), 1.6 + (0.08 + 0.14 * lines) * len(names)))
    axes.set_xlabel(textwrap.fill(axes.get_xlabel(), 34))
    if axes.get_xscale() == "linear":
        axes.locator_params("x", nbins=4)


@dataclass(frozen=True)
class Chart:
    """A figure with the data behind it."""

    name: str
    caption: str
    draw: Callable[[Axes], object]
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    size: tuple[float, float] = (4.6, 3.3)

    @property
    def is_wide(self) -> bool:
        """If so, a page also holds a narrow drawing of it, which a phone shows in its place."""
        return self.size[0] > NARROW

    def image(self, kind: str, *, narrow: bool = False) -> bytes:
        content = io.BytesIO()
        with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # in SVG the browser's fonts draw the text
            figure = Figure((NARROW, self.size[1]) if narrow else self.size, layout="constrained")
            self.draw(axes := figure.add_subplot())
            if narrow:
                _fit_to_a_phone(figure, axes)
            figure.savefig(content, format=kind, metadata=_NO_DATES[kind])
        return content.getvalue()

    def inline(self, *, narrow: bool = False) -> Markup:
        svg = self.image("svg", narrow=narrow).decode()
        svg = svg[svg.index("<svg ") + 5 :].replace("'DejaVu Sans', ", "system-ui, ")
        where = "on-phone" if narrow else "off-phone" if self.is_wide else "anywhere"
        return Markup('<svg role="img" class="{}" aria-label="{}" ').format(where, self.caption) + Markup(svg)
