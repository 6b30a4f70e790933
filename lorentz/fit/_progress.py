"""One line that says what a long fit is doing."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Tell = Callable[[str], None]
#: True shows the progress of a fit that lasts, in a terminal or a notebook but not in a file.
#: False never does, and a function is told all of it.
Progress = bool | Callable[[str], None]

_PATIENCE = 2.0  # seconds of work before the line appears
_PAUSE = 0.2  # and between its changes


@contextmanager
def reporter(progress: Progress) -> Iterator[Tell]:
    """Give a function that takes the news. The printed line is wiped at the end."""
    if callable(progress):
        yield progress
        return
    if not isinstance(progress, bool):
        raise TypeError(f"progress must be True, False or a function, got {progress!r}")
    # A script's standard output may be its product, and a notebook shows standard error in red.
    in_notebook = type(sys.stdout).__module__.startswith("ipykernel")
    stream = sys.stdout if in_notebook else sys.stderr
    is_watched = in_notebook or (stream is not None and stream.isatty())
    due, longest = time.process_time() + _PATIENCE, 0

    def tell(text: str) -> None:
        nonlocal due, longest
        if progress and is_watched and (now := time.process_time()) >= due:
            line = f"Fitting: {text}"
            due, longest = now + _PAUSE, max(longest, len(line))
            print(f"\r{line:{longest}}", end="", file=stream, flush=True)

    try:
        yield tell
    finally:
        if longest:
            print(f"\r{'':{longest}}\r", end="", file=stream, flush=True)
