"""Figures on the site: their numbers, their captions, and the code that is folded with them."""

import html
import re
from typing import Any

from book_anchors import offer
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform

SHARED = re.compile(r"<(script|style) data-shared>.*?</\1>", re.DOTALL)


def raw(text: str) -> nodes.raw:
    return nodes.raw("", text, format="html")


def is_cell(node: nodes.Node | None) -> bool:
    return isinstance(node, nodes.container) and node.get("nb_element") == "cell_code"


def has_figure(cell: nodes.Element) -> bool:
    return any('class="lorentz-figure' in node.astext() for node in cell.findall(nodes.raw))


def is_caption(node: nodes.Node) -> bool:
    names = node["ids"] if isinstance(node, nodes.block_quote) else []
    return bool(names) and names[0].startswith(("figure-", "table-"))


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
        for count, cell in enumerate(filter(has_figure, cells), 1):
            if "lorentz-cell" not in cell["classes"]:
                self.number(cell, count)
        slugs = self.env.metadata[self.env.docname].get("myst_slugs", {})
        for anchor in {f"figure-{n}" for n in range(1, 9)} - set(slugs):
            offer(self.document, self.document, anchor, anchor, "figure")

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
        mark_caption(caption)

    def number(self, cell: nodes.Element, count: int) -> None:
        anchor = f"figure-{count}"
        cell["ids"].insert(0, anchor)
        cell["classes"].append("lorentz-cell")
        offer(self.document, cell, anchor, anchor, f"Figure {count}")

        label = raw(f'<a class="lorentz-number" href="#{anchor}">Figure {count}.</a> ')
        caption = neighbour(cell, 1)
        if not isinstance(caption, nodes.block_quote):
            caption = nodes.block_quote()
            cell.parent.insert(cell.parent.index(cell) + 1, caption)
        if not caption.children or not isinstance(caption[0], nodes.paragraph):
            caption.insert(0, nodes.paragraph())
        caption.next_node(nodes.paragraph).insert(0, label)
        mark_caption(caption)


def mark_caption(caption: nodes.Element) -> None:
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
