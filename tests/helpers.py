"""Paths, reference tables, and a solver that shares no code with the package."""

import contextlib
import json
import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import yaml
from scipy.integrate import solve_ivp

ROOT = Path(__file__).parents[1]
SITE = ROOT / "_build" / "html"
BIN = Path(sys.executable).parent


def reference(name):
    return np.loadtxt(ROOT / "tests" / "reference" / f"{name}.csv", delimiter=",", skiprows=1).T


def integrate(alpha, delta, envelope, start, stop, state=(1, 0)):
    def slope(tau, c):
        rabi = alpha * envelope(tau)
        return [-0.5j * (rabi * c[1] - delta * c[0]), -0.5j * (rabi * c[0] + delta * c[1])]

    state = np.array(state, complex)
    return solve_ivp(slope, (start, stop), state, "DOP853", rtol=3e-14, atol=1e-15).y[:, -1]


def log_uniform(rng, low, high, size=None):
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def pages():
    toc = yaml.safe_load((ROOT / "_toc.yml").read_text())
    return [toc["root"], *(entry["file"] for part in toc["parts"] for entry in part["chapters"])]


def notebooks():
    return [page for page in pages() if "```{code-cell}" in source(page)]


def source(page):
    return (ROOT / f"{page}.md").read_text(encoding="utf-8")


def run(*words, cwd=ROOT, check=True, **variables):
    """Run a command clear of this checkout's settings, and show its output if it fails."""
    ours = ("PYTHONPATH", "GITHUB_REPOSITORY", "LORENTZ_STATIC")
    env = {key: value for key, value in os.environ.items() if key not in ours} | variables
    result = subprocess.run(list(map(str, words)), cwd=cwd, env=env, capture_output=True, text=True)
    assert result.returncode == 0 or not check, result.stdout + result.stderr
    return result


def served_at(runtime):
    """The server's address, once it has written the whole of it. Its log says "running" sooner."""
    with contextlib.suppress(StopIteration, json.JSONDecodeError):
        return json.loads(next(runtime.glob("jpserver-*.json")).read_text())["url"]


@contextlib.contextmanager
def serve(home):
    """Run JupyterLab on a copy of the chapters, in a new home that postBuild has prepared."""
    shutil.copytree(ROOT / "chapters", home / "chapters")
    run("bash", ".binder/postBuild", HOME=str(home))
    token, runtime = secrets.token_hex(), home / "runtime"
    env = {key: value for key, value in os.environ.items() if not key.startswith("JUPYTER")}
    env |= {"HOME": str(home), "JUPYTER_TOKEN": token, "JUPYTER_RUNTIME_DIR": str(runtime)}
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--expose-app-in-browser"]
    options.append("--LabApp.extension_manager=readonly")
    # Two servers that start together would both find the default port free.
    with socket.create_server(("127.0.0.1", 0)) as free:
        options.append(f"--port={free.getsockname()[1]}")
    options.append("--JupyterNotebookApp.expose_app_in_browser=True")
    with open(home / "lab.log", "w") as log:
        server = subprocess.Popen(
            [BIN / "jupyter-lab", *options], cwd=home, env=env, stdout=log, stderr=log
        )
    try:
        while not (address := served_at(runtime)):
            assert server.poll() is None, (home / "lab.log").read_text()
            time.sleep(0.2)
        yield address, token
    finally:
        server.terminate()
        server.wait(60)


def watch(page, home):
    """Keep a page's errors, and its requests to anywhere but `home`, as its `problems`."""
    page.problems, ours = [], (home, "blob:", "data:")
    page.on("request", lambda r: r.url.startswith(ours) or page.problems.append(f"asks {r.url}"))
    page.on("console", lambda m: m.type == "error" and page.problems.append(m.text))
    page.on("pageerror", lambda error: page.problems.append(str(error)))
    return page


def come_back_as_webkit(page):
    """Leave and return as WebKit does: it keeps the page, but resets its fields with no event."""
    page.evaluate("""() => {
        for (const type of ["pagehide", "pageshow"]) dispatchEvent(new Event(type));
        for (const input of document.querySelectorAll("input")) input.value = input.defaultValue;
    }""")


def wait_for_kernel(page):
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
    )


def command(page, name, **arguments):
    """Run one of Jupyter's commands, and wait for it to end."""
    script = "([name, args]) => jupyterapp.commands.execute(name, args).then(() => null)"
    page.evaluate(script, [name, arguments])


def settled(page):
    """Wait until no figure is computing: an answer replaces the elements that show it."""
    is_done = "!document.querySelector('.lorentz-figure[aria-busy=true]')"
    page.wait_for_function(is_done, polling=20, timeout=120_000)  # a locator is slow on long pages
    return page


def drawn(page, index=0, figure=0):
    """The points of a moving line in the browser, as fractions of its axes."""
    twin = page.locator(".lorentz-explorer").nth(figure).locator(f'[data-twin="{index}"]').first
    left, bottom, width, height = map(float, twin.get_attribute("data-box").split())
    if twin.locator("> path").count():
        text = twin.locator("> path").get_attribute("d")
        points = [pair.split(",") for pair in re.findall(r"[ML]([^ML]+)", text)]
    else:
        points = [[m.get_attribute("x"), m.get_attribute("y")] for m in twin.locator("use").all()]
    return ((np.array(points, float).reshape(-1, 2) - [left, bottom]) / [width, height]).T
