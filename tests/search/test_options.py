"""Options in the search. Truths are known answers, and every design listed by brute force."""

import csv
import itertools
import json
import random
import shlex
from dataclasses import replace

import numpy as np
import pytest

import simrap
from simrap import Block, Crew, Doubt, Economics, Option, Search, Study, StudyError, Subsystem, System
from simrap.model.paths import changed
from tests import brute_force
from tests.build import unit
from tests.known import CASES, rows

OPTIONS = CASES / "options"
UPGRADES = OPTIONS / "upgrades.toml"
QUICK = {"validate": False, "workers": 1}


def _known_answers():
    found = {}
    for row in rows(OPTIONS / "expected.csv"):
        found.setdefault((row["file"], row["command"]), []).append(row)
    return [pytest.param(*key, some, id=" ".join(key)) for key, some in found.items()]


@pytest.mark.parametrize(("file", "command", "expected"), _known_answers())
def test_the_known_answers(file, command, expected):
    words = shlex.split(command)
    budget = float(words[words.index("--budget") + 1]) if "--budget" in words else None
    result = simrap.run(OPTIONS / file, budget=budget, replace="--replace" in words, **QUICK)
    for row in expected:
        found = result
        for name in row["field"].split("."):
            found = found[int(name)] if name.isdigit() else getattr(found, name)
        assert found == pytest.approx(float(row["value"]), rel=float(row["within"]))
        assert row["warn_naming"] in " ".join(result.warnings)


def path(number, key):
    return f"subsystem.S{number}.component.A.{key}"


def line(size, options, most=2, **keys):
    subsystems = [
        Subsystem(f"S{n}", [unit(1, 80 + 31 * n, 3 + n, cost=5 + 2 * n, equipment_class="PV"[n % 2])], max_units=most)
        for n in range(size)
    ]
    return Study(subsystems, options=options, **keys)


def assert_is_the_true_front(result, study):
    ours, truth = [(point.outlay, point.loss) for point in result.front], brute_force.front_of_every_design(study)
    assert result.optimal and len(ours) == len(truth)
    assert np.allclose(ours, truth, rtol=1e-9, atol=[1e-6, 0])  # brute force rounds each outlay to six decimals


def tangled(seed, **keys):
    """Options of one subsystem and of a class, with groups and needs that cross subsystems."""
    rng, options = random.Random(seed), []
    for number in range(5):
        where = rng.choice([path(0, ""), path(1, ""), path(2, ""), path(2, ""), "class.P.", "class.V."])
        change = rng.choice([{where + "mttf": 2}, {where + "mttr": 0.6}, {where + "mttr": 0.3}, {}])
        needs = [one.name for one in options if not one.group and rng.random() < 0.25]
        prices = {"cost": rng.randint(1, 6), "yearly_cost": rng.random(), "uses": {"space": rng.randint(0, 2)}}
        options.append(Option(f"O{number}", **prices, scale=change, needs=needs, group=rng.choice([None, None, "G"])))
    more = {
        "limits": rng.choice([{}, {"space": 3}]),
        "economics": rng.choice([None, Economics(years=3, downtime_cost=0.1)]),
        "search": Search(installed=rng.random() < 0.5),
    }
    study = line(3, options, **more | keys)
    return replace(study, subsystems=[*study.subsystems[:2], replace(study.subsystems[2], max_units=1)])


@pytest.mark.parametrize("seed", range(6))
def test_a_series_with_tangled_options_has_the_front_of_brute_force(seed):
    study = tangled(seed)
    assert_is_the_true_front(simrap.run(study, **QUICK), study)


@pytest.mark.parametrize(
    "keys",
    [
        {"blocks": [Block("Either", parallel=["S0", "S1"])]},
        {"blocks": [Block("Trains", copies_of="S2", copies=[1, 2])], "search": Search()},
        {"system": System(crews=1), "demand": simrap.Demand(levels=[1])},
    ],
    ids=["diagram", "copies", "shared crew"],
)
def test_other_plants_with_tangled_options_have_the_front_of_brute_force(keys):
    study = tangled(7, **keys)
    assert_is_the_true_front(simrap.run(study, **QUICK), study)


def test_options_that_change_the_structure_or_a_price_have_the_front_of_brute_force():
    options = [
        Option("Second fitter", cost=1, set={"crew.F.size": 2}),
        Option("Room", cost=2, set={"subsystem.S0.while_down": "suspend"}, needs=["Second fitter"]),
        Option("Dear make", cost=1, set={path(1, "cost"): 9, path(1, "mttf"): 400}),
        Option("Repair", path=path(0, "mttr"), values=[3, 2, 1], cost=[1, 2, 5]),
    ]
    for installed in (False, True):
        study = line(2, options, search=Search(installed=installed), crews=[Crew("F", size=1, cost=3)])
        study = replace(study, subsystems=[replace(one, crew="F") for one in study.subsystems])
        assert_is_the_true_front(simrap.run(study, **QUICK), study)


def test_options_beside_replacements_have_the_front_of_brute_force():
    makes = [unit(2, 60, 4, cost=9, yearly_cost=1.5), unit(0, 500, 4, name="B", cost=14, equipment_class="V")]
    subsystems = [Subsystem("S0", makes, max_units=2), line(2, []).subsystems[1]]
    options = [Option("Kit", cost=3, scale={"class.V.mttr": 0.5}), Option("Seal", cost=2, scale={path(0, "mttf"): 2})]
    study, pairs = Study(subsystems, options=options, economics=Economics(years=3)), []
    for a, b, n, kit, seal in itertools.product(range(3), range(3), (1, 2), (False, True), (False, True)):
        if 1 <= a + b <= 2:
            design = replace(study, subsystems=[subsystems[0].with_counts([a, b]), subsystems[1].with_counts([n])])
            found = simrap.evaluate(design, options={"Kit": kit, "Seal": seal}, workers=1)
            pairs.append((14 * b + 7 * (n - 1) + 3 * kit + 2 * seal + 3 * 1.5 * a, found.unavailability))
    truth = [one for one in sorted(set(pairs)) if all(other[1] > one[1] for other in pairs if other < one)]
    result = simrap.run(study, replace=True, **QUICK)
    assert result.optimal and [(one.outlay, one.loss) for one in result.front] == list(map(pytest.approx, truth))


@pytest.mark.parametrize("seed", [1, 2])
def test_the_best_buys_of_many_options_hold_the_least_life_cycle_cost(seed, monkeypatch):
    study = tangled(seed, limits={}, economics=Economics(years=3, downtime_cost=0.01))
    study = changed(study, {"class.P.repair_cost": 0.01})
    whole = simrap.run(study, **QUICK)
    monkeypatch.setattr("simrap.search.proof._MOST_OPTIONS", 2)
    buys = simrap.run(study, **QUICK)
    assert len(buys.front) < len(whole.front) and "only its cost-optimal designs" in " ".join(buys.warnings)
    assert buys.recommended.life_cycle_cost == pytest.approx(whole.recommended.life_cycle_cost)


def test_many_options_that_need_each_other_in_pairs_stay_proven():
    """Each pair is one purchase in truth, so the front is that of the study with one option for each."""
    pairs, joined = [], []
    for n in range(0, 24, 2):
        first, second = {path(n, "mttr"): 0.5}, {path(n + 1, "mttf"): 3}
        pairs += [Option(f"A{n}", cost=n + 1, scale=first), Option(f"B{n}", cost=2, scale=second, needs=[f"A{n}"])]
        joined += [Option(f"A{n}", cost=n + 1, scale=first, group=f"G{n}")]
        joined += [Option(f"AB{n}", cost=n + 3, scale=first | second, group=f"G{n}")]
    ours, theirs = (simrap.run(line(24, options, most=1), **QUICK) for options in (pairs, joined))
    assert ours.optimal and [point.cost for point in ours.front] == [point.cost for point in theirs.front]
    assert [point.loss for point in ours.front] == pytest.approx([point.loss for point in theirs.front])


@pytest.mark.parametrize("method", ["epsilon", "metamodel", "nsga2", "simulation"])
def test_every_method_chooses_sound_options_and_comes_near_the_proven_front(method):
    study = simrap.load(UPGRADES)
    study = replace(study, search=replace(study.search, population=30, generations=12))
    study = replace(study, simulation=replace(study.simulation, precision=0.05, events=100_000))
    result = simrap.run(study, method=method, budget=200, **QUICK)
    allowed = list(brute_force.sets_of_options(study))
    assert all(point.options in allowed for point in result.front)
    assert result.recommended.cost <= 200 and result.recommended.options
    assert result.recommended.unavailability < 1.15 * 0.0147807951


def test_a_value_between_spends_the_whole_budget():
    option = Option("Life", path=path(0, "mttf"), values=[80, 880], cost=[0, 400], between=True)
    result = simrap.run(line(1, [option], most=1, search=Search(installed=True)), budget=123, **QUICK)
    assert not result.optimal and result.recommended.options["Life"] == pytest.approx(80 + 2 * 123, rel=1e-4)


def test_a_purchase_includes_what_it_needs_and_the_files_name_the_options(tmp_path):
    result = simrap.run(UPGRADES, budget=200, workers=1)
    best = result.recommended
    assert best.options["Best make"] is True and best.cost == sum(one.cost for one in result.purchases)
    purchase = next(one for one in result.purchases if one.name == "Best make")
    today, alone = simrap.evaluate(UPGRADES), simrap.evaluate(UPGRADES, options="Best make")
    assert purchase.cost == 115
    assert purchase.hours_saved == pytest.approx(8760 * (today.unavailability - alone.unavailability))
    assert best.simulated and result.evaluation.importance and result.evaluation.options == best.options
    simrap.save(result, tmp_path, xlsx=True)
    assert json.loads((tmp_path / "summary.json").read_text())["recommended"]["options"] == best.options
    with (tmp_path / "front.csv").open(encoding="utf-8-sig") as file:
        row = next(row for row in csv.DictReader(file) if row["recommended"].lower() == "true")
    assert row["option.Best make"].lower() == "true" and row["option.Better make"].lower() == "false"
    assert "Best make" in str(result) and "Best make: take" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_uncertainty_is_that_of_the_design_with_its_options():
    doubt = Doubt(ranges={"class.P.ttr.mean": [2, 6], "option.Kit.cost": [1, 2]}, samples=20)
    study = line(
        1, [Option("Kit", cost=1, scale={path(0, "mttr"): 0.5})], 1, doubt=doubt, search=Search(installed=True)
    )
    bar = simrap.run(study, budget=1, **QUICK).evaluation.doubt.tornado[0]
    assert (bar.at_low, bar.at_high) == pytest.approx((1 / 81, 3 / 83))


def test_a_study_that_has_taken_an_option_keeps_it_in_every_design():
    result = simrap.run(simrap.load(UPGRADES)._with_options("Training"), **QUICK)
    assert all("Training" in point.options for point in result.front) and result.front[0].cost == 45


@pytest.mark.parametrize(
    ("keys", "words"), [({path(0, "count"): 2}, "chooses the counts"), ({"subsystem.S0.crews": 3}, "has a list")]
)
def test_a_search_refuses_an_option_on_what_it_chooses_itself(keys, words):
    study = line(1, [Option("X", set=keys)])
    with pytest.raises(StudyError, match=f'option "X".*{words}'):
        simrap.run(replace(study, subsystems=[replace(study.subsystems[0], crews=[1, 2])]), **QUICK)


def test_the_metamodel_of_a_plant_with_a_shared_crew_comes_near_the_front_of_brute_force():
    study = tangled(7, system=System(crews=1), demand=simrap.Demand(levels=[1]), economics=None, limits={})
    result = simrap.run(study, method="metamodel", **QUICK)
    for outlay, least in brute_force.front_of_every_design(study):
        best = min(point.loss for point in result.front if point.outlay <= outlay + 1e-6)
        assert best <= 1.03 * least
