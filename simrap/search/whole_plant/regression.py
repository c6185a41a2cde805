"""Each subsystem's downtime in every run, against its guess: a Poisson regression with random effects.

One run tells of every subsystem at once. Subsystems that take as many failures to stop, under the same load, share
their terms, so outages that are too rare to see in any one of them are still seen in all together.
"""

import numpy as np
from scipy import linalg, sparse

from simrap.core.arrays import Floats, Ints
from simrap.search.whole_plant.approximation import Approximate
from simrap.search.whole_plant.catalogue import Catalogue

_ORDERS = 4
_FIRST_SPREADS = np.array([0.7, 0.7, 0.5, 0.3, 0.1, 0.2, 0.2, 0.1, 0.1, 0.05, 0.05])
"""Of the coefficients of each kind of term, before any run."""
_FIXED = 7
"""So many kinds keep that spread. The runs tell how much subsystems and allocations differ."""
_MOST_OUTAGES = 40_000
"""That one figure counts for, since no such model holds to more digits."""
_MOST_TERMS = 2_500


class SubsystemModel:
    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue, self._spreads = catalogue, _FIRST_SPREADS.copy()
        self._names, self._coefficients = np.zeros(0, np.int64), np.zeros(0)

    def _terms(self, designs: Ints, guess: Approximate) -> list[tuple[Ints, Floats | float]]:
        """For each kind: whose term it is, as [design, subsystem], and its value."""
        catalogue, order, stretch = self.catalogue, np.minimum(guess.order, _ORDERS), np.log(guess.stretch)
        allocations, settings = designs[:, : catalogue.size], designs[:, catalogue.size :]
        shared = ["", *catalogue.pools[1:], *(stock.name for stock in catalogue.stocks)]
        lists = [one.owner.name for one in catalogue.space.variables[: catalogue.space.option_columns.start]]
        sizes = np.column_stack(
            [settings[:, lists.index(name)] if name in lists else 0 * allocations[:, 0] for name in shared]
        )
        pool = (guess.busiest * 64 + np.take_along_axis(sizes, guess.busiest, 1) % 64) * 8 + order
        home = catalogue.table["home"][allocations]
        with_settings = home * 4096 + (settings @ 31 ** (np.arange(settings.shape[1]) % 8) % 4096)[:, None]
        by_order = [(order, value) for value in (1.0, guess.load, guess.load**2, stretch, stretch**2)]
        return [
            *by_order,
            (pool, 1.0),
            (pool, guess.load),
            (home, 1.0),
            (home, stretch),
            (allocations, 1.0),
            (with_settings, 1.0),
        ]

    def factors(self, designs: Ints, guess: Approximate) -> Floats:
        """By which the guesses are wrong."""
        logs, kinds = np.zeros(guess.loss.shape), len(self._spreads)
        for kind, (whose, value) in enumerate(self._terms(designs, guess)):
            own = self._names % kinds == kind
            table = np.zeros(max(whose.max(initial=0), self._names[own].max(initial=0) // kinds) + 1)
            table[self._names[own] // kinds] = self._coefficients[own]
            logs += table[whose] * value
        return np.exp(np.clip(logs, -30, 30))

    def fit(self, designs: Ints, guess: Approximate, losses: Floats, exposures: Floats) -> None:
        """An `exposure` times a loss is about a count of outages."""
        kinds, terms, size = len(self._spreads), self._terms(designs, guess), losses.size
        whose = np.concatenate([one.ravel() * kinds + kind for kind, (one, _) in enumerate(terms)])
        values = np.concatenate([np.broadcast_to(value, losses.shape).ravel() for _, value in terms])
        start = np.log(self.factors(designs, guess)).ravel()
        names, columns = np.unique(whose, return_inverse=True)
        x = sparse.csc_array((values, (np.tile(np.arange(size), kinds), columns)), (size, len(names)))
        exposures = np.minimum(exposures, _MOST_OUTAGES / np.maximum(losses, 1e-300)).ravel()
        seen, expected = losses.ravel() * exposures, guess.loss.ravel() * exposures
        kept = np.sort(np.argsort(-(abs(x).T @ (seen + expected)), kind="stable")[:_MOST_TERMS])
        x, kind, logs = x[:, kept], names[kept] % kinds, start
        for turn in range(12):
            mean = expected * np.exp(logs)
            working = logs + np.clip((seen - mean) / np.maximum(mean, 1e-300), -1, 2)
            information = (x.T @ x.multiply(mean[:, None])).toarray() + np.diag(self._spreads[kind] ** -2)
            factor = linalg.cho_factor(information, check_finite=False)
            coefficients = linalg.cho_solve(factor, x.T @ (mean * working), check_finite=False)
            logs = np.clip(x @ coefficients, -30, 30)
            if turn in (4, 6, 8):  # MacKay's update, which leans a little to the first spreads
                told = 1 - np.diag(linalg.cho_solve(factor, np.eye(len(kind)))) / self._spreads[kind] ** 2
                squares = np.bincount(kind, coefficients**2, kinds) + 0.2 * _FIRST_SPREADS**2
                self._spreads[_FIXED:] = np.sqrt(squares / (np.bincount(kind, told, kinds) + 0.2))[_FIXED:]
        self._names, self._coefficients = names[kept], coefficients
