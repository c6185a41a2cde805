"""The runs so far, and what they predict of any design."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simrap.core.arrays import Floats, Ints
from simrap.metamodel.kriging import Kriging
from simrap.model import Figures
from simrap.model.figures import log_availabilities
from simrap.model.prices import spent_on_shutdowns
from simrap.search.whole_plant.approximation import Approximate, Approximation
from simrap.search.whole_plant.catalogue import Catalogue
from simrap.search.whole_plant.fields import Coordinates, DesignFields
from simrap.search.whole_plant.regression import SubsystemModel
from simrap.simulation.estimate import Estimate

_AT_ONCE = 2_000
_UNKNOWN = 0.5
"""The standard deviation of a guess that no run has met."""


@dataclass(frozen=True, eq=False)
class Prediction:
    designs: Ints
    prices: Ints
    loss: Floats
    standard_error: Floats
    """ln(-ln A), which is near ln U, and its standard deviation."""
    spending: Floats

    def take(self, rows: Ints) -> "Prediction":
        return Prediction(*(column[rows] for column in vars(self).values()))

    @staticmethod
    def joined(parts: Sequence["Prediction"]) -> "Prediction":
        return Prediction(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))


def _loss(unavailability: float) -> float:
    return float(np.log(np.clip(-np.log1p(-min(unavailability, 1 - 1e-6)), 1e-100, None)))


def observed(figures: Figures, expected: float) -> tuple[float, float]:
    """ln(-ln A) and its standard error. A run that saw no outage only tells against a loss above its bound."""
    assert figures.unavailability_interval is not None
    low, high = map(_loss, figures.unavailability_interval)
    if not figures.unavailability:
        return min(high - 1, expected), 1.5 if expected < high else 0.7
    return (centre := _loss(figures.unavailability)), max((high - max(low, centre - 2)) / 4, 1e-3)


class PlantSurrogate:
    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue, self.approximation, self.subsystems = (
            catalogue,
            Approximation(catalogue),
            SubsystemModel(catalogue),
        )
        self.runs, self.results = catalogue.cheapest[:0], list[Estimate]()
        self.plant: Kriging[Coordinates] | None = None
        self._spent: dict[bytes | None, float] = {None: 1.0}
        """For each set of settings, and for all: the spending seen, over that of the subsystems on their own."""
        self._stops: dict[bytes, float] = {}
        self._efforts = np.zeros((2, 0))
        """Of each run: its loss, and the logarithm of its events times its variance."""

    def coordinates(self, designs: Ints) -> Coordinates:
        guess, size = self.approximation.of_subsystems(designs), self.catalogue.size
        factors = self.subsystems.factors(designs, guess)
        shares = guess.loss * factors / (guess.loss * factors).sum(axis=1, keepdims=True)
        return Coordinates(
            designs,
            size,
            self.approximation.of_the_plant(designs, guess, factors),
            (guess.load * shares).sum(axis=1),
            shares,
        )

    def _typical_spending(self, designs: Ints) -> Floats:
        size = self.catalogue.size
        each = self.catalogue.table["spending"][designs[:, :size]] * self.catalogue.space.multiples(designs[:, size:])
        return np.asarray(each.sum(axis=1), float)

    def _shutdown_costs(self, designs: Ints) -> Floats:
        """As for the cheapest units, with each design's settings."""
        catalogue, size = self.catalogue, self.catalogue.size
        for settings in np.unique(designs[:, size:], axis=0) if catalogue.study.shutdowns else ():
            if settings.tobytes() not in self._stops:
                built = catalogue.study.built(catalogue.parts([*range(size), *settings.tolist()]))
                self._stops[settings.tobytes()] = spent_on_shutdowns(built)
        return np.array([self._stops.get(settings.tobytes(), 0.0) for settings in designs[:, size:]])

    def _predict(self, designs: Ints) -> Prediction:
        designs = self.catalogue.completed(designs)
        places, prices, spending = self.coordinates(designs), self.catalogue.prices_of(designs), np.zeros(len(designs))
        more, doubt = self.plant.predict(places) if self.plant else (0.0, np.full(len(designs), _UNKNOWN))
        if self.catalogue.study.economics:
            ratios = [
                self._spent.get(settings.tobytes(), self._spent[None]) for settings in designs[:, self.catalogue.size :]
            ]
            spending = self._typical_spending(designs) * ratios
            prices[:, 0] += self.catalogue.space.spending_in_steps(spending + self._shutdown_costs(designs))
        return Prediction(designs, prices, places.loss + more, doubt, spending)

    def predict(self, designs: Ints) -> Prediction:
        return Prediction.joined(
            [self._predict(some) for some in np.split(designs, range(_AT_ONCE, len(designs), _AT_ONCE))]
        )

    def hardness(self, losses: Floats) -> Floats:
        """The events that a run takes for a variance of 1, going by the runs near in loss."""
        known, logs = self._efforts
        weights = 1 / (0.05 + (losses[:, None] - known) ** 2) ** 2
        return np.asarray(np.exp(weights @ logs / weights.sum(axis=1)))

    def _of_subsystems(self, guess: Approximate) -> tuple[Floats, Floats]:
        """[run, subsystem]: the unplanned loss that was seen, and what it is to be multiplied by to count outages."""
        size, repairs = self.catalogue.size, self.catalogue.table["repair"][self.runs[:, : self.catalogue.size]]
        table = np.array(
            [
                [(one.availability, one.unavailability, one.mean_down_time or 0.0) for one in found.subsystems[:size]]
                for found in self.results
            ]
        )
        losses = np.maximum(
            -log_availabilities(table[..., 0], table[..., 1]) - self.approximation.planned(self.runs, is_felt=False),
            0.0,
        )
        lengths = np.maximum(repairs * guess.stretch / guess.order**0.5, table[..., 2] * (guess.order == 1))
        exposures = np.array([found.time for found in self.results])[:, None] / (2 * lengths)
        for row, found in enumerate(self.results):
            if found.method != "plain":
                widths = np.array(
                    [
                        one.unavailability_interval.half_width
                        for one in found.subsystems[:size]
                        if one.unavailability_interval
                    ]
                )
                exposures[row] = 4 * losses[row] / np.maximum(widths, 1e-150) ** 2
        return np.minimum(losses, 10.0), exposures

    def learn(self, designs: Ints, results: Sequence[Estimate]) -> None:
        self.runs, study = np.vstack([self.runs, designs]), self.catalogue.study
        self.results += results
        guess = self.approximation.of_subsystems(self.runs)
        self.subsystems.fit(self.runs, guess, *self._of_subsystems(guess))
        places = self.coordinates(self.runs)
        judged = (found.system.judged(study.counts_production) for found in self.results)
        seen, errors = np.transpose(list(map(observed, judged, places.loss)))
        self.plant = Kriging(DesignFields(), places, seen - places.loss, errors**2 + 1e-8)
        self._efforts = np.array(
            [seen, np.log(errors**2 * [max(found.events, found.work, 1) for found in self.results])]
        )
        spent = np.column_stack(
            [[found.system.spending.total for found in self.results], self._typical_spending(self.runs)]
        )
        sums: dict[bytes | None, Floats] = {None: spent.sum(axis=0)}
        for settings, pair in zip(self.runs[:, self.catalogue.size :], spent, strict=True):
            sums[settings.tobytes()] = sums.get(settings.tobytes(), 0.0) + pair
        self._spent = {settings: float(paid / (typical or 1.0)) for settings, (paid, typical) in sums.items()}
