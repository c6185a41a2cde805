"""A field that nobody has taught must never pass for one that changes nothing."""

from dataclasses import field, fields, make_dataclass, replace

import pytest

import simrap
from simrap import Block, CommonCause, Demand, Maintenance, Standby, Stock, Study, Subsystem, Switch, System, Test
from simrap.model.rules import RULES
from tests.build import exponential, fixed, unit


def plant(change):
    """With a table of every type, and a formula. `change` is given each of them."""
    tested = change(unit(1, 90, 2, hidden=0.5, cost=1, stock="Part", standby=change(Standby())))
    overhauled = unit(1, 90, 2, cost=1, maintenance=change(Maintenance(age=50, duration=fixed(1))))
    rules = {"test": Test(interval=10), "switch": Switch(), "common_cause": CommonCause(mttf=500)}
    subsystems = [
        change(Subsystem("A", [tested], max_units=1, **{key: change(value) for key, value in rules.items()})),
        Subsystem("B", [overhauled], max_units=1),
    ]
    return change(
        Study(
            subsystems,
            blocks=[change(Block("Both", parallel=["A", "B"]))],
            stocks=[change(Stock("Part", size=1, lead_time=exponential(5)))],
            system=change(System()),
            demand=change(Demand(levels=[1])),
        )
    )


def with_a_new_field(kind, name, value):
    newer = make_dataclass("Newer", [(name, float, field(default=0.0, kw_only=True))], bases=(kind,), frozen=True)

    def change(table):
        if type(table) is not kind:
            return table
        return newer(**{one.name: getattr(table, one.name) for one in fields(table)}, **{name: value})

    return plant(change)


KINDS = [
    Study,
    System,
    Subsystem,
    simrap.Component,
    Standby,
    Maintenance,
    Switch,
    CommonCause,
    Test,
    Block,
    Stock,
    Demand,
]
NEW = [(kind, "rust") for kind in KINDS] + [(Block, "mixing"), (Subsystem, "stock"), (Test, "hidden"), (Switch, "cost")]


@pytest.mark.parametrize(("kind", "name"), NEW)
def test_a_formula_declines_a_new_field_at_any_depth_and_names_it(kind, name):
    """Also where another table has a key of that name."""
    truth = simrap.evaluate(plant(replace), by="exact").unavailability
    assert simrap.evaluate(with_a_new_field(kind, name, 0.0), by="exact").unavailability == pytest.approx(truth)
    study = with_a_new_field(kind, name, 0.5)
    with pytest.raises(simrap.StudyError, match=rf"no formula knows the key \S+\.{name};"):
        simrap.evaluate(study, by="exact")
    with pytest.raises(simrap.StudyError, match=rf"\.{name}\b"):
        simrap.run(study, method="exact", workers=1)
    found = simrap.evaluate(study, precision=0.5, workers=1)
    assert found.by == "simulation" and any(name in warning for warning in found.warnings)


def test_no_two_rules_own_one_key():
    keys = [key for rule in RULES for key in rule.keys]
    assert len(keys) == len(set(keys))
