"""An error speaks Python to a caller, and speaks of files and flags on the command line."""

from pathlib import Path

import pytest

import simrap
from simrap import Component, Study, StudyError, Subsystem
from tests.build import single, unit

WEARING = {"ttf": {"dist": "weibull", "shape": 2, "mean": 9}, "ttr": {"dist": "lognormal", "mean": 1, "sd": 1}}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Component("A", cost=True), "cost must be a number, not True"),
        (lambda: Component(5), "name must be a string that is not empty, not 5"),
        (lambda: Component("A", uses=5), 'uses must be a dict such as {"weight": 10}, not 5'),
        (lambda: Component("A", ttf=5), 'such as {"dist": "fixed", "value": 8}, not 5'),
        (lambda: Subsystem("S", [unit()], mixing="no"), 'mixing must be True or False, not "no"'),
        (lambda: Study([Subsystem("S", [unit()])], stocks=5), "stocks must be a list, not 5"),
        (lambda: single(unit(stock="true --by [[x]]")), 'there is no Stock "true --by [[x]]".'),
        (
            lambda: simrap.evaluate(single(Component("A", count=3, **WEARING), crews=1), by="exact"),
            'use by="simulation"',
        ),
    ],
)
def test_a_caller_is_answered_in_pythons_terms_with_their_own_text_unchanged(call, message):
    with pytest.raises(StudyError) as raised:
        call()
    assert message in str(raised.value)


def test_a_file_is_corrected_in_its_own_terms_and_only_a_command_is_told_of_flags(command):
    study = '[[subsystem]]\nname = "S"\nmixing = 1\ncomponent = [{ name = "A", mttf = 9, mttr = 1 }]'
    Path("s.toml").write_text(study)
    with pytest.raises(StudyError, match="mixing must be true or false"):
        simrap.load("s.toml")
    with pytest.raises(StudyError, match="with_files= and top= are for fault trees"):
        simrap.load("s.toml", top="G")
    assert "--with and --top are for fault trees" in command("evaluate", "s.toml", "--top", "G").stderr
