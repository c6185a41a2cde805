"""The short cuts that keep the work around a large plant in proportion, each against the long way round."""

import json
from dataclasses import replace

import numpy as np
import pytest

import simrap
from simrap import Component, Crew, Doubt, Study, Subsystem


def pair(number, mttf, **keys):
    unit = Component("Unit", count=2, mttf=mttf, mttr=20, cost=100 + 7 * number, equipment_class="AB"[number % 2])
    return Subsystem(f"S.{number}", [unit], max_units=3, **keys)


def test_subsystems_that_are_alike_give_the_uncertainty_that_each_on_its_own_would():
    """The truth is the product formula for pairs in series. One subsystem has a range of its own."""
    ranges = {"class.A.mttf": [500, 900], "subsystem.S.2.component.Unit.mttr": [5, 60]}
    study = Study([pair(number, 700) for number in range(9)], doubt=Doubt(ranges=ranges, samples=20))

    def unavailability(mttf, mttr):
        times = [(700 if number % 2 else mttf, mttr if number == 2 else 20) for number in range(9)]
        return 1 - np.prod([1 - (repair / (life + repair)) ** 2 for life, repair in times])

    assert len(study._distinct[0].subsystems) == 3
    truths = [unavailability(*sample.values()) for sample in study.doubt_samples]
    found = simrap.evaluate(study, workers=1).doubt
    assert (found.mean, found.median) == pytest.approx((np.mean(truths), np.median(truths)), rel=1e-9)


def test_a_range_that_is_unsound_for_one_of_many_like_subsystems_is_still_refused():
    doubt = Doubt(ranges={"class.B.mttf": [-5, 900]})
    with pytest.raises(simrap.StudyError, match=r'subsystem "S\.1".*mttf'):
        simrap.evaluate(Study([pair(number, 700) for number in range(9)], doubt=doubt), workers=1)


def test_gains_from_one_run_match_those_of_the_formula():
    """The crew ties all subsystems together, but is so large that no job waits, and so the formula holds."""
    subsystems = [pair(number, 300 + 40 * number) for number in range(30)]
    tied = Study([replace(one, crew="All") for one in subsystems], crews=[Crew("All", size=45)])
    truths = {one.subsystem: one.gain for one in simrap.evaluate(Study(subsystems), importance=True).importance.gains}
    found = simrap.evaluate(tied, by="simulation", precision=0.03, importance=True, workers=1).importance
    gains = [one for one in found.gains if one.subsystem]
    assert len(gains) == 20
    for one in gains:
        assert abs(one.gain - truths[one.subsystem]) < 2 * one.margin < truths[one.subsystem]


@pytest.mark.parametrize("subsystems", [40, 70])
def test_the_summary_of_a_large_plant_lists_part_of_its_front_with_every_field(subsystems):
    study = Study([pair(number, 3000 + 1300 * (17 * number % 23), min_units=1) for number in range(subsystems)])
    result = replace(simrap.run(study, validate=False, workers=1), evaluation=None)
    whole, summary = json.loads(json.dumps(result.to_dict())), json.loads(json.dumps(result._summary()))
    assert summary["front_size"] == len(whole["front"]) == len(result.table()[1]) > 330
    assert (len(summary["front"]) < 330) == (subsystems > 60) == (summary != whole)
    assert summary.keys() == whole.keys()
    by_cost = {point["cost"]: point for point in whole["front"]}
    assert all(point == by_cost[point["cost"]] for point in summary["front"])
    assert summary["recommended"] in summary["front"]
    assert all(summary["front"][buy["place"]]["cost"] == buy["cost"] for buy in summary["break_even"])


def test_a_proven_front_of_a_vast_plant_is_checked_at_its_most_costly_design_and_its_recommendation():
    subsystems = [replace(pair(number, 500), min_units=2, max_units=2 + (number < 6)) for number in range(201)]
    result = simrap.run(Study(subsystems), workers=1)
    checked = [point for point in result.front if point.simulated]
    assert checked == [result.recommended, result.front[-1]]
    for point in checked:
        margin = point.simulated.unavailability_interval.half_width
        assert abs(point.simulated.unavailability - point.unavailability) < 2 * margin
