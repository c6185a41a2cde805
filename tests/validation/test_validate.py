import json
from dataclasses import replace
from pathlib import Path

from simrap import exact
from simrap.exact import one_crew
from simrap.papers.validation.grid import grid
from tests.known import DOE_2017, case


def test_the_grid_reaches_every_formula():
    reached = [formula for _, design in grid() for formula in exact.formulas_for(design)]
    assert all(formula in reached for formula in exact.FORMULAS)


def test_every_formula_agrees_with_simulation_on_the_grid(command):
    result = command("validate", "--precision", 0.05, "--workers", 1, "--json")
    assert result.exit_code == 0
    assert {comparison["verdict"] for comparison in json.loads(result.stdout)["comparisons"]} == {"agrees"}
    assert Path("runs/validation/validation.svg").read_text().count("Gaver") == 6


def test_a_formula_that_is_wrong_by_five_percent_is_caught(command, monkeypatch):
    assert command("validate", case("one-crew")).exit_code == 0
    right = one_crew.solve
    monkeypatch.setattr(one_crew, "solve", lambda s: replace(right(s), unavailability=1.05 * right(s).unavailability))
    result = command("validate", case("one-crew"))
    assert result.exit_code == 1
    assert ["M/G/1" in line for line in result.stdout.splitlines() if "DISAGREES" in line] == [True]


def test_a_run_too_short_to_tell_is_undecided(command):
    result = command("validate", case("rare-one-crew"), "--events", 20_000, "--json")
    assert [comparison["verdict"] for comparison in json.loads(result.stdout)["comparisons"]] == ["undecided"]


def test_a_study_without_counts_is_checked_on_a_small_design(command):
    assert "5 agree" in command("validate", DOE_2017).stdout
