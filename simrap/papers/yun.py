"""The paper on two failure modes. It does not print its example's parameters; these give its tables."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from simrap.core.arrays import Floats
from simrap.papers.result import MATCHES, Entry, Paper, compared, same, widest_gap
from simrap.papers.two_modes.choice import two_modes
from simrap.papers.two_modes.cycles import TwoModes, cycles
from simrap.results.plot import Plot, Series

EXAMPLE: dict[str, Any] = {"rate": 0.1, "system_cost": 1.0, "open_cost": 0.1, "close_cost": 10.0}
_TABLE_1 = {
    "cycle length": "0.731 1.522 2.383 3.330 4.381 5.569 6.935 8.551 10.514 12.915 15.745 18.716 21.137 22.054 20.740 "
    "17.291 12.693 8.208 4.612 1.974",
    "cycle cost": "5.386 9.771 14.157 18.543 22.929 27.314 31.698 36.076 40.426 44.687 48.6835 52.0814 54.3086 54.6447 "
    "52.4594 47.5286 40.1954 31.2136 21.3768 11.2252",
    "cost rate": "7.366 6.420 5.940 5.569 5.233 4.906 4.571 4.219 3.845 3.460 3.092 2.783 2.569 2.478 2.530 2.749 "
    "3.167 3.803 4.635 5.685",
}
_CHANCES = (0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99)
_TABLE_2 = {  # for each p, the k of the longest cycle and the k of the least cost rate
    10: "1 1 2 2 4 4 5,6 5,6 7 7 9 9 10 10",
    20: "1 1 3 3 7 7 10,11 10,11 14 14 18 18 20 20",
    45: "2 1 6 6 15 15 23 23 31 31 40 40 44 45",
    100: "3 2 13 12 32 32 50,51 50,51 69 69 88 89 98 99",
    200: "4 4 24 23 63 62 100,101 100,101 138 139 177 178 197 197",
}


def _best(values: Floats) -> str:
    return ",".join(str(k + 1) for k in np.flatnonzero(values <= values.min() * (1 + 1e-11)))


def _table_2() -> Iterator[Entry]:
    for n, row in _TABLE_2.items():
        for p, longest, cheapest in zip(_CHANCES, row.split()[::2], row.split()[1::2], strict=True):
            length, cost = cycles(TwoModes(p=p, **EXAMPLE), n)
            yield same("Table 2", f"n = {n}, p = {p}: k of the longest cycle", longest, _best(1 / length))
            yield same("Table 2", f"n = {n}, p = {p}: k of the least cost rate", cheapest, _best(cost / length))


def _denominator_as_printed(n: int, k: int, p: float) -> float:
    """Eq. 4 has p^i q^i where Eq. 2 has p^k q^i."""

    def wait(working: int) -> float:
        return sum(1 / j for j in range(working, n + 1))

    q = 1 - p
    opens = sum(math.comb(k + i - 1, i) * p**i * q**i * wait(n - k + 1 - i) for i in range(n - k + 1))
    return opens + sum(math.comb(n - k + i, i) * p**i * q ** (n - k + 1) * wait(k - i) for i in range(k))


def reproduce() -> Paper:
    result, free = (two_modes(n=n, p=0.7, **EXAMPLE) for n in (20, None))
    best, rows = result.best, result.arrangements
    columns = {name: [getattr(row, name.replace(" ", "_")) for row in rows] for name in _TABLE_1}
    table_1 = [
        compared("Table 1", f"k = {k}: {name}", text, value, 0.005)
        for name, texts in _TABLE_1.items()
        for k, (text, value) in enumerate(zip(texts.split(), columns[name], strict=True), 1)
    ]
    table_2, gap = list(_table_2()), widest_gap(table_1, 3)
    misprinted = EXAMPLE["rate"] * best.cycle_cost / _denominator_as_printed(best.n, best.k, 0.7)
    low, high = result.simulated_interval
    series = [Series(name.capitalize(), range(1, 21), values, "both") for name, values in columns.items()]
    return Paper(
        name="yun-two-failure-modes",
        citation="Yun, Kim and Chattopadhyay: An Economic Design of a k-out-of-n System",
        method="The parameters are not printed. Ours are lambda = 0.1, C1 = 1, C2 = 0.1 and C3 = 10. "
        "Close means within 0.005.",
        entries=(*table_1, *table_2),
        findings=(
            f"These parameters give Table 1 within {gap:.3f}. At n = 20 and p = 0.7 the best k is {best.k}, with "
            f"length {best.cycle_length:.4f}, cost {best.cycle_cost:.4f} and cost rate {best.cost_rate:.4f} "
            f"(simulated: {low:.2f} to {high:.2f}).",
            f"{sum(entry.verdict == MATCHES for entry in table_2)} of the {len(table_2)} entries of Table 2 hold, with "
            f"{sum(',' in entry.ours for entry in table_2)} ties at p = 0.5.",
            f"Eq. 4 as printed gives a cost rate of {misprinted:.4f} there: its p^i q^i stands for p^k q^i.",
            f"With n free as well, the best is k = {free.best.k} of n = {free.best.n}, at a cost rate of "
            f"{free.best.cost_rate:.4f}. More units pay only where a renewal costs much more than a unit.",
        ),
        plots=(Plot("yun-figure-1", "Figure 1: n = 20, p = 0.7.", "k", "", series),),
    )
