"""Splitting, against formulas that it knows nothing of."""

import numpy as np
import pytest
from hypothesis import given
from scipy import stats

import simrap
from simrap import Maintenance, Standby, Study, Subsystem, Switch, System, distribution
from simrap.core.seed import Seed
from simrap.simulation.rare.splitting import Splitting
from tests.build import exponential, fixed, single, unit
from tests.effort import draws
from tests.known import agrees, case, cases
from tests.strategies import designs, smooth_times


def simulated(design, precision=0.05, **keys):
    return simrap.evaluate(design, by="simulation", precision=precision, workers=1, **keys)


@pytest.mark.parametrize(("path", "truth"), cases("rare"))
def test_nine_nines_are_reached_within_the_budget(path, truth):
    result = simulated(path)
    assert (result.method, result.stopped_by, result.warnings) == ("splitting", "precision", ())
    assert result.events < 1e8
    assert agrees(result, truth)


def test_the_interval_of_splitting_covers_the_truth():
    seeds = 60
    covered = sum(
        1.3484033e-09 in simulated(case("rare-one-crew"), 0.2, seed=seed).unavailability_interval
        for seed in range(seeds)
    )
    assert covered >= stats.binom.ppf(0.0005, seeds, 0.95)


WEARS = distribution("weibull", shape=2.5, mean=2e4)
SKEWED = distribution("lognormal", mean=10, sd=20)
HARD = {
    "slow and fast types": single(unit(2, 1e3, 0.1), unit(2, 1e7, 1e3, "B"), k=2),
    "failing switch": single(unit(3, 1e5, 10), active=1, crews=1, switch=Switch(success=0.999)),
    "slow switch": single(unit(4, 1e4, 5), k=1, active=2, switch=Switch(time=exponential(1))),
    "warm spares": single(unit(4, 1e4, SKEWED, standby=Standby(ttf=exponential(3e4))), active=1, crews=1),
    "suspend": single(unit(5, WEARS, SKEWED), k=3, while_down="suspend"),
    "shared crew": Study([Subsystem(name, [unit(3, 2e4, SKEWED)]) for name in "PQ"], system=System(crews=1)),
    "in series": Study([Subsystem("P", [unit(3, WEARS, SKEWED)]), Subsystem("Q", [unit(2, 1e5, fixed(1))])]),
}


@pytest.fixture
def by_levels(monkeypatch):
    """The method that SimPy has, on the kernel, where it is quicker."""
    monkeypatch.setattr("simrap.simulation.rare.rounds.can_branch", lambda *_: False)


@pytest.mark.parametrize("method", ["by branches", "by levels"])
@pytest.mark.parametrize("design", HARD.values(), ids=HARD)
def test_splitting_agrees_with_the_formulas_under_every_rule(design, method, request):
    if method == "by levels":
        request.getfixturevalue("by_levels")
    result = simulated(design, 0.1)
    assert result.method == "splitting"
    assert agrees(result, simrap.evaluate(design, by="exact").unavailability)


@pytest.mark.parametrize("rules", [{"k": 1}, {"k": 2, "while_down": "suspend"}])
def test_splitting_forces_units_to_fall_due_together(rules):
    design = single(unit(2 + rules["k"], WEARS, SKEWED, maintenance=Maintenance(age=1e4, duration=fixed(5))), **rules)
    result = simulated(design, 0.1, events=20_000_000)
    assert (result.method, result.warnings) == ("splitting", ())
    assert agrees(result, simrap.evaluate(design).unavailability)


@pytest.mark.parametrize(
    "ttr",
    [
        stats.invgauss(0.4, scale=20),
        stats.invgauss(0.47, scale=20),
        stats.binom(20, 0.4, loc=0.5),
        stats.truncnorm(0, np.inf, 5, 4),
    ],
    ids=["invgauss", "invgauss 0.47", "binom", "truncnorm"],
)
def test_a_cold_pair_agrees_with_gavers_formula_whatever_scipy_does_in_the_tail(ttr, recwarn):
    life = stats.weibull_min(1.5, scale=20_000)
    grid = np.linspace(0, 2000, 400_001)
    downtime = np.trapezoid(life.cdf(grid) * ttr.sf(grid), grid)
    recwarn.clear()
    result = simulated(single(unit(2, life, ttr), active=1, crews=1), 0.1)
    assert agrees(result, downtime / (life.mean() + downtime))
    assert (list(recwarn), result.warnings) == ([], ())


def test_an_estimate_that_plain_simulation_rules_out_is_set_aside(monkeypatch, by_levels):
    monkeypatch.setattr(
        "simrap.simulation.rare.forcing.Forcing._long_repairs", lambda self, notes, *_: np.full(len(notes), 1e4)
    )
    result = simulated(case("rare-cold-spares"), 0.2)
    assert (result.method, result.unavailability) == ("plain", 0)
    assert "cannot answer" in result.warnings[-1]


@draws(40)
@given(designs(lives=smooth_times, delays=smooth_times, subsystems=2, types=2))
def test_both_engines_split_alike(design):
    fast, reference = (Splitting(design, Seed(1), engine, 16, 50)() for engine in ("fast", "simpy"))
    assert fast.events == reference.events
    assert fast.downtime == pytest.approx(reference.downtime, rel=1e-7)
    assert fast.outages == pytest.approx(reference.outages, rel=1e-7)


def test_where_splitting_cannot_help_the_result_says_what_to_do():
    lives = distribution("empirical", values=[1e6, 2.1e6, 3.14159e6])
    result = simulated(single(unit(3, lives, 1), active=1), events=200_000)
    assert result.unavailability_interval.high > 0
    assert "needs continuous times to failure" in result.warnings[0]


@pytest.mark.parametrize("precision", [0.1, 0.3])
def test_outages_of_one_subsystem_do_not_hide_that_the_plants_are_rare(precision):
    subsystems = [simrap.Subsystem("A", [unit(2, 150, 0.25)]), simrap.Subsystem("B", [unit(4, 100, 0.1)])]
    design = simrap.Study(subsystems, blocks=[simrap.Block("Either", parallel=["A", "B"])])
    found = simrap.evaluate(design, by="simulation", precision=precision)
    truth = (0.25 / 150.25) ** 2 * (0.1 / 100.1) ** 4
    assert found.method == "splitting" and abs(found.unavailability / truth - 1) < 2 * precision
