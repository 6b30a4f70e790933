"""The look of the book: one colour and one line style for each method, and small formatters.

The upper-case names are keyword arguments for ``axes.plot``.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

try:
    import matplotlib
    import matplotlib.pyplot as plt
    from cycler import cycler
    from IPython.display import Markdown
    from matplotlib.figure import Figure
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        f"lorentz.style needs {error.name}, which comes with the plotting extra. "
        'In a copy of the source, run: pip install ".[plot]"',
        name=error.name,
    ) from error


def _line(color: str, *dashes: float, width: float = 1.5) -> dict[str, Any]:
    return {"color": color, "linestyle": (0, dashes) if dashes else "-", "linewidth": width}


_INK, _BLUE, _RED, _GREEN = "#16161d", "#0b6aa2", "#c8481a", "#12855f"
_PURPLE, _OCHRE, _PINK, _GREY = "#7a4fb5", "#a87900", "#c0468f", "#80858c"

EXACT = _line(_INK, width=1.8)
STANDARD = _line(_BLUE, 5, 2)
UNITARIZED = _line(_RED, 6, 1.5, 1.2, 1.5)
CORRECTED = _line("#5f7d12", 9, 1.5, 3, 1.5)
WEAK = _line(_GREEN, 1.2, 1.4, width=1.8)
STRONG = _line(_PURPLE, 5, 1.4, 1, 1.4, 1, 1.4)
PADE_31 = _line(_OCHRE, 2.6, 1.8)
PADE_42 = _line(_PINK, 10, 2.5)
ROSEN_ZENER = _line("#7d5a3c", 3, 3)
ROBISCOE = _line("#00868f", 3, 1.3, 1, 1.3)
#: For reference curves and construction lines.
GUIDE = _line(_GREY, 2, 2, width=1)
#: For the members of a family, such as several areas or pulse shapes.
FAMILY = (
    EXACT,
    _line(_BLUE, 7, 1.5),
    _line(_RED, 3.5, 1.5),
    _line(_GREEN, 1.5, 1.2),
    _line(_PURPLE, 7, 1.5, 1.5, 1.5),
    _line(_OCHRE, 4, 1.2, 1, 1.2, 1, 1.2),
)
#: For single points: exact or measured values, and the one that a slider moves.
POINTS: dict[str, Any] = {"color": _INK, "linestyle": "none", "marker": "o", "markersize": 4}
MARK: dict[str, Any] = POINTS | {"color": _RED, "markersize": 6.5, "zorder": 5}


def use() -> None:
    """Apply the book's settings to matplotlib, in place of those from any ``matplotlibrc``.

    Examples
    --------
    >>> import matplotlib
    >>> from lorentz import style
    >>> with matplotlib.rc_context():
    ...     style.use()
    ...     print(matplotlib.rcParams["legend.frameon"])
    False
    """
    matplotlib.rcdefaults()
    matplotlib.rcParams.update(
        {
            "figure.figsize": (7.2, 3.2),
            "figure.dpi": 110,
            "figure.constrained_layout.use": True,
            "font.size": 9.5,
            "axes.titlesize": 9.5,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.prop_cycle": cycler(color=[line["color"] for line in FAMILY]),
            "axes.xmargin": 0,
            "legend.frameon": False,
            "legend.fontsize": 9,
            "legend.handlelength": 2.8,
            "legend.columnspacing": 1.3,
            "image.cmap": "Blues",
        }
    )


def panels(
    alt: str, columns: int = 1, rows: int = 1, *, height: float = 3.2, **options: Any
) -> tuple[Figure, Any]:
    """Return ``plt.subplots`` as wide as the page.

    Parameters
    ----------
    alt : str
        The figure's description, for a reader who cannot see it.
    columns, rows : int, optional
        The numbers of panels across and down.
    height : float, optional
        In inches.
    **options
        Passed on to ``plt.subplots``.

    Returns
    -------
    figure : matplotlib.figure.Figure
        The figure, with `alt` as its label.
    axes : Axes or ndarray
        One panel, or an array of them.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> from lorentz import style
    >>> figure, (left, right) = style.panels("Two empty panels.", 2)
    >>> figure.get_label()
    'Two empty panels.'
    >>> plt.close(figure)
    """
    figure, axes = plt.subplots(rows, columns, figsize=(7.2, height), **options)
    figure.set_label(alt)
    return figure, axes


def legend(
    figure: Figure, handles: Sequence[Any] | None = None, labels: Sequence[str] | None = None
) -> None:
    """Put one legend above all the panels, where no moving curve can run into it.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
        A figure with constrained layout, as after `use`.
    handles, labels : sequence, optional
        The entries. Unless both are given, each label in the panels is listed once.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from lorentz import style
    >>> figure = Figure(layout="constrained")
    >>> lines = figure.subplots().plot([0, 1], **style.EXACT, label="exact")
    >>> style.legend(figure)
    >>> [text.get_text() for text in figure.legends[0].texts]
    ['exact']
    """
    if handles is None or labels is None:
        found = [zip(*axes.get_legend_handles_labels(), strict=True) for axes in figure.axes]
        entries = {label: handle for pairs in found for handle, label in pairs}
        handles, labels = list(entries.values()), list(entries)
    for columns in sorted({math.ceil(len(labels) / n) for n in range(1, len(labels) + 1)})[::-1]:
        box = figure.legend(handles, labels, loc="outside upper center", ncols=columns)
        if columns == 1 or box.get_window_extent().width < 0.97 * figure.bbox.width:
            return
        box.remove()


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> Markdown:
    """Return a table for a cell to display.

    Parameters
    ----------
    header : sequence of str
        The columns' titles.
    rows : iterable of sequences
        The entries, which are read as Markdown and may hold maths.

    Returns
    -------
    IPython.display.Markdown
        The table.

    Examples
    --------
    >>> from lorentz import style
    >>> print(style.table(["area", "P"], [[1, 1.0], [2, 0.0]]).data)
    | area | P |
    | --- | --- |
    | 1 | 1.0 |
    | 2 | 0.0 |
    """
    lines = [header, ["---"] * len(header), *rows]
    return Markdown("\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines))


def number(value: float, digits: int = 2) -> str:
    """Return a number as text for prose.

    Parameters
    ----------
    value : float
        The number.
    digits : int, optional
        How many significant figures to give, from 1.

    Returns
    -------
    str
        The number, with a power of ten if it is below 0.001 or from 100,000 in magnitude.

    Examples
    --------
    >>> from lorentz import style
    >>> style.number(-3.21e-12), style.number(1234.5, 3)
    ('−3.2×10⁻¹²', '1,230')
    """
    mantissa, _, exponent = f"{value:.{digits - 1}e}".partition("e")
    if not exponent or -4 < int(exponent) < 5:
        places = max(digits - 1 - int(exponent or 0), 0) if value else 0
        return f"{float(f'{value:.{digits}g}'):,.{places}f}".replace("-", "−")
    power = str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{mantissa.replace('-', '−')}×10{power}"


def span(values: ArrayLike, least: float, greatest: float, form: str = ".2f") -> str:
    """Return the range of a sweep as text for prose, if it keeps to the bounds of its rule.

    Parameters
    ----------
    values : array_like
        The results of the sweep. There must be at least one.
    least, greatest : float
        The bounds that the rule claims, in the unit of `values`. Both are allowed.
    form : str
        The format of each end.

    Returns
    -------
    str
        The smallest and the largest value, or only one if they read the same.

    Raises
    ------
    ValueError
        If a value is out of bounds, or NaN. In a chapter, that fails the build.

    Examples
    --------
    >>> from lorentz import style
    >>> style.span([0.12, 0.05, 0.19], 0, 0.2, ".0%")
    '5% to 19%'
    """
    low, high = np.min(values), np.max(values)
    if not least <= low <= high <= greatest:
        raise ValueError(f"values must be from {least:g} to {greatest:g}, got {low:g} to {high:g}")
    ends = dict.fromkeys(format(end, "z" + form).replace("-", "−") for end in (low, high))
    return " to ".join(ends)
