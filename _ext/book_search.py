"""Search finds the prose, under the words that a reader would try."""

import re
import unicodedata

import book_patches
from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.builders.html import StandaloneHTMLBuilder

#: The words that a reader may search for, and the ways in which the book says the same.
TOPICS = {
    ("linewidth", "FWHM"): re.compile(r"line\s?width|half-width|full\s+width|FWHM", re.IGNORECASE),
}
#: A page that names a topic this often is about it, and is listed first.
OFTEN = 4


def is_not_prose(node: nodes.Node) -> bool:
    if isinstance(node, nodes.container):
        return "cell_input" in node["classes"]
    return isinstance(node, nodes.raw | nodes.math | nodes.math_block)


def plain_spellings(text: str) -> list[str]:
    """The text's words with accents, as they are also typed: Schrodinger and Schroedinger."""
    words = [unicodedata.normalize("NFD", w) for w in re.findall(r"\w+", text) if not w.isascii()]
    forms = [word.replace("\u0308", e) for word in words for e in ("", "e")]
    return [re.sub("[\u0300-\u036f]", "", form) for form in forms]


def searchable(doctree: nodes.document) -> nodes.document:
    """Return a copy of a page with its prose alone, and the other words that should find it."""
    page = doctree.deepcopy()
    for node in list(page.findall(is_not_prose)):
        node.parent.remove(node)
    text = page.astext()
    words = plain_spellings(text)
    # A word of the page's title ranks it first, however it is typed.
    subjects = plain_spellings(page.next_node(nodes.title).astext())
    for names, pattern in TOPICS.items():
        if count := len(pattern.findall(text)):
            words += names
        if count >= OFTEN:
            subjects += names
    page += addnodes.index(entries=[("single", name, "", "main", None) for name in subjects])
    page += nodes.paragraph(text=" ".join(words))
    return page


def index_prose(app: Sphinx) -> None:
    # Sphinx indexes the very tree that it writes, and has no event between the two. So its method
    # is wrapped, to give it a copy.
    if isinstance(app.builder, StandaloneHTMLBuilder):
        book_patches.expect(
            "sphinx.builders.html:StandaloneHTMLBuilder",
            "self.index_page(docname, doctree, title)",
            "self.indexer.feed(pagename, filename, title, doctree)",
            by=__name__,
        )
        index = app.builder.index_page
        vars(app.builder)["index_page"] = lambda page, tree, title: index(
            page, searchable(tree), title
        )


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", index_prose)
    return {"parallel_read_safe": True}
