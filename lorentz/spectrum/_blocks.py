"""Find where a table ends. Programs append histograms, fitted curves or a summary below a scan.

Empty lines and comments also part the sweeps of one table, so a block is taken for another
table only on a sign that it holds something else.
"""

from collections.abc import Collection
from itertools import pairwise, zip_longest
from typing import NamedTuple

import numpy as np

from lorentz._checks import Real
from lorentz.spectrum import _table
from lorentz.spectrum._table import Row

_LEAST = 3  # rows in a first table
_SAMPLE = 50  # rows that stand for a block


class _Block(NamedTuple):
    columns: list[Real]  # the numbers of each column that has some
    cells: int  # in its first row, with the empty ones


def first_table(
    body: list[Row], separator: str, doubts: list[str], headers: Collection[int] = ()
) -> list[Row]:
    """The rows above any second table. `headers` are the lines known to head another."""
    words = [_words(row, separator) for row in body]
    gaps = {i for i in range(1, len(body)) if body[i].line > body[i - 1].line + 1}
    starts = [i for i in range(_LEAST, len(body)) if (i in gaps or words[i]) and not words[i - 1]]
    top = _block(body[: min(starts, default=1)], separator)
    for start, stop in pairwise([*starts, len(body)]):
        rows = [body[i] for i in range(start, stop) if not words[i]]
        # Words straight under the numbers may be a point with bad cells, and one word a title.
        is_headed = (start in gaps and words[start] > 1) or any(
            body[start - 1].line < line <= body[start].line for line in headers
        )
        if (rows and is_headed) or (len(rows) > 1 and _differs(_block(rows, separator), top)):
            doubts.append(
                f"Another table starts on line {body[start].line}, so the {len(body) - start} rows "
                "from there on are passed over. To read those, save them to a file of their own."
            )
            return body[:start]
    return body


def _words(row: Row, separator: str) -> int:
    """How many cells hold text, in a row that has no number."""
    if row.text.lstrip(" \t-+")[:1].isdigit():  # most rows, which need not be split to tell
        return 0
    cells = _table.cells(row, separator)
    return 0 if any(map(_table.is_number, cells)) else sum(not _table.is_missing(c) for c in cells)


def _block(rows: list[Row], separator: str) -> _Block:
    grid = zip_longest(*(_table.cells(row, separator) for row in rows[:_SAMPLE]), fillvalue="")
    columns = [[_table.rough(cell) for cell in cells if _table.is_number(cell)] for cells in grid]
    cells = len(rows[0].text.split(None if separator == " " else separator)) if rows else 0
    return _Block([np.array(column) for column in columns if column], cells)


def _differs(block: _Block, top: _Block) -> bool:
    """Whether a block holds other quantities than the top of the file."""
    pairs = list(zip(block.columns, top.columns, strict=False))
    # A sweep that is run again may lack a column, such as its errors.
    is_rerun = any(np.array_equal(new[:3], old[:3]) and np.ptp(old[:3]) for new, old in pairs)
    is_reshaped = len(block.columns) != len(top.columns) and block.cells != top.cells
    is_far = any(_is_carrier(old) and np.abs(new).max() < old[0] / 20 for new, old in pairs)
    return not is_rerun and (is_reshaped or is_far or _is_histogram(block, top))


def _is_histogram(block: _Block, top: _Block) -> bool:
    """Whether the block counts events in bins from 0 or 1, and is no sweep in whole steps."""
    if len(block.columns) < 2 or not top.columns:
        return False
    bins, *counts = block.columns
    starts_afresh = bins[0] in (0, 1) and bins[0] != top.columns[0][0]
    has_events = all(column.max() > max(column.min(), 1) for column in counts)
    return bool(starts_afresh and has_events and _is_tally(block) and not _is_tally(top))


def _is_tally(block: _Block) -> bool:
    is_whole = all(np.all(column == np.round(column)) for column in block.columns)
    return bool(is_whole and np.all(np.abs(np.diff(block.columns[0])) == 1))


def _is_carrier(values: Real) -> bool:
    """Whether the values sweep in one direction over a small part of their size."""
    steps = np.diff(values)
    is_sweep = steps.size > 5 and (np.all(steps > 0) or np.all(steps < 0))
    return bool(is_sweep and values.min() > 0.8 * values.max())
