import shutil

import pytest
from playwright.sync_api import sync_playwright

import netsift as ns


@pytest.fixture(scope="package")
def page():
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
    if program is None:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=program).new_page()
        page.faults = faults = []
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda r: r.url.startswith(("file:", "data:")) or faults.append(r.url))
        yield page


@pytest.fixture
def opened(page, tmp_path):
    """Opens a result's report, and afterwards checks that nothing went wrong or was fetched."""
    page.faults.clear()

    def opened(result, X=None, width=1280):
        ns.save(result, tmp_path / "result", X=X)
        page.set_viewport_size({"width": width, "height": 800})
        page.goto((tmp_path / "result" / "report.html").as_uri())
        title = "netsift" + (f": {result.info['input']['file']}" if "input" in result.info else "")
        # Read as markup, the odd names would change the title or add to the page's two scripts.
        assert page.evaluate(
            "[document.title, document.querySelectorAll('script, img, em').length]"
        ) == [title, 2]
        return page

    yield opened
    assert page.faults == []
