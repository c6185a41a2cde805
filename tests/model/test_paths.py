import pytest
from hypothesis import given
from hypothesis import strategies as st

from simrap import Maintenance, StudyError, distribution
from simrap.io.study_file import study_from
from simrap.model.document import document_of
from simrap.model.paths import changed
from tests.build import exponential, fixed, single, unit
from tests.strategies import designs

PART = "subsystem.S.component.No. 1"
STUDY = single(unit(2, name="No. 1", uses={"floor.area": 2}), active=1)


@given(designs(), st.integers(1, 9), st.sampled_from([0.25, 1]))
def test_a_change_gives_what_editing_the_file_gives(study, mean, success):
    document = document_of(study)
    first = document["subsystem"][0]
    first["switch"] = first.get("switch", {}) | {"success": success}
    first["component"][0].pop("ttf", None)
    first["component"][0]["mttf"] = mean
    document["system"] = document.get("system", {}) | {"crews": mean}
    values = {"subsystem.S0.switch.success": success, "subsystem.S0.component.C0.mttf": mean, "system.crews": mean}
    assert changed(study, values) == study_from(document)


def test_keys_that_are_sound_only_together_change_at_once():
    values = {"subsystem.S.k": 2, "subsystem.S.active": 2, f"{PART}.maintenance.age": 50}
    values |= {f"{PART}.maintenance.duration": {"dist": "fixed", "value": 1}, f"{PART}.maintenance.duration.value": 3}
    values |= {f"{PART}.ttf.dist": "weibull", f"{PART}.ttf.shape": 2, f"{PART}.uses.floor.area": 5}
    subsystem = changed(STUDY, values).subsystems[0]
    part = subsystem.components[0]
    assert (subsystem.k, part.maintenance) == (2, Maintenance(age=50, duration=fixed(3)))
    assert (part.ttf, part.ttr) == (distribution("weibull", shape=2, mean=100), exponential(10))
    assert part.uses == {"floor.area": 5}


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({f"{PART}.mtr": 1}, 'subsystem "S", component "No. 1": unknown key "mtr". Did you mean "mttr"'),
        ({f"{PART}.maintenance.age": 1}, "maintenance: duration is missing"),
        ({f"{PART}.mttf": 1, f"{PART}.ttf.mean": 2}, "both give the same time"),
        ({f"{PART}.ttf.shape": 1}, 'unknown key "shape"'),
        ({"file": "x"}, 'unknown key "file"'),
        ({"subsystems": []}, 'unknown key "subsystems"'),
    ],
)
def test_a_bad_change_is_named(values, cause):
    with pytest.raises(StudyError, match=cause):
        changed(STUDY, values)
