import numpy as np
import pytest
from helpers import come_back_as_webkit
from playwright.sync_api import expect

import lorentz
from lorentz.explorer import Page
from lorentz.instruments import player

SLIDE = """(root, values) => Object.entries(values).forEach(([name, value]) => {
    const input = root.querySelector(`[name=${name}]`);
    input.value = value;
    input.dispatchEvent(new Event("input"));
})"""
# The CSV button's file, without the cost of a download.
SAVE = """() => new Promise((resolve) => {
    HTMLAnchorElement.prototype.click = () => {};
    URL.createObjectURL = (blob) => resolve(blob.text());
    [...document.querySelectorAll("button")].find((b) => b.textContent === "CSV").click();
})"""


@pytest.fixture(scope="module")
def whole():
    return player(tau=3)


def slide(page, **values):
    page.locator(".lorentz-player").evaluate(SLIDE, values)


def span(page):
    return float(page.locator("[name=tau]").get_attribute("max"))


def readouts(page):
    pairs = "spans => spans.map(s => [s.firstChild.textContent.trim(), s.lastChild.textContent])"
    return dict(page.locator(".lorentz-readouts > span").evaluate_all(pairs))


def test_the_state_is_the_packages_over_the_whole_range(open_instrument, whole):
    page, rng = open_instrument(whole), np.random.default_rng(0)
    corners = [(0, 0), (20, 0), (0.01, 2), (20, 2), (20, 0.001), (1, 0.001), (2, 0.01)]
    inside = zip(rng.uniform(0, 20, 12).round(2), (2 * rng.random(12) ** 3).round(3), strict=True)
    for alpha, delta in [*corners, *inside]:
        slide(page, alpha=alpha, delta=delta)
        now = round(span(page) * rng.uniform(-1, 1), 2)
        slide(page, tau=now)
        rows = np.loadtxt(page.evaluate(SAVE).splitlines()[1::7], delimiter=",")
        tau = np.append(rows[:, 0], now)
        c1, c2 = lorentz.amplitudes(alpha, delta, tau)
        coherence = 2 * c1.conj() * c2
        angle = np.arctan2(alpha / (1 + tau**2), delta) / 2
        upper = abs(np.sin(angle) * c1 + np.cos(angle) * c2) ** 2
        exact = np.array([coherence.real, coherence.imag, abs(c2) ** 2 - abs(c1) ** 2, upper])
        np.testing.assert_allclose(rows[:, 2:].T, exact[:, :-1], atol=1e-3)
        expected = {
            "|c₂|² now": abs(c2[-1]) ** 2,
            "upper adiabatic": upper[-1],
            "P after the pulse": lorentz.probability(alpha, delta),
        }
        shown = readouts(page)
        assert {name: float(shown[name]) for name in expected} == pytest.approx(expected, abs=1e-3)
    assert page.problems == []


def test_the_time_axis_follows_the_swings(open_instrument):
    page, durations = open_instrument(player("field", alpha=1, delta=0.02, tau=-2)), []
    first = span(page)
    for alpha in 20, 5, 1:
        slide(page, alpha=alpha)
        assert readouts(page)["swings at τ ="] == f"±{np.sqrt(alpha / 0.02 - 1):.2f}"
        assert 0.6 < np.sqrt(3 * alpha / 0.02 - 1) / span(page) < 1
        durations.append(float(readouts(page)["each lasts"].split()[0]))
        slide(page, tau=span(page))
    assert durations == sorted(durations, reverse=True)
    assert span(page) == first  # the script's rule is the one that Python started it with
    expect(page.locator("[name=tau] + output")).to_have_text(f"{first:.2f}")


def test_a_time_beyond_the_axis_survives_a_link_back_and_a_reload(open_instrument, whole):
    cell = Page(f'<div class="lorentz-cell" id="figure-a">{whole.html}</div>', "")
    page = open_instrument(cell, "figure-a.tau=-19&figure-a.alpha=1&figure-a.delta=2")
    expect(page.locator("output")).to_have_text(["−19.00", "1.00", "2.000"])
    assert span(page) == 19
    page.locator("[name=delta]").fill("0")
    page.goto("about:blank")
    for come_back in page.go_back, page.reload:
        come_back()
        expect(page.locator("output")).to_have_text(["−19.00", "1.00", "0.000"])
        expect(page.locator("[name=delta]")).to_have_value("0")
        assert readouts(page)["P after the pulse"] == "1.0000"


def test_the_sliders_keep_their_places_when_the_browser_comes_back(open_instrument, whole):
    page = open_instrument(whole)
    slide(page, alpha=1, delta=0)
    come_back_as_webkit(page)
    assert [page.locator(f"[name={name}]").input_value() for name in ("alpha", "delta")] == [
        "1",
        "0",
    ]
    assert readouts(page)["P after the pulse"] == "1.0000"


def test_time_moves_only_when_it_is_played(open_instrument, whole):
    page = open_instrument(whole, width=390, has_touch=True)
    time, play = page.locator("[name=tau]"), page.get_by_role("button", name="Play")
    page.wait_for_timeout(300)
    expect(time).to_have_value("3")
    slide(page, tau=span(page) - 0.5)
    play.tap()
    expect(time).to_have_value(f"{span(page):g}")
    expect(play).to_have_attribute("aria-pressed", "false")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_the_sphere_has_a_legend_and_rotates_by_keys_and_by_dragging(open_instrument):
    page = open_instrument(player("sphere"))
    names = page.locator("[role=img] text").all_text_contents()
    assert {"state", "its path", "field’s axis", "circle about the axis"} <= set(names)
    handle, drawing = page.locator(".lorentz-handle"), page.locator("[data-layer=now]")
    start = drawing.inner_html()
    handle.press("ArrowRight")
    by_key = drawing.inner_html()
    handle.drag_to(handle, target_position={"x": 90, "y": 100})
    assert len({start, by_key, drawing.inner_html()}) == 3
    handle.press("Home")
    assert drawing.inner_html() == start


def test_without_scripts_the_starting_position_shows(open_instrument, whole):
    page = open_instrument(whole, java_script_enabled=False)
    assert page.locator("[role=img] > svg:visible").bounding_box()["height"] > 200
    assert page.locator("[name=tau]").is_disabled()


@pytest.mark.parametrize(
    ("parts", "options", "message"),
    [(["ball"], {}, "parts must be among"), ([], {"alpha": 21}, "alpha must be from 0 to 20")],
)
def test_refusals(parts, options, message):
    with pytest.raises(ValueError, match=message):
        player(*parts, **options)
