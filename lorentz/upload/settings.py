"""A pulse as a laboratory describes it, typed as text, turned into the arguments of a fit."""

import math
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lorentz.pulses import Gaussian, Lorentzian, Pulse, Rectangular, Sech

SHAPES = ("Lorentzian", "Sech", "Gaussian", "Rectangular")
KINDS = ("a line or a map", "a line", "a map")
UNITS = ("from the header", "Hz", "kHz", "MHz", "GHz")
LABELS = {
    "shape": "shape",
    "power": "power",
    "cut": "cut at (%)",
    "width": "T (ns)",
    "length": "length (ns)",
    "area": "area (π)",
    "rabi": "peak Rabi (MHz)",
    "t1": "T₁ (µs)",
    "t2": "T₂ (µs)",
    "anharmonicity": "anharmonicity (MHz)",
    "stark": "fit a Stark shift",
    "drift": "a baseline for each amplitude",
    "kind": "the file holds",
    "unit": "frequency unit",
    "columns": "columns",
}
_WITH_ROLE = re.compile(
    r"(frequency|amplitude|signal|i|q|magnitude|phase|error|shots) *[:=] *(.+)", re.I
)


@dataclass(frozen=True)
class Settings:
    """What the form's fields hold, as text. The defaults describe the sample file in the book.

    Parameters
    ----------
    shape : str
        One of `SHAPES`.
    power, cut : str
        The power of a Lorentzian or a sech, and the percentage of the peak at which it is cut.
    width, length : str
        T, and the length from end to end, in ns. T is fitted if nothing fixes it.
    area, rabi : str
        The area in units of π, or the peak Rabi frequency in MHz. With neither, it is fitted.
    t1, t2 : str
        A time in µs, "fit", or empty for no decay.
    stark, drift : bool
        Whether to fit a Stark shift, and a baseline for each amplitude of a map.
    kind, unit : str
        One of `KINDS`, and one of `UNITS`.
    columns : str
        Names or positions from 0, as in "0, 1", or with roles, as in "frequency: 0, i: 1, q: 2".
    anharmonicity : str
        A transmon's, as a positive number of MHz. It is held.

    Examples
    --------
    >>> from lorentz.upload.settings import Settings
    >>> Settings(shape="Rectangular", length="80").for_fit(is_map=False)["width"]
    4e-08
    """

    shape: str = SHAPES[0]
    power: str = "1"
    cut: str = "0.1"
    width: str = ""
    length: str = ""
    area: str = "3"
    rabi: str = ""
    t1: str = ""
    t2: str = ""
    stark: bool = False
    drift: bool = False
    kind: str = KINDS[0]
    unit: str = UNITS[0]
    columns: str = ""
    anharmonicity: str = ""

    def for_reader(self) -> dict[str, Any]:
        """Return the keywords of `spectrum.read` and `read_map`.

        Returns
        -------
        dict
            `unit` and `columns`.
        """
        entries = [entry.strip() for entry in self.columns.split(",") if entry.strip()]
        pairs = [_WITH_ROLE.fullmatch(entry) for entry in entries]
        columns: Any = tuple(map(_column, entries))
        if all(pairs):
            columns = {pair[1].lower(): _column(pair[2]) for pair in pairs if pair}
        return {"unit": None if self.unit == UNITS[0] else self.unit, "columns": columns or None}

    def for_fit(self, is_map: bool) -> dict[str, Any]:
        """Return the keywords of a fit.

        Parameters
        ----------
        is_map : bool
            Whether they are for `fit.excitation_map`, and not `fit.line`.

        Returns
        -------
        dict
            The pulse, and the other arguments in SI units.

        Raises
        ------
        ValueError
            If a field is no number, or the fields contradict each other. It names them.
        """
        pulse, width = self._pulse()
        t1, t2 = self._lifetime("t1"), self._lifetime("t2")
        if t1 and t2 and 2 * t1 < t2 < math.inf:
            raise ValueError(f"T₂ must be at most twice T₁, got {self.t2} and {self.t1} µs.")
        anharmonicity = self._number("anharmonicity", 1e6)
        if pulse.window == math.inf and (self.stark or anharmonicity or {t1, t2} != {math.inf}):
            raise ValueError(
                "T₁, T₂, an anharmonicity and a Stark shift need a pulse that ends. Give its cut."
            )
        own: dict[str, Any] = (
            {"drift": self.drift} if is_map else {"area": self._area(pulse, width)}
        )
        if anharmonicity:
            own["anharmonicity"] = -anharmonicity  # a transmon's second transition lies lower
        stark = None if self.stark else 0
        return {"pulse": pulse, "width": width, "t1": t1, "t2": t2, "stark": stark, **own}

    @property
    def description(self) -> str:
        """The pulse's shape and size as they were typed, without the fields that are not used."""
        forms = {"power": "power {}", "cut": "cut at {}%", "width": "T = {} ns"}
        forms["length"] = "{} ns long"
        typed = {name: getattr(self, name).strip() for name in forms if self.uses(name)}
        given = [name for name in typed if self._number(name, zero=True)]
        return ", ".join([self.shape, *(forms[name].format(typed[name]) for name in given)])

    def uses(self, name: str) -> bool:
        """Tell whether a field applies to this shape.

        Parameters
        ----------
        name : str
            A key of `LABELS`.

        Returns
        -------
        bool
        """
        if name == "power":
            return self.shape in ("Lorentzian", "Sech")
        return name != "cut" or self.shape != "Rectangular"

    def _pulse(self) -> tuple[Pulse, float | None]:
        """The pulse, and T in seconds if the fields fix it."""
        width, length = self._number("width", 1e-9), self._number("length", 1e-9)
        pulse: Lorentzian | Sech | Gaussian
        if self.shape == "Rectangular":
            if width and length and not math.isclose(length, 2 * width):
                raise ValueError("The length of a rectangle is 2T. Give one of the two.")
            return Rectangular(), length / 2 if length else width
        if self.shape == "Gaussian":
            pulse = Gaussian()
        else:
            power = self._number("power") or 1
            pulse = Sech(power) if self.shape == "Sech" else Lorentzian(power)
        cut = self._number("cut", 0.01, zero=True)
        if cut and cut >= 1:
            raise ValueError(f"{LABELS['cut']} must be below 100, got {self.cut!r}.")
        if cut and width and length:
            raise ValueError("Any two of the cut, T and the length fix the third. Empty one.")
        if cut:
            pulse = pulse.cut(cut)
            return pulse, length / (2 * pulse.window) if length else width
        if length and not width:
            raise ValueError("The length alone does not fix the pulse. Give its cut or T as well.")
        if length and width:
            pulse = replace(pulse, window=length / (2 * width))
        return pulse, width

    def _area(self, pulse: Pulse, width: float | None) -> float | None:
        area, rabi = self._number("area", np.pi), self._number("rabi", 1e6)
        if rabi is None:
            return area
        if area:
            raise ValueError("Give the area or the peak Rabi frequency, and empty the other.")
        if width is None:
            raise ValueError("The peak Rabi frequency fixes the area only with T or the length.")
        return float(pulse.area(2 * np.pi * rabi * width))

    def _lifetime(self, name: str) -> float | None:
        if getattr(self, name).strip().lower() == "fit":
            return None
        return self._number(name, 1e-6) or math.inf

    def _number(self, name: str, unit: float = 1.0, *, zero: bool = False) -> float | None:
        """The field's number times `unit`, or None if it is empty or asks to be fitted."""
        text = getattr(self, name).strip()
        if not text or (text.lower() == "fit" and name in ("width", "length", "area", "rabi")):
            return None
        try:
            value = float(text.replace(",", "."))
        except ValueError:
            value = math.nan
        if not (0 < value < math.inf or (zero and value == 0)):
            raise ValueError(f"{LABELS[name]} must be a positive number, or empty, got {text!r}.")
        return value * unit


def _column(entry: str) -> str | int:
    return int(entry) if entry.isdecimal() else entry
