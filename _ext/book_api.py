"""The package reference. Its page is a notebook in JupyterLab, and autodoc's work on the site."""

import inspect
import pkgutil
import re
import sys
from collections.abc import Iterator
from typing import Any

from book_references import CELL
from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.ext import napoleon, viewcode
from sphinx.transforms import SphinxTransform
from sphinx.util import logging

DESCRIBE = re.compile(r"^describe\((.*?)\)$", re.DOTALL | re.MULTILINE)
REFERENCE = "chapters/api"
CITATION = re.compile(r"Eqs?\.(?:,?\s+(?:and\s+)?\(\w+\))+")
NUMBER = re.compile(r"\(([ABC]?\d+)[a-d]?\)")
LOG = logging.getLogger(__name__)
#: A docstring's types are words such as "array_like", which have no page to link to.
NUMPYDOC: Any = napoleon.Config(
    napoleon_use_param=False,
    napoleon_use_rtype=False,
    napoleon_custom_sections=[("Attributes", "params_style"), ("Raises", "params_style")],
)


def directive(name: str) -> str:
    thing = pkgutil.resolve_name(name)
    if name == "lorentz":  # its members have sections of their own
        return ".. automodule:: lorentz\n"
    if inspect.ismodule(thing):
        return f".. automodule:: {name}\n   :members:\n"
    if inspect.isclass(thing):
        return f".. autoclass:: {name}\n   :members:\n   :special-members: __call__\n"
    return f".. autofunction:: {name}\n"


def document(app: Sphinx, page: str, source: list[str]) -> None:
    """Put autodoc in place of the reference's cells, each of which is a call of `describe`."""

    def autodoc(cell: re.Match[str]) -> str:
        names = re.findall(r"[\w.]+", " ".join(DESCRIBE.findall(cell[0])))
        return f"```{{eval-rst}}\n{''.join(map(directive, names))}```" if names else ""

    if page == REFERENCE:
        source[0] = CELL.sub(autodoc, source[0][source[0].index("\n# ") + 1 :])


def skip_data(app: Sphinx, what: str, name: str, thing: object, *_: object) -> bool | None:
    """Leave out line styles and a named tuple's fields, of which the docstrings say enough."""
    is_field = str(thing.__doc__).startswith("Alias for field number")
    return True if is_field or isinstance(thing, dict | tuple) else None


def numpydoc(app: Sphinx, what: str, name: str, thing: Any, options: Any, lines: list[str]) -> None:
    """Napoleon's own hook would take the words before a colon, in a property, for its type."""
    lines[:] = napoleon.NumpyDocstring(lines, NUMPYDOC).lines()


def home(app: Sphinx, module: str, name: str) -> str | None:
    """The module that holds a name's source. A property, or a class's `__module__`, may not say."""
    first = name.partition(".")[0]
    thing = getattr(sys.modules[module], first, None)
    for key, other in list(sys.modules.items()):
        has_it = key.partition(".")[0] == "lorentz" and vars(other).get(first) is thing
        if has_it and re.search(rf"^(class|def) {first}\b", inspect.getsource(other), re.MULTILINE):
            return key
    return None


def explanations(document: nodes.document) -> dict[str, nodes.Element]:
    """The link to a chapter that the opening table gives for each name."""
    rows = document.next_node(nodes.tbody).findall(nodes.row)
    return {
        f"lorentz.{name.astext()}": row[2].next_node(addnodes.pending_xref)
        for row in rows
        for name in row[1].findall(nodes.literal)
    }


def with_equations(text: str) -> Iterator[nodes.Node]:
    """The text, with each number in an "Eq. (49)" as a link to its row in the list of equations."""
    done = 0
    for citation in CITATION.finditer(text):
        for number in NUMBER.finditer(text, *citation.span()):
            yield nodes.Text(text[done : number.start()])
            yield addnodes.pending_xref(
                "",
                nodes.inline(text=number[0]),
                reftype="myst",
                refdomain="doc",
                refdoc=REFERENCE,
                reftarget="chapters/equations",
                reftargetid=f"eq-{number[1].lower()}",
                refexplicit=True,
            )
            done = number.end()
    yield nodes.Text(text[done:])


class Links(SphinxTransform):
    """Each entry links to the paper's equations, and to the chapter that explains it.

    That is the one in its row of the opening table, or else the first that its section names.
    """

    default_priority = 700

    def apply(self, **kwargs: Any) -> None:
        if self.env.docname != REFERENCE:
            return
        listed = explanations(self.document)
        for entry in list(self.document.findall(addnodes.desc)):
            if isinstance(entry.parent, nodes.section):  # a method shares its class's links
                self.link(entry, listed)

    def link(self, entry: Any, listed: dict[str, nodes.Element]) -> None:
        signature, content = entry.children
        for text in list(content.findall(nodes.Text)):
            if CITATION.search(text) and not isinstance(text.parent, nodes.FixedTextElement):
                text.parent.replace(text, list(with_equations(str(text))))
        name, module = signature["ids"][0], signature["module"]
        opening = entry.parent.next_node(nodes.paragraph).next_node(addnodes.pending_xref)
        if (chapter := listed.get(name, opening)) is None:
            LOG.warning(f"{name} needs a chapter: open its section with a link", location=entry)
            return
        line = nodes.paragraph("", "In the book: ", chapter.deepcopy(), nodes.Text("."))
        content.insert(1, line)
        if entry["objtype"] == "data":  # viewcode links only what has a def or a class
            page = f"{viewcode.OUTPUT_DIRNAME}/{module.replace('.', '/')}"
            signature += viewcode.viewcode_anchor(reftarget=page, refid="", refdoc=REFERENCE)


def setup(app: Sphinx) -> dict[str, bool]:
    app.setup_extension("sphinx.ext.autodoc")
    app.setup_extension("sphinx.ext.viewcode")  # the source is on the site, with or without GitHub
    app.connect("viewcode-follow-imported", home)
    app.add_transform(Links)
    app.connect("autodoc-process-docstring", numpydoc)
    app.connect("source-read", document, priority=499)  # before an idle kernel is dropped
    app.connect("autodoc-skip-member", skip_data)
    return {"parallel_read_safe": True}
