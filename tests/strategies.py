"""Random studies for property tests."""

import itertools
from dataclasses import replace

from hypothesis import reject
from hypothesis import strategies as st

from simrap import (
    Block,
    CommonCause,
    Component,
    Demand,
    Maintenance,
    Standby,
    Stock,
    Study,
    StudyError,
    Subsystem,
    Switch,
    System,
    Test,
    distribution,
)
from simrap.core.checks import several
from tests.build import exponential, fixed

means = st.sampled_from([0.5, 1.0, 2.0, 3.0, 8.0])
exponentials = means.map(exponential)
smooth_times = st.one_of(
    exponentials,
    means.map(lambda mean: distribution("weibull", shape=1.7, mean=mean)),
    means.map(lambda mean: distribution("gamma", shape=0.6, mean=mean)),
    means.map(lambda mean: distribution("lognormal", mean=mean, sd=mean)),
)
# Whole numbers make ties, and zeros make spells of no length.
positive_times = smooth_times | means.map(fixed) | st.just(distribution("empirical", values=[0, 1, 2]))
any_times = positive_times | st.just(fixed(0))


@st.composite
def designs(draw, lives=positive_times, delays=any_times, maintained=True, subsystems=3, types=3, count=3):
    """Designs in series, with spares, switches, crews and maintenance."""

    def component(name):
        maintenance = st.builds(Maintenance, age=means, duration=delays) if maintained else st.nothing()
        return Component(
            name,
            count=draw(st.integers(1, count)),
            ttf=draw(lives),
            ttr=draw(delays),
            standby=Standby(ttf=draw(st.none() | lives)),
            maintenance=draw(st.none() | maintenance),
        )

    def subsystem(name):
        components = [component(f"C{j}") for j in range(draw(st.integers(1, types)))]
        units = sum(c.count for c in components)
        k = draw(st.integers(1, units))
        return Subsystem(
            name,
            components,
            k=k,
            active=draw(st.just("all") | st.integers(k, units)),
            crews=draw(st.none() | st.integers(1, 2)),
            while_down=draw(st.sampled_from(["run", "suspend"])),
            switch=Switch(success=draw(st.sampled_from([1, 0.7, 0])), time=draw(st.just(fixed(0)) | delays)),
        )

    system = System(crews=draw(st.none() | st.integers(1, 2)), while_down=draw(st.sampled_from(["run", "suspend"])))
    return Study([subsystem(f"S{i}") for i in range(draw(st.integers(1, subsystems)))], system=system)


@st.composite
def searches(draw, lists=False):
    """Studies small enough for brute force: decimal prices, several limits, and each rule on the counts."""
    prices = st.sampled_from([0.1, 0.2, 0.3, 1, 2.5, 3, 7, 10.01])

    def component(name):
        return Component(
            name,
            ttf=exponential(draw(st.sampled_from([5, 9, 20, 100]))),
            ttr=draw(exponentials),
            cost=draw(prices),
            uses={"weight": draw(prices), "volume": draw(st.integers(0, 4))},
            standby=Standby(cost=draw(st.none() | prices), uses=draw(st.none() | st.just({"weight": 0.2}))),
        )

    def subsystem(name):
        k = draw(st.integers(1, 2))
        fewest = draw(st.integers(k, 2))
        return Subsystem(
            name,
            [component(f"C{j}") for j in range(draw(st.integers(1, 2 if lists else 3)))],
            k=k,
            min_units=fewest,
            max_units=draw(st.integers(fewest, 3 if lists else 4)),
            mixing=draw(st.booleans()),
            while_down=draw(st.sampled_from(["run", "suspend"])),
            active=draw(st.sampled_from(["all", k, [k, "all"]])) if lists else "all",
            **(draw(st.sampled_from([{}, {"crews": [1, 2], "crew_cost": 0.7}])) if lists else {}),
        )

    limits = st.dictionaries(st.sampled_from(["cost", "weight", "volume"]), st.sampled_from([0.6, 6, 10.3, 15, 30]))
    return Study([subsystem(f"S{i}") for i in range(draw(st.integers(1, 3)))], limits=draw(limits))


capacities = st.sampled_from([None, 20, 33.3, 50, 100])
demands = st.lists(st.sampled_from([0, 20, 50, 66.6, 99.9, 150]), min_size=1, max_size=3).filter(any)


@st.composite
def in_a_diagram(draw, study, demand=False, copies=(1, 2, 3), causes=False):
    """The study's subsystems in random blocks. Those that lie in a mesh, or are named twice, have no capacity."""
    free, named, blocks, unrated = [s.name for s in study.subsystems], [], [], set()
    inside = {name: {name} for name in free}
    for name in (f"B{i}" for i in range(draw(st.integers(0 if demand else 1, 4)))):
        kind = draw(st.sampled_from(["series", "parallel", "parallel", "copies_of", "arrows"]))
        members = draw(st.lists(st.sampled_from(free), min_size=min(2, len(free)), max_size=4, unique=True))
        if kind == "copies_of":
            members, many = members[:1], draw(st.sampled_from(copies))
            named = [one for one in named if not inside[one] & inside[members[0]]]
            keys = {"copies_of": members[0], "copies": many, "k": draw(st.integers(1, min(several(many))))}
        else:
            again = draw(st.lists(st.sampled_from(named), max_size=2, unique=True)) if named else []
            members, keys = members + again, {kind: members + again}
            unrated.update(*(inside[one] for one in (members if kind == "arrows" else again)))
            named += [one for one in members if one not in named]
        if kind == "parallel":
            keys["k"] = draw(st.integers(1, len(members)))
        if kind == "arrows":
            ways = [pair for pair in itertools.product(["in", *members], [*members, "out"]) if len(set(pair)) == 2]
            more = draw(st.lists(st.sampled_from([way for way in ways if way != ("in", "out")]), max_size=6))
            keys["arrows"] = [*itertools.pairwise(["in", *members, "out"]), *more]
        cause = draw(st.none() | st.builds(CommonCause, mttf=st.just(9.0), spares=st.booleans())) if causes else None
        blocks.append(Block(name, common_cause=cause, **keys))
        free, inside[name] = (
            [name, *(one for one in free if one not in members)],
            set().union(*map(inside.get, members)),
        )
    subsystems = [
        replace(s, components=[replace(c, capacity=draw(capacities)) for c in s.components])
        if demand and s.name not in unrated
        else s
        for s in study.subsystems
    ]
    try:
        return replace(
            study, subsystems=subsystems, blocks=blocks, demand=Demand(levels=draw(demands)) if demand else None
        )
    except StudyError:  # a part of a copied block is named outside it
        reject()


@st.composite
def diagrams(draw, demand=False):
    """Designs of independent units."""

    def subsystem(name):
        counts = draw(st.sampled_from([[1], [1], [2], [1, 1], [2, 1]]))
        times = ({"ttf": exponential(draw(st.sampled_from([5, 20, 1e5]))), "ttr": draw(smooth_times)} for _ in counts)
        components = [Component(f"C{j}", count=count, **next(times)) for j, count in enumerate(counts)]
        return Subsystem(name, components, k=draw(st.integers(1, sum(counts))))

    return draw(in_a_diagram(Study([subsystem(f"S{i}") for i in range(draw(st.integers(2, 5)))]), demand))


@st.composite
def troubled(draw, base, lead_times=any_times, wear=True):
    """With common causes, hidden failures, stocks and imperfect repair, in a diagram or not, with a demand or not."""
    study, shares = draw(base), st.sampled_from([0, 0, 0.4, 1])
    stocks = [Stock(name, size=draw(st.integers(0, 2)), lead_time=draw(lead_times)) for name in "XY"]
    causes = st.sampled_from([{"beta": 0.2}, {"mttf": 6.0}, {"mttf": 6.0, "spares": False}])

    def component(c):
        standby = replace(c.standby, hidden=draw(shares))
        keys = {"stock": draw(st.sampled_from([None, "X", "Y"])), "hidden": draw(shares), "standby": standby}
        return replace(c, restoration=draw(st.sampled_from([1, 0.5, 0])) if wear else 1, **keys)

    subsystems = [
        replace(
            s,
            components=list(map(component, s.components)),
            common_cause=draw(st.none() | causes.map(lambda keys: CommonCause(**keys))),
            test=Test(interval=draw(st.sampled_from([2, 3, 6])), staggered=draw(st.booleans())),
        )
        for s in study.subsystems
    ]
    study = replace(study, subsystems=subsystems, stocks=stocks)
    return draw(st.just(study) | in_a_diagram(study, draw(st.booleans()), (1, 2), causes=True))


@st.composite
def diagram_searches(draw, demand=False):
    """Small enough to try every design."""
    prices = st.sampled_from([0.1, 0.3, 1, 2.5, 3, 7])

    def subsystem(name):
        components = [
            Component(
                f"C{j}",
                ttf=exponential(draw(st.sampled_from([5, 9, 20, 100]))),
                ttr=draw(exponentials),
                cost=draw(prices),
                uses={"weight": draw(prices), "volume": draw(st.integers(0, 3))},
            )
            for j in range(draw(st.integers(1, 2)))
        ]
        crews = draw(st.sampled_from([None, None, 1]))
        return Subsystem(name, components, max_units=2, mixing=draw(st.booleans()), crews=crews)

    limits = st.dictionaries(st.sampled_from(["cost", "weight", "volume"]), st.sampled_from([12, 20, 35]))
    study = Study([subsystem(f"S{i}") for i in range(draw(st.integers(2, 4)))], limits=draw(limits))
    return draw(in_a_diagram(study, demand, copies=(2, (1, 2), (1, 3))))
