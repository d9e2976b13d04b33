"""The system's Chromium, kept off the network."""

from contextlib import closing, contextmanager

from playwright.sync_api import expect, sync_playwright

from tests.support.servers import program

PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}
DESKTOP = {"viewport": {"width": 1280, "height": 800}}

_PATIENCE_MS = 120_000  # only stops a hang; it times nothing
_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@contextmanager
def chromium():
    path = program("chromium")
    expect.set_options(timeout=_PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=_FLAGS)


@contextmanager
def tab(browser, device=DESKTOP):
    """Yield a page. Its ``problems`` list the console's errors and warnings."""
    with closing(browser.new_context(**device)) as context:
        context.set_default_timeout(_PATIENCE_MS)
        page = context.new_page()
        page.problems, page.requested = [], []
        page.on(
            "console", lambda m: m.type in ("error", "warning") and page.problems.append(m.text)
        )
        page.on("pageerror", lambda error: page.problems.append(str(error)))
        page.on("request", lambda request: page.requested.append(request.url))
        yield page
