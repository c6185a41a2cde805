"""Each kind of page but that of a run, written from a small input."""

import pandas as pd

import simrap
from simrap import Choice, Integer, Problem, Real
from tests.known import CASES, ROOT

DESIGNS = ROOT / "designs"
QUICK = {"precision": 0.2, "events": 20_000, "workers": 1}
PUMPS = "subsystem.Pumps.component.Type A"
SHOP = {"spares": Integer(0, 6), "mttr": Real(3, 30), "rule": Choice(["oldest", "shortest"])}
POINTS = [{"spares": spares, "mttr": 10.0, "rule": "oldest"} for spares in (1, 2, 4)]


def mean_shortage(spares, mttr, rule):
    return mttr / (1 + spares) + (rule == "oldest")


def shop(spares, mttr, rule, rng):
    return {"shortage": mean_shortage(spares, mttr, rule) + rng.normal(0, 0.1 + 0.05 * spares)}


def saved(make):
    return lambda folder: simrap.save(make(), folder)


def evaluation(study, **options):
    return saved(lambda: simrap.evaluate(study, **(QUICK | options)))


def campaign(study, **keys):
    document = {"study": DESIGNS / study, "precision": 0.2, "events": 20_000, **keys}
    return lambda folder: simrap.campaign(document, out=folder, workers=1)


def problem(method, *arguments, **options):
    return saved(lambda: getattr(Problem(shop, SHOP), method)(*arguments, workers=1, **options))


def back_test():
    tags, orders = CASES / "history/tags.csv", CASES / "history/orders.csv"
    plant = simrap.from_records(tags, orders, since="2023-01-01", until="2025-01-01", dist="exponential")
    return simrap.evaluate(plant, importance=True, workers=1)


def surface():
    levels = [(speed, feed) for speed in (1200, 1500, 1800) for feed in (2, 3, 4)]
    runs = pd.DataFrame(levels, columns=["Speed (rpm)", "Feed (t/h)"])
    runs["Wear (mm)"] = [4.1, 3.2, 3.9, 3.0, 2.2, 3.1, 3.6, 3.1, 4.4]
    return simrap.surface(runs, response="Wear (mm)", all_terms=True)


def plant_runs():
    variables = {"subsystem.Sensors.component.C1.mttf": Real(2e4, 9e4)}
    return Problem.from_study(CASES / "plant/two-of-three-sensors.toml", variables).run(size=4, workers=1)


KINDS = {
    "plain": evaluation(DESIGNS / "mills.toml"),
    "safety function": evaluation(CASES / "plant/two-of-three-sensors.toml", importance=True),
    "supply": evaluation(CASES / "operations/battery.toml", importance=True),
    "demand": evaluation(CASES / "plant/half-size-trains.toml", importance=True),
    "life": evaluation(DESIGNS / "declining-field.toml", changes={"simulation.missions": 40}),
    "mission": evaluation(CASES / "missions/cold-spare.toml", importance=True),
    "back-test": saved(back_test),
    "fit": saved(lambda: simrap.fit(DESIGNS / "pump-log.csv")),
    "fit of orders": saved(lambda: simrap.fit(CASES / "history/orders.csv", dist="weibull")),
    "surface": saved(surface),
    "experiment": campaign(
        "mills.toml",
        experiment={
            "response": "log",
            "factors": {
                "subsystem.Mills.component.Mill.maintenance.age": [1600, 3200],
                "subsystem.Mills.component.Mill.ttr.mean": [160, 240],
                "system.crews": [1, 2],
            },
        },
    ),
    "sweep": campaign(
        "cooling-water.toml", by="simulation", sweep={"subsystem.Pumps.crews": [1, 2], f"{PUMPS}.count": [2, 3, 4]}
    ),
    "sample": campaign(
        "mills.toml", sample={"size": 12, "ranges": {"subsystem.Mills.component.Mill.ttr.mean": [99, 300]}}
    ),
    "cases": campaign(
        "mills.toml",
        baseline="Today",
        variant=[
            {"name": "Today"},
            {"name": "One crew for the whole boiler house", "system.crews": 1},
            {"name": "Earlier overhauls", "subsystem.Mills.component.Mill.maintenance.age": 1800},
        ],
    ),
    "runs": problem("run", "latin-hypercube", size=8, replications=3),
    "metamodel": saved(lambda: Problem(shop, SHOP).run(size=20, replications=3, workers=1).fit("shortage")),
    "optimum": problem("optimize", minimize="shortage", evaluations=120),
    "sensitivity": problem("sensitivity", "shortage", evaluations=600),
    "comparison": problem("compare", POINTS, "shortage", replications=10),
    "selection": problem("select", POINTS, "shortage", indifference=0.5),
    "formula": problem("validate", mean_shortage, "shortage", size=6, replications=10),
    "plant as a problem": saved(plant_runs),
    "validation": saved(lambda: simrap.validate(CASES / "availability/one-crew.toml", precision=0.2, workers=1)),
    "reproduction": saved(lambda: simrap.reproduce("carpitella")),
}
"""By its name, a function that writes report.html into a folder."""
