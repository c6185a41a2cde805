"""The figures of a fitted surface."""

import itertools

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from simrap.core.arrays import Floats
from simrap.metamodel import Metamodel
from simrap.report.drawing import BLUE, GREEN, GREY, INK, ORANGE, Chart, label, labels, wrapped
from simrap.results.surface import Surface

_SIDE, _MOST_RUNS, _MOST_BARS = 21, 2_000, 20
_SMALL = (3.5, 2.9)


def _name(surface: Surface, factor: int) -> str:
    return labels(surface._names, 34)[factor]


def _side(model: Metamodel, factor: int) -> Floats:
    """The factor's range, and any runs beyond it."""
    values = [model.plan.factors[factor].low, model.plan.factors[factor].high, *model.plan.runs[:, factor]]
    return np.linspace(min(values), max(values), _SIDE)


def _at(surface: Surface, rest: Floats, values: dict[int, Floats | float]) -> Floats:
    points = np.tile(rest, (max(map(np.size, values.values())), 1))
    for factor, value in values.items():
        points[:, factor] = np.ravel(value)
    return surface._as_read(surface.model.predict(points))


def _label_axis(axes: Axes, surface: Surface, factor: int, which: str = "x") -> None:
    axis = getattr(axes, f"{which}axis")
    axis.set_label_text(wrapped(_name(surface, factor), 28))
    axis.set_major_locator(MaxNLocator(4, integer=surface.model.plan.factors[factor].whole, steps=[1, 2, 2.5, 5, 10]))


def _contours(surface: Surface, rest: Floats, pairs: list[tuple[int, int]]) -> list[Chart]:
    """All on one scale of colour, on which darker is higher."""
    model = surface.model
    meshes = {pair: np.meshgrid(*(_side(model, factor) for factor in pair)) for pair in pairs}
    heights = {pair: _at(surface, rest, dict(zip(pair, mesh, strict=True))) for pair, mesh in meshes.items()}
    low, high = np.min(list(heights.values()) or 0), np.max(list(heights.values()) or 0)

    def chart(pair: tuple[int, int]) -> Chart:
        def draw(axes: Axes) -> None:
            if np.ptp(grid := heights[pair].reshape(_SIDE, _SIDE)) > 1e-12 * np.abs(grid).max():
                filled = axes.contourf(*meshes[pair], grid, 8, cmap="Blues", vmin=low, vmax=high + (high - low) / 2)
                axes.clabel(
                    axes.contour(filled, colors=INK, linewidths=0.4, linestyles="solid"), fontsize=9, fmt="%.4g"
                )
            runs = np.unique(model.plan.runs[:_MOST_RUNS, pair], axis=0)
            axes.plot(*runs.T, "o", color="white", mec=INK, ms=4.5, clip_on=False, zorder=3)
            if surface.best:
                axes.plot(*rest[list(pair)], "*", color=ORANGE, mec="white", ms=16, clip_on=False, zorder=4)
            axes.grid(False)
            _label_axis(axes, surface, pair[0])
            _label_axis(axes, surface, pair[1], "y")

        names = [_name(surface, factor) for factor in pair]
        rows = np.column_stack(
            [*(axis[::2, ::2].ravel() for axis in meshes[pair]), heights[pair].reshape(_SIDE, -1)[::2, ::2].ravel()]
        )
        return Chart(
            "contours",
            f"By {names[0]} and {names[1]}.",
            draw,
            [*names, surface._measure],
            rows.tolist(),
            _SMALL,
        )

    return list(map(chart, pairs))


def _main_effects(surface: Surface, factors: list[int]) -> Chart:
    model, coded = surface.model, np.linspace(-1, 1, _SIDE)
    natural = model.plan.natural(coded[:, None])
    curves = [_at(surface, model.plan.centres, {factor: natural[:, factor]}) for factor in factors]

    def draw(axes: Axes) -> None:
        if len(model.plan.factors) == 1:
            side, observed = _side(model, 0), surface._as_read(model.observed[:_MOST_RUNS])
            axes.plot(side, _at(surface, model.plan.centres, {0: side}))
            axes.plot(model.plan.runs[:_MOST_RUNS, 0], observed, "o", color="white", mec=INK, ms=4.5)
            _label_axis(axes, surface, 0)
        else:
            lines = axes.plot(coded, np.transpose(curves), lw=1.8)
            axes.set_xticks([-1, 0, 1], ["low", "centre", "high"])
            axes.set_xlabel("Place in the factor's range")
            axes.legend(lines, [_name(surface, factor) for factor in factors], fontsize=9)
        axes.set(ylabel=label(surface._measure))

    header, rows = (
        ["coded", *(_name(surface, factor) for factor in factors)],
        np.column_stack([coded, *curves]).tolist(),
    )
    return Chart("main-effects", "Each factor alone, with any others at the centre.", draw, header, rows, (4.6, 3.3))


def _interaction(surface: Surface, along: int, across: int) -> Chart:
    model, side = surface.model, _side(surface.model, along)
    levels = sorted({(other := model.plan.factors[across]).low, other.middle, other.high})
    curves = [_at(surface, model.plan.centres, {along: side, across: level}) for level in levels]

    def draw(axes: Axes) -> None:
        for level, curve, colour in zip(levels, curves, (BLUE, GREEN, ORANGE), strict=False):
            axes.plot(side, curve, color=colour, lw=1.8, label=f"{level:.5g}")
        axes.legend(title=_name(surface, across), fontsize=9, title_fontsize=9)
        axes.set(ylabel=label(surface._measure))
        _label_axis(axes, surface, along)

    header, rows = [_name(surface, along), *map(str, levels)], np.column_stack([side, *curves]).tolist()
    caption = f"The effect of {_name(surface, along)} at each level of {_name(surface, across)}."
    return Chart("interaction", caption, draw, header, rows, _SMALL)


def _effects(surface: Surface) -> Chart:
    estimates = sorted(surface.model.estimates[1:], key=lambda one: -abs(one.value))[:_MOST_BARS]
    names = labels(surface._names, 34)

    def draw(axes: Axes) -> None:
        sizes = [abs(one.value) for one in estimates]
        margins = [one.interval.half_width if one.interval else 0 for one in estimates]
        colours = [ORANGE if one.value > 0 else BLUE for one in estimates]
        axes.barh(range(len(sizes)), sizes, 0.66, xerr=margins if any(margins) else None, color=colours, ecolor=INK)
        axes.set_yticks(
            range(len(sizes)), [wrapped(surface._term_name(one.term, names), 26) for one in estimates], fontsize=9
        )
        axes.set(xlabel="Size of coded coefficient", ylim=(len(sizes) - 0.4, -0.6), xlim=(0, None))
        axes.grid(False, axis="y")

    caption = "Effects by size, with any 95 % intervals. Orange raises the response, and blue lowers it."
    return Chart("effects", caption, draw, *surface.table(), (4.6, max(3.3, 0.7 + 0.48 * len(estimates))))


def _residuals(surface: Surface) -> list[Chart]:
    model = surface.model
    columns = np.array([model.observed, model.fitted, model.foretold])[:, :_MOST_RUNS]
    observed, fitted, foretold = columns

    def residuals(axes: Axes) -> None:
        axes.axhline(0, color=GREY, lw=1)
        axes.errorbar(
            fitted, observed - fitted, None if model.errors is None else 2 * model.errors, fmt="o", ms=4, lw=1
        )
        axes.set(xlabel=f"Fitted {label(surface.response)}", ylabel="Residual")

    def left_out(axes: Axes) -> None:
        axes.axline((observed.min(), observed.min()), slope=1, color=GREY, lw=1)
        axes.plot(observed, foretold, "o", ms=4)
        axes.set(xlabel=f"Observed {label(surface.response)}", ylabel="Predicted")

    data = ["observed", "fitted", "foretold"], columns.T.tolist()
    bars = "" if model.errors is None or not model.errors.any() else " Bars are two standard errors."
    return [
        Chart("residuals", f"Residuals. A pattern means lack of fit.{bars}", residuals, *data, (4.6, 2.9)),
        Chart("foretold", "Each point, as a fit without it predicts it.", left_out, *data, (4.6, 2.9)),
    ]


def surface_charts(surface: Surface, most_factors: int = 6) -> dict[str, list[Chart]]:
    """Of many factors, those that matter most are drawn."""
    model, plan = surface.model, surface.model.plan
    weights = [sum(abs(e.value) for e in model.estimates if factor in e.term) for factor in range(len(plan.factors))]
    by_weight = np.argsort(np.negative(weights), kind="stable").tolist()
    rest = np.array(list(surface.best.changes.values()), float) if surface.best else plan.centres
    products = sorted((e for e in model.estimates if len(set(e.term)) == 2), key=lambda one: -abs(one.value))
    return {
        "contours": _contours(surface, rest, list(itertools.combinations(sorted(by_weight[:most_factors]), 2))),
        "effects": [_main_effects(surface, sorted(by_weight[:8])), *[_effects(surface)] * (len(model.estimates) > 1)],
        "interactions": [_interaction(surface, *e.term) for e in products[: 3 * (most_factors // 3)]],
        "residuals": _residuals(surface),
    }
