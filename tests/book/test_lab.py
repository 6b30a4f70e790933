"""A rehearsal of Binder: JupyterLab with the same settings, driven by a browser."""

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
FOLDED = """() => jupyterapp.shell.currentWidget.content.widgets
    .map(cell => [cell.inputHidden, !cell.node.offsetHeight])"""


@pytest.fixture
def launch(lab, open_page):
    _, address, token = lab

    # The default path is that of the Binder button, which test_build.py checks.
    def visit(name, app="lab/tree"):
        page = open_page(f"{address}{app}/{name}.md?token={token}&reset", home=address)
        page.set_default_timeout(PATIENT["timeout"])
        page.locator(".jp-Notebook .jp-Cell").first.wait_for()
        wait_for_kernel(page)
        return page

    return visit


def run(page):
    command(page, "notebook:run-all-cells")
    assert page.locator('[data-mime-type="application/vnd.jupyter.stderr"]').all_inner_texts() == []
    page.wait_for_function(FINISHED)
    return page


def megabytes():
    """The memory of the server and all its kernels."""
    server = next(p for p in psutil.Process().children() if "jupyter-lab" in " ".join(p.cmdline()))
    return sum(p.memory_info().rss for p in [server, *server.children(recursive=True)]) / 1e6


@pytest.mark.parametrize("name", notebooks())
def test_a_chapter_is_folded_runs_and_saves_without_a_diff(lab, launch, name):
    page, text = launch(name), source(name)
    notebook = page.locator(".jp-Notebook")
    expect(page.locator(".jp-Cell").first).to_contain_text("Run All Cells")
    assert all(code.isidentifier() for code in re.findall(r"\{eval\}`(.*?)`", text))

    run(page)
    tags = [cell.metadata.get("tags", []) for cell in jupytext.reads(text, "md:myst").cells]
    folds = [["hide-input" in tag or "hide-cell" in tag, "hide-cell" in tag] for tag in tags]
    assert page.evaluate(FOLDED) == folds
    solutions = notebook.locator("details", has=page.locator("summary", has_text="Solution"))
    assert solutions.count() == text.count("{admonition} Solution")
    assert notebook.locator("details[open]").count() == 0
    for solution in solutions.all()[:1]:
        solution.locator("summary").click()
        check = page.locator(".jp-MarkdownCell:has(details[open]) + .jp-CodeCell .jp-OutputArea")
        expect(check).to_be_visible()
    figures = (SITE / f"{name}.html").read_text("utf-8").count('class="lorentz-figure')
    expect(notebook.locator(".lorentz-figure:has(svg)")).to_have_count(figures, **PATIENT)
    assert not re.search("Unknown (Directive|Role)", notebook.inner_text(), re.I)
    assert notebook.locator(".katex-error").count() == 0

    for slider in notebook.locator(".lorentz-explorer input").all():
        for key in "Home", "End":
            slider.press(key)
            settled(page)
    assert page.locator(".lorentz-stale").count() == 0

    path = lab[0] / f"{name}.md"
    written = path.stat().st_mtime_ns
    command(page, "docmanager:save")
    assert path.stat().st_mtime_ns > written
    assert path.read_text(encoding="utf-8") == text
    assert megabytes() < 1500  # Binder allows 2,000, and the earlier chapters have not been closed


@pytest.mark.parametrize("app", ["lab/tree", "notebooks"])
def test_the_landing_page_draws_the_exact_line_in_lab_and_in_notebook_7(launch, app):
    page = run(launch("chapters/index", app))
    gain = lorentz.half_width(1) / lorentz.half_width(41)
    narrowing = re.compile(rf"becomes\s+{gain:.1f}\s+times")
    expect(page.locator(".jp-Notebook")).to_contain_text(narrowing, **PATIENT)
    page.locator(".lorentz-explorer input").press("End")
    expect(page.locator(".lorentz-readouts")).to_contain_text("0.0147", **PATIENT)
    delta = 1.2 * np.linspace(-1, 1, 301) ** 3
    line = drawn(page, 2)[1]  # a kernel numbers every line, and the pulse's panel has two
    np.testing.assert_allclose(1.04 * line, lorentz.probability(41, delta), atol=2e-4)


def test_a_citation_and_the_package_reference_lead_somewhere(launch):
    page = launch("chapters/index")
    page.get_by_role("link", name="Aida Shiroyan").click()
    shown = page.locator(".jp-MainAreaWidget", has_text="Perturbative connection formulas")
    expect(shown.get_by_role("heading", name="Shiroyan")).to_be_in_viewport(**PATIENT)
    assert page.locator(".jp-Dialog").count() == 0
    page = run(launch("chapters/api"))
    expect(page.locator(".jp-Notebook")).to_contain_text("lorentz.probability(alpha, delta")


def test_the_instruments_work_under_a_kernel(launch):
    page = run(launch("chapters/designer"))
    page.locator(".lorentz-designer [name=area]").fill("3")
    pulse = lorentz.Lorentzian().cut(0.001)
    width = lorentz.half_width(pulse.alpha(3 * np.pi), pulse) / (np.pi * 0.025)
    expect(page.locator("[data-result=width]")).to_have_text(f"{width:.3f} MHz", **PATIENT)
    player = run(launch("chapters/model")).locator(".lorentz-player").last
    player.locator("[name=alpha]").fill("1")
    player.locator("[name=delta]").fill("0")
    expect(player.locator(".lorentz-readouts")).to_contain_text("P after the pulse 1.0000")


def test_the_upload_form_fits_a_file_and_explains_a_bad_one(launch, tmp_path):
    page = run(launch("chapters/fit"))
    output = page.locator(".widget-output")
    pulse, frequency = lorentz.Lorentzian().cut(0.001), np.linspace(95, 105, 60)
    p = lorentz.probability(pulse.alpha(3 * np.pi), 0.2 * (frequency - 100.25), pulse)
    rows = "".join(f"{a:.6f};{b:.6f}\n" for a, b in zip(frequency, p, strict=True))
    good = "Freq (MHz);P\n" + rows.replace(".", ","), re.compile(r"resonance\s+100\.2(500|499)")
    for text, expected in [
        ("<b>Freq</b>;P\n" + rows, "'<b>Freq</b>' names no clear unit"),
        good,
        ("Freq (MHz);P\n" + rows * 10_000, "5 MB"),
        good,  # the form is still alive
    ]:
        (tmp_path / "mine.csv").write_text(text)
        with page.expect_file_chooser() as chooser:
            page.get_by_role("button", name="Choose a file").click()
        chooser.value.set_files(tmp_path / "mine.csv")
        expect(output).to_contain_text(expected, **PATIENT)
        expect(output.locator(".lorentz-figure")).to_have_count(int(text == good[0]))
    with page.expect_download() as download:
        output.get_by_role("link", name="JSON").click()
    assert '"linewidth"' in download.value.path().read_text("utf-8")
