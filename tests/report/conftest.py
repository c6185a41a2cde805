"""The browsers. Each is started once for a module of tests."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

import simrap
from tests.report.browsers import ChromiumTab, FirefoxTab

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]


def installed(package, *programs):
    """The path of one of these programs. Without any, a test skips, and in CI it fails."""
    path = next(filter(None, map(shutil.which, programs)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{programs[0]} is missing: apt-get install {package}")
    return path


@pytest.fixture(scope="session")
def pdftotext():
    return installed("poppler-utils", "pdftotext")


@pytest.fixture(scope="module")
def chromium():
    program = installed("chromium", "chromium", "chromium-browser")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture(scope="module")
def firefox(tmp_path_factory):
    tab = FirefoxTab(installed("firefox-esr", "firefox-esr", "firefox"), tmp_path_factory.mktemp("firefox"))
    yield tab
    tab.close()


@pytest.fixture
def chromium_tab(chromium):
    tab = ChromiumTab(chromium)
    yield tab
    tab.page.close()
    assert tab.troubles() == []


@pytest.fixture
def firefox_tab(firefox):
    firefox.resize(1200)
    yield firefox
    assert firefox.troubles() == []


@pytest.fixture(params=["chromium", "firefox"])
def tab(request):
    """A tab of each browser in turn, 1,200 px wide. The test fails if a page has raised an error."""
    return request.getfixturevalue(f"{request.param}_tab")


@pytest.fixture
def opened(chromium_tab, tmp_path):
    """Opens a result's report in Chromium, and gives Playwright's page."""

    def show(result):
        simrap.save(result, tmp_path)
        chromium_tab.resize(1200, 900)
        chromium_tab.open(tmp_path / "report.html")
        return chromium_tab.page

    return show
