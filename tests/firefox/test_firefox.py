"""A short pass through the built book in Firefox."""

import base64
import io

import matplotlib.image
import numpy as np
import pytest

import lorentz

SLIDER = ".lorentz-explorer input"
#: What is typed, what is written and what is drawn.
STATE = """($ => !$('[aria-busy=true]') && [
    [...$('.lorentz-figure').querySelectorAll('input, select')].map(field => field.value),
    $('.lorentz-readouts, .lorentz-results').textContent,
    [...$('.lorentz-picture').querySelectorAll('[data-twin] > path, .lorentz-awake path')]
        .map(path => path.getAttribute('d')),
])($)"""

pytestmark = pytest.mark.browser


@pytest.fixture
def read(firefox, site):
    firefox.problems.clear()
    yield lambda name: firefox.open(f"{site}/chapters/{name}.html")
    assert firefox.problems == []


def survives_history(firefox, site):
    """The page's first figure is as it was after Back, Forward and a reload."""
    before, address = firefox.wait(STATE), firefox.evaluate("location.href")
    other = f"{site}/chapters/references.html"
    firefox.open(other)
    for step, place in [(-1, address), (1, other), (-1, address)]:
        firefox.evaluate(f"setTimeout(() => history.go({step}))")
        firefox.wait(f"location.href == {place!r} && document.readyState == 'complete'")
        assert place == other or firefox.wait(STATE) == before
    firefox.ask("browsingContext.reload", wait="complete")
    assert firefox.wait(STATE) == before


def test_a_slider_moves_the_line(firefox, read, site):
    read("index")
    start = firefox.wait(STATE)
    firefox.type(SLIDER, "End")
    _, text, lines = firefox.wait(STATE)
    assert f"{lorentz.half_width(41):.4f}" in text and lines != start[2]
    survives_history(firefox, site)


def test_the_designer_answers(firefox, read, site):
    read("designer")
    firefox.type("[name=area]", "3", "Tab")
    pulse = lorentz.Lorentzian().cut(0.001)
    width = lorentz.half_width(pulse.alpha(3 * np.pi), pulse) / (np.pi * 0.025)
    assert f"{width:.3f} MHz" in firefox.wait(STATE)[1]
    survives_history(firefox, site)


def test_the_player_the_maths_and_the_dark_scrollbar(firefox, read):
    read("model")
    firefox.evaluate("MathJax.startup.promise")
    formulas = "[...document.querySelectorAll('article .math')]"
    assert firefox.evaluate(f"{formulas}.length") > 20 and not firefox.evaluate("!!$('mjx-merror')")
    assert firefox.evaluate(f"{formulas}.every(formula => formula.querySelector('mjx-math'))")
    firefox.wait("[...document.fonts].some(f => /MJXTEX/.test(f.family) && f.status == 'loaded')")

    left, right = firefox.evaluate("['client', 'offset'].map(k => $('.bd-sidebar')[k + 'Width'])")
    assert right - left > 5  # the sidebar has a scrollbar
    png = base64.b64decode(firefox.ask("browsingContext.captureScreenshot")["data"])
    assert matplotlib.image.imread(io.BytesIO(png))[:, left:right, :3].mean() < 0.4

    firefox.type(".lorentz-player [name=alpha]", "End")
    alpha, delta = (firefox.evaluate(f"+$('[name={name}]').value") for name in ("alpha", "delta"))
    shown = firefox.evaluate("$('.lorentz-player .lorentz-readouts > :last-child b').textContent")
    assert alpha == 20 and float(shown) == pytest.approx(lorentz.probability(20, delta), abs=1e-3)
    firefox.type(".lorentz-player [name=tau]", "Home")
    first = firefox.evaluate("+$('[name=tau]').value")
    firefox.type(".lorentz-player .lorentz-play", " ")
    firefox.wait(f"$('[name=tau]').value > {first + 0.5}")
