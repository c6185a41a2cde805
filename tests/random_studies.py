"""Seeded studies in which any rule meets any other in a random diagram, and which are small enough to have a formula.

The same seed gives the same plant in any unit of time.
"""

import itertools
import math
import random
from dataclasses import replace

from simrap import (
    Block,
    Breakdown,
    CommonCause,
    Component,
    Crew,
    Demand,
    Economics,
    Maintenance,
    Mode,
    Option,
    RestartStep,
    Search,
    Shift,
    Shutdown,
    Standby,
    Stock,
    Store,
    Study,
    StudyError,
    Subsystem,
    Switch,
    Test,
    distribution,
)
from simrap.model.units import hours_in

RULES = (
    *("other_distributions", "maintenance", "spares", "own_crews", "system_crews", "suspension", "line_stop"),
    *("common_cause", "hidden_failures", "partial_tests", "stock", "named_crew", "call_out", "shift", "priority"),
    *("modes", "degraded_running", "standby_block", "block_common_cause", "shutdown", "demand", "store"),
    *("several_lines", "restart", "maintenance_that_waits"),
)
"""Each is a method of `Dice`. They are applied in this order."""


class Dice:
    def __init__(self, seed, time_unit, is_a_search):
        self.rng, self.time_unit, self.is_a_search = random.Random(seed), time_unit, is_a_search
        self.is_existing = is_a_search and seed % 5 == 0
        self.hour = 1 / hours_in(time_unit)

    def one_of(self, *values):
        return self.rng.choice(values)

    def offer(self, *values):
        """One of the values or, now and then in a search, a list of two."""
        if self.is_a_search and not self.is_existing and self.rng.random() < 0.5:
            return [values[place] for place in sorted(self.rng.sample(range(len(values)), 2))]
        return self.one_of(*values)

    def hours(self, *values):
        return [value * self.hour for value in values]

    def exponential(self, *means):
        return distribution("exponential", mean=self.one_of(*self.hours(*means)))

    def life(self):
        return self.exponential(25, 60, 150)

    def repair(self):
        return self.exponential(2, 5, 12)

    def some_subsystems(self, study, change):
        """The study with one or more of its subsystems changed."""
        chosen = self.rng.sample(study.subsystems, self.rng.randint(1, len(study.subsystems)))
        return replace(study, subsystems=[change(one) if one in chosen else one for one in study.subsystems])

    def some_components(self, study, change):
        return self.some_subsystems(study, lambda one: replace(one, components=list(map(change, one.components))))

    def subsystem(self, name):
        counts = self.one_of([1], [1], [1], [2], [2], [1, 1], [3])
        components = [
            Component(
                f"C{number}",
                count=count,
                ttf=self.life(),
                ttr=self.repair(),
                cost=self.one_of(1, 2.5, 3, 7),
                uses={"weight": self.one_of(1, 2, 4)},
                repair_cost=self.one_of(0, 0.01, 0.03),
            )
            for number, count in enumerate(counts)
        ]
        k = self.rng.randint(1, max(sum(counts) - 1, 1))
        return Subsystem(name, components, k=k, max_units=max(sum(counts) + self.is_existing, self.one_of(1, 2)))

    def blocks(self, names):
        free, named, blocks = list(names), [], []
        for number in range(self.one_of(0, 1, 1, 1, 2, 2, 3)):
            kind = self.one_of("series", "parallel", "parallel", "copies_of", "arrows") if free[1:] else "copies_of"
            if kind == "copies_of":
                members = [self.one_of(*free)]
                copies = self.offer(1, 2, 2, 3)
                keys = {"copies_of": members[0], "copies": copies, "k": self.one_of(1, 1, 2) if copies == 3 else 1}
            else:
                members = self.rng.sample(free, self.rng.randint(2, len(free)))
                members += self.rng.sample(named, min(self.one_of(0, 0, 1), len(named)))
                keys = {kind: members}
            if kind == "parallel":
                keys["k"] = self.rng.randint(1, len(members) - 1)
            if kind == "arrows":
                keys["arrows"] = [*itertools.pairwise(["in", *members, "out"]), ("in", self.one_of(*members[1:]))]
            blocks.append(Block(f"B{number}", **keys))
            named += [one for one in members if one in free]
            free = [f"B{number}", *(one for one in free if one not in members)]
        return blocks

    def other_distributions(self, study):
        def change(component):
            ttf = distribution("weibull", shape=1.7, mean=component.ttf.mean)
            ttr = distribution("gamma", shape=3, mean=component.ttr.mean)
            return replace(component, ttf=self.one_of(ttf, component.ttf), ttr=ttr)

        return self.some_components(study, change)

    def maintenance(self, study):
        def change(component):
            work = Maintenance(age=self.offer(*self.hours(20, 50, 90)), duration=self.repair(), job_cost=0.02)
            return replace(component, maintenance=work, restoration=self.one_of(1, 1, 0))

        return self.some_components(study, change)

    def spares(self, study):
        def change(subsystem):
            time = self.one_of(distribution("fixed", value=0), self.exponential(0.5, 2))
            standby = Standby(ttf=self.one_of(None, self.exponential(100, 300)))
            return replace(
                subsystem,
                active=self.offer(subsystem.k, subsystem.k + 1),
                switch=self.one_of(Switch(), Switch(success=self.one_of(1, 0.8), time=time)),
                components=[replace(component, standby=standby) for component in subsystem.components],
            )

        return self.some_subsystems(study, change)

    def own_crews(self, study):
        return self.some_subsystems(study, lambda one: replace(one, crews=self.offer(1, 2), crew_cost=0.7))

    def system_crews(self, study):
        return replace(study, system=replace(study.system, crews=self.one_of(1, 1, 2)))

    def suspension(self, study):
        return self.some_subsystems(study, lambda one: replace(one, while_down="suspend"))

    def line_stop(self, study):
        return replace(study, system=replace(study.system, while_down="suspend"))

    def common_cause(self, study):
        def change(subsystem):
            share = self.one_of({"beta": 0.2}, {"mttf": 200 * self.hour})
            return replace(subsystem, common_cause=CommonCause(**share, spares=self.one_of(True, False)))

        return self.some_subsystems(study, change)

    def hidden_failures(self, study, partial=()):
        def change(subsystem):
            running, idle = self.one_of((1, 0), (0.4, 0), (0.4, 1), (0, 0.5))
            test = Test(interval=self.offer(*self.hours(16.8, 24, 84)), staggered=self.one_of(True, False), cost=0.4)
            components = [
                replace(component, hidden=running, standby=replace(component.standby, hidden=idle))
                for component in subsystem.components
            ]
            return replace(subsystem, components=components, test=[*partial, test])

        return self.some_subsystems(study, change)

    def partial_tests(self, study):
        return self.hidden_failures(study, [Test(interval=8.4 * self.hour, coverage=0.6)])

    def stock(self, study):
        stock = Stock("Parts", size=self.offer(0, 1, 2), lead_time=self.exponential(8, 30), cost=0.6)
        return self.some_components(replace(study, stocks=[stock]), lambda one: replace(one, stock="Parts"))

    def named_crew(self, study, **keys):
        size = self.one_of(None, self.offer(1, 2), 1)
        crew = replace(study.crews[0], **keys) if study.crews else Crew("Fitters", size=size, **keys)
        study = replace(study, crews=[replace(crew, cost=1.5) if crew.size else crew])
        if self.rng.random() < 0.3:
            return self.some_components(study, lambda one: replace(one, crew="Fitters"))
        return self.some_subsystems(study, lambda one: replace(one, crew="Fitters", crews=None, crew_cost=0))

    def call_out(self, study):
        return self.named_crew(study, call_out=self.exponential(1, 4))

    def shift(self, study):
        return self.named_crew(study, shift=Shift(hours=self.one_of((7, 15), (22, 6), (0, 12)), days=self.one_of(5, 7)))

    def priority(self, study):
        study = study if study.crews else self.system_crews(study)
        return self.some_subsystems(study, lambda one: replace(one, priority=self.one_of(1, 2)))

    def modes(self, study, **keys):
        def change(component):
            second = Mode(
                "Second",
                ttf=self.life(),
                ttr=self.repair(),
                crew=self.one_of(None, *(crew.name for crew in study.crews)),
                stock=self.one_of(None, *(stock.name for stock in study.stocks)),
                **keys,
            )
            first = component.modes[0] if component.modes else Mode("First", ttf=component.ttf, ttr=component.ttr)
            return replace(component, ttf=None, ttr=None, modes=self.one_of([first, second], [first, second], [second]))

        return self.some_components(study, change)

    def degraded_running(self, study):
        breakdown = self.one_of(None, Breakdown(ttf=self.exponential(10), ttr=self.repair(), repair_cost=0.05))
        return self.modes(study, runs_at=self.one_of(0.5, 1), breakdown=breakdown)

    def _with_a_block(self, study, fits, change):
        """One block that fits is changed. A study that has none first gets a pair."""
        if not any(map(fits, study.blocks)):
            pair = Block("Pair", copies_of=self.one_of(*study.layout.tops), copies=2)
            study = replace(study, blocks=[*study.blocks, pair])
        chosen = self.one_of(*filter(fits, study.blocks))
        return replace(study, blocks=[change(one) if one is chosen else one for one in study.blocks])

    def standby_block(self, study):
        def change(block):
            return replace(block, active=self.offer(block.k, block.k + 1), revert=self.one_of(True, False))

        return self._with_a_block(study, lambda block: block.parallel or block.copies_of, change)

    def block_common_cause(self, study):
        cause = CommonCause(mttf=200 * self.hour, spares=self.one_of(True, False))
        return self._with_a_block(study, bool, lambda block: replace(block, common_cause=cause))

    def shutdown(self, study):
        """Stops of 8.4 and 5.6 hours in every 16.8 follow each other with no gap, where there are two or three."""
        of = self.one_of(None, *(one.name for one in (*study.subsystems, *study.blocks)))
        every, duration = self.one_of((16.8, 8.4), (16.8, 5.6), (84, 5), (168, 12), (84, 0))
        stop = Shutdown(
            "Stop",
            of=of,
            every=self.offer(every * self.hour, 2 * every * self.hour, *[math.inf] * self.is_a_search),
            duration=distribution("fixed", value=duration * self.hour),
            staggered=bool(of) and self.one_of(True, True, False),
            renews=self.one_of(True, False),
            job_cost=0.01,
            first=self.one_of(None, None, 0, 2.8 * self.hour, 1.5 * every * self.hour),
        )
        return replace(study, shutdowns=[stop])

    def demand(self, study):
        study = replace(study, demand=Demand(levels=self.one_of([50], [100], [40, 100], [0, 50, 120])))
        study = replace(study, search=Search(objective=self.one_of("availability", "production")))
        return self.some_components(study, lambda one: replace(one, capacity=self.one_of(50, 60, 100)))

    def store(self, study):
        level = 50 if study.demand else 1
        store = Store("Tank", size=self.offer(*self.hours(0, 2 * level, 7 * level)), fill=0.5 * level)
        members = list(study.layout.tops)
        members.insert(self.rng.randint(1, len(members)), "Tank")
        blocks = [*study.blocks, Block("Line", series=members)]
        return replace(study, stores=[store], blocks=blocks, demand=study.demand and Demand(levels=[level]))

    def several_lines(self, study):
        level, tops = 50 if study.demand else 1, study.layout.tops[:2]
        stores = [
            Store(f"Store of {top}", size=self.offer(*self.hours(0, 2 * level)), fill=0.5 * level) for top in tops
        ]
        lines = [Block(f"Line of {top}", series=[top, store.name]) for top, store in zip(tops, stores, strict=True)]
        outer = Block("Feeds", **{self.one_of("series", "parallel"): [line.name for line in lines]})
        demand = study.demand and Demand(levels=[level])
        return replace(study, stores=[*study.stores, *stores], blocks=[*study.blocks, *lines, outer], demand=demand)

    def restart(self, study):
        purge = RestartStep(lasts=self.one_of(2.8 * self.hour, self.repair()))
        steps = self.one_of([purge], [purge, RestartStep(lasts=5.6 * self.hour, runs_at=0.5)])
        if study.blocks and self.rng.random() < 0.5:
            return self._with_a_block(study, bool, lambda block: replace(block, restart=steps))
        if self.rng.random() < 0.3:
            return replace(study, system=replace(study.system, restart=steps))
        return self.some_subsystems(study, lambda one: replace(one, restart=steps))

    def maintenance_that_waits(self, study):
        waits = self.one_of("crew", "redundancy")
        return self.maintenance(study).with_components(
            lambda one: replace(one, maintenance=one.maintenance and replace(one.maintenance, waits=waits))
        )

    def change(self, study):
        """The keys of an option. Only one path is ever set, so that no two options conflict."""
        subsystem = self.one_of(*study.subsystems)
        own = f"subsystem.{subsystem.name}.component.{self.one_of(*subsystem.components).name}"
        paths = [f"{own}.mttf", f"{own}.mttr", "class.First.mttr", "class.First.mttf"]
        paths += [f"stock.{stock.name}.lead_time" for stock in study.stocks]
        paths += [f"crew.{crew.name}.call_out.mean" for crew in study.crews if crew.call_out]
        paths += [f"{own}.capacity"] * all(component.capacity for component in subsystem.components)
        path = self.one_of(*paths)
        changes = [{"scale": {path: 1.5 if path.endswith(("mttf", "capacity")) else 0.5}}] * 4
        changes += [{}, {"scale": {f"{own}.cost": 2, f"{own}.mttr": 0.2}}]
        if not any(option.set for option in study.options):
            changes += [{"set": {"system.crews": 3}}] * (2 * bool(study.system.crews))
            changes += [{"set": {f"crew.{crew.name}.shift": {}}} for crew in study.crews if crew.shift]
        return self.one_of(*changes)

    def with_options(self, study):
        classed = [
            replace(one, components=[replace(one.components[0], equipment_class="First"), *one.components[1:]])
            for one in study.subsystems
        ]
        study = replace(study, subsystems=classed, name=f"{study.name} options")
        for number in range(self.one_of(1, 2, 3, 3)):
            ties = [{}, {"group": "G"}, *({"needs": [one.name]} for one in study.options)]
            prices = {"cost": self.one_of(0.5, 2, 4), "yearly_cost": self.one_of(0, 0.3)}
            prices["uses"] = self.one_of({}, {"weight": 1})
            option = Option(f"O{number}", **prices, **self.one_of(*ties), **self.change(study))
            study = replace(study, options=[*study.options, option])
        return study

    def study(self):
        subsystems = [self.subsystem(f"S{number}") for number in range(self.one_of(1, 2, 2, 2, 3, 3, 4))]
        study = Study(subsystems, blocks=self.blocks([one.name for one in subsystems]), time_unit=self.time_unit)
        rules = sorted(self.rng.sample(RULES, self.one_of(1, 2, 2, 3, 3, 4)), key=RULES.index)
        for rule in rules:
            study = getattr(self, rule)(study)
        if self.is_a_search:
            limits = self.one_of({}, {}, {"cost": 16}, {"weight": 12}, {"cost": 25, "weight": 15})
            economics = self.one_of(None, None, Economics(years=2, downtime_cost=0.01 / self.hour))
            search = replace(study.search, installed=self.is_existing)
            study = replace(study, limits={} if self.is_existing else limits, economics=economics, search=search)
        return replace(study, name=" ".join(rules))


def random_study(seed, time_unit="h", *, is_a_search=False, has_options=False):
    """The study is named after its rules. It is None where they cannot go together."""
    try:
        study = (dice := Dice(seed, time_unit, is_a_search)).study()
        return dice.with_options(study) if has_options else study
    except StudyError:
        return None


def _never_repaired(component):
    modes = [replace(m, ttr=None, breakdown=m.breakdown and replace(m.breakdown, ttr=None)) for m in component.modes]
    return replace(component, ttr=None, modes=modes)


def random_mission(seed, *, is_a_search=False, has_options=False):
    """The random study of this seed on a mission, with all, some or none of its units never repaired."""
    study, rng = random_study(seed, is_a_search=is_a_search, has_options=has_options), random.Random(-seed - 1)
    if study is None:
        return None
    share, search = rng.choice([0, 0.5, 1, 1]), replace(study.search, objective="reliability")
    try:
        study = replace(study, mission_time=rng.choice([4, 11, 30]), search=search, economics=None)
        if not is_a_search and rng.random() < 0.3 and "other_distributions" not in study.name:
            wear = distribution("weibull", shape=rng.choice([0.6, 2.5]), mean=40)
            study = study.with_components(lambda one: one if one.modes else replace(one, ttf=wear))
        study = study.with_components(lambda one: _never_repaired(one) if rng.random() < share else one)
        study._offers.check_values()
        return study if study.flat else None
    except StudyError:
        return None
