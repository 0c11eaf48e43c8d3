"""A scene as SVG, PNG or PDF, through matplotlib."""

from __future__ import annotations

import io
import warnings
from typing import Any

from verifier.pictures.scene import Scene, Shape
from verifier.runtime.errors import import_extra

MARGIN, MOST_PIXELS = 0.3, 6000
# Names stay text in SVG and PDF, and a dollar sign in one starts no formula.
SETTINGS: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "ef1",
    "pdf.fonttype": 42,
    "text.parse_math": False,
    "text.usetex": False,
}


def to_image(scene: Scene, kind: str) -> bytes:
    matplotlib = import_extra("matplotlib", "plot")
    from matplotlib.figure import Figure

    left, top, right, bottom = scene.bounds()
    inches = (right - left + 2 * MARGIN) / 2.54, (bottom - top + 2 * MARGIN) / 2.54
    data = io.BytesIO()
    with matplotlib.rc_context(SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure = Figure(figsize=inches)
        axes = figure.add_axes((0, 0, 1, 1), xlim=(left - MARGIN, right + MARGIN), ylim=(bottom + MARGIN, top - MARGIN))
        axes.set_axis_off()
        for layer, shape in enumerate(scene.shapes):
            axes.add_artist(_artist(shape)).set_zorder(layer)
        undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
        figure.savefig(data, format=kind, dpi=min(200, MOST_PIXELS / max(inches)), metadata=undated)
    return data.getvalue()


def _artist(shape: Shape) -> Any:
    from matplotlib.lines import Line2D
    from matplotlib.patches import Circle, Polygon, Rectangle
    from matplotlib.text import Text

    (x, y), colour = shape.points[0], f"#{shape.style.colour}"
    dashes: Any = (0, shape.style.dashes) if shape.style.dashes else "-"
    if shape.kind == "line":
        return Line2D(
            [p[0] for p in shape.points], [p[1] for p in shape.points], lw=shape.size, ls=dashes, color=colour
        )
    paint: Any = {"facecolor": f"#{shape.fill}", "edgecolor": colour, "linewidth": 0.8, "linestyle": dashes}
    if shape.kind == "polygon":
        return Polygon(shape.points, **paint | {"linewidth": shape.size})
    if shape.kind == "box":
        return Rectangle((x, y), shape.points[1][0] - x, shape.points[1][1] - y, **paint)
    if shape.kind == "disc":
        return Circle((x, y), shape.size, **paint)
    align: Any = ("left", "center", "right")[round(2 * shape.align)]
    turn = 90 * shape.upright
    return Text(
        x,
        y,
        shape.text,
        color=colour,
        va="center_baseline",
        ha=align,
        size=shape.size,
        rotation=turn,
        rotation_mode="anchor",
    )
