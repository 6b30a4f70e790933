"""The live form of a figure: the browser asks for a position, and the kernel sends its lines."""

import contextlib
import html
from typing import Any

import ipywidgets
import numpy as np
import traitlets
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from lorentz.explorer import _curves, _markup, _mount, _snapshot
from lorentz.explorer._control import Control, Move
from lorentz.explorer._watch import Backdrop


class View(_mount.Widget):
    """The picture, with its sliders and read-outs.

    A widget has only one change on its way to the kernel at a time, and merges those that wait.
    So a fast drag skips to the newest position.
    """

    _esm = _mount.esm(_markup.SCRIPT)
    _css = _mount.css()

    sliders = traitlets.List(traitlets.Dict()).tag(sync=True)
    #: The drawing and what it holds. It is sent again only if more than lines have changed.
    backdrop = traitlets.Dict().tag(sync=True)
    #: The answer to `position`: the lines that differ from the backdrop's, or else an error.
    frame = traitlets.Dict().tag(sync=True)
    position = traitlets.List(traitlets.Int()).tag(sync=True)
    #: The layout that the reader sees, once the browser has said.
    form = traitlets.Enum(_markup.LAYOUTS, None, allow_none=True).tag(sync=True)

    def __init__(self, figure: Figure, move: Move, controls: list[Control]) -> None:
        self._figure, self._move, self._controls = figure, move, controls
        start = [control.start for control in controls]
        readouts = move(*start)
        super().__init__(
            classes="lorentz-figure lorentz-explorer",
            body=_markup.panel(controls, readouts),
            sliders=_markup.sliders(controls),
            backdrop=self._draw(),
            frame={"position": start, "lines": {}, "readouts": readouts},
            position=start,
        )
        self.observe(self._answer, "position")
        self.observe(self._reform, "form")

    @property
    def value(self) -> str:
        """The picture as it stands, in HTML."""
        return f'<div class="lorentz-figure">{_mount.styles()}{_markup.picture(self._figure)}</div>'

    def display(self, widget: ipywidgets.Widget) -> None:
        """Display `widget`, which holds this view, with a picture of the figure as it stands."""
        pairs = zip(self._controls, self.position, strict=True)
        state = ", ".join(f"{control.label} = {control.texts[n]}" for control, n in pairs)
        _snapshot.display_widget(widget, self.name, self._figure, f"Shown at {state}.")

    def _draw(self, form: str | None = None) -> dict[str, Any]:
        """Draw all of the figure. A redraw is slow, so it leaves out a layout that no one sees."""
        lines = _curves.lines(self._figure)
        layouts = [form] if form else list(_markup.LAYOUTS)
        backdrop = {
            "html": _markup.picture(self._figure, lines, layouts),
            "layouts": layouts,
            "scene": _curves.describe(self._figure, lines, self._controls),
        }
        self._drawn = [(line, _curves.coordinates(*line)) for line in lines]
        self._watch = Backdrop(self._figure, thorough=True)
        return backdrop

    def _moved(self) -> dict[str, list[str]] | None:
        """The lines that have moved since the last drawing, or None if that is not all."""
        if self._watch.changed():
            return None
        moved = {}
        for index, (line, before) in enumerate(self._drawn):
            now = _curves.coordinates(*line)
            if not np.array_equal(now, before, equal_nan=True):
                if not _plain(*line):
                    return None
                moved[str(index)] = [_curves.pack(column, fine=True) for column in now]
        return moved

    def _answer(self, _: Any) -> None:
        position = self.position
        try:
            readouts = self._move(*position)
            lines = self._moved()
            backdrop = self._draw(self.form) if lines is None else self.backdrop
        except Exception as error:  # a callback's traceback goes to a log that few readers open
            message = f"{type(error).__name__}: {error}"
            self.frame = self.frame | {"position": position, "readouts": [], "error": message}
            raise
        # A new backdrop travels with its frame. A frame alone goes before its observers are told.
        with self.hold_sync() if lines is None else contextlib.nullcontext():
            self.backdrop = backdrop
            self.frame = {"position": position, "lines": lines or {}, "readouts": readouts}

    def _reform(self, _: Any) -> None:
        if self.form not in self.backdrop["layouts"]:
            with self.hold_sync():
                self.backdrop = self._draw()
                self.frame = self.frame | {"lines": {}}


class Guard(_mount.Widget):
    """For a box of widgets that need the kernel. It is unseen until the kernel stops.

    Then it shows what to do and `note`, and disables the widgets that come before it in the box.
    """

    _esm = _mount.esm(_mount.BROWSER / "guard.js")
    _css = _mount.css()

    note = traitlets.Unicode().tag(sync=True)

    def __init__(self, note: str = "") -> None:
        super().__init__(classes="lorentz-notice", note=note)


class _Box(ipywidgets.VBox):
    def __init__(self, view: View, *others: ipywidgets.Widget) -> None:
        self._view = view
        super().__init__([view, *others])

    def _ipython_display_(self) -> None:
        self._view.display(self)


def _plain(axes: Axes, line: Line2D) -> bool:
    """Whether the script, which joins or marks every point once, can draw this line."""
    marked = line.get_marker() not in ("None", "none", "", " ", None)
    picky = line.get_markevery() is not None or line.get_drawstyle() != "default"
    halved = line.get_fillstyle() not in ("full", "none")
    effects = line.get_path_effects() or line.get_rasterized() or line.get_gapcolor()
    return not (marked and (picky or halved) or effects)


def box(figure: Figure, move: Move, controls: list[Control]) -> ipywidgets.VBox:
    """The view, then an unseen widget for each slider and one for the read-outs.

    Those let a program set a slider, link it to another widget, or read the results.
    """
    view = View(figure, move, controls)
    sliders = [
        ipywidgets.SelectionSlider(
            options=list(zip(control.texts, range(len(control.texts)), strict=True)),
            value=control.start,
            description=control.label,
            layout={"display": "none"},
        )
        for control in controls
    ]
    readouts = ipywidgets.HTML(layout={"display": "none"})
    following = False

    def lead(_: Any = None) -> None:
        if not following:
            view.position = [slider.value for slider in sliders]

    def follow(_: Any = None) -> None:
        nonlocal following
        error = html.escape(view.frame.get("error", ""))
        readouts.value = error or _markup.readings(view.frame["readouts"])
        pairs = zip(sliders, view.position, strict=True)
        moved = [(slider, index) for slider, index in pairs if slider.value != index]
        following = True  # or two sliders that move at once would compute the position between
        try:
            for slider, index in moved:
                slider.value = index
        finally:
            following = False
        lead()  # a program may have linked one slider to the other

    follow()
    view.observe(follow, "frame")
    for slider in sliders:
        slider.observe(lead, "value")
    return _Box(view, *sliders, readouts)
