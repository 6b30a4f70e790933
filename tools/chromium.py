"""Find a Chromium, for printing the book and for testing it."""

import shutil

from playwright.sync_api import Browser, Error, Playwright

MISSING = "Put chromium on PATH, or run '.venv/bin/playwright install chromium'."
#: The headless shell has no window to draw, and loads a page with a third of the work.
NAMES = ("chromium-headless-shell", "chromium", "chromium-browser")
QUIET = [
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",  # it reaches only this computer
    "--disable-gpu",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]


def launch(playwright: Playwright) -> Browser | None:
    """Start a Chromium from PATH, or else Playwright's own, if there is one."""
    for path in [*filter(None, map(shutil.which, NAMES)), None]:
        try:
            return playwright.chromium.launch(executable_path=path, args=QUIET)
        except Error:
            continue
    return None
