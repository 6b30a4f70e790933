import functools
import http.server
import os
import threading
import warnings

import chromium
import pytest
from helpers import SITE, serve, watch
from playwright.sync_api import expect, sync_playwright

#: These groups start first, since one of them would leave the other cores idle at the end.
LONGEST = ("test_lab", "test_site", "figures")


def group(item):
    """One worker takes a whole file, or all that share the sample, so a fixture is made once."""
    return "figures" if item.path.parent.name == "figures" else item.path.stem


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: group(item) not in LONGEST)
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker("browser")
        item.add_marker(pytest.mark.xdist_group(group(item)))


@pytest.fixture(scope="session")
def browser():
    expect.set_options(timeout=30_000)  # only a failure waits so long
    with sync_playwright() as playwright:
        if browser := chromium.launch(playwright):
            yield browser
            browser.close()
            return
    message = f"NO CHROMIUM: THE BROWSER TESTS DID NOT RUN. {chromium.MISSING}"
    if os.environ.get("CI"):
        pytest.fail(message)
    warnings.warn(message, ResourceWarning, stacklevel=1)
    pytest.skip(message)


@pytest.fixture
def open_page(browser):
    """Open an address. The page's `problems` are its errors and its requests to other sites."""
    contexts = []

    def visit(url, *, home=None, width=1280, **options):
        contexts.append(browser.new_context(viewport={"width": width, "height": 900}, **options))
        page = watch(contexts[-1].new_page(), home or url.rpartition("/")[0])
        page.goto(url)
        return page

    yield visit
    for context in contexts:
        context.close()


@pytest.fixture(scope="session")
def tab(browser, site):
    with browser.new_context() as context:
        yield watch(context.new_page(), site)


@pytest.fixture
def browse(tab, site):
    """Open a path of the site in one shared tab, which keeps the site's scripts compiled."""

    def visit(path):
        tab.goto("about:blank")  # or a path that differs only after its # would load nothing
        tab.problems.clear()
        tab.set_viewport_size({"width": 1280, "height": 900})
        tab.emulate_media(media="null", color_scheme="light")
        tab.goto(f"{site}/{path}")
        return tab

    yield visit
    if tab.url.startswith(site):
        tab.evaluate("localStorage.clear(); sessionStorage.clear()")
    tab.goto("about:blank")


@pytest.fixture(scope="session")
def lab(browser, tmp_path_factory):
    """The home folder, the address and the token of one JupyterLab, set up as on Binder."""
    home = tmp_path_factory.mktemp("home")
    with serve(home) as (address, token):
        yield home, address, token


@pytest.fixture(scope="session")
def site():
    """The address of the built book, served under a sub-path as GitHub Pages does."""
    assert (SITE / "index.html").exists(), "Build the book first: make book"

    class Handler(http.server.SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    handler = functools.partial(Handler, directory=SITE.parent)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/{SITE.name}"
        server.shutdown()
