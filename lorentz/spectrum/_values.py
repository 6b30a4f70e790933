"""Turn the chosen columns into the arrays of a line or a map, in Hz and as fractions."""

import re
from decimal import Decimal
from typing import Any

import numpy as np

from lorentz._checks import Real
from lorentz.spectrum import _names, _table
from lorentz.spectrum._roles import Roles
from lorentz.spectrum._table import Table, quote
from lorentz.spectrum.data import MARGIN


def arrays(table: Table, roles: Roles, unit: str | None, doubts: list[str]) -> dict[str, Any]:
    """Return the fields of a line or a map, and add to `doubts` whatever had to be assumed."""
    needed = {role: i for role, i in roles.items() if role not in ("error", "shots")}
    table = _complete(table, list(needed.values()), doubts)
    name = {role: table.names[i] for role, i in roles.items()}
    cells = {role: table.columns[i] for role, i in needed.items()}
    exact = _table.numbers(cells, table.lines, table.separator)
    exponent = _names.exponent(name["frequency"], unit)
    value = {role: _floats(exact[role], exponent * (role == "frequency")) for role in exact}
    for role, column in value.items():
        for line, cell, number in zip(table.lines, cells[role], column, strict=True):
            if not np.isfinite(number) or (role == "frequency" and "%" in cell):
                raise ValueError(
                    f"line {line}: the {role} must be a finite number, got {quote(cell)}"
                )
    fields: dict[str, Any] = {
        "frequency": value["frequency"],
        "unit": "Hz",
        "is_probability": False,
    }
    if "amplitude" in roles:
        fields["amplitude"] = _amplitude(name["amplitude"], value["amplitude"], doubts)
    if "i" in roles:
        return fields | {"signal": value["i"] + 1j * value["q"]}
    if "phase" in roles:
        size = value["magnitude"]
        size = 10 ** (size / 20) if _names.DECIBELS.search(name["magnitude"]) else size
        turn = np.exp(1j * _radians(name["phase"], value["phase"], doubts))
        return fields | {"signal": size * turn}
    return fields | _real_signal(table, roles, exact["signal"], doubts)


def _floats(values: list[Decimal], exponent: int = 0) -> Real:
    return np.array([float(value.scaleb(exponent)) for value in values])


def _complete(table: Table, needed: list[int], doubts: list[str]) -> Table:
    """The table without the points that lack one of the `needed` cells."""
    rows = zip(*(table.columns[i] for i in needed), strict=True)
    missing = [any(map(_table.is_missing, row)) for row in rows]
    if all(missing):
        shown = ", ".join(quote(table.names[i]) if table.names[i] else str(i) for i in needed)
        raise ValueError(f"no row has a value in each of the columns {shown}.")
    if any(missing):
        lines = list(dict.fromkeys(np.compress(missing, table.lines)))
        shown = ", ".join(map(str, lines[:20])) + (", ..." if len(lines) > 20 else "")
        doubts.append(
            f"Passed over {sum(missing)} of {len(missing)} points for a missing value, on "
            f"line{'s' * (len(lines) > 1)} {shown}."
        )
    return table.without(missing)


def _amplitude(name: str, values: Real, doubts: list[str]) -> Real:
    """The drive on a linear scale, to which the Rabi frequency is proportional."""
    if quantity := _names.other_quantity(name):
        raise ValueError(
            f"a map must step the drive's amplitude, with a pulse of one length, but the column "
            f"{quote(name)} is {quantity}. Fit each of its values as a line of its own, or rename "
            "the column if it does hold the amplitude."
        )
    if _names.ATTENUATION.search(name):
        # An attenuator adds no power, so a loss that is never positive was written with its sign.
        sign = "" if values.max() <= 0 else "−"
        doubts.append(
            f"The column {quote(name)} is read as an attenuation in decibels, so 10^({sign}x/20) "
            "is the amplitude."
        )
        return 10 ** ((-values if sign else values) / 20)
    if _names.DECIBELS.search(name):
        doubts.append(f"The column {quote(name)} is in decibels, so 10^(x/20) is the amplitude.")
        return 10 ** (values / 20)
    if _names.WATTS.search(name) and values.min() >= 0:
        doubts.append(f"The column {quote(name)} is a power, so its square root is the amplitude.")
        return np.sqrt(values)
    if _names.POWER.search(name):
        doubts.append(
            f"The column {quote(name)} is read as an amplitude. If it is a power, put its unit "
            "(mW or dBm) in its name."
        )
    return values


def _radians(name: str, values: Real, doubts: list[str]) -> Real:
    if _names.RADIANS.search(name):
        return values
    if _names.DEGREES.search(name):
        return np.radians(values)
    degrees = np.abs(values).max() > 2 * np.pi
    doubts.append(
        f"The phase is read in {'degrees' if degrees else 'radians'}, to judge by its size. Put "
        "'deg' or 'rad' in the name of its column to settle that."
    )
    return np.radians(values) if degrees else values


def _real_signal(
    table: Table, roles: Roles, exact: list[Decimal], doubts: list[str]
) -> dict[str, Any]:
    """The signal with its errors, as a fraction if it is in percent or a count of known shots."""
    name, cells = table.names[roles["signal"]], table.columns[roles["signal"]]
    error, shots = (_optional(table, roles, role, doubts) for role in ("error", "shots"))
    signal = _floats(exact)
    whole = np.all(signal == np.round(signal)) and signal.min() >= 0 and signal.max() > 1
    counts = whole and not _names.FRACTION.search(name)
    instrument = bool(_names.INSTRUMENT_UNIT.search(name))
    claimed = bool(_names.PROBABILITY.search(name)) and not instrument
    if percent := _is_percent(table, roles["signal"], signal, claimed, doubts):
        signal = _floats(exact, -2)
    elif shots is not None and counts and not instrument and np.all(signal <= shots):
        signal, error, claimed = signal / shots, None if error is None else error / shots, True
    elif counts and _names.COUNTS.search(name):
        claimed = False
    if error is not None:
        own = table.names[roles["error"]] + table.columns[roles["error"]][0]
        error = error / 100 if percent or (claimed and _names.PERCENT.search(own)) else error

    excess = np.abs(signal - 0.5) - 0.5
    wild = np.flatnonzero(excess > 1)
    if claimed and 0 < wild.size < max(3, signal.size / 10) and np.median(excess) <= 0:
        raise ValueError(
            f"line {table.lines[wild[0]]}: the probability must be from 0 to "
            f"{'100%' if percent else 1}, or near that, got {quote(cells[wild[0]])}. Correct the "
            "cell, or name the column 'signal' if it holds no probability."
        )
    # Under any other name, values from 0 to 1 may just as well be volts.
    is_probability = (claimed and not wild.size) or (not name and excess.max() <= MARGIN)
    return {
        "signal": signal,
        "error": error,
        "shots": shots,
        "is_probability": bool(is_probability),
    }


def _is_percent(table: Table, column: int, values: Real, claimed: bool, doubts: list[str]) -> bool:
    """Whether the signal is in percent. `claimed`: its name is that of a probability."""
    name, cells = table.names[column], table.columns[column]
    signs = ["%" in cell for cell in cells]
    if _names.PERCENT.search(name):
        if not any(signs) and 0 < values.max() <= 1:
            doubts.append(
                f"The column {quote(name)} is read as percent, but never exceeds 1. If it holds "
                "fractions, take the percent out of its name."
            )
        return True
    if any(signs):
        for line, cell, value, sign in zip(table.lines, cells, values, signs, strict=True):
            if value and not sign:
                raise ValueError(
                    f"line {line}: the signal {quote(cell)} has no '%', while others do. Write "
                    "them all one way."
                )
        return True
    # Many values far above 1, under the name of a probability, are percent unless they are counts.
    many = np.sum(values > 2) >= max(3, values.size / 10)
    counted = any(map(_names.COUNTS.search, table.names))
    if claimed and many and not counted and values.max() <= 100 * (1 + MARGIN):
        doubts.append(
            f"The column {quote(name)} runs up to {values.max():g}, so it is read as percent. Put "
            "'%' in its name to confirm that."
        )
        return True
    return False


def _optional(table: Table, roles: Roles, role: str, doubts: list[str]) -> Real | None:
    """The column of errors or of shots. A flaw in it costs the weights, and none of the points."""
    if role not in roles:
        return None
    cells = table.columns[roles[role]]
    if role == "shots":  # alone, "1,000" could be one shot, but the signal shows the decimal mark
        signal = "".join(table.columns[roles["signal"]])
        if ("." in signal) != ("," in signal):
            grouping = r",(?=\d{3})" if "." in signal else r"\.(?=\d{3})"
            cells = [re.sub(grouping, "", cell) for cell in cells]
    try:
        values = _floats(_table.numbers({role: cells}, table.lines, table.separator)[role])
    except ValueError:
        values = np.full(len(cells), np.nan)
    allowed = values >= 0 if role == "error" else values > 0
    if np.all(np.isfinite(values) & allowed) and values.any():
        return values
    doubts.append(
        f"The column {quote(table.names[roles[role]] or role)} is not used, since it lacks a "
        "positive number for some of the points."
    )
    return None
