"""The 2018 paper: the closed form under `suspend`, goal programming and TOPSIS."""

from collections.abc import Sequence

import numpy as np

from simrap.model import Component, Study, Subsystem, distribution
from simrap.optimize.topsis import closeness
from simrap.papers.result import DIFFERS, Paper, compared, same
from simrap.results.plot import Plot, Series
from simrap.search.decision.run import run

K = 2
_AVAILABILITY = ("0.833333", "0.977444", "0.995907", "0.99969")
_CLOSENESS = ("0.824256", "0.674032", "0.370925", "0.175744")
_RANKINGS = {0.3: "3 2 4 5", 0.7: "2 3 4 5"}
"""Table 4: the values of n from best to worst, for each weight of the cost."""


def study() -> Study:
    ttf, ttr = (distribution("exponential", rate=rate) for rate in (0.0002, 0.002))
    unit = Component("unit", ttf=ttf, ttr=ttr, cost=1)
    return Study([Subsystem("system", [unit], k=K, max_units=5, while_down="suspend")], name="Carpitella (2018)")


def _closeness(costs: Sequence[int], availabilities: Sequence[float], weight: float = 0.5) -> list[float]:
    scores: list[float] = closeness(costs, availabilities, {"cost": weight, "availability": 1 - weight}).tolist()
    return scores


def reproduce() -> Paper:
    front = run(study(), method="epsilon", validate=False, workers=1).front
    sizes, exact = [point.subsystems[0].units for point in front], [point.availability for point in front]
    extra, as_printed = [n - K for n in sizes], list(map(float, _AVAILABILITY))

    table_2 = [
        compared("Table 2", f"availability at n = {n}", text, up)
        for n, text, up in zip(sizes, _AVAILABILITY, exact, strict=True)
    ]
    entries = [same("Table 2", "n on the front", [2, 3, 4, 5], sizes), *table_2]
    for rule, costs in (("cost n", sizes), ("cost n - k (Eq. 17)", extra)):
        for n, text, score in zip(sizes, _CLOSENESS, _closeness(costs, exact), strict=True):
            entries.append(compared("Table 3", f"closeness, n = {n}, {rule}", text, score, 1e-3))
        for weight, ranking in _RANKINGS.items():
            order = " ".join(str(sizes[place]) for place in np.argsort(_closeness(costs, exact, weight))[::-1])
            entries.append(same("Table 4", f"n by rank, cost weight {weight}, {rule}", ranking, order))

    def scores(costs: Sequence[int], availabilities: Sequence[float]) -> str:
        return ", ".join(f"{score:.6f}" for score in _closeness(costs, availabilities))

    off = "; ".join(f"the {e.item} is printed as {e.printed} and is {e.ours}" for e in table_2 if e.verdict == DIFFERS)
    series = [Series("Eq. 2", extra, exact, "both"), Series("Table 2, as printed", extra, as_printed, "points")]
    return Paper(
        name="carpitella-2018",
        citation="Carpitella, Certa, Izquierdo and La Fata (2018): k-out-of-n systems: an exact formula for the "
        "stationary availability and multi-objective configuration design, doi:10.1016/j.cam.2017.01.006",
        method='Eq. 2 is while_down = "suspend". The front is found by goal programming and the epsilon-constraint '
        "sweep. Close means within 0.001.",
        entries=tuple(entries),
        findings=(
            f"{sum(e.verdict != DIFFERS for e in table_2)} of the 4 rows of Table 2 follow from Eq. 2; {off}.",
            f"Table 3 comes out with cost n. The closeness is then {scores(sizes, as_printed)} with the printed "
            f"availabilities, and {scores(sizes, exact)} with the exact ones.",
            f"With the cost n - k of Eq. 17 and the exact availabilities it is {scores(extra, exact)}.",
        ),
        plots=(Plot("2018-front", "The front of Table 2.", "Extra cost, n - k", "Availability", series),),
    )
