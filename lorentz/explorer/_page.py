"""The static form of a figure: every slider position, recorded and packed into HTML."""

import itertools
import json
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from lorentz.explorer import _curves, _markup, _mount
from lorentz.explorer._control import Control, Move
from lorentz.explorer._watch import Backdrop

_MAX_POSITIONS = 2500
_MAX_BYTES = 900_000


def still(figure: Figure) -> str:
    """HTML for a figure that does not move."""
    sheet = {"scene": _curves.describe(figure, [], []), "frames": [[]], "readouts": [[]]}
    return _whole("lorentz-figure", _markup.picture(figure), {"sliders": [], "sheets": [sheet]})


def explorer(figure: Figure, move: Move, controls: list[Control]) -> str:
    """HTML for a figure with controls.

    A sheet is one drawing, with the lines that move on it. A figure has one, or else one for each
    option of its choice.
    """
    count = math.prod(len(control.values) for control in controls)
    if count > _MAX_POSITIONS:
        raise _too_large(f"at most {_MAX_POSITIONS:,} positions in all, got {count:,}")
    start = [control.start for control in controls]
    split = _redrawing_choice(figure, move, controls)
    starts = [start] if split is None else _each_option(controls, split)
    weight = _Weight(count)
    pictures, sheets = zip(
        *(_sheet(figure, move, controls, first, split, weight) for first in starts), strict=True
    )
    shown = pictures[starts.index(start)]
    others = "".join(
        f"<template>{'' if other is shown else other}</template>" for other in pictures
    )
    weight.add(len(others), positions=0)
    body = shown + _markup.panel(controls, move(*start)) + others
    data = {"sliders": _markup.sliders(controls), "split": split, "sheets": sheets}
    return _whole("lorentz-figure lorentz-explorer", body, data)


@dataclass
class _Weight:
    """The bytes so far, so that a heavy figure is refused before all of it is computed."""

    count: int
    size: int = 0
    positions: int = 0

    def add(self, size: int, positions: int = 1) -> None:
        self.size += size
        self.positions += positions
        if self.size > _MAX_BYTES:
            raise _too_large(
                f"at most {_MAX_BYTES // 1000} kB of curves and further drawings, got that from "
                f"the first {self.positions:,} of {self.count:,} positions"
            )


def _each_option(controls: list[Control], choice: int) -> list[list[int]]:
    """The starting position, with each option of the control number `choice` in turn."""
    return [
        [option if n == choice else control.start for n, control in enumerate(controls)]
        for option in range(len(controls[choice].values))
    ]


def _redrawing_choice(figure: Figure, move: Move, controls: list[Control]) -> int | None:
    """The number of the control that is a choice and changes more than lines, if there is one."""
    choice = next((n for n, control in enumerate(controls) if control.is_choice), None)
    if choice is not None:
        move(*(control.start for control in controls))
        backdrop = Backdrop(figure)
        for position in _each_option(controls, choice):
            move(*position)
            if backdrop.changed():
                return choice
    return None


def _sheet(
    figure: Figure,
    move: Move,
    controls: list[Control],
    start: list[int],
    held: int | None,
    weight: _Weight,
) -> tuple[str, dict[str, Any]]:
    """The drawing at `start`, and its lines at every position of the controls other than `held`."""
    move(*start)
    lines, backdrop = _curves.lines(figure), Backdrop(figure)

    def columns() -> list[np.ndarray]:
        return [column for line in lines for column in _curves.coordinates(*line)]

    first = columns()
    arrays: dict[str, int] = {}  # each distinct array once
    frames, readouts = [], []
    ranges = [[start[n]] if n == held else range(len(c.values)) for n, c in enumerate(controls)]
    positions = list(itertools.product(*ranges))
    for position in positions:
        # With a choice alone there is one position, and `update` may draw afresh at every call.
        readouts.append(move(*position))
        if len(positions) > 1 and backdrop.changed():
            raise ValueError(
                "update must change only the data or visibility of existing lines, but changed "
                "something else (a limit, a text, a colour, an image or a new artist), which a "
                "static page cannot follow. Set those up once, and return text as a read-out."
            )
        # An empty text stands for the column as it starts, such as the x that all frames share.
        packed = [
            "" if np.array_equal(column, old, equal_nan=True) else _curves.pack(column)
            for column, old in zip(columns(), first, strict=True)
        ]
        new = sum(map(len, set(packed) - arrays.keys()))
        weight.add(new + 4 * len(packed) + len(json.dumps(readouts[-1], ensure_ascii=False)))
        frames.append([arrays.setdefault(text, len(arrays)) for text in packed])

    table = np.array(frames, int).reshape(len(positions), len(lines), 2)
    moves = (table != table[0]).any(axis=(0, 2))
    if held is None and not moves.any() and all(values == readouts[0] for values in readouts):
        raise ValueError("update must move a line with set_data, but every position looks the same")
    used = set(table[:, moves].ravel().tolist())
    move(*start)
    moving = list(itertools.compress(lines, moves))
    sheet = {
        "scene": _curves.describe(figure, moving, controls),
        "arrays": [text if index in used else "" for text, index in arrays.items()],
        "frames": table[:, moves].tolist(),
        "readouts": readouts,
    }
    return _markup.picture(figure, moving), sheet


def _whole(classes: str, body: str, data: dict[str, Any]) -> str:
    stored = f'<script type="application/json">{_markup.to_json(data)}</script>'
    return _mount.page(classes, body + stored, _markup.SCRIPT)


def _too_large(what: str) -> ValueError:
    return ValueError(
        f"sliders must fit on a page, which takes {what}. Use fewer positions or fewer points on "
        "each curve, keep the curves' x values fixed, or make two figures with one slider each."
    )
