"""The manual against the product."""

import json
import re
import shlex
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

from simrap.cli import app
from tests.known import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
TEXTS = {page: page.read_text(encoding="utf-8") for page in PAGES}
BLOCKS = {page: re.findall(r"(?ms)^```(\w*)\n(.*?)^```", text) for page, text in TEXTS.items()}


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCKS[page]], ids=lambda page: page.name)
def test_the_examples_run_and_print_what_is_shown(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names, printed = {}, ""
    for kind, block in BLOCKS[page]:
        if named := re.match(rf"# (\S+\.{kind.replace('python', 'py')})\n", block):
            Path(named[1]).write_text(block)
        if kind == "python":
            exec(block, names)
        elif kind == "text":
            assert [line for line in block.splitlines() if line != "..." and line not in printed] == []
        for line in block.splitlines() if kind == "sh" else ():
            if line.startswith("simrap ") and "--scheduler" not in line:
                result = CliRunner().invoke(app, shlex.split(line, comments=True)[1:], catch_exceptions=False)
                assert result.exit_code == 0, result.stderr
                printed = result.stdout


def anchors(page):
    """Those that GitHub gives the headings of a page."""
    prose = re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8"))
    headings = re.findall(r"(?m)^#+ (.*)", prose)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """The file and the anchor of each."""
    found = re.findall(r"\]\(([^)#]*)#?([^)]*)\)", TEXTS[page])
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in found]


def test_every_link_leads_somewhere():
    broken = [
        f"{page.name}: {target.name}#{anchor}"
        for page in PAGES
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_the_contents_list_every_page_and_a_door_leads_to_every_tutorial_and_guide():
    docs = ROOT / "docs"
    listed = {target for target, _ in links(docs / "README.md")}
    assert [page.name for page in PAGES if page.name != "README.md" and page not in listed] == []
    led_to = {target for door in docs.glob("for-*.md") for target, _ in links(door)}
    assert [page.name for page in PAGES if page.parent.name in ("tutorials", "guides") and page not in led_to] == []


def test_every_option_and_every_key_is_in_the_manual():
    options = {name for c in typer.main.get_command(app).commands.values() for p in c.params for name in p.opts}
    manual = "".join(text for page, text in TEXTS.items() if page.name != "api.md")
    assert [option for option in options if option.startswith("--") and option not in manual] == []
    schemas = [json.loads(CliRunner().invoke(app, ["schema", kind]).stdout) for kind in ("study", "campaign")]
    keys = {key for schema in schemas for table in (schema, *schema["$defs"].values()) for key in table["properties"]}
    assert [key for key in keys if not re.search(rf"[`\[.]{key}[`\]]", manual)] == []
