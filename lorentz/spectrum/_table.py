"""Text tables as people save them: encodings, separators and ways of writing a number."""

import codecs
import csv
import re
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lorentz._checks import Real
from lorentz.spectrum._errors import HDF5Error

MAX_BYTES = 5_000_000

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # xlsx, ods and numbers; xls
_HDF5 = b"\x89HDF\r\n\x1a\n"  # at the start, or after a preface such as MATLAB's
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# A row may start with a spreadsheet's error value, such as #N/A, which is no comment.
_COMMENT = re.compile(r'%|"?#(?!N/A|NV\b|[A-Z/0]+[!?]|#{2,}\s*[,;\t]\s*[-+\d])')
# What programs and spreadsheets write where a point was not measured.
_MISSING = re.compile(r"[-–—?]*|[-+]?(nan|inf)|n/?a|none|null|missing|#N/A|#NV|#[A-Z/0]+[!?]", re.I)
_GROUPING = "'’ \u00a0\u202f"
_NUMBER = {
    point: re.compile(
        rf"[-+]?(?:(?:[1-9]\d{{0,2}}(?:[{other}{_GROUPING}]\d{{3}})+|\d+)(?:[{point}]\d*)?"
        rf"|[{point}]\d+)(?:[eE][-+]?\d{{1,3}})?",
        re.ASCII,
    )
    for point, other in (".,", ",.")
}


class Row(NamedTuple):
    line: int
    text: str
    comment: bool


class Table(NamedTuple):
    """Columns of text. A column without a name has an empty one."""

    names: list[str]
    columns: list[list[str]]
    lines: list[int]
    separator: str

    def rough(self, column: int) -> Real:
        return np.array([rough(cell) for cell in self.columns[column]])

    def varies(self, column: int) -> bool:
        return len(set(filter(is_number, set(self.columns[column])))) > 1

    def without(self, dropped: Sequence[bool]) -> "Table":
        kept = [i for i, drop in enumerate(dropped) if not drop]
        columns = [[column[i] for i in kept] for column in self.columns]
        return Table(self.names, columns, [self.lines[i] for i in kept], self.separator)


def rows(path: Path) -> list[Row]:
    """Return the lines of a file that are not empty, with their numbers."""
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    if any(data.startswith(_HDF5, place) for place in (0, 512, 1024, 2048)):
        raise HDF5Error(
            "the file is HDF5, whose layout differs from one laboratory to the next.",
            "Open it with h5py, and pass its arrays to Spectrum(frequency, signal) or "
            "ExcitationMap(frequency, amplitude, signal). The book's chapter on fits has a recipe, "
            "'From an HDF5 file'.",
        )
    if data.startswith(_WORKBOOKS):
        raise ValueError(
            "the file is a spreadsheet workbook or a zip archive. Save the sheet as CSV."
        )
    if len(data) > MAX_BYTES:
        raise ValueError(
            f"the file must be at most {MAX_BYTES / 1e6:g} MB, and is larger. Save one "
            "spectrum to a file, averaged over its shots."
        )
    text = _decode(data).replace("\ufeff", "").rstrip("\x1a")
    if "\0" in text:
        raise ValueError("the file is not text. Save the spectrum as CSV.")
    return [
        Row(line, content, bool(_COMMENT.match(content.strip())))
        for line, content in enumerate(re.split(r"\r*\n|\r", text), start=1)
        if re.search(r'[^\s,;|"]', content)
    ]


def separator(table: Sequence[Row]) -> str:
    """Return the separator that finds two numbers in the most rows. A space means any spacing."""
    sample = [row for row in table if not row.comment][-200:]

    def score(candidate: str) -> int:
        return sum(sum(map(is_number, cells(row, candidate))) >= 2 for row in sample)

    # The comma comes last, and needs a clear lead, because it also splits decimal commas.
    scores = {candidate: score(candidate) for candidate in "\t;| "} | {",": score(",") // 2}
    best = max(scores, key=lambda candidate: scores[candidate])
    return best if scores[best] else ","


def cells(row: Row, separator: str) -> list[str]:
    """Split a row, and drop the empty cells at its end."""
    text = " ".join(row.text.split()) if separator == " " else row.text
    try:
        found = next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
    except csv.Error as error:
        raise ValueError(f"line {row.line} is not a row of a table: {error}") from None
    found = [cell.strip() for cell in found]
    while found and not found[-1]:
        found.pop()
    return found


def is_number(cell: str) -> bool:
    return _value(cell, ".") is not None or _value(cell, ",") is not None


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def rough(cell: str) -> float:
    """A cell's value with either decimal mark, or NaN: enough to tell what a column is for."""
    value = _value(cell, "," if cell.rfind(",") > cell.rfind(".") else ".")
    return np.nan if value is None else float(value)


def numbers(
    columns: dict[str, list[str]], lines: list[int], separator: str
) -> dict[str, list[Decimal]]:
    """Read the columns with one decimal mark for all. Decimals keep a change of unit exact."""
    readings = {
        point: {name: [_value(cell, point) for cell in column] for name, column in columns.items()}
        for point in ".,"
    }
    failures = {
        point: sum(column.count(None) for column in reading.values())
        for point, reading in readings.items()
    }
    marks = "".join(cell for column in columns.values() for cell in column)
    point = min(".,", key=lambda mark: (failures[mark], -marks.count(mark)))
    other = "," if point == "." else "."
    # With nothing but cells like 4,990 and 12, the mark might just as well group thousands.
    undecided = (
        failures[other] == 0
        and any(readings[point][name] == readings[other][name] for name in columns)
        and (point, separator) not in [(".", ","), (".", " ")]
    )
    for name, column in columns.items():
        pairs = list(zip(readings[point][name], readings[other][name], strict=True))
        grouped = any(
            other in cell and pair[1] is None for cell, pair in zip(column, pairs, strict=True)
        )
        for line, cell, (value, rival) in zip(lines, column, pairs, strict=True):
            if value is None:
                hint = (
                    f" with {point!r} as its decimal mark, like the others"
                    if rival is not None
                    else ""
                )
                raise ValueError(
                    f"line {line}: the {name} must be a number{hint}, got {quote(cell)}. "
                    "Correct the cell, or delete the row."
                )
            if rival not in (None, value) and (undecided or (other in cell and not grouped)):
                raise ValueError(
                    f"line {line}: the {name} {quote(cell)} could be {value} or {rival}. Write "
                    "the numbers without thousands separators, or with one more decimal place."
                )
    return {
        name: [value for value in column if value is not None]
        for name, column in readings[point].items()
    }


def quote(text: str) -> str:
    """Text from a file, short and with its control characters escaped, for a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def _value(cell: str, point: str) -> Decimal | None:
    text = cell.removesuffix("%").strip().replace("−", "-")
    if len(text) > 60 or text.endswith(",") or not _NUMBER[point].fullmatch(text):
        return None
    return Decimal(re.sub(rf"[^-+\deE{point}]", "", text).replace(",", "."))


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    for zeros, encoding in (data[1::2], "utf-16-le"), (data[::2], "utf-16-be"):
        if zeros.count(0) > 0.6 * len(zeros):
            return data.decode(encoding, errors="replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Digits and unit names are the same in every Windows code page, so the guess is harmless.
        return data.decode("cp1252", errors="replace")
