"""A form for a notebook: describe a pulse, choose a file, and get its fit."""

import base64
import html
import time
from pathlib import Path, PurePath
from typing import Any

from lorentz import explorer  # first, since it says what to install if a library is missing

# isort: split
import ipywidgets
import traitlets
from IPython.display import DisplayHandle, display
from matplotlib.figure import Figure

from lorentz.explorer import _live, _mount, _snapshot
from lorentz.spectrum import MAX_BYTES
from lorentz.upload import _advice
from lorentz.upload.analysis import Analysis, analyse
from lorentz.upload.settings import KINDS, LABELS, SHAPES, UNITS, Settings

__all__ = ["Form", "form"]

_CHOICES = {"shape": SHAPES, "kind": KINDS, "unit": UNITS}
_IF_EMPTY = {
    "power": "1",
    "cut": "uncut",
    "width": "fitted if unknown",
    "length": "from end to end",
    "area": "fitted if unknown",
    "rabi": "in place of the area",
    "t1": "none, a time, or fit",
    "t2": "none, a time, or fit",
    "anharmonicity": "a transmon's",
    "columns": "from the header",
}
_SECTIONS = {
    "The pulse": ("shape", "power", "cut", "width", "length", "area", "rabi"),
    "The qubit": ("t1", "t2", "anharmonicity", "stark", "drift"),
    "The file": ("kind", "unit", "columns"),
}
_PAUSE = 0.3  # seconds between two reports of progress


def form() -> "Form | explorer.Page":
    """Show the form. Make this the last line of a cell.

    Returns
    -------
    Form or Page
        The form, or else a line that stands for it where no kernel will be there to run it.

    Examples
    --------
    >>> from lorentz import upload
    >>> upload.form()
    <figure: As a notebook, this page has the upload form here.>
    """
    if explorer.live():
        return Form()
    text = "As a notebook, this page has the upload form here."
    return explorer.Page(f"<p><em>{text}</em></p>", text)


class _Chooser(_mount.Widget):
    _esm = _mount.esm(Path(__file__).with_name("chooser.js"))
    _css = _mount.css(Path(__file__).with_name("form.css"))

    #: How many bytes of a file the browser sends.
    limit = traitlets.Int(MAX_BYTES + 1).tag(sync=True)
    #: How many changes the kernel has taken up. Until it takes up the last, no fit is on show.
    heard = traitlets.Int().tag(sync=True)


class Form(ipywidgets.VBox):
    """The form. It fits again when a field changes, and shows nothing from an earlier fit.

    A saved notebook keeps the report and the picture of the last fit.

    Attributes
    ----------
    fields : dict
        The widgets, by the names of `Settings`.
    result : Line, Map or None
        The fit on show.
    output : ipywidgets.Output
        Its report and picture, or the reason why there is none.

    Examples
    --------
    >>> from lorentz.upload import Form
    >>> form = Form()
    >>> form.fields["width"].value = "25"
    >>> form.load("empty.csv", b"")
    >>> print(form.result)
    None
    """

    def __init__(self) -> None:
        self.fields = {name: _field(name) for name in LABELS}
        self.result: Any = None
        self.output, self._status = ipywidgets.Output(), ipywidgets.Label()
        self._file: tuple[str, bytes | None] | None = None
        self._due = 0.0
        self._chooser = _Chooser(classes="lorentz-chooser")
        self._saved = DisplayHandle()  # the output that stands in for the form in a saved notebook
        self._is_displayed = False
        guard = _live.Guard("Nothing more can be fitted, and any fit below is an earlier one.")
        rows = []
        for title, names in _SECTIONS.items():
            fields = [self.fields[name] for name in names]
            row = ipywidgets.Box(fields, layout={"flex_flow": "row wrap", "max_width": "68em"})
            rows += [ipywidgets.HTML(f"<b>{title}</b>"), row]
        super().__init__([*rows, self._chooser, self._status, guard, self.output])
        self.add_class("lorentz-form")
        self._chooser.on_msg(self._receive)
        for field in self.fields.values():
            field.observe(self._refresh, "value")
        self._refresh()

    def load(self, name: str, content: bytes | None) -> None:
        """Fit a file, as if it had been chosen.

        Parameters
        ----------
        name : str
            The file's name, for the report.
        content : bytes or None
            The file. None stands for one that could not be opened.
        """
        self._file = name, content
        self._refresh()

    def _ipython_display_(self) -> None:
        self._is_displayed = True
        self._saved.display(self._still, raw=True)
        display(
            self._repr_mimebundle_() | {"text/plain": "Run the cells to use the form."}, raw=True
        )

    def _receive(self, _: Any, message: dict[str, str], buffers: list[memoryview]) -> None:
        self.load(message["name"], bytes(buffers[0]) if buffers else None)

    def _refresh(self, _: Any = None) -> None:
        settings = Settings(**{name: field.value for name, field in self.fields.items()})
        for name, field in self.fields.items():
            field.disabled = not settings.uses(name)
        self.result, self.output.outputs = None, ()
        self._chooser.heard += 1
        self._leave("Upload form: no fit yet.")
        if self._file is None:
            return
        name, content = self._file
        self._status.value = f"Reading {name}"
        try:
            if content is None:
                raise ValueError("the browser could not open the file. Choose it again.")
            analysis = analyse(name, content, settings, self._tell)
            result: Any = analysis.result  # a line or a map, like its data
            figure = result.plot(analysis.data)
            picture: Any = explorer.show(figure)
            self._show(_text(analysis.report) + _links(analysis), picture._repr_html_())
            self.result = result
            self._leave(analysis.report, figure)
        except ValueError as error:
            self._show(_text(f"{name}\nNo fit: {_advice.text(error)}"))
        except Exception as error:  # a callback's traceback goes to a log that few readers open
            self._show(_text(f"{name}\nNo fit: {error!r}"))
            raise
        finally:
            self._status.value = ""

    def _leave(self, text: str, figure: Figure | None = None) -> None:
        """Set what a saved notebook shows. A working form hides it, by the chooser's name."""
        name = self._chooser.name
        picture = _snapshot.picture(figure, name) if figure and explorer.live() else {}
        both = f'<div class="{name}">{_text(text)}{picture.get("text/html", "")}</div>'
        self._still = picture | {"text/html": both, "text/plain": text}
        if self._is_displayed:
            self._saved.update(self._still, raw=True)

    def _tell(self, news: str) -> None:
        if (now := time.monotonic()) >= self._due:
            self._status.value, self._due = f"Fitting: {news}", now + _PAUSE

    def _show(self, *parts: str) -> None:
        self.output.outputs = tuple(
            {"output_type": "display_data", "data": {"text/html": part}, "metadata": {}}
            for part in parts
        )


def _field(name: str) -> ipywidgets.ValueWidget:
    options = {
        "value": getattr(Settings(), name),
        "description": LABELS[name],
        "style": {"description_width": "10.5em"},
        "layout": {"width": "22em", "max_width": "96%"},
    }
    if name in _CHOICES:
        return ipywidgets.Dropdown(options=_CHOICES[name], **options)
    if name in _IF_EMPTY:
        return ipywidgets.Text(placeholder=_IF_EMPTY[name], continuous_update=False, **options)
    return ipywidgets.Checkbox(indent=False, **options)


def _text(text: str) -> str:
    # MathJax leaves a pre alone, so a dollar in a file's name or header stays a dollar.
    return f'<pre style="white-space:pre-wrap">{html.escape(text)}</pre>'


def _links(analysis: Analysis) -> str:
    def link(label: str, suffix: str, kind: str, text: str) -> str:
        name = html.escape(f"{PurePath(analysis.name).stem}-fit.{suffix}")
        content = base64.b64encode(text.encode()).decode()
        return f'<a download="{name}" href="data:{kind};charset=utf-8;base64,{content}">{label}</a>'

    numbers = link("the numbers (JSON)", "json", "application/json", analysis.as_json())
    curves = link("the report and curves (CSV)", "csv", "text/csv", analysis.as_csv())
    return f"<p>Save {numbers} or {curves}.</p>"
