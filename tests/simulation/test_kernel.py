"""The kernel as a program: compiled or not, interrupted, and given a distribution that fails."""

import _thread
import gc
import signal
import threading
import tracemalloc
from dataclasses import dataclass

import pytest
from hypothesis import given

import simrap
from simrap.core import compiled
from simrap.core.seed import Seed
from simrap.model.distributions.exponential import Exponential
from simrap.simulation.engines import splitter, start
from simrap.simulation.kernel.engine import FastPlant
from simrap.simulation.kernel.splitter import FastSplitter
from tests.build import single, unit
from tests.effort import draws
from tests.known import ROOT, case
from tests.simulation.test_same_trajectory import WITH_EVERY_RULE, assert_same
from tests.strategies import designs


@pytest.mark.parametrize("package", compiled.PACKAGES)
def test_these_tests_run_on_compiled_code(package):
    assert compiled.load(package).__file__.endswith((".so", ".pyd"))


@draws(60)
@given(designs() | WITH_EVERY_RULE)
def test_the_kernel_as_plain_python_follows_the_same_trajectory(design):
    plants = [start(design, Seed(1)), FastPlant(design, Seed(1))]
    for _ in range(2):
        for plant in plants:
            plant.restart()
            plant.advance(200)
        assert_same(*plants)


def test_so_does_its_splitter():
    design = simrap.load(case("warm-spares-two-crews"))
    ours, theirs = (plant.watch(300, 1) for plant in (splitter(design, Seed(1), "fast"), FastSplitter(design, Seed(1))))
    assert len(ours.notes) and (ours.notes == theirs.notes).all() and (ours.sojourns == theirs.sojourns).all()


@pytest.mark.parametrize("name", ["search-bridge", "search-capacity"])
def test_the_searches_as_plain_python_find_the_same_front(name, monkeypatch):
    def front():
        found = simrap.run(ROOT / f"tests/cases/plant/{name}.toml", validate=False, workers=1).front
        return [point.counts for point in found]

    monkeypatch.setattr("simrap.optimize.modular_front._FEW_WAYS", 0)
    expected = front()
    monkeypatch.setattr(compiled, "load", lambda package: None)
    assert front() == expected


@dataclass(frozen=True)
class RunsOut(Exponential):
    def fill(self, rng, out):
        if len(out) > 1000:
            raise ArithmeticError("no more")
        super().fill(rng, out)


@pytest.mark.parametrize("rules", [{}, {"active": 1, "crews": 1}])
def test_an_error_in_a_distribution_arrives_as_it_was_raised(rules):
    design = single(unit(2, RunsOut(10.0), 1), **rules)
    with pytest.raises(ArithmeticError, match="no more"):
        start(design, Seed(0)).advance(10**15)
    with pytest.raises(ArithmeticError, match="no more"):
        splitter(design, Seed(0), "fast").watch(10**5, -1)
    with pytest.raises(ArithmeticError, match="no more"):
        simrap.evaluate(design, events=10**7, workers=2)


def test_ctrl_c_ends_a_run_that_would_take_years():
    plant = start(single(unit(2), active=1), Seed(0))
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job starts with it ignored
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.05, _thread.interrupt_main).start()
        plant.advance(10**17)


def test_a_plant_gives_its_draws_back_without_a_garbage_collection():
    start(design := single(unit(100)), Seed(0))
    gc.disable()
    tracemalloc.start()
    try:
        for _ in range(3):
            start(design, Seed(0)).advance(1000)
        left, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
        gc.enable()
    assert left < peak / 4
