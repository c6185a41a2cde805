"""HTML pages: one file each, with nothing to fetch. Jinja escapes every value."""

import base64
import platform
from collections.abc import Mapping, Sequence
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2

from simrap.report.drawing import NARROW, Chart
from simrap.report.plots import plot_chart
from simrap.report.table_layout import layout_of
from simrap.report.tables import csv_text
from simrap.results import basis, breakdown, money, text
from simrap.results.labels import capitalised
from simrap.results.section import Section

_HERE = Path(__file__).parent


def data_url(content: bytes, kind: str) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def _csv_url(chart: Chart) -> str:
    return data_url(csv_text(chart.header, chart.rows).encode("utf-8-sig", "backslashreplace"), "text/csv")


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "amount": text.amount_text,
        "availability": lambda figures: text.availability_text(figures.availability, figures.unavailability),
        "capitalised": capitalised,
        "chart": partial(plot_chart, size=(NARROW, 3.4)),
        "csv_url": _csv_url,
        "data_url": data_url,
        "downtime": text.downtime_text,
        "hours": text.hours_text,
        "hours_interval": text.hours_interval_text,
        "money": text.money_text,
        "interval": text.interval_text,
        "number": text.number_text,
        "percent": text.percent_text,
    }
    libraries = ", ".join(f"{name} {version(name)}" for name in ("simrap", "NumPy", "SciPy", "SimPy"))
    environment.globals["versions"] = f"{libraries}, Python {platform.python_version()}"
    environment.globals |= {"basis": basis, "breakdown": breakdown, "money": money, "layout_of": layout_of}
    return environment


def page(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


def sections_page(
    kind: str,
    title: str,
    sections: Sequence[Section],
    *,
    charts: Mapping[str, list[Chart]] | None = None,
    lead: Sequence[str] = (),
    warnings: Sequence[str] | None = None,
    notes: Sequence[str] = (),
    rests_on: basis.Basis | None = None,
) -> str:
    """The page of any result. `charts` has, by a section's key, those that no `Plot` can describe."""
    content = {"sections": sections, "charts": charts or {}, "lead": lead, "warnings": warnings, "notes": notes}
    return page("sections.html", kind=kind, title=title, rests_on=rests_on, **content)
