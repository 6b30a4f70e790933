"""The picture that a figure leaves in a saved notebook.

Without its kernel a widget shows nothing, and an untrusted notebook loses its SVG, styles and
scripts. An image survives both. A figure that does work brings the style that hides it.
"""

import base64
import copy
import html
import io

import ipywidgets
import matplotlib
from IPython.display import display
from matplotlib.figure import Figure

from lorentz.explorer import _markup, _page

_WIDGET = "application/vnd.jupyter.widget-view+json"


def display_still(figure: Figure) -> None:
    """Display a figure that does not move."""
    bundle = _bundle(figure)
    bundle["text/html"] = _page.still(figure) + _image(figure, bundle, "lorentz-snapshot")
    display(bundle, raw=True)


def display_widget(widget: ipywidgets.Widget, name: str, figure: Figure, state: str = "") -> None:
    """Display `widget` after a picture of `figure`, which has the class `name`.

    They are two outputs, since Jupyter prefers a widget to a picture even if it cannot show it.
    """
    bundle = _bundle(figure)
    display(bundle | {"text/html": _image(figure, bundle, name)}, raw=True)
    view = {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}
    text = f"{state} Run the cells to use this figure's controls.".strip()
    display({_WIDGET: view, "text/plain": text}, raw=True)


def _bundle(figure: Figure) -> dict[str, str]:
    file = io.BytesIO()
    with matplotlib.rc_context({"savefig.bbox": None}):
        # Laying out the figure itself would count as a change to it.
        copy.deepcopy(figure).savefig(file, format="png", dpi=110, facecolor="white")
    return {
        "image/png": base64.b64encode(file.getvalue()).decode(),
        "text/plain": f"<figure: {_markup.description(figure)}>",
    }


def _image(figure: Figure, bundle: dict[str, str], name: str) -> str:
    """The picture again as HTML, which viewers prefer to the PNG beside it."""
    text = html.escape(_markup.description(figure))
    return f'<img class="{name}" alt="{text}" src="data:image/png;base64,{bundle["image/png"]}">'
