"""Numbers as an experimenter writes them: with a fitting unit, and the digits that are known."""

import math

#: What a sentence calls each number of a result.
LABELS = {
    "resonance": "the resonance",
    "linewidth": "the linewidth",
    "width": "T",
    "area": "the area",
    "gain": "the gain",
    "t1": "T₁",
    "t2": "T₂",
    "stark": "the Stark shift",
    "offset": "the offset",
    "contrast": "the contrast",
}
_HERTZ = {"GHz": 1e9, "MHz": 1e6, "kHz": 1e3, "Hz": 1.0}
_SECONDS = {"s": 1.0, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9, "ps": 1e-12}


def hertz(value: float, step: float | None = None) -> str:
    """Return a frequency to three digits, or finely enough to show `step`."""
    unit = _unit(max(abs(value), step or 0), _HERTZ)
    if step is None:
        return _signed(f"{_three_digits(value / _HERTZ[unit])} {unit}")
    unit = "MHz" if unit == "GHz" else unit
    places = max(-math.floor(math.log10(step / _HERTZ[unit])), 0)
    return _signed(f"{value / _HERTZ[unit]:.{places}f} {unit}")


def seconds(value: float) -> str:
    """Return a time to three digits."""
    unit = _unit(value, _SECONDS)
    return f"{value / _SECONDS[unit]:.3g} {unit}"


def quantity(name: str, value: float, precise: bool = False) -> str:
    """Return one of a result's numbers with its unit."""
    if name in ("resonance", "linewidth", "gain"):
        return hertz(value, abs(value) / 1e7 if precise and name == "resonance" and value else None)
    if name in ("width", "t1", "t2"):
        return seconds(value)
    if name == "area":
        return f"{value / math.pi:.2f}π"
    return _signed(f"{value:.3g}{' /Hz' if name == 'stark' else ''}")


def measured(value: float, error: float, unit: str = "") -> str:
    """Return "value ± error unit", with two digits of the error. Hz and s get a prefix."""
    if units := {"Hz": _HERTZ, "s": _SECONDS}.get(unit):
        unit = _unit(max(abs(value), error), units)
        unit = "MHz" if unit == "GHz" else unit
        value, error = value / units[unit], error / units[unit]
    if not 0 < error < math.inf:
        text = f"{value:.10g}" if abs(value) > 1e3 else f"{value:.6g}"
        text += " ± ∞" if error else ""
    else:
        error = max(error, 1e-11 * abs(value))
        places = max(1 - math.floor(math.log10(error)), 0)
        power = math.floor(math.log10(max(abs(value), error)))
        if power < -4:
            return f"({measured(value / 10.0**power, error / 10.0**power)})e{power} {unit}".strip()
        text = f"{value:.{places}f} ± {error:.{places}f}"
    return _signed(f"{text} {unit}".strip())


def _unit(size: float, units: dict[str, float]) -> str:
    return next((name for name, scale in units.items() if size >= scale), list(units)[-1])


def _three_digits(value: float) -> str:
    return f"{value:#.3g}".removesuffix(".")


def _signed(text: str) -> str:
    return "−" + text[1:] if text.startswith("-") else text
