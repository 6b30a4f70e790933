"""What a reader can take away: each chapter as a notebook, and the whole book as a PDF."""

import re
from pathlib import Path
from typing import Any

import book_patches
import jupytext
import nbformat
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

#: tools/print_book.py writes this beside the site's index.
PDF = "power-narrowing.pdf"
PAGE_LINK = re.compile(r"\[([^][]+)\]\(([\w-]+)\.md(#[\w-]+)?\)")
INSTALL = """\
*This notebook needs Python 3.11 or later, and the book's package, `lorentz`, which is not on PyPI.
{where}*

```sh
pip install "{what}"
```

*Then open the notebook with `jupyter lab` from the same environment. It has been tried in
JupyterLab and Notebook 7, on Linux. The numbers in the text need `jupyterlab-myst`, which that
command installs.*"""
#: A notebook shows all that it runs, and the words of a solution need the numbers from its check.
CAPTURE = "%%capture\n# This checks the solution. To see its output, delete the line above.\n"
SOLUTION = re.compile(
    r"^(:{3,}|`{3,})\{admonition\}.*\n:class:.*\bsolution\b(?s:.*)\n\1\s*\Z", re.M
)


def has_notebook(app: Sphinx, page: str) -> bool:
    return "kernelspec" in app.env.metadata.get(page, {})


def notebook(text: str, repository: str, branch: str) -> nbformat.NotebookNode:
    """Return a chapter as a notebook that stands alone. `repository` is an address, or empty."""
    if repository:
        where = "Install it with:"
        what = f"lorentz[plot,lab] @ {repository}/archive/refs/heads/{branch}.zip"
    else:
        where, what = "In a copy of the book's source, run:", ".[plot,lab]"

    def link(match: re.Match[str]) -> str:  # the other chapters are not beside a download
        address = f"{repository}/blob/{branch}/chapters/{match[2]}.md{(match[3] or '').lower()}"
        return f"[{match[1]}]({address})" if repository else match[1]

    chapter = jupytext.reads(text, "md:myst")
    chapter.metadata.pop("jupytext", None)
    for cell in chapter.cells:
        if cell.cell_type == "markdown":
            cell.source = PAGE_LINK.sub(link, cell.source)
    hide_answers(chapter.cells)
    # jupyterlab-myst reads front matter only in the first cell, so that cell stays first.
    install, first = INSTALL.format(where=where, what=what), chapter.cells[0]
    if "remove-cell" in first.metadata.get("tags", []):
        first.source += f"\n\n{install}"
    else:
        chapter.cells.insert(0, nbformat.v4.new_markdown_cell(install))
    return chapter


def hide_answers(cells: list[nbformat.NotebookNode]) -> None:
    """Silence the hidden cells that follow a solution, which the site folds with it."""
    in_solution = False
    for cell in cells:
        if cell.cell_type == "markdown":
            in_solution = bool(SOLUTION.search(cell.source))
        elif in_solution and "hide-cell" in cell.metadata.get("tags", []):
            cell.source = CAPTURE + cell.source
        else:
            in_solution = False


def write_notebooks(app: Sphinx, error: Exception | None) -> None:
    """Downloads come from the plain text: the executed copies repeat every figure's data."""
    if error or app.builder.format != "html":
        return
    options = app.config.html_theme_options
    for page in app.env.found_docs:
        if has_notebook(app, page):
            text = Path(app.env.doc2path(page)).read_text("utf-8-sig")
            path = Path(app.outdir) / "_sources" / f"{page}.ipynb"
            path.parent.mkdir(parents=True, exist_ok=True)
            chapter = notebook(text, options["repository_url"], options["repository_branch"])
            nbformat.write(chapter, path)


def drop_stale_pdf(app: Sphinx, env: BuildEnvironment, changed: list[str]) -> None:
    if changed:
        (Path(app.outdir) / PDF).unlink(missing_ok=True)


def offer_notebook(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: nodes.document | None
) -> None:
    """The theme would offer it only beside a Binder button."""
    if has_notebook(app, page):
        context["ipynb_source"] = f"{page}.ipynb"


def offer_pdf(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: nodes.document | None
) -> None:
    menus = [b for b in context.get("header_buttons", []) if b.get("label") == "download-buttons"]
    for menu in menus:
        if (Path(app.outdir) / PDF).exists():
            address = context["pathto"](PDF, 1)
            whole = {"url": address, "text": "Whole book", "tooltip": "The whole book as a PDF"}
            menu["buttons"].append({"type": "link", "icon": "fas fa-book", **whole})
            link = f'<p><a href="{address}">The whole book as a PDF</a></p>'
            context["theme_extra_footer"] += link


def setup(app: Sphinx) -> dict[str, bool]:
    # The theme has no setting for the entries of its download menu. So these go through Sphinx's
    # own hook, into values of the page's context that the theme does not document.
    book_patches.expect(
        "sphinx_book_theme.header_buttons:add_header_buttons",
        'context.get("ipynb_source")',
        'context["header_buttons"]',
        '"label": "download-buttons"',
        '"buttons": download_buttons',
        by=__name__,
    )
    app.connect("env-before-read-docs", drop_stale_pdf)
    app.connect("html-page-context", offer_notebook)
    app.connect("html-page-context", offer_pdf, priority=900)  # after the theme's
    app.connect("build-finished", write_notebooks, priority=900)
    return {"parallel_read_safe": True}
