"""A winding as a picture: for three agents the disc of its cells, and for two the path."""

from __future__ import annotations

from collections import Counter, defaultdict
from itertools import pairwise
from typing import Any

from verifier.pictures.layout import on_circle
from verifier.pictures.scene import (
    INK,
    PALE,
    PALETTE,
    WHITE,
    Point,
    Scene,
    Style,
    caption,
    grid,
    short,
    stacked,
    text_width,
    tint,
)

# Up to so many splits are written out. Past so many cells, only those nearest to the rim are drawn.
MOST_NAMED, MOST_CELLS = 30, 3_000
COLOURS = "blue, orange or green"


def winding_scene(winding: Any, goods: list[str]) -> Scene:
    splits = [[list(map(str, bundle)) for bundle in split] for split in winding["splits"]]
    return _disc(splits, winding["cells"], goods) if winding.get("cells") else _path(splits, goods)


def _path(splits: list[list[list[str]]], goods: list[str]) -> Scene:
    cells = [[("", tint(PALETTE[good in second], 0.7)) for good in goods] for _, second in splits[:61]]
    key = "Each row is a split into a blue and an orange bundle. From one row to the next, each bundle gains at most "
    key += "one good and loses at most one. In the end the two have changed places."
    return stacked(grid([f"Split {number + 1}" for number in range(len(splits))], goods, cells), caption(key, 7))


def _disc(splits: list[list[list[str]]], cells: list[list[int]], goods: list[str]) -> Scene:
    counts = Counter[tuple[int, int]]()
    for cell in cells:
        for one, other in pairwise([*cell, cell[0]]):
            counts[min(one, other), max(one, other)] += 1 if one < other else -1
    rim = [side for side, count in counts.items() if count % 3]
    is_small = len(splits) <= MOST_NAMED
    at = _positions(len(splits), list(counts), rim, 2 + len(splits) / 7 if is_small else 8)
    shown = sorted(cells, key=lambda cell: -max(abs(complex(*at[corner])) for corner in cell))[:MOST_CELLS]
    scene = Scene()
    for cell in shown:
        scene.polygon([at[corner] for corner in cell], PALE if len(cell) == 4 else WHITE)
    # Where the disc is folded, one cell would hide the sides of another.
    for cell in shown if is_small else ():
        scene.line([at[corner] for corner in [*cell, cell[0]]], Style(), 0.5)
    for one, other in rim:
        scene.line([at[one], at[other]], Style(INK), 2)
    for corner in sorted({corner for cell in shown for corner in cell}):
        colour = PALETTE[next(place for place, bundle in enumerate(splits[corner]) if goods[0] in bundle)]
        if is_small:
            _name(scene, at[corner], splits[corner], colour)
        else:
            scene.disc(at[corner], 0.04, colour, Style(colour))
    key = f"Each corner is a split: {COLOURS} as {short(goods[0])} is in the first, second or third bundle. "
    key += "Squares are grey. The thick rim is what is left when the sides of all cells are added, modulo 3."
    if len(shown) < len(cells):
        key += f" Shown: {len(shown):,} of {len(cells):,} cells."
    return stacked(scene, caption(key, 7))


def _name(scene: Scene, at: Point, split: list[list[str]], colour: str) -> None:
    between = "" if all(len(good) == 1 for bundle in split for good in bundle) else " "
    text = short(" | ".join(between.join(bundle) or "-" for bundle in split), 30)
    width = text_width(text, 7)
    scene.box(at[0] - width / 2, at[1] - 0.2, width, 0.4, tint(colour, 0.35), Style(colour))
    scene.text(at, text, 7)


def _positions(count: int, sides: list[tuple[int, int]], rim: list[tuple[int, int]], radius: float) -> list[Point]:
    """Put the rim on a circle, and each other split at the centre of its neighbours, as Tutte did."""
    import numpy as np

    around = defaultdict[int, list[int]](list)
    for one, other in rim:
        around[one].append(other)
        around[other].append(one)
    order, waiting = dict[int, None](), list(around) or list(sides[0])
    while waiting:
        if (corner := waiting.pop()) not in order:
            order[corner] = None
            waiting += around[corner]
    ends, others = np.array([*sides, *(side[::-1] for side in sides)]).T
    degrees = np.maximum(1, np.bincount(ends, minlength=count))
    at, fixed, circle = np.zeros((count, 2)), list(order), np.array(on_circle(len(order), radius))
    for _ in range(min(2_000, 20 * count)):
        at = np.stack([np.bincount(ends, at[others, axis], count) / degrees for axis in (0, 1)], axis=1)
        at[fixed] = circle
    return [(float(x), float(y)) for x, y in at]
