"""Citations, which are written so that JupyterLab can show them."""

import re
from pathlib import Path

from sphinx.application import Sphinx

CITATION = re.compile(r"\[([^][]+)\]\(references\.md#([\w-]+)\)")
KEY = re.compile(r"^@\w+\{([\w-]+),", re.MULTILINE)
PLAIN_LIST = re.compile(r"^<!-- `make format` writes the rest.*", re.DOTALL | re.MULTILINE)
CELL = re.compile(r"^```\{code-cell\}.*?^```$", re.DOTALL | re.MULTILINE)


def cite(app: Sphinx, page: str, source: list[str]) -> None:
    """Turn [Name](references.md#key) into a checked citation, and list the records in full."""
    # A link has the key in lower case, as JupyterLab and GitHub write a heading's anchor.
    records = Path(app.srcdir, app.config.bibtex_bibfiles[0]).read_text("utf-8")
    keys = {key.lower(): key for key in KEY.findall(records)}
    source[0] = CITATION.sub(
        lambda link: f"{link[1]}\u00a0{{cite:p}}`{keys.get(link[2], link[2])}`", source[0]
    )
    source[0] = PLAIN_LIST.sub("```{bibliography}\n:all:\n```\n", source[0])


def drop_idle_kernel(app: Sphinx, page: str, source: list[str]) -> None:
    """A page without cells names a kernel only so that JupyterLab does not ask for one."""
    if source[0].startswith("---\njupytext:") and not CELL.search(source[0]):
        source[0] = source[0].partition("\n---\n")[2]


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", cite)
    app.connect("source-read", drop_idle_kernel)
    return {"parallel_read_safe": True}
