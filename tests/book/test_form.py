"""The upload form in JupyterLab, used as an experimenter would.

tests/figures/test_download.py stops its kernel.
"""

import json
import re

import nbformat
import numpy as np
import pytest
from helpers import command, wait_for_kernel
from playwright.sync_api import expect

import lorentz

PATIENT = {"timeout": 120_000}
FITTED = re.compile(r"resonance\s+100\.2(500|499)")
KERNEL = "jupyterapp.shell.currentWidget.sessionContext.session.kernel"


def rows():
    pulse, frequency = lorentz.Lorentzian().cut(0.001), np.linspace(95, 105, 40)
    p = lorentz.probability(pulse.alpha(3 * np.pi), 0.2 * (frequency - 100.25), pulse)
    return "".join(f"{a:.6f};{b:.6f}\n" for a, b in zip(frequency, p, strict=True))


def choose(page, name, text):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Choose a file").click()
    chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": text.encode()})
    return page.locator(".widget-output")


@pytest.fixture
def page(lab, open_page):
    home, address, token = lab
    cell = nbformat.v4.new_code_cell("from lorentz import upload\nupload.form()")
    kernel = {"name": "python3", "display_name": "Python 3"}
    notebook = nbformat.v4.new_notebook(cells=[cell], metadata={"kernelspec": kernel})
    nbformat.write(notebook, home / "form.ipynb")
    page = open_page(f"{address}lab/workspaces/form/tree/form.ipynb?token={token}", home=address)
    page.set_default_timeout(PATIENT["timeout"])
    wait_for_kernel(page)
    command(page, "notebook:run-all-cells")
    return page


def test_the_form_fits_files_keeps_a_picture_and_shows_no_stale_fit(lab, page):
    output = choose(page, "bad.csv", "<b>Freq</b>;P\n" + rows())
    expect(output).to_contain_text("'<b>Freq</b>' names no clear unit", **PATIENT)
    page.get_by_label("frequency unit").select_option("MHz")  # as it advises
    expect(output).to_contain_text(FITTED, **PATIENT)
    expect(output.locator(".lorentz-figure")).to_be_visible()
    expect(page.locator(".jp-OutputArea img")).to_have_count(1)  # it comes after the figure
    expect(page.locator(".jp-OutputArea img")).to_be_hidden()
    with page.expect_download() as download:
        output.get_by_role("link", name="JSON").click()
    assert '"linewidth"' in download.value.path().read_text("utf-8")

    # Saved, the notebook has the fit as a picture, which needs neither trust nor a kernel.
    command(page, "docmanager:save")
    still = json.loads((lab[0] / "form.ipynb").read_text("utf-8"))["cells"][0]["outputs"][0]["data"]
    assert "image/png" in still and FITTED.search("".join(still["text/html"]))

    # While the kernel is busy, the last fit does not pass for that of a new file.
    page.evaluate(f"() => void {KERNEL}.requestExecute({{code: 'import time; time.sleep(600)'}})")
    choose(page, "large.csv", "f_mhz;P\n" + rows() * 10_000)
    expect(page.get_by_text("Waiting for the kernel")).to_be_visible()
    expect(output).to_be_hidden()
    page.evaluate(f"{KERNEL}.interrupt()")
    expect(output).to_contain_text("5 MB", **PATIENT)
    expect(output).to_be_visible()
    expect(choose(page, "good.csv", "f_mhz;P\n" + rows())).to_contain_text(FITTED, **PATIENT)
    page.evaluate(f"{KERNEL}.shutdown()")
