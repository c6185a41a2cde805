"""Each unit's figures, the first outage and the event log, against formulas and the engines' own counts."""

import itertools
import json
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, reject

import simrap
from simrap import Block, Component, Mode, Study, Subsystem
from simrap.core.seed import MISSIONS, Seed
from simrap.evaluation.event_log import log_of
from simrap.simulation.engines import recorder
from simrap.simulation.statistics.histories import HistoryGroup
from tests.build import exponential, fixed, single, unit
from tests.effort import draws
from tests.known import CASES, rows
from tests.operations import AS_IT_IS_RUN, as_it_is_run
from tests.strategies import smooth_times

MODES = [Mode("Seal", ttf=exponential(1000), ttr=fixed(10)), Mode("Motor", ttf=exponential(4000), ttr=fixed(160))]


def test_a_free_units_modes_fail_once_in_their_mean_lives_of_running():
    seal, motor = simrap.evaluate(single(Component("Pump", count=2, modes=MODES))).to_dict()["units"]
    assert (seal["mode"], seal["failures_a_year"], seal["failures_margin"]) == ("Seal", pytest.approx(8.76 / 1.05), 0)
    assert motor["hours_down_a_year"] == pytest.approx(8760 * 0.04 / 1.05)


def test_units_that_wait_for_a_crew_have_the_figures_of_the_machine_repair_model():
    (found,) = simrap.evaluate(single(unit(2, 100, 20), crews=1)).units
    weights = np.array([1, 0.4, 0.08])
    out = weights @ [0, 1, 2] / weights.sum() / 2
    assert abs(found.hours_down_a_year - 8760 * out) < 2 * found.hours_margin < 0.1 * 8760 * out
    assert abs(found.failures_a_year - 87.6 * (1 - out)) < 2 * found.failures_margin


@draws(25)
@given(as_it_is_run(lives=smooth_times, delays=smooth_times, subsystems=2))
def test_the_kernels_counters_agree_with_the_history_of_the_simpy_model(design):
    assume(not design.shutdowns and not any(m.runs_at for _, c in design.installed() for m in c.modes))
    assume(not design.why_no_steady_state() and not any(one.is_periodic for one in design.subsystems))
    time, (failures, downtime) = recorder(design, Seed(1), "simpy").tally(150)
    (plant := recorder(design, Seed(1), "fast")).record(10_000, time * (1 - 1e-9))
    counted = plant._counts()
    assert counted[1] == pytest.approx(downtime, abs=1e-6 * time) and (counted[0] >= failures).all()


@pytest.mark.parametrize(
    ("study", "truth"),
    [
        (single(unit(2, 100, 10)), (3 * 0.01 + 0.1) / (2 * 0.01**2)),
        (single(unit(2, 100, 10), active=1), (2 * 0.01 + 0.1) / 0.01**2),
        (Study([Subsystem("A", [unit(1, 100)]), Subsystem("B", [unit(1, 300)])]), 75),
        (
            Study([Subsystem("A", [unit(1, 100, 10)])], blocks=[Block("Pair", copies_of="A", copies=2, active=1)]),
            (2 * 0.01 + 0.1) / 0.01**2,
        ),
    ],
    ids=["an active pair", "a cold pair", "in series", "a standby block"],
)
def test_the_first_outage_comes_when_the_textbook_says(study, truth):
    assert simrap.evaluate(study, first_outage=True).mean_time_to_first_outage == pytest.approx(truth)
    for engine, precision in (("fast", 0.03), ("simpy", 0.2)):
        found = simrap.evaluate(
            study, first_outage=True, by="simulation", engine=engine, precision=precision, workers=1
        )
        assert abs(found.first_outage.mean - truth) < 2 * found.first_outage.interval.half_width < 3 * precision * truth


def test_with_fixed_times_it_is_exact_and_with_no_outage_it_is_a_bound():
    assert simrap.evaluate(single(unit(1, fixed(90), fixed(10))), first_outage=True).mean_time_to_first_outage == 90
    never = simrap.evaluate(single(unit(5, 1e4, fixed(1))), first_outage=True, events=10_000, workers=1)
    assert never.mean_time_to_first_outage is None and "No history had an outage" in str(never)
    assert json.dumps(never.to_dict(), allow_nan=False)


def test_the_reliability_of_one_unit_is_its_survival():
    horizon = simrap.evaluate(single(unit(1, 100, 10)), horizon=200, workers=1).horizon
    for time, found in list(zip(horizon.times, horizon.reliability, strict=True))[::25]:
        assert found == pytest.approx(math.exp(-time / 100), abs=4 * 0.5 / horizon.missions**0.5)


def availability_in(events):
    return sum((after[0] - time) * up for (time, up), after in itertools.pairwise(events)) / events[-1][0]


@draws(60)
@given(AS_IT_IS_RUN)
def test_the_log_gives_back_the_availability_of_the_horizons_first_history(design):
    design = replace(design, simulation=replace(design.simulation, horizon=60.0))
    try:
        ends, log = np.array([60.0]), log_of(design, "fast")
    except simrap.StudyError as error:
        assert "again and again in no time" in str(error)
        reject()
    first = HistoryGroup(design.flat, Seed(design.simulation.seed, (MISSIONS,)).child(0), "fast", 1, ends)()
    assert availability_in([(one.time, one.up) for one in log.events]) == pytest.approx(
        1 - first.downtime[0, 0] / 60, abs=1e-9
    )
    assert log.availability == pytest.approx(1 - first.downtime[0, 0] / 60, abs=1e-9)


@pytest.mark.parametrize("name", ["trace-modes-and-shifts", "trace-standby", "trace-shutdowns", "trace-stores"])
def test_the_written_log_has_the_known_availability(command, tmp_path, name):
    (truth,) = (float(row["unavailability"]) for row in rows(CASES / "operations/expected.csv") if row["study"] == name)
    for engine in ("fast", "simpy"):
        command(
            "evaluate", CASES / f"operations/{name}.toml", "--events", 500, "--engine", engine, "--log", f"{engine}.csv"
        )
    fast, simpy = (rows(tmp_path / f"{engine}.csv") for engine in ("fast", "simpy"))
    assert 1 - availability_in([(float(row["time"]), float(row["up"])) for row in fast]) == pytest.approx(
        truth, abs=1e-6
    )
    assert [list(row.values())[1:] for row in fast] == [list(row.values())[1:] for row in simpy]


def test_a_log_tells_what_happened_to_which_unit():
    pump = Component("Pump", count=2, modes=[Mode("Seal", ttf=fixed(5), ttr=fixed(2))])
    log = simrap.evaluate(single(pump, active=1), horizon=8, log=True, workers=1).log
    assert [tuple(one) for one in log.events if one.time] == [
        (5, "S: Pump #1", "Seal", "fails", 1),
        (5, "S: Pump #1", "Seal", "work begins", 1),
        (5, "S: Pump #2", "", "runs", 1),
        (7, "S: Pump #1", "Seal", "work ends", 1),
        (7, "S: Pump #1", "", "stands by", 1),
        (8, "", "", "end", 1),
    ]


def test_a_log_never_takes_the_place_of_its_study(command, tmp_path):
    command("init", "components")
    result = command("evaluate", "components.csv", "--log", "components.csv")
    assert (
        result.exit_code == 2 and "write over" in result.stderr and "MTBF" in (tmp_path / "components.csv").read_text()
    )
