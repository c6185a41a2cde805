"""A plain named crew is the same as `crews`. The truth is the machine-repair model, in exact fractions."""

import math
from dataclasses import astuple, replace
from fractions import Fraction

import pytest

import simrap
from simrap import Component, Crew, Study, Subsystem, System, distribution
from simrap.exact import markov

MTTF, MTTR = 100, 10


def pumps(count, mttf=MTTF, ttr=None, **keys):
    ttr = ttr or distribution("exponential", mean=MTTR)
    return [Component("Pump", ttf=distribution("exponential", mean=mttf), ttr=ttr, count=count, **keys)]


def machine_repair(units, crews):
    """The chance of each number of units out, the crew's utilisation, and a job's mean wait."""
    weights = [Fraction(1)]
    for out in range(units):
        weights.append(weights[-1] * Fraction((units - out) * MTTR, min(out + 1, crews) * MTTF))
    chances = [weight / sum(weights) for weight in weights]
    busy = sum(chance * min(out, crews) for out, chance in enumerate(chances))
    waiting = sum(chance * max(out - crews, 0) for out, chance in enumerate(chances))
    return chances, float(busy / crews), float(waiting / busy * MTTR)


@pytest.mark.parametrize(("units", "size"), [(6, 1), (6, 2), (6, 6), (6, 9), (40, 3)])
@pytest.mark.parametrize("named_by", ["subsystem", "component"])
def test_like_units_with_a_named_crew_are_a_birth_death_chain(units, size, named_by):
    if named_by == "subsystem":
        subsystem = Subsystem("Pumps", pumps(units), k=4, crew="Fitters")
    else:
        subsystem = Subsystem("Pumps", pumps(units, crew="Fitters"), k=4)
    found = simrap.evaluate(Study([subsystem], crews=[Crew("Fitters", size=size)]), by="exact")
    chances, utilisation, mean_wait = machine_repair(units, size)
    assert found.unavailability == pytest.approx(float(sum(chances[units - 3 :])), rel=1e-9)
    assert (found.crews[0].utilisation, found.crews[0].mean_wait) == pytest.approx((utilisation, mean_wait), rel=1e-9)


@pytest.mark.parametrize("named", [True, False])
def test_priorities_that_are_all_alike_decide_nothing(named):
    subsystems = [Subsystem(name, pumps(4), k=4, priority=2, crew="Fitters" if named else None) for name in "AB"]
    shared = {"crews": [Crew("Fitters", size=1)]} if named else {"system": System(crews=1)}
    found = simrap.evaluate(Study(subsystems, **shared), by="exact")
    chances, _, mean_wait = machine_repair(8, 1)
    assert found.availability == pytest.approx(float(chances[0]), rel=1e-9)
    assert [crew.mean_wait for crew in found.crews] == pytest.approx([mean_wait] if named else [], rel=1e-9)


def test_priorities_that_differ_still_count():
    first, second = (Subsystem(name, pumps(1), crew="Fitters") for name in "AB")
    urgent = Subsystem("C", pumps(1), crew="Fitters", priority=1)
    found = simrap.evaluate(Study([first, second, urgent], crews=[Crew("Fitters", size=1)]), by="exact")
    assert found.subsystems[2].unavailability < 0.99 * found.subsystems[0].unavailability


def test_a_crew_that_is_never_short_ties_nothing_together():
    fixed = distribution("fixed", value=MTTR)
    subsystems = [Subsystem(name, pumps(2, mttf, fixed), crew="Fitters") for name, mttf in (("A", 90), ("B", 40))]
    found = simrap.evaluate(Study(subsystems, crews=[Crew("Fitters", size=5)]), by="exact")
    assert found.availability == pytest.approx((1 - 0.1**2) * (1 - 0.2**2), rel=1e-12)
    assert (found.crews[0].utilisation, found.crews[0].mean_wait) == pytest.approx((2 * (0.1 + 0.2) / 5, 0))


def test_fixed_repairs_by_a_named_crew_match_takacs():
    """Of two units, one crew is busy for 1 / exp(-mttr / mttf) repairs in a row, and then idle for mttf / 2."""
    subsystem = Subsystem("Pumps", pumps(2, ttr=distribution("fixed", value=MTTR)), crew="Fitters")
    found = simrap.evaluate(Study([subsystem], crews=[Crew("Fitters", size=1)]), by="exact")
    busy = MTTR * math.exp(MTTR / MTTF)
    assert found.crews[0].utilisation == pytest.approx(busy / (busy + MTTF / 2), rel=1e-7)


def test_unlike_units_agree_with_the_chain_that_follows_each_asset():
    subsystems = [
        Subsystem("A", pumps(2), active=1, crew="Fitters"),
        Subsystem("B", pumps(2, 30, distribution("exponential", mean=4)), crew="Fitters"),
    ]
    design = Study(subsystems, crews=[Crew("Fitters", size=1)])
    found, (truth, _) = simrap.evaluate(design, by="exact"), markov.solve(design)
    assert found.unavailability == pytest.approx(truth.unavailability, rel=1e-9)
    assert astuple(found.crews[0])[1:] == pytest.approx(astuple(truth.crews[0])[1:], rel=1e-9)


def test_a_front_is_proven_whether_or_not_the_crew_has_a_name():
    own = Subsystem("Pumps", pumps(None, cost=3), k=4, max_units=9, crews=(1, 2), crew_cost=2)
    named = replace(own, crews=None, crew_cost=0, crew="Fitters")
    studies = Study([own]), Study([named], crews=[Crew("Fitters", size=(1, 2), cost=2)])
    plain, found = (simrap.run(study, method="exact", validate=False, workers=1) for study in studies)
    assert found.optimal
    assert [point.cost for point in found.front] == [point.cost for point in plain.front]
    assert [point.loss for point in found.front] == pytest.approx([point.loss for point in plain.front], rel=1e-9)
