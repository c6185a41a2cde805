"""Tables of runs as other programs and papers lay them out. The truth is NumPy's fit to the bare runs."""

import itertools

import numpy as np
import pytest

import simrap

CODED = np.array(
    [*itertools.product((-1, 1), repeat=2), (-1.414, 0), (1.414, 0), (0, -1.414), (0, 1.414), *[(0, 0)] * 4]
)
HEAT, FLOW = (CODED * [10, 2] + [60, 8]).round(3).T
RNG = np.random.default_rng(5)
YIELD = (70 + CODED @ [3, 2] - CODED**2 @ [2, 1] + RNG.normal(size=12)).round(2)
ORDER, KIND = RNG.permutation(12), np.repeat([0, 1, 2], 4)
BARE = {"Heat": HEAT, "Flow": FLOW, "Yield": YIELD}


def lines_of(columns):
    return [",".join(map(str, row)) for row in (columns, *zip(*columns.values(), strict=True))]


def fitted(tmp_path, lines, **keys):
    (path := tmp_path / "runs.csv").write_text("\n".join(lines), encoding="utf-8")
    return simrap.surface(path, response="Yield", all_terms=True, **keys)


def assert_is_the_bare_fit(surface):
    matrix = np.column_stack([HEAT**0, HEAT, FLOW, HEAT * FLOW, HEAT**2, FLOW**2])
    residual = np.linalg.lstsq(matrix, YIELD)[1][0]
    assert surface.model.r_squared == pytest.approx(1 - residual / (12 * YIELD.var()))
    assert surface.model.plan.runs.shape == (12, 2)


@pytest.mark.parametrize(
    "extra",
    [
        {"CenterPt": np.array([1, -1, 0])[KIND]},
        {"Punktart": np.array([1, -1, 0])[KIND], "Versuch": ORDER + 1},
        {"Is centre": (KIND == 2) * 1, "Ticket": ORDER + 101},
        {"Class": KIND + 1, "Seq": ORDER},
        {"Essai": ORDER + 1 + (ORDER > 6)},
        {"run.order": ORDER % 6 + 1, "std.order": np.arange(12) % 6 + 1},
        {"Pattern": ["--", "-+", "+-", "++", "a0", "A0", "0a", "0A", *["00"] * 4]},
        {"Exp. No.": ORDER + 1, "Predicted": YIELD + ORDER / 50, "Purity": RNG.normal(90, 1, 12).round(2)},
        {"x1": CODED[:, 0], "x2": CODED[:, 1]},
    ],
    ids=" ".join,
)
def test_columns_that_are_no_factors_are_left_out_and_named(tmp_path, extra):
    surface = fitted(tmp_path, lines_of(extra | BARE))
    assert_is_the_bare_fit(surface)
    assert all(any(f'The column "{name}"' in said for said in surface.warnings + surface.notes) for name in extra)


@pytest.mark.parametrize(
    "columns",
    [
        {"Dose": ORDER + 1},
        {"Dose": ORDER + 1, "Age": ORDER[::-1] + 1},
        {"Heat": HEAT, "Flow": FLOW, "Stirred": np.arange(12) % 2},
        {"Heat": HEAT, "Humidity": ORDER * 1.7},
    ],
    ids=" ".join,
)
def test_true_factors_of_like_values_stay(tmp_path, columns):
    surface = fitted(tmp_path, lines_of(columns | {"Yield": YIELD}), linear=True)
    assert [factor.name for factor in surface.model.plan.factors] == list(columns)


HEADER, *RUNS = lines_of(BARE)


@pytest.mark.parametrize(
    ("lines", "is_warned_of"),
    [
        ([HEADER, "(°C),[mL/s],", *RUNS], False),
        ([HEADER, "X1,X2,Y", "K,1/s,mg/kg", *RUNS], False),
        (["Factor 1,Factor 2,Response 1", "A:Heat,B:Flow,R1:Yield", "deg F,gpm,ppm", *RUNS], False),
        ([HEADER, *RUNS, "a Mean of three samples"], False),
        ([HEADER, *RUNS, "Mean,,67.9", "SD,,3.1"], False),
        ([HEADER, *RUNS, ",,", "Heat,50 to 70 °C", "Flow,6 to 10"], False),
        ([HEADER, *RUNS, "", "Level,Oven,Pump", "-1,50,6", "1,70,10"], True),
        ([HEADER, *RUNS[:4], "", *RUNS[4:]], False),
        ([HEADER, *RUNS[:4], "", "Axial points", *RUNS[4:]], True),
    ],
)
def test_rows_that_are_no_runs_are_passed_over(tmp_path, lines, is_warned_of):
    surface = fitted(tmp_path, lines)
    assert_is_the_bare_fit(surface)
    assert bool(surface.remarks) == is_warned_of


@pytest.mark.parametrize("lines", [[*RUNS[:6], "", "60,8,lost", *RUNS[6:]], [*RUNS, "60,8,"], [*RUNS, "60,x,70"]])
def test_a_flawed_run_is_still_refused(tmp_path, lines):
    with pytest.raises(simrap.StudyError, match="where a number belongs"):
        fitted(tmp_path, [HEADER, *lines])
