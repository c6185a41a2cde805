"""The metamodel of one response in a trust region: a Bayesian regression that knows of common random numbers.

The runs decide how large each kind of term may be, by MacKay's (1992) rule, so a plain quadratic stays plain. They also
decide whether the mean or its logarithm is fitted. That is the logarithm of the mean, by a link as in a generalised
linear model, and not the mean of the logarithms, whose optimum lies elsewhere where the noise is skewed.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from simrap.core.arrays import Floats
from simrap.metamodel.optimizing.goal import Responses
from simrap.metamodel.optimizing.noise import Noise, distances_between, likeliest_noise
from simrap.metamodel.optimizing.terms import USUAL_SPREADS, Terms

_TURNS, _TURNS_OF_THE_NOISE = 5, (1, 3)
_OUTSIDE = 0.1
"""The misfit of a run that lies one half-width outside the box, for a response of spread 1."""
_OF_THE_EXCESS = 0.08
"""The misfit of a run, as a share of how much worse it is than the best. Both were tuned as in `sequential.py`."""
_FEWEST_THAT_COUNT = 40


class Evidence:
    """The runs so far, as one box sees them. Groups that lie far outside it are left out."""

    def __init__(self, terms: Terms, rows: Floats, formulas: Responses, group_size: int) -> None:
        self.terms = terms
        outside = (np.maximum(np.abs(terms.box.coded(rows)) - 1, 0.0) ** 2).sum(axis=1)
        enough = min(max(_FEWEST_THAT_COUNT, 4 * rows.shape[1]), len(rows))
        outside = np.maximum(outside - np.sort(outside)[enough - 1], 0.0).reshape(-1, group_size)
        groups = np.flatnonzero(outside.min(axis=1) < 4)
        self.indices = groups[:, None] * group_size + np.arange(group_size)
        self.outside, self.counts = outside[groups], outside[groups] < 1e-9
        flat = self.indices.ravel()
        matrix = terms.at(rows[flat], {name: values[flat] for name, values in formulas.items()})
        self.matrix = matrix.reshape(*self.indices.shape, -1)
        self.places = self.places_of(rows[flat]).reshape(*self.indices.shape, -1)
        self.distances = distances_between(self.places)

    def places_of(self, rows: Floats) -> Floats:
        """The coordinates on which the noise depends."""
        region = self.terms.box.region
        choices = 2 * rows[:, region.is_choice] / np.maximum(region.high[region.is_choice], 1) - 1
        return np.hstack([np.clip(self.terms.box.coded(rows), -1.5, 1.5), choices])


@dataclass(frozen=True, eq=False)
class LocalModel:
    """Its values are those of the response, or of its logarithm, less `centre` and over `spread`."""

    evidence: Evidence
    is_log: bool
    centre: float
    spread: float
    coefficients: Floats
    covariance: Floats
    noise: Noise
    deviance: float
    sign: int
    best: float
    """The least of `sign` times the values at the runs. The sign is 0 for a response that is no objective."""

    @cached_property
    def root(self) -> Floats:
        values, vectors = np.linalg.eigh(self.covariance)
        return vectors * np.sqrt(np.maximum(values, 0.0))

    def value_of(self, response: float) -> float:
        """A response on the scale of this model's values."""
        linked = np.log(max(response, 1e-300)) if self.is_log else response
        return float((linked - self.centre) / self.spread)

    def response_at(self, values: Floats) -> Floats:
        linked = self.centre + self.spread * values
        return np.exp(np.minimum(linked, 700)) if self.is_log else linked

    def noise_between(self, rows: Floats, values: Floats) -> Floats:
        """The covariance of the errors of runs at these rows, if they shared their random numbers."""
        places = self.evidence.places_of(rows)
        misfit = _OF_THE_EXCESS * np.maximum(self.sign * values - self.best, 0.0)
        return _covariances(self.noise, _covariates(places, values), distances_between(places), misfit**2)


def _covariates(places: Floats, values: Floats) -> Floats:
    return np.concatenate([places, np.clip(values, -3, 3)[..., None]], axis=-1)


def _covariances(noise: Noise, covariates: Floats, distances: Floats, misfit: Floats) -> Floats:
    deviations = noise.deviations(covariates)
    common = noise.correlations(distances) * deviations[..., :, None] * deviations[..., None, :]
    return common + misfit[..., None] * np.eye(misfit.shape[-1])


def _posterior(matrix: Floats, observed: Floats, errors: Floats, spreads: Floats) -> tuple[Floats, Floats]:
    """The mean and the covariance of the coefficients, by generalised least squares."""
    whitening = np.linalg.inv(np.linalg.cholesky(errors))
    scaled = (whitening @ matrix).reshape(-1, matrix.shape[-1]) * spreads
    information = scaled.T @ scaled
    information[np.diag_indices_from(information)] += 1 + 1e-13 * np.trace(information)
    inverse = linalg.cho_solve(linalg.cho_factor(information, check_finite=False), np.eye(len(spreads)))
    mean = inverse @ (scaled.T @ (whitening @ observed[..., None]).ravel())
    return spreads * mean, inverse * np.outer(spreads, spreads)


def _fitted(evidence: Evidence, responses: Floats, sign: int, is_log: bool) -> LocalModel:
    counts, kinds = evidence.counts, evidence.terms.kinds
    linked = np.log(np.maximum(responses, 0.05 * np.median(responses[responses > 0]))) if is_log else responses
    centre, spread = float(linked[counts].mean()), float(linked[counts].std()) or 1.0
    observed, values = (linked - centre) / spread, np.zeros(responses.shape)
    noise, spreads = Noise(0.3, np.zeros(evidence.places.shape[-1] + 1)), USUAL_SPREADS.copy()
    deviance = best = 0.0
    for turn in range(_TURNS):
        excess = np.maximum(sign * values - best, 0.0)
        misfit = (_OUTSIDE * evidence.outside * (1 + evidence.outside)) ** 2 + (_OF_THE_EXCESS * excess) ** 2
        errors = _covariances(noise, _covariates(evidence.places, values), evidence.distances, misfit)
        coefficients, covariance = _posterior(evidence.matrix, observed, errors, spreads[kinds])
        values = evidence.matrix @ coefficients
        best = float((sign * values)[counts].min())
        determined = np.bincount(kinds, 1 - np.diag(covariance) / spreads[kinds] ** 2, len(spreads))
        squares = np.bincount(kinds, coefficients**2, len(spreads))
        spreads[1:] = np.sqrt((squares + 0.1 * USUAL_SPREADS**2) / (np.maximum(determined, 0.0) + 0.5))[1:]
        if is_log:  # a step of iteratively reweighted least squares
            means = np.exp(np.clip(centre + spread * values, -700, 700))
            observed = values + np.minimum(responses / means - 1, np.where(counts, 20.0, 2.0)) / spread
        if turn in _TURNS_OF_THE_NOISE:
            covariates, fitted = _covariates(evidence.places, values), float(determined.sum())
            share = counts.sum() / (counts.sum() + (misfit[~counts] < noise.size**2).sum())
            noise, deviance = likeliest_noise(observed - values, covariates, evidence.distances, counts, share * fitted)
            slopes = np.log(spread) + (centre + spread * values[counts] if is_log else np.zeros(counts.sum()))
            deviance += 2 * float(slopes.sum()) + share * fitted
    return LocalModel(evidence, is_log, centre, spread, coefficients, covariance, noise, deviance, sign, best)


def local_model(evidence: Evidence, responses: Floats, sign: int) -> LocalModel:
    """`responses` are those of all runs. `sign` is that of the objective, and 0 for any other response."""
    own = responses[evidence.indices]
    models = [_fitted(evidence, own, sign, is_log=False)]
    if own.min() >= 0 and own[evidence.counts].max() > 1.1 * own[evidence.counts].min():
        models.append(_fitted(evidence, own, sign, is_log=True))
    return min(models, key=lambda model: model.deviance)
