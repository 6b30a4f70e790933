"""The designer as a reader uses it. test_designer_numbers.py holds its line to the package."""

import re
from urllib.parse import quote

import matplotlib
import numpy as np
import pytest
from helpers import come_back_as_webkit, reference, settled
from playwright.sync_api import expect

import lorentz
from lorentz.instruments import designer

PULSE = lorentz.Lorentzian().cut(0.001)


@pytest.fixture(scope="module")
def form():
    return designer()


@pytest.fixture
def page(open_instrument, form):
    page = settled(open_instrument(form))
    yield page
    assert page.problems == []


def type_in(page, **texts):
    for name, text in texts.items():
        page.locator(f"[name={name}]").fill(text)
    settled(page)


def width(page):
    return page.locator("[data-result=width]")


def fault(page, name):
    return page.locator(f"[name={name}] + [role=alert]")


def saved(page, button):
    with page.expect_download() as download:
        page.get_by_role("button", name=button).click()
    return download.value.path()


def test_without_scripts_the_starting_design_has_the_same_numbers(page, open_instrument, form):
    still = open_instrument(form, java_script_enabled=False)
    for name in "width", "peak", "lobe":
        result = f"[data-result={name}]"
        expect(still.locator(result)).to_have_text(page.locator(result).inner_text())


def test_the_still_picture_ignores_the_callers_settings_and_keeps_them():
    with matplotlib.rc_context({"xtick.color": "#123456"}):
        assert "#123456" not in designer().html
        assert matplotlib.rcParams["xtick.color"] == "#123456"


def test_laboratory_units_with_a_decimal_comma(page):
    type_in(page, length="1580,348", rabi="19,49101")
    expect(page.locator("[name=T]")).to_have_value("25")
    assert float(page.locator("[name=area]").input_value()) == pytest.approx(3, abs=1e-4)
    exact = lorentz.half_width(PULSE.alpha(3 * np.pi), PULSE) / (np.pi * 0.025)
    expect(width(page)).to_have_text(f"{exact:.3f} MHz")


def test_a_bad_value_gets_a_message_and_no_stale_line(page):
    before = width(page).inner_text()
    for texts, name, message in [
        ({"T": ""}, "T", "Type a number"),
        ({"area": "seven"}, "area", "is not a number"),
        ({"cut": "100"}, "cut", "Must be from"),
        ({"t1": "1", "t2": "3"}, "t2", "at most 2T₁"),
        ({"anharmonicity": "10"}, "anharmonicity", "above the peak Rabi"),
        ({"power": "0.1"}, "cut", "Raise it"),
    ]:
        old = {key: page.locator(f"[name={key}]").input_value() for key in texts}
        type_in(page, **texts)
        expect(fault(page, name)).to_contain_text(message)
        expect(width(page)).to_have_text("–")
        expect(page.locator("[role=img]")).to_contain_text("No line")
        expect(page.get_by_role("button", name="Download line")).to_be_disabled()
        type_in(page, **old)
        expect(width(page)).to_have_text(before)
        expect(fault(page, name)).to_be_empty()


def test_a_transmon_has_the_peaks_of_five_levels(page):
    type_in(page, T="100", area="41", anharmonicity="333")
    window, alpha, delta, _, p, _ = reference("transmon")
    low, _, high = p[(window > 30) & (alpha > 41) & (delta == 0)]
    for name, expected in ("weaker", low), ("stronger", high):
        text = page.locator(f"[data-result={name}]").inner_text()
        assert float(text.rpartition("peak")[2]) == pytest.approx(expected, abs=0.003)
    expect(page.locator("[data-doubt]")).to_have_count(0)
    expect(page.locator("p[role=status]")).to_be_empty()


def test_a_doubt_stands_beside_its_results_and_goes_with_the_line(page):
    type_in(page, cut="60", area="3", anharmonicity="150")
    expect(page.locator("[data-result=peak] + [data-doubt]")).to_contain_text("may be off by 0.0")
    page.get_by_role("button", name="Copy Python").click()
    expect(page.locator("p[role=status]")).to_contain_text(re.compile("Python.*two-state model"))
    with pytest.warns(lorentz.bloch.ThirdLevelWarning):
        exec(page.locator(".lorentz-python code").text_content(), names := {})
    file = saved(page, "Download line")
    assert "# The two-state model" in file.read_text()
    np.testing.assert_allclose(lorentz.spectrum.read(file).signal, names["p"], atol=1e-4)
    type_in(page, anharmonicity="")
    expect(page.locator("[data-doubt]")).to_have_count(0)


def test_the_fields_keep_the_drawn_design_when_the_browser_comes_back(page):
    def state():
        values = "inputs => inputs.map(input => input.value)"
        return page.locator(".lorentz-field [name]").evaluate_all(values), width(page).inner_text()

    page.evaluate("location.hash = 'elsewhere'")
    page.locator("[name=shape]").select_option("sech")
    type_in(page, length="300", area="3", rate="2")
    page.locator("[name=rate]").press("Tab")
    typed = state()
    come_back_as_webkit(page)
    page.go_back()  # on the same page
    assert state() == typed
    page.goto("about:blank")
    for move in page.go_back, page.reload:
        move()
        expect(width(page)).to_have_text(typed[1])
        assert state() == typed


def test_too_much_work_is_refused_beside_a_field(page):
    type_in(page, power="0.45", cut="0.001", area="201", t2="1")
    expect(width(page)).to_have_text("–")
    assert "".join(page.locator("[role=alert]").all_inner_texts())


def test_the_downloads_and_the_python_give_one_line(page):
    type_in(page, t2="5", anharmonicity="250", rate="2")
    line = lorentz.spectrum.read(saved(page, "Download line"))
    exec(page.locator(".lorentz-python code").text_content(), names := {})
    np.testing.assert_allclose(line.frequency, names["frequency"], atol=1)
    np.testing.assert_allclose(line.signal, names["p"], atol=1e-4)
    time, _, rabi = np.loadtxt(saved(page, "Download waveform"), delimiter=",", skiprows=1).T
    assert np.diff(time) == pytest.approx(0.5)
    assert 2e-3 * np.pi * 0.5 * rabi.sum() == pytest.approx(7 * np.pi)


def test_the_narrowest_odd_area(page):
    page.get_by_role("button", name="narrowest").click()
    odd = np.arange(1, 60, 2)
    best = odd[lorentz.half_width(PULSE.alpha(np.pi * odd), PULSE).argmin()]
    expect(page.locator("[name=area]")).to_have_value(str(best), timeout=60_000)


def test_a_link_carries_the_design_and_its_text_stays_text(page, open_instrument, form):
    page.locator("[name=shape]").select_option("sech")
    type_in(page, length="300", t2="2,5")
    page.locator("[name=t2]").press("Tab")
    other = settled(open_instrument(form, page.url.partition("?")[2]))
    expect(width(other)).to_have_text(width(page).inner_text())
    other = settled(open_instrument(form, "area=" + quote("<b id=x>7</b>")))
    expect(fault(other, "area")).to_contain_text("<b id=x>")
    assert other.locator("#x").count() == 0
