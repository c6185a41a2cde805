"""The 2017 paper: experiment, stepwise metamodels and the max-min sweep, on its own example."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from statistics import fmean

import numpy as np

from simrap.evaluation.evaluate import evaluate
from simrap.io.examples import example_folder
from simrap.io.load import load
from simrap.metamodel import Metamodel
from simrap.model import Study
from simrap.optimize.feasibility import feasible_space
from simrap.optimize.sweep import epsilon_sweep
from simrap.papers.printed import DATA, printed
from simrap.papers.result import DIFFERS, Entry, Paper, compared, same, widest_gap
from simrap.results import Evaluation
from simrap.results.front import ExactFront
from simrap.results.plot import Plot, Series
from simrap.search.decision.run import run

_R_SQUARED = ("0.9953", "0.9986", "0.9857", "0.9827", "0.9888")
_NOISE = 0.05
"""The paper's own bound on the standard deviation of its simulations."""


def _responses(study: Study, models: Mapping[str, Metamodel]) -> Iterator[Entry]:
    for number, (subsystem, model) in enumerate(zip(study.subsystems, models.values(), strict=True), 3):
        for counts, response in zip(model.plan.runs.astype(int).tolist(), model.observed, strict=True):
            truth = evaluate(Study([subsystem.with_counts(counts)]), workers=1).availability
            yield compared(f"Table {number}", f"availability of {counts}", f"{response:.4f}", truth, _NOISE)


def _cells(table: str, item: str, row: dict[str, str], ours: object) -> Iterator[Entry]:
    """The responses are printed to four decimals and were fitted with more, so a ratio can move by some per cent."""
    for key, text in list(row.items())[2:]:
        if text and (value := getattr(ours, "value" if key == "estimate" else key)) is not None:
            close = 1e-4 if key in ("estimate", "sum_of_squares", "mean_square") else 0.03 * abs(value)
            yield compared(table, f"{item}: {key.replace('_', ' ')}", text, value, close)


def _fits(models: Mapping[str, Metamodel]) -> Iterator[Entry]:
    for place, (name, model) in enumerate(models.items()):
        sources = {row.source: row for row in model.anova.rows}
        for row in (row for row in printed("2017-anova") if row["subsystem"] == name):
            yield from _cells(f"Table {8 + place}", row["source"], row, sources[row["source"]])
        yield compared(f"Table {8 + place}", "R squared", _R_SQUARED[place], model.r_squared, 1e-4)
    for place, (name, model) in enumerate(models.items()):
        rows = [row for row in printed("2017-estimates") if row["subsystem"] == name]
        terms = (" ".join(sorted(names)) for names in ([row["term"] for row in rows], model.terms))
        yield same(f"Table {13 + place}", "terms", *terms)
        estimates = {estimate.name: estimate for estimate in model.estimates}
        for row in (row for row in rows if row["term"] in estimates):
            yield from _cells(f"Table {13 + place}", row["term"], row, estimates[row["term"]])


def _as_printed(models: Mapping[str, Metamodel]) -> list[Metamodel]:
    values = {(row["subsystem"], row["term"]): float(row["estimate"]) for row in printed("2017-estimates")}
    values |= {("S4", "x2"): 0.06013, ("S5", "x1"): 0.10055}  # Eqs. 19 and 20, which model 21 uses, round these down
    return [
        replace(model, estimates=tuple(replace(e, value=values[name, e.name]) for e in model.estimates))
        for name, model in models.items()
    ]


def _z(models: list[Metamodel], found: Evaluation) -> float:
    return min(float(model.predict(s.counts)[0]) for model, s in zip(models, found.design.subsystems, strict=True))


def _printed_design(study: Study, row: dict[str, str]) -> Evaluation:
    counts = iter(map(int, row["counts"].split()))
    subsystems = [s.with_counts([next(counts) for _ in s.components]) for s in study.subsystems]
    return evaluate(study.with_subsystems(subsystems), workers=1)


def _front_plot(proven: ExactFront, optima: list[Evaluation], designs: list[Evaluation]) -> Plot:
    costs, rows = [design.cost for design in designs], printed("2017-designs")
    series = [
        Series("Exact front", proven.costs, [proven.best_for(cost).availability for cost in proven.costs], "steps"),
        Series("Table 19, as printed", costs, [float(row["average"]) for row in rows], "points"),
        Series("Table 18's designs, exact", costs, [design.availability for design in designs], "points"),
        Series("Optima of model 21, exact", [one.cost for one in optima], [one.availability for one in optima]),
    ]
    caption = "Figure 3, with the exact availabilities and the exact front."
    return Plot("2017-figure-3", caption, "Cost", "Availability", series)


def reproduce() -> Paper:
    study = load(example_folder() / "doe-2017.toml")
    ours = run(study, responses=DATA / "2017-responses.csv", validate=False, workers=1)
    proven = ours.exact_front
    assert proven is not None
    top = proven.best_for(proven.costs[-1]).availability
    models, rows = _as_printed(ours.metamodels), printed("2017-designs")
    steps = epsilon_sweep(feasible_space(study), [model.predict for model in models])
    optima = {step.alpha: evaluate(study.built(step.design), workers=1) for step in steps}
    designs = [_printed_design(study, row) for row in rows]

    responses, fits, table_18, table_19 = list(_responses(study, ours.metamodels)), list(_fits(ours.metamodels)), [], []
    for row, design in zip(rows, designs, strict=True):
        item, z, best = f"alpha {row['alpha']}", _z(models, design), _z(models, optima[float(row["alpha"])])
        table_18.append(compared("Table 18", f"{item}: cost of the design", row["cost"], design.cost))
        table_18.append(compared("Table 18", f"{item}: z, against the best", f"{z:.5f}", best))
        table_19.append(compared("Table 19", item, row["average"], design.availability, 3 * float(row["sd"])))
    spans = [optima[1].cost - optima[0].cost, proven.costs[-1] - proven.costs[0]]
    first_factor = models[0].plan.factors[0]
    setup = [
        same("Eqs. 13, 14 and 22", "levels", [1, 3], [int(first_factor.low), int(first_factor.high)]),
        compared("Eqs. 13, 14 and 22", "least cost", "912", optima[0].cost),
        compared("Eqs. 13, 14 and 22", "cost range", "5022", spans[0]),
    ]

    gains = np.array([proven.best_for(d.cost).availability / d.availability - 1 for d in designs])
    optimal = [row["alpha"] for row, entry in zip(rows, table_18[1::2], strict=True) if entry.verdict != DIFFERS]
    beyond = [row["alpha"] for row in rows if float(row["average"]) > top]
    last_near = max(float(row["alpha"]) for row, entry in zip(rows, table_19, strict=True) if entry.verdict != DIFFERS)
    best_z = (f"{a:g}: {optima[a].cost:g}, {_z(models, optima[a]):.5f}" for a in (0, 0.02, 0.1, 0.2, 0.4, 0.66))
    estimates = [entry for entry in fits if entry.item.endswith("estimate")]
    findings = (
        f"With beta read as a rate, Tables 3 to 7 lie within {widest_gap(responses, 3):.3f} of the exact values.",
        f"Stepwise selection gives the printed terms of {sum(e.item == 'terms' and e.verdict != DIFFERS for e in fits)}"
        f" subsystems, the estimates within {widest_gap(estimates, 5):.0e}, and R squared "
        f"{', '.join(f'{model.r_squared:.4f}' for model in models)}.",
        f"The cost range is printed as 5022. It is {spans[0]:g} by max-min and {spans[1]:g} by true availability.",
        f"Table 18 is optimal for model 21 at alpha = {', '.join(optimal)} alone. With the printed coefficients the "
        f"optima (alpha: cost, z) are {'; '.join(best_z)}.",
        f"Above alpha = {last_near:g}, no entry of Table 19 is within three of its standard deviations of the truth. "
        f"The last design is printed at {rows[-1]['average']} and has {designs[-1].availability:.3f}. No design within "
        f"the weight limit exceeds {top:.4f}, as {len(beyond)} entries do.",
        f"The exact front has {len(proven.costs)} points and dominates {(gains > 1e-9).sum()} of the {len(designs)} "
        f"printed designs. At equal cost it gives {100 * fmean(gains):.0f} % more availability on average, and up to "
        f"{100 * gains.max():.0f} %.",
    )
    return Paper(
        name="keshavarz-ghorabaee-2017",
        citation="Keshavarz Ghorabaee, Amiri and Turskis (2017): A New Approach for Solving Bi-Objective Redundancy "
        "Allocation Problem Using DOE, Simulation and ε-Constraint Method",
        method=f"Availabilities are exact. Close means within {_NOISE} for Tables 3 to 7, within the rounding of the "
        "responses for Tables 8 to 17, and within three printed standard deviations for Table 19. Table 18 prints no "
        "z: that of its design, by the printed coefficients, stands beside the best.",
        entries=(*setup, *responses, *fits, *table_18, *table_19),
        findings=findings,
        plots=(_front_plot(proven, list(optima.values()), designs),),
    )
