"""A plain ipywidget needs a kernel. A page shows how it starts, and the build says so."""

import html
from collections.abc import Iterator
from typing import Any

from nbformat import NotebookNode
from nbformat.v4 import new_output
from sphinx.application import Sphinx

VIEW = "application/vnd.jupyter.widget-view+json"
State = dict[str, Any]


def starting_state(outputs: list[NotebookNode], models: dict[str, State]) -> Iterator[NotebookNode]:
    """The `outputs`, with each widget replaced by what it shows. `models` has their states."""
    for output in outputs:
        if view := output.get("data", {}).get(VIEW):
            yield from still(models[view["model_id"]], models)
        else:
            yield output


def still(state: State, models: dict[str, State]) -> Iterator[NotebookNode]:
    if "children" in state:
        for child in state["children"]:
            yield from still(models[child.removeprefix("IPY_MODEL_")], models)
    elif "outputs" in state:
        # Those that a cell appends, and does not print, arrive as plain dictionaries.
        outputs = [new_output(**output) for output in state["outputs"]]
        for output in starting_state(outputs, models):
            if png := output.get("data", {}).get("image/png"):
                image = f'<img alt="The picture as it starts" src="data:image/png;base64,{png}">'
                output.data.setdefault("text/html", f'<p class="lorentz-widget">{image}</p>')
            yield output
    else:
        markup = f'<div class="lorentz-widget">{control(state)}</div>'
        yield new_output("display_data", {"text/html": markup})


def control(state: State) -> str:
    value, label = state.get("value", ""), html.escape(state.get("description", ""))
    if state["_model_name"].startswith("HTML"):
        return f"{label} {value}"
    if (index := state.get("index")) is not None:
        chosen = index if isinstance(index, list) else [index]
        value = ", ".join(state["_options_labels"][i] for i in chosen)
    slider = ""
    if isinstance(value, int | float) and state["_model_name"].endswith("SliderModel"):
        if "base" not in state:  # the ends of a logarithmic slider are exponents
            ends = f'min="{state["min"]}" max="{state["max"]}" step="any"'
            slider = f'<input type="range" {ends} value="{value}" disabled>'
        value = f"{value:g}"
    shown = f"<label>{label} {slider} <b>{html.escape(str(value))}</b></label>"
    return f"{shown} <small>Run this chapter as a notebook to use it.</small>"


def name_cells(app: Sphinx, error: Exception | None) -> None:
    for page, metadata in sorted(app.env.metadata.items()):
        for line, start in metadata.get("plain_widgets", ()):
            print(
                f"\nNote: {page}.md:{line}: the cell that starts with `{start}` shows a widget "
                "that needs a kernel, so the page has only its starting state. For sliders that "
                "work on the page, use lorentz.explorer.explore: see docs/contributing.md."
            )


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("build-finished", name_cells, priority=990)
    return {"parallel_read_safe": True}
