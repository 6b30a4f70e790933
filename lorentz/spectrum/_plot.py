"""Pictures of measured data and of their fits. Import this only when one is asked for."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from lorentz._checks import Real
from lorentz.spectrum.data import ExcitationMap, Spectrum

try:
    import matplotlib.pyplot as plt
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        f"plot needs {error.name}. Install it with: pip install matplotlib", name=error.name
    ) from error

_DOTS: dict[str, Any] = {"color": "#0b6aa2", "linestyle": "none", "marker": "o", "markersize": 2.5}
_MOST_BARS = 300  # more error bars than this merge into a band that hides the points


def line(data: Spectrum) -> Figure:
    """The points of a line."""
    figure, axes = _panels("The measured signal against frequency.", height=3)
    x, label = _frequency_axis(data)
    _points(axes, x(data.frequency), data.signal, data.error, "data")
    axes.set(xlabel=label, ylabel=_signal_name(data))
    return figure


def fitted_line(model: Callable[[Real], Real], data: Spectrum) -> Figure:
    """The points of a line with the fitted curve, above the residuals."""
    _check(data, Spectrum)
    alt = "The signal against frequency with its fit, and the residuals."
    figure, (upper, lower) = _panels(alt, height=4.2, nrows=2, sharex=True, height_ratios=[2, 1])
    x, label = _frequency_axis(data)
    fine = np.union1d(np.linspace(data.frequency[0], data.frequency[-1], 600), data.frequency)
    curve = model(fine)
    residual = data.signal - curve[np.searchsorted(fine, data.frequency)]
    _points(upper, x(data.frequency), data.signal, data.error, "data")
    upper.plot(x(fine), curve, color=plt.rcParams["text.color"], linewidth=1.5, label="fit")
    _points(lower, x(data.frequency), residual, data.error, "_residual")
    lower.axhline(0, color="grey", linestyle="--", linewidth=1)
    upper.set(ylabel=_signal_name(data))
    lower.set(xlabel=label, ylabel="residual")
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def excitation_map(data: ExcitationMap) -> Figure:
    """The signal of a map, in colour."""
    figure, axes = _panels("The signal against frequency and amplitude.", height=3.6)
    figure.colorbar(_colours(axes, data, data.signal, cmap="Blues"), label=_signal_name(data))
    axes.set(ylabel="amplitude")
    return figure


def fitted_map(model: Callable[[Real, Real], Real], data: ExcitationMap) -> Figure:
    """A map, its fit on the same scale, and the residuals."""
    _check(data, ExcitationMap)
    alt = "The signal against frequency and amplitude, its fit and the residuals."
    figure, panels = _panels(alt, height=3.8, ncols=3, sharey=True)
    curve = model(data.frequency, data.amplitude)
    residual = data.signal - curve
    worst = np.abs(residual).max()
    shared = {"cmap": "Blues", "vmin": data.signal.min(), "vmax": data.signal.max()}
    layers = [
        ("data", data.signal, shared, _signal_name(data)),
        ("fit", curve, shared, _signal_name(data)),
        ("residual", residual, {"cmap": "RdBu", "vmin": -worst, "vmax": worst}, "data − fit"),
    ]
    for axes, (title, values, scale, label) in zip(panels, layers, strict=True):
        figure.colorbar(_colours(axes, data, values, **scale), location="bottom", label=label)
        axes.set(title=title)
        axes.locator_params("x", nbins=3)
    panels[0].set(ylabel="amplitude")
    return figure


def _check(data: object, expected: type) -> None:
    if not isinstance(data, expected):
        raise TypeError(
            f"data must be the {expected.__name__} that was fitted, got {type(data).__name__}"
        )


def _panels(alt: str, height: float, **grid: Any) -> tuple[Figure, Any]:
    figure, axes = plt.subplots(figsize=(7.2, height), layout="constrained", **grid)
    figure.set_label(alt)
    vars(figure)["_repr_mimebundle_"] = functools.partial(_show_once, figure)
    return figure, axes


def _show_once(figure: Figure, **_: Any) -> None:
    """A notebook shows a cell's value, and then every figure that is still open."""
    if plt.get_backend().endswith("inline"):
        plt.close(figure)


def _signal_name(data: Spectrum | ExcitationMap) -> str:
    return "probability" if data.is_probability else "signal"


def _frequency_axis(data: Spectrum | ExcitationMap) -> tuple[Callable[[Real], Real], str]:
    """The function that takes Hz to an axis with short numbers, and the label of that axis."""
    low, high = data.frequency.min(), data.frequency.max()
    span, origin, name = high - low or abs(high), 0.0, "frequency"
    if low > 1000 * span:
        origin = round((low + high) / 2, -math.floor(math.log10(span)))
        name = f"frequency − {origin / 1e6:.15g} MHz"
    units = {"GHz": 1e9, "MHz": 1e6, "kHz": 1e3}
    unit, size = next((pair for pair in units.items() if span >= pair[1]), ("Hz", 1))
    return lambda frequency: (frequency - origin) / size, f"{name} ({unit})"


def _points(axes: Axes, x: Real, y: Real, error: Real | None, label: str) -> None:
    axes.plot(x, y, **_DOTS, label=label)
    if error is not None and x.size <= _MOST_BARS:
        axes.vlines(x, y - error, y + error, color=_DOTS["color"], linewidth=0.6)
    axes.margins(x=0.01)


def _colours(axes: Axes, data: ExcitationMap, values: Real, **scale: Any) -> Any:
    """Draw a value for each point of a map. Repeats are averaged, and a gap stays blank."""
    to_axis, label = _frequency_axis(data)
    axes.set(xlabel=label)
    x = to_axis(data.frequency)
    (columns, i), (rows, j) = (np.unique(a, return_inverse=True) for a in (x, data.amplitude))
    cells = rows.size * columns.size
    is_grid = cells <= 3 * values.size and min(rows.size, columns.size) > 1
    if not is_grid:
        return axes.scatter(x, data.amplitude, 6, values, rasterized=True, **scale)
    place = j * columns.size + i
    with np.errstate(invalid="ignore"):
        grid = np.bincount(place, values, cells) / np.bincount(place, minlength=cells)
    return axes.pcolormesh(columns, rows, grid.reshape(rows.size, -1), rasterized=True, **scale)
