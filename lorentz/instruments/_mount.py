"""Put an instrument on a page, or in a notebook."""

import contextlib
import html
from collections.abc import Callable, Iterator
from pathlib import Path

import anywidget
import matplotlib.pyplot as plt
from matplotlib.figure import Figure

from lorentz import style
from lorentz.explorer import Page, _markup, _mount, _snapshot, live

BROWSER = Path(__file__).with_name("browser")
_STYLE = BROWSER / "instruments.css"


def bundle(*modules: str) -> str:
    """A plain script that makes globals of all that `modules` and their imports export."""
    scripts = (text for name in modules for text in _mount.scripts(BROWSER / f"{name}.js"))
    return f"{''.join(scripts)}Object.assign(globalThis, ...Object.values(lorentzModules));"


def mount(
    name: str, description: str, still: Callable[[], Figure], markup: Callable[[str], str]
) -> "anywidget.AnyWidget | Page":
    """Show the instrument that the module `name` starts. `markup` puts controls round a picture.

    The `still` picture shows wherever scripts do not run: on paper, or in a saved notebook.
    """
    entry, classes = BROWSER / f"{name}.js", f"lorentz-figure lorentz-instrument lorentz-{name}"
    if not live():
        with _drawn(still, description) as figure:
            body = markup(_markup.picture(figure))
        return Page(_mount.page(classes, body, entry, _STYLE), description)

    class Instrument(_mount.Widget):
        _esm, _css = _mount.esm(entry), _mount.css(_STYLE)

        def _ipython_display_(self) -> None:
            with _drawn(still, description) as figure:
                _snapshot.display_widget(self, self.name, figure)

    label = html.escape(description)
    blank = f'<div class="lorentz-picture" role="img" aria-label="{label}"></div>'
    return Instrument(classes=classes, body=markup(blank))


@contextlib.contextmanager
def _drawn(still: Callable[[], Figure], description: str) -> Iterator[Figure]:
    """An instrument has the book's look, whether or not its caller has chosen that."""
    with plt.rc_context():
        style.use()
        figure = still()
        figure.set_label(description)
        plt.close(figure)
        yield figure
