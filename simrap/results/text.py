"""Numbers and tables as people read them."""

import math
import unicodedata
from collections.abc import Collection, Iterable, Sequence

from simrap.core.intervals import Interval
from simrap.model import Subsystem
from simrap.model.units import HOURS_A_YEAR


def availability_text(availability: float, unavailability: float) -> str:
    """Enough decimals to show three digits of the unavailability, so that no system that can fail reads as 1."""
    if availability < 0.01:
        return f"{availability:.4g}"
    if 0 < unavailability < 1e-10:
        return f"1 - {unavailability:.3g}"
    decimals = max(4, 2 - math.floor(math.log10(unavailability))) if unavailability else 0
    return f"{availability:.{decimals}f}"


def percent_text(share: float) -> str:
    """Enough decimals to show three digits of what it lacks of 100 %."""
    lacking = 100 * (1 - share)
    decimals = min(max(2, 2 - math.floor(math.log10(lacking))), 10) if lacking > 0 else 0
    return f"{100 * share:.{decimals}f} %"


def interval_text(interval: Interval) -> str:
    """An interval of unavailability, as one of availability."""
    low, high = (availability_text(1 - end, end) for end in (interval.high, interval.low))
    if (width := interval.high - interval.low) > 1e-14 and interval.high < 0.99 and interval.low > 1e-10:
        decimals = max(len(low) - 2, -math.floor(math.log10(width / 3)))
        low, high = (f"{1 - end:.{decimals}f}" for end in (interval.high, interval.low))
    return f"{low} to {high}"


def ends_text(ends: Iterable[float], digits: int = 3) -> str:
    """With the digits that show the interval's width."""
    low, high = ends
    if 0 < high - low < math.inf:
        size = max(abs(low), abs(high))
        digits = min(max(digits, math.floor(math.log10(size)) - math.floor(math.log10((high - low) / 3)) + 1), 9)
    return f"{rounded_text(low, digits)} to {rounded_text(high, digits)}"


def hours_interval_text(interval: Interval) -> str:
    return ends_text(HOURS_A_YEAR * end for end in interval)


def with_margin(value: float, margin: float) -> str:
    """No more digits than the margin bears."""
    if margin <= 1e-12 * abs(value):
        return number_text(value, 3)
    decimals = max(-math.floor(math.log10(margin / 3)), 0)
    return f"{value:z,.{decimals}f} ± {margin:,.{decimals}f}" if decimals < 6 else f"{value:.3g} ± {margin:.1g}"


def within(subsystem: str, component: str) -> str:
    """A component by its full name, without saying it twice."""
    return subsystem if f" {subsystem}".endswith(f" {component}") else f"{subsystem}: {component}"


def number_text(value: float | None, digits: int = 4) -> str:
    if value is None:
        return "-"
    return f"{value:,.0f}" if 10**digits <= abs(value) < 1e12 else f"{value:.{digits}g}"


def amount_text(value: float) -> str:
    """A cost or a use, with all the digits that the user gave."""
    return f"{value:,.12g}"


def rounded_text(value: float, digits: int = 3) -> str:
    """To so many digits, with no power of ten where one can do without."""
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,.12g}" if 1e-4 <= abs(rounded) < 1e12 else f"{rounded:g}"


def money_text(value: float) -> str:
    """An amount that was computed: whole, unless it is small."""
    return f"{value:,.0f}" if 100 <= abs(value) < 1e15 else rounded_text(value)


def hours_text(unavailability: float) -> str:
    """The hours down in a year."""
    return rounded_text(HOURS_A_YEAR * unavailability)


def downtime_text(unavailability: float) -> str:
    """The downtime in a year of 8,760 hours, in the unit that suits it."""
    hours = HOURS_A_YEAR * unavailability
    for unit, per_hour, least in (("days", 1 / 24, 3), ("hours", 1, 1.5), ("minutes", 60, 1.5)):
        if hours * per_hour >= least:
            return f"{hours * per_hour:.3g} {unit}"
    return f"{hours * 3600:.3g} seconds"


def mix_text(subsystem: Subsystem) -> str:
    return " + ".join(f"{component.count} x {component.name}" for component in subsystem.installed)


def printable(text: str) -> str:
    """With control characters spelt out, so that a name cannot steer the terminal."""
    if text.isprintable():
        return text
    return "".join(ascii(char)[1:-1] if unicodedata.category(char) in ("Cc", "Cs") else char for char in text)


def _width(text: str) -> int:
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def table_text(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(_width, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    padded = ([cell + " " * (width - _width(cell)) for cell, width in zip(line, widths, strict=True)] for line in lines)
    return "\n".join("  ".join(cells).rstrip() for cells in padded)


def without_columns(
    header: Sequence[str], rows: Iterable[Sequence[str]], names: Collection[str]
) -> tuple[list[str], list[list[str]]]:
    kept = [index for index, name in enumerate(header) if name not in names]
    return [header[index] for index in kept], [[row[index] for index in kept] for row in rows]


def shortened(header: Sequence[str], rows: Sequence[Sequence[str]], most: int = 40) -> str:
    """A table with no more rows than a terminal bears."""
    rest = f"\n({len(rows) - most:,} more in the JSON)" * (len(rows) > most)
    return table_text(header, rows[:most]) + rest


def paragraphs(*parts: str, notes: Sequence[str] = (), warnings: Sequence[str] = ()) -> str:
    remarks = [*(f"Note: {note}" for note in notes), *(f"Warning: {warning}" for warning in warnings)]
    return "\n\n".join(filter(None, [*parts, "\n".join(map(printable, remarks))]))


def short_path(path: str) -> str:
    return path.removeprefix("subsystem.").replace(".component.", ".")
