"""The explorer on its own: its refusals, its widget, and its static page in a browser."""

import ipywidgets
import matplotlib
import numpy as np
import pytest
from helpers import drawn

from lorentz import explorer, style
from lorentz.explorer import Choice, Slider, _mount, explore, show

matplotlib.use("agg")
X = np.linspace(0, 1, 11)


@pytest.fixture
def plot():
    figure, axes = style.panels("A test figure")
    (line,) = axes.plot([], [], label="line")
    axes.set(xlim=(0, 1), ylim=(0, 1))
    yield figure, axes, line
    matplotlib.pyplot.close(figure)


@pytest.fixture
def render(open_page, tmp_path):
    def write(*figures):
        path = tmp_path / "page.html"
        path.write_text("<meta charset=utf-8>" + "".join(f.html for f in figures), "utf-8")
        return open_page(path.as_uri())

    return write


def test_two_sliders_choose_the_right_frame(plot, render):
    figure, _, line = plot

    def update(slope, lift):
        line.set_data(X, slope * X + lift)
        return {"top": slope + lift}

    page = render(explore(figure, update, slope=[0.1, 0.3, 0.5], lift=Slider([0, 0.2], value=0.2)))
    np.testing.assert_allclose(drawn(page), [X, 0.1 * X + 0.2], atol=1e-4)
    page.get_by_label("slope").press("End")
    page.get_by_label("lift").press("ArrowLeft")
    np.testing.assert_allclose(drawn(page), [X, 0.5 * X], atol=1e-4)
    assert page.locator(".lorentz-readouts").inner_text().strip() == "top 0.5"
    assert page.problems == []


def test_a_choice_that_moves_only_lines_shares_one_drawing(plot, render):
    figure, _, line = plot

    def update(slope, shape, lift):
        line.set_data(X, slope * X ** len(shape) + lift)

    shape = Choice(["x", "xx", "xxx"], value="xx")
    result = explore(figure, update, slope=[0.1, 0.5], shape=shape, lift=[0, 0.2])
    assert result.html.count('class="lorentz-wide"') == 1
    page = render(result)
    page.get_by_label("slope").press("End")
    np.testing.assert_allclose(drawn(page), [X, 0.5 * X**2], atol=1e-4)
    page.get_by_role("button", name="xxx").click()
    np.testing.assert_allclose(drawn(page), [X, 0.5 * X**3], atol=1e-4)


def test_gaps_log_axes_far_points_and_markers(plot, render):
    figure, axes, line = plot
    axes.set(yscale="log", ylim=(1e-4, 1))
    (mark,) = axes.plot([], [], **style.MARK, label="mark")
    style.legend(figure)

    def update(y):
        line.set_data([0, 0.2, 0.4, 0.6, 0.8, 0.8], [y, y, np.nan, y, y, 1e300])
        mark.set_data([0.5, 0.7], [y, 1e200])

    page = render(explore(figure, update, y=[1e-3, 1e-2]))
    page.get_by_label("y", exact=True).press("End")
    expected = [[0, 0.2, 0.6, 0.8, 0.8], [0.5, 0.5, 0.5, 0.5, 1.1]]
    np.testing.assert_allclose(drawn(page), expected, atol=1e-4)
    assert page.locator('[data-twin="0"] > path').first.get_attribute("d").count("M") == 2
    np.testing.assert_allclose(drawn(page, 1), [[0.5], [0.5]], atol=1e-4)
    assert page.locator('[data-twin="1"] use').first.bounding_box()["width"] > 3


@pytest.mark.parametrize(
    ("x", "y", "expected"),
    [
        ([0.5, 0.5], [0, 1], [0.5, 0.3]),  # a cut across a map is read at the pointer
        ([0.5, 0.5], [-9, 9], [0.5, 0.3]),  # even if its ends are out of sight
        ([0, 0.6, 1], [0.3, 0.3, 0.9], [0.6, 0.3]),  # a curve is read where it was computed
    ],
)
def test_pointing_between_two_points(plot, render, x, y, expected):
    figure, axes, line = plot
    line.set_data(x, y)
    axes.axvspan(0, 1, color="#123456")
    page = render(show(figure))
    box = page.locator('svg:visible [style*="#123456"]').bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 0.7 * box["height"])
    name, *values = page.locator(".lorentz-tip:visible > *").all_inner_texts()
    assert name == "line"
    assert [float(text.split()[-1]) for text in values] == pytest.approx(expected, abs=0.01)


def test_text_stays_text_and_ids_stay_unique(plot, render):
    figure, _, line = plot
    text = '</script><img src=x onerror="throw 1">&amp;'
    figure.set_label(text)

    def update(word):
        line.set_data(X, X / len(word))
        return {text: word}

    slider = Slider(["a", text], label=text)
    page = render(explore(figure, update, word=slider), explore(figure, update, word=slider))
    page.locator("input").first.press("End")
    assert page.locator("img").count() == 0
    assert page.locator("output").all_inner_texts() == [text, "a"]
    assert page.locator("[role=img]").first.get_attribute("aria-label") == text
    ids = page.evaluate("[...document.querySelectorAll('[id]')].map(node => node.id)")
    assert len(ids) == len(set(ids))
    assert page.problems == []


def test_under_a_kernel_only_the_chosen_position_is_computed(plot, monkeypatch):
    figure, _, line = plot
    monkeypatch.setattr(explorer, "live", lambda: True)
    calls = []

    def update(alpha):
        calls.append(alpha)
        line.set_data(X, X / alpha)
        return "<i>"

    box = explore(figure, update, alpha=Slider(range(1, 10_000), value=3))
    picture, slider, readouts = box.children
    assert isinstance(box, ipywidgets.VBox) and slider.description == "α"
    before, slider.index = picture.value, 0
    assert calls == [3, 1] and picture.value != before
    assert "&lt;i&gt;" in readouts.value
    assert show(figure) is figure


@pytest.mark.parametrize(
    ("sliders", "error", "message"),
    [
        ({}, ValueError, "one or two sliders, got 0"),
        ({"a": [1, 2], "b": [1, 2], "c": [1, 2]}, ValueError, "got 3"),
        ({"a": 3}, TypeError, "a must be a flat sequence"),
        ({"a": [1]}, ValueError, "two or more finite"),
        ({"a": [1, np.nan]}, ValueError, "two or more finite"),
        ({"a": Slider([1, 2], value=5)}, ValueError, "start within"),
        ({"a": range(100), "b": range(100)}, ValueError, "10,000. Use fewer positions"),
        ({"a": Choice("xy")}, TypeError, "a must have a sequence or a mapping of names"),
        ({"a": Choice([1, 2])}, TypeError, "of names, got .1, 2."),
        ({"a": Choice(["x", "y", "x"])}, ValueError, "two or more names, all different"),
        ({"a": Choice(["x", "y"], value="z")}, ValueError, "start at one of .* got value='z'"),
        ({"a": Choice(["x", "y"]), "b": Choice(["x", "y"])}, ValueError, "one Choice, got 2"),
        ({"a": [1, 2]}, ValueError, "every position looks the same"),
    ],
)
def test_bad_sliders_are_refused(plot, sliders, error, message):
    with pytest.raises(error, match=message):
        explore(plot[0], lambda **_: None, **sliders)


def test_heavy_curves_are_refused_early(plot):
    figure, _, line = plot
    x = np.linspace(0, 1, 50_000)
    with pytest.raises(ValueError, match="first [1-9] of 500 positions. Use fewer"):
        explore(figure, lambda a: line.set_data(x, x**a), a=range(1, 501))


@pytest.mark.parametrize(
    "change",
    [
        lambda axes, a: axes.set_ylim(0, a),
        lambda axes, a: axes.set_title(str(a)),
        lambda axes, a: axes.plot([0, 1], [0, 1]),
        lambda axes, a: axes.lines[0].set_color(str(a / 3)),
        lambda axes, a: axes.images[0].set_data([[a]]),
    ],
)
def test_a_change_that_the_page_cannot_follow_is_refused(plot, change):
    figure, axes, _ = plot
    axes.imshow([[0]])
    with pytest.raises(ValueError, match="only the data or visibility"):
        explore(figure, lambda a: change(axes, a), a=[1, 2])


def test_numbers_for_prose():
    values = [(0, 2), (0.099999, 2), (-1234.5, 2), (3.21e-12, 2), (1e5, 1)]
    expected = ["0", "0.10", "−1,200", "3.2×10⁻¹²", "1×10⁵"]
    assert [style.number(*value) for value in values] == expected


def test_a_module_that_cannot_be_bundled_is_refused(tmp_path):
    (tmp_path / "odd.js").write_text("export default 1;\n")
    with pytest.raises(ValueError, match="odd.js may import only .* got 'export default 1;'"):
        _mount.scripts(tmp_path / "odd.js")
