"""What a reader does with a figure, by mouse, touch and keys, on the page and under a kernel."""

import csv
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from helpers import drawn, settled
from playwright.sync_api import expect

X = np.linspace(0, 1, 101)
# From the clip path that matplotlib drew, and not from what the script was told.
SPOT = """(figure, [panel, x, y]) => {
    const svg = [...figure.querySelectorAll("svg")].find(svg => svg.clientWidth);
    const box = svg.querySelectorAll("clipPath rect")[panel];
    const [left, top, width, height] = ["x", "y", "width", "height"].map(k => +box.getAttribute(k));
    const point = new DOMPoint(left + x * width, top + (1 - y) * height);
    const onScreen = point.matrixTransform(svg.getScreenCTM());
    return [onScreen.x, onScreen.y];
}"""


def figure(page, number):
    return page.locator(".lorentz-figure").nth(number - 1)


def spot(page, number, x, y, panel=0):
    """The place on the screen of a point, given as fractions of its axes."""
    return figure(page, number).evaluate(SPOT, [panel, x, y])


def shows_powers(page, alpha, delta):
    expect(figure(page, 1).locator("output")).to_have_text([str(alpha), str(delta)])
    np.testing.assert_allclose(drawn(settled(page)), [X, (X**alpha + delta) / 4], atol=2e-4)
    expect(figure(page, 1).locator(".lorentz-readouts")).to_have_text(f"top {1 + delta}")


def reading(page, number):
    return figure(page, number).locator(".lorentz-tip:visible > *")


def saved(page, number, kind):
    with page.expect_download() as download:
        figure(page, number).get_by_role("button", name=kind).press("Enter")
    return download.value.suggested_filename, download.value.path().read_text("utf-8")


def test_sliders_follow_keys_mouse_and_finger(reader):
    shows_powers(reader, 2, 0)
    alpha, delta = figure(reader, 1).get_by_role("slider").all()
    alpha.press("ArrowRight")
    reader.keyboard.press("ArrowUp")  # the focus has stayed
    shows_powers(reader, 4, 0)
    delta.click()
    shows_powers(reader, 4, 1)
    alpha.tap()
    shows_powers(reader, 5, 1)


def test_pointing_names_a_curve_and_gives_only_the_stored_digits(reader):
    reader.mouse.move(*spot(reader, 1, 0.7, 0.49 / 4))
    # The axes are 1 and 4 long, and a page stores a 16,000th of each.
    expect(reading(reader, 1)).to_have_text(["x^α, lifted", "x = 0.7000", "Ω₀ = 0.490"])
    figure(reader, 1).get_by_role("slider").first.fill("2")
    settled(reader).mouse.move(*spot(reader, 1, 0.2, 0.512 / 4, panel=1))
    expect(reading(reader, 1)).to_have_text(["mirror", "x = 0.2000", "Ω₀ = 0.512"])
    reader.mouse.move(*spot(reader, 1, 0.5, 0.9))
    expect(reading(reader, 1)).to_have_count(0)


def test_a_tap_reads_a_still_figure_until_the_next_touch(reader):
    reader.touchscreen.tap(*spot(reader, 3, 0.8, 0.2))
    expect(reading(reader, 3)).to_have_text(["decay", "time = 0.8000", "signal = 3.98×10⁻⁷"])
    reader.get_by_text("Between the figures.").last.tap()
    expect(reading(reader, 3)).to_have_count(0)


def test_keys_walk_along_the_curves(reader):
    figure(reader, 1).get_by_role("button", name="Play power α").focus()
    for key in "Shift+Tab", "ArrowRight", "Shift+ArrowRight":
        reader.keyboard.press(key)
    expect(reading(reader, 1)).to_have_text(["x^α, lifted", "x = 0.6100", "Ω₀ = 0.372"])
    reader.keyboard.press("ArrowDown")
    expect(figure(reader, 1).locator(".lorentz-voice")).to_have_text(
        "slope, x = 0.6100, Ω₀ = 1.390"
    )
    reader.keyboard.press("Escape")
    expect(reading(reader, 1)).to_have_count(0)


@pytest.mark.parametrize("press", ["click", "tap", "Space", "Enter"])
def test_a_slider_plays_through_every_position_and_stops(reader, press):
    play = figure(reader, 1).get_by_role("button", name="Play δ")
    expect(play).to_have_attribute("aria-pressed", "false")
    seen = figure(reader, 1).evaluate_handle("""figure => {
        const [seen, readouts] = [new Set(), figure.querySelector(".lorentz-readouts")];
        const observer = new MutationObserver(() => seen.add(readouts.textContent));
        observer.observe(readouts, { childList: true });
        return seen;
    }""")
    getattr(play, press)() if press.islower() else play.press(press)
    shows_powers(reader, 2, 3)
    expect(play).to_have_attribute("aria-pressed", "false")
    assert seen.evaluate("seen => [...seen]") == ["top 1.5", "top 2", "top 3", "top 4"]


def test_playing_pauses_and_nothing_moves_unasked(reader):
    play = figure(reader, 1).get_by_role("button", name="Play power α")
    play.evaluate("play => (play.click(), play.click())")
    reader.wait_for_timeout(1300)  # two steps of a slider that plays
    shows_powers(reader, 3, 0)


def test_pointing_at_a_map_shows_the_line_through_that_place(reader):
    output = figure(reader, 2).locator("output")
    for point, a in (reader.mouse.move, 0.7), (reader.touchscreen.tap, 0.25):
        point(*spot(reader, 2, a + 0.02, 0.5))
        expect(output).to_have_text(str(a))
        np.testing.assert_allclose(drawn(settled(reader), figure=1), [X, a * X], atol=2e-4)
    reader.mouse.move(*spot(reader, 2, 0.8, 0.2, panel=1))  # the other panel is not tied
    expect(reading(reader, 2)).to_have_text(["cut", "x = 0.8000", "ax = 0.2000"])
    expect(output).to_have_text("0.25")


def test_a_finger_drags_across_a_map(reader):
    touch = reader.context.new_cdp_session(reader)
    for kind, a in ("touchStart", 0.1), ("touchMove", 0.4), ("touchMove", 0.9):
        x, y = spot(reader, 2, a, 0.5)
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
    expect(figure(reader, 2).locator("output")).to_have_text("0.9")
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def test_a_phrase_in_the_caption_sets_the_sliders(reader):
    expect(reader.locator("blockquote").first).to_contain_text(re.compile(r"are\s+101\s+points"))
    phrases = reader.locator("blockquote").first.locator(".lorentz-phrase")
    expect(phrases).to_have_count(2)  # neither α = 70 nor 2α = 4
    reader.get_by_role("button", name="α = 7 and δ = 2").click()
    shows_powers(reader, 7, 2)
    phrases.last.press("Enter")
    shows_powers(reader, 7, 0.5)
    phrases.first.tap()
    shows_powers(reader, 7, 2)


def test_a_choice_changes_the_drawing_by_button_and_by_caption(reader):
    def shows(name, power, gain):
        expect(shapes.locator(".lorentz-choice [aria-pressed=true]")).to_have_text(name)
        expect(shapes.locator(".lorentz-readouts")).to_have_text(f"power {power}")
        expect(shapes.locator('svg:visible [style*="#123456"]')).to_have_count(power - 1)
        rows = csv.DictReader(saved(settled(reader), 4, "CSV")[1].splitlines())
        np.testing.assert_allclose([float(row["y"]) for row in rows], gain * X**power, atol=3e-4)

    shapes = figure(reader, 4)
    shapes.get_by_role("button", name="line (squared)").press("Enter")
    shows("line (squared)", 2, 1)
    shapes.get_by_role("slider").press("End")
    np.testing.assert_allclose(drawn(settled(reader), figure=2), [X, X**2 / 2], atol=2e-4)
    reader.get_by_role("button", name="shape = line", exact=True).click()
    shows("line", 1, 2)
    shapes.get_by_role("slider").press("Home")
    reader.get_by_role("button", name="shape = line (squared) with gain = 2").tap()
    shows("line (squared)", 2, 2)


def test_a_figure_has_one_number_and_a_description(reader):
    expect(reader.locator("blockquote").nth(1)).to_have_text(re.compile(r"^\s*Figure 2\.\s*A map"))
    expect(figure(reader, 3).get_by_role("img")).to_have_accessible_name(re.compile("An expon"))


def test_the_curves_are_saved_as_they_stand(reader):
    figure(reader, 1).get_by_role("slider").first.fill("6")
    name, text = saved(settled(reader), 1, "CSV")
    assert name == "sample-figure-powers-alpha-7-delta-0.csv"
    rows = list(csv.DictReader(text.splitlines()))
    for curve, y in {"x^α, lifted": X**7, "slope": 2 - X, "mirror": (1 - X) ** 7}.items():
        points = [(float(row["x"]), float(row["y"])) for row in rows if row["curve"] == curve]
        np.testing.assert_allclose(np.transpose(points), [X, y], atol=7e-4)
    assert len(rows) == 303 and (rows[0]["x_label"], rows[0]["y_label"]) == ("x", "Ω₀")
    rows = csv.DictReader(saved(reader, 3, "CSV")[1].splitlines())
    np.testing.assert_allclose([float(row["y"]) for row in rows], 10 ** (-8 * X), rtol=1e-5)


def test_the_saved_svg_stands_alone(reader):
    figure(reader, 2).get_by_role("slider").fill("10")
    name, text = saved(settled(reader), 2, "SVG")
    assert name == "sample-figure-map-a-0.5.svg"
    root = ElementTree.fromstring(text)
    assert root[0].text.startswith("A map of") and "data:image/png" in text
    line = figure(reader, 2).locator(".lorentz-wide [data-twin] > path").get_attribute("d")
    assert [node[0].get("d") for node in root.iterfind(".//*[@data-twin]")] == [line]
    assert set(re.findall(r'[("]#(\w+)', text)) <= {node.get("id") for node in root.iter()}


def test_panels_stack_when_narrow_and_still_answer(reader):
    assert spot(reader, 1, 0, 0)[1] == pytest.approx(spot(reader, 1, 0, 0, panel=1)[1])
    reader.set_viewport_size({"width": 390, "height": 4000})
    expect(figure(reader, 1).locator(".lorentz-narrow")).to_be_visible()
    assert spot(reader, 1, 0, 0)[1] < spot(reader, 1, 0, 1, panel=1)[1]
    reader.touchscreen.tap(*spot(reader, 1, 1, 0, panel=1))
    expect(reading(reader, 1).first).to_have_text("mirror")
    box = figure(reader, 1).locator(".lorentz-tip").bounding_box()
    assert box["x"] >= 0 and box["x"] + box["width"] <= 390
