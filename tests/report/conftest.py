import pytest

import wdmplan
from tests.support.browser import SETTING, chromium, find_chromium


@pytest.fixture(scope="module")
def browser():
    path = find_chromium()
    if path is None:
        pytest.skip(f"Chromium is not on the PATH, and {SETTING} names no browser")
    with chromium(path) as running:
        yield running


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a plan's report. The test fails if the page logs an error or asks for anything."""
    page = browser.new_page()
    page.set_default_timeout(15_000)
    path = tmp_path / "plan.html"
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: faults.append(message.text))
    page.on("request", lambda ask: None if ask.url == path.as_uri() else faults.append(ask.url))

    def open_report(plan):
        wdmplan.write(plan, path)
        page.goto(path.as_uri())
        assert page.get_attribute("body", "data-ready") == "true", faults
        return page

    yield open_report
    page.close()
    assert faults == []
