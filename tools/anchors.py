"""What a shared link can name on a built page: its anchors, and the controls of its figures."""

import json
import re
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup, Tag


def controls(cell: Tag) -> dict[str, list[Any]]:
    """A slider's positions, or the ends of a continuous one, or nothing for a free field."""
    found: dict[str, list[Any]] = {}
    for field in cell.select("input[name], select[name]"):
        ends = [field["min"], field["max"]] if field.get("type") == "range" else []
        found[str(field["name"])] = [float(str(end)) for end in ends]
    for stored in cell.select('.lorentz-explorer script[type="application/json"]'):
        for slider in json.loads(stored.text)["sliders"]:
            values = slider["values"]
            found[slider["name"]] = [
                v if isinstance(v, str) else float(f"{v:.10g}") for v in values
            ]
    return found


def anchors(path: Path) -> dict[str, dict[str, list[Any]]]:
    """Each anchor of a page, with the controls of the figure that it leads to, if any."""
    # The drawings are most of a page's nodes, and hold no anchor.
    text = re.sub(r"<svg\b.*?</svg>", "", path.read_text("utf-8"), flags=re.S)
    page = BeautifulSoup(text, "html.parser")
    found = {}
    for node in page.select("article.bd-article [id]:not(.lorentz-figure *)"):
        # Sphinx counts the citations in the text, and nothing links to them.
        if not re.fullmatch(r"id\d+", anchor := str(node["id"])) or path.stem == "references":
            cell = node.css.closest(".lorentz-cell")
            found[anchor] = controls(cell) if cell else {}
    return found
