"""Measured lines and maps, and readers for the text files that hold them."""

import os
import warnings
from pathlib import Path

from lorentz.spectrum import _header, _matrix, _names, _roles, _table, _values
from lorentz.spectrum._errors import IsLineError, IsMapError, IsMapWarning
from lorentz.spectrum._roles import Columns
from lorentz.spectrum._table import MAX_BYTES
from lorentz.spectrum.data import ExcitationMap, Spectrum

__all__ = ["MAX_BYTES", "ExcitationMap", "Spectrum", "read", "read_map"]

_LINE, _MAP = ("frequency",), ("frequency", "amplitude")


def read(
    path: str | os.PathLike[str], *, unit: str | None = None, columns: Columns | None = None
) -> Spectrum:
    r"""Read a line from a text table.

    The separator, the encoding and the decimal mark are detected. The header names a frequency
    and a signal, in any order and among any other columns. The signal may be a probability, volts,
    counts, I and Q, or magnitude and phase. A column of errors or of shots is kept for the fit.
    A file of just two columns needs no header. Empty rows, ``#`` or ``%`` comments and text above
    the header are passed over.

    Parameters
    ----------
    path : str or path
        A file of at most 5 MB.
    unit : str, optional
        Hz, kHz, MHz, GHz or THz, if the header does not say, as ``frequency_ghz`` or ``Freq (MHz)``
        do. A "detuning" is taken as the drive's frequency minus a reference.
    columns : sequence or dict, optional
        The frequency and the signal, by name or by position from 0: ``("freq", "p1")``, or with
        their roles, ``{"frequency": 0, "i": 2, "q": 3}``. The other roles are ``signal``,
        ``magnitude``, ``phase``, ``error`` and ``shots``.

    Returns
    -------
    Spectrum
        The points, with the frequency in Hz and a percentage as a fraction.

    Raises
    ------
    ValueError
        If a row cannot be read, with its line and what to do; if the unit or the columns are not
        clear; or if the file holds a matrix.

    Warns
    -----
    UserWarning
        Of a point with a missing value or a second table, which are passed over; of whatever had
        to be assumed; and if the file looks like a map.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from lorentz import spectrum
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "line.csv")
    ...     _ = path.write_text("Freq (kHz);P (%)\n-1,5;10\n0;90\n")
    ...     data = spectrum.read(path)
    >>> data.frequency.tolist(), data.signal.tolist()
    ([-1500.0, 0.0], [0.1, 0.9])
    """
    wanted = _roles.check(columns, _LINE)
    rows, separator = _open(path, unit)
    doubts: list[str] = []
    try:
        table = _columns(rows, separator, wanted, _LINE, doubts)
        roles = _roles.find(table, columns, _LINE)
        fields = _values.arrays(table, roles, unit, doubts)
    except ValueError:
        if columns is None and _matrix.find(rows, separator, doubts):
            raise IsMapError(
                "the file holds a matrix, which is a map and not one line.",
                "Read it with read_map.",
            ) from None
        raise
    for column in _roles.pooled(table, roles)[:1]:
        name = _table.quote(table.names[column]) if table.names[column] else column
        finding = (
            f"The file looks like a map: the sweep repeats while the column {name} changes. All of "
            "it is read here as one line."
        )
        advice = "Use read_map to keep the amplitudes apart."
        warnings.warn(IsMapWarning(finding, advice), stacklevel=2)
    _warn(doubts)
    return Spectrum(probability=fields.pop("signal"), **fields)


def read_map(
    path: str | os.PathLike[str], *, unit: str | None = None, columns: Columns | None = None
) -> ExcitationMap:
    r"""Read a map of a signal against frequency and amplitude, in any form that `read` takes.

    The file has one row a point, or is a matrix with one axis down its first column and the other
    along its top row. The top left cell names them in that order, as in
    ``frequency_mhz \ amplitude``. A drive in watts, decibels or decibels of attenuation is put on
    a linear scale.

    Parameters
    ----------
    path, unit
        As in `read`.
    columns : sequence or dict, optional
        The frequency, the amplitude and the signal, for a file with one row a point.

    Returns
    -------
    ExcitationMap
        The points, with the frequency in Hz.

    Raises
    ------
    ValueError
        As for `read`; if the file has only two columns; or if its second axis is named as a
        duration or another quantity that is no amplitude.

    Warns
    -----
    UserWarning
        As for `read`, and when the amplitude is put on a linear scale.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from lorentz import spectrum
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "map.csv")
    ...     _ = path.write_text("f_mhz,0.5,1\n-1,0.1,0.3\n0,0.5,0.9\n1,0.1,0.3\n")
    ...     data = spectrum.read_map(path)
    >>> data.amplitude.tolist()
    [0.5, 0.5, 0.5, 1.0, 1.0, 1.0]
    """
    wanted = _roles.check(columns, _MAP)
    rows, separator = _open(path, unit)
    doubts: list[str] = []
    if columns is None and (table := _matrix.table(rows, separator, doubts)):
        roles = {"frequency": 0, "amplitude": 1, "signal": 2}
    else:
        table = _columns(rows, separator, wanted, _MAP, doubts)
        if len(table.names) < 3:
            raise IsLineError(
                "a map must have a frequency, an amplitude and a signal, got two columns.",
                "Read a single line with read.",
            )
        roles = _roles.find(table, columns, _MAP)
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


def _columns(
    rows: list[_table.Row],
    separator: str,
    wanted: list[str] | None,
    axes: tuple[str, ...],
    doubts: list[str],
) -> _table.Table:
    """The table. Names with no frequency among them, such as x, y and yerr, mark its extras."""
    table = _header.table(rows, separator, wanted or [], doubts)
    has_extras = len(table.names) > len(axes) + 1
    if wanted is None and has_extras and not any(table.names):
        return table._replace(names=_header.caption(rows, table))
    return table


def _warn(doubts: list[str]) -> None:
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=3)
