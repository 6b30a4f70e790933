"""A slider or a choice once it has been checked, and the read-outs that a move returns."""

from collections.abc import Callable
from typing import Any, NamedTuple

from matplotlib.axis import Axis

Readouts = list[tuple[str, str]]
#: Sets the figure to one position, given as an index for each control.
Move = Callable[..., Readouts]


class Control(NamedTuple):
    name: str
    label: str
    values: list[Any]
    texts: list[str]
    start: int
    axis: Axis | None = None
    is_choice: bool = False
