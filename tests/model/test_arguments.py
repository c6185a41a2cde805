"""The types take the keys of the study file. The truth is what the file gives."""

import inspect
from dataclasses import replace

import numpy as np
import pytest

import simrap
import simrap.model
from simrap import Breakdown, Component, Mode, Standby, Study, StudyError, Subsystem, distribution
from simrap.core.aliases import taught
from simrap.core.keys import REQUIRED, Keyed, declared
from simrap.io.study_file import study_from
from simrap.model.document import document_of
from simrap.model.economics import NOT_GIVEN
from simrap.model.paths import changed


def exponential(mean):
    return distribution("exponential", mean=mean)


@pytest.mark.parametrize(
    "name",
    [name for name in simrap.__all__ if name in simrap.model.__all__ and name not in ("distribution", "StudyError")],
)
def test_every_declared_key_is_an_argument_that_the_docstring_explains(name):
    kind = getattr(simrap, name)
    for key, declaration in declared(kind).items():
        assert key in inspect.signature(kind).parameters
        assert f"\n{taught(key)}\n    {declaration.description}" in kind.__doc__


def test_every_default_would_pass_its_check():
    """Defaults are not checked when a table is made."""
    for kind in Keyed.__subclasses__():
        for name, (default, check, _) in declared(kind).items():
            if default not in (REQUIRED, None, ()) and default is not NOT_GIVEN:
                assert check(name, default) == default


def test_means_give_the_study_that_a_file_gives():
    worn = {"name": "Worn", "mttf": 900, "mttr": 8, "runs_at": 0.5}
    breakdown, plain = {"mttf": 50, "mttr": 70}, {"name": "A", "mttf": 1000, "mttr": 10}
    tables = [plain | {"standby": {"mttf": 5000}}, {"name": "B", "mode": [worn | {"breakdown": breakdown}]}]
    components = [
        Component(**plain, standby=Standby(mttf=5000)),
        Component("B", modes=[Mode(**worn, breakdown=Breakdown(**breakdown))]),
    ]
    ours = Study([Subsystem("S", components)])
    theirs = study_from({"subsystem": [{"name": "S", "component": tables}]})
    assert ours == theirs and document_of(ours) == document_of(theirs)
    assert components[0] == Component(
        "A", ttf=exponential(1000), ttr=exponential(10), standby=Standby(ttf=exponential(5000))
    )
    warmer = changed(ours, {"subsystem.S.component.A.standby.mttf": 70})
    assert warmer.subsystems[0].components[0].standby.ttf.mean == 70


def test_a_copy_keeps_its_times_or_takes_new_ones_in_either_form():
    pump = Component("A", mttf=1000, mttr=10)
    assert [time.mean for time in replace(pump, cost=3).times] == [1000, 10]
    assert [time.mean for time in replace(pump, mttf=7, mttr=2).times] == [7, 2]
    assert [time.mean for time in replace(pump, ttf=exponential(7)).times] == [7, 10]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"mttf": 5, "ttf": exponential(5), "mttr": 1}, "keep one"),
        ({"mttf": -5, "mttr": 1}, "mttf must be positive"),
        ({"mttf": 5, "mttr": 1, "availability": 0.9}, "not both"),
    ],
)
def test_a_bad_mean_is_refused_as_in_a_file(keys, cause):
    with pytest.raises(StudyError, match=cause):
        Component("A", **keys)


def test_counts_are_whole_and_one_for_each_component():
    pumps = Subsystem("Pumps", [Component(name, mttf=9, mttr=1) for name in "AB"])
    assert pumps.with_counts(np.array([2.0, 1.0])).counts == (2, 1)
    for counts, cause in [([1.9, 1], "whole number, not 1.9"), ([1], "each of the 2"), (3, "each of the 2")]:
        with pytest.raises(StudyError, match=cause):
            pumps.with_counts(counts)
