"""The models that a SimPy user would write by hand for a plant as it is run. Each returns its downtime."""

import simpy


class Tally:
    """The time in which fewer than `needed` units run."""

    def __init__(self, env, running, needed=1):
        self.env, self.spare, self.since, self.downtime = env, running - needed, 0.0, 0.0

    def change(self, by):
        self.downtime += (self.env.now - self.since) * (self.spare < 0)
        self.spare, self.since = self.spare + by, self.env.now


def _run(unit, units, horizon, needed=1, running=None):
    env = simpy.Environment()
    tally, shared = Tally(env, units if running is None else running, needed), {}
    for _ in range(units):
        env.process(unit(env, tally, shared))
    env.run(horizon)
    return tally.downtime


def modes(units, lives, ttr, horizon):
    """Each mode keeps its own age."""

    def unit(env, tally, _):
        left = [life() for life in lives]
        while True:
            first = min(left)
            yield env.timeout(first)
            tally.change(-1)
            yield env.timeout(ttr())
            tally.change(1)
            left = [life() if one == first else one - first for life, one in zip(lives, left, strict=True)]

    return _run(unit, units, horizon)


def partial_tests(units, ttf, ttr, rng, tests, horizon):
    """`tests` are pairs of an interval and a coverage."""

    def unit(env, tally, _):
        while True:
            yield env.timeout(ttf())
            tally.change(-1)
            draw = rng.random()
            yield env.timeout(min(every - env.now % every for every, coverage in tests if coverage > draw))
            yield env.timeout(ttr())
            tally.change(1)

    return _run(unit, units, horizon)


def standby_trains(trains, ttf, ttr, horizon):
    """One train of two units in series is on duty. The unit that has not failed keeps the rest of its life."""

    def train(env, tally, shared):
        duty, left = shared.setdefault("duty", simpy.Resource(env, 1)), [ttf(), ttf()]
        while True:
            with duty.request() as turn:
                yield turn
                tally.change(1)
                yield env.timeout(first := min(left))
                tally.change(-1)
            left = [ttf() if one == first else one - first for one in left]
            yield env.timeout(ttr())

    return _run(train, trains, horizon, running=0)


def crew_on_shift(units, ttf, ttr, size, call_out, hours, horizon):
    """Work passes in the same `hours` of each day."""
    opens, closes = hours

    def unit(env, tally, shared):
        crew = shared.setdefault("crew", simpy.PriorityResource(env, size))
        while True:
            yield env.timeout(ttf())
            tally.change(-1)
            with crew.request(priority=0) as turn:
                yield turn
                work = call_out + ttr()
                while work > 1e-9:
                    if not opens - 1e-6 <= env.now % 24 < closes - 1e-6:
                        yield env.timeout((opens - env.now) % 24)
                    yield env.timeout(stint := min(work, closes - env.now % 24))
                    work -= stint
            tally.change(1)

    return _run(unit, units, horizon)


def shutdowns(units, ttf, ttr, every, duration, horizon):
    """Of the whole plant. Units do not age meanwhile."""

    def unit(env, tally, _):
        left = ttf()
        while True:
            if env.now >= every and (rest := duration - (env.now + 1e-6) % every) > 0:
                tally.change(-1)
                yield env.timeout(rest + 1e-6)
                tally.change(1)
            yield env.timeout(stint := min(left, every - env.now % every))
            if (left := left - stint) <= 0:
                tally.change(-1)
                yield env.timeout(ttr())
                tally.change(1)
                left = ttf()

    return _run(unit, units, horizon)


def store(units, ttf, ttr, demand, size, horizon):
    """Units of capacity 1 feed a tank, whose own process waits for a change or for the tank to run dry."""
    env = simpy.Environment()
    running, downtime, changed = units, 0.0, env.event()

    def unit():
        nonlocal running
        while True:
            for time, by in ((ttf, -1), (ttr, 1)):
                yield env.timeout(time())
                running += by
                if not changed.triggered:
                    changed.succeed()

    def tank():
        nonlocal downtime, changed
        level = size
        while True:
            since, rate, is_dry, changed = env.now, running - demand, level <= 1e-9, env.event()
            yield changed | env.timeout(level / -rate) if rate < 0 and not is_dry else changed
            downtime += (env.now - since) * (is_dry and rate < 0)
            level = min(max(level + rate * (env.now - since), 0.0), size)

    for _ in range(units):
        env.process(unit())
    env.process(tank())
    env.run(horizon)
    return downtime
