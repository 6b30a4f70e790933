"""A stock Firefox, driven over WebDriver BiDi.

Playwright needs a Firefox of its own making, and Debian has no geckodriver.
"""

import contextlib
import itertools
import json
import os
import shutil
import subprocess
import time

import pytest
import websocket

PATIENCE = 60  # seconds, which only a failure waits
PREFERENCES = {
    "network.dns.disabled": True,  # it reaches only this computer
    "layout.css.prefers-color-scheme.content-override": 0,  # the dark theme
    "widget.gtk.overlay-scrollbars.enabled": False,
    "focusmanager.testmode": True,  # a window that no one sees still has the focus
}
KEYS = {"End": "\ue010", "Home": "\ue011", "Tab": "\ue004"}


class Firefox:
    """One tab. `problems` has the errors of its scripts."""

    def __init__(self, socket):
        self.socket, self.numbers, self.problems = socket, itertools.count(), []
        self.send("session.new", capabilities={})
        self.send("session.subscribe", events=["log.entryAdded"])
        # The first tab leaves the focus in the address bar.
        self.tab = self.send("browsingContext.create", type="tab")["context"]
        self.ask("browsingContext.setViewport", viewport={"width": 1280, "height": 700})

    def send(self, method, **params):
        number = next(self.numbers)
        self.socket.send(json.dumps({"id": number, "method": method, "params": params}))
        while (message := json.loads(self.socket.recv())).get("id") != number:
            if message["params"].get("level") == "error":
                self.problems.append(message["params"]["text"])
        if message["type"] == "error":
            raise RuntimeError(f"{method}: {message['message']}")
        return message["result"]

    def ask(self, method, **params):
        return self.send(method, context=self.tab, **params)

    def open(self, url):
        self.ask("browsingContext.navigate", url=url, wait="complete")

    def evaluate(self, expression):
        """The value of some JavaScript, in which `$` finds an element."""
        script = f"""(async $ => JSON.stringify(await ({expression}) ?? null))(
            selector => document.querySelector(selector))"""
        target = {"context": self.tab}
        reply = self.send("script.evaluate", expression=script, target=target, awaitPromise=True)
        if reply["type"] == "exception":
            raise RuntimeError(reply["exceptionDetails"]["text"])
        return json.loads(reply["result"]["value"])

    def wait(self, expression):
        """The value of some JavaScript, once it is true."""
        end = time.monotonic() + PATIENCE
        while time.monotonic() < end:
            with contextlib.suppress(RuntimeError):  # a page may be on its way out
                if value := self.evaluate(expression):
                    return value
            time.sleep(0.1)
        raise TimeoutError(expression)

    def type(self, selector, *keys):
        """Press keys in an element, in place of any text that it has."""
        self.evaluate(f"[$({selector!r}).focus(), $({selector!r}).select?.()]")
        kinds = "keyDown", "keyUp"
        actions = [{"type": kind, "value": KEYS.get(key, key)} for key in keys for kind in kinds]
        self.ask("input.performActions", actions=[{"type": "key", "id": "k", "actions": actions}])


@contextlib.contextmanager
def launch(program, profile):
    lines = (f"user_pref({json.dumps(k)}, {json.dumps(v)});\n" for k, v in PREFERENCES.items())
    (profile / "user.js").write_text("".join(lines))
    options = ["--headless", "--no-remote", "--profile", profile, "--remote-debugging-port", "0"]
    with open(profile / "log", "w") as log:
        env = os.environ | {"HOME": str(profile)}
        process = subprocess.Popen([program, *options], env=env, stdout=log, stderr=log)
    try:
        port = None
        while not port:
            assert process.poll() is None, (profile / "log").read_text()
            time.sleep(0.1)
            with contextlib.suppress(FileNotFoundError, json.JSONDecodeError):
                port = json.loads((profile / "WebDriverBiDiServer.json").read_text())["ws_port"]
        address = f"ws://127.0.0.1:{port}/session"
        socket = websocket.create_connection(address, PATIENCE, suppress_origin=True)
        with contextlib.closing(socket):
            yield Firefox(socket)
    finally:
        process.terminate()
        process.wait(PATIENCE)


@pytest.fixture(scope="session")
def firefox(tmp_path_factory):
    program = shutil.which("firefox-esr") or shutil.which("firefox")
    if not program:
        message = "NO FIREFOX: ITS TESTS DID NOT RUN. Put firefox or firefox-esr on PATH."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(message)
    with launch(program, tmp_path_factory.mktemp("firefox")) as browser:
        yield browser
