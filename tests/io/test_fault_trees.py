import json
from pathlib import Path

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
