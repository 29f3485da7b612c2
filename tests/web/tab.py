"""A browser tab on a daemon, used as a person would: by the names that things show."""

import re

from harness import Api
from playwright.sync_api import expect

MARKUP = '<img src=x onerror="alert(1)"><b>R&D</b>'

PLOTTED = """canvas => Chart.getChart(canvas).data.datasets.map(
    ({ label, data }) => ({ label, x: data.map((p) => p.x), y: data.map((p) => p.y) }))"""


def number(text):
    """The first number in a text."""
    return float(re.search(r"-?\d[\d.]*(e[-+]\d+)?", text.replace("\u202f", "")).group())


class Tab:
    def __init__(self, page, daemon):
        self.page, self.daemon, self.api = page, daemon, Api(daemon)
        self.errors, self.expected = [], []
        page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))
        page.on("pageerror", lambda error: self.errors.append(str(error)))

    def expect_failed_requests(self, *reasons):
        """The browser logs each failed request as an error. A reason is a status, or net::ERR."""
        self.expected += [f"Failed to load resource: .*{reason}" for reason in reasons]

    def unexpected_errors(self):
        return [e for e in self.errors if not any(re.match(known, e) for known in self.expected)]

    def visit(self, path):
        self.page.goto(f"{self.daemon.url}/#{path}")
        return self.settle()

    def reload(self):
        self.page.reload()
        return self.settle()

    def leave(self):
        self.page.goto("about:blank")

    def settle(self):
        # A change of the address is acted on in a task of its own.
        self.page.evaluate("new Promise((done) => setTimeout(done))")
        expect(self.page.locator("main h1, main .failed").first).to_be_visible()
        expect(self.page.locator(".loading, [aria-busy]")).to_have_count(0)
        return self

    def click(self, name, within=None):
        """The first button or link of that name."""
        place = within or self.page
        button = place.get_by_role("button", name=name, exact=True)
        button.or_(place.get_by_role("link", name=name, exact=True)).first.click()

    def field(self, label):
        return self.page.get_by_label(label, exact=True).locator("visible=true")

    def enter(self, values):
        for label, value in values.items():
            self.field(label).fill(str(value))

    def panel(self, title):
        return self.page.get_by_role("region", name=title, exact=True)

    def sees(self, text):
        expect(self.page.get_by_text(text).locator("visible=true").first).to_be_visible()

    def tile(self, label):
        start = re.compile(f"^{label}")
        tile = self.page.locator(".tiles > div", has=self.page.locator("dt", has_text=start))
        return number(tile.locator(".value").inner_text())

    def tensor(self, caption):
        table = self.page.get_by_role("table", name=caption, exact=True)
        expect(table).to_be_visible()
        rows = table.locator("tbody tr").all()
        return [[float(text) for text in row.locator("td").all_inner_texts()] for row in rows]

    def plotted(self, title):
        """The series of a panel's chart, as Chart.js holds them."""
        return self.panel(title).locator("xy-plot canvas").evaluate(PLOTTED)

    def saved(self, name, within=None):
        """The bytes that a click on this button downloads."""
        with self.page.expect_download() as download:
            self.click(name, within)
        return download.value.path().read_bytes()

    def open_prediction(self, run, microstructure):
        return self.visit(f"/predict?model={run['checkpoint_id']}&microstructure={microstructure}")

    def predict(self):
        self.click("Predict", self.page.locator("form"))
        expect(self.panel("Stress")).to_be_visible()
