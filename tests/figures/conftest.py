"""One sample chapter, as a page of a book with the real settings and in a real JupyterLab."""

import shutil
from functools import partial
from pathlib import Path

import pytest
from helpers import BIN, ROOT, command, run, settled, wait_for_kernel
from playwright.sync_api import expect

SAMPLE = Path(__file__).with_name("sample.md")
EXECUTE = """async code => {
    const { kernel } = jupyterapp.shell.currentWidget.sessionContext.session;
    const future = kernel.requestExecute({ code });
    let printed = "";
    future.onIOPub = ({ content }) => (printed += content.text ?? "");
    const { content } = await future.done;
    if (content.status !== "ok") throw new Error(`${content.ename}: ${content.evalue}`);
    return printed.trim();
}"""


@pytest.fixture(scope="session")
def sample_page(browser, tmp_path_factory):
    """The address of the built sample."""
    book = tmp_path_factory.mktemp("book")
    for folder in "lorentz", "_ext", "_static":
        shutil.copytree(ROOT / folder, book / folder)
    (book / "chapters").mkdir()
    for file in "_config.yml", "requirements.txt", "chapters/references.bib":
        shutil.copy(ROOT / file, book / file)
    shutil.copy(SAMPLE, book / "chapters")
    (book / "chapters/other.md").write_text("# Other\n\nSee [](sample.md#figure-map).\n")
    toc = "format: jb-book\nroot: chapters/sample\nchapters:\n  - file: chapters/other\n"
    (book / "_toc.yml").write_text(toc)
    run(BIN / "jupyter-book", "build", "-W", ".", cwd=book, PYTHONPATH=str(book))
    return (book / "_build/html/chapters/sample.html").as_uri()


@pytest.fixture
def visit(open_page, sample_page):
    def load(suffix="", **options):
        page = open_page(sample_page + suffix, home="file:", **options)
        if options.get("java_script_enabled", True):
            page.evaluate("() => window.MathJax?.startup?.promise")
        return page

    return load


@pytest.fixture(scope="session")
def running_sample(browser, lab):
    home, address, token = lab
    shutil.copy(SAMPLE, home)
    with browser.new_context(has_touch=True) as context:
        page = context.new_page()
        page.problems, page.home = [], home
        page.on("pageerror", lambda error: page.problems.append(str(error)))
        page.set_default_timeout(180_000)
        page.goto(f"{address}lab/workspaces/sample/tree/sample.md?token={token}&reset")
        wait_for_kernel(page)
        page.command = partial(command, page)
        page.python = lambda code: page.evaluate(EXECUTE, code)
        page.command("application:toggle-left-area")
        page.command("notebook:run-all-cells")
        page.set_default_timeout(60_000)
        page.problems.clear()  # JupyterLab's own, from starting up
        yield page


@pytest.fixture
def notebook(running_sample):
    """The sample in JupyterLab, as it is when it has just run. `python` runs code in its kernel."""
    page = running_sample
    page.set_viewport_size({"width": 1280, "height": 3000})
    page.mouse.move(0, 0)
    expect(page.locator(".lorentz-explorer")).to_have_count(3)
    page.get_by_role("button", name="line", exact=True).click()
    for slider in page.locator(".lorentz-explorer input").all():
        for position in slider.get_attribute("max"), slider.get_attribute("value"):
            slider.fill(position)  # after a move, the script draws the lines
            settled(page)
    return page


@pytest.fixture(params=["page", "kernel"])
def reader(request):
    """The sample in each of its two forms."""
    if request.param == "page":
        page = request.getfixturevalue("visit")(has_touch=True)
        page.set_viewport_size({"width": 1280, "height": 3000})
    else:
        page = request.getfixturevalue("notebook")
    yield page
    assert page.problems == []
