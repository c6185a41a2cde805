"""The report in a real Chromium."""

import csv
from dataclasses import replace

import pytest

import simrap
from benchmarks.registers import register
from simrap import Block, Doubt, SimulationSettings, Study, Subsystem
from tests.build import unit
from tests.known import CASES, DOE_2017, RESPONSES, ROOT, rows
from tests.report.browsers import eventually

NAMES = ["<script>alert(1)</script>", "=1+1", 'a "b", c', "泵 $x^2$", "</template><img src=x onerror=alert(1)>"]


def point_at(page, selector):
    page.locator("#plot").scroll_into_view_if_needed()
    box = page.locator(selector).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_hover_click_keys_and_the_plain_axis_work(opened):
    result = simrap.run(DOE_2017, responses=RESPONSES, limits={"weight": 200}, workers=1)
    page, best = opened(result), result.recommended
    sections = page.locator("section").evaluate_all("all => all.map(section => section.id)")
    assert sections == [
        *("recommended", "purchases", "plant", "front", "downtime", "timeline", "metamodels"),
        *("warnings", "basis", "method"),
    ]
    page.mouse.move(*point_at(page, ".recommended"))
    assert f"cost {best.cost:,.0f}" in page.inner_text("#tip")
    page.mouse.click(*point_at(page, ".recommended"))
    assert page.inner_text("#chosen .diagram") == page.inner_text("#plant .diagram")
    page.keyboard.press("End")
    assert page.inner_text("#total") == f"{result.front[-1].cost:,.0f}"
    assert page.inner_text("#chosen .diagram") != page.inner_text("#plant .diagram")
    assert "Hours down a year" in page.text_content("#plot")
    page.check("#plain")
    assert "Availability" in page.text_content("#plot")

    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    for link, start in (("Figure (PDF)", b"%PDF"), ("Figure (SVG)", b"<?xml"), ("Data (CSV)", b"\xef\xbb\xbfcost")):
        with page.expect_download() as saved:
            page.locator("#explorer").get_by_text(link).click()
        assert saved.value.path().read_bytes().startswith(start)


@pytest.mark.parametrize("study", [CASES / "plant/search-life-cycle.toml", ROOT / "designs/components.csv"])
def test_the_slider_recommends_what_the_downtime_cost_does(opened, study):
    study = simrap.load(study, limits={"cost": 200_000})
    page, seen = opened(simrap.run(study, validate=False)), set()
    page.locator("#slider").wait_for()
    page.focus("#slider")
    page.keyboard.press("Home")
    for _ in range(11):
        best = simrap.run(study, downtime_cost=float(page.input_value("#price")), validate=False).recommended
        assert f"costs {best.cost:,.0f} and has {float(f'{8760 * best.loss:.3g}'):g} hours" in page.inner_text(
            "#decision"
        )
        assert f"{best.cost:,.0f}" in page.inner_text("#break-even .picked")
        seen.add(best.cost)
        page.keyboard.press("PageUp")
    assert len(seen) >= 4


def test_units_that_are_all_needed_are_drawn_in_series_and_spares_are_marked(opened):
    page = opened(simrap.evaluate(Study([Subsystem("S", [unit(2)], k=2), Subsystem("T", [unit(2)], active=1)])))
    first, second, running, spare = (box.bounding_box() for box in page.locator(".block span").all())
    assert first["y"] == second["y"] and first["x"] + first["width"] < second["x"]
    assert running["x"] == spare["x"] and running["y"] < spare["y"]
    assert page.locator(".spare").all_inner_texts() == ["A\ncold spare"]


def test_names_stay_text_in_the_page_the_table_and_the_terminal(opened, tmp_path):
    subsystems = [Subsystem(name, [unit(name=name, cost=1, uses={name: 1})], max_units=2) for name in NAMES]
    doubt = Doubt(ranges={f"subsystem.{NAMES[0]}.component.{NAMES[0]}.mttr": [5, 20]}, samples=20)
    study = Study(subsystems, name=NAMES[0] + "\x1b[2J", time_unit=NAMES[4], doubt=doubt)
    result = simrap.run(
        replace(study, simulation=SimulationSettings(horizon=100, missions=40)), validate=False, workers=1
    )
    page = opened(result)
    page.mouse.click(*point_at(page, ".recommended"))
    assert page.locator("#chosen .block b").all_inner_texts() == NAMES
    assert page.locator("img").count() == 0
    assert f"count.{NAMES[2]}.{NAMES[2]}" in rows(tmp_path / "front.csv")[0]
    with page.expect_download() as saved:
        page.locator("#downtime").get_by_text("Data (CSV)").click()
    assert "'=1+1" in [row[0] for row in csv.reader(saved.value.path().read_text("utf-8").splitlines())]
    assert "\x1b" not in str(result)


def test_a_diagram_is_drawn_and_shaded_by_downtime_with_its_cut_sets(opened):
    names = dict(zip("ABCDE", NAMES, strict=True))
    bridge = simrap.load(CASES / "plant/bridge.toml")
    arrows = [[names.get(end, end) for end in pair] for pair in bridge.blocks[0].arrows]
    subsystems = [replace(subsystem, name=names[subsystem.name]) for subsystem in bridge.subsystems]
    found = simrap.evaluate(Study(subsystems, blocks=[Block(NAMES[4] + "!", arrows=arrows)]), importance=True)
    page = opened(found)
    boxes = page.locator("#diagram .box")
    shades = boxes.evaluate_all("all => all.map(box => +box.style.getPropertyValue('--share'))")
    titles = [title.rpartition(": ")[0] for title in boxes.locator("title").all_text_contents()]
    assert dict(zip(titles, shades, strict=True)) == pytest.approx(found.importance.subsystem_shares, abs=0.006)
    assert " + ".join(found.cut_sets[0].subsystems) in page.inner_text("#cut-sets")
    assert page.locator("img").count() == 0
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_large_diagram_folds_its_blocks(opened):
    subsystems = [Subsystem(f"S{n}", [unit(1)]) for n in range(400)]
    blocks = [Block(f"B{n}", parallel=[one.name for one in subsystems[n::20]]) for n in range(20)]
    page = opened(simrap.evaluate(Study(subsystems, blocks=blocks)))
    assert page.locator("#diagram .box").count() <= 40 and page.locator("#diagram .folded").count() > 10
    page.locator(".unfold summary").first.click()
    assert page.locator(".unfold[open] .box").first.is_visible()


def test_a_front_of_production_speaks_of_production_and_shows_the_duration_curve(opened):
    page = opened(simrap.run(CASES / "plant/search-production.toml", validate=False, workers=1))
    page.locator("#plot").wait_for()
    assert "Hours of production lost a year" in page.text_content("#plot")
    assert "The bottleneck is" in page.inner_text("#production")
    assert {"Capacity", "Demand"} <= set(page.locator("#production svg text").all_text_contents())


CLIPPED = """() => [...document.querySelectorAll("main *")].filter((one) => {
  if (!one.checkVisibility() || one.closest("svg *, .scrolls")) return false;
  const hides = getComputedStyle(one).overflowX != "visible" && one.scrollWidth > one.clientWidth + 1;
  const spills = one.matches("table, svg") && one.getBoundingClientRect().width > one.parentElement.clientWidth + 1;
  return hides || spills || one.getBoundingClientRect().right > document.documentElement.clientWidth + 1;
}).map((one) => one.tagName + one.textContent.slice(0, 40))"""


def a_plant(name, folder):
    if name == "150 tags":
        (folder / "tags.csv").write_text(register(150))
        return simrap.run(
            folder / "tags.csv", installed=True, budget=100_000, downtime_cost=9000, validate=False, workers=1
        )
    if name == "a store":
        study = simrap.load(ROOT / "designs/pumping-station.toml")
        study = replace(study, simulation=SimulationSettings(precision=0.3, events=30_000))
        return simrap.run(study, installed=True, budget=150_000, workers=1)
    return simrap.evaluate(CASES / "operations/partial-strokes.toml", importance=True, workers=1)


@pytest.mark.parametrize("name", ["150 tags", "a store", "a safety function"])
def test_the_decision_is_on_the_first_screen_and_nothing_is_clipped(opened, tmp_path, name):
    page = opened(a_plant(name, tmp_path))
    page.evaluate("document.querySelectorAll('details').forEach((one) => (one.open = true))")
    for width, media in ((1300, "screen"), (400, "screen"), (673, "print")):  # the last is that of the text on A4
        page.set_viewport_size({"width": width, "height": 700})
        page.emulate_media(media=media)
        for part in ("#decision", ".facts :is(dd, td)"):
            box = page.locator(part).first.bounding_box()
            assert box["y"] + box["height"] < 700
        assert page.evaluate(CLIPPED) == []
    assert page.pdf().startswith(b"%PDF")


def test_a_tab_types_goes_back_prints_and_notices_an_error(tab, tmp_path):
    """The other tests rely on these, and would pass in a browser that told of no error."""
    form = '<input id="price" type="number" value="7"><a href="b.html">On</a><a id="save" href="data:,a%20b">Save</a>'
    (tmp_path / "a.html").write_text(f"<!doctype html><meta charset=utf-8>{form}")
    (tmp_path / "b.html").write_text("<!doctype html><meta charset=utf-8><script>throw Error('broken')</script>")
    tab.open(tmp_path / "a.html")
    tab.resize(390)
    assert tab.run("() => document.documentElement.clientWidth") == 390
    tab.fill("#price", "35")
    tab.click("a")
    assert "broken" in eventually(tab.troubles)[0]
    tab.back()
    assert eventually(lambda: tab.value("#price") == "35")
    assert tab.linked("#save") == b"a b"
    assert tab.pdf().startswith(b"%PDF")
