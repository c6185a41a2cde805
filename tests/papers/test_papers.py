import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import simrap
from simrap.papers import wang_loman, yun
from simrap.papers.result import compared
from tests.known import ROOT, case


@pytest.fixture(scope="module")
def reproduction():
    return simrap.reproduce()


@pytest.mark.parametrize(
    "figures",
    [
        "within 0.032",
        "0.9953, 0.9987, 0.9858, 0.9827, 0.9888",
        "at alpha = 0 alone",
        "0: 912, 0.41263; 0.02: 1004, 0.49581; 0.1: 1368, 0.63334; 0.2: 1907, 0.78508; 0.4: 2864, 1.00304",
        "has 0.537",
        "exceeds 0.6537",
        "573 points and dominates 32 of the 33",
        "18 % more availability on average, and up to 57 %",
        "printed as 0.995907 and is 0.9972678",
        "0.824027, 0.674055, 0.371028, 0.175973",
        "0.901962, 0.668647, 0.344339, 0.098038",
        "189 (active), 266 (standby), 247 (mixed)",
        "0.772465, 151.7565, 281 (active); 0.938154, 526.9793, 269 (standby); 0.938262, 474.8500, 289 (mixed)",
        "best k is 14, with length 22.0533, cost 54.6447 and cost rate 2.4778",
        "70 of the 70 entries",
    ],
)
def test_figures_that_were_computed_apart_from_simrap_come_out(reproduction, figures):
    assert any(figures in finding for paper in reproduction.papers for finding in paper.findings)


def test_the_stored_results_are_current(reproduction, tmp_path):
    for path in simrap.save(reproduction, tmp_path):
        if path.suffix == ".csv":
            assert path.read_text(encoding="utf-8") == (ROOT / "results" / path.name).read_text(encoding="utf-8")


def test_a_verdict_goes_by_the_printed_digits():
    verdicts = [compared("", "", "0.25", ours, 0.05).verdict for ours in (0.259, 0.27, 0.31)]
    assert verdicts == ["matches", "close", "differs"]


@pytest.mark.parametrize("ours", [0.06013, 0.06004, 0.0601345])
def test_no_verdict_and_no_digit_hangs_on_the_last_bits(ours):
    assert len({compared("", "", "0.06014", ours * (1 + bits * 2**-52), 1e-4) for bits in range(-64, 65)}) == 1


def test_the_wang_loman_chain_is_simraps_model_when_the_switch_takes_no_time():
    chain = wang_loman.standby_unavailability(4, 1 / 100, 1 / 1000, 1 / 12, 0.9, 0)
    assert chain == pytest.approx(simrap.evaluate(case("wang-loman-instant-switch")).unavailability, rel=1e-12)


def test_the_2025_weight_limit_is_infeasible():
    with pytest.raises(simrap.StudyError, match="the least that would do is 247"):
        wang_loman.front("mixed", 170)


def equations_2_and_3(n, k, p):
    """The paper's negative-binomial sums, in fractions."""
    q, harmonic = 1 - p, [Fraction(0)]
    for j in range(1, n + 1):
        harmonic.append(harmonic[-1] + Fraction(1, j))
    ends = [(math.comb(k + i - 1, i) * p**k * q**i, k, i) for i in range(n - k + 1)]
    ends += [(math.comb(n - k + i, i) * p**i * q ** (n - k + 1), i, n - k + 1) for i in range(k)]
    length = 10 * sum(chance * (harmonic[n] - harmonic[n - opens - closes]) for chance, opens, closes in ends)
    return float(length), float(1 + sum(chance * (Fraction(opens, 10) + 10 * closes) for chance, opens, closes in ends))


@pytest.mark.parametrize(("n", "tenths"), [(1, 3), (7, 0), (7, 10), (20, 7), (1000, 7)])
def test_two_failure_modes_match_the_papers_sums_and_simulation(n, tenths):
    result = simrap.two_modes(n=n, p=tenths / 10, **yun.EXAMPLE)
    for one in (result.arrangements[0], result.best, result.arrangements[-1]):
        truth = equations_2_and_3(n, one.k, Fraction(tenths, 10))
        assert (one.cycle_length, one.cycle_cost) == pytest.approx(truth, rel=1e-11)
    assert abs(result.simulated_cost_rate - result.best.cost_rate) < 2 * result.simulated_interval.half_width


@given(st.sampled_from([0, 1, 30, 100]), st.sampled_from([0.1, 0.5, 0.8]))
def test_the_choice_of_n_is_the_best_of_all(system_cost, p):
    keys = yun.EXAMPLE | {"system_cost": system_cost, "p": p}
    result = simrap.two_modes(**keys)
    rates = [(cost / length).min() for length, cost in (yun.cycles(result.model, n) for n in range(1, 150))]
    assert result.best.cost_rate == pytest.approx(min(rates), rel=1e-11)
    assert not result.warnings
