"""Find the header of a text table among titles, comments and units, and the rows under it."""

import re
from collections.abc import Collection
from itertools import zip_longest
from typing import NamedTuple

from lorentz.spectrum import _blocks, _names, _table
from lorentz.spectrum._names import HEADER_EXAMPLE
from lorentz.spectrum._table import Row, Table, quote


class _Header(NamedTuple):
    row: Row
    names: list[str]
    data: int  # the line on which its data start
    rank: tuple[bool, ...]


def table(rows: list[Row], separator: str, wanted: Collection[str], doubts: list[str]) -> Table:
    """Return the columns. A header names a frequency, or else one of the `wanted` columns."""
    names, body, others = _split(rows, separator, {name.strip().lower() for name in wanted})
    body = _blocks.first_table(body, separator, doubts, others)
    grid = _grid(body, len(names), separator)
    columns = [list(column) for column in zip(*grid, strict=True)]
    return Table(names or [""] * len(columns), columns, [row.line for row in body], separator)


def caption(rows: list[Row], table: Table) -> list[str]:
    """The words just above a table in which no header was found, if each column has one."""
    above = [row for row in rows if row.line < table.lines[0]]
    names = _cells(above[-1], table.separator, len(table.names)) if above else []
    return names if len(names) == len(table.names) else table.names


def _split(
    rows: list[Row], separator: str, wanted: set[str]
) -> tuple[list[str], list[Row], list[int]]:
    """Return the names of the columns if there are any, the rows, and the later headers' lines."""
    content = [row for row in rows if not row.comment]
    counts = {row: _count(row, separator) for row in content}
    first = next((row for row in content if counts[row] >= 2), None)
    if first is None:
        raise ValueError(
            f"the file has no row with two numbers. Expected {HEADER_EXAMPLE}, then one row a "
            "point, with commas, semicolons, tabs or spaces between the cells."
        )
    headers, passed = [], 0
    for row in rows:
        passed += not row.comment
        below = content[passed : passed + 2]
        if not counts.get(row) and (found := _header(row, below, separator, wanted)):
            headers.append(found)
    if not headers:
        # A row of text is a title, but one with a number in it may be a point with a bad cell.
        width = len(_table.cells(first, separator))
        start = next(r for r in content if counts[r] and len(_table.cells(r, separator)) <= width)
        return [], content[content.index(start) :], []

    on_top = [header for header in headers if header.row.line < first.line] or headers[:1]
    header = max(on_top, key=lambda header: (header.rank, header.row.line))
    for row in content:
        if row.line < header.row.line and 2 <= counts[row] == len(_table.cells(row, separator)):
            raise ValueError(
                f"line {row.line} holds numbers above the header on line {header.row.line}. Move "
                "the header up, or start the line with '#'."
            )
    others = [h for h in headers if h.data > header.data and h.names != header.names]
    for other in others:
        if other.rank[1]:  # a second spectrum, which may be the one that was meant
            raise ValueError(
                f"line {other.row.line} starts a table with another header. Save one to a file."
            )
    # A sweep that was appended to the file may bring the same header again.
    again = {row.text.strip() for row in rows if header.row.line <= row.line < header.data}
    body = [row for row in content if row.line >= header.data and row.text.strip() not in again]
    # A comment may mention a frequency, but a header has the name of a column.
    return header.names, body, [h.row.line for h in others if set(h.names) & set(header.names)]


def _count(row: Row, separator: str) -> int:
    return sum(map(_table.is_number, _table.cells(row, separator)))


def _header(row: Row, below: list[Row], separator: str, wanted: set[str]) -> _Header | None:
    """Read `row` as a header, if it can be one. It may be a comment, and have units below it."""
    if not below:
        return None
    following = _table.cells(below[0], separator)
    names = _cells(row, separator, len(following))
    asked = not wanted.isdisjoint(name.lower() for name in names)
    if _are_units(following):
        units = ["" if _names.is_no_unit(cell) else cell for cell in following]
        names = [" ".join(pair).strip() for pair in zip_longest(names, units, fillvalue="")]
        below = below[1:]
    if len(names) < 2 or not below or not (asked or any(map(_names.frequency_rank, names))):
        return None
    if row.comment and len(names) != len(_table.cells(below[0], separator)):
        return None
    named = any(_names.PROBABILITY.search(name) for name in names)
    # A row of units names a frequency too, but is no header if there are names above it.
    rank = _count(below[0], separator) > 0, named, not _are_units(names), not row.comment
    return _Header(row, names, below[0].line, rank)


def _are_units(cells: list[str]) -> bool:
    others = [cell for cell in cells if not _names.is_unit(cell) and not _names.is_no_unit(cell)]
    return any(map(_names.is_unit, cells)) and not any(
        re.search(r"\w{4}", cell) or _table.is_number(cell) or _names.frequency_rank(cell)
        for cell in others
    )


def _cells(row: Row, separator: str, width: int) -> list[str]:
    """The cells of a header. Where spaces separate the columns, a name may hold spaces too."""
    names = _table.cells(row, separator)
    if row.comment and not (names[0] == "#" and len(names) == width):  # or "#" heads an index
        row = row._replace(text=row.text.lstrip("#% \t"))
        names = _table.cells(row, separator)
    if separator != " ":
        return names
    if len(wide := re.split(r"\s{2,}|\t|,\s*", row.text.strip())) == width:
        return wide
    joined = names[:1]
    for word in names[1:]:
        qualified = re.search(r"(transition|excit\w+|state|drive|probe|\bin|/)$", joined[-1], re.I)
        # "MHz" belongs to the word before it, but "counts" or "V" may name a column.
        unit = word.lower() in (*_names.EXPONENTS, "%", "percent")
        if qualified or unit or word[:1] in "([/" or word == "in":
            joined[-1] += " " + word
        else:
            joined.append(word)
    return names if len(names) == width != len(joined) else joined


def _grid(body: list[Row], width: int, separator: str) -> list[list[str]]:
    """The cells of each row, as many as the header has names, or as most rows have."""
    grid = [_table.cells(row, separator) for row in body]
    if not grid:
        raise ValueError("the file has a header but no rows of data.")
    if width and all(row[0] == str(n) and len(row) == width + 1 for n, row in enumerate(grid, 1)):
        return [row[1:] for row in grid]  # R numbers its rows, and gives that column no name
    expected = width or max(2, sorted(map(len, grid))[len(grid) // 2])
    for row, cells in zip(body, grid, strict=True):
        # Between spaces an empty cell leaves no trace, so which one is missing cannot be told.
        if len(cells) > expected or (1 < len(cells) < expected and separator == " "):
            cure = "Check the separators; decimal commas need semicolons or tabs between cells."
            raise ValueError(
                f"line {row.line} must have {expected} cells, got {len(cells)}: {quote(row.text)}. "
                + (cure if width else f"Name the columns with {HEADER_EXAMPLE}.")
            )
    return [cells + [""] * (expected - len(cells)) for cells in grid]
