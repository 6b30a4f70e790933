"""One sample chapter, as a page of a book with the real settings and in a real JupyterLab."""

import shutil
from functools import partial
from pathlib import Path

import pytest
from helpers import BIN, ROOT, command, run, settled, wait_for_kernel, watch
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
REWIND = """async () => {
    async function move(slider, position) {
        if (slider.value === position) return;
        slider.value = position;
        slider.dispatchEvent(new Event("input"));
        while (slider.closest("[aria-busy=true]")) await new Promise((go) => setTimeout(go, 10));
    }
    document.querySelector(".lorentz-choice button").click();
    for (const slider of document.querySelectorAll(".lorentz-explorer input")) {
        // Under a kernel, the script draws a line only once it has moved.
        const unmoved = slider.closest(".lorentz-figure").querySelector('[data-line="0"]');
        if (unmoved) await move(slider, slider.max);
        await move(slider, slider.defaultValue);
    }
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


@pytest.fixture(scope="session")
def open_sample(browser, sample_page):
    with browser.new_context(has_touch=True) as context:
        page = watch(context.new_page(), "file:")
        page.goto(sample_page)
        page.evaluate("() => MathJax.startup.promise")
        yield page


def rewound(page):
    """Put back what an earlier test moved, since tests share a page."""
    page.set_viewport_size({"width": 1280, "height": 3000})
    page.mouse.move(0, 0)
    expect(page.locator(".lorentz-explorer")).to_have_count(3)
    page.evaluate(REWIND)
    return settled(page)


@pytest.fixture
def notebook(running_sample):
    """The sample in JupyterLab, as it is when it has just run. `python` runs code in its kernel."""
    return rewound(running_sample)


@pytest.fixture(params=["open_sample", "running_sample"], ids=["page", "kernel"])
def reader(request):
    """The sample in each of its two forms."""
    page = rewound(request.getfixturevalue(request.param))
    yield page
    assert page.problems == []
