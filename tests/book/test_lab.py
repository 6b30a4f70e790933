"""A rehearsal of Binder: JupyterLab with the same settings, driven by a browser."""

import itertools
import re

import jupytext
import numpy as np
import psutil
import pytest
from helpers import SITE, command, drawn, notebooks, settled, source, wait_for_kernel
from playwright.sync_api import expect

import lorentz

PATIENT = {"timeout": 120_000}
FINISHED = """() => [...jupyterapp.shell.currentWidget.model.cells]
    .every(cell => cell.type !== "code" || cell.executionCount)"""
CLOSE_OTHERS = """path => [...jupyterapp.shell.widgets("main")]
    .forEach(widget => widget.context && widget.context.path !== path && widget.dispose())"""
IS_OPEN = "path => jupyterapp.shell.currentWidget?.context?.path === path"
FOLDED = """() => jupyterapp.shell.currentWidget.content.widgets
    .map(cell => [cell.inputHidden, !cell.node.offsetHeight])"""


def launch(page, lab, name, app="lab/tree"):
    """The default path is that of the Binder button, which test_build.py checks."""
    page.set_default_timeout(PATIENT["timeout"])
    page.goto(f"{lab[1]}{app}/{name}.md?token={lab[2]}&reset")
    page.locator(".jp-Notebook .jp-Cell").first.wait_for()
    wait_for_kernel(page)
    return page


@pytest.fixture(scope="module")
def window(browser, lab):
    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        yield launch(context.new_page(), lab, "chapters/index")


@pytest.fixture
def open_chapter(window):
    """Open a chapter in the one window. Closing it leaves its kernel running, as in Jupyter."""

    def visit(name):
        window.evaluate(CLOSE_OTHERS, f"{name}.md")
        command(window, "docmanager:open", path=f"{name}.md")
        window.wait_for_function(IS_OPEN, arg=f"{name}.md")
        wait_for_kernel(window)
        return window

    return visit


def run(page):
    command(page, "notebook:run-all-cells")
    assert page.locator('[data-mime-type="application/vnd.jupyter.stderr"]').all_inner_texts() == []
    page.wait_for_function(FINISHED)
    return page


def megabytes(home):
    """The memory of the server and all its kernels."""
    servers = [p for p in psutil.Process().children() if "jupyter-lab" in " ".join(p.cmdline())]
    server = next(p for p in servers if p.cwd() == str(home.resolve()))
    return sum(p.memory_info().rss for p in [server, *server.children(recursive=True)]) / 1e6


def check_the_landing_page(page):
    gain = lorentz.half_width(1) / lorentz.half_width(41)
    narrowing = re.compile(rf"{gain:.1f}\s+times")
    expect(page.locator(".jp-Notebook")).to_contain_text(narrowing, **PATIENT)
    page.locator(".lorentz-explorer input").press("End")
    expect(page.locator(".lorentz-readouts")).to_contain_text("0.0147", **PATIENT)
    delta = 1.2 * np.linspace(-1, 1, 301) ** 3
    line = drawn(page, 2)[1]  # a kernel numbers every line, and the pulse's panel has two
    np.testing.assert_allclose(1.04 * line, lorentz.probability(41, delta), atol=2e-4)


def check_the_reference(page):
    expect(page.locator(".jp-Notebook")).to_contain_text("lorentz.probability(alpha, delta")


def check_the_designer(page):
    page.locator(".lorentz-designer [name=area]").fill("3")
    pulse = lorentz.Lorentzian().cut(0.001)
    width = lorentz.half_width(pulse.alpha(3 * np.pi), pulse) / (np.pi * 0.025)
    expect(page.locator("[data-result=width]")).to_have_text(f"{width:.3f} MHz", **PATIENT)


def check_the_player(page):
    player = page.locator(".lorentz-player").last
    player.locator("[name=alpha]").fill("1")
    player.locator("[name=delta]").fill("0")
    expect(player.locator(".lorentz-readouts")).to_contain_text("P after the pulse 1.0000")


#: What else is checked in a chapter while it is open.
ALSO = {
    "chapters/index": check_the_landing_page,
    "chapters/api": check_the_reference,
    "chapters/designer": check_the_designer,
    "chapters/model": check_the_player,
}


@pytest.mark.parametrize("name", notebooks())
def test_a_chapter_is_folded_runs_and_saves_without_a_diff(lab, open_chapter, name):
    page, text = open_chapter(name), source(name)
    notebook = page.locator(".jp-Notebook")
    expect(page.locator(".jp-Cell").first).to_contain_text("Run All Cells")
    assert all(code.isidentifier() for code in re.findall(r"\{eval\}`(.*?)`", text))

    run(page)
    cells = jupytext.reads(text, "md:myst").cells
    folds = [[False, False]]
    for before, cell in itertools.pairwise(cells):  # only a solution's check is hidden whole
        is_folded = bool({"hide-input", "hide-cell"} & set(cell.metadata.get("tags", [])))
        folds.append([is_folded, is_folded and "{admonition} Solution" in before.source])
    assert page.evaluate(FOLDED) == folds
    figures = (SITE / f"{name}.html").read_text("utf-8").count('class="lorentz-figure')
    expect(notebook.locator(".lorentz-figure:has(svg)")).to_have_count(figures, **PATIENT)
    expect(notebook.locator(".lorentz-figure .lorentz-tools")).to_have_count(figures)
    solutions = notebook.locator("details", has=page.locator("summary", has_text="Solution"))
    assert solutions.count() == text.count("{admonition} Solution")
    assert notebook.locator("details[open]").count() == 0
    for solution in solutions.all()[:1]:
        solution.locator("summary").click()
        check = page.locator(".jp-MarkdownCell:has(details[open]) + .jp-CodeCell .jp-OutputArea")
        expect(check).to_be_visible()
    assert not re.search("Unknown (Directive|Role)", notebook.inner_text(), re.I)
    assert notebook.locator(".katex-error").count() == 0
    # The equations have their typed numbers, and none of JupyterLab's own.
    assert notebook.locator('a[title="Link to this Equation"]').count() == 0
    assert notebook.locator(".katex .tag").count() == text.count("\\tag{")

    for slider in notebook.locator(".lorentz-explorer input").all():
        for key in "Home", "End":
            slider.press(key)
            settled(page)
    for button in notebook.locator(".lorentz-choice button").all():
        button.click()
        settled(page)
    assert page.locator(".lorentz-stale").count() == 0
    if name in ALSO:
        ALSO[name](page)

    path = lab[0] / f"{name}.md"
    written = path.stat().st_mtime_ns
    command(page, "docmanager:save")
    assert path.stat().st_mtime_ns > written
    assert path.read_text(encoding="utf-8") == text
    assert megabytes(lab[0]) < 1500  # Binder allows 2,000, and earlier chapters keep their kernels


def test_the_landing_page_works_in_notebook_7(window, lab):
    with window.context.new_page() as page:
        check_the_landing_page(run(launch(page, lab, "chapters/index", "notebooks")))


def test_a_citation_leads_to_its_record(open_chapter):
    page = open_chapter("chapters/index")
    page.get_by_role("link", name="Aida Shiroyan").click()
    shown = page.locator(".jp-MainAreaWidget", has_text="Perturbative connection formulas")
    expect(shown.get_by_role("heading", name="Shiroyan")).to_be_in_viewport(**PATIENT)
    assert page.locator(".jp-Dialog").count() == 0
