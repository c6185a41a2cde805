"""The page, the terminal, the workbook and a notebook tell one decision."""

import hashlib
import html
import json
import re

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import simrap
from simrap import Demand, Study, Subsystem
from simrap.core.intervals import Interval
from simrap.report.drawing import labels
from simrap.results import text
from simrap.results.delivery import amount_text
from tests.build import single, unit
from tests.known import ROOT


def words_of(path):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", path.read_text(encoding="utf-8"))).split())


def test_the_page_and_the_terminal_agree_with_summary_json(command, tmp_path):
    sheet = ROOT / "designs/components.csv"
    printed = command(
        "run", sheet, "--installed", "--budget", 30000, "--currency", "EUR", "--out", ".", "--no-validate"
    )
    summary, page = json.loads((tmp_path / "summary.json").read_text()), words_of(tmp_path / "report.html")
    best, baseline = summary["recommended"], summary["baseline"]
    for shown in (printed.stdout, page):
        cost, before, after = re.search(
            r"Spend ([\d,]+) EUR on .*?, and ([\d.]+) hours down a year become ([\d.]+\d)", shown
        ).groups()
        assert float(cost.replace(",", "")) == best["cost"] == sum(one["cost"] for one in summary["purchases"])
        assert [float(before), float(after)] == pytest.approx(
            [8760 * one["unavailability"] for one in (baseline, best)], rel=0.005
        )
        for one in summary["purchases"]:
            assert re.search(rf"{one['name']}: .*? {one['cost']:,.0f} +{one['hours_saved']:.3g} ", shown)
    assert summary["inputs"] == {"components.csv": hashlib.sha256(sheet.read_bytes()).hexdigest()}
    assert summary["inputs"]["components.csv"] in page


def test_the_basis_says_which_times_were_fitted_and_to_how_many_failures(tmp_path):
    (tmp_path / "tags.csv").write_text("Tag,Class,MTBF (h),MTTR (h)\nP1,Pump,900,5\nV1,Valve,40000,6\n")
    orders = "".join(f"P1,2025-0{month}-02 08:00,2025-0{month}-02 1{month}:00\n" for month in range(1, 8))
    (tmp_path / "orders.csv").write_text(f"Tag,Failed at,Restored at\n{orders}")
    study = simrap.from_records(
        tmp_path / "tags.csv", tmp_path / "orders.csv", since="2025-01-01", until="2026-01-01", dist="exponential"
    )
    page = words_of(simrap.save(simrap.evaluate(study, workers=1), tmp_path)[-1])
    assert re.search(
        r"P1 exponential, mean [\d,.]+ \(fitted to 7 failures\) exponential, mean 6 \(fitted to 7 repairs\)", page
    )
    assert "V1 exponential, mean 40,000 (given)" in page and "orders.csv" in page
    assert "Cost" not in page and "cost 0" not in str(simrap.evaluate(study, workers=1))


def test_a_workbook_has_numbers_as_numbers_and_keeps_text_text(tmp_path):
    names = ["=1+1", "#N/A", "a\x07b"]
    result = simrap.run(
        Study([Subsystem(name, [unit(1, cost=3)], max_units=2) for name in names]),
        installed=True,
        budget=9,
        validate=False,
    )
    simrap.save(result, tmp_path, xlsx=True)
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {"s", "n", "b"}
    assert {row[0].value for row in book["Purchases"]} == {"name", "=1+1", "#N/A", "a\\x07b"}
    assert [row[0].value for row in book["Front"]][1:] == [point.cost for point in result.front]


def test_a_notebook_gets_the_summary_and_a_chart():
    study = Study([Subsystem("<b>", [unit(1, cost=3)], max_units=2)], name="<b>")
    for result in (simrap.run(study, validate=False), simrap.evaluate(study)):
        shown = result._repr_html_()
        assert html.unescape(re.search(r"(?s)>(.*)</pre>", shown)[1]) == str(result)
        assert "<b>" not in shown and 'src="data:image/svg+xml' in shown


@pytest.mark.parametrize(
    ("name", "words"), [("t/h", "48 t"), ("MW", "48 MWh"), ("m3/d", "2 m3"), ("lines", "48 lines x h")]
)
def test_an_amount_is_in_the_unit_that_the_demand_implies(name, words):
    assert amount_text(Study(single(unit(1)).subsystems, demand=Demand(levels=[1], unit=name)), 48) == words


@given(
    st.lists(st.tuples(*[st.sampled_from(["", "A", "Cooling water pump ", "x" * 40])] * 4).map("".join), unique=True)
)
def test_no_two_labels_read_alike(names):
    found = labels(names, 19)
    assert len(set(found)) == len(names) and all(len(one) <= 20 for one in found)


@given(st.floats(1e-6, 0.5), st.floats(1e-5, 0.5))
def test_an_interval_has_the_digits_to_show_its_width(low, width):
    for shown in (text.hours_interval_text(ends := Interval(low, low * (1 + width))), text.interval_text(ends)):
        assert len(set(shown.split(" to "))) == 2


def test_the_page_of_a_fit_leads_with_what_was_learnt_and_its_doubt(tmp_path):
    (tmp_path / "log.csv").write_text("hours,status\n900,1\n1300,1\n1500,0\n")
    page = words_of(simrap.save(simrap.fit(tmp_path / "log.csv"), tmp_path)[-1])
    assert (
        page.index("From 2 failures, the mean time to failure is about") < page.index("too few") < page.index("ttf =")
    )
