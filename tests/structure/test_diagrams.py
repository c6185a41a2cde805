"""Diagrams and capacities by formula, against every joint state of the units."""

import itertools
import math
import os
import subprocess
import sys
from dataclasses import replace

import pytest
from hypothesis import assume, given

import simrap
from simrap import Block, Demand, Study, StudyError, Subsystem
from simrap.model.structure import capacity
from tests import every_state
from tests.build import single, unit
from tests.effort import draws
from tests.known import ROOT, agrees, plant
from tests.strategies import diagrams


def exact(design, **how):
    return simrap.evaluate(design, by="exact", workers=1, **how)


def small(demand, most):
    return diagrams(demand).filter(lambda design: len(every_state.units_of(design)) <= most)


@draws(150)
@given(small(False, 9) | small(True, 9))
def test_availability_production_and_frequency_are_those_of_every_state(design):
    found, (down, lost, frequency) = exact(design), every_state.figures(design)
    assert found.unavailability == pytest.approx(down, rel=1e-10, abs=0)
    assert (found.production or found).unavailability == pytest.approx(lost, rel=1e-9, abs=0)
    if design.demand is None or len(design.demand.distribution) == 1:
        assert found.failure_frequency == pytest.approx(frequency, rel=1e-8, abs=0)
    else:
        assert found.failure_frequency is None


@given(small(False, 9))
def test_the_cut_sets_are_the_likeliest_minimal_ones(design):
    flat, found = design.flat, exact(design)
    names, units = [subsystem.name for subsystem in flat.subsystems], every_state.units_of(flat)
    downs = {one.name: one.unavailability for one in exact(flat).subsystems}
    minimal = []
    for cut in (set(some) for size in range(len(names)) for some in itertools.combinations(names, size + 1)):
        if every_state.losses(flat, {u for u in units if u[0] in cut})[0] and not any(one < cut for one in minimal):
            minimal.append(cut)
    likeliest = sorted((math.prod(map(downs.get, cut)) for cut in minimal), reverse=True)[:20]
    assert all(set(cut.subsystems) in minimal for cut in found.cut_sets)
    assert [cut.probability for cut in found.cut_sets] == pytest.approx(likeliest, rel=1e-9, abs=0)


@draws(40)
@given(small(False, 6) | small(True, 6))
def test_birnbaum_is_the_mean_difference_that_a_unit_makes(design):
    states = list(every_state.states(design))
    for one in exact(design, importance=True).importance.components:
        own = next(u for u in every_state.units_of(design) if (u[0], u[2].name) == (one.subsystem, one.component))
        truth = sum(
            chance * (every_state.losses(design, failed | {own})[0] - every_state.losses(design, failed - {own})[0])
            for failed, chance in states
        )
        assert one.birnbaum == pytest.approx(truth, rel=1e-7, abs=1e-14)


@draws(40)
@given(small(True, 5))
def test_lost_production_is_shared_out_by_shapleys_value(design):
    assume(every_state.losses(design, ())[1] == 0)
    truth = {}
    for failed, chance in every_state.states(design):
        for order in itertools.permutations(failed):
            steps = [every_state.losses(design, order[:size])[1] for size in range(len(order) + 1)]
            for (name, _, component, _), (before, after) in zip(order, itertools.pairwise(steps), strict=True):
                part = chance * (after - before) * design.demand.mean / math.factorial(len(order))
                truth[name, component.name] = truth.get((name, component.name), 0) + part
    found = exact(design, importance=True).importance.components
    assert {(one.subsystem, one.component): one.lost_production for one in found} == pytest.approx(truth, abs=1e-12)


def test_what_even_the_full_capacity_falls_short_by_is_laid_on_the_bottleneck():
    wide, narrow = (Subsystem(name, [unit(1, 1e6, 1, capacity=size)]) for name, size in (("Wide", 100), ("Narrow", 60)))
    found = exact(Study([wide, narrow]), demand=80, importance=True)
    assert [one.lost_production for one in found.importance.components] == pytest.approx([6e-5, 20 + 6e-5], rel=1e-5)
    assert "The bottleneck is Narrow" in str(found)
    assert "delivers 60, and the demand reaches 80" in found.warnings[0]


def test_a_member_that_is_named_twice_counts_twice_in_a_vote():
    blocks = [Block("Same", arrows=[["in", "A"], ["A", "out"]]), Block("Vote", parallel=["Same", "A", "B"], k=2)]
    assert exact(
        Study([Subsystem(name, [unit(1, 9, 1)]) for name in "AB"], blocks=blocks)
    ).availability == pytest.approx(0.9)


def test_a_block_around_a_lone_subsystem_changes_nothing():
    bare = replace(single(unit(3, 9, 1)), system=simrap.System(crews=1, while_down="suspend"))
    wrapped = replace(bare, blocks=[Block("All", series=["S"])])
    assert exact(wrapped).unavailability == pytest.approx(6 / (729 + 243 + 54 + 6))


def test_decimal_capacities_add_exactly():
    assert exact(single(unit(3, 9, 1, capacity=33.3)), demand=99.9).availability == pytest.approx(0.9**3)


def test_past_the_limit_of_levels_the_plant_is_simulated(monkeypatch):
    sizes = [unit(1, name=str(n), capacity=2**n + 0.5) for n in range(6)]
    design = replace(single(*sizes), demand=Demand(levels=[50]))
    monkeypatch.setattr(capacity, "MAX_LEVELS", 20)
    found = simrap.evaluate(design, precision=0.05, workers=1)
    assert found.by == "simulation" and agrees(found, every_state.figures(design)[0])


def test_tied_subsystems_are_never_multiplied_in_a_cut_set():
    found = exact(plant("valves-in-step"))
    assert [cut.probability for cut in found.cut_sets] == pytest.approx([found.unavailability])
    assert [cut.probability for cut in simrap.evaluate(plant("valves-in-step"), events=10_000).cut_sets] == [None]


@pytest.mark.parametrize(
    ("blocks", "message"),
    [
        ([{"series": ["A", "Y"]}, {"series": ["X"]}], "contains itself"),
        ([{"parallel": ["A", "Bee"]}], 'no subsystem or block "Bee"'),
        ([{"arrows": [["in", "A"], ["B", "out"]]}], 'never lead from "in" to "out"'),
        ([{"copies_of": "A", "copies": 2}, {"series": ["A", "B"]}], '"A" is copied by "X" and is named outside'),
        ([{"parallel": ["A", "B"], "k": 3}], "k = 3 is above"),
        ([{"series": ["A"], "parallel": ["B"]}], "series and parallel"),
        ([{"copies_of": "A", "copies": 9000}], "more than 5,000 subsystems"),
        ([{"arrows": [["in", "A"], ["A", "out"]]}], "would pass through arrows"),
        ([{"series": ["A", "B"]}, {"parallel": ["A", "B"]}], "named twice"),
    ],
)
def test_a_diagram_with_no_meaning_is_refused_by_name(blocks, message):
    subsystems = [Subsystem(name, [unit(1, capacity=5)]) for name in "AB"]
    with pytest.raises(StudyError, match=message):
        made = [Block(name, **keys) for name, keys in zip("XY", blocks, strict=False)]
        Study(subsystems, blocks=made, demand=Demand(levels=[5]))


def test_blocks_may_be_nested_deeper_than_pythons_stack():
    depth = 1500
    names = [f"S{n}" for n in range(depth + 1)]
    blocks = [
        Block(f"B{n}", **{("series", "parallel")[n % 2]: [f"B{n - 1}" if n else "S0", names[n + 1]]})
        for n in range(depth)
    ]
    up = 0.9
    for n in range(depth):
        up = 1 - 0.1 * (1 - up) if n % 2 else 0.9 * up
    assert exact(
        Study([Subsystem(name, [unit(1, 9, 1)]) for name in names], blocks=blocks)
    ).availability == pytest.approx(up)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits the address space")
def test_a_bridge_is_solved_in_an_address_space_of_one_gib():
    limit = "import resource; resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))"
    code = f"{limit}; import simrap; print(simrap.evaluate({str(ROOT / 'tests/cases/plant/bridge.toml')!r}).by)"
    environment = {key: value for key, value in os.environ.items() if key != "OXIDD_STACK_SIZE"}
    environment |= {"OPENBLAS_NUM_THREADS": "1"}
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, env=environment).stdout == b"exact\n"
