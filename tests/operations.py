"""Random plants as they are run: with modes, partial tests, standby blocks, crews, shutdowns, stores and restarts."""

from dataclasses import replace

from hypothesis import reject
from hypothesis import strategies as st

from simrap import (
    Block,
    Breakdown,
    Crew,
    Demand,
    Maintenance,
    Mode,
    RestartStep,
    Shift,
    Shutdown,
    Store,
    StudyError,
    Test,
)
from tests.build import fixed
from tests.strategies import any_times, designs, in_a_diagram, means, positive_times, troubled

TENTHS = {"lives": st.sampled_from([0.7, 2.1, 7.3]).map(fixed), "delays": st.sampled_from([0, 0.1, 0.3]).map(fixed)}
WHOLE_TIMES = {"lives": means.map(fixed), "delays": st.sampled_from([0, 1, 2]).map(fixed)}
shifts = st.builds(Shift, hours=st.sampled_from([(7, 15), (22, 6), (0, 24), (1, 23.5)]), days=st.sampled_from([5, 7]))


def often(strategy):
    return st.none() | strategy


@st.composite
def with_modes(draw, study, lives=positive_times, delays=any_times):
    def mode(name):
        runs_at = draw(st.sampled_from([None, None, 0.5, 1]))
        breakdowns = st.builds(Breakdown, ttf=lives, ttr=delays, repair_cost=often(st.just(7)))
        return Mode(
            name,
            ttf=draw(lives),
            ttr=draw(delays),
            runs_at=runs_at,
            breakdown=draw(often(breakdowns)) if runs_at else None,
            hidden=draw(st.sampled_from([None, 0, 0.5, 1])) if study.stocks else None,
            stock=draw(st.sampled_from([None, *(stock.name for stock in study.stocks)])),
            crew=draw(st.sampled_from([None, *(crew.name for crew in study.crews)])),
            restoration=draw(st.sampled_from([None, 1, 0.5])),
        )

    def component(c):
        modes = [mode(f"M{m}") for m in range(draw(st.integers(0, 3)))]
        return replace(c, ttf=None, ttr=None, modes=modes) if modes else c

    return study.with_components(component)


@st.composite
def with_crews(draw, study, delays=any_times):
    crew = {"size": often(st.integers(1, 2)), "call_out": often(delays), "shift": often(shifts)}
    crews = [draw(st.builds(Crew, st.just(name), **crew)) for name in ("Day", "Vendor")]
    named = st.sampled_from([None, "Day", "Vendor"])
    subsystems = [
        replace(s, crew=None if s.crews else draw(named), priority=draw(st.integers(0, 2))) for s in study.subsystems
    ]
    return replace(study, subsystems=subsystems, crews=crews)


@st.composite
def with_partial_tests(draw, study):
    partial = st.builds(Test, interval=st.sampled_from([1, 2.5]), coverage=st.just(0.6), staggered=st.booleans())
    return study.with_subsystems([replace(s, test=[draw(partial), *s.tests]) for s in study.subsystems])


@st.composite
def with_standby(draw, study):
    if not any(block.parallel or block.copies_of for block in study.blocks):
        top = study.layout.tops[0]
        study = replace(study, blocks=[*study.blocks, Block("Pair", copies_of=top, copies=draw(st.integers(2, 3)))])
    for place, block in enumerate(study.blocks):
        keys = {"active": draw(st.integers(block.k, block.k + 1)), "revert": draw(st.booleans())}
        try:
            study = replace(study, blocks=[*study.blocks[:place], replace(block, **keys), *study.blocks[place + 1 :]])
        except StudyError:  # a series, or a member that is named outside
            continue
    return study


@st.composite
def with_shutdowns(draw, study, delays=any_times):
    def shutdown(name):
        of = draw(st.sampled_from([None, *(one.name for one in (*study.subsystems, *study.blocks))]))
        keys = {"staggered": bool(of) and draw(st.booleans()), "renews": draw(st.booleans())}
        keys["first"] = draw(st.sampled_from([None, 0, 4.5]))
        return Shutdown(name, of=of, every=draw(st.sampled_from([3, 10, 24.5])), duration=draw(delays), **keys)

    return replace(study, shutdowns=[shutdown(f"Stop {n}") for n in range(draw(st.integers(1, 2)))])


@st.composite
def with_stores(draw, study):
    scale, members, stores = 50 if study.demand else 1, [], []
    for top in study.layout.tops:
        members.append(top)
        for _ in range(draw(st.sampled_from([0, 1, 1, 2]))):
            fill, drain = draw(st.sampled_from([0.3, 1, 40])), draw(st.sampled_from([None, None, 0.5]))
            size = draw(st.sampled_from([0, 0.5, 2, 7.3]))
            stores.append(Store(f"T{len(stores)}", size=size * scale, fill=fill * scale, drain=drain and drain * scale))
            members.append(stores[-1].name)
    return replace(
        study,
        stores=stores,
        blocks=[*study.blocks, Block("Line", series=members)],
        system=replace(study.system, while_down="run"),
        demand=study.demand and Demand(levels=study.demand.levels, step=draw(st.sampled_from([1, 2.7]))),
    )


@st.composite
def with_inner_lines(draw, study):
    """Some series blocks get a store, and some of what stands at the top a line of its own."""
    scale, stores = 50 if study.demand else 1, list(study.stores)

    def store():
        size, drain = draw(st.sampled_from([0.5, 2, 7.3])), draw(st.sampled_from([None, None, 0.5 * scale]))
        stores.append(
            Store(f"U{len(stores)}", size=size * scale, fill=draw(st.sampled_from([0.3, 40])) * scale, drain=drain)
        )
        return stores[-1].name

    blocks = [replace(b, series=[*b.series, store()]) if b.series and draw(st.booleans()) else b for b in study.blocks]
    lines = [Block(f"Line of {top}", series=[top, store()]) for top in study.layout.tops[:2]]
    joined = [
        [],
        [Block("Feeds", parallel=[one.name for one in lines])],
        [Block("Twins", copies_of=lines[0].name, copies=2)],
    ]
    return replace(
        study,
        stores=stores,
        blocks=[*blocks, *lines, *draw(st.sampled_from(joined))],
        system=replace(study.system, while_down="run"),
        demand=study.demand and Demand(levels=study.demand.levels, step=2.7),
    )


@st.composite
def with_restarts(draw, study, delays=any_times):
    step = st.builds(RestartStep, lasts=delays | st.just(1.5), runs_at=st.sampled_from([0, 0, 0.5, 1 / 3, 1]))

    def changed(owner):
        return replace(owner, restart=draw(st.just([]) | st.lists(step, min_size=1, max_size=3)))

    subsystems, blocks = list(map(changed, study.subsystems)), list(map(changed, study.blocks))
    return replace(study, subsystems=subsystems, blocks=blocks, system=changed(study.system))


@st.composite
def with_maintenance_that_waits(draw, study, delays=any_times):
    keys = {"age": st.sampled_from([0.7, 2, 5]), "waits": st.sampled_from([None, "crew", "redundancy", "redundancy"])}
    return study.with_components(
        lambda c: replace(c, maintenance=draw(st.builds(Maintenance, duration=delays, **keys)))
    )


@st.composite
def as_it_is_run(draw, lives=positive_times, delays=any_times, subsystems=3, types=2, count=2, is_markov=False):
    """Each rule comes or not by itself, so that all combinations do."""
    base = designs(lives, delays, not is_markov, subsystems, types, count)
    study = draw(base | troubled(base, delays) | base.flatmap(lambda one: in_a_diagram(one, True)))
    rules = [
        lambda one: with_crews(one, delays),
        lambda one: with_modes(one, lives, delays),
        with_partial_tests,
        with_standby,
        lambda one: with_shutdowns(one, st.sampled_from([0, 1.5]).map(fixed) if is_markov else delays),
        with_stores,
    ]
    if not is_markov:
        rules += [with_inner_lines, lambda one: with_restarts(one, delays)]
        rules += [lambda one: with_maintenance_that_waits(one, delays)]
    try:
        for rule in rules:
            study = draw(rule(study)) if draw(st.booleans()) else study
        study._check_that_reverting_takes_time()
    except StudyError:  # a part of a copied block is named outside it, or time would stand still
        reject()
    return study


AS_IT_IS_RUN = as_it_is_run() | as_it_is_run(**WHOLE_TIMES) | as_it_is_run(**TENTHS)
