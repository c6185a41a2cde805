"""One section gives the JSON, the text and the page of an output."""

from simrap.report.page import sections_page
from simrap.results.plot import Plot, Series
from simrap.results.section import Section, data_of

BY_YEAR = Section(
    "years",
    "By <year>",
    data={"years": [1, 2]},
    sentences=["It <wears>."],
    plots=[Plot("loss", "The loss by year.", "Year", "Loss", [Series("Loss", [1, 2], [3.0, 4.0])])],
    subsections=[Section("worst", "The worst", data={"worst": 2}, tables=[(["Year", "Loss"], [["2", "<4>"]])])],
)
ABSENT = Section("stores", "The stores", data={"stores": None}, tables=[(["Store"], [])])


def test_a_section_gives_its_fields_and_its_text():
    assert data_of([BY_YEAR, ABSENT]) == {"years": [1, 2], "worst": 2, "stores": None}
    assert str(BY_YEAR) == "It <wears>.\n\nYear  Loss\n----  ----\n2     <4>"
    assert str(ABSENT) == ""


def test_a_page_shows_each_section_that_has_content_and_keeps_text_text():
    page = sections_page("A kind", "A title", [BY_YEAR, ABSENT])
    for shown in (
        "<h2>By &lt;year&gt;</h2>",
        "It &lt;wears&gt;.",
        "The loss by year.",
        "<h3>The worst</h3>",
        "&lt;4&gt;",
    ):
        assert shown in page
    assert "The stores" not in page
