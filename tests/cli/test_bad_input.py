from pathlib import Path

import pytest

GOOD = """format = 1
[limits]
weight = 30
[[subsystem]]
name = "Pumps"
k = 2
[[subsystem.component]]
name = "Type A"
count = 3
cost = 5
uses = { weight = 7 }
mttf = 100
mttr = 10
"""
COMPONENT = 'subsystem "Pumps", component "Type A"'
ZERO = '{ dist = "fixed", value = 0 }'


@pytest.mark.parametrize(
    ("verb", "old", "new", "place", "cause"),
    [
        ("run", "mttr", "mtr", COMPONENT, 'unknown key "mtr". Did you mean "mttr"?'),
        ("run", "mttr = 10", 'ttr = { dist = "exponential", rate = -1 }', COMPONENT, "rate must be positive"),
        ("run", "mttf = 100", "mttf = nan", COMPONENT, "mttf must be a finite number"),
        ("evaluate", "k = 2", "k = 4", 'subsystem "Pumps"', "k = 4 is above the 3 units"),
        ("run", "k = 2", "k = 4\nmax_units = 3", 'subsystem "Pumps"', "k = 4 is above max_units = 3"),
        ("run", "weight = 30", "weight = 13", "[limits]", "the least that would do is 14"),
        ("run", "weight = 30", "wieght = 30", "[limits]", 'Did you mean "weight"?'),
        ("run", "weight = 30", "", 'subsystem "Pumps"', "Give max_units"),
        ("evaluate", "mttr = 10", 'ttr = { dist = "scipy.halfcauchy" }', COMPONENT, "no finite mean"),
        ("design", "k = 2", "k = = 2", "line 6", "not valid TOML"),
        ("evaluate", "mttf = 100\nmttr = 10", f"ttf = {ZERO}\nttr = {ZERO}", COMPONENT, "always zero"),
        ("evaluate", "count = 3", "", 'subsystem "Pumps"', "no component has a count"),
        ("evaluate", "count = 3", "count = 1e9", COMPONENT, "above the limit of 10,000"),
    ],
)
def test_a_bad_study_exits_with_2_and_one_line_that_names_place_and_cause(command, verb, old, new, place, cause):
    Path("bad.toml").write_text(GOOD.replace(old, new))
    result = command(verb, "bad.toml")
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert result.stderr.startswith(f"bad.toml: {place}")
    assert cause in result.stderr
    assert not Path("runs").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["evaluate", "missing.toml"], "missing.toml: no such file"),
        (["evaluate", "good.toml", "--precision", "0"], "precision must lie strictly between 0 and 1"),
        (["evaluate", "good.toml", "--engine", "simpi"], 'Did you mean "simpy"?'),
        (["evaluate", "good.toml", "--workers", "0"], "workers must be at least 1"),
        (["evaluate", "good.toml", "--seed", "-1"], "seed must be at least 0"),
        (["run", "good.toml", "--limit", "weight"], "has no ="),
        (["run", "good.toml", "--limit", "weight=nan"], "finite"),
        (["run", "good.toml", "--out", "good.toml"], "this is a file"),
        (["run", "good.toml", "--responses", "good.toml"], "good.toml: "),
    ],
)
def test_a_bad_argument_exits_with_2(command, arguments, cause):
    Path("good.toml").write_text(GOOD)
    result = command(*arguments)
    assert result.exit_code == 2
    assert cause in result.stderr


def test_a_failed_run_leaves_the_earlier_outputs_whole(command):
    Path("good.toml").write_text(GOOD)
    assert command("run", "good.toml", "--no-validate").exit_code == 0
    before = {path: path.read_bytes() for path in Path("runs/good").iterdir()}
    assert command("run", "good.toml", "--limit", "weight=1").exit_code == 2
    assert {path: path.read_bytes() for path in Path("runs/good").iterdir()} == before
