"""The charts of production period by period."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from simrap.core.arrays import Floats
from simrap.model import Study
from simrap.report.drawing import BLUE, ORANGE, Chart, label
from simrap.results.delivery import amount_unit
from simrap.results.horizon import Horizon
from simrap.results.periods import period_word

_PROFILE = "production-profile"


def _band_chart(name: str, caption: str, names: Sequence[str], axes_names: tuple[str, str], rows: Floats) -> Chart:
    """`rows` are P90, P50, P10 and one more line, which the last of the `names` tells."""
    (p90, p50, p10, other), edges = rows, np.arange(rows.shape[1] + 1) + 0.5

    def draw(axes: Axes) -> None:
        axes.use_sticky_edges = False
        axes.stairs(p10, edges, baseline=p90, fill=True, color=BLUE, alpha=0.2, lw=0, label="P90 to P10")
        axes.stairs(other, edges, baseline=None, color=ORANGE, lw=1.4, label=names[-1])
        axes.stairs(p50, edges, baseline=None, color=BLUE, lw=1.4, label="P50")
        axes.set(xlabel=axes_names[0], ylabel=label(axes_names[1], 50), xlim=(edges[0], edges[-1]))
        if name == _PROFILE:
            axes.set_ylim(bottom=0)
        axes.locator_params("x", integer=True)
        axes.legend(loc="best", fontsize=9)

    table = [[number, *row] for number, row in enumerate(rows.T.tolist(), 1)]
    unit = axes_names[1].partition(" (")[2]
    return Chart(name, caption, draw, [axes_names[0].lower(), *(f"{one} ({unit}" for one in names)], table)


def period_charts(design: Study, horizon: Horizon) -> list[Chart]:
    """With a demand and several periods: the efficiency and the amount of each, with their percentile bands."""
    if horizon.production is None or len(horizon.periods) < 2:
        return []
    word, (factor, unit) = period_word(design, horizon), amount_unit(design)
    amounts = np.array([(one.p90, one.p50, one.p10, one.demanded) for one in horizon.periods], float).T
    shares = np.divide(amounts, amounts[-1], out=np.ones_like(amounts), where=amounts[-1] > 0)
    shares[-1] = [one.production_availability for one in horizon.periods]
    percentiles = ("P90", "P50", "P10")
    return [
        _band_chart(
            "efficiency",
            f"Production efficiency in each {word}. Eight histories in ten lie in the band.",
            (*percentiles, "Mean"),
            (word.capitalize(), "Production efficiency (%)"),
            100 * shares,
        ),
        _band_chart(
            _PROFILE,
            f"What is demanded and delivered in each {word}.",
            (*percentiles, "Demand"),
            (word.capitalize(), f"Production in a {word} ({unit})"),
            factor * amounts,
        ),
    ]
