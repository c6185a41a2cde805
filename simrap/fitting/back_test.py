"""The back-test: the logged outages and those of the fitted model go through one diagram, and are compared.

The fit has made the model's tags as long out as the log's. So in a plant of fitted tags in series, the log always lies
in the middle of the band of all windows. The conditional band takes that part of the scatter away, and tests what is
left: how outages combine, and the classes that keep the sheet's times.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from simrap.core.arrays import Floats, Ints
from simrap.core.intervals import Interval
from simrap.core.progress import silent
from simrap.core.seed import BACK_TEST, Seed
from simrap.core.workers import Workers
from simrap.evaluation.evaluator import Evaluator
from simrap.exact import exact_figures
from simrap.fitting.observation import ObservationWindow, Outage
from simrap.fitting.plant_downtime import Outages, downtime_by_outage
from simrap.fitting.simulated_log import simulated_log
from simrap.model import Study
from simrap.model.back_test import BackTest, ClassDowntime
from simrap.model.installed import as_it_stands

_WINDOWS, _FEWEST_STRETCHES = 2_000, 200
_PRECISION = 0.05
"""Of the model's unavailability, where no formula gives it."""
_LEAST_GAP = 0.02
"""A smaller share of the downtime is no finding, however sure it is."""
_NOT_IN_A_LOG = {
    "component.maintenance": "planned maintenance",
    "component.hidden": "the time that failures stay hidden",
    "component.standby.hidden": "the time that failures stay hidden",
    "component.modes.runs_at": "degraded running",
    "subsystem.switch": "the time to switch over",
    "store": "the effect of buffers",
}


@dataclass(frozen=True)
class LoggedTag:
    equipment_class: str
    fit: str | None
    """The name of the fit that gave its life, which the tags of a class share; None for the sheet's life."""
    window: ObservationWindow
    outages: Sequence[Outage]
    failures: int


def _numbered(names: Sequence[str | None]) -> tuple[list[str], Ints]:
    """The names that occur, and the index of each. None comes after them all."""
    indices = {name: index for index, name in enumerate(dict.fromkeys(filter(None, names)))}
    return list(indices), np.array([indices[name] if name else len(indices) for name in names])


def _logged_outages(tags: Sequence[LoggedTag | None], window: ObservationWindow) -> Outages:
    """Cut to the window, with times from its start."""
    rows = [
        (number, max(outage.start, window.start), min(outage.end, window.end))
        for number, tag in enumerate(tags)
        for outage in (tag.outages if tag else ())
        if outage.start <= window.end and outage.end >= window.start
    ]
    numbers, starts, ends = np.array(rows, float).reshape(-1, 3).T
    return Outages(numbers.astype(np.int64), starts - window.start, ends - window.start)


def _shares_observed(tags: Sequence[LoggedTag | None], window: ObservationWindow) -> Floats:
    """For each tag, the shares of the window at which its observation began and ended."""
    ends = np.array([tag.window[:2] if tag else (window.start, window.start) for tag in tags])
    return (ends - window.start) / (window.end - window.start)


class _Windows:
    """A history cut into windows. Where it is too short for many, windows are made up of random stretches of it."""

    def __init__(self, window: float, length: float, rng: np.random.Generator) -> None:
        self.window, self.in_a_window = window, math.ceil(_FEWEST_STRETCHES * window / length)
        self.stretch = window / self.in_a_window
        self.stretches = round(length / self.stretch - 0.499)
        self._draws = None
        if self.in_a_window > 1:
            self._draws = rng.multinomial(self.in_a_window, np.full(self.stretches, 1 / self.stretches), _WINDOWS)

    def sums(self, starts: Floats, columns: Ints, count: int, values: Floats) -> Floats:
        """[stretch, column]. An outage counts where it starts."""
        cells = (starts // self.stretch).astype(np.int64) * count + columns
        size = self.stretches * count
        return np.asarray(np.bincount(cells, values, size)[:size].reshape(-1, count), float)

    def mean(self, sums: Floats) -> Floats:
        """As a share of the time."""
        return np.asarray(sums.mean(axis=0) / self.stretch)

    def band(self, sums: Floats) -> Floats:
        """The ends of the middle 95 % of the windows, as shares of the time."""
        if self._draws is None:
            return np.quantile(sums, [0.025, 0.975], axis=0) / self.window
        mean = self.mean(sums)
        widening = math.sqrt(1 + self.in_a_window / self.stretches)  # for the error of that mean
        ends = np.quantile(self._draws @ sums, [0.025, 0.975], axis=0) / self.window
        return np.asarray(mean + widening * (ends - mean))


def _interval(ends: Floats, floor: float = 0.0) -> Interval:
    return Interval(*(min(floor + max(float(end), 0.0), 1.0) for end in ends))


def _conditional_band(windows: _Windows, downtime: Floats, time_out: Floats, logged_out: Floats) -> Floats:
    """The columns are the fits, and a last one for all other tags. Each fit's downtime is regressed on its time out."""
    deviations = time_out - time_out.mean(axis=0)
    slopes = (deviations * downtime).sum(axis=0) / np.maximum((deviations**2).sum(axis=0), 1e-300)
    slopes[-1] = 0.0
    explained = float(slopes @ logged_out) / windows.window
    residuals = downtime.sum(axis=1) - time_out @ slopes
    low, high = explained + windows.band(residuals)
    middle = explained + float(windows.mean(residuals))
    return np.array([min(low, middle * (1 - _LEAST_GAP)), max(high, middle * (1 + _LEAST_GAP))])


def _left_out(design: Study, observed: Floats) -> tuple[str, ...]:
    found = [words for start, words in _NOT_IN_A_LOG.items() if any(key.startswith(start) for key in design.rules)]
    if (observed != (0, 1)).any():
        found.append("the time in which a unit was not observed")
    if any(component.count != 1 and one.k < one.units for one, component in design.installed()):
        found.append("a second unit out under one tag")
    return tuple(dict.fromkeys(found))


def _steady_state(design: Study, by_stretch: Floats) -> tuple[float, bool] | None:
    """The model's unavailability and whether it is exact; None where the mean of the stretches is as good."""
    if figures := exact_figures(design):
        return figures.unavailability, True
    if 2 * by_stretch.std() < _PRECISION * by_stretch.mean() * math.sqrt(len(by_stretch)):
        return None
    evaluator = Evaluator("simulation", "fast", Workers(1), silent)
    return evaluator.figures("Back-testing", [design], _PRECISION)[0].unavailability, False


def back_test(study: Study, logged: Mapping[str, LoggedTag], window: ObservationWindow) -> BackTest:
    """The `equipment_class` of each component of the study is its key in `logged`, which has the observed tags."""
    existing = as_it_stands(study)
    if error := existing.why_no_steady_state():
        raise error
    design, hours = existing.flat, window.end - window.start
    tags = [
        logged.get(component.equipment_class or "") if place == origin else None  # a tag is that of the first copy
        for place, (subsystem, origin) in enumerate(zip(design.subsystems, existing.origins, strict=True))
        for component in subsystem.installed
    ]
    classes, class_of = _numbered([tag.equipment_class if tag else None for tag in tags])
    fits, fit_of = _numbered([tag.fit if tag else None for tag in tags])
    observed = _shares_observed(tags, window)

    log = _logged_outages(tags, window)
    log_downtime, floor = downtime_by_outage(design, log)
    log_by_class = np.bincount(class_of[log.tags], log_downtime, len(classes)) / hours

    model, length = simulated_log(design, hours, _WINDOWS)
    windows = _Windows(hours, length, Seed(design.simulation.seed, (BACK_TEST,)).generator())
    moments = model.starts / windows.stretch % 1
    model = model.some((observed[model.tags, 0] <= moments) & (moments < observed[model.tags, 1]))
    model_downtime, _ = downtime_by_outage(design, model)
    by_class = windows.sums(model.starts, class_of[model.tags], len(classes) + 1, model_downtime)
    by_stretch = by_class.sum(axis=1)

    band = conditional_band = _interval(windows.band(by_stretch), floor)
    if fits:
        downtime, time_out = (
            windows.sums(model.starts, fit_of[model.tags], len(fits) + 1, values)
            for values in (model_downtime, model.ends - model.starts)
        )
        logged_out = np.asarray(np.bincount(fit_of[log.tags], log.ends - log.starts, len(fits) + 1), float)
        conditional_band = _interval(_conditional_band(windows, downtime, time_out, logged_out), floor)

    left_out, simulated = _left_out(design, observed), float(windows.mean(by_stretch))
    steady_state = None if left_out else _steady_state(existing, by_stretch)
    unavailability, is_exact = steady_state or (floor + simulated, False)
    model_by_class = windows.mean(by_class) * (max(unavailability - floor, 0.0) / simulated if simulated else 0.0)
    log_failures = np.bincount(class_of, [tag.failures if tag else 0 for tag in tags])
    model_failures = np.bincount(class_of[model.tags], minlength=len(classes)) * hours / length
    class_bands = windows.band(by_class).T
    rows = [
        ClassDowntime(
            name=name,
            logged_failures=int(log_failures[index]),
            model_failures=float(model_failures[index]),
            logged_unavailability=float(log_by_class[index]),
            model_unavailability=float(model_by_class[index]),
            band=_interval(class_bands[index]),
        )
        for index, name in enumerate(classes)
    ]
    return BackTest(
        window=hours,
        logged_unavailability=min(floor + float(log_downtime.sum()) / hours, 1.0),
        model_unavailability=unavailability,
        is_exact=is_exact,
        band=band,
        conditional_band=conditional_band,
        classes=tuple(sorted(rows, key=lambda one: -abs(one.logged_unavailability - one.model_unavailability))),
        left_out=left_out,
    )
