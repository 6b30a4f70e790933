"""The player's controls, and its starting position as a still picture."""

import json
import math
from typing import Any

import anywidget
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

import lorentz
from lorentz import _checks, style
from lorentz.explorer import Page, _markup
from lorentz.instruments._mount import mount

#: Each part, in the order in which they are drawn, with its description.
PARTS = {
    "field": "the Rabi frequency against the detuning, with the two swings marked",
    "tilt": "the tilt of the field's axis",
    "energies": "the adiabatic energies and the population of each",
    "populations": "the two populations",
    "adiabatic": "the population of the upper adiabatic state",
    "sphere": "the state and the field's axis on the Bloch sphere",
}
#: Each control's label, the range in which it may start, and the decimals that it keeps.
CONTROLS = {
    "tau": ("time τ", -20, 20, 2),
    "alpha": ("area α", 0, 20, 2),
    "delta": ("detuning δ", 0, 2, 3),
}
#: Where the sphere is seen from, in radians: the field's axis then tips forward and to the right.
_VIEW = {"azimuth": 2.05, "elevation": 0.3}
#: A swing is shaded while the field is within this factor of the detuning, as in browser/motion.js.
_EDGE = 3


def player(
    *parts: str, alpha: float = 3.0, delta: float = 0.2, tau: float = 0.0
) -> "anywidget.AnyWidget | Page":
    """Play one Lorentzian pulse in time. Make this the last line of a cell.

    The time axis follows the two swings, at which ``alpha / (1 + tau**2)`` passes through `delta`.
    The state is computed in the browser, and is within 1e-3 of `lorentz.amplitudes`.

    Parameters
    ----------
    *parts : str
        Any of ``"field"``, ``"tilt"``, ``"energies"``, ``"populations"``, ``"adiabatic"`` (the
        population of the upper adiabatic state) and ``"sphere"``. With none, all but the tilt.
    alpha : float
        Starting area in units of pi, from 0 to 20.
    delta : float
        Starting detuning in units of 1/T, from 0 to 2.
    tau : float
        Starting time in units of T, from -20 to 20.

    Returns
    -------
    widget or Page
        A widget under a kernel. Otherwise HTML, which shows a still picture if scripts are off.

    Raises
    ------
    ValueError
        If a part is unknown, or a number is out of its range.

    Examples
    --------
    >>> from lorentz.instruments import player
    >>> player("adiabatic", alpha=19, delta=0.5)
    <figure: A Lorentzian pulse, played in time: the population of the upper adiabatic state.>
    """
    for part in parts:
        if not isinstance(part, str) or part not in PARTS:
            raise ValueError(f"parts must be among {', '.join(map(repr, PARTS))}, got {part!r}")
    shown = [part for part in PARTS if part in (parts or PARTS.keys() - {"tilt"})]
    given = {"tau": tau, "alpha": alpha, "delta": delta}
    start = {name: _position(name, value) for name, value in given.items()}
    description = f"A Lorentzian pulse, played in time: {'; '.join(map(PARTS.get, shown, shown))}."
    end = _reach(**start)
    sliders = "".join(_slider(name, value, end) for name, value in start.items())

    def markup(picture: str) -> str:
        handle = (
            '<div class="lorentz-handle" tabindex="0" role="application" hidden '
            'aria-label="Rotate the sphere with the arrow keys. Home puts it back."></div>'
            if "sphere" in shown
            else ""
        )
        return (
            f'<div class="lorentz-stage" data-parts="{" ".join(shown)}" '
            f"data-view='{json.dumps(_VIEW)}'>{picture}{handle}</div>"
            f'<div class="lorentz-sliders">{sliders}</div>'
            '<div class="lorentz-readouts" aria-live="polite"></div>'
        )

    return mount("player", description, lambda: _still(shown, **start), markup)


def _position(name: str, value: float) -> float:
    _, low, high, digits = CONTROLS[name]
    number = _checks.number(name, value)
    _checks.require(name, number, low <= number <= high, f"from {low} to {high}")
    return round(float(number), digits)


def _swing(alpha: float, delta: float) -> np.ndarray:
    """When the second swing starts, has the field equal to the detuning, and ends."""
    return np.sqrt(np.maximum(alpha / delta / np.array([_EDGE, 1, 1 / _EDGE]) - 1, 0))


def _reach(tau: float, alpha: float, delta: float) -> int:
    """The end of a time axis that holds both swings and `tau`, as in browser/motion.js."""
    return math.ceil(max(_swing(alpha, delta)[2] + 6 if delta else 20, abs(tau)))


def _slider(name: str, value: float, end: int) -> str:
    # Disabled until the script runs, so that without scripts it does not pretend to work.
    label, low, high, digits = CONTROLS[name]
    key, text = _markup.new_id(), f"{value:.{digits}f}".replace("-", "−")
    play = ""
    if name == "tau":
        low, high = -end, end
        play = '<button class="lorentz-play" title="Play" aria-pressed="false" disabled></button>'
    return (
        f'<label for="{key}">{label}</label>{play}'
        f'<input type="range" id="{key}" name="{name}" min="{low}" max="{high}" step="any" '
        f'value="{value}" data-digits="{digits}" autocomplete="off" disabled>'
        f'<output for="{key}" aria-live="off">{text}</output>'
    )


def _still(parts: list[str], tau: float, alpha: float, delta: float) -> Figure:
    """The same parts from the package's own solver, for a reader without scripts."""
    end = _reach(tau, alpha, delta)
    times = np.union1d(np.sinh(np.linspace(-1, 1, 301) * math.asinh(end)), tau)
    now = times.searchsorted(tau)
    rabi = alpha * lorentz.Lorentzian()(times)
    c1, c2 = lorentz.amplitudes(alpha, delta, times)
    tilt, energy = np.arctan2(rabi, delta), np.hypot(rabi, delta) / 2
    blue = {**style.FAMILY[1], "linestyle": "-"}
    thin = {**style.EXACT, "linewidth": 0.8}
    dashed = {**thin, "linestyle": (0, (8, 4))}
    red = {**style.FAMILY[2], "linestyle": "-"}
    upper = abs(np.sin(tilt / 2) * c1 + np.cos(tilt / 2) * c2) ** 2  # the adiabatic state
    curves: dict[str, tuple[str, list[tuple[Any, dict[str, Any], str]]]] = {
        "field": ("field × $T$", [(rabi, blue, "Ω"), (0 * times + delta, dashed, "Δ")]),
        "tilt": ("tilt (degrees)", [(np.degrees(tilt), blue, "")]),
        "energies": ("energy × $T/ħ$", [(-energy, thin, ""), (energy, thin, "")]),
        "populations": (
            "population",
            [
                (abs(c2) ** 2, style.EXACT, "$|c_2|^2$"),
                (abs(c1) ** 2, style.GUIDE, "$|c_1|^2$"),
                (np.sin(tilt / 2) ** 2, style.STANDARD, "if it followed"),
            ],
        ),
        "adiabatic": ("upper adiabatic population", [(upper, red, "")]),
    }
    columns = min(len(parts), 2)
    rows = math.ceil(len(parts) / columns)
    figure, grid = style.panels("", columns, rows, height=2.3 * rows, squeeze=False)
    for spare in grid.flat[len(parts) :]:
        spare.remove()
    for part, axes in zip(parts, grid.flat, strict=False):
        if part == "sphere":
            coherence = 2 * c1.conj() * c2
            path = np.array([coherence.real, coherence.imag, abs(c2) ** 2 - abs(c1) ** 2])
            _sphere(axes, path[:, : now + 1], tilt[now])
            continue
        name, lines = curves[part]
        for values, look, label in lines:
            axes.plot(times, values, **look, label=label)
        axes.plot(tau, lines[0][0][now], **style.MARK)
        axes.set(xlabel=r"time $\tau$", ylabel=name)
        if part in ("field", "energies", "adiabatic"):
            axes.set_yscale("symlog", linthresh=0.01 if part == "adiabatic" else 0.1)
            axes.yaxis.set_major_formatter("{x:g}")
        if part == "adiabatic":
            axes.set_ylim(0, 1)
        if part == "energies":
            _ribbon(axes, times, -energy, 1 - upper)
            _ribbon(axes, times, energy, upper)
        if delta > 0:
            _shade(axes, _swing(alpha, delta))
    if {"field", "populations"} & set(parts):
        style.legend(figure)
    return figure


def _shade(axes: Axes, times: np.ndarray) -> None:
    ochre = style.FAMILY[5]["color"]
    for inside, middle, outside in times, -times:
        axes.axvspan(inside, outside, color=ochre, alpha=0.16, linewidth=0)
        if middle:
            axes.axvline(middle, color=ochre, linewidth=0.8)


def _ribbon(axes: Axes, times: np.ndarray, level: np.ndarray, population: np.ndarray) -> None:
    """Draw a level as thick as its population."""
    points = np.column_stack([times, level])
    segments = list(np.stack([points[:-1], points[1:]], axis=1))
    # Opaque, since the segments overlap.
    look: dict[str, Any] = {"colors": "#e6ad98", "capstyle": "round", "zorder": 1.5}
    axes.add_collection(LineCollection(segments, linewidths=8 * population[1:].clip(0), **look))


def _sphere(axes: Axes, path: np.ndarray, tilt: float) -> None:
    azimuth, elevation = _VIEW["azimuth"], _VIEW["elevation"]

    def project(x: Any, y: Any, z: Any) -> np.ndarray:
        depth = x * np.cos(azimuth) + y * np.sin(azimuth)
        across = y * np.cos(azimuth) - x * np.sin(azimuth)
        return np.array([across, z * np.cos(elevation) - depth * np.sin(elevation)])

    angle = np.linspace(0, 2 * np.pi, 100)
    axes.plot(np.cos(angle), np.sin(angle), color="0.6", linewidth=0.8)
    axes.plot(*project(np.cos(angle), np.sin(angle), 0), **style.GUIDE)
    for name, tip in zip(["x", "y", "|2⟩", "|1⟩"], [*np.eye(3), [0, 0, -1]], strict=True):
        axes.annotate(name, 1.15 * project(*tip), ha="center", va="center")
    field = project(-np.sin(tilt), 0, -np.cos(tilt))
    drawn = [
        *axes.plot(*project(*path[:, -1]), **style.MARK),
        *axes.plot(*project(*path), color=style.MARK["color"], linewidth=1),
        *axes.plot(*np.outer(field, [-1, 1.2]), color=style.FAMILY[1]["color"]),
    ]
    names = ["state", "its path", "field’s axis"]
    axes.legend(drawn, names, loc="center left", bbox_to_anchor=(1, 0.5), handlelength=1.2)
    axes.set(xlim=(-1.25, 1.25), ylim=(-1.25, 1.25), aspect="equal")
    axes.set_axis_off()
