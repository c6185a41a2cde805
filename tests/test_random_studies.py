"""A quick, seeded share of the cross-checks. `benchmarks/random_studies.py` runs the rest."""

import itertools
from dataclasses import replace

import pytest
from hypothesis import given, settings

from simrap import Study
from simrap.model.rules import TAUGHT
from tests import cross_checks
from tests.effort import share_of
from tests.operations import AS_IT_IS_RUN
from tests.random_studies import RULES, random_study

SHARES = dict(zip(cross_checks.CHECKS, map(share_of, (80, 80, 150, 30, 20, 50, 15)), strict=True))
SHARES |= dict(zip(cross_checks.MISSION_CHECKS, map(share_of, (100, 30)), strict=True))
"""Of each check, the studies to which it is applied."""


def outcomes(check, studies):
    applied = ((seed, found) for seed in itertools.count() if (found := check(seed)) is not None)
    return dict(itertools.islice(applied, studies))


@pytest.mark.parametrize("check", SHARES, ids=lambda check: check.__name__)
def test_nothing_disagrees(check):
    assert {seed: found for seed, found in outcomes(check, SHARES[check]).items() if found} == {}


def test_the_check_notices_a_part_that_has_lost_its_diagram(monkeypatch):
    part = Study._part

    def in_series(self, places):
        found = part(self, places)
        return found if found.shutdowns or "block.active" in found.rules else replace(found, blocks=())

    monkeypatch.setattr(Study, "_part", in_series)
    assert any(map(cross_checks.formula_against_simulation, range(150)))


def test_every_rule_is_drawn_with_a_formula_and_sets_the_keys_that_it_is_meant_to():
    designs = itertools.islice(filter(None, map(cross_checks.with_a_formula, itertools.count())), 150)
    rules_so_far = itertools.accumulate((set(design.name.split()) for design in designs), set.union)
    assert set(RULES) - {"restart", "maintenance_that_waits"} in rules_so_far  # formulas must decline these two
    never_set = {"component.availability", "study.demand.file", "study.demand.step"}  # no formula joins these to others
    drawn = {key for seed in range(600) if (study := random_study(seed)) for key in study.flat.rules}
    assert drawn == TAUGHT - never_set


def test_the_strategies_that_compare_the_engines_draw_every_key_that_the_engines_know():
    drawn = set()

    @settings(max_examples=150)
    @given(AS_IT_IS_RUN)
    def draw(study):
        drawn.update(study.flat.rules)

    draw()
    assert TAUGHT - drawn == {"component.availability", "study.demand.file"}
