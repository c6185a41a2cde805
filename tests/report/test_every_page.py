"""What holds for every kind of page, in both browsers: on a desk, on a phone, after Back, and on A4."""

import hashlib
import itertools
import re
import subprocess
import unicodedata
from html import unescape
from importlib.metadata import version

import pytest

from tests.known import CASES, ROOT
from tests.report.browsers import eventually
from tests.report.kinds import DESIGNS, KINDS

MILLS, THE_MODEL = DESIGNS / "mills.toml", ROOT / "tests/report/kinds.py"
EXPECTED = {
    "plain": (r"The plant has [\d.]+ hours down a year", MILLS),
    "safety function": (r"PFDavg\) is 0\.0137, .*SIL 1, .*factor of 73\.2", CASES / "plant/two-of-three-sensors.toml"),
    "supply": (r"outages a year.* main causes are: \w+", CASES / "operations/battery.toml"),
    "demand": (r"Production efficiency is 97\.13", CASES / "plant/half-size-trains.toml"),
    "life": (r"Production efficiency over a life of 15 years", DESIGNS / "declining-field.toml"),
    "mission": (r"The reliability over", CASES / "missions/cold-spare.toml"),
    "back-test": (r"does not agree with the log", CASES / "history/orders.csv"),
    "fit": (r"From 29 failures, the mean", DESIGNS / "pump-log.csv"),
    "fit of orders": (r"From \d+ failures, the mean", CASES / "history/orders.csv"),
    "surface": (r"The lowest Wear \(mm\) .* at Speed \(rpm\) =", None),
    "experiment": (r"is [\d.]+ hours down a year, at Mills: Mill, maintenance age \(h\) =", MILLS),
    "sweep": (r"best result for the hours down a year .* number of units = 4", DESIGNS / "cooling-water.toml"),
    "sample": (r"best result for the hours down a year .* mean time to repair \(h\) =", MILLS),
    "cases": (r"The baseline, Today, has", MILLS),
    "runs": (r"The least mean of shortage", THE_MODEL),
    "metamodel": (r"metamodel of shortage", THE_MODEL),
    "optimum": (r"spares = 6", THE_MODEL),
    "sensitivity": (r"most sensitive to spares", THE_MODEL),
    "comparison": (r"lower at 2 of the 2 other points", THE_MODEL),
    "selection": (r"spares = 4.* has the least mean shortage", THE_MODEL),
    "formula": (r"formula", THE_MODEL),
    "plant as a problem": (r"Sensors: C1, MTTF \(h\) =", CASES / "plant/two-of-three-sensors.toml"),
    "validation": (r"3 agree", CASES / "availability/one-crew.toml"),
    "reproduction": (r"printed values, \d+ match", ROOT / "simrap/papers/data/2017-designs.csv"),
}
"""For each kind: what its first sentences say, and a file whose digest its basis gives."""

PATH_OR_SYMBOL = re.compile(r"subsystem\.|\.component\.|\w\.(ttr|ttf|mttf|crews|count|maintenance)\b|\bx\d\b")
LABELS = """() => [...document.querySelectorAll("#decision, h2, h3, th, figcaption, svg text")]
  .filter((one) => !one.closest("#basis")).map((one) => one.textContent)"""
FLAWS = """() => {
  const found = [], width = document.documentElement.clientWidth;
  const note = (flaw, one) => found.push(`${flaw}: ${one.tagName} ${one.textContent.trim().slice(0, 40)}`);
  if (document.documentElement.scrollWidth > width) note("scrolls sideways", document.body);
  for (const one of document.querySelectorAll("main :is(p, h2, h3, th, td, dt, dd, li, pre, table, svg, text)")) {
    if (!one.checkVisibility() || !one.getClientRects().length || !one.textContent.trim()) continue;
    const box = one.getBoundingClientRect(), isDrawn = one.tagName == "text";
    const room = (isDrawn ? one.ownerSVGElement : one.parentElement).getBoundingClientRect();
    const scale = isDrawn ? Math.hypot(one.getScreenCTM().a, one.getScreenCTM().b) : 1;
    if (one.tagName != "svg" && scale * parseFloat(getComputedStyle(one).fontSize) < 9) note("too small", one);
    if (box.right > room.right + 2 || box.left < room.left - 2) note("cut off", one);
    if (isDrawn && (box.top < room.top - 2 || box.bottom > room.bottom + 2)) note("cut off", one);
    if (one.matches("th, td") && one.scrollWidth > one.clientWidth + 1) note("runs into its neighbour", one);
  }
  return found;
}"""
CELLS = """() => [...document.querySelectorAll("tbody tr > *")].map((one) => one.textContent)"""
HEADINGS = """() => [...document.querySelectorAll("h2, h3")].map((one) => {
  const figure = one.parentElement.matches(".together") && one.parentElement.querySelector("figcaption");
  return [one.textContent, figure ? figure.firstChild.textContent : ""];
})"""
WORD = re.compile(r'<word xMin="([-\d.]+)" yMin="([-\d.]+)" xMax="([-\d.]+)" yMax="([-\d.]+)">(.*?)</word>')
A4_WIDTH, MARGIN = 595.3, 45.4
"""In points. The margin is that of page.css."""


def printed_pages(pdftotext, pdf):
    """For each page its words in the order of their drawing, each as left, top, right, bottom and text."""
    found = subprocess.run([pdftotext, "-raw", "-bbox", "-", "-"], input=pdf, capture_output=True, check=True)
    pages = found.stdout.decode().split("<page ")[1:]
    return [[(*map(float, box), unescape(word)) for *box, word in WORD.findall(page)] for page in pages]


def letters(words):
    """Lines break at other places on paper, and some letters become ligatures."""
    return re.sub(r"\s", "", unicodedata.normalize("NFKC", "".join(words)))


def collisions(words):
    """Pairs of words that cover each other."""
    found, by_top = [], sorted(words, key=lambda word: word[1])
    for place, (left, top, right, bottom, word) in enumerate(by_top):
        middle = (top + bottom) / 2
        for other in itertools.takewhile(lambda other: other[1] < middle, by_top[place + 1 :]):  # noqa: B023
            if min(right, other[2]) - max(left, other[0]) > 2:
                found.append((word, other[4]))
    return found


def check_what_it_says(tab, kind):
    finding, source = EXPECTED[kind]
    assert re.search(finding, tab.text("#decision"))
    assert [label for label in tab.run(LABELS) if PATH_OR_SYMBOL.search(label)] == []
    assert tab.texts(".warning") == tab.texts("#warnings .warning")
    basis = " ".join(tab.texts("#basis, #method"))
    assert f"simrap {version('simrap')}" in basis and re.search(r"Seed \d|no seed", basis)
    assert hashlib.sha256(source.read_bytes()).hexdigest() in basis if source else re.search("[0-9a-f]{64}", basis)


def check_the_paper(tab, pdftotext):
    pages = printed_pages(pdftotext, tab.pdf())
    texts = [letters(word[4] for word in page) for page in pages]
    for page in pages:
        assert [word for word in page if word[0] < MARGIN - 3 or word[2] > A4_WIDTH - MARGIN + 3] == []
        assert collisions(page) == []
    whole = "".join(texts)
    assert [cell for cell in tab.run(CELLS) if letters(cell) not in whole] == []
    for heading, caption in tab.run(HEADINGS):
        assert not any(text.endswith(letters(heading)) for text in texts)
        assert any(letters(heading) in text and letters(caption) in text for text in texts), heading


def check_the_screen(tab):
    tab.run("() => document.querySelectorAll('details').forEach((one) => (one.open = true))")
    for width in (1200, 390):
        tab.resize(width)
        assert tab.run("() => document.querySelector('#decision').getBoundingClientRect().bottom + scrollY") < 700
        assert tab.run(FLAWS) == [], f"{tab.name} at {width} px"


def check_back(tab, elsewhere):
    before = tab.texts("#decision, .facts, .warning")
    tab.open(elsewhere)
    tab.back()
    assert eventually(lambda: tab.texts("#decision, .facts, .warning")) == before


@pytest.mark.parametrize("kind", KINDS)
def test_a_page_leads_with_its_finding_and_can_be_read_anywhere(kind, chromium_tab, firefox_tab, pdftotext, tmp_path):
    """One test has both browsers, so that each page is written once however the tests are spread over workers."""
    KINDS[kind](tmp_path)
    (elsewhere := tmp_path / "elsewhere.html").write_text("<!doctype html><meta charset=utf-8><title>Away</title>")
    for tab in (chromium_tab, firefox_tab):
        tab.open(tmp_path / "report.html")
        check_what_it_says(tab, kind)
        check_the_paper(tab, pdftotext)
        check_the_screen(tab)
        check_back(tab, elsewhere)
