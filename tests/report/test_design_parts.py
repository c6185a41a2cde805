"""Any design of a front can be put together from the parts that its page holds. The truth is the design itself."""

import csv
import io
import tomllib
from dataclasses import replace

import pytest

import simrap
from simrap import Option, SimulationSettings, Study, Subsystem
from simrap.io.study_file import study_from
from simrap.model.document import document_of
from simrap.report.design_parts import DesignParts
from simrap.results.front import spread
from tests.build import unit
from tests.known import CASES, ROOT

BRIEF = SimulationSettings(events=2_000, replications=2)


def a_larger_crew():
    option = Option("Second fitter", cost=2, set={"subsystem.S.crews": 2})
    subsystem = Subsystem("S", [unit(2, cost=30)], max_units=3, crews=1, crew_cost=5)
    return Study([subsystem], options=[option])


def a_station():
    station = simrap.load(ROOT / "designs/pumping-station.toml")
    return replace(
        station, simulation=BRIEF, crews=[replace(one, cost=100) if one.size else one for one in station.crews]
    )


STUDIES = {
    "copies of a train": lambda: simrap.load(CASES / "plant/search-trains.toml"),
    "running costs": lambda: simrap.load(CASES / "plant/search-life-cycle.toml"),
    "options": lambda: simrap.load(CASES / "options/upgrades.toml"),
    "a value between": lambda: simrap.load(CASES / "options/how-good-a-pump.toml"),
    "an option with a further price": a_larger_crew,
    "crews and a store": a_station,
}


def files_of_each_design(result):
    """As the page's script joins them."""
    parts = DesignParts(result.study)
    differences = [parts.differences(point) for point in result.front]
    files, slots = parts.to_dict(), {}
    for point, numbers in zip(result.front, differences, strict=True):
        slots |= {files["parts"][number]["slot"]: files["parts"][number] for number in numbers}
        own = [slots[slot] for slot in sorted(slots)]
        toml, table = (files[key] + "".join(part[key] for part in own) for key in ("toml", "csv"))
        yield point, toml, table, [part for part in own if part["purchase"]]


def assert_whole(result):
    for point, toml, table, purchases in spread(list(files_of_each_design(result)), 8):
        design, read = point.design, study_from(tomllib.loads(toml))
        for key in ("subsystem", "block", "stock", "crew", "shutdown", "store", "system", "demand", "economics"):
            assert document_of(read).get(key) == document_of(design).get(key)
        assert read._options_taken == point.options
        assert sum(float(row[-1]) for row in list(csv.reader(io.StringIO(table)))[1:]) == pytest.approx(point.cost)
        assert sum(part["cost"] for part in purchases) == pytest.approx(point.cost)
        if point.changes is not None:
            assert len(purchases) == len({(one.what.partition(".")[0], one.part) for one in point.changes})


@pytest.mark.parametrize("name", STUDIES)
@pytest.mark.parametrize("installed", [False, True], ids=["new", "existing"])
def test_the_study_file_is_the_design_and_the_purchases_add_up_to_its_cost(name, installed):
    study = STUDIES[name]()
    if installed and not all(one.units for one in study.subsystems):
        subsystems = [one.with_counts([one.k] + [0] * (len(one.components) - 1)) for one in study.subsystems]
        study = replace(study, subsystems=subsystems)
    assert_whole(simrap.run(study, installed=installed, validate=False, workers=1))


def test_the_file_of_a_new_design_with_options_gives_its_cost_and_its_life_cycle_cost():
    study = simrap.load(CASES / "options/upgrades.toml")
    study = replace(study, options=[replace(one, yearly_cost=0.5) for one in study.options])
    result = simrap.run(study, installed=False, years=10, downtime_cost=0.2, validate=False, workers=1)
    point, toml, *_ = list(files_of_each_design(result))[-1]
    found = simrap.evaluate(study_from(tomllib.loads(toml)))
    assert point.options and found.cost == point.cost
    assert found.life_cycle_cost == pytest.approx(point.life_cycle_cost, rel=1e-9)
