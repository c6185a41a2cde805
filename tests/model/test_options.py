"""Options as part of a study: what they change, what they cost, and what is refused. Truths are by hand."""

import tomllib
from dataclasses import replace

import pytest
from scipy import stats

import simrap
from simrap import Block, Component, Crew, Doubt, Mode, Option, Shift, Study, StudyError, Subsystem, distribution
from simrap.io.study_file import study_from
from simrap.io.study_writer import study_text
from simrap.model.paths import changed
from tests.build import exponential, single, unit
from tests.known import CASES

UPGRADES = CASES / "options" / "upgrades.toml"
LIFE, REPAIR = "subsystem.S.component.A.mttf", "subsystem.S.component.A.mttr"


def plant(*options, **keys):
    return Study([Subsystem("S", [unit(1, 100, 10, cost=7, equipment_class="Pump")])], options=options, **keys)


def times(study):
    return [time.mean for time in study.subsystems[0].components[0].times]


def test_an_option_is_taken_with_what_it_needs_and_is_paid_once():
    found = simrap.evaluate(UPGRADES, options=["Best make"])
    pairs = [(5200, 35), (5900, 51 * 0.8), (10400, 33), (4300, 40 * 0.8), (28000, 53), (8200, 9 * 0.8)]
    availability = 1.0
    for life, repair in pairs:
        availability *= life / (life + repair)
    assert found.availability == pytest.approx(availability, rel=1e-12)
    assert found.to_dict()["options"] == {"Best make": True, "Crane": True}
    assert found.cost == simrap.evaluate(UPGRADES).cost + 85 + 30
    assert "with Best make; Crane" in str(found)


def test_an_option_costs_the_same_whatever_the_copies():
    kit = Option("Kit", cost=5, yearly_cost=2, uses={"space": 3}, scale={REPAIR: 0.5})
    study = plant(kit, blocks=[Block("Trains", copies_of="S", copies=3)], limits={"space": 4})
    found = simrap.evaluate(study, options="Kit", years=10)
    assert (found.cost, found.uses, found.ownership_cost) == (26, {"space": 3}, 46)


def test_every_set_comes_before_every_scale_and_factors_multiply():
    study = plant(
        Option("Half", scale={"class.Pump.mttr": 0.5}),
        Option("New", set={REPAIR: 8}),
        Option("Fifth", scale={"subsystem.S.component.A.ttr.mean": 0.2}),
    )
    assert times(study._with_options(["Fifth", "Half", "New"])) == [100, 0.8]
    assert times(study._with_options("Half")._with_options("New")) == [100, 4]


@pytest.mark.parametrize(
    "time",
    [
        distribution("exponential", rate=0.1),
        distribution("gamma", shape=2, rate=0.3),
        distribution("weibull", shape=2, scale=9),
        distribution("lognormal", mu=1, sigma=0.5),
        distribution("lognormal", mean=9, sd=4),
        distribution("normal", mean=3, sd=4),
        distribution("uniform", low=1, high=4),
        distribution("triangular", low=1, mode=2, high=7),
        distribution("fixed", value=3),
        distribution("empirical", values=[1, 2, 9]),
        distribution("scipy.invgauss", mu=2, loc=1),
        stats.fisk(4, scale=3),
    ],
    ids=lambda time: type(time).__name__,
)
def test_a_factor_stretches_every_quantile_of_a_distribution(time):
    study = single(unit(1, 100, time))
    before, after = (one.subsystems[0].components[0].ttr.law for one in (study, study._scaled({REPAIR: 2.5})))
    assert after.ppf([0.1, 0.5, 0.9]) == pytest.approx(2.5 * before.ppf([0.1, 0.5, 0.9]))


def test_a_factor_stretches_the_time_of_each_mode():
    modes = [Mode("Seal", mttf=100, mttr=4), Mode("Shaft", ttf=distribution("weibull", shape=2, mean=900), mttr=30)]
    scaled = single(Component("A", count=1, modes=modes))._scaled({LIFE: 2}).subsystems[0].components[0]
    assert [(mode.ttf.name, round(mode.ttf.mean), mode.ttr.mean) for mode in scaled.modes] == [
        ("exponential", 200, 4),
        ("weibull", 1800, 30),
    ]


@pytest.mark.parametrize(
    ("asked", "life", "cost"),
    [("Life=100", 100, 7), ("Life=200", 200, 17), ({"Life": 300}, 300, 37), ("Life = 150", 150, 12)],
)
def test_values_are_priced_from_the_first_and_by_straight_lines_between(asked, life, cost):
    option = Option("Life", path=LIFE, values=[100, 200, 400], cost=[5, 15, 55], between=True)
    found = simrap.evaluate(plant(option), options=asked)
    assert (found.unavailability, found.cost) == (pytest.approx(10 / (life + 10)), cost)
    assert found.options == ({"Life": life} if life > 100 else {})


def test_an_existing_plant_pays_for_the_option_and_for_what_it_adds():
    second = Option("Second fitter", cost=3, set={"crew.Fitters.size": 2})
    study = plant(second, crews=[Crew("Fitters", size=1, cost=20)])
    assert simrap.evaluate(study, options="Second fitter", installed=True, years=1).life_cycle.purchase == 23


def test_an_option_acts_on_each_sample_of_an_uncertain_time():
    doubt = Doubt(ranges={"class.Pump.ttr.mean": [5, 20], "option.Kit.cost": [1, 3]})
    design = plant(Option("Kit", cost=2, scale={REPAIR: 0.5}), doubt=doubt)._with_options("Kit")
    sample = changed(design, {LIFE: 300}).under({"class.Pump.ttr.mean": 16, "option.Kit.cost": 3})
    assert times(sample) == [300, 8] and simrap.evaluate(sample).cost == 10


def test_a_path_reaches_the_keys_of_an_option():
    study = changed(
        plant(Option("Kit", scale={REPAIR: 0.5})), {f"option.Kit.scale.{REPAIR}": 0.1, "option.Kit.cost": 4}
    )
    assert times(study._with_options("Kit")) == [100, 1] and study.options[0].cost == 4


@pytest.mark.parametrize("name", ["upgrades", "night-cover", "how-good-a-pump"])
def test_options_are_written_as_they_were_read(name):
    study = simrap.load(CASES / "options" / f"{name}.toml")
    assert study.options and study_from(tomllib.loads(study_text(study))) == study


def test_a_file_may_name_the_options_that_it_takes():
    document = tomllib.loads(UPGRADES.read_text())
    found = simrap.evaluate(study_from(document | {"take": {"Best make": True}}))
    assert found == simrap.evaluate(UPGRADES, options=["Best make"]) and found.options["Crane"]
    with pytest.raises(StudyError, match=r'\[take\].*no option "Crain".*Crane'):
        study_from(document | {"take": {"Crain": True}})


def test_a_path_may_stand_without_quotes_and_a_table_under_a_quoted_one_is_one_value():
    document = tomllib.loads(study_text(plant(crews=[Crew("F", shift=Shift(hours=(7, 15), days=5))])))
    document |= tomllib.loads('[[option]]\nname = "X"\nset = { class.Pump.mttr = 2, "crew.F.shift" = { days = 6 } }')
    design = study_from(document)._with_options("X")
    assert times(design) == [100, 2] and design.crews[0].shift == Shift(days=6)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ([{"set": {LIFE: 2}}, {"set": {"class.Pump.ttf.mean": 3}}], 'option "B".*"A" sets too.*same group'),
        ([{"set": {LIFE: 2}}, {"path": LIFE, "values": [100, 3]}], "same group"),
        ([{"needs": ["Crane"]}], 'option "A": it needs "Crane", and there is no such option'),
        ([{"needs": ["B"]}, {"needs": ["A"]}], "go in a circle"),
        ([{"needs": ["B"], "group": "G"}, {"group": "G"}], 'both of the group "G"'),
        ([{"set": {"subsystem.T.k": 1}}], 'option "A".*there is no subsystem "T"'),
        ([{"set": {LIFE: -1}}], 'option "A".*mttf must be positive'),
        ([{"set": {"subsystem.S.crew": "Nobody"}}], 'option "A".*"Nobody"'),
        ([{"set": {"simulation.seed": 1}}], "changes the plant"),
        ([{"scale": {"subsystem.S.crews": 2}}], "nothing to scale"),
        ([{"scale": {"class.Pump.mtr": 2}}], 'unknown key "mtr"'),
        ([{"scale": {REPAIR: 0}}], "must be positive"),
        ([{"path": LIFE, "values": [90, 200]}], "must be today's, which is 100"),
        ([{"path": LIFE, "values": [100, 200], "cost": [0, 1, 2]}], "one for each of the 2 values"),
        ([{"path": LIFE}], "path and values go together"),
        ([{"between": True}], "between is for"),
    ],
)
def test_an_unsound_option_is_refused(options, words):
    with pytest.raises(StudyError, match=words):
        plant(*(Option(name, **keys) for name, keys in zip("AB", options, strict=False)))


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ("Kitt", 'Did you mean "Kit"'),
        ("Kit=3", "has no values"),
        ("Life", "needs one of its values"),
        ("Life=150", "cannot be 150"),
        (["Kit", "Life=200"], 'both of the group "G"'),
    ],
)
def test_an_unsound_choice_is_refused(asked, words):
    study = plant(Option("Kit", group="G"), Option("Life", group="G", path=LIFE, values=[100, 200, 300]))
    with pytest.raises(StudyError, match=words):
        simrap.evaluate(study, options=asked)


def test_with_no_option_taken_the_plant_is_today_s():
    study = plant(Option("Kit", cost=9, set={"subsystem.S.component.A.ttr": exponential(1)}))
    keys = {"by": "simulation", "events": 2000, "workers": 1}
    with_them, without = simrap.evaluate(study, **keys), simrap.evaluate(replace(study, options=()), **keys)
    assert (with_them.unavailability, with_them.cost) == (without.unavailability, without.cost)
