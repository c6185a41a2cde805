"""The model that a SimPy user would write by hand: one process for each unit, one draw at a time."""

import contextlib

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


def with_rules(units, life, ttr, rng, horizon, shock=None, hidden=0.0, interval=None, stock=None, restoration=1.0):
    """Active units with a crew each, under the rules that are given. `life(age)` draws the age at failure.

    `shock` is the mean time between shocks, and `stock` a size and a mean lead time. Returns the downtime.
    """
    env = simpy.Environment()
    running, downtime, since = {}, 0.0, 0.0
    shelf = simpy.Container(env, init=stock[0]) if stock else None

    def order():
        yield env.timeout(rng.exponential(stock[1]))
        shelf.put(1)

    def unit(number):
        nonlocal downtime, since
        age = 0.0
        while True:
            downtime += 0 if running else env.now - since
            running[number], born = env.active_process, env.now
            with contextlib.suppress(simpy.Interrupt):
                yield env.timeout(life(age) - age)
            del running[number]
            age, since = (age + env.now - born) * (1 - restoration), env.now
            if hidden and rng.random() < hidden:
                yield env.timeout(interval - env.now % interval)
            if stock:
                env.process(order())
                yield shelf.get(1)
            yield env.timeout(ttr())

    def shocks():
        while True:
            yield env.timeout(rng.exponential(shock))
            for process in running.values():
                process.interrupt()

    for number in range(units):
        env.process(unit(number))
    if shock:
        env.process(shocks())
    env.run(horizon)
    return downtime
