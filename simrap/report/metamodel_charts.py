"""The figures of a metamodel."""

import numpy as np
from matplotlib.axes import Axes

from simrap.metamodel import Metamodel
from simrap.report.drawing import GREY, INK, Chart, label


def _surface(model: Metamodel) -> Chart:
    """Over the two types whose linear terms are largest, with the others at the centre."""
    levels, components = model.plan.levels, model.plan.subsystem.components
    shown = sorted(sorted(range(len(components)), key=lambda j: -abs(model.terms.get(f"x{j + 1}", 0.0)))[:2])
    side = np.linspace(levels.low, levels.high, 13)
    mesh = np.meshgrid(*[side] * len(shown))
    counts = np.full((mesh[0].size, len(components)), (levels.low + levels.high) / 2)
    counts[:, shown] = np.transpose([axis.ravel() for axis in mesh])
    values, names = model.predict(counts), [f"Units of {label(components[j].name, 24)}" for j in shown]
    response = "ln unavailability" if model.response == "log" else "availability"

    def draw(axes: Axes) -> None:
        if len(shown) == 1:
            axes.plot(side, values)
            axes.plot(model.plan.counts[:, 0], model.observed, "o", color=INK, ms=3.5)
        elif np.ptp(values) > 1e-12:
            axes.contourf(*mesh, values.reshape(13, 13), 8, cmap="Blues", alpha=0.55)
            axes.clabel(
                axes.contour(*mesh, values.reshape(13, 13), 8, colors=INK, linewidths=0.5), fontsize=8, inline=False
            )
        axes.set(xlabel=names[0], ylabel=[*names, response.capitalize()][1])
        axes.locator_params("x" if len(shown) == 1 else "both", integer=True)

    rows = np.column_stack([counts[:, shown], values]).tolist()
    return Chart("surface", f"Predicted {response}.", draw, [*names, response], rows, (4.6, 3.0))


def _residuals(model: Metamodel) -> Chart:
    fitted = model.fitted

    def draw(axes: Axes) -> None:
        axes.axhline(0, color=GREY, lw=1)
        axes.plot(fitted, model.observed - fitted, "o", ms=4)
        axes.set(xlabel="Fitted", ylabel="Residual")

    rows = np.column_stack([fitted, model.observed - fitted]).tolist()
    return Chart("residuals", "Residuals. A pattern means lack of fit.", draw, ["fitted", "residual"], rows, (4.6, 3.0))


def metamodel_charts(model: Metamodel) -> list[Chart]:
    return [_surface(model), _residuals(model)]
