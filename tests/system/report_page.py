"""A report in headless Chromium: the fixtures `browser` and `page`."""

import urllib.parse

import numpy as np
import pytest


class Page:
    def __init__(self, driver):
        self.driver = driver

    def open(self, path, case=None, page=None):
        self.driver.get("about:blank")
        address = f"#case={urllib.parse.quote(case, safe='')}" if case else f"#page={page}" if page else ""
        self.driver.get(path.as_uri() + address)

    def find(self, selector):
        return self.driver.find_element("css selector", selector)

    def script(self, code, *arguments):
        """Its result after the next frame, by when clicks have had their effect."""
        self.driver.execute_async_script("requestAnimationFrame(() => setTimeout(arguments[0]))")
        return self.driver.execute_script(code, *arguments)

    def texts(self, selector):
        return self.script(
            "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)", selector
        )

    def column(self, title):
        return self.texts(f"#cases td:nth-child({self.texts('#cases th').index(title) + 1})")

    def sort_by(self, title):
        self.find(f"#cases th:nth-child({self.texts('#cases th').index(title) + 1}) button").click()

    def filter(self, query):
        self.find("#filter-text").clear()
        self.find("#filter-text").send_keys(query)

    def press(self, container, label):
        self.driver.find_elements("css selector", f"{container} > *")[
            self.texts(f"{container} > *").index(label)
        ].click()

    def series(self, chart, view="caseView"):
        """The chart's named series as (x, y), with NaN for gaps."""
        code = f"return {view}.charts.{chart}.plot.series.map(one => [one.name, one.x, one.y])"
        return {
            name: (np.array(x, dtype=float), np.array(y, dtype=float)) for name, x, y in self.script(code)
        }

    def points(self, chart):
        return int(self.script("return byId(arguments[0]).dataset.points", chart))


@pytest.fixture(scope="session")
def browser(need):
    webdriver = pytest.importorskip("selenium.webdriver")
    options = webdriver.ChromeOptions()
    options.binary_location = need("chromium")
    for flag in (
        "headless=new",
        "no-sandbox",
        "disable-gpu",
        "disable-dev-shm-usage",
        "window-size=1400,1100",
    ):
        options.add_argument(f"--{flag}")
    # The browser itself must not reach out either.
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(
        service=webdriver.chrome.service.Service(need("chromedriver")), options=options
    ) as driver:
        yield driver


@pytest.fixture
def page(browser):
    yield Page(browser)
    # A script error, or a request that the page's policy refused, is logged.
    assert browser.get_log("browser") == []
