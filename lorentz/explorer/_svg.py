"""Draw a figure as inline SVG, as it is or stacked for a phone."""

import contextlib
import copy
import io
import json
import re
from typing import Any
from xml.etree import ElementTree

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from lorentz import style
from lorentz.explorer import _curves

_NARROW = 3.7  # inches; a phone then shows the text at about its nominal size
# The drawing must be whole, and of the figure's size, whatever a matplotlibrc says.
_SAVING: Any = {"svg.fonttype": "path", "svg.image_inline": True, "savefig.bbox": None}


def draw(figure: Figure, moving: _curves.Lines, name: str, layout: str) -> str:
    """Return an ``<svg>`` whose ids all start with `name`, for the "wide" or "narrow" layout.

    Each moving line gets a hidden twin in the same style, which the script redraws. The twin is
    there even if the line is empty or out of sight at the starting position.
    """
    figure, moving = copy.deepcopy((figure, moving))
    for axes in _curves.panels(figure):
        # Points are fractions of the limits, so a fixed aspect must change the box instead.
        if axes.get_adjustable() == "datalim" and axes.get_aspect() != "auto":
            with contextlib.suppress(ValueError):  # twinned axes refuse
                axes.set_adjustable("box")
    if layout == "narrow":
        _stack(figure)
    for index, (axes, line) in enumerate(moving):
        twin = Line2D([0.4, 0.6], [0.4, 0.6])
        twin.update_from(line)
        twin.set(transform=axes.transAxes, visible=True, zorder=line.zorder, label="_twin")
        twin.set(gid=f"twin-{index}", in_layout=False)
        axes.add_artist(twin)
        line.set(gid=f"line-{index}")
    text = io.StringIO()
    with matplotlib.rc_context(_SAVING):
        figure.savefig(text, format="svg", transparent=True, dpi=130)
    root = ElementTree.fromstring(text.getvalue())

    boxes = {axes: _box(figure, axes) for axes in _curves.panels(figure)}
    _tidy(root, name, [" ".join(map(str, boxes[axes])) for axes, _ in moving])
    root.attrib = {"viewBox": root.attrib["viewBox"], "class": f"lorentz-{layout}"}
    root.set("aria-hidden", "true")
    root.set("data-boxes", json.dumps(list(boxes.values())))
    return ElementTree.tostring(root, encoding="unicode")


def _box(figure: Figure, axes: Axes) -> list[float]:
    """The left, bottom, width and height of `axes` in the SVG, whose y runs downwards."""
    width, height = 72 * figure.get_size_inches()
    box = axes.bbox.transformed(figure.transFigure.inverted())
    corners = box.x0 * width, (1 - box.y0) * height, box.width * width, -box.height * height
    return [round(float(value), 2) for value in corners]


def _stack(figure: Figure) -> None:
    """Make the figure narrow, with its panels one above the other."""
    width, height = figure.get_size_inches()
    if width <= _NARROW:
        return
    specs = {axes: spec for axes in figure.axes if (spec := axes.get_subplotspec()) is not None}
    places = sorted({spec.num1 for spec in specs.values()})
    grids = {spec.get_gridspec() for spec in specs.values()}
    if len(grids) == 1 and (old := grids.pop()).ncols > 1:
        grid = figure.add_gridspec(len(places), 1)
        for axes, spec in specs.items():
            axes.set_subplotspec(grid[places.index(spec.num1)])
            axes.tick_params(labelleft=axes.yaxis.get_ticks_position() != "right")
        height = len(places) * min(0.8 * height / old.nrows, 2.5)
    else:
        height *= 0.9
    figure.set_size_inches(_NARROW, height + 0.3 * len(figure.legends))
    figure.set_layout_engine("constrained")
    legends, figure.legends = figure.legends, []  # remove() would act on the original figure
    for legend in legends:
        style.legend(figure, legend.legend_handles, [text.get_text() for text in legend.texts])


def _tidy(root: ElementTree.Element, name: str, boxes: list[str]) -> None:
    """Fit matplotlib's SVG for life inside a page: unique ids, no global style, fewer bytes."""
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.text = element.tail = None
        element.attrib = {key.rpartition("}")[2]: value for key, value in element.items()}
    # A marker is defined where it is first drawn, which may be in a line that the script replaces.
    shared = ElementTree.Element("defs")
    for element in list(root.iter()):
        for definitions in element.findall("defs"):
            shared.extend(definitions)
            element.remove(definitions)
    root.insert(0, shared)
    ids: dict[str, str] = {}

    def rename(match: re.Match[str]) -> str:
        return "#" + ids.setdefault(match[1], f"{name}{len(ids)}")

    for element in root.iter():
        element[:] = [child for child in element if child.tag not in ("metadata", "style")]
        for key, value in element.items():
            if key == "href":
                value = re.sub(r"^#(.+)", rename, value)
            elif key in ("d", "x", "y"):
                value = " ".join(re.sub(r"(\.\d\d)\d+", r"\1", value).split())
            element.set(key, re.sub(r"(?<=url\()#([^)]+)", rename, value))
    for element in root.iter():
        old = element.attrib.pop("id", "")
        if old in ids:
            element.set("id", ids[old])
        elif match := re.fullmatch(r"(line|twin)-(\d+)", old):
            element.set(f"data-{match[1]}", match[2])
            if match[1] == "twin":
                element.attrib |= {"display": "none", "data-box": boxes[int(match[2])]}
