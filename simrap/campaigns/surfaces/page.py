"""The files of `simrap surface`."""

from functools import partial

from simrap.report.files import Content
from simrap.report.page import page
from simrap.report.surface_charts import surface_charts
from simrap.report.tables import json_text
from simrap.results.surface import Surface


def surface_files(surface: Surface) -> dict[str, Content]:
    report = partial(page, "campaigns/surfaces/page.html", surface=surface, charts=surface_charts(surface))
    return {"surface.json": json_text(surface.to_dict()), "report.html": report}
