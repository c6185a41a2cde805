"""Any estimator in the place of a subsystem's polynomial, for the paper's sweep."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from simrap.core.arrays import Floats
from simrap.metamodel import Metamodel
from simrap.metamodel.estimators import Estimator, estimator, predictions
from simrap.metamodel.plan import Plan
from simrap.metamodel.regression import least_squares


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimated(Metamodel):
    """It only predicts. Its terms and ANOVA are those of the mean alone, and so are not reported."""

    estimator: Estimator

    def predict(self, counts: ArrayLike) -> Floats:
        return predictions(self.estimator, np.atleast_2d(self.plan.code(counts)))


def estimated(plan: Plan, observed: Floats, metamodel: object) -> Estimated:
    fitted = estimator(metamodel, is_random=True)
    fitted.fit(plan.coded, observed)
    return Estimated(plan, observed, (), least_squares(plan, observed, [()], "y").anova, estimator=fitted)
