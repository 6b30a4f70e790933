"""The designer's form, and its starting design as a still picture."""

import anywidget
import numpy as np
from matplotlib.figure import Figure

import lorentz
from lorentz import style
from lorentz.explorer import Page, _markup
from lorentz.instruments._mount import mount

_DESCRIPTION = (
    "The designed pulse, as its Rabi frequency against time, beside its line, as the upper "
    "population against the drive frequency."
)
#: The fields in their groups: each with its label, its unit, and the value that it starts with.
_GROUPS: dict[str, dict[str, tuple[str, str, float | None]]] = {
    "Pulse": {
        "shape": ("shape", "", None),
        "power": ("power", "", 1),
        "cut": ("cut at", "% of peak", 0.1),
    },
    "Time: type one": {"T": ("<i>T</i>", "ns", 25), "length": ("length", "ns", None)},
    "Strength: type one": {
        "area": ("area", "× π", 7),
        "rabi": ("peak Rabi", "MHz", None),
    },
    "Qubit: optional": {
        "t1": ("<i>T</i>₁", "µs", None),
        "t2": ("<i>T</i>₂", "µs", None),
        "anharmonicity": ("anharmonicity", "MHz", None),
    },
}
_RESULTS = {
    "width": "full width at half maximum",
    "peak": "peak",
    "lobe": "tallest side lobe",
    "shift": "shift",
    "weaker": "amplitude 1% low",
    "stronger": "amplitude 1% high",
}


def designer() -> "anywidget.AnyWidget | Page":
    """Design a cut pulse in ns and MHz, and see its line. Make this the last line of a cell.

    The browser computes the line, to within 1e-4 of `lorentz.bloch.probability`. It warns of a
    transmon's third level where that does.

    Returns
    -------
    widget or Page
        The designer: a widget under a kernel, and a piece of HTML for a built page.

    Examples
    --------
    >>> from lorentz.instruments import designer
    >>> form = designer()
    """
    fields = {name: field for group in _GROUPS.values() for name, field in group.items()}
    power, cut, T, area = (fields[name][2] or 0 for name in ("power", "cut", "T", "area"))
    pulse = lorentz.Lorentzian(power).cut(cut / 100)
    alpha = float(pulse.alpha(area * np.pi))
    megahertz = 1000 / (2 * np.pi * T)  # of a unit of alpha or delta
    width = 2 * float(lorentz.half_width(alpha, pulse))
    following = {"length": 2 * pulse.window * T, "rabi": alpha * megahertz}
    delta = 7.5 * width * np.linspace(0, 1, 601)
    p = lorentz.probability(alpha, delta, pulse)
    foot = np.argmax(np.diff(p) > 0)  # where the central peak ends
    lobe = foot + p[foot:].argmax()
    known = {
        "width": f"{width * megahertz:.3f} MHz",
        "peak": f"{p[0]:.4f}",
        "lobe": f"{p[lobe]:.4f}",
    }

    def still() -> Figure:
        figure, (left, right) = style.panels("", 2, width_ratios=[3, 5])
        tau = np.sinh(np.linspace(-1, 1, 201) * np.arcsinh(pulse.window))
        left.plot(tau * T, alpha * megahertz * pulse(tau), color=style.FAMILY[1]["color"])
        left.set(xlabel="time (ns)", ylabel="Rabi frequency (MHz)")
        frequency = delta * megahertz
        right.plot(np.r_[-frequency[::-1], frequency], np.r_[p[::-1], p], **style.EXACT)
        edges = np.array([-0.5, 0.5]) * width * megahertz
        right.plot(edges, [p[0] / 2] * 2, "o-", color=style.FAMILY[3]["color"], markersize=4)
        right.plot(frequency[lobe], p[lobe] + 0.03, "v", color=style.FAMILY[5]["color"])
        right.set(xlabel="drive minus resonance (MHz)", ylabel="$P$", ylim=(0, 1.04))
        return figure

    def markup(picture: str) -> str:
        form = "".join(
            f"<fieldset><legend>{title}</legend>"
            + "".join(_field(name, *field, following.get(name)) for name, field in group.items())
            + (_button("narrowest", "Find the narrowest odd area") if "area" in group else "")
            + "</fieldset>"
            for title, group in _GROUPS.items()
        )
        results = "".join(
            f'<div><dt>{label}</dt><dd data-result="{name}">{known.get(name, "")}</dd></div>'
            for name, label in _RESULTS.items()
        )
        return (
            "<noscript><p>The designer needs scripts. This is its starting design.</p></noscript>"
            f'<div class="lorentz-form">{form}</div>{picture}'
            '<div class="lorentz-voice" aria-live="polite"></div>'
            f'<dl class="lorentz-results" aria-live="polite">{results}</dl><p role="status"></p>'
            f'<div class="lorentz-take">{_field("rate", "sample rate", "GS/s", 1)}'
            f"{_button('waveform', 'Download waveform')}{_button('line', 'Download line')}"
            f"{_button('python', 'Copy Python')}{_button('link', 'Copy link')}</div>"
            "<p data-samples></p>"
            '<details class="lorentz-python"><summary>The same in Python</summary>'
            "<code></code></details>"
        )

    return mount("designer", _DESCRIPTION, still, markup)


def _field(
    name: str, label: str, unit: str, value: float | None, follows: float | None = None
) -> str:
    # Disabled until the script runs, so that without scripts it does not pretend to work.
    key = _markup.new_id()
    common = f'id="{key}" name="{name}" aria-describedby="{key}-fault" autocomplete="off" disabled'
    if name == "shape":  # the script fills the menu from shapes.js
        control = f'<select {common}><option value="lorentzian">Lorentzian</option></select>'
    elif follows:
        control = (
            f'<input {common} inputmode="decimal" value="{follows:g}" class="lorentz-follows">'
        )
    elif value:
        control = f'<input {common} inputmode="decimal" value="{value:g}">'
    else:
        control = f'<input {common} inputmode="decimal" placeholder="none">'
    return (
        f'<div class="lorentz-field"><label for="{key}">{label} <small>{unit}</small></label>'
        f'{control}<span id="{key}-fault" role="alert"></span></div>'
    )


def _button(action: str, text: str) -> str:
    return f'<button type="button" data-action="{action}" disabled>{text}</button>'
