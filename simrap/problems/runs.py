"""The runs of an experiment: a row for each call of a model, simrap's or another simulator's."""

import hashlib
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from simrap.core import checks
from simrap.core.arrays import Floats
from simrap.core.errors import StudyError, quoted, suggestion
from simrap.core.intervals import estimate_of
from simrap.core.variables import Choice, Range
from simrap.metamodel.region import Region
from simrap.problems.basis import variable_table
from simrap.problems.calls import point_text
from simrap.problems.fit import Fit, fitted
from simrap.problems.result import ProblemResult, cell_text, draw
from simrap.results.basis import Basis
from simrap.results.plot import Plot, Series
from simrap.results.section import Section
from simrap.results.tabular import Table

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_MOST_PRINTED, _MOST_DRAWN, _MOST_LEVELS = 20, 2_000, 200


@dataclass(frozen=True, eq=False, repr=False)
class Runs(ProblemResult):
    """The runs of an experiment, from `Problem.run` or `Runs.from_frame`. `runs + more` joins two sets of runs.

    `to_frame()` has a row for each call, with the variables, the `replication` and the responses.
    """

    kind = "runs"

    region: Region
    rows: Floats
    replications: Sequence[int]
    responses: Mapping[str, Floats]
    streams: Sequence[Hashable] | None
    """Runs with equal entries had the same random numbers. It is None for a function without noise."""

    @classmethod
    def from_frame(
        cls, frame: "pd.DataFrame", variables: Mapping[str, Range | Choice], *, common: bool = False
    ) -> "Runs":
        """Take the runs of another simulator.

        Parameters
        ----------
        frame
            A row for each run. Every column of numbers is a response, except for the variables and "replication".
        variables
            Maps the name of each variable to a `Real`, an `Integer` or a `Choice`.
        common
            Whether rows with the same "replication" had the same random numbers.

        Returns
        -------
        Runs
            The same runs, ready for `fit`.
        """
        region = Region(variables)
        if not hasattr(frame, "columns") or not len(frame):
            raise StudyError(f"from_frame takes a DataFrame with a row for each run, not {quoted(frame)}")
        rows, numbers = region.rows(frame, within=False), frame.select_dtypes(["number", "bool"])
        names = [name for name in numbers.columns if name not in (*region.names, "replication")]
        if not names:
            raise StudyError("the frame has no column of numbers beside the variables, and so no response")
        if "replication" in frame.columns:
            replications = frame["replication"].tolist()
        elif common:
            raise StudyError('with common=True the frame needs a column "replication"')
        else:
            replications = frame.groupby(list(rows.T)).cumcount().tolist()
        source = object()
        streams = [(source, one) for one in (replications if common else range(len(rows)))]
        basis = Basis(
            method=[f"{len(rows):,} runs were given as a table."],
            files=[("the table, as CSV", hashlib.sha256(frame.to_csv(index=False).encode()).hexdigest())],
            inputs=variable_table(region.domains),
        )
        responses = {str(name): numbers[name].to_numpy(float) for name in names}
        return cls(region, rows, replications, responses, streams)._resting_on(basis)

    def __len__(self) -> int:
        return len(self.rows)

    def __add__(self, more: "Runs") -> "Runs":
        if not isinstance(more, Runs):
            return NotImplemented
        if set(more.region.names) != set(self.region.names):
            raise StudyError(
                f"runs of {', '.join(self.region.names)} cannot join runs of {', '.join(more.region.names)}"
            )
        if not (names := [name for name in self.responses if name in more.responses]):
            raise StudyError("these runs have no response in common")
        region = self.region.joined(more.region)
        rows = np.vstack([region.rows(one.region.points(one.rows), within=False) for one in (self, more)])
        responses = {name: np.concatenate([self.responses[name], more.responses[name]]) for name in names}
        streams = [*(self.streams or [None] * len(self)), *(more.streams or [None] * len(more))]
        is_exact = self.streams is None and more.streams is None
        joined = Runs(region, rows, [*self.replications, *more.replications], responses, None if is_exact else streams)
        if not (self._basis and more._basis):
            return joined._resting_on(self._basis or more._basis)
        both: dict[str, Any] = {
            key: list(dict.fromkeys([*getattr(self._basis, key), *getattr(more._basis, key)]))
            for key in ("method", "seeds", "files")
        }
        return joined._resting_on(replace(self._basis, inputs=variable_table(region.domains), **both))

    def _values(self, response: str | None) -> tuple[str, Floats]:
        name = next(iter(self.responses)) if response is None else response
        if name not in self.responses:
            raise StudyError(f"there is no response {quoted(name)}. {suggestion(str(name), self.responses)}")
        return name, self.responses[name]

    def fit(
        self,
        response: str = "y",
        metamodel: Any = "stepwise",
        *,
        transform: str | None = None,
        confidence: float = 0.95,
    ) -> Fit:
        """Fit a metamodel to one response, and find its error by cross-validation.

        Parameters
        ----------
        response
            The name of the response.
        metamodel
            "stepwise", "quadratic", "linear", "kriging", or any object with scikit-learn's `fit` and `predict`.
        transform
            "log" fits the logarithm of the mean. Predictions are still in the response's own units.
        confidence
            The confidence level of the intervals.

        Returns
        -------
        Fit
            The metamodel, with `predict(points)` and `cross_validation`. A regression has `coefficients` and `anova`.
        """
        name, values = self._values(response)
        if len(missing := np.flatnonzero(~np.isfinite(values))):
            cause = f"{len(missing):,} run(s) have no value for {quoted(name)}, the first in row {missing[0]}"
            raise StudyError(f"{cause}; run them again, or drop them from the frame yourself")
        streams = self.streams or [None] * len(self)
        calls = {
            (row.tobytes(), stream): index for index, (row, stream) in enumerate(zip(self.rows, streams, strict=True))
        }
        once = sorted(calls.values())  # a call that was made twice tells no more than once
        streams_once = self.streams and [self.streams[index] for index in once]
        confidence = checks.fraction("confidence", confidence)
        found = fitted(self.region, self.rows[once], name, values[once], streams_once, metamodel, transform, confidence)
        return found._resting_on(self._basis)

    def table(self) -> Table:
        columns = {**self.region.columns(self.rows), "replication": self.replications}
        columns |= {name: values.tolist() for name, values in self.responses.items()}
        return list(columns), list(map(list, zip(*columns.values(), strict=True)))

    def _by_point(self) -> list[list[int]]:
        points: dict[bytes, list[int]] = {}
        for index, row in enumerate(self.rows):
            points.setdefault(row.tobytes(), []).append(index)
        return list(points.values())

    def means(self, confidence: float = 0.95) -> "pd.DataFrame":
        """Average the replications of each point.

        Parameters
        ----------
        confidence
            The confidence level of the intervals.

        Returns
        -------
        DataFrame
            A row for each point: its `replications`, and each response's mean with its `_low` and `_high`.
        """
        import pandas as pd

        points, confidence = self._by_point(), checks.fraction("confidence", confidence)
        columns = self.region.columns(self.rows[[indices[0] for indices in points]])
        columns["replications"] = list(map(len, points))
        for name, values in self.responses.items():
            found = [estimate_of(values[indices], confidence) for indices in points]
            has_interval = [self.streams is None or len(indices) > 1 for indices in points]
            columns[name] = [one.mean for one in found]
            columns[f"{name}_low"] = np.where(has_interval, [one.low for one in found], np.nan).tolist()
            columns[f"{name}_high"] = np.where(has_interval, [one.high for one in found], np.nan).tolist()
        return pd.DataFrame(columns)

    def _plot(self, response: str | None, variable: str) -> Plot:
        name, values = self._values(response)
        shown = slice(None, None, len(self) // _MOST_DRAWN + 1)
        places = self.region.columns(self.rows[shown])[checks.one_of("variable", variable, self.region.names)]
        is_choice = isinstance(self.region.domains[variable], Choice)
        series = Series("runs", list(map(str, places)) if is_choice else places, values[shown].tolist(), "points")
        return Plot(f"runs-{variable}", f"{name} of each run, against {variable}.", variable, name, [series])

    def _effect(self, variable: str) -> Plot:
        """The first response's mean at each value of a variable, or every run if the replications are not balanced.

        The interval is that of the replications' means, which holds with common random numbers too.
        """
        (name, values), column = self._values(None), self.region.names.index(variable)
        levels, firsts, level = np.unique(self.rows[:, column], return_index=True, return_inverse=True)
        replications, replication = np.unique(list(map(str, self.replications)), return_inverse=True)
        if len(levels) > _MOST_LEVELS or not np.isfinite(values).all():
            return self._plot(None, variable)
        counts, sums = np.zeros((2, len(levels), len(replications)))
        np.add.at(counts, (level, replication), 1)
        np.add.at(sums, (level, replication), values)
        if (counts != counts[:, :1]).any():
            return self._plot(None, variable)
        found = [estimate_of(means, 0.95) for means in sums / counts]
        intervals = [(one.low, one.high) for one in found] if len(replications) > 1 else []
        places = self.region.columns(self.rows[firsts])[variable]
        places = list(map(str, places)) if isinstance(self.region.domains[variable], Choice) else places
        series = Series("mean", places, [one.mean for one in found], "points", intervals)
        caption = f"The mean of {name} at each value of {variable}{', with its 95 % interval' if intervals else ''}."
        return Plot(f"runs-{variable}", caption, variable, name, [series])

    def _finding(self, points: list[list[int]]) -> list[str]:
        if not points or not np.isfinite((first := self._values(None))[1]).all():
            return []
        name, values = first
        means = np.array([values[indices].mean() for indices in points])
        ends = [
            f"{cell_text(float(means[at]))} at {point_text(self.region.points(self.rows[points[at][:1]])[0], 5)}"
            for at in (int(means.argmin()), int(means.argmax()))
        ]
        return [f"The least mean of {name} is {ends[0]}. The greatest is {ends[1]}."] if len(points) > 1 else []

    def plot(self, ax: "Axes | None" = None, *, response: str | None = None, variable: str | None = None) -> "Axes":
        """Draw one response of every run against one variable, by default the first of each."""
        return draw(self._plot(response, variable or self.region.names[0]), ax)

    def sections(self) -> list[Section]:
        points = self._by_point()
        shown = points[:_MOST_PRINTED]
        rows = [
            [*point.values(), len(indices), *(float(values[indices].mean()) for values in self.responses.values())]
            for point, indices in zip(self.region.points(self.rows[[one[0] for one in shown]]), shown, strict=True)
        ]
        sentence = f"{len(self):,} runs at {len(points):,} points, with the mean at each"
        return [
            Section(
                "runs",
                "Runs",
                data={"variables": self.region.names, "responses": list(self.responses), "runs": self.records()},
                sentences=[
                    *self._finding(points),
                    sentence + (f" of the first {len(shown)}." if len(points) > len(shown) else "."),
                ],
                tables=[([*self.region.names, "runs", *self.responses], [list(map(cell_text, row)) for row in rows])],
                plots=[self._effect(name) for name in self.region.names[:12]] if len(self) else (),
                word_columns=0,
            )
        ]
