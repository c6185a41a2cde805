"""Short ways to write studies in tests."""

from simrap import Component, Study, Subsystem, distribution


def exponential(mean):
    return distribution("exponential", mean=mean)


def fixed(value):
    return distribution("fixed", value=value)


def unit(count=None, ttf=100, ttr=10, name="A", **keys):
    """A number for a time is the mean of an exponential."""
    ttf, ttr = (exponential(time) if isinstance(time, int | float) else time for time in (ttf, ttr))
    return Component(name, count=count, ttf=ttf, ttr=ttr, **keys)


def single(*components, **rules):
    return Study([Subsystem("S", components, **rules)])
