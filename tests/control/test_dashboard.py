"""The dashboard in headless Chromium."""

import asyncio
import time

import pytest

from elox.client import Control, FixClient
from tests.support.browser import chromium, resize
from tests.support.process import QUIET, serving

TOKEN = "sésame"
CONFIG = f"""{QUIET}
[control]
token = "{TOKEN}"

[clock]
mode = "manual"
start = 2017-08-01T10:00:00

[[symbols]]
name = "AAPL"
previous_close = "11.00"

[[symbols]]
name = "MSFT"

[[members]]
mpid = "PROP"
"""


class Page:
    def __init__(self, driver, server):
        self.driver = driver
        self.server = server
        self.control = Control(server.url, TOKEN.encode().decode("latin-1"))

    def element(self, selector):
        return self.driver.find_element("css selector", selector)

    def click(self, selector):
        self.until(lambda: bool(self.texts(selector)) and self.element(selector).is_enabled(), True)
        self.element(selector).click()

    def type(self, selector, text):
        self.element(selector).clear()
        self.element(selector).send_keys(text)

    def each(self, selector, value):
        return self.driver.execute_script(
            f"return [...document.querySelectorAll(arguments[0])].map(e => {value})", selector
        )

    def texts(self, selector):
        return [" ".join(text.split()) for text in self.each(selector, "e.innerText")]

    def until(self, look, expected):
        deadline = time.monotonic() + 30
        while (seen := look()) != expected and time.monotonic() < deadline:
            time.sleep(0.05)
        assert seen == expected

    def shows(self, selector, *texts):
        self.until(lambda: self.texts(selector), list(texts))

    def mentions(self, selector, text):
        self.until(lambda: text if text in (seen := " ".join(self.texts(selector))) else seen, text)

    def order(self, side, shares, price, kind="Limit", elo=False):
        self.type("#ticket [name=shares]", shares)
        self.type("#ticket [name=price]", price)
        self.driver.find_element("xpath", f"//option[.='{kind}']").click()
        if self.element("#ticket [name=elo]").is_selected() != elo:
            self.click("#ticket [name=elo]")
        before = self.texts("#ticket output")
        self.click(f"#ticket .{side}")
        self.until(lambda: self.texts("#ticket output") != before, True)

    def sign_in(self, token):
        self.until(lambda: self.each("#sign-in", "e.open"), [True])
        self.type("#sign-in input", f"{token}\n")


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    with chromium(1280, 800) as driver, serving(tmp_path_factory.mktemp("dashboard"), CONFIG) as server:
        yield Page(driver, server)


@pytest.fixture
def page(opened):
    opened.control.post("/v1/reset")
    opened.driver.get(opened.server.url + "/health")
    opened.driver.execute_script("sessionStorage.clear()")
    opened.driver.get(opened.server.url)
    opened.sign_in(TOKEN)
    opened.shows("#link", "live")
    yield opened
    # A refused call is logged too. Anything else is a script's error, or something that the policy blocked.
    assert [entry for entry in opened.driver.get_log("browser") if entry["source"] != "network"] == []


def test_an_elo_order_goes_ahead_trades_and_is_explained(page):
    page.order("buy", 100, "11.00")
    page.order("buy", 200, "11.00", elo=True)
    page.shows("#bids .chip", "200", "100")
    assert page.each("#bids .chip", "e.classList[1]") == ["elo", "displayed"]

    page.order("sell", 150, "11.00")
    page.shows("#bids .chip", "50", "100")
    page.shows("#tape tbody tr", "10:00:00.0 11.00 150")
    page.shows("#members tbody tr:first-child", "WEB 0 0 – – eligible")  # noqa: RUF001

    page.click("#bids .chip.displayed")
    page.shows(
        "#story .passed_over",
        "10:00:00.000 Passed over: ELO order 2 came to 11.00 later and traded 150 first (match 1). Rule 4757(a)(1)",
    )
    page.mentions("#story .summary", "number 2 in the queue at 11.00")

    page.click("#open-orders [data-ref='2'] button")
    page.shows("#bids .chip", "100")
    page.shows("#members tbody tr:first-child", "WEB 1 1 0.00% 0 eligible")

    page.order("sell", 100, "5.00")
    page.mentions("#story .rejected", "Limit Order Protection")


def test_the_controls_move_the_market(page):
    page.type("#away [name=bid]", "11.00")
    page.type("#away [name=ask]", "11.06\n")
    page.mentions("#spread", "11.03")

    page.order("buy", 100, "", "M-ELO")
    page.shows("#holds tbody tr", "WEB buy 100 500 ms")
    page.click("#clock [value='100']")
    page.shows("#holds tbody tr", "WEB buy 100 400 ms")
    page.type("#clock [name=to]", "10:01\n")
    page.shows("#holds tbody tr", "WEB buy 100 served")
    page.type("#clock [name=to]", "9:00\n")
    page.mentions("#controls-answer", "the clock is at 2017-08-01T10:01:00")

    page.click("#halt [value=halt]")
    page.mentions("#quote", "halted")
    page.order("buy", 300, "11.02")
    page.order("sell", 100, "11.02")
    page.click("#halt [value=cross]")
    page.mentions("#quote", "quoting")
    page.click("#clock [value='60000']")
    page.mentions("#imbalance", "halt cross paired100 buy200")

    page.click("[data-attest=PROP]")
    page.until(lambda: page.control.get("/v1/members/PROP/elo")["eligible"], True)

    page.click("#pause")
    page.shows("#link", "paused")
    page.type("#symbol", "msft\n")
    page.shows("#bids", "No bids.")


def test_a_clients_messages_and_orders_are_shown_live(page):
    def look():
        page.order("sell", 40, "11.00")
        page.mentions("#blotter", "fix:ME A1 buy AAPL 11.00 60 40 11.00 partly filled")
        page.mentions("#blotter", "fix:OTHER")
        page.driver.find_element("xpath", "//option[.='fix:ME']").click()
        page.shows("#blotter tbody tr", "A1 buy AAPL 11.00 60 40 11.00 partly filled")
        page.shows("#messages b", "→ Logon", "← Logon", "→ NewOrderSingle", "← ExecutionReport", "← ExecutionReport")
        page.click("#blotter tbody tr")
        page.shows("#story .token", "A1")

    async def connected():
        page.mentions("#messages", "Messages show here")
        address = "127.0.0.1", page.server.ports["fix"]
        async with FixClient(*address, "ME") as client, FixClient(*address, "OTHER") as other:
            await client.expect({11: client.enter("buy", 100, "AAPL", "11.00", cl_ord_id="A1")})
            await other.expect({11: other.enter("buy", 100, "AAPL", "10.00")})
            await asyncio.to_thread(look)

    asyncio.run(connected())


def test_a_narrow_window_needs_no_sideways_scrolling(page):
    try:
        for width in (360, 800):
            resize(page.driver, width, 700)
            page.order("buy", width, "11.00")
            page.mentions("#bids", str(width))
            assert page.each("html", "e.scrollWidth <= e.clientWidth") == [True]
            assert min(page.each("section", "Math.min(e.clientWidth - 240, e.clientHeight - 120)")) > 0
    finally:
        resize(page.driver, 1280, 800)


def test_a_clients_text_stays_text(page):
    user, name = "<b id=made>x</b>", "<img src=x id=made onerror=alert(1)>"

    def look():
        page.mentions("#connections tbody", name)
        page.mentions("#messages", name)
        page.mentions("#blotter", name)
        page.type("#find input", f"{name}\n")
        page.shows("#story .token", name)
        page.mentions("#story .rejected", "<I ID=MADE>")
        page.driver.find_element("css selector", "#fault [value=delay]").click()
        page.type("#fault [name=target]", f"fix:{user}\n")
        page.mentions("#faults", user)
        assert page.each("#made, #MADE, img", "e.outerHTML") == []
        page.click("#faults button")
        page.shows("#faults tr")

    async def connected():
        page.mentions("#messages", "Messages show here")
        async with FixClient("127.0.0.1", page.server.ports["fix"], user, "") as client:
            await client.expect({11: client.enter("buy", 100, "<I ID=MADE>", "11.00", cl_ord_id=name), 39: 8})
            await asyncio.to_thread(look)

    asyncio.run(connected())


def test_a_wrong_token_is_asked_for_again(page):
    page.driver.execute_script("sessionStorage.clear()")
    page.sign_in("guess")
    page.shows("#sign-in[open] output", "That token was refused.")
    page.sign_in(TOKEN)
    page.shows("#link", "live")
