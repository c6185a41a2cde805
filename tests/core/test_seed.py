import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from simrap.core.seed import Seed


@given(st.integers(0, 2**200), st.lists(st.integers(0, 2**40), max_size=6))
def test_a_seed_gives_the_stream_of_numpys_own_spawn_key(entropy, path):
    theirs = np.random.SFC64(np.random.SeedSequence(entropy, spawn_key=path))
    assert Seed(entropy, tuple(path)).generator().bit_generator.random_raw() == theirs.random_raw()
