"""Formulas on the site: the numbers of equations, and the punctuation after a formula."""

import re
from pathlib import Path
from typing import Any

from book_anchors import offer
from docutils import nodes
from numbering import EQUATIONS, OWN, TAG, numbered
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform
from sphinx.util import logging

CLOSING = re.compile(r"[,.;:?!)]+")


def renumber(app: Sphinx, page: str, source: list[str]) -> None:
    """The site is right even before `make format` has written the numbers into the text."""
    source[0] = numbered(source[0], Path(app.env.doc2path(page)))


class Numbers(SphinxTransform):
    """Set each tag as Sphinx sets a number: with a link, and outside the part that may scroll."""

    default_priority = 690  # before MyST resolves the links within a page

    def apply(self, **kwargs: Any) -> None:
        for maths in self.document.findall(nodes.math_block):
            if tag := TAG.search(maths.astext()):
                maths[:] = [nodes.Text(TAG.sub("", maths.astext(), 1))]
                maths["number"] = tag[1]
                if name := maths.get("label"):
                    offer(self.document, maths, name, maths["ids"][0], f"({tag[1]})")
                if not OWN.fullmatch(tag[1]):
                    self.anchor(maths)
                elif not name:
                    self.refuse(maths, "is the book's own, so it needs a name: $$ (name)")

    def anchor(self, maths: nodes.math_block) -> None:
        """The first equation of a page that carries (47c) is also at #eq-47 and #eq-47c."""
        for number in maths["number"].split(", "):
            whole = re.sub("[a-d]$", "", number)
            if whole not in EQUATIONS:
                self.refuse(maths, "is not one of the paper's, such as 49, 47c, A12 or '4, 5'")
            for anchor in f"eq-{whole}".lower(), f"eq-{number}".lower():
                if anchor not in self.document.ids:
                    self.document.ids[anchor] = maths
                    maths["ids"].append(anchor)
                    offer(self.document, maths, anchor, anchor, f"({number})")

    def refuse(self, maths: nodes.math_block, why: str) -> None:
        logging.getLogger(__name__).warning(f"Equation ({maths['number']}) {why}", location=maths)


class Punctuation(SphinxTransform):
    """Punctuation stays with its formula. A browser would break the line between the two."""

    default_priority = 690  # before book_figures wraps the formulas of a caption

    def apply(self, **kwargs: Any) -> None:
        for maths in list(self.document.findall(nodes.math)):
            parent, index = maths.parent, maths.parent.index(maths)
            text = parent[index + 1] if index + 1 < len(parent) else None
            if isinstance(text, nodes.Text) and (marks := CLOSING.match(text)):
                whole = nodes.inline("", "", maths, nodes.Text(marks[0]), classes=["unbroken"])
                parent[index : index + 2] = [whole, nodes.Text(text[marks.end() :])]


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", renumber, priority=100)
    app.add_transform(Numbers)
    app.add_transform(Punctuation)
    return {"parallel_read_safe": True}
