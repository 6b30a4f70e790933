"""Measured lines and maps, and readers for the text files that hold them."""

import os
import warnings
from pathlib import Path

from lorentz.spectrum import _header, _matrix, _names, _roles, _table, _values
from lorentz.spectrum._roles import Columns
from lorentz.spectrum._table import MAX_BYTES
from lorentz.spectrum.data import ExcitationMap, Spectrum

__all__ = ["MAX_BYTES", "ExcitationMap", "Spectrum", "read", "read_map"]

_LINE, _MAP = ("frequency",), ("frequency", "amplitude")


def read(
    path: str | os.PathLike[str], *, unit: str | None = None, columns: Columns | None = None
) -> Spectrum:
    """Read a line from a text table of at most 5 MB.

    The separator, the encoding and the decimal mark are detected. The header names a frequency
    and a signal, in any order and among any other columns. The signal may be a probability, volts,
    counts, I and Q, or magnitude and phase. A column of errors or of shots is kept for the fit.
    A file of just two columns needs no header.

    The unit comes from the header, as in ``frequency_ghz`` or ``Freq (MHz)``, or else from `unit`:
    Hz, kHz, MHz, GHz or THz. A "detuning" is taken as the drive's frequency minus a reference,
    so it rises with the drive.

    `columns` chooses by name or by position from 0: ``("freq", "p1")``, or with their roles,
    ``{"frequency": 0, "i": 2, "q": 3}``. The other roles are ``signal``, ``magnitude``,
    ``phase``, ``error`` and ``shots``.

    Empty rows, ``#`` or ``%`` comments and text above the header are passed over. So is a point
    with a missing value, with a warning. Every other row is read, or else a ValueError gives its
    line number and what to do. A map draws a warning, or an error if it is a matrix.
    """
    wanted = _roles.check(columns, _LINE)
    rows, separator = _open(path, unit)
    doubts: list[str] = []
    try:
        table = _header.table(rows, separator, wanted)
        roles = _roles.find(table, columns, _LINE)
        fields = _values.arrays(table, roles, unit, doubts)
    except ValueError:
        if columns is None and _matrix.find(rows, separator):
            raise ValueError(
                "the file holds a matrix, which is a map and not one line. Read it with read_map."
            ) from None
        raise
    for column in _roles.pooled(table, roles)[:1]:
        name = _table.quote(table.names[column]) if table.names[column] else column
        doubts.append(
            f"The file looks like a map: the sweep repeats while the column {name} changes. All of "
            "it is read here as one line. Use read_map to keep the amplitudes apart."
        )
    _warn(doubts)
    return Spectrum(probability=fields.pop("signal"), **fields)


def read_map(
    path: str | os.PathLike[str], *, unit: str | None = None, columns: Columns | None = None
) -> ExcitationMap:
    r"""Read a map of a signal against frequency and amplitude, in any form that `read` takes.

    The file has one row a point, or is a matrix with one axis down its first column and the other
    along its top row. The top left cell names them in that order, as in
    ``frequency_mhz \ amplitude``. An amplitude in decibels or watts is put on a linear scale.

    `columns` gives the frequency, the amplitude and the signal, for a file with one row a point.
    """
    wanted = _roles.check(columns, _MAP)
    rows, separator = _open(path, unit)
    if columns is None and (table := _matrix.table(rows, separator)):
        roles = {"frequency": 0, "amplitude": 1, "signal": 2}
    else:
        table = _header.table(rows, separator, wanted)
        if len(table.names) < 3:
            raise ValueError(
                "a map must have a frequency, an amplitude and a signal, got two columns. Read a "
                "single line with read."
            )
        roles = _roles.find(table, columns, _MAP)
    doubts: list[str] = []
    fields = _values.arrays(table, roles, unit, doubts)
    _warn(doubts)
    return ExcitationMap(**fields)


def _open(path: str | os.PathLike[str], unit: str | None) -> tuple[list[_table.Row], str]:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be the name of a file, got {type(path).__name__}")
    if unit is not None:
        _names.unit_exponent(unit)
    rows = _table.rows(Path(path))
    return rows, _table.separator(rows)


def _warn(doubts: list[str]) -> None:
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=3)
