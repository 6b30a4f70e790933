"""Bundle a figure's scripts, and start them on a page or in a notebook.

A figure's entry module exports ``start(root, onPage, model)``, which brings the element `root` to
life. It may return a function that lets go. `model` is the widget's, and a page has none.
"""

import functools
import json
import re
import uuid
from pathlib import Path

import anywidget
import traitlets

_PACKAGE = Path(__file__).resolve().parents[1]
BROWSER = _PACKAGE / "explorer" / "browser"
STYLE = BROWSER / "explorer.css"

_IMPORT = re.compile(r'^import (\{[^}]*\}) from "(\.[^"]+)";\n', re.M)
_EXPORT = re.compile(r"^export ((?:async )?(?:function|class|const) (\w+))", re.M)
_COMMENT = re.compile(r"^ */\*\*(?:(?!\*/).)*\*/\n|^ *//[^\n]*\n", re.M | re.S)


def exports(module: Path) -> str:
    """The JavaScript expression for what a bundled module exports."""
    return f"lorentzModules[{json.dumps(module.resolve().relative_to(_PACKAGE).as_posix())}]"


@functools.cache
def scripts(module: Path) -> tuple[str, ...]:
    """A module and all that it imports, as plain scripts in the order in which they must run.

    A page that is opened from a file may not import modules, and the build has no Node.
    """
    source = _COMMENT.sub("", module.read_text(encoding="utf-8"))
    needed = [module.parent / path for _, path in _IMPORT.findall(source)]
    names = ", ".join(name for _, name in _EXPORT.findall(source))
    body = _IMPORT.sub(lambda m: f"const {m[1]} = {exports(module.parent / m[2])};\n", source)
    body = _EXPORT.sub(r"\1", body)
    if other := re.search(r"^(import|export)\b.*", body, re.M):
        raise ValueError(
            f"{module.name} may import only named values from a file, and export only a named "
            f"function, class or const, got {other[0]!r}"
        )
    own = (
        f'globalThis.lorentzModules ??= {{}};\n{exports(module)} = (() => {{\n"use strict";\n'
        f"{body}return {{ {names} }};\n}})();\n"
    )
    return (*dict.fromkeys(text for path in needed for text in scripts(path.resolve())), own)


def styles(*sheets: Path) -> str:
    """The figures' style and any further `sheets`, as tags."""
    texts = (path.read_text(encoding="utf-8") for path in (STYLE, *sheets))
    return "".join(f"<style data-shared>{text}</style>" for text in texts)


def page(classes: str, body: str, entry: Path, *sheets: Path) -> str:
    """HTML that starts `entry` on `body`. The site keeps one copy a page of what is shared."""
    shared = "".join(f"<script data-shared>{text}</script>" for text in scripts(entry))
    start = f"<script>{exports(entry)}.start(document.currentScript.parentNode, true)</script>"
    return f'<div class="{classes}">{styles(*sheets)}{body}{shared}{start}</div>'


def esm(entry: Path) -> str:
    """The module that makes a `Widget` start `entry`."""
    host = BROWSER / "widget.js"
    bundle = "".join(dict.fromkeys(scripts(entry) + scripts(host)))
    return f"{bundle}export default {exports(host)}.widget({exports(entry)}.start);\n"


def css(*sheets: Path) -> str:
    """The style of a `Widget`."""
    return "".join(path.read_text(encoding="utf-8") for path in (STYLE, *sheets))


class Widget(anywidget.AnyWidget):
    """What `page` makes, for a notebook. A subclass sets `_esm` and `_css`."""

    classes = traitlets.Unicode().tag(sync=True)
    body = traitlets.Unicode().tag(sync=True)
    #: The class of the picture that stands in for the widget until it is drawn.
    name = traitlets.Unicode().tag(sync=True)

    @traitlets.default("name")
    def _new_name(self) -> str:
        return f"lorentz-{uuid.uuid4().hex}"
