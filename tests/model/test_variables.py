"""A decision variable's path is the one that a campaign would use to give it the same value."""

import math

import pytest

import simrap
from simrap import Block, Component, Crew, Maintenance, Shutdown, Stock, Store, Study, Subsystem, Test
from simrap.model.paths import changed
from simrap.model.variables import KINDS, open_variables

HOURS = simrap.distribution("exponential", mean=10)
PUMP = Component(
    "Pump", ttf=HOURS, ttr=HOURS, count=2, stock="Seals", maintenance=Maintenance(age=(50, math.inf), duration=HOURS)
)
PUMPS = Subsystem("Pumps", [PUMP], active=(1, "all"), crews=(1, 2), crew_cost=7, test=Test(interval=(30, 60)))
STUDY = Study(
    [PUMPS],
    blocks=[Block("Trains", copies_of="Pumps", copies=(2, 3), active=(1, 2)), Block("Line", series=["Trains", "Tank"])],
    stocks=[Stock("Seals", size=(3, 0), lead_time=HOURS, cost=0.1)],
    crews=[Crew("Fitters", size=(1, 2), cost=5)],
    shutdowns=[Shutdown("Overhaul", every=(800, math.inf), duration=HOURS)],
    stores=[Store("Tank", size=(0, 2.5), cost=4, fill=1)],
)
VARIABLES = [variable for owner in (PUMPS, *STUDY.choices) for variable in open_variables(owner)]


def test_the_study_has_every_kind():
    assert {type(variable) for variable in VARIABLES} == set(KINDS)


@pytest.mark.parametrize("variable", VARIABLES, ids=lambda variable: variable.path)
def test_a_setting_is_a_change_at_the_variables_path(variable):
    for setting in variable.settings:
        parts = [setting.owner] if variable.owner is PUMPS else [PUMPS, setting]
        assert STUDY.built(parts) == changed(STUDY, {variable.path: setting.value})


def test_crews_and_sizes_are_priced_for_each_one():
    prices = {variable.path: [float(setting.price) for setting in variable.settings] for variable in VARIABLES}
    assert {path: some for path, some in prices.items() if any(some)} == {
        "subsystem.Pumps.crews": [7, 14],
        "stock.Seals.size": [0, 0.3],
        "crew.Fitters.size": [5, 10],
        "store.Tank.size": [0, 10],
    }


def test_an_existing_plant_has_the_entry_that_was_written_first():
    assert [variable.existing.value for variable in VARIABLES] == [1, 1, 30, 50, 2, 1, 3, 1, 800, 0]
