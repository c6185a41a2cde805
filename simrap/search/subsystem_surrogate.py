"""What simulation has taught of one subsystem's mixes, and which runs would teach most."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from simrap.core.arrays import Floats
from simrap.exact.renewal import typical_spending
from simrap.metamodel import Metamodel
from simrap.metamodel.forms import FORMS
from simrap.metamodel.kriging import Kriging, QuadraticFields
from simrap.model import Figures
from simrap.model.figures import cautious, log_availabilities
from simrap.optimize.mixes import count_mixes, mixes
from simrap.optimize.neighbours import Key, allocations_of, allowed, keys_of, most_of_each, neighbours, pure_allocation
from simrap.optimize.shortlist import Shortlist
from simrap.optimize.space import Space
from simrap.search.experiment import fit
from simrap.search.levels import FactorLevels, MixPlan, face_centred

COARSE, FINEST = 0.15, 0.01
"""The precision of a first run, and the finest that one run is asked for."""
_ALL_MIXES = 5_000
"""Up to so many are all predicted. Of more, those near the designs found are."""
_RUNS_IN_A_ROUND, _MOST_COMPARED = 6, 400


class SubsystemSurrogate:
    def __init__(self, space: Space, index: int, forms: Sequence[str]) -> None:
        self.space, self.index, self.forms, self.subsystem = space, index, forms, space.study.subsystems[index]
        self.runs: list[Key] = []
        self._found: list[tuple[float, float, float, float]] = []
        """For each run A, U, the standard error of U, and the spending."""
        self._sees_all = count_mixes(space, index, _ALL_MIXES) <= _ALL_MIXES
        self._explored: set[Key] = set()
        self.candidates = dict.fromkeys(
            k for piece in (mixes(space, index) if self._sees_all else ()) for k in keys_of(piece)
        )

    def first_runs(self, cheapest: Key) -> list[Key]:
        """A face-centred design on the smallest mixes, as far as they may be built, and each type alone."""
        fewest, types = self.subsystem.fewest_units, len(self.subsystem.components)
        levels = FactorLevels(*(self.space.study.metamodel.levels or (0, 2 * -(-fewest // types))))
        cube = [(0, *mix) for mix in face_centred(self.subsystem, levels).counts.tolist() if sum(mix) <= 2 * fewest + 2]
        pure = [
            pure_allocation(self.space, self.index, 0, kind, min(count, most))
            for kind, most in enumerate(most_of_each(self.space, self.index, 0))
            for count in (fewest, fewest + 1)
        ]
        return allowed(self.space, self.index, [cheapest, *cube[:: max(len(cube) // 30, 1)], *pure])

    def learn(self, runs: Sequence[Key], results: Iterable[Figures]) -> None:
        for figures in map(cautious, results):
            assert figures.unavailability_interval is not None
            error = figures.unavailability_interval.half_width / 2
            self._found.append(
                (max(figures.availability, 1e-12), max(figures.unavailability, 1e-300), error, figures.spending.total)
            )
        self.runs += runs
        self.candidates |= dict.fromkeys(runs)
        up, down, errors, _ = np.transpose(self._found)
        fits = {
            form: self._fitted(FORMS[form].of(up, down), errors * np.abs(FORMS[form].slope(up, down)))
            for form in self.forms
        }
        # Each form is judged by how it predicts the runs, in units of their own errors.
        misses = {form: fit.left_out_errors / FORMS[form].slope(up, down) for form, fit in fits.items()}
        self.form = min(misses, key=lambda form: np.abs(misses[form] / (errors + 1e-3 * down)).mean())
        self._model = fits[self.form]

    def _fitted(self, observed: Floats, errors: Floats) -> Kriging[Floats]:
        """A k-out-of-n group strays from a quadratic with its redundancy, and with the shares of its types."""
        counts, k = np.array(self.runs, float)[:, 1:], self.subsystem.k
        size = max(counts.sum(axis=1).max(), 2.0)

        def redundancy(mix: Floats) -> Floats:
            return np.log(mix.sum(axis=1, keepdims=True) - k + 1)

        def make_up(mix: Floats) -> Floats:
            return np.hstack([redundancy(mix) / 2, 2 * mix / mix.sum(axis=1, keepdims=True)])

        fields = QuadraticFields(lambda mix: mix / size, [redundancy, make_up])
        return Kriging(fields, counts, observed, errors**2 + 1e-9, float(observed.mean()))

    def _values(self, responses: Floats) -> Floats:
        """ln A."""
        up, down = FORMS[self.form].shares(responses)
        return log_availabilities(up, np.maximum(down, 1e-300))

    def _spending(self, counts: Floats) -> Floats:
        """The typical spending, set right by the ratio that the nearest run had to it."""
        if not self.space.study.pays_for_work:
            return np.zeros(len(counts))
        from scipy.spatial.distance import cdist

        runs = np.array(self.runs)[:, 1:]
        ratios = np.array(self._found)[:, 3] / np.maximum(typical_spending(self.subsystem, runs), 1e-300)
        weights = (cdist(counts, runs, "cityblock") + 0.5) ** -4.0 * (ratios > 0)
        return (
            typical_spending(self.subsystem, counts.astype(np.int64))
            * (weights @ ratios)
            / np.maximum(weights.sum(axis=1), 1e-300)
        )

    def shortlist(self, optimism: float = 0.0) -> Shortlist:
        """The undominated mixes by ln A, each taken to be `optimism` standard deviations better than predicted."""
        allocations = allocations_of(self.space, self.index, self.candidates)
        mean, deviation = self._model.predict(counts := allocations.counts.astype(float))
        values = self._values(mean + optimism * deviation * (1 if self.form == "availability" else -1))
        return Shortlist(self.space.with_spending(allocations, self._spending(counts)), values).undominated()

    def look_around(self, keys: Iterable[Key]) -> bool:
        """Make the neighbours of these candidates too. Whether that was new."""
        new = [] if self._sees_all else [key for key in keys if key not in self._explored]
        self._explored.update(new)
        self.candidates |= dict.fromkeys(near for key in new for near in neighbours(self.space, self.index, key))
        return bool(new)

    def next_runs(self, tolerances: Mapping[Key, float]) -> dict[Key, float]:
        """Runs with their precisions, for the mixes whose ln A is not known well enough. One run may serve many."""
        keys = list(tolerances)
        mean, deviation = self._model.predict(counts := np.array(keys, float)[:, 1:])
        doubt = np.abs(self._values(mean + deviation) - self._values(mean - deviation)) / 2
        allowance = deviation * np.array(list(tolerances.values())) / np.maximum(doubt, 1e-300)
        rows = np.argsort(allowance / (deviation + 1e-300), kind="stable")[:_MOST_COMPARED]
        up, down = (np.maximum(share, 1e-300) for share in FORMS[self.form].shares(mean[rows]))
        scales = np.abs(FORMS[self.form].slope(up, down)) * np.minimum(np.maximum(up, 0.02), down) / 2
        covariance, allowance, chosen = self._model.covariance(counts[rows]), allowance[rows], dict[Key, float]()
        for _ in range(_RUNS_IN_A_ROUND):
            deviation = np.sqrt(np.maximum(np.diag(covariance), 0.0))
            if (
                deviation[row := int(np.argmax(deviation / (allowance + 1e-300)))] <= allowance[row]
                or keys[rows[row]] in chosen
            ):
                break
            precision = float(np.clip(max(0.9 * allowance[row], deviation[row] / 2) / scales[row], FINEST, COARSE))
            chosen[keys[rows[row]]], column = precision, covariance[row]
            covariance = covariance - np.outer(column, column) / (column[row] + (precision * scales[row]) ** 2)
        return chosen

    def metamodel(self) -> Metamodel:
        """The stepwise quadratic of all runs, over the range in which they came to lie."""
        counts = np.array(self.runs)[:, 1:]
        plan = MixPlan(
            self.subsystem, FactorLevels(int(counts.min()), int(max(counts.max(), counts.min() + 1))), counts
        )
        return fit(self.space.study, plan, np.array(self._found)[:, :2], self.form)
