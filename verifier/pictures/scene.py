"""A picture as plain shapes, in centimetres with y pointing down. Each output format draws the same scene."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from verifier.model.names import printable

Point = tuple[float, float]
# The palette of Okabe and Ito, which colour-blind readers can tell apart. Past it, dashes differ too.
PALETTE = ["0072B2", "E69F00", "009E73", "CC79A7", "56B4E9", "D55E00", "F0E442"]
DASHES: list[tuple[float, ...]] = [(), (4, 2), (1, 1.5), (5, 1.5, 1, 1.5)]
INK, GREY, PALE, WHITE, ALERT = "222222", "999999", "E4E4E4", "FFFFFF", "D55E00"
LETTER_WIDTH = 0.0205


@dataclass(frozen=True)
class Style:
    colour: str = GREY
    dashes: tuple[float, ...] = ()


def style_of(agent: int) -> Style:
    return Style(PALETTE[agent % len(PALETTE)], DASHES[agent // len(PALETTE) % len(DASHES)])


def tint(colour: str, strength: float) -> str:
    return "".join(f"{round(255 - (255 - int(colour[k : k + 2], 16)) * strength):02X}" for k in (0, 2, 4))


@dataclass(frozen=True)
class Shape:
    """A "line" or a "polygon" through `points`, a "box" with two corners, a "disc" of radius `size`, or a "text".

    `size` is in points for the width of a line and the height of a text. A text's `align` is 0 for left,
    0.5 for centre and 1 for right; an `upright` one reads upward.
    """

    kind: str
    points: tuple[Point, ...]
    style: Style
    size: float = 0
    fill: str = WHITE
    text: str = ""
    align: float = 0.5
    upright: bool = False

    def corners(self) -> Iterator[Point]:
        x, y = self.points[0]
        if self.kind == "text":
            length, half = text_width(self.text, self.size), self.size * 0.022
            ends = (-self.align * length, (1 - self.align) * length)
            yield from ((x + s, y - e) if self.upright else (x + e, y + s) for e in ends for s in (-half, half))
        elif self.kind == "disc":
            yield from ((x - self.size, y - self.size), (x + self.size, y + self.size))
        else:
            yield from self.points


def text_width(text: str, size: float) -> float:
    return len(text) * size * LETTER_WIDTH


def short(text: object, most: int = 24) -> str:
    text = printable(text)
    return text if len(text) <= most else text[: most - 3] + "..."


@dataclass
class Scene:
    shapes: list[Shape] = field(default_factory=list)

    def line(self, points: Sequence[Point], style: Style, width: float = 1.6) -> None:
        self.shapes.append(Shape("line", tuple(points), style, width))

    def box(self, x: float, y: float, width: float, height: float, fill: str, edge: Style | None = None) -> None:
        self.shapes.append(Shape("box", ((x, y), (x + width, y + height)), edge or Style(WHITE), 0.8, fill))

    def polygon(self, corners: Sequence[Point], fill: str) -> None:
        self.shapes.append(Shape("polygon", tuple(corners), Style(), 0.3, fill))

    def disc(self, centre: Point, radius: float, fill: str, edge: Style) -> None:
        self.shapes.append(Shape("disc", (centre,), edge, radius, fill))

    def text(self, at: Point, text: object, size: float = 8, align: float = 0.5, upright: bool = False) -> None:
        self.shapes.append(Shape("text", (at,), Style(INK), size, WHITE, printable(text), align, upright))

    def bounds(self) -> tuple[float, float, float, float]:
        xs, ys = zip(*[corner for shape in self.shapes for corner in shape.corners()] or [(0.0, 0.0)])
        return min(xs), min(ys), max(xs), max(ys)

    def place(self, other: Scene, x: float, y: float) -> None:
        """Add `other` with its top left corner at (x, y)."""
        left, top, _, _ = other.bounds()
        for shape in other.shapes:
            self.shapes.append(replace(shape, points=tuple((a - left + x, b - top + y) for a, b in shape.points)))


def stacked(*scenes: Scene, gap: float = 0.35) -> Scene:
    whole = Scene()
    for scene in scenes:
        if scene.shapes:
            whole.place(scene, 0, whole.bounds()[3] + gap * bool(whole.shapes))
    return whole


def beside(*scenes: Scene, gap: float = 1.2) -> Scene:
    whole = Scene()
    for scene in scenes:
        if scene.shapes:
            whole.place(scene, whole.bounds()[2] + gap * bool(whole.shapes), 0)
    return whole


def caption(text: str, size: float = 9) -> Scene:
    import textwrap

    scene = Scene()
    for row, line in enumerate(textwrap.wrap(printable(text), 80)):
        scene.text((0, row * size * 0.048), line, size, 0)
    return scene


def legend(names: Sequence[str]) -> Scene:
    scene, x, y = Scene(), 0.0, 0.0
    for agent, name in enumerate(names[: len(PALETTE) * len(DASHES)]):
        x, y = (0, y + 0.45) if x > 9 else (x, y)
        scene.line([(x, y), (x + 0.7, y)], style_of(agent), 2.4)
        scene.text((x + 0.85, y), short(name), align=0)
        x += 1.35 + text_width(short(name), 8)
    return scene


def grid(rows: Sequence[str], columns: Sequence[str], cells: Sequence[Sequence[tuple[str, str]]]) -> Scene:
    """Draw a matrix of (text, fill), cut to what a page can show."""
    scene, most = Scene(), 60
    texts = [short(text, 12) for row in cells[:most] for text, _ in row[:most]]
    width = max([0.45, *(text_width(text, 7) + 0.2 for text in texts)])
    headings = [short(column) for column in columns[:most]]
    if max(text_width(heading, 8) for heading in ["", *headings]) * len(headings) < 12:
        width = max([width, *(text_width(heading, 8) + 0.15 for heading in headings)])
    upright = any(text_width(heading, 8) > width for heading in headings)
    for c, heading in enumerate(headings):
        scene.text(((c + 0.5) * width, -0.12 if upright else -0.22), heading, 8, 0 if upright else 0.5, upright)
    for r, (name, row) in enumerate(zip(rows[:most], cells)):
        scene.text((-0.15, (r + 0.5) * 0.45), short(name), align=1)
        for c, (text, fill) in enumerate(row[:most]):
            scene.box(c * width, r * 0.45, width, 0.45, fill)
            if text:
                scene.text(((c + 0.5) * width, (r + 0.5) * 0.45), short(text, 12), 7)
    if max(len(rows), len(columns)) > most:
        shown = f"{min(most, len(rows))} of {len(rows)} rows and {min(most, len(columns))} of {len(columns)} columns"
        return stacked(scene, caption(f"Shown: {shown}.", 7))
    return scene
