"""One selected design drives the page of a run. The truth is what `run` and `evaluate` give for the same question."""

import csv
from collections import Counter
from dataclasses import replace

import pytest

import simrap
from benchmarks.registers import register
from simrap import Option, Study, Subsystem
from tests.build import unit
from tests.known import CASES, ROOT
from tests.report.browsers import eventually

SHEET = ROOT / "designs/components.csv"
QUICK = {"validate": False, "workers": 1}


def show(tab, result, folder):
    simrap.save(result, folder)
    tab.open(folder / "report.html")
    wait(tab)


def wait(tab):
    eventually(lambda: tab.run("() => document.getElementById('take')?.hidden === false"))


def table(tab, selector):
    """The rows of its bodies, folded or not."""
    cells = "(selector) => [...document.querySelectorAll(`${selector} tbody tr`)].map((row) => [...row.cells].map((cell) => cell.textContent))"  # noqa: E501
    return tab.run(cells, selector)


def purchases(tab):
    return sorted((words, cost) for words, cost, *_ in table(tab, "#purchases > div:not([hidden])"))


def purchases_of(result):
    return sorted((f"{one.name}: {one.words}", f"{one.cost:,.0f}") for one in result.purchases)


def download(tab, name, folder):
    with tab.page.expect_download() as saved:
        tab.click(f"a[download='{name}']")
    saved.value.save_as(folder / name)
    return folder / name


def records(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def marked(tab):
    """Where the chart's marker is, from left to right."""
    return tab.run("() => +document.querySelector('#plot .selected').getAttribute('cx')")


def test_150_tags_lead_with_todays_worst_area_and_each_budget_selects_what_run_does(chromium_tab, tmp_path):
    tab, sheet = chromium_tab, tmp_path / "tags.csv"
    sheet.write_text(register(150))
    study = simrap.load(sheet, limits={"cost": 700_000})
    show(tab, simrap.run(study, installed=True, budget=100_000, **QUICK), tmp_path)

    today, areas = simrap.evaluate(study, installed=True, importance=True, workers=1), Counter()
    for subsystem in study.subsystems:
        areas[subsystem.area] += today.importance.subsystem_shares[subsystem.name]
    rows = table(tab, "#today-area")
    assert f"Today the worst area is {areas.most_common(1)[0][0]} " in tab.text("#today")
    assert [row[0] for row in rows] == [area for area, _ in areas.most_common()]
    assert [row[1] for row in rows] == [f"{100 * share:.1f} %" for _, share in areas.most_common()]
    assert max(rows, key=lambda row: float(row[4])) != rows[0]  # the purchases change the worst area

    places = []
    for budget in (45_000, 260_000, 650_000):
        result = simrap.run(study, installed=True, budget=budget, best_only=True, **QUICK)
        best = result.recommended
        tab.fill("#budget", str(budget))
        assert tab.text("#decision") == result.decision
        assert purchases(tab) == purchases_of(result)
        assert tab.text("#total") == f"{best.cost:,.0f} EUR" == f"{table(tab, '#results')[-1][-1]} EUR"
        taken = simrap.evaluate(download(tab, "design.toml", tmp_path), workers=1)
        assert [one.counts for one in taken.design.subsystems] == [one.counts for one in best.subsystems]
        assert taken.unavailability == pytest.approx(best.unavailability, rel=1e-9)
        equipment = records(download(tab, "design.csv", tmp_path))
        counts = [(name, *pair) for name, own in best.counts.items() for pair in own.items()]
        assert [(row["Part"], row["Item"], int(row["This design"])) for row in equipment] == counts
        assert sum(int(row["Today"]) for row in equipment) == 150
        assert sum(float(row["To spend (EUR)"]) for row in equipment) == best.cost
        assert "recommended design" in tab.text(".reminder") and tab.text("#results .role") == "Selected"
        places.append(marked(tab))
    assert places == sorted(set(places))


def answer(tab):
    return [tab.value("#budget"), tab.value("#price"), tab.text("#decision"), tab.text("#total"), marked(tab)]


def test_after_back_and_after_a_reload_the_controls_and_the_answer_agree(tab, tmp_path):
    show(tab, simrap.run(SHEET, installed=True, budget=30_000, **QUICK), tmp_path)
    first = answer(tab)
    tab.fill("#budget", "12000")
    chosen = answer(tab)
    assert chosen[2] == simrap.run(SHEET, installed=True, budget=12_000, **QUICK).decision != first[2]

    (tmp_path / "other.html").write_text("<p>Another page</p>")
    tab.open(tmp_path / "other.html")
    tab.back()
    wait(tab)
    assert answer(tab) == chosen

    tab.reload()
    wait(tab)
    assert answer(tab) == chosen

    tab.run("() => { location.hash = 'warnings'; }")
    tab.click("#other-reason .recommend")
    assert answer(tab) == first
    tab.back()
    assert eventually(lambda: answer(tab) == chosen)


def test_a_negative_or_empty_budget_or_price_gets_a_message(tab, tmp_path):
    result = simrap.run(SHEET, budget=150_000, limits={"cost": 200_000}, **QUICK)
    show(tab, result, tmp_path)
    assert tab.text("#message") == ""
    for field, text, message in (
        ("#price", "-5", "The price cannot be negative."),
        ("#price", "", "No price is given."),
        ("#budget", "-1", "The budget cannot be negative."),
        ("#budget", "7", f"No design fits this budget; the cheapest costs {result.front[0].cost:,.0f}."),
        ("#budget", "", "No budget is given. Enter a budget or a price"),
    ):
        tab.fill(field, text)
        assert message in tab.text("#message") and tab.text("#decision") == result.finding
    tab.fill("#budget", "900000")
    assert "The search ended at a cost of 200,000" in tab.text("#message")


def test_a_price_selects_the_design_and_gives_the_costs_that_run_does(chromium_tab, tmp_path):
    tab, study, seen = chromium_tab, simrap.load(CASES / "options/upgrades.toml"), set()
    terms = {"installed": True, "years": 10, "discount": 0.08, **QUICK}
    show(tab, simrap.run(study, downtime_cost=0.2, **terms), tmp_path)
    for price in (0.02, 0.06, 0.5, 3):
        result = simrap.run(study, downtime_cost=price, **terms)
        best, today = result.recommended, result.baseline
        tab.fill("#price", str(price))
        assert tab.text("#decision") == result.decision
        costs = {name: [float(cell.replace(",", "")) for cell in cells] for name, *cells in table(tab, "#costs")}
        # The page rounds to whole amounts, or to three digits.
        assert costs["In all"] == pytest.approx([today.life_cycle_cost, best.life_cycle_cost], abs=0.5)
        assert costs["Purchase"] == [0, best.cost]
        assert float(table(tab, "#results")[-1][-1].replace(",", "")) == pytest.approx(
            today.life_cycle_cost - best.life_cycle_cost, abs=0.5
        )
        seen.add(best.cost)
    assert len(seen) >= 3


def test_a_target_holds_beside_the_budget(chromium_tab, tmp_path):
    tab, study = chromium_tab, simrap.load(SHEET, limits={"cost": 200_000})
    show(tab, simrap.run(study, target=0.99, **QUICK), tmp_path)
    tab.fill("#target", "0.9995")
    assert tab.text("#total") == f"{simrap.run(study, target=0.9995, **QUICK).recommended.cost:,.0f}"
    tab.fill("#budget", f"{simrap.run(study, target=0.99, **QUICK).recommended.cost:.0f}")
    assert "No design within the budget reaches this target." in tab.text("#message")


def test_names_stay_text_in_the_purchases_and_in_the_files_of_a_design(chromium_tab, tmp_path):
    names = ["<img src=x onerror=alert(1)>", "=1+1", '@a "b", c', "泵 # [x]"]
    subsystems = [Subsystem(name, [unit(1, name=name, cost=3)], max_units=2, area=name) for name in names]
    options = [Option('-2+3 = "x"', cost=1, scale={"subsystem.=1+1.component.=1+1.mttr": 0.5})]
    result = simrap.run(Study(subsystems, options=options), installed=True, budget=3, **QUICK)
    show(chromium_tab, result, tmp_path)
    chromium_tab.fill("#budget", "100")
    assert [words.partition(":")[0] for words, _ in purchases(chromium_tab)] == sorted([*names, options[0].name])
    assert chromium_tab.page.locator("img").count() == 0
    equipment = records(download(chromium_tab, "design.csv", tmp_path))
    assert [row["Part"] for row in equipment] == [names[0], "'=1+1", f"'{names[2]}", names[3], f"'{options[0].name}"]
    taken = simrap.evaluate(download(chromium_tab, "design.toml", tmp_path))
    assert [one.name for one in taken.design.subsystems] == names and taken.options == {options[0].name: True}


def test_a_front_of_10000_designs_makes_a_small_page_with_no_element_for_each(chromium_tab, tmp_path):
    few = simrap.run(Study([Subsystem("S", [unit(cost=1)], max_units=2)]), **QUICK)
    front = [replace(few.front[0], cost=n, availability=1 - 1 / n, unavailability=1 / n) for n in range(2, 10_002)]
    many = replace(few, front=tuple(front), recommended=front[2500], neighbours=(), break_even=())
    show(chromium_tab, few, tmp_path)
    elements = chromium_tab.page.locator("*").count()
    show(chromium_tab, many, tmp_path)
    chromium_tab.fill("#budget", "9876.5")
    assert chromium_tab.text("#total") == "9,876"
    assert chromium_tab.page.locator("*").count() < elements + 50  # the ticks of the chart differ
    assert (tmp_path / "report.html").stat().st_size < 150 * len(front)
