import re

import pytest
from playwright.sync_api import expect

from pipedrift.simulation.history import constant
from pipedrift.storage.logins import Logins
from tests.support.browser import DESKTOP, PHONE, chromium, tab
from tests.support.dashboard import MARKUP, PASSWORD, change_site, client_of, readings, served

CHARTS_ON = {
    "/": 0,
    "/segments/rough": 7,
    "/segments/short": 4,
    "/segments/waiting": 0,
    "/mains/ab": 1,
    "/alerts": 0,
    "/nodes": 0,
    "/api/docs": 0,
}
# Letter is shorter than A4. This is its height less the margins.
LETTER_PRINTED_PX = (279.4 - 26) / 25.4 * 96

on_both_widths = pytest.mark.parametrize("device", [PHONE, DESKTOP], ids=["phone", "desktop"])


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def url(gateway):
    with served(gateway) as address:
        yield address


@pytest.fixture
def page(browser):
    with tab(browser) as opened:
        yield opened


def assert_sound(page, device, charts):
    expect(page.locator("[data-figure]:has(.scatterlayer .trace)")).to_have_count(charts)
    assert page.problems == []
    assert page.evaluate("document.documentElement.scrollWidth") == device["viewport"]["width"]
    assert page.evaluate(
        "[...document.querySelectorAll('.card')].every(c => c.scrollWidth <= c.clientWidth)"
    ), f"a card hides part of its content at {page.url}"


@on_both_widths
def test_every_page_draws_fits_and_needs_no_internet(browser, url, device):
    with tab(browser, device) as page:
        for path, charts in CHARTS_ON.items():
            assert page.goto(url + path).ok
            assert_sound(page, device, charts)
        assert all(address.startswith(url) for address in page.requested)


def test_the_fleet_fits_a_tablet(browser, url):
    tablet = {"viewport": {"width": 900, "height": 700}}
    with tab(browser, tablet) as page:
        for path in ("/", "/nodes"):
            page.goto(url + path)
            assert_sound(page, tablet, 0)


@pytest.mark.parametrize("path", ["/", "/nodes", "/segments/rough", "/mains/ab"])
def test_tables_fit_in_a_wide_font_on_both_sides_of_each_change_of_layout(url, page, path):
    page.goto(url + path)
    page.add_style_tag(content="body { font-family: monospace; }")
    for width in (360, 832, 833, 1120, 1121):
        page.set_viewport_size({"width": width, "height": 700})
        hidden_px = page.locator(".card:has(table)").evaluate_all(
            "cards => cards.map(card => card.scrollWidth - card.clientWidth)"
        )
        assert set(hidden_px) == {0}, f"a table is too wide for a window of {width} px"


@on_both_widths
def test_the_report_needs_only_itself(browser, client, tmp_path, device):
    file = tmp_path / "report.html"
    file.write_bytes(client.get("/report").content)
    with tab(browser, device) as page:
        page.goto(file.as_uri())
        assert_sound(page, device, 4)
        assert page.requested == [file.as_uri()]
        expect(page.locator("#row-clean th")).to_have_text(MARKUP)


@pytest.mark.parametrize("path", ["/segments/everything/report", "/report"])
def test_the_longest_opening_fits_on_one_sheet(priced, page, tmp_path, path):
    file = tmp_path / "report.html"
    file.write_bytes(client_of(priced).get(path).content)
    page.emulate_media(media="print")
    page.goto(file.as_uri())
    last = page.locator(".assumptions").first.bounding_box()
    assert last["y"] + last["height"] < LETTER_PRINTED_PX
    expect(page.locator(".assumptions + header").first).to_have_css("break-before", "page")


def test_pointing_at_the_trend_gives_that_days_range(url, page):
    page.goto(f"{url}/segments/rough")
    area = page.locator("#roughness-rough .nsewdrag")
    area.hover(position={"x": 60, "y": 100})
    area.hover(position={"x": 62, "y": 100})
    expect(page.locator("#roughness-rough .hoverlayer")).to_contain_text(
        re.compile(r"0\.8\d* \(0\.\d+ to 0\.\d+\)")
    )


def test_an_alert_is_acknowledged_and_silenced_by_keyboard(gateway, url, page):
    alert = gateway.alerts.list()[0]
    page.goto(f"{url}/alerts")
    item = page.locator(f"#alert-{alert.id}")
    item.get_by_role("button", name="Acknowledge").press("Enter")
    expect(item).to_contain_text("Acknowledged by local user")
    item.get_by_role("button", name="Silence…").press("Enter")
    expect(page.get_by_role("combobox")).to_be_focused()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(item).to_contain_text("Silenced by local user until")
    assert gateway.alerts.get(alert.id).silenced_until
    item.get_by_role("button", name="End silence").press("Enter")
    expect(item).not_to_contain_text("Silenced")
    assert page.problems == []


def test_work_is_logged_and_names_and_notes_stay_text(gateway, url, page):
    page.goto(f"{url}/segments/clean")
    expect(page.locator("h1")).to_have_text(MARKUP)
    page.get_by_role("button", name="Log work…").click()
    page.get_by_label("Note").fill(MARKUP)
    page.get_by_label("When").fill("2999-01-01T10:00")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#work .problem")).to_contain_text("Not saved")
    page.get_by_label("When").fill("2026-02-20T10:00")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#history")).to_contain_text(MARKUP)
    gateway.monitor.catch_up()
    expect(page.locator("#roughness-clean .annotation")).to_have_text("Cleaned")
    assert (page.title(), page.locator("main img").count()) == (f"{MARKUP} · pipedrift", 0)
    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Remove").click()
    expect(page.locator("#history")).to_have_count(0)
    assert gateway.journal.events.of("clean") == []


def test_a_page_follows_the_first_readings_without_a_reload(gateway, url, page):
    page.goto(f"{url}/segments/waiting")
    page.get_by_role("button", name="Log work…").focus()
    gateway.journal.imports.add("waiting", readings(constant(1e-3), 2))
    gateway.monitor.catch_up()
    assert_sound(page, DESKTOP, 6)
    expect(page.locator(".verdict")).to_contain_text("Roughness")
    expect(page.get_by_role("button", name="Log work…")).to_be_focused()


def test_a_page_keeps_what_is_typed_and_says_when_the_gateway_has_gone(gateway, page):
    with served(gateway) as url:
        page.goto(url)
        page.get_by_role("searchbox").fill("half a wor")
        change_site(gateway, simulated=True)
        expect(page.locator("#simulated")).to_be_visible()
        expect(page.get_by_role("searchbox")).to_have_value("half a wor")
        expect(page.get_by_role("searchbox")).to_be_focused()
    expect(page.get_by_text("This page is not updating")).to_be_visible()


def test_signing_in_and_being_signed_out(gateway, url, browser):
    change_site(gateway, http={"hosts": ["gateway.test"]})
    logins = Logins(gateway.site.storage.path)
    logins.set_password("ann", PASSWORD)
    with tab(browser, PHONE) as page:
        page.goto(f"{url}/alerts")
        assert_sound(page, PHONE, 0)
        page.get_by_label("Name").fill("ann")
        page.get_by_label("Password").fill(PASSWORD)
        page.keyboard.press("Enter")
        expect(page.locator("h1")).to_have_text("Alerts")
        assert_sound(page, PHONE, 0)
        logins.remove_user("ann")
        expect(page.locator("h1")).to_have_text("Sign in")
