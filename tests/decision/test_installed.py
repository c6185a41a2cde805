"""The plant that stands, against trying every addition; and the limits that bind, against runs without them."""

import itertools
import json
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import simrap
from simrap import Block, Crew, Economics, Maintenance, Search, Standby, Stock, Study, StudyError, Subsystem, Test
from simrap.io.study_writer import study_text
from simrap.model.prices import total_price
from tests.build import exponential, fixed, unit
from tests.effort import draws
from tests.known import ROOT

INSTALLED = Search(installed=True)


def additions(subsystem):
    """Each with the price of what it adds."""
    last = max(n for n, c in enumerate(subsystem.components) if c.count)
    for added in itertools.product(range(subsystem.max_units + 1), repeat=len(subsystem.components)):
        if sum(added) + subsystem.units <= subsystem.max_units and (subsystem.mixing or added[last] == sum(added)):
            cost = sum(more * c.cost for more, c in zip(added, subsystem.components, strict=True))
            yield cost, subsystem.with_counts([a + b for a, b in zip(added, subsystem.counts, strict=True)])


def replacements(subsystem):
    """Every mix, with the price of the units that it has beyond today's."""
    may_mix = subsystem.mixing or len(subsystem.installed) > 1
    for counts in itertools.product(range(subsystem.max_units + 1), repeat=len(subsystem.components)):
        if 1 <= sum(counts) <= subsystem.max_units and (may_mix or max(counts) == sum(counts)):
            cost = sum(max(n - c.count, 0) * c.cost for n, c in zip(counts, subsystem.components, strict=True))
            yield cost, subsystem.with_counts(counts)


def front_of(study, priced_designs):
    pairs, front = [], []
    for cost, design in priced_designs:
        if all((cost if name == "cost" else total_price(design, name)) <= most for name, most in study.limits.items()):
            found = simrap.evaluate(replace(design, limits={}, search=Search()), by="exact", workers=1)
            pairs.append((round(cost + (found.ownership_cost or found.cost) - found.cost, 6), found.unavailability))
    for outlay, down in sorted(pairs):
        front += [(outlay, down)] * (not front or down < front[-1][1] * (1 - 1e-9))
    return list(map(pytest.approx, front))


@st.composite
def standing_plants(draw):
    def subsystem(name):
        counts = draw(st.sampled_from([(1,), (2,), (0, 1), (1, 1), (2, 0)]))
        keys = {"ttf": st.integers(50, 400), "cost": st.integers(1, 40), "repair_cost": st.integers(0, 3)}
        components = [
            unit(count, name=f"T{n}", uses={"weight": n + 1}, **draw(st.fixed_dictionaries(keys)))
            for n, count in enumerate(counts)
        ]
        return Subsystem(name, components, max_units=sum(counts) + draw(st.integers(0, 2)), mixing=draw(st.booleans()))

    subsystems = [subsystem(f"S{n}") for n in range(draw(st.integers(1, 3)))]
    limits = {
        "cost": draw(st.integers(0, 90)),
        "weight": total_price(Study(subsystems), "weight") + draw(st.integers(0, 5)),
    }
    limits = {name: limits[name] for name in draw(st.sets(st.sampled_from(sorted(limits))))}
    economics = draw(st.sampled_from([None, Economics(years=0.5)]))
    return Study(subsystems, limits=limits, economics=economics, search=INSTALLED)


@draws(50)
@given(standing_plants(), st.booleans())
def test_the_front_equals_that_of_trying_every_addition_or_replacement(study, may_replace):
    if may_replace:  # three subsystems would have thousands of designs
        study = replace(study, subsystems=study.subsystems[:2])
    ways = map(replacements if may_replace else additions, study.subsystems)
    every = (zip(*chosen, strict=True) for chosen in itertools.product(*ways))
    truth = front_of(study, ((sum(costs), study.built(parts)) for costs, parts in every))
    result = simrap.run(study, replace=may_replace, validate=False, workers=1)
    assert result.optimal and [(point.outlay, point.unavailability) for point in result.front] == truth
    assert (result.baseline.cost, result.baseline.changes) == (0, ())
    assert result.baseline.unavailability == pytest.approx(simrap.evaluate(study).unavailability)
    assert all(point.cost == sum(change.cost for change in point.changes) for point in result.front)


def two_makes(limits=None, **keys):
    makes = [unit(1, 100, cost=50, uses={"weight": 2}), unit(0, 900, name="B", cost=80, uses={"weight": 2})]
    return Study([Subsystem("Export", makes, **keys)], limits=limits or {}, search=INSTALLED)


@pytest.mark.parametrize("method", ["exact", "epsilon", "nsga2", "simulation"])
def test_each_method_replaces_a_unit_and_gets_nothing_back_for_the_old_one(method):
    result = simrap.run(two_makes(max_units=1), replace=True, budget=80, method=method, validate=False, workers=1)
    assert [point.cost for point in result.front] == [0, 80]
    assert [one.words for one in result.purchases] == ["take out 1 x A; add 1 x B"] and not result.warnings


@pytest.mark.parametrize(
    ("study", "is_warned"),
    [
        (two_makes(max_units=1), True),
        (two_makes(max_units=2, mixing=False), True),
        (two_makes({"weight": 3}), True),
        (two_makes({"weight": 4}), False),
        (two_makes(max_units=2), False),
    ],
)
def test_a_warning_says_when_a_type_has_no_room_beside_those_that_are_installed(study, is_warned):
    warnings = simrap.run(study, validate=False, workers=1).warnings
    assert any('"B" in "Export"' in one and "--replace" in one for one in warnings) == is_warned


def test_another_entry_of_a_list_costs_the_difference_and_never_less_than_0():
    def plant(count, crews, size, interval, copies, test_cost):
        test = Test(interval=interval, cost=test_cost)
        valve = unit(count, 400, 10, cost=20, stock="Kit", hidden=0.3)
        return Study(
            [
                Subsystem("Valves", [valve], max_units=2, crews=crews, crew_cost=7, test=test),
                Subsystem("Train", [unit(1, 300, 20, cost=31)], max_units=1),
            ],
            blocks=[Block("Trains", copies_of="Train", copies=copies)],
            stocks=[Stock("Kit", size=size, cost=3, lead_time=exponential(40))],
            search=INSTALLED,
        )

    study, tests = plant(1, (2, 1), (1, 0, 3), (100, 50, 200), (2, 1, 3), (4, 9, 1)), {100: 4, 50: 9, 200: 1}
    every = [
        (
            (count - 1) * (20 + tests[every]) + max(tests[every] - 4, 0) + 3 * max(size - 1, 0) + 31 * (copies - 2),
            plant(count, crews, size, every, copies, tests[every]),
        )
        for count, crews, size, every, copies in itertools.product((1, 2), (1, 2), (0, 1, 3), tests, (2, 3))
    ]
    result = simrap.run(study, validate=False, workers=1)
    assert [(point.cost, point.unavailability) for point in result.front] == front_of(study, every)
    assert result.to_dict()["front"][-1]["changes"] == [
        {"what": "subsystem.Valves.test.interval", "from": 100, "to": 50, "cost": 5},
        {"what": "subsystem.Valves.component.A.count", "from": 1, "to": 2, "cost": 29},
        {"what": "block.Trains.copies", "from": 2, "to": 3, "cost": 31},
        {"what": "stock.Kit.size", "from": 1, "to": 3, "cost": 6},
    ]
    assert "size = [1, 0, 3]" in study_text(study)


def test_a_unit_that_makes_a_dearer_one_a_spare_pays_nothing_back():
    types = [unit(0, cost=10), unit(1, name="B", cost=100, standby=Standby(cost=20))]
    front = simrap.run(Study([Subsystem("S", types, active=1, max_units=2)]), installed=True, validate=False).front
    assert min(point.cost for point in front) == 0


SERVICED = Maintenance(age=(200, 100), duration=fixed(2), cost=(1, 4))
PUMPS = Study(
    [
        Subsystem("Pumps", [unit(1, cost=10), unit(1, 300, name="B", cost=25)], max_units=4),
        Subsystem("Fans", [unit(1, 200, 5, cost=7)], max_units=3),
    ],
    search=Search(installed=True, population=12, generations=8),
)


@pytest.mark.parametrize(
    "keys", [{"method": one} for one in ("epsilon", "nsga2", "simulation", "metamodel")] + [{"refine": True}]
)
def test_every_method_keeps_what_stands(keys):
    front = simrap.run(PUMPS, validate=False, workers=1, **keys).front
    assert front[0].cost == 0 and len(front) > 3
    assert all(min(point.counts["Pumps"].values()) >= 1 for point in front)
    assert all(point.cost == total_price(point.design, "cost") - 42 for point in front)


def test_so_does_the_metamodel_of_a_whole_plant():
    subsystems = [replace(one, crew="Own") for one in PUMPS.subsystems]
    subsystems[1] = replace(subsystems[1], components=[unit(1, 200, 5, cost=7, maintenance=SERVICED)])
    study = replace(PUMPS, subsystems=subsystems, crews=[Crew("Own", size=(1, 2), cost=9)])
    result = simrap.run(replace(study, simulation=simrap.SimulationSettings(precision=0.1)), budget=20, workers=1)
    assert (result.method, result.baseline.by) == ("metamodel", "simulated") and result.recommended.cost <= 20
    assert result.recommended.unavailability < result.baseline.unavailability


def test_a_purchase_saves_what_the_formula_says_and_pays_back_by_that():
    study = Study([Subsystem("S", [unit(1, 90, 10, cost=5000, yearly_cost=100)], max_units=2)])
    (bought,) = simrap.run(study, installed=True, downtime_cost=20, years=10, validate=False).purchases
    assert bought.hours_saved == pytest.approx(8760 * (0.1 - 0.01))
    assert bought.payback == pytest.approx(5000 / (20 * 8760 * 0.09 - 100))


def test_a_budget_that_binds_is_named_with_the_design_that_it_keeps_out():
    money = {"downtime_cost": 0.5, "years": 2, "validate": False}
    free, bound = simrap.run(PUMPS, **money), simrap.run(PUMPS, budget=8, **money)
    (budget,) = bound.binding_limits
    assert (budget.limit, budget.cost) == ("budget", free.recommended.cost) and "within the budget" in bound.reason
    assert budget.life_cycle_cost == pytest.approx(free.recommended.life_cycle_cost)
    assert not simrap.run(PUMPS, budget=free.recommended.cost, **money).binding_limits


def test_so_is_a_limit_on_weight_and_one_on_units():
    types = [unit(cost=10, uses={"weight": 5}), unit(ttf=120, name="Light", cost=19, uses={"weight": 1})]
    study = Study([Subsystem("S", types, max_units=4)], limits={"weight": 6})
    (weight,) = simrap.run(study, budget=40, workers=1).binding_limits[-1:]
    assert (weight.limit, weight.cost, weight.loss) == ("weight", 40, pytest.approx(11.0**-4))
    (units,) = simrap.run(replace(study, limits={}), downtime_cost=1e5, workers=1).binding_limits
    assert (units.limit, units.subsystem, units.lifted_to) == ("max_units", "S", 5)


def test_a_plant_with_no_counts_does_not_stand():
    with pytest.raises(StudyError, match=r'subsystem "S".*counts say what is installed'):
        simrap.run(Study([Subsystem("S", [unit()], max_units=2)]), installed=True)


def test_a_sheet_with_only_a_budget_needs_no_other_bound(command):
    printed = json.loads(
        command(
            "run", ROOT / "designs/components.csv", "--installed", "--budget", 30000, "--json", "--no-validate"
        ).stdout
    )
    assert printed["baseline"]["cost"] == 0 < printed["recommended"]["cost"] <= 30000
    assert printed["baseline"]["unavailability"] == pytest.approx(18.3 / 8760, rel=0.003)


def test_of_a_vast_front_the_best_buys_are_given_and_are_those_of_the_whole(monkeypatch):
    study = Study([Subsystem(f"S{n}", [unit(1, 900 + 77 * n, cost=10 + n * n)], max_units=3) for n in range(6)])
    whole = simrap.run(study, validate=False)
    monkeypatch.setattr("simrap.search.proof.LARGE", 5)
    monkeypatch.setattr("simrap.search.proof._MOST_CELLS", 10)
    buys = simrap.run(study, validate=False)
    assert (
        not buys.optimal
        and "only its cost-optimal designs" in buys.warnings[0]
        and len(buys.front) == 13 < len(whole.front)
    )
    assert [buy.cost for buy in buys.break_even] == [buy.cost for buy in whole.break_even]
