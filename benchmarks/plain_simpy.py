"""The model that a SimPy user would write by hand: one process for each unit, one draw at a time."""

import simpy


def parallel(units, ttf, ttr, horizon):
    """Active units with a crew each. Returns the number of events."""
    env = simpy.Environment()
    running, events, downtime, since = units, 0, 0.0, 0.0

    def unit():
        nonlocal running, events, downtime, since
        while True:
            yield env.timeout(ttf())
            running -= 1
            if running == 0:
                since = env.now
            yield env.timeout(ttr())
            if running == 0:
                downtime += env.now - since
            running += 1
            events += 2

    for _ in range(units):
        env.process(unit())
    env.run(horizon)
    return events


def with_spares(units, active, ttf, ttr, horizon):
    """`active` units must run; the rest are cold spares, and one crew repairs. Returns the number of events."""
    env = simpy.Environment()
    places, crew = simpy.Resource(env, active), simpy.Resource(env, 1)
    running, events, downtime, since = 0, 0, 0.0, 0.0

    def unit():
        nonlocal running, events, downtime, since
        while True:
            with places.request() as place:
                yield place
                running += 1
                if running == active:
                    downtime += env.now - since
                yield env.timeout(ttf())
                if running == active:
                    since = env.now
                running -= 1
            with crew.request() as turn:
                yield turn
                yield env.timeout(ttr())
            events += 2

    for _ in range(units):
        env.process(unit())
    env.run(horizon)
    return events
