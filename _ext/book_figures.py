"""Figures on the site: their numbers, their captions, and the code that is folded with them."""

import html
import re
from typing import Any

from book_anchors import offer
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform
from sphinx.util import logging

SHARED = re.compile(r"<(script|style) data-shared>.*?</\1>", re.DOTALL)
UNNAMED = (
    "This cell draws a figure that has no name. After the cell write a line `(figure-some-name)=`, "
    "and on the next line start its caption with `> `."
)


def raw(text: str) -> nodes.raw:
    return nodes.raw("", text, format="html")


def is_cell(node: nodes.Node | None) -> bool:
    return isinstance(node, nodes.container) and node.get("nb_element") == "cell_code"


def has_figure(cell: nodes.Element) -> bool:
    return any('class="lorentz-figure' in node.astext() for node in cell.findall(nodes.raw))


def is_caption(node: nodes.Node) -> bool:
    """A named quotation, which `numbering` has opened with its number."""
    is_named = isinstance(node, nodes.block_quote) and bool(node["ids"])
    return is_named and node.astext().startswith(("Figure ", "Table "))


def neighbour(node: nodes.Element, step: int) -> Any:
    """The next or previous sibling that a reader sees, if there is one."""
    siblings = node.parent.children[::step]
    later = siblings[siblings.index(node) + 1 :]
    return next((other for other in later if not isinstance(other, nodes.Invisible)), None)


class Figures(SphinxTransform):
    default_priority = 700  # before MyST resolves the links within a page

    def apply(self, **kwargs: Any) -> None:
        cells: list[Any] = list(self.document.findall(is_cell))
        fold_code([cell for cell in cells if cell.get("hide_mode") == "input"])
        for caption in list(self.document.findall(is_caption)):
            self.name(caption)
        for cell in filter(has_figure, cells):
            if "lorentz-cell" not in cell["classes"]:
                logging.getLogger(__name__).warning(UNNAMED, location=cell)

    def name(self, caption: Any) -> None:
        """Move a caption's name to what it describes, and make its number a link."""
        anchor, thing = caption["ids"].pop(0), neighbour(caption, -1)
        thing["ids"].insert(0, anchor)
        self.document.ids[anchor] = thing
        if anchor.startswith("figure-"):
            thing["classes"].append("lorentz-cell")
        for target in list(caption.parent.findall(nodes.target)):
            if target.get("refid") == anchor:  # a script takes the caption to be the next element
                target.parent.remove(target)
        paragraph = caption.next_node(nodes.paragraph)
        number, _, rest = paragraph[0].partition(". ")
        link = raw(f'<a class="lorentz-number" href="#{anchor}">{number}.</a> ')
        paragraph[:1] = [link, nodes.Text(rest)]
        offer(self.document, thing, anchor, anchor, number)
        caption["classes"].append("lorentz-caption")
        # MathJax replaces the source, in which the script looks for the sliders' values.
        for maths in list(caption.findall(nodes.math)):
            opening = raw(f'<span data-tex="{html.escape(maths.astext())}">')
            maths.parent.replace(maths, [opening, maths, raw("</span>")])


def fold_code(cells: list[nodes.Element]) -> None:
    """Fold each cell's code after its output. A cell with no output joins a neighbour's fold."""
    sources = {cell: [cell.pop(0)] for cell in cells if cell.children}
    for step in 1, -1:
        for cell in list(sources)[::step]:
            other = neighbour(cell, step)
            if not cell.children and other in sources:
                moved = sources.pop(cell)
                sources[other] = moved + sources[other] if step > 0 else sources[other] + moved
                cell.parent.remove(cell)
    for cell, code in sources.items():
        del cell["hide_mode"]
        what = "the code" if cell.children else "the set-up"
        cell["classes"].append("lorentz-folded" if cell.children else "lorentz-set-up")
        for source in code:
            source["classes"].append("lorentz-source")
        summary = f"<summary><span>Show {what}</span><span>Hide {what}</span></summary>"
        cell.extend([raw(f'<details class="lorentz-code">{summary}'), *code, raw("</details>")])


def share_assets(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: nodes.document | None
) -> None:
    """Each figure brings its script and style, and a page needs them once."""
    seen: set[str] = set()

    def first_only(match: re.Match[str]) -> str:
        text = "" if match[0] in seen else match[0]
        seen.add(match[0])
        return text

    if "body" in context:
        context["body"] = SHARED.sub(first_only, context["body"])


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_transform(Figures)
    app.connect("html-page-context", share_assets)
    return {"parallel_read_safe": True}
