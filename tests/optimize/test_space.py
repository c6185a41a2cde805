import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simrap import Study, StudyError, Subsystem
from simrap.model.prices import price
from simrap.optimize import mixes as listing
from simrap.optimize.dominance import undominated
from simrap.optimize.feasibility import feasible_space
from simrap.optimize.mixes import count_mixes, mixes
from simrap.optimize.space import Space
from tests import brute_force
from tests.build import unit
from tests.strategies import searches


@given(searches(lists=True) | searches())
def test_the_mixes_are_those_of_brute_force_at_the_models_prices(study):
    study = replace(study, subsystems=study.subsystems[:1])
    space = Space(study)
    listed = [(piece.subsystem(row), piece.prices[row]) for piece in mixes(space, 0) for row in range(len(piece))]
    assert {subsystem for subsystem, _ in listed} == {design[0] for _, design, _ in brute_force.designs(study)}
    assert count_mixes(space, 0, 10**6) == len(listed)
    for subsystem, prices in listed:
        assert [space.amount(p, r) for r, p in enumerate(prices)] == [
            float(price(subsystem, r)) for r in space.resources
        ]


def test_mixes_listed_in_pieces_are_all_there(monkeypatch):
    monkeypatch.setattr(listing, "_PIECE", 50)
    space = Space(Study([Subsystem("S", [unit(name=name) for name in "ABCD"], max_units=12)]))
    counts = np.vstack([piece.counts for piece in mixes(space, 0)])
    assert len(counts) == len(np.unique(counts, axis=0)) == 1820 - 1  # C(12 + 4, 4), less the empty mix


@given(searches(lists=True))
def test_an_infeasible_limit_names_the_least_value_that_would_do(study):
    def is_feasible(**limits):
        return any(brute_force.designs(replace(study, limits={**study.limits, **limits})))

    if is_feasible():
        assert feasible_space(study).study is study
        return
    with pytest.raises(StudyError, match="no design meets") as error:
        feasible_space(study)
    if found := re.search(r"meets (\w+) = .* would do is ([\d.]+)", str(error.value)):
        assert is_feasible(**{found[1]: float(found[2])})
        assert not is_feasible(**{found[1]: float(found[2]) - 0.001})
    else:
        assert not any(is_feasible(**{name: 1e9}) for name in study.limits)


@given(st.integers(0, 10**6), st.integers(1, 4), st.sampled_from([5, 10**9]), st.sampled_from([200, 500]))
def test_dominance_never_loses_an_undominated_row(seed, resources, largest, rows):
    rng = np.random.default_rng(seed)
    prices, values = rng.integers(0, largest, (rows, resources)), rng.random(rows)
    beaten = ((prices[:, None] >= prices).all(axis=2) & (values[:, None] < values)).any(axis=1)
    kept, expected = set(undominated(prices, values).tolist()), set(np.flatnonzero(~beaten).tolist())
    assert kept == expected if largest == 5 else kept >= expected
