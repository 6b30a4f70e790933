"""Decide which column is which: from the caller's choice, their names, or else their values."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from numbers import Integral

import numpy as np

from lorentz._checks import Real
from lorentz.spectrum import _names, _table
from lorentz.spectrum._errors import ColumnsError, IsMapError
from lorentz.spectrum._table import Table, quote

Columns = Sequence[str | int] | Mapping[str, str | int]
#: The position of the column that plays each role.
Roles = dict[str, int]

_SIGNALS = ({"signal"}, {"i", "q"}, {"magnitude", "phase"})
_FRACTION = re.compile(r"\+?(0?[.,]\d+|0|1([.,]0*)?|\d([.,]\d*)?e-\d+|[01][.,]0*e\+0+|.*%)", re.I)


def check(columns: Columns | None, axes: tuple[str, ...]) -> list[str] | None:
    """Refuse a malformed choice before the file is read. Return its names, if there is one."""
    if columns is None:
        return None
    if isinstance(columns, Mapping):
        entries = list(columns.values())
        fits = set(axes) <= set(columns) and set(columns) - {*axes, "error", "shots"} in _SIGNALS
    else:
        entries = list(columns) if isinstance(columns, list | tuple | range | np.ndarray) else []
        fits = len(entries) - len(axes) in (1, 2)
    if not fits or not all(isinstance(entry, str | Integral) for entry in entries):
        finding = f"columns must give the {', '.join(axes)} and signal, got {columns!r}."
        advice = (
            f"Give names or positions from 0, as in {tuple(range(len(axes) + 1))}, or a dictionary "
            f"with the keys {axes}, either 'signal' or 'i' and 'q' or 'magnitude' and 'phase', and "
            "if you like 'error' or 'shots'."
        )
        if entries and not fits:
            raise ColumnsError(finding, advice)
        raise TypeError(f"{finding} {advice}")
    return [entry for entry in entries if isinstance(entry, str)]


def find(table: Table, columns: Columns | None, axes: tuple[str, ...]) -> Roles:
    """Return the roles of the columns of a line, or of a map if `axes` has an amplitude."""
    if isinstance(columns, Mapping):
        roles = {role: _position(table, column) for role, column in columns.items()}
    elif columns is not None:
        roles = _in_order(table, [_position(table, column) for column in columns], axes)
    else:
        is_named = any(map(_names.frequency_rank, table.names))
        roles = _by_name(table, axes) if is_named else _by_value(table, axes)
    if len(set(roles.values())) < len(roles):
        raise ColumnsError("columns must name each column once, but one comes twice.")
    return roles if isinstance(columns, Mapping) else _noise(table, roles) | roles


def _second_axes(table: Table, frequency: int, taken: Sequence[int] = ()) -> list[int]:
    """Return the columns that step from one sweep of the frequency to the next, as in a map."""
    sweep = table.rough(frequency)
    return [
        i
        for i, name in enumerate(table.names)
        if i not in (frequency, *taken)
        and not any(p.search(name) for p in (_names.ERROR, _names.SHOTS, _names.REPEAT))
        and _steps(table.rough(i), sweep)
    ]


def pooled(table: Table, roles: Roles) -> list[int]:
    """Return the columns that tell apart different pulses in what is read as one line."""
    taken = list(roles.values())
    repeats = len(set(table.columns[roles["frequency"]])) < len(table.lines)
    return _second_axes(table, roles["frequency"], taken) or [
        i
        for i, name in enumerate(table.names)
        if repeats and i not in taken and _names.SETTING.search(name) and table.varies(i)
    ]


def is_frequency(axis: Real, other: Real) -> bool | None:
    """Whether `axis` is the frequency and `other` the amplitude, or None if values cannot tell."""

    def likely(values: Real, rival: Real) -> bool:
        low, high = np.nanmin(values), np.nanmax(values)
        carrier = 0 < 0.8 * high < low  # a sweep round a transition spans little of its size
        detuning = low < 0 < high and np.unique(values).size > np.unique(rival).size
        return bool(carrier or detuning)

    return None if likely(axis, other) == likely(other, axis) else likely(axis, other)


def _steps(values: Real, sweep: Real) -> bool:
    known = np.isfinite(values) & np.isfinite(sweep)
    values, sweep = values[known], sweep[known]
    levels, frequencies = np.unique(values), np.unique(sweep)
    if levels.size < 2 or frequencies.size < 2:
        return False
    # Either the points fill a grid about evenly, in any order...
    visits = np.array(list(Counter(zip(values, sweep, strict=True)).values()))
    if visits.size >= 0.8 * levels.size * frequencies.size and visits.std() < 0.3 * visits.mean():
        return True
    # ...or each value is held for a sweep of its own, and the sweeps overlap.
    runs = np.split(sweep, np.flatnonzero(np.diff(values)) + 1)
    long = len(runs) <= min(sweep.size / 4, 2 * levels.size)
    return bool(long and sum(map(np.ptp, runs)) > 1.2 * np.ptp(sweep))


def _position(table: Table, column: str | int) -> int:
    names = table.names
    if not isinstance(column, str):
        if -len(names) <= column < len(names):
            return int(column) % len(names)
        raise ColumnsError(f"columns must hold positions from 0 to {len(names) - 1}, got {column}.")
    plain = column.strip().lower()
    found = (
        [i for i, name in enumerate(names) if name == column]
        or [i for i, name in enumerate(names) if name.lower() == plain]
        or [i for i, name in enumerate(names) if _without_unit(name).lower() == plain]
    )
    if len(found) != 1:
        known = _listed(table, range(len(names))) if any(names) else "and the file has none"
        raise ColumnsError(
            f"columns must hold names that the header has once ({known}), got {column!r}.",
            "A position from 0 will do too.",
        )
    return found[0]


def _without_unit(name: str) -> str:
    head, _, last = name.rpartition(" ")
    return head if _names.is_unit(last) else re.sub(r"\s*[(\[].*", "", name)


def _in_order(table: Table, positions: list[int], axes: tuple[str, ...]) -> Roles:
    roles, rest = dict(zip(axes, positions, strict=False)), positions[len(axes) :]
    if len(rest) == 1:
        return roles | {"signal": rest[0]}
    if pair := _pair(table, rest):
        return roles | pair
    for role, pattern in ("error", _names.ERROR), ("shots", _names.SHOTS):
        if pattern.search(table.names[rest[1]]):
            return roles | {"signal": rest[0], role: rest[1]}
    example = roles | {"i": rest[0], "q": rest[1]}
    raise ColumnsError(
        "columns must say what its last two entries are, since their names do not.",
        f"Write columns={example}, or the same with 'magnitude' and 'phase', or with 'signal' and "
        "'error'.",
    )


def _by_name(table: Table, axes: tuple[str, ...]) -> Roles:
    names = table.names
    ranks = [_names.frequency_rank(name) for name in names]
    best = [i for i, rank in enumerate(ranks) if rank == max(ranks)]
    roles = {"frequency": _only(table, best, "frequency", axes)}
    others = [i for i in range(len(names)) if i != roles["frequency"]]
    plain = [i for i in others if not _names.is_aside(names[i])]
    signal = [i for i in plain if _names.PROBABILITY.search(names[i])]
    stepped = _second_axes(table, roles["frequency"], signal) if len(others) > 1 else []
    if "amplitude" in axes:
        named = [i for i in others if _names.AMPLITUDE.search(names[i])]
        found = [i for i in stepped if i in named] or stepped or named
        roles["amplitude"] = _only(table, found, "amplitude", axes)
    others = [i for i in others if i not in (*stepped, *roles.values())]
    if not signal and (pair := _pair(table, [i for i in others if not _counts_rows(table, i)])):
        return roles | pair
    # A detector's reading may be called an amplitude or a power, if nothing else was measured.
    readings = [i for i in others if _names.SETTING.search(names[i]) and table.varies(i)]
    measured = [i for i in plain if i in others and not _names.SHOTS.search(names[i])]
    if len(measured) > 1:  # then a note or a constant is no rival
        measured = [i for i in measured if table.varies(i)] or measured
    return roles | {"signal": _only(table, signal or measured or readings, "signal", axes)}


def _counts_rows(table: Table, column: int) -> bool:
    """Whether the column is an index, which may be called "i" without being in phase."""
    return bool((np.diff(np.sort(table.rough(column))) == 1).all())


def _pair(table: Table, among: list[int]) -> Roles:
    """The two columns that hold one complex signal, if there are just two."""

    def named(pattern: re.Pattern[str]) -> list[int]:
        names = {i: table.names[i] for i in among if not _names.ERROR.search(table.names[i])}
        return [i for i, name in names.items() if pattern.search(name)]

    for roles, first, second in (
        (("i", "q"), named(_names.IN_PHASE), named(_names.QUADRATURE)),
        (
            ("magnitude", "phase"),
            named(_names.MAGNITUDE) or list(filter(table.varies, named(_names.AMPLITUDE))),
            named(_names.PHASE),
        ),
    ):
        if len(first) == len(second) == 1 and first != second:
            return dict(zip(roles, first + second, strict=True))
    return {}


def _noise(table: Table, roles: Roles) -> Roles:
    """The columns of errors and of shots that belong to the signal."""
    if "signal" not in roles:
        return {}
    spare = {i: name for i, name in enumerate(table.names) if i not in roles.values()}
    signal = table.names[roles["signal"]]
    found = {
        "error": [i for i, name in spare.items() if _names.is_error_of(name, signal)],
        "shots": [i for i, name in spare.items() if _names.SHOTS.search(name)],
    }
    return {role: columns[0] for role, columns in found.items() if len(columns) == 1}


def _only(table: Table, found: list[int], role: str, axes: tuple[str, ...]) -> int:
    if len(found) == 1:
        return found[0]
    shown = _listed(table, found or range(len(table.names)))
    raise ColumnsError(
        f"exactly one column must be the {role}, but {'any' if found else 'none'} of {shown} "
        "could be.",
        f"{_offer(axes)}, or name it {'probability' if role == 'signal' else role!r} and rename "
        "its rivals.",
    )


def _listed(table: Table, columns: Sequence[int]) -> str:
    return ", ".join(quote(table.names[i]) for i in columns[:8])


def _offer(axes: tuple[str, ...]) -> str:
    return (
        f"Choose the {', '.join(axes)} and signal with columns=, by name or by position from 0, "
        f"as in columns={tuple(range(len(axes) + 1))}"
    )


def _by_value(table: Table, axes: tuple[str, ...]) -> Roles:
    """With no name for the frequency, the values tell the axes from the signal."""
    main = list(range(len(table.names)))
    if any(table.names):
        main = [i for i in main if table.varies(i) and not _names.is_auxiliary(table.names[i])]
    part = table._replace(columns=[table.columns[i] for i in main])
    if len(main) == len(axes) + 1 and (roles := (_map if "amplitude" in axes else _line)(part)):
        return {role: main[i] for role, i in roles.items()}
    if len(main) == 3 and _map(part):
        raise IsMapError(
            "the three columns look like a map, and not one line.",
            f"Read it with read_map. {_offer(axes)}, to read it as one line.",
        )
    matrix = " A matrix needs a number at the head of every row and column, in order."
    raise ColumnsError(
        f"the {len(table.names)} columns have no names that tell which is which, and their values "
        f"do not either.{matrix if 'amplitude' in axes and len(main) > 3 else ''}",
        f"{_offer(axes)}, or add {_names.HEADER_EXAMPLE}.",
    )


def _line(table: Table) -> Roles:
    """Of two columns, an even sweep is the frequency, or else the one that is no probability."""
    rows = [row for row in zip(*table.columns, strict=True) if all(map(_table.is_number, row))]
    values = [[_table.rough(row[i]) for row in rows] for i in (0, 1)]
    gaps = [np.diff(np.unique(column)) for column in values]
    steps = [np.diff(column) for column in values]
    for first, second in (
        [gap.size > max(6, len(rows) / 2) and np.ptp(gap) < 0.2 * gap.mean() for gap in gaps],
        [np.mean([bool(_FRACTION.fullmatch(row[i])) for row in rows]) <= 0.9 for i in (0, 1)],
        [s.size > 2 and max(np.mean(s > 0), np.mean(s < 0)) > 0.9 for s in steps],
    ):
        if first != second:
            return {"frequency": int(second), "signal": int(first)}
    return {}


def _map(table: Table) -> Roles:
    """Of three columns, the two that repeat most are the axes."""
    one, two, signal = sorted(range(3), key=lambda i: len(set(table.columns[i])))
    if not _steps(table.rough(one), table.rough(two)):
        return {}
    first = is_frequency(table.rough(one), table.rough(two))
    frequency, amplitude = (one, two) if first else (two, one)
    roles = {"frequency": frequency, "amplitude": amplitude, "signal": signal}
    return {} if first is None else roles
