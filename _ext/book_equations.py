"""The page of the paper's equations. Its links come from the chapters and the docstrings."""

import inspect
import pkgutil
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import yaml
from book_anchors import offer
from book_api import DESCRIBE, REFERENCE
from docutils import nodes
from numbering import DISPLAY, EQUATIONS, TAG
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform
from sphinx.util import logging

PAGE = "chapters/equations"
ROW = re.compile(r"^\| \((\w+)\) \|(.*?)\|(.*?)\|.*$", re.MULTILINE)
CHECK = re.compile(r'\b(?:check|constant)\(\s*"([^"]*)",\s*"([^"]*)"')
CITATION = re.compile(r"Eqs?\.(?:,?\s+(?:and\s+)?\(\w+\))+")
FUNCTION = re.compile(r"\[`([\w.]+)`\]\(api\.md\)")
LOG = logging.getLogger(__name__)

Links = Iterator[tuple[str, str]]


def named(text: str) -> list[str]:
    """The paper's equations in a text such as "(13), (15a)", without their letters."""
    return re.findall(r"\b([ABC]?\d+)[a-d]?\b", text)


def chapters(root: Path) -> list[Path]:
    toc = yaml.safe_load((root / "_toc.yml").read_text("utf-8"))
    files = [entry["file"] for part in toc.get("parts", [toc]) for entry in part["chapters"]]
    return [root / f"{file}.md" for file in files if file != PAGE]


def places(root: Path) -> Links:
    """The first display on each page that carries a number."""
    for path in chapters(root):
        text, anchors = path.read_text("utf-8-sig"), dict[str, str]()
        title = re.findall(r"^# ([^:\n]*)", text, re.MULTILINE)[0]
        for tex, _, name in DISPLAY.findall(text):
            for number in named(" ".join(TAG.findall(tex))):
                anchors.setdefault(number, name or f"eq-{number.lower()}")
        yield from ((n, f"[{title}]({path.name}#{anchor})") for n, anchor in anchors.items())


def functions(root: Path) -> Links:
    """The functions and classes of the package's reference whose docstrings cite an equation."""
    described = DESCRIBE.findall((root / f"{REFERENCE}.md").read_text("utf-8-sig"))
    public = {}
    for name in re.findall(r"lorentz\.([\w.]+)", " ".join(described)):
        if inspect.ismodule(thing := pkgutil.resolve_name(f"lorentz.{name}")):
            for member, value in vars(thing).items():
                if member[0] != "_" and getattr(value, "__module__", "") == thing.__name__:
                    public[f"{name}.{member}"] = value
        else:
            public[name] = thing
    for name, thing in public.items():
        for number in named(" ".join(CITATION.findall(thing.__doc__ or ""))):
            yield number, f"[`{name}`](api.md)"


def checks(root: Path) -> Links:
    for place, name in CHECK.findall((root / "chapters/checked.md").read_text("utf-8-sig")):
        for number in named(" ".join(re.findall(r"\(\w+\)", place))):
            yield number, f"[{name}](checked.md#check-{number.lower()})"


def by_number(links: Links) -> dict[str, list[str]]:
    found = defaultdict(list)
    for number, link in dict.fromkeys(links):
        found[number].append(link)
    return found


def filled(text: str, root: Path) -> str:
    """Return the page's text with the links of every row up to date."""
    shown, computed, checked = map(by_number, (places(root), functions(root), checks(root)))

    def row(match: re.Match[str]) -> str:
        number, says, place = map(str.strip, match.groups())
        links = shown[number] or [place], computed[number], checked[number][:1]
        return " | ".join([f"| ({number})", says, *map(", ".join, links)]) + " |"

    return ROW.sub(row, text)


def faults(text: str) -> Iterator[str]:
    """What the filled page lacks. MyST reports a dead link."""
    rows = ROW.findall(text)
    numbers = [number for number, *_ in rows]
    for number in dict.fromkeys(EQUATIONS + numbers):
        if (count := numbers.count(number)) != (wanted := EQUATIONS.count(number)):
            yield f"Eq. ({number}) has {count} rows, and should have {wanted}"
    for number, says, place in rows:
        if not says.strip() or "](" not in place:
            yield rf"Eq. ({number}) needs its words, and a \tag in a chapter or a link in its row"


def fill(app: Sphinx, page: str, source: list[str]) -> None:
    if page != PAGE:
        return
    root = Path(app.srcdir)
    for path in chapters(root):
        app.env.note_dependency(str(path))
    source[0] = FUNCTION.sub(r"{py:obj}`\1 <lorentz.\1>`", filled(source[0], root))
    for fault in faults(source[0]):
        LOG.warning(fault, location=page)


class Anchors(SphinxTransform):
    """Each row is at #eq-49, where a search finds it. A check has #check-49 in a cell's output."""

    default_priority = 690

    def apply(self, **kwargs: object) -> None:
        for html in self.document.findall(nodes.raw):
            for anchor in re.findall(r'\bid="(check-\w+)"', html.astext()):
                offer(self.document, html, anchor, anchor, "its check")
        if self.env.docname != PAGE:
            return
        entries = []
        for table in self.document.findall(nodes.table):
            table["classes"].append("lorentz-equations")
            for row in table.next_node(nodes.tbody).findall(nodes.row):
                number = row[0].astext()
                anchor = f"eq-{number.strip('()').lower()}"
                row["ids"].append(anchor)
                offer(self.document, row, anchor, anchor, number)
                entries.append(("single", number, anchor, "main", None))
        self.document += addnodes.index(entries=entries)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", fill)
    app.add_transform(Anchors)
    return {"parallel_read_safe": True}
