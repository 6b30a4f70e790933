"""A downloaded chapter in JupyterLab: it is run, saved and reopened, and its kernel is stopped."""

import re

import book_downloads
import nbformat
import numpy as np
import pytest
from helpers import command, drawn, notebooks, settled, source, wait_for_kernel
from playwright.sync_api import expect

CHAPTER = """\
---
kernelspec: {display_name: Python 3, language: python, name: python3}
---

# Every kind of figure

```{code-cell} ipython3
from lorentz import instruments, style, upload
from lorentz.explorer import explore, show

figure, axes = style.panels("A moving line")
(line,) = axes.plot([0, 1], [0, 1])
axes.set(xlim=(0, 1), ylim=(0, 1))
still, _ = style.panels("A still figure")
display(
    explore(figure, lambda top: line.set_ydata([0, top]), top=[1, 0.5, 0.25]),
    show(still),
    instruments.player("field"),
    instruments.designer(),
    upload.form(),
)
```

> **A line.** Try top = 0.25.

:::{admonition} Solution
:class: dropdown solution

It is {eval}`answer`.
:::

```{code-cell} ipython3
:tags: [hide-cell]

answer = 6 * 7
print("the answer is", answer)
```
"""
PATIENT = {"timeout": 120_000}
KERNEL = "jupyterapp.shell.currentWidget.sessionContext.session.kernel"


@pytest.fixture(scope="module")
def page(browser, lab):
    """The download, once it has run."""
    home, address, token = lab
    nbformat.write(book_downloads.notebook(CHAPTER, "", "main"), home / "download.ipynb")
    with browser.new_context(viewport={"width": 1280, "height": 4000}) as context:
        context.set_default_timeout(PATIENT["timeout"])
        page = context.new_page()
        page.goto(f"{address}lab/workspaces/download/tree/download.ipynb?token={token}&reset")
        wait_for_kernel(page)
        command(page, "notebook:run-all-cells")
        expect(page.locator(".lorentz-figure:has(svg)")).to_have_count(4, **PATIENT)
        yield page
        stop_kernel(page, lab)


def stop_kernel(page, lab):
    """Shut the kernel down from the server's side, as Binder does."""
    _, address, token = lab
    kernel = page.evaluate(f"{KERNEL}.id")
    assert page.request.delete(f"{address}api/kernels/{kernel}?token={token}").ok


def test_a_solution_gives_nothing_away_and_has_its_numbers(page):
    expect(page.locator("details.solution")).to_contain_text(re.compile(r"It is\s+42"))
    expect(page.locator(".jp-OutputArea", has_text="the answer is")).to_have_count(0)


@pytest.mark.parametrize("name", notebooks())
def test_the_check_of_every_solution_is_silenced(name):
    text = source(name)
    checks = re.findall(
        r"dropdown solution\n(?:(?!\n:::\n).)*\n:::\n\n```\{code-cell\}", text, re.S
    )
    cells = book_downloads.notebook(text, "", "main").cells
    silent = [cell.source.startswith("%%capture") for cell in cells]
    assert np.diff(np.array(silent, int)).clip(0).sum() == len(checks)


def test_a_reader_on_binder_is_told_of_its_limit(page):
    first = page.locator(".jp-Cell .myst").first
    note = first.evaluate("cell => getComputedStyle(cell, '::after').content")
    assert "ten idle minutes" in note and "File → Download" in note


def test_a_saved_notebook_shows_pictures_with_no_kernel_trusted_or_not(page, lab):
    home, address, token = lab
    pictures = page.locator(".jp-OutputArea img:visible")
    expect(pictures).to_have_count(0)  # while the figures work
    command(page, "docmanager:save")
    saved = nbformat.read(home / "download.ipynb", 4)
    outputs = [output for cell in saved.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 4

    for name in "untrusted", "trusted":
        saved.metadata.title = name  # a signature goes with the content
        nbformat.write(saved, home / f"{name}.ipynb")
        if name == "trusted":
            assert page.request.post(f"{address}api/contents/{name}.ipynb/trust?token={token}").ok
        no_kernel = {"shouldStart": False, "canStart": False}
        command(page, "docmanager:open", path=f"{name}.ipynb", kernelPreference=no_kernel)
        # A still figure needs no kernel, so if it is trusted it is drawn in place of its picture.
        expect(page.locator(".lorentz-figure:visible svg:visible")).to_have_count(
            int(name == "trusted")
        )
        expect(pictures).to_have_count(3 if name == "trusted" else 4)
        for picture in pictures.all():
            assert picture.evaluate("image => image.decode().then(() => image.naturalWidth)") > 500
    command(page, "docmanager:open", path="download.ipynb")


@pytest.mark.parametrize("poll", ["sessions", "kernels"])
def test_a_stopped_kernel_is_announced_and_the_advice_works(page, lab, poll):
    figure = page.locator(".lorentz-explorer")
    figure.get_by_role("slider").fill("1")
    stop_kernel(settled(page), lab)
    if poll == "kernels":  # Jupyter polls for both, and either may be the first to learn
        page.evaluate("jupyterapp.serviceManager.kernels.refreshRunning()")

    notices = page.get_by_role("alert").filter(has_text="The kernel has stopped")
    expect(notices).to_have_count(2)  # the figure and the form. The others need no kernel.
    expect(page.locator("[inert] button", has_text="Choose a file")).to_have_count(1)
    page.get_by_role("button", name="top = 0.25").click()
    expect(figure.locator("output")).to_have_text("0.5")
    np.testing.assert_allclose(drawn(page), [[0, 1], [0, 0.5]], atol=1e-4)

    menu, item = re.search(r"choose (\w+) → ([^.]+)\.", notices.first.inner_text()).groups()
    page.locator(".lm-MenuBar-item", has_text=menu).click()
    page.locator(".lm-Menu-item", has_text=item).click()
    expect(notices).to_have_count(0)
    figure.get_by_role("slider").fill("2")
    np.testing.assert_allclose(drawn(settled(page)), [[0, 1], [0, 0.25]], atol=1e-4)
    expect(page.get_by_role("button", name="Choose a file")).to_be_enabled(**PATIENT)


def test_a_lost_server_is_announced_until_it_is_back(page):
    notices = page.locator(".lorentz-notice", has_text="copy any cells that you have edited")
    for offline in True, False:
        page.context.set_offline(offline)
        page.evaluate(f"void {KERNEL}.reconnect().catch(() => null)")
        expect(notices).to_have_count(2 if offline else 0)
        expect(page.locator(".lorentz-explorer input")).to_be_enabled(enabled=not offline)
