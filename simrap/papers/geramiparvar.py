"""The 2025 paper: active and cold-standby strategies, NSGA-II and TOPSIS."""

from collections.abc import Iterator
from statistics import fmean

from simrap.core.errors import counted
from simrap.optimize.topsis import closeness
from simrap.papers import wang_loman
from simrap.papers.printed import printed
from simrap.papers.result import DIFFERS, MATCHES, Entry, Paper, compared
from simrap.papers.wang_loman import STAGES, STRATEGIES, Allocation, allocation, front, kinds, lightest
from simrap.results.plot import Plot, Series

PRINTED_WEIGHT = 170
WEIGHT = 300
"""The limit at which we solve: a round one that admits all three designs of Table 7."""
_TABLE_7 = {
    "active": ((5, 4, 4, 3, 3, 4, 4, 4, 3, 4, 3, 2, 4, 4), "0.003507032", "363.7020475"),
    "standby": ((4, 4, 4, 3, 2, 4, 4, 4, 3, 4, 3, 2, 3, 4), "0.9998585", "279.15101"),
    "mixed": ((4, 4, 5, 3, 4, 4, 4, 4, 3, 4, 3, 2, 4, 4), "0.9992919", "279.5973006"),
}
_EQUAL = {"availability": 0.5, "cost": 0.5}


def _printed_front(table: str, strategy: str) -> Iterator[Entry]:
    rows = [row for row in printed("2025-fronts") if row["strategy"] == strategy]
    costs, ups = ([float(row[key]) for row in rows] for key in ("cost", "availability"))
    unlimited = front(strategy, 10_000)
    for row, cost, score in zip(rows, costs, closeness(costs, ups, _EQUAL), strict=True):
        item = f"solution {row['solution']}"
        if affordable := [design.availability for design in unlimited if design.cost <= cost]:
            yield compared(
                table, f"{item}: availability, against the best for {cost:.2f}", row["availability"], affordable[-1]
            )
        else:
            yield compared(table, f"{item}: cost, against the least", row["cost"], unlimited[0].cost)
        yield compared(table, f"{item}: score, from the printed columns", row["score"], float(score))


def _columns(designs: list[Allocation]) -> tuple[list[float], list[float]]:
    return [design.cost for design in designs], [design.availability for design in designs]


def _solved(strategy: str, proven: list[Allocation], evolved: list[Allocation]) -> str:
    best = proven[int(closeness(*_columns(proven), _EQUAL).argmax())]
    short = fmean(1 - d.availability / max(p.availability for p in proven if p.cost <= d.cost + 1e-6) for d in evolved)
    return (
        f"At weight {WEIGHT} the exact {strategy} front has {counted(len(proven), 'design')}, up to availability "
        f"{proven[-1].availability:.6f}; TOPSIS selects {best.availability:.6f} at cost {best.cost:.2f}. NSGA-II finds "
        f"{len(set(evolved) & set(proven))} of them, and falls short by {100 * short:.2f} % on average."
    )


def _equation_5() -> str:
    """(1 - x) / y as printed, against 1 - x / y and the chain."""
    n, a, b, mu = 4, STAGES[1].failure_rate, STAGES[1].failure_rate / 10, STAGES[1].repair_rate
    p, tau = wang_loman.SWITCH_SUCCESS, wang_loman.SWITCH_TIME
    x = n * (n - 1) * a**2 * (mu + n * a + b - p * mu)
    y = 9 * n * a * mu**2 + n * (4 * n - 1) * a**2 * mu + n**2 * (n - 1) * a**3 + 3 * n * (a * b * mu - a * mu**2 * p)
    y += n * (n - 1) * (a**2 * b - p * a**2 * mu) + 6 * mu**2 * (b + n * a * mu * tau + mu)
    chain = 1 - wang_loman.standby_unavailability(n, a, b, mu, p, tau)
    return (
        f"Eq. 5 has a misplaced bracket. For subsystem 2 with n = {n} it gives {(1 - x) / y:.4f} as printed and "
        f"{1 - x / y:.6f} with the bracket moved; the chain gives {chain:.6f}."
    )


def reproduce() -> Paper:
    entries = []
    for name in _TABLE_7:
        item, verdict = (
            f"weight limit, against the lightest {name} design",
            (DIFFERS, MATCHES)[lightest(name) <= PRINTED_WEIGHT],
        )
        entries.append(Entry("Table 2", item, str(PRINTED_WEIGHT), str(lightest(name)), verdict))
    for number, name in enumerate(_TABLE_7, 4):
        entries += _printed_front(f"Table {number}", name)
    chosen = {}
    for name, (units, up, cost) in _TABLE_7.items():
        chosen[name] = allocation(units, tuple(kinds(stage, name)[0] for stage in STAGES))
        entries.append(compared("Table 7", f"{name}: availability", up, chosen[name].availability))
        entries.append(compared("Table 7", f"{name}: cost", cost, chosen[name].cost))

    proven, evolved = (
        {name: front(name, WEIGHT, method=method) for name in STRATEGIES} for method in ("exact", "nsga2")
    )
    fronts = [Series(name.capitalize(), *_columns(designs), "steps") for name, designs in proven.items()]
    fronts.append(Series("Free, by NSGA-II", *_columns(evolved["free"]), "points"))
    picks = [
        Series(
            "As printed",
            [float(row[2]) for row in _TABLE_7.values()],
            [float(row[1]) for row in _TABLE_7.values()],
            "points",
        ),
        Series("By the model", *_columns(list(chosen.values())), "points"),
    ]
    return Paper(
        name="geramiparvar-2025",
        citation="Geramiparvar, Soltani and Najafi (2025): Optimal Design of K-Out-of-N Systems with Mixed "
        "Active/Cold-Standby Redundancy Strategy Using NSGAII, Res. Ann. Ind. Syst. Eng. 2(2), 119-141",
        method="Standby subsystems follow the chain of Appendix 2. Tables 4 to 6 are compared by their availability, "
        "cost and score columns: each point stands beside the best that the model allows for that cost at any weight.",
        entries=tuple(entries),
        findings=(
            _equation_5(),
            f"The weight limit of {PRINTED_WEIGHT} cannot be met, even with the standby units left out: the lightest "
            f"designs weigh {', '.join(f'{lightest(name)} ({name})' for name in _TABLE_7)}. We solve at {WEIGHT}.",
            "The designs of Table 7 have (availability, cost, weight) "
            + "; ".join(f"{d.availability:.6f}, {d.cost:.4f}, {d.weight} ({name})" for name, d in chosen.items())
            + ".",
            *(_solved(name, proven[name], evolved[name]) for name in STRATEGIES),
        ),
        plots=(
            Plot(
                "2025-fronts", f"The exact front of each strategy at weight {WEIGHT}.", "Cost", "Availability", fronts
            ),
            Plot("2025-figure-5", "Figure 5: the three designs of Table 7.", "Cost", "Availability", picks),
        ),
    )
