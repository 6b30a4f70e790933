r"""The numbers of equations, figures and tables, as a chapter's plain text carries them.

An author types the paper's numbers, as `\tag{49}` or `Figure 2.`. Whatever else has a name is the
book's own, and `numbered` counts it through its page in small Roman numerals.
"""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path

#: How many equations the paper has, in its main text and in each appendix.
PAPER_EQUATIONS = {"": 69, "A": 31, "B": 3, "C": 9}
EQUATIONS = [f"{part}{n + 1}" for part, count in PAPER_EQUATIONS.items() for n in range(count)]

OWN = re.compile(r"[ivxl]*")
NUMBER = r"(?:[ABC]?\d+[a-d]?(?:, [ABC]?\d+[a-d]?)*|[ivxl]+)"
DISPLAY = re.compile(r"^\$\$(.+?)(\s*\$\$(?: \(([\w-]+)\))?)$", re.DOTALL | re.MULTILINE)
TAG = re.compile(r"\s*\\tag\{([^}]*)\}")
CAPTION = re.compile(
    rf"^\(((figure|table)-[\w-]+)\)=\n> (?:(?:Figure|Table) ({NUMBER})\. )?", re.MULTILINE
)
LINK = re.compile(r"\[([^][]*)\]\(([\w-]+\.md)?#([\w-]+)\)")
CITED = re.compile(rf"(?<=\(){NUMBER}(?=\))|(?:(?<=[Ff]igure\s)|(?<=[Tt]able\s)){NUMBER}\b")


def numerals() -> Iterator[str]:
    units = ["", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"]
    tens = ["", "x", "xx", "xxx", "xl", "l", "lx", "lxx", "lxxx"]
    return filter(None, map("".join, itertools.product(tens, units)))


def count(text: str) -> tuple[str, dict[str, str]]:
    """Return a page with the book's own numbers in order, and the number of each named thing."""
    counters = {kind: numerals() for kind in ("equation", "figure", "table")}
    numbers = {}

    def equation(match: re.Match[str]) -> str:
        tex, closing, name = match.groups()
        tag = TAG.search(tex)
        if not tag and not name:
            return match[0]
        number = tag[1] if tag else ""
        if OWN.fullmatch(number):
            number = next(counters["equation"])
            tex = rf"{TAG.sub('', tex)} \tag{{{number}}}"
        if name:
            numbers[name] = number
        return f"$${tex}{closing}"

    def caption(match: re.Match[str]) -> str:
        name, kind, number = match.groups("")
        numbers[name] = next(counters[kind]) if OWN.fullmatch(number) else number
        return f"({name})=\n> {kind.title()} {numbers[name]}. "

    return CAPTION.sub(caption, DISPLAY.sub(equation, text)), numbers


def numbered(text: str, path: Path) -> str:
    """Return the text of the chapter at `path`, with its numbers and links up to date."""
    text, here = count(text)
    pages = {"": here, path.name: here}
    for other in sorted(set(path.parent.glob("*.md")) - {path}):
        pages[other.name] = count(other.read_text("utf-8-sig"))[1]

    def link(match: re.Match[str]) -> str:
        words, page, name = match.groups("")
        if not (number := pages.get(page, {}).get(name)):
            return match[0]
        kind = name.partition("-")[0]
        default = f"{kind} {number}" if kind in ("figure", "table") else f"({number})"
        return f"[{CITED.sub(number, words, 1) or default}]({page}#{name})"

    def role(match: re.Match[str]) -> str:  # JupyterLab would show its own count for {eq}
        links = (f"[]({page}#{match[1]})" for page in pages if match[1] in pages[page])
        return next(links, match[0])

    return LINK.sub(link, re.sub(r"\{eq\}`([\w-]+)`", role, text))
