import itertools
import json
import math
from pathlib import Path

import numpy as np
import pytest

import simrap

EVENTS = "".join(
    f'<define-basic-event name="{name}"><float value="{chance}"/></define-basic-event>'
    for name, chance in zip("abcd", (0.1, 0.2, 0.3, 1e-7), strict=True)
)
A, B, C, D = (f'<basic-event name="{name}"/>' for name in "abcd")


def tree(top, *others, head=""):
    gates = "".join(f'<define-gate name="g{n}">{body}</define-gate>' for n, body in enumerate((top, *others)))
    body = f'<define-fault-tree name="t">{gates}</define-fault-tree><model-data>{EVENTS}</model-data>'
    return f"{head}<opsa-mef>{body}</opsa-mef>"


@pytest.mark.parametrize(
    ("content", "truth"),
    [
        (tree(f"<and>{A}{D}</and>"), 1e-8),
        (tree(f"<or>{A}{B}</or>"), 0.28),
        (tree(f'<atleast min="2">{A}{B}{C}</atleast>'), 0.02 + 0.03 + 0.06 - 2 * 0.006),
        (tree(f'<and><gate name="g1"/><or>{A}{C}</or></and>', f"<or>{A}{B}</or>"), 0.1 + 0.9 * 0.06),
    ],
)
def test_gates_give_the_chance_of_the_top_event_also_through_init(command, content, truth):
    Path("t.xml").write_text(content)
    assert command("init", "--from", "t.xml").exit_code == 0
    for file in ("t.xml", "t.toml"):
        assert json.loads(command("evaluate", file, "--json").stdout)["unavailability"] == pytest.approx(truth)
    assert simrap.run("t.xml", workers=1).recommended.unavailability == pytest.approx(truth)


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (tree(f"<not>{A}</not>"), '"not"'),
        (tree(f"<or>{A}<xor>{B}{C}</xor></or>"), '"xor"'),
        (tree('<or><basic-event name="z"/></or>'), '"z" is not defined'),
        (tree(f'<or>{A}<gate name="g1"/></or>', '<or><gate name="g0"/></or>'), "contains itself"),
        (tree(f'<atleast min="3">{A}{B}</atleast>'), "min must be"),
        (tree(f"<or>{A}</or>", head='<!DOCTYPE x [<!ENTITY e "1">]>'), "entities"),
        (tree(f"<or>{A}</or>", head='<!DOCTYPE x [<!ENTITY e SYSTEM "t.xml">]>'), "entities"),
        (tree(f"<or>{A}</or>")[:-5], "not valid XML"),
    ],
)
def test_what_has_no_meaning_is_refused_by_name(command, content, named):
    Path("t.xml").write_text(content)
    result = command("evaluate", "t.xml")
    assert result.exit_code == 2 and result.stderr.startswith("t.xml") and named in result.stderr


def numbers(*values):
    return "".join(one if isinstance(one, str) else f'<float value="{one}"/>' for one in values)


def of(tag, *values):
    return f"<{tag}>{numbers(*values)}</{tag}>"


def chance(tmp_path, body, top='<event name="x"/>', **keys):
    (path := tmp_path / "t.xml").write_text(f'<opsa-mef><define-gate name="top">{top}</define-gate>{body}</opsa-mef>')
    return simrap.evaluate(simrap.load(path, **keys))


def event(expression, name="x"):
    return f'<define-basic-event name="{name}">{numbers(expression)}</define-basic-event>'


def parameter(name, unit, expression):
    return f'<define-parameter name="{name}" unit="{unit}">{numbers(expression)}</define-parameter>'


P, Q, T = '<parameter name="p"/>', '<parameter name="q"/>', "<system-mission-time/>"


@pytest.mark.parametrize(
    ("body", "truth"),
    [
        (event(of("div", of("sub", 1, 0.25, 0.25), of("pow", 2, 3))), 1 / 16),
        (event(of("ite", of("lt", 1, 2), 0.1, of("div", 1, 0))), 0.1),
        (event(of("switch", of("case", of("eq", 1, 2), 0.1), of("case", '<bool value="true"/>', 0.2), 0.3)), 0.2),
        (event(of("uniform-deviate", 0.1, 0.3)), 0.2),
        (event(of("normal-deviate", 0.1, 0.01)), 0.1),
        (event(of("lognormal-deviate", 0.01, 3, 0.95)), 0.01),
        (event(of("lognormal-deviate", -5, 1)), math.exp(-4.5)),
        (event(of("gamma-deviate", 2, 0.01)), 0.02),
        (event(of("beta-deviate", 1, 9)), 0.1),
        (event(of("histogram", 0, of("bin", 0.2, 3), of("bin", 0.6, 1))), 0.175),
        (event(of("exponential", P, T)) + parameter("p", "fit", 1000), -math.expm1(-8760e-6)),
        (event(of("exponential", 1e-5, P)) + parameter("p", "years", 2), -math.expm1(-0.1752)),
        (
            event(of("exponential", P, T))
            + parameter("p", "years-1", of("mul", 2, Q))
            + parameter("q", "years-1", 0.1),
            -math.expm1(-0.2),
        ),
        (event(of("Weibull", 100, 2, 50, 150)), -math.expm1(-1)),
        (event(of("periodic-test", 1e-3, 100, 50, 250)), -math.expm1(-0.1)),
        (event(of("periodic-test", 1e-3, 1e9, 100, 50, 280)), -math.expm1(-0.03)),
    ],
)
def test_expressions_have_the_standards_values(tmp_path, body, truth):
    assert chance(tmp_path, body).unavailability == pytest.approx(truth, rel=1e-6)


def test_the_long_periodic_test_agrees_with_a_simulation_of_its_rules(tmp_path):
    rate, in_test, repair, interval, first, on_test, length, coverage, bad = (
        4e-3,
        1e-2,
        0.02,
        100,
        40,
        0.1,
        10,
        0.7,
        0.05,
    )
    rng, size, step = np.random.default_rng(1), 40_000, 0.25
    failed, repairing = np.zeros(size, bool), np.zeros(size, bool)
    for now in np.arange(0, 280, step):
        phase = (now - first) % interval if now >= first else math.inf
        works = ~failed & ~repairing
        if phase == 0:
            failed |= works & (rng.random(size) < on_test)
        elif phase == length:
            found = failed & (rng.random(size) < coverage)
            failed, repairing = (failed & ~found) | (works & (rng.random(size) < bad)), repairing | found
        done = repairing & (rng.random(size) < repair * step)
        failed |= ~repairing & (rng.random(size) < (in_test if phase < length else rate) * step)
        failed, repairing = failed | (done & (rng.random(size) < bad)), repairing & ~done
    law = of("periodic-test", rate, in_test, repair, interval, first, on_test, length, 1, coverage, bad, 280)
    error = 4 * 0.5 / math.sqrt(size) + repair * step  # of the sample, and of the step
    assert chance(tmp_path, event(law)).unavailability == pytest.approx((failed | repairing).mean(), abs=error)


def test_a_settled_glm_stays_a_repairable_unit(tmp_path):
    found = chance(tmp_path, event(of("GLM", 0.5, 1e-3, 0.1, T)))
    assert found.failure_frequency == pytest.approx(1 / 1010)
    assert chance(tmp_path, event(of("GLM", 0.5, 1e-3, 0.1, T)), mission_time=0).unavailability == 0.5


@pytest.mark.parametrize(
    ("model", "factors", "shares"),
    [
        ("beta-factor", [0.2], [0.8, 0, 0.2]),
        ("MGL", [0.2, 0.3], [0.8, 0.2 * 0.7 / 2, 0.2 * 0.3]),
        ("alpha-factor", [0.7, 0.2, 0.1], [0.7 / 1.4, 0.2 / 1.4, 0.3 / 1.4]),
        ("phi-factor", [0.7, 0.2, 0.1], [0.7, 0.2, 0.1]),
    ],
)
def test_common_causes_match_a_sum_over_all_their_events(tmp_path, model, factors, shares):
    """The shares of one, two and three members are those of Mosleh et al., NUREG/CR-5485."""
    members = "".join(f'<basic-event name="{name}"/>' for name in "xyz")
    parts = of("members", members), of("distribution", 0.1), of("factors", *(of("factor", one) for one in factors))
    group = f'<define-CCF-group name="g" model="{model}">{"".join(parts)}</define-CCF-group>'
    sets = [set(some) for k in (1, 2, 3) for some in itertools.combinations("xyz", k)]
    truth = sum(
        math.prod(
            0.1 * shares[len(one) - 1] if came else 1 - 0.1 * shares[len(one) - 1]
            for one, came in zip(sets, case, strict=True)
        )
        for case in itertools.product((0, 1), repeat=7)
        if len(set().union(*itertools.compress(sets, case))) >= 2
    )
    assert chance(tmp_path, group, f'<atleast min="2">{members}</atleast>').unavailability == pytest.approx(truth)


@pytest.mark.parametrize(("state", "truth"), [("true", 0.28), ("false", 0.02)])
def test_a_house_event_is_an_input_of_a_vote(tmp_path, state, truth):
    house = f'<define-house-event name="h"><constant value="{state}"/></define-house-event>'
    assert chance(
        tmp_path, EVENTS + house, f'<atleast min="2">{A}{B}<house-event name="h"/></atleast>'
    ).unavailability == pytest.approx(truth)
    certain = chance(tmp_path, EVENTS + house, '<not><house-event name="h"/></not>')
    assert certain.unavailability == (state == "false") and "house events" in certain.warnings[0]


def test_what_does_not_touch_the_top_gate_is_passed_over_with_a_note(tmp_path):
    rest = f'{EVENTS}<define-gate name="other"><xor>{A}{B}</xor></define-gate><define-event-tree name="e"/>'
    (path := tmp_path / "t.xml").write_text(f'<opsa-mef><define-gate name="top">{A}</define-gate>{rest}</opsa-mef>')
    assert "1 event tree, 1 gate" in simrap.load(path, top="top").notes[-1]
    with pytest.raises(simrap.StudyError, match=r'"xor".*top='):
        simrap.load(path)


@pytest.mark.parametrize(
    ("body", "named"),
    [
        (event(P) + parameter("p", "float", P), "by itself"),
        (event(P) + parameter("p", "furlongs", 1), "furlongs"),
        (event(of("div", 1, 0)), "<div> has no value"),
        (event(of("GLM", 1, 0)), "does not take 2"),
        (event(1.5), "probability"),
        (event("<extern-function/>"), "extern-function"),
        (
            event(0.1)
            + '<define-substitution name="s"><hypothesis><event name="x"/></hypothesis></define-substitution>',
            "substitution",
        ),
        (event(0.1) + '<include file="t.xml"/>', "with_files="),
    ],
)
def test_a_value_that_cannot_be_had_is_refused_with_its_place(tmp_path, body, named):
    with pytest.raises(simrap.StudyError, match=rf"t\.xml.*{named}"):
        chance(tmp_path, body)


@pytest.mark.parametrize("name", ["t.dft", "t.txt", "t.xml"])
def test_a_galileo_file_is_refused_as_what_it_is(command, name):
    Path(name).write_text('toplevel "System";\n"System" wsp "A" "B";\n"A" lambda=0.5 dorm=0.3;\n')
    assert "Galileo" in command("evaluate", name).stderr


ON, DAY, YEARS = '<parameter name="on"/>', '<parameter name="day"/>', '<system-mission-time unit="years"/>'
SPANS = parameter("on", "hours", 6) + parameter("day", "hours", 24) + parameter("q", "years-1", 0.1)


@pytest.mark.parametrize(
    ("unit", "expression", "per_hour"),
    [
        ("years-1", of("div", of("mul", ON, 0.4), DAY), 0.1 / 8760),
        ("fit", of("mul", 800, of("sub", 1, of("div", ON, DAY))), 600e-9),
        ("fit", of("mul", 800, of("pow", of("div", ON, DAY), 2)), 50e-9),
        ("fit", of("mul", 900, of("exp", of("neg", of("mul", Q, T)))), 900e-9 * math.exp(-0.1)),
        ("years-1", of("mul", Q, of("div", ON, DAY)), 0.025 / 8760),
        ("years-1", of("div", 1e-3, DAY), 1e-3 / 24),
    ],
)
def test_a_declared_unit_applies_once_whatever_cancels_within(tmp_path, unit, expression, per_hour):
    found = chance(tmp_path, event(of("exponential", P, T)) + parameter("p", unit, expression) + SPANS)
    assert found.unavailability == pytest.approx(-math.expm1(-8760 * per_hour))


@pytest.mark.parametrize(
    "body",
    [
        event(of("exponential", P, T)) + parameter("p", "fit", of("mul", 100, of("div", ON, 24))),
        event(of("exponential", P, T)) + parameter("p", "years-1", of("add", Q, 0.2)),
        event(of("exponential", Q, '<system-mission-time unit="fit"/>')),
    ],
)
def test_a_unit_that_does_not_follow_is_refused(tmp_path, body):
    with pytest.raises(simrap.StudyError, match="the unit"):
        chance(tmp_path, body + SPANS)


@pytest.mark.parametrize(
    ("expression", "truth", "is_a_guess"),
    [
        (of("exponential", 0.1, YEARS), -math.expm1(-0.1), True),
        (of("exponential", Q, YEARS), -math.expm1(-0.1), False),
        (of("mul", Q, YEARS), 0.1, False),
        (of("mul", 0.1, of("div", YEARS, 2)), 0.05, True),
        (of("sub", 1, of("exp", of("mul", -0.1, YEARS))), -math.expm1(-0.1), True),
        (of("exponential", Q, of("sub", YEARS, 0.25)), -math.expm1(-0.075), True),
        (of("Weibull", 2, 2, 0, YEARS), -math.expm1(-0.25), True),
        (of("periodic-test", 0.1, 0.3, 0.2, YEARS), -math.expm1(-0.02), True),
        (of("exponential", 1e-5, '<system-mission-time unit="hours"/>'), -math.expm1(-0.0876), False),
    ],
)
def test_bare_numbers_are_in_the_unit_of_the_mission_time(tmp_path, expression, truth, is_a_guess):
    found = chance(tmp_path, event(expression) + SPANS)
    assert found.unavailability == pytest.approx(truth)
    assert any("mission time has a unit" in warning for warning in found.warnings) == is_a_guess


def test_a_repairable_event_in_years_has_its_times_in_hours(tmp_path):
    found = chance(tmp_path, event(of("GLM", 0, 2, 365, YEARS)))
    assert (found.mean_up_time, found.mean_down_time) == pytest.approx((4380, 24))


def test_a_histogram_is_warned_of_with_both_of_its_means(tmp_path):
    """By the standard, (0.2 x 0.3 + 0.4 x 0.1) / 0.6."""
    found = chance(tmp_path, event(of("histogram", 0, of("bin", 0.2, 0.3), of("bin", 0.6, 0.1))))
    assert "0.175 here, and 0.1667 by the standard" in " ".join(found.warnings)
