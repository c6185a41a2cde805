"""Random studies for property tests."""

from hypothesis import strategies as st

from simrap import Component, Maintenance, Standby, Study, Subsystem, Switch, System, distribution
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
    """Designs with every feature of the model."""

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
