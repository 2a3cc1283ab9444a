"""The dashboard and the report in a real browser, which may reach nothing but loopback."""

import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlparse

import psutil
import pytest

DATA = Path(__file__).parents[2] / "data"
NAMES = ["<script>alert(1)</script>", "$x^$", "北京", "{{ 6 * 7 }}"]
AWKWARD = "buyer,D,K,h,A\n" + "".join(
    f"{name},{n}e6,100,0.1,900\n" for n, name in enumerate(NAMES, 1)
)
pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("browser")]


@pytest.fixture(scope="module")
def playwright():
    api = pytest.importorskip(
        "playwright.sync_api", reason='browser tests need pip install ".[dev]"'
    )
    api.expect.set_options(timeout=40_000)
    return api


@pytest.fixture(scope="module")
def browser(playwright):
    found = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if not found:
        pytest.skip("browser tests need Chromium on the PATH")
    with playwright.sync_playwright() as driver:
        only_loopback = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        launched = driver.chromium.launch(executable_path=found, args=[only_loopback])
        yield launched
        launched.close()


@pytest.fixture
def page(browser):
    page, mishaps = browser.new_page(viewport={"width": 1400, "height": 1000}), []

    def allow_only_loopback(route):
        if urlparse(route.request.url).hostname in (None, "127.0.0.1"):
            return route.continue_()
        mishaps.append(route.request.url)
        return route.abort()

    page.route("**/*", allow_only_loopback)
    page.on("dialog", lambda dialog: mishaps.append(dialog.message) or dialog.dismiss())
    yield page
    page.close()
    assert mishaps == []


@contextmanager
def serving(*arguments):
    command = [sys.executable, "-m", "cresim", "app", *arguments, "--port", "0", "--no-open"]
    with psutil.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://\S+", server.stdout.readline())[0]
            listening = [c.laddr.ip for c in server.net_connections() if c.status == "LISTEN"]
            assert listening == ["127.0.0.1"]
            yield address
        finally:
            server.kill()


@pytest.fixture(scope="module")
def address(browser):
    pytest.importorskip("solara", reason='dashboard tests need pip install ".[app]"')
    with serving() as address:
        yield address


class Dashboard:
    def __init__(self, page, expect):
        self.page, self.expect = page, expect

    def shows(self, text):
        self.expect(self.page.locator(".cresim-main")).to_contain_text(text)

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def pick(self, name, option):
        self.page.locator(".v-select").filter(has=self.page.get_by_text(name, exact=True)).click()
        self.page.get_by_role("option", name=option, exact=True).click()

    def type(self, name, value):
        field = self.page.get_by_label(name)
        field.fill(value)
        field.press("Enter")

    def upload(self, name, content):
        file = {"name": name, "mimeType": "text/csv", "buffer": content}
        self.page.locator("input[type=file]").set_input_files(file)

    def table(self, title):
        return self.page.locator(f"h3:has-text('{title}') + div tbody tr")


@pytest.fixture
def dashboard(page, address, playwright):
    page.goto(address)
    board = Dashboard(page, playwright.expect)
    board.shows("2 of 10 buyers joined")
    return board


def test_power_moves_the_payments_and_reset_keeps_it(dashboard):
    first_buyer = dashboard.table("Terms by buyer").first
    dashboard.expect(first_buyer).to_contain_text("3,561.54")
    slider = dashboard.page.locator(".v-slider")
    box = slider.bounding_box()
    slider.click(position={"x": 0.3 * box["width"], "y": box["height"] / 2})
    # Its added stock cost of 623.08, and 0.3 of its surplus of 5,876.92.
    dashboard.expect(first_buyer).to_contain_text("2,386.15")
    for _ in range(2):
        for step, messages in enumerate((12, 23, 27), 1):
            dashboard.press("Step")
            dashboard.shows(f"Step {step}:")
            dashboard.expect(dashboard.table("Transcript")).to_have_count(messages)
        dashboard.shows("for 2,386.15 (share 30%)")
        dashboard.press("Reset")
        dashboard.shows("Step through the messages")


def test_a_power_between_the_sliders_notches_is_kept(page, address, playwright):
    with serving("yao-chiou", "--buyer-power", "0.33") as other:
        page.goto(other)
        board = Dashboard(page, playwright.expect)
        board.press("Step")
        board.shows("Step 1:")
        board.shows("the vendor gains 4,117.92")  # 0.67 of 6,146.15


def test_playing_comparing_and_downloading(dashboard):
    dashboard.pick("Behaviour", "conceding")
    dashboard.shows("No agreement")
    dashboard.pick("Vendor strategy", "conceding")
    dashboard.shows("Agreement after 10 rounds")
    dashboard.press("Play")
    dashboard.shows("Finished: the outcome is cooperative")
    dashboard.expect(dashboard.table("Transcript").filter(has_text="counter")).to_have_count(10)
    dashboard.press("Compare splits")
    dashboard.shows("0.9 is best for the vendor")
    with dashboard.page.expect_download() as download:
        dashboard.press("Download the report")
    assert "Agreement after 10 rounds" in Path(download.value.path()).read_text("utf-8")


def test_uploads_good_bad_and_awkward(dashboard, cli):
    dashboard.upload("european.csv", (DATA / "european.csv").read_bytes())
    dashboard.shows("major_setup is not given")
    dashboard.type("Major setup", "100")
    dashboard.type("Minor setup", "900")
    dashboard.shows("The net saving is 3,596.03")
    dashboard.shows("Müller & Söhne")

    shutil.copy(DATA / "two-faults.csv", ".")
    dashboard.upload("two-faults.csv", (DATA / "two-faults.csv").read_bytes())
    for line in cli("run two-faults.csv --major-setup 100 --minor-setup 900").err.splitlines():
        dashboard.shows(line)

    dashboard.upload("awkward.csv", AWKWARD.encode())
    dashboard.expect(dashboard.table("Terms by buyer").locator("td:first-child")).to_have_text(
        NAMES
    )
    dashboard.pick("Scenario", "yao-chiou-high-setup")
    dashboard.shows("718,209.76")


def test_the_report_shows_its_figures_and_names_on_a_phone(page, cli):
    Path("b.csv").write_text(AWKWARD, "utf-8")
    assert cli("report b.csv --major-setup 100 --plan joint --out r.html").status == 0
    page.set_viewport_size({"width": 375, "height": 700})
    page.goto(Path("r.html").resolve().as_uri())
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert widths == [1050] * 7
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert (
        page.locator("h3:has-text('Terms by buyer') + div td:first-child").all_inner_texts()
        == NAMES
    )
    assert page.locator("script").count() == 0
