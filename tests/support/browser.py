"""A real Chromium, and a tab that notes whatever a well-behaved page must not do."""

import csv
import re
from contextlib import contextmanager
from urllib.parse import urlsplit

from playwright.sync_api import expect, sync_playwright

from tests.support.needs import program

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
LAPTOP, TABLET = {"width": 1366, "height": 850}, {"width": 768, "height": 1024}
PATIENCE_MS = 120_000


@contextmanager
def chromium():
    path = program("chromium", "chromium-browser", "google-chrome")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield browser
        browser.close()


class Tab:
    """The page of one server. The browser's own zone is far from that of any plan in the tests."""

    def __init__(self, browser, url, viewport=LAPTOP):
        self.url = url
        self.context = browser.new_context(viewport=viewport, timezone_id="Asia/Kathmandu")
        self.context.set_default_timeout(PATIENCE_MS)
        self.page = self.context.new_page()
        self.problems, self.refusals = [], []
        self.page.on("console", self._on_console)
        self.page.on("pageerror", lambda error: self.problems.append(error.stack))
        self.page.on("dialog", self._on_dialog)
        self.page.on("request", self._on_request)
        self.page.on("response", self._on_response)

    def __enter__(self):
        return self

    def __exit__(self, failure, *_):
        self.context.close()
        assert self.problems == []
        assert failure or self.refusals == []

    def _on_console(self, message):
        # Chromium itself logs each refusal by the API. Those are counted in `refusals`.
        if message.type in ("error", "warning") and "responded with a status of" not in message.text:
            self.problems.append(message.text)

    def _on_dialog(self, dialog):
        self.problems.append(f"a script opened a dialog: {dialog.message}")
        dialog.dismiss()

    def _on_request(self, request):
        if urlsplit(request.url.removeprefix("blob:"))[:2] != urlsplit(self.url)[:2]:
            self.problems.append(f"a request to another origin: {request.url}")

    def _on_response(self, response):
        if response.status >= 400:
            self.refusals.append(response.status)

    def take_refusals(self):
        """The statuses of refused requests since the last call."""
        taken, self.refusals = self.refusals, []
        return taken

    def open(self, route=""):
        self.page.goto(f"{self.url}/#/{route}")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def press(self, name):
        self.button(name).click()

    def follow(self, name):
        self.page.get_by_role("link", name=name, exact=True).click()

    def unfold(self, summary):
        self.page.locator("summary", has_text=summary).first.click()

    def field(self, label):
        return self.page.get_by_label(label, exact=True)

    def card(self, title):
        return self.page.get_by_role("region", name=title, exact=True)

    def figure(self, label):
        """A headline figure's value."""
        return self.page.locator(f".figures dt:text-is('{label}') + dd")

    def upload(self, label, path):
        self.page.locator(".drop-zone", has_text=label).locator("input").set_input_files(path)

    def drop(self, label, name, text):
        carry = """([name, text]) => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([text], name));
            return transfer;
        }"""
        event = {"dataTransfer": self.page.evaluate_handle(carry, [name, text])}
        self.page.locator(".drop-zone", has_text=label).dispatch_event("drop", event)

    def download(self, button):
        """The path of the file that a button downloads."""
        with self.page.expect_download() as download:
            button.click()
        return download.value.path()

    def download_rows(self, button):
        with self.download(button).open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    def job(self, server):
        """The job whose page is shown, once it has ended, as the API has it."""
        self.page.wait_for_url(re.compile(r"/[a-z]+_[^/]+$"))
        expect(self.page.get_by_text("This page’s address is its link")).to_be_visible()
        expect(self.card("In progress")).to_have_count(0)
        return server.http.get("/v1" + urlsplit(self.page.url).fragment).json()
