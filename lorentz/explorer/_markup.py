"""The HTML that a figure has on a page and under a kernel alike."""

import html
import json
import numbers
import uuid
from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure

from lorentz.explorer import _curves, _mount, _svg
from lorentz.explorer._control import Control, Readouts

LAYOUTS = ("wide", "narrow")
SCRIPT = _mount.BROWSER / "explorer.js"


def new_id() -> str:
    return "f" + uuid.uuid4().hex[:6]


def description(figure: Figure) -> str:
    """The figure's label, or else what its axes are called."""
    plots = [f"{a.get_ylabel()} against {a.get_xlabel()}" for a in figure.axes if a.get_ylabel()]
    return str(figure.get_label() or "; ".join(plots).replace("$", "") or "Figure")


def picture(
    figure: Figure,
    moving: _curves.Lines | None = None,
    layouts: Sequence[str] = LAYOUTS,
) -> str:
    """The figure drawn in each layout."""
    name = new_id()
    drawings = "".join(_svg.draw(figure, moving or [], name + form[0], form) for form in layouts)
    label = html.escape(description(figure))
    return f'<div class="lorentz-picture" role="img" aria-label="{label}">{drawings}</div>'


def panel(controls: list[Control], readouts: Readouts) -> str:
    """The controls and the read-outs, at the starting position."""
    rows = "".join(
        _choice(control) if control.is_choice else _slider(control) for control in controls
    )
    return (
        f'<div class="lorentz-sliders">{rows}</div>'
        f'<div class="lorentz-readouts" aria-live="polite">{readings(readouts)}</div>'
    )


def readings(readouts: Readouts) -> str:
    return " ".join(f"<span>{html.escape(k)} <b>{html.escape(v)}</b></span>" for k, v in readouts)


def sliders(controls: list[Control]) -> list[dict[str, Any]]:
    """The controls as the script reads them."""
    return [
        {
            "name": control.name,
            "label": control.label,
            "texts": control.texts,
            "values": control.texts if control.is_choice else list(map(_value, control.values)),
        }
        for control in controls
    ]


def to_json(data: Any) -> str:
    """JSON that is safe inside a script element."""
    return json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")


def _value(value: Any) -> float | str:
    return float(value) if isinstance(value, numbers.Real) else str(value)


def _choice(control: Control) -> str:
    label, texts = html.escape(control.label), list(map(html.escape, control.texts))
    buttons = "".join(
        f'<button type="button" aria-pressed="{json.dumps(n == control.start)}" disabled>'
        f"{text}</button>"
        for n, text in enumerate(texts)
    )
    return (
        f'<label>{label}</label><div class="lorentz-choice" role="group" aria-label="{label}">'
        f'{buttons}</div><output aria-live="off">{texts[control.start]}</output>'
    )


def _slider(control: Control) -> str:
    # Disabled until the script runs. The style hides it till then.
    label, text = html.escape(control.label), html.escape(control.texts[control.start])
    name, width = new_id(), max(map(len, control.texts))
    return (
        f'<label for="{name}">{label}</label>'
        f'<button type="button" class="lorentz-play" title="Play {label}" aria-pressed="false" '
        "disabled></button>"
        f'<input type="range" id="{name}" min="0" max="{len(control.values) - 1}" '
        f'value="{control.start}" aria-valuetext="{text}" autocomplete="off" disabled>'
        f'<output for="{name}" aria-live="off" style="min-width:{width + 1}ch">{text}</output>'
    )
