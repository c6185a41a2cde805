"""Short ways to write studies in tests."""

from dataclasses import replace

from simrap import Component, Economics, Study, Subsystem, distribution


def exponential(mean):
    return distribution("exponential", mean=mean)


def fixed(value):
    return distribution("fixed", value=value)


def unit(count=None, ttf=100, ttr=10, name="A", **keys):
    """A number for a time is the mean of an exponential."""
    ttf, ttr = (exponential(time) if isinstance(time, int | float) else time for time in (ttf, ttr))
    return Component(name, count=count, ttf=ttf, ttr=ttr, **keys)


def priced(study, **economics):
    """With a cost for everything, different from one component to the next."""

    def costs(component, n):
        jobs = component.maintenance and replace(component.maintenance, job_cost=2 + n)
        return replace(component, repair_cost=0.3 + n, yearly_cost=100 * n, maintenance=jobs)

    subsystems = [replace(s, components=[costs(c, n) for n, c in enumerate(s.components)]) for s in study.subsystems]
    return replace(study, subsystems=subsystems, economics=Economics(**{"years": 2, "downtime_cost": 9} | economics))


def single(*components, **rules):
    return Study([Subsystem("S", components, **rules)])
