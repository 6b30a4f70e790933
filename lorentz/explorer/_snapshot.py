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


def picture(figure: Figure, name: str) -> dict[str, str]:
    """The figure as a PNG, and again as HTML of the class `name`, which viewers prefer."""
    file = io.BytesIO()
    with matplotlib.rc_context({"savefig.bbox": None}):
        # Laying out the figure itself would count as a change to it.
        copy.deepcopy(figure).savefig(file, format="png", dpi=110, facecolor="white")
    png, text = base64.b64encode(file.getvalue()).decode(), _markup.description(figure)
    image = f'<img class="{name}" alt="{html.escape(text)}" src="data:image/png;base64,{png}">'
    return {"image/png": png, "text/html": image, "text/plain": f"<figure: {text}>"}


def display_still(figure: Figure) -> None:
    """Display a figure that does not move."""
    bundle = picture(figure, "lorentz-snapshot")
    display(bundle | {"text/html": _page.still(figure) + bundle["text/html"]}, raw=True)


def display_widget(widget: ipywidgets.Widget, name: str, figure: Figure, state: str = "") -> None:
    """Display `widget` after a picture of `figure`, which has the class `name`.

    They are two outputs, since Jupyter prefers a widget to a picture even if it cannot show it.
    """
    display(picture(figure, name), raw=True)
    view = {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}
    text = f"{state} Run the cells to use this figure's controls.".strip()
    display({_WIDGET: view, "text/plain": text}, raw=True)
