"""Format chapters in place: their code, numbers, folds for JupyterLab, and first line."""

import subprocess
import sys
from pathlib import Path

import jupytext
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

sys.path.append(str(Path(__file__).parents[1] / "_ext"))
from book_equations import PAGE, filled
from numbering import numbered

#: Without its first lines JupyterLab would count the equations, beside the numbers that they have.
HOW_TO_RUN = (
    "---\nnumbering: {equation: false}\n---\n\n"
    "*To run this chapter, choose **Run → Run All Cells**. That draws the figures and fills in\n"
    "the numbers. Click a folded cell to see its code.*"
)
#: JupyterLab ignores these tags, and folds a cell's code by its metadata. It unfolds any output
#: that it has just computed, so .binder/custom/custom.css hides those of the solutions.
FOLDS = {"hide-input", "hide-cell"}
#: The widest line that fits the site's column on a desktop.
WIDTH = 88


def formatted(text: str) -> str:
    """Return a chapter's text as it should be stored."""
    notebook = jupytext.reads(text, "md:myst")
    notebook.metadata.jupytext.cell_metadata_filter = "tags,jupyter,-all"
    if "remove-cell" in notebook.cells[0].metadata.get("tags", []):
        del notebook.cells[0]
    notebook.cells.insert(0, new_markdown_cell(HOW_TO_RUN, metadata={"tags": ["remove-cell"]}))
    for cell in notebook.cells:
        fold(cell)
    command = ["ruff", "format", "--line-length", str(WIDTH), "--stdin-filename", "chapter.ipynb"]
    done = subprocess.run(
        [sys.executable, "-m", *command],
        input=jupytext.writes(notebook, "ipynb"),
        stdout=subprocess.PIPE,
        encoding="utf-8",
        check=True,
    )
    for cell, tidy in zip(notebook.cells, jupytext.reads(done.stdout, "ipynb").cells, strict=True):
        cell.source = tidy.source
    return jupytext.writes(notebook, "md:myst")


def fold(cell: NotebookNode) -> None:
    """Fold `cell` in JupyterLab as its tags fold it on the site."""
    cell.metadata.pop("jupyter", None)
    if FOLDS.intersection(cell.metadata.get("tags", [])):
        cell.metadata["jupyter"] = {"source_hidden": True}
    # In the order that an .ipynb file has, so that a trip through one leaves no diff.
    cell.metadata = dict(sorted(cell.metadata.items()))


if __name__ == "__main__":
    for path in [Path(name) for name in sys.argv[1:]] or sorted(Path("chapters").glob("*.md")):
        before = path.read_text(encoding="utf-8-sig")
        after = numbered(before, path)
        if path.match(f"{PAGE}.md"):
            after = filled(after, path.resolve().parents[1])
        if "```{code-cell}" in after:
            after = formatted(after)
        if after != before:
            path.write_text(after, encoding="utf-8", newline="\n")
