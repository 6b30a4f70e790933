"""Figures with sliders that work under a kernel and on a static page."""

import functools
import math
import numbers
import os
import re
import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

try:
    import ipywidgets
    import matplotlib.pyplot as plt
    from IPython import get_ipython
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

    from lorentz.explorer import _curves, _live, _markup, _page, _snapshot
    from lorentz.explorer._control import Control, Readouts
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        f"lorentz.explorer needs {error.name}, which comes with the plotting extra. "
        'In a copy of the source, run: pip install ".[plot]"',
        name=error.name,
    ) from error

#: Set this environment variable to make `explore` write HTML even though a kernel runs it.
STATIC = "LORENTZ_STATIC"


@dataclass(frozen=True)
class Slider:
    """The positions of a slider, for `explore`.

    Parameters
    ----------
    values : sequence
        Two or more finite positions.
    label : str, optional
        Plain text, with Greek letters in Unicode. By default, the slider's keyword.
    value : optional
        The slider starts at the position nearest to this, or else at the first.
    format : str, optional
        A template for the position on show, such as ``"{:g}π"``.
    axis : matplotlib.axis.Axis, optional
        An axis that shows the same quantity, such as ``axes.xaxis``. Pointing at those axes then
        moves the slider to the nearest position.

    Examples
    --------
    >>> from lorentz.explorer import Slider
    >>> Slider(range(1, 21, 2), "area", value=7, format="{}π").value
    7
    """

    values: Sequence[Any] | np.ndarray
    label: str | None = None
    value: Any = None
    format: str | None = None
    axis: Axis | None = None


@dataclass(frozen=True)
class Choice:
    """Named options for `explore`, shown as a row of buttons.

    Parameters
    ----------
    options : sequence of str, or mapping
        Two or more different names, in plain text. ``update`` gets the chosen name or, from a
        mapping, what that name stands for.
    label : str, optional
        By default, the choice's keyword.
    value : str, optional
        The name that is chosen at the start. By default, the first.

    Examples
    --------
    >>> import lorentz
    >>> from lorentz.explorer import Choice
    >>> pulses = {"Lorentzian": lorentz.Lorentzian(), "its square": lorentz.Lorentzian(2)}
    >>> Choice(pulses, value="its square").value
    'its square'
    """

    options: Sequence[str] | Mapping[str, Any]
    label: str | None = None
    value: str | None = None


@dataclass(frozen=True, repr=False)
class Page:
    """A figure as self-contained HTML, which needs neither a kernel nor a network.

    Parameters
    ----------
    html : str
        The figure, with its style and script.
    description : str
        Its alternative text.

    Examples
    --------
    >>> from lorentz.explorer import Page
    >>> Page("<p>A line</p>", "A line")
    <figure: A line>
    """

    html: str
    description: str

    def _repr_html_(self) -> str:
        return self.html

    def __repr__(self) -> str:
        return f"<figure: {self.description}>"


def explore(figure: Figure, update: Callable[..., Any], **sliders: Any) -> "ipywidgets.VBox | Page":
    """Show a figure with sliders, or a choice. Make this the last line of a cell.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
        ``figure.set_label`` gives the alternative text. A curve's label is the name that pointing
        at it shows, and its name in the saved CSV. A label that starts with an underscore stays
        out of the legend.
    update : callable
        It is called with the keywords of `sliders`, and moves lines with ``set_data``. It may
        return read-outs: a string, or a dictionary from labels to values.
    **sliders : sequence, Slider or Choice
        Up to two sliders, each given by its positions or as a `Slider`, and up to one `Choice`.

    Returns
    -------
    ipywidgets.VBox or Page
        Under a kernel, a box whose children are the picture, the controls and the read-outs. A
        move sends only the lines. If `update` changes anything else, the whole figure is drawn
        again, which is slower.

        In a book build, or with no kernel, a `Page` that holds every position. There a slider may
        change only the data and visibility of existing lines. A choice may change anything, such
        as the limits or which image is visible, and the page then holds a drawing for each option.

    Raises
    ------
    ValueError
        If a page cannot follow `update`, or would hold over 2,500 positions or 900 kB.

    Examples
    --------
    >>> import numpy as np
    >>> from lorentz import style
    >>> from lorentz.explorer import Choice, explore
    >>> figure, axes = style.panels("A wave")
    >>> x = np.linspace(0, 6, 61)
    >>> (line,) = axes.plot(x, np.sin(x))
    >>> def update(wave, k):
    ...     line.set_data(x, wave(k * x))
    >>> explore(figure, update, wave=Choice({"sine": np.sin, "cosine": np.cos}), k=[1, 2, 3])
    <figure: A wave>
    """
    _check_figure(figure)
    if not callable(update):
        raise TypeError(f"update must be a function of the sliders, got {update!r}")
    choices = sum(isinstance(given, Choice) for given in sliders.values())
    if not sliders or len(sliders) - choices > 2:
        raise ValueError(
            f"explore takes one or two sliders, got {len(sliders) - choices}. "
            "Use show(figure) for none."
        )
    if choices > 1:
        raise ValueError(f"explore takes at most one Choice, got {choices}")
    controls = [
        _check_choice(name, given)
        if isinstance(given, Choice)
        else _check_slider(name, given, figure)
        for name, given in sliders.items()
    ]

    def move(*position: int) -> Readouts:
        result = update(**{c.name: c.values[i] for c, i in zip(controls, position, strict=True)})
        if isinstance(result, Mapping):
            return [(str(label), _text(value)) for label, value in result.items()]
        return [("", result)] if isinstance(result, str) else []

    plt.close(figure)  # or the notebook would show it a second time
    if live():
        return _live.box(figure, move, controls)
    return Page(_page.explorer(figure, move, controls), _markup.description(figure))


def show(figure: Figure) -> "Figure | Page":
    """Show a figure without sliders, with the phone layout, dark theme and alternative text.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
        Its labels serve as they do in `explore`.

    Returns
    -------
    matplotlib.figure.Figure or Page
        Under a kernel the figure itself, and otherwise a `Page`.

    Examples
    --------
    >>> from lorentz import style
    >>> from lorentz.explorer import show
    >>> figure, axes = style.panels("A parabola")
    >>> _ = axes.plot([-1, 0, 1], [1, 0, 1])
    >>> show(figure)
    <figure: A parabola>
    """
    _check_figure(figure)
    plt.close(figure)
    if not live():
        return Page(_page.still(figure), _markup.description(figure))
    # The result is still the figure, which a notebook now shows as the page does.
    vars(figure)["_repr_html_"] = functools.partial(_page.still, figure)
    vars(figure)["_ipython_display_"] = functools.partial(_snapshot.display_still, figure)
    return figure


def live() -> bool:
    """Return whether a kernel will still be there when the reader sees the output.

    Returns
    -------
    bool
        True in a notebook, and False in a script or a build of the book.

    Examples
    --------
    >>> from lorentz.explorer import live
    >>> live()
    False
    """
    return hasattr(get_ipython(), "kernel") and not os.environ.get(STATIC)


def _check_figure(figure: Figure) -> None:
    if not isinstance(figure, Figure):
        raise TypeError(f"figure must be a matplotlib Figure, got {type(figure).__name__}")


def _text(value: Any) -> str:
    return f"{value:.4g}".replace("-", "−") if isinstance(value, float) else str(value)


def _check_choice(name: str, choice: Choice) -> Control:
    options = choice.options
    is_collection = isinstance(options, Collection) and not isinstance(options, str)
    if not is_collection or not all(isinstance(text, str) and text.strip() for text in options):
        raise TypeError(f"{name} must have a sequence or a mapping of names, got {options!r}")
    texts = list(options)
    if len(set(texts)) < max(len(texts), 2):
        raise ValueError(f"{name} must have two or more names, all different, got {texts!r}")
    if choice.value is not None and choice.value not in texts:
        raise ValueError(f"{name} must start at one of {texts!r}, got value={choice.value!r}")
    values = list(options.values()) if isinstance(options, Mapping) else texts
    start = 0 if choice.value is None else texts.index(choice.value)
    return Control(name, choice.label or _greek(name), values, texts, start, is_choice=True)


def _check_slider(name: str, slider: Any, figure: Figure) -> Control:
    slider = slider if isinstance(slider, Slider) else Slider(slider)
    if isinstance(slider.values, str) or np.ndim(slider.values) != 1:
        raise TypeError(f"{name} must be a flat sequence of positions, got {slider.values!r}")
    values = [v.item() if isinstance(v, np.generic) else v for v in slider.values]
    if len(values) < 2 or any(isinstance(v, float) and not math.isfinite(v) for v in values):
        raise ValueError(f"{name} must have two or more finite positions, got {slider.values!r}")
    if slider.value is None or slider.value in values:
        start = 0 if slider.value is None else values.index(slider.value)
    elif isinstance(slider.value, int | float) and min(values) < slider.value < max(values):
        start = int(np.abs(np.subtract(values, slider.value)).argmin())
    else:
        raise ValueError(f"{name} must start within its positions, got value={slider.value!r}")
    texts = [slider.format.format(v) if slider.format else _text(v) for v in values]
    texts = [re.sub(r"^-", "−", text) for text in texts]
    if slider.axis is not None:
        _check_axis(name, slider.axis, values, figure)
    return Control(name, slider.label or _greek(name), values, texts, start, slider.axis)


def _check_axis(name: str, axis: Axis, values: list[Any], figure: Figure) -> None:
    if not isinstance(axis, Axis):
        raise TypeError(f"{name} must have an axis such as axes.xaxis, got {type(axis).__name__}")
    if axis.axes not in _curves.panels(figure):
        raise ValueError(f"{name} must be tied to an axis of this figure, got one of another")
    if axis.axes.name != "rectilinear":
        raise ValueError(f"{name} must be tied to a straight axis, got a {axis.axes.name} one")
    if not all(isinstance(value, numbers.Real) for value in values):
        raise TypeError(f"{name} must have numbers as positions to lie on an axis, got {values!r}")


def _greek(name: str) -> str:
    try:
        return unicodedata.lookup(f"GREEK SMALL LETTER {name}")
    except KeyError:
        return name.replace("_", " ")
