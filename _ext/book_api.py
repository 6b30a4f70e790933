"""The package reference. Its page is a notebook in JupyterLab, and autodoc's work on the site."""

import inspect
import pkgutil
import re
from typing import Any

from book_references import CELL
from sphinx.application import Sphinx
from sphinx.ext import napoleon

DESCRIBE = re.compile(r"^describe\((.*?)\)$", re.DOTALL | re.MULTILINE)
REFERENCE = "chapters/api"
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


def setup(app: Sphinx) -> dict[str, bool]:
    app.setup_extension("sphinx.ext.autodoc")
    app.connect("autodoc-process-docstring", numpydoc)
    app.connect("source-read", document, priority=499)  # before an idle kernel is dropped
    app.connect("autodoc-skip-member", skip_data)
    return {"parallel_read_safe": True}
