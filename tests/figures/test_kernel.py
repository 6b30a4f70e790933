"""What only a figure under a kernel does, in a real JupyterLab."""

import contextlib
import json
import re

import numpy as np
from helpers import drawn
from playwright.sync_api import expect

X = np.linspace(0, 1, 101)
PLOT = """
figure, axes = style.panels("A line")
(line,) = axes.plot([], [])
axes.set(xlim=(0, 1), ylim=(0, 1))
"""


@contextlib.contextmanager
def extra_figure(page, code):
    """Run `code` in a new last cell, and take the cell away afterwards."""
    page.evaluate(
        """source => {
            const notebook = jupyterapp.shell.currentWidget.content;
            notebook.model.sharedModel.addCell({ cell_type: "code", source });
            notebook.activeCellIndex = notebook.widgets.length - 1;
        }""",
        PLOT + code,
    )
    page.command("notebook:run-cell")
    try:
        yield page.locator("#figure-5")
    finally:
        page.evaluate("""() => {
            const { sharedModel } = jupyterapp.shell.currentWidget.model;
            sharedModel.deleteCell(sharedModel.cells.length - 1);
        }""")


def test_python_and_the_reader_set_the_same_sliders(notebook):
    figure = notebook.locator("#figure-1")
    notebook.python("box.children[1].index = 4; box.children[2].label = '2'")
    expect(figure.locator("output")).to_have_text(["5", "2"])
    expect(figure.locator(".lorentz-readouts")).to_have_text("top 3")
    np.testing.assert_allclose(drawn(notebook), [X, (X**5 + 2) / 4], atol=1e-4)
    figure.get_by_role("slider", name="δ").press("End")
    expect(figure.locator(".lorentz-readouts")).to_have_text("top 4")
    assert notebook.python("print(box.children[2].label)") == "3"


def test_a_move_sends_only_the_lines(notebook):
    messages = notebook.evaluate_handle("""() => {
        const messages = [];
        const { kernel } = jupyterapp.shell.currentWidget.sessionContext.session;
        kernel.iopubMessage.connect((_, { content }) => messages.push(content));
        return messages;
    }""")
    notebook.get_by_role("slider", name="δ").press("End")
    expect(notebook.locator("#figure-1 .lorentz-readouts")).to_have_text("top 4")
    sent = json.dumps(messages.json_value())
    assert '"lines"' in sent and "<svg" not in sent and len(sent) < 5000


def test_a_fast_drag_skips_to_the_newest_position(notebook):
    code = """
import pathlib, time
asked = []

def update(n):
    asked.append(n)
    while n and not pathlib.Path("dragged").exists():
        time.sleep(0.02)
    line.set_data(x, x * n / 100)
    return str(n)

explore(figure, update, n=range(101))
"""
    with extra_figure(notebook, code) as figure:
        for n in range(5, 101, 5):  # the kernel is held up in the first of these
            figure.get_by_role("slider").fill(str(n))
        expect(figure.locator("output")).to_have_text("100")
        expect(figure).to_contain_text("Waiting for the kernel")
        (notebook.home / "dragged").touch()
        expect(figure.locator(".lorentz-readouts")).to_have_text("100")
        expect(figure).not_to_contain_text("Waiting for the kernel")
        assert notebook.python("print(asked)") == "[0, 5, 100]"


def test_an_update_that_changes_more_than_lines_redraws(notebook):
    code = """
def update(top):
    axes.clear()
    axes.plot(x, top * x, label="new line")
    axes.bar(np.linspace(0, 1, top), 1, width=0.1, color="#123456")

explore(figure, update, top=[2, 3, 5])
"""
    with extra_figure(notebook, code) as figure:
        bars = figure.locator('svg:visible [style*="#123456"]')
        expect(bars).to_have_count(2)
        figure.get_by_role("slider").press("End")
        expect(bars).to_have_count(5)
        figure.get_by_role("img").press("End")
        expect(figure.locator(".lorentz-tip")).to_contain_text("y = 5.000")
        notebook.set_viewport_size({"width": 390, "height": 5000})
        expect(figure.locator(".lorentz-narrow")).to_be_visible()
        expect(bars).to_have_count(5)


def test_a_failing_update_says_why_and_recovers(notebook):
    code = "explore(figure, lambda a: line.set_data(x, x * (1 / a)), a=[2, 0, 1])"
    with extra_figure(notebook, code) as figure:
        figure.get_by_role("slider").fill("1")
        expect(figure.get_by_role("alert")).to_contain_text("ZeroDivisionError")
        figure.get_by_role("slider").fill("2")
        expect(figure.locator(".lorentz-notice")).to_be_empty()
        np.testing.assert_allclose(drawn(notebook, figure=3), [X, X], atol=1e-4)


def test_running_the_cells_again_keeps_working_phrases(notebook):
    notebook.command("notebook:run-all-cells")
    expect(notebook.locator(".lorentz-phrase")).to_have_count(4)
    notebook.locator(".lorentz-phrase").first.click()
    expect(notebook.locator("#figure-1 .lorentz-readouts")).to_have_text("top 3")


def test_figures_follow_the_theme(notebook):
    for theme, flip in ("Dark", "invert"), ("Light", "none"):
        notebook.command("apputils:change-theme", theme=f"JupyterLab {theme}")
        for picture in notebook.locator(".lorentz-wide").all():
            expect(picture).to_have_css("filter", re.compile(flip))
        expect(notebook.locator("#jupyterlab-splash")).to_have_count(0)
