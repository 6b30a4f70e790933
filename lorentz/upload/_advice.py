"""What the reader and the fit found, with the remedy in the terms of the form's own fields."""

from lorentz import fit
from lorentz.spectrum import _errors
from lorentz.upload.settings import KINDS, LABELS, UNITS

_FIELD = {name: f"“{label}”" for name, label in LABELS.items()}

_FOR_FILE = {
    _errors.UnitError: (
        f"Set {_FIELD['unit']} to the file's unit, or to “{UNITS[0]}” if the header has one."
    ),
    _errors.ColumnsError: (
        f"In {_FIELD['columns']}, type the frequency's and the signal's, by name or by position "
        "from 0, as in “0, 1”. For a map, put the amplitude's between them and set "
        f"{_FIELD['kind']} to “{KINDS[2]}”. To give roles, type “frequency: 0, i: 1, q: 2”; the "
        "others are amplitude, signal, magnitude, phase, error and shots."
    ),
    _errors.IsMapError: f"Set {_FIELD['kind']} to “{KINDS[2]}”.",
    _errors.IsMapWarning: f"Set {_FIELD['kind']} to “{KINDS[2]}” to keep the amplitudes apart.",
    _errors.IsLineError: f"Set {_FIELD['kind']} to “{KINDS[1]}”.",
    _errors.HDF5Error: "Save it as CSV, or follow “From an HDF5 file” in the chapter on fits.",
}
_FOR_FIT = {
    "area": f"Empty {_FIELD['area']} and {_FIELD['rabi']} to fit it.",
    "width": f"Empty {_FIELD['width']} and {_FIELD['length']} to fit it.",
    "stark": f"Tick {_FIELD['stark']}, or give a transmon's {_FIELD['anharmonicity']}.",
    "dephasing": f"Type “fit” in {_FIELD['t2']}, or give both T₁ and T₂.",
    "drift": f"Tick {_FIELD['drift']}.",
    "saturated": (
        f"Give {_FIELD['length']}, {_FIELD['t1']} and {_FIELD['t2']} as you know them, and empty "
        f"{_FIELD['area']}."
    ),
    "units": f"Check {_FIELD['width']}, {_FIELD['length']} and {_FIELD['unit']}.",
}


def text(trouble: Exception | str) -> str:
    """An error, a warning or a doubt. One with no advice in Python stays as it is."""
    if isinstance(trouble, fit.Doubt | fit.FitError):
        return f"{trouble.finding} {_FOR_FIT.get(trouble.kind or '', '')}".strip()
    if isinstance(trouble, _errors.ReadError | _errors.IsMapWarning):
        return f"{trouble.finding} {_FOR_FILE[type(trouble)]}"
    return str(trouble)
