"""Anchors: those that a chapter may link to, and the old ones that must still land."""

import json
from pathlib import Path
from typing import Any

import yaml
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

MOVED = "_moved.yml"
LOG = logging.getLogger(__name__)


def offer(document: Any, node: nodes.Element, name: str, anchor: str, title: str) -> None:
    """Let `page.md#name` lead to `anchor`. MyST then checks that link as it does a heading's."""
    env = document.settings.env
    slugs = document.myst_slugs = env.metadata[env.docname].setdefault("myst_slugs", {})
    if name in slugs:
        LOG.warning(f"The name {name!r} is taken on this page, by a heading perhaps", location=node)
    slugs[name] = node.line, anchor, title


def offer_dropdowns(app: Sphinx, doctree: nodes.document) -> None:
    """MyST lets another page link only to a heading, and not to an admonition with a `:name:`."""
    for box in doctree.findall(nodes.admonition):
        for anchor in box["ids"]:
            offer(doctree, box, anchor, anchor, box[0].astext())


def moves(app: Sphinx, page: str) -> dict[str, tuple[str, str]]:
    """A page's old anchors, each with its present page, if that is another, and its anchor."""
    path = Path(app.srcdir, MOVED)
    listed = yaml.safe_load(path.read_text("utf-8")).get(page, {}) if path.exists() else {}
    return {old: new.rpartition("#")[::2] for old, new in listed.items()}


def anchored(doctree: nodes.document) -> dict[str, nodes.Element]:
    return {name: node for node in doctree.findall(nodes.Element) for name in node["ids"]}


def keep_anchors(app: Sphinx, doctree: nodes.document, page: str) -> None:
    here = anchored(doctree)
    for old, (other, new) in moves(app, page).items():
        there = anchored(app.env.get_doctree(other)) if other in app.env.found_docs else {}
        if new not in (there if other else here):
            LOG.warning(f"{MOVED} sends #{old} to {other}#{new}, which is gone", location=page)
        elif old in here:
            LOG.warning(f"{MOVED} sends #{old} to #{new}, but the page has both", location=page)
        else:  # without scripts, a link to what has left the page opens its top
            here.get(new, doctree.next_node(nodes.section))["ids"].append(old)


def list_moves(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: nodes.document | None
) -> None:
    """_static/book.js reads this, to follow a link to another page or to a figure's position."""
    moved = {
        old: (other and app.builder.get_relative_uri(page, other), new)
        for old, (other, new) in moves(app, page).items()
    }
    if moved:
        attributes = {"type": "application/json", "id": "moved-anchors"}
        app.add_js_file(None, 0, None, body=json.dumps(moved), **attributes)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-read", offer_dropdowns, priority=99)  # before solutions become folds
    app.connect("doctree-resolved", keep_anchors)
    app.connect("html-page-context", list_moves, priority=100)
    return {"parallel_read_safe": True}
