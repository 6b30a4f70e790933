"""A map saved as a matrix: one axis along the top row, and the other down the first column."""

import re
from typing import NamedTuple

import numpy as np

from lorentz.spectrum import _blocks, _names, _roles, _table
from lorentz.spectrum._table import Row, Table, quote

# The head of a column may dress its number: "amp=0.25", "0.25 V", "4990 MHz".
_HEAD = re.compile(r"(?:([^\d=:]+?)\s*[=:_ ]\s*)?([-+−]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?)\s*(\D*)")
# "amplitude \ frequency (MHz)" and "amplitude/frequency", but not "f/MHz" or "Δ/2π"
_CORNER = re.compile(r"\\+|\bvs\b\.?|/(?! ?\(?(?:[kmgt]?hz|2|[mµμ]?v\b|s\b))", re.I)


class Matrix(NamedTuple):
    down_name: str
    top_name: str
    top: list[str]
    body: list[Row]


def table(rows: list[Row], separator: str, doubts: list[str]) -> Table | None:
    """Return the columns frequency, amplitude and signal if `rows` hold a matrix, or else None."""
    found = find(rows, separator, doubts)
    if found is None:
        return None
    down_name, top_name, top, body = found
    grid = [_table.cells(row, separator) for row in body]
    for row, cells in zip(body, grid, strict=True):
        if len(cells) > len(top) + 1 or (len(cells) <= len(top) and separator == " "):
            raise ValueError(
                f"line {row.line} must have {len(top) + 1} cells, like the matrix's top row, got "
                f"{len(cells)}: {quote(row.text)}"
            )
    columns = [
        [cells[0] for cells in grid for _ in top],
        top * len(grid),
        [cell for cells in grid for cell in (cells[1:] + [""] * len(top))[: len(top)]],
    ]
    names = [down_name, top_name, ""]
    if not _frequency_runs_down(names, columns):
        names[:2], columns[:2] = names[1::-1], columns[1::-1]
    return Table(names, columns, [row.line for row in body for _ in top], separator)


def find(rows: list[Row], separator: str, doubts: list[str]) -> Matrix | None:
    """Return the parts of the matrix that `rows` hold, alone or above another table."""
    if matrix := _find(rows, separator):
        return matrix
    content = [row for row in rows if not row.comment]
    rest: list[str] = []
    first = _blocks.first_table(content, separator, rest)
    if rest and (matrix := _find([r for r in rows if r.line <= first[-1].line], separator)):
        doubts += rest
    return matrix


def _find(rows: list[Row], separator: str) -> Matrix | None:
    content = [row for row in rows if not row.comment]
    if len(content) < 3:
        return None
    width = sorted(len(_table.cells(row, separator)) for row in content[-3:])[1] - 1
    for row in rows if width >= 2 else []:
        text = row.text.lstrip("#% ") if row.comment else row.text
        cells = _table.cells(row._replace(text=text), separator)
        heads = [head for cell in cells[-width:] if (head := _HEAD.fullmatch(cell))]
        if len(heads) == width and _is_axis([head[2] for head in heads]):
            body = [later for later in content if later.line > row.line]
            if matrix := _under(" ".join(cells[:-width]), heads, body, separator):
                return matrix
        if not row.comment and len(cells) > width and all(map(_table.is_number, cells)):
            break  # data, with no axis above them
        is_words = all(cell and not _HEAD.fullmatch(cell) for cell in cells)
        if len(cells) == width + 1 and is_words and any(map(_names.frequency_rank, cells)):
            break  # a header of columns
    return None


def _under(
    corner: str, heads: list[re.Match[str]], body: list[Row], separator: str
) -> Matrix | None:
    """The matrix under a top row, unless that row is a line's header or its first point."""
    down = [_table.cells(row, separator)[0] for row in body]
    names = _CORNER.split(corner, maxsplit=1) + [""]
    if body and len(_table.cells(body[0], separator)) == 1 and not _table.is_number(down[0]):
        names, body, down = [down[0], corner], body[1:], down[1:]  # pandas names both axes so
    known = list(filter(_table.is_number, down))  # the others get their own message later
    if (
        len(known) < max(2, 0.75 * len(down))
        or not _is_axis(known)
        or (heads[0][1] and len(heads) < 3)
    ):
        return None
    if corner and (_table.is_number(corner) or _table.is_missing(corner)):
        if len(heads) < 3 or (_table.rough(corner) != 0 and _is_axis([corner, *down])):
            return None
        names = ["", ""]
    top_name = " ".join(filter(None, [names[1].strip(), *heads[0].group(1, 3)]))
    return Matrix(names[0].strip(), top_name, [head[2] for head in heads], body)


def _is_axis(cells: list[str]) -> bool:
    steps = np.diff([_table.rough(cell) for cell in cells])
    return bool(np.all(steps > 0) or np.all(steps < 0))


def _frequency_runs_down(names: list[str], columns: list[list[str]]) -> bool:
    def score(name: str) -> int:
        return _names.frequency_rank(name) or -bool(name.strip())

    if score(names[0]) != score(names[1]) and (
        max(map(score, names[:2])) > 0 or any(map(_names.SETTING.search, names))
    ):
        return score(names[0]) > score(names[1])
    down, top = (np.array([_table.rough(cell) for cell in column]) for column in columns[:2])
    if (answer := _roles.is_frequency(down, top)) is None:
        raise ValueError(
            "the matrix does not say which of its axes is the frequency. In its top left cell, "
            "name the first column and then the top row, as in 'frequency_mhz \\ amplitude'."
        )
    return answer
