"""A picture for each kind of structure, with every good in the style of its owner."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from verifier.model.instance import Instance
from verifier.model.names import labels
from verifier.model.numbers import Exact, magnitude, shown
from verifier.model.structures import (
    Bases,
    Budget,
    Capacities,
    Conflicts,
    Graphic,
    Hypergraph,
    Intersection,
    Linear,
    Transversal,
)
from verifier.pictures.layout import MOST_VERTICES, as_on_a_map, positions
from verifier.pictures.scene import (
    INK,
    PALE,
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

Styles = Sequence[Style]
Vertices = dict[str, dict[str, Any]]


def _graph(graph: Graphic, names: Sequence[str], styles: Styles, vertices: Vertices, name_edges: bool) -> Scene:
    scene, count = Scene(), len(graph.vertices)
    if count > MOST_VERTICES:
        return caption(f"The graph has {count} vertices, past the limit of {MOST_VERTICES} in a picture.")
    known = [{"name": label} | vertices.get(label, {}) for label in labels(graph.vertices)]
    places = [(float(vertex["at"][0]), float(vertex["at"][1])) for vertex in known if "at" in vertex]
    at = (as_on_a_map(places) if len(places) == count > 0 else None) or positions(count, list(graph.ends.values()))
    parallel, drawn = Counter(map(frozenset, graph.ends.values())), Counter[frozenset[int]]()
    middles: list[tuple[Point, str]] = []
    for good, ends in graph.ends.items():
        (x, y), (z, w), key = at[min(ends)], at[max(ends)], frozenset(ends)
        drawn[key] += 1
        if len(key) == 1:
            radius, turns = 0.15 + 0.12 * drawn[key], [math.tau * k / 24 for k in range(25)]
            points = [(x + radius * math.sin(t), y - radius + radius * math.cos(t)) for t in turns]
        else:
            bend = 1.2 * (drawn[key] - (parallel[key] + 1) / 2) / (math.hypot(z - x, w - y) or 1)
            steps = [(k / 12, bend * k * (12 - k) / 144) for k in range(13)] if bend else [(0, 0), (0.4, 0), (1, 0)]
            points = [(x + t * (z - x) + b * (w - y), y + t * (w - y) - b * (z - x)) for t, b in steps]
        scene.line(points, styles[good], 2 if len(styles) < 100 else 1)
        middles.append((points[len(points) // 2], short(names[good], 8)))
    for (x, y), name in middles if name_edges and len(middles) <= 30 else ():
        scene.box(x - text_width(name, 7) / 2, y - 0.13, text_width(name, 7), 0.26, WHITE)
        scene.text((x, y), name, 7)
    _vertices(scene, at, [str(vertex["name"]) for vertex in known], [None] * count)
    return scene


def _vertices(scene: Scene, at: Sequence[Point], names: Sequence[str], styles: Sequence[Style | None]) -> None:
    """Short names go inside the discs, longer ones on white tags; past 80 vertices there is room for none."""
    for (x, y), name, style in zip(at, names, styles):
        fill, edge, name = tint(style.colour, 0.6) if style else WHITE, style or Style(INK), short(name, 14)
        if len(names) > 80:
            scene.disc((x, y), 0.1, fill, edge)
            continue
        if max(map(len, names)) <= 3:
            scene.disc((x, y), 0.24, fill, edge)
        else:
            width = text_width(name, 7) + 0.2
            scene.box(x - width / 2, y - 0.18, width, 0.36, fill, edge)
        scene.text((x, y), name, 7)


def _conflicts(graph: Conflicts, names: Sequence[str], styles: Styles) -> Scene:
    if len(names) > MOST_VERTICES:
        return _hyperedges(graph, names, styles)
    scene, pairs = Scene(), [(u, v) for u, v in graph.edges]
    at = positions(len(names), pairs)
    for u, v in pairs:
        scene.line([at[u], at[v]], Style(), 0.8)
    _vertices(scene, at, names, styles)
    return stacked(scene, caption("A line joins two goods that no bundle may hold together.", 7))


def _incidence(rows: dict[str, dict[int, str]], names: Sequence[str], styles: Styles, meaning: str) -> Scene:
    fills = [tint(style.colour, 0.65) for style in styles]
    cells = [[(row.get(g, ""), fills[g] if g in row else "F6F6F6") for g in range(len(names))] for row in rows.values()]
    return stacked(grid(list(rows), names, cells), caption(meaning, 7))


def _sets(sets: Sequence[Sequence[int]], word: str) -> dict[str, dict[int, str]]:
    return {f"{word} {k}": dict.fromkeys(goods, "") for k, goods in enumerate(sets[:1000], 1)}


def _hyperedges(graph: Hypergraph, names: Sequence[str], styles: Styles) -> Scene:
    return _incidence(_sets(graph.edges, graph.key.removesuffix("s")), names, styles, "No bundle may hold a whole row.")


def _bases(matroid: Bases, names: Sequence[str], styles: Styles) -> Scene:
    return _incidence(_sets(matroid.bases, "basis"), names, styles, "Each bundle lies within one row.")


def _capacities(groups: Capacities, names: Sequence[str], styles: Styles) -> Scene:
    rows = {f"group {k}: at most {most}": dict.fromkeys(goods, "") for k, (goods, most) in enumerate(groups.groups, 1)}
    return _incidence(rows, names, styles, "Each row limits how many of its goods one bundle may hold.")


def _slots(matroid: Transversal, names: Sequence[str], styles: Styles) -> Scene:
    rows: dict[str, dict[int, str]] = {}
    for good, slots in matroid.slots.items():
        for slot in slots:
            rows.setdefault(str(slot), {})[good] = ""
    return _incidence(rows, names, styles, "The goods of a bundle fill different slots, which are the rows.")


def _vectors(matroid: Linear, names: Sequence[str], styles: Styles) -> Scene:
    entries = enumerate(zip(*(matroid.vectors[good] for good in range(len(names)))), 1)
    rows = {f"x{k}": dict(enumerate(map(shown, row))) for k, row in entries}
    field = f"GF({matroid.order})" if matroid.order else "the rationals"
    return _incidence(rows, names, styles, f"The columns of a bundle are independent over {field}.")


def _sizes(budget: Budget, names: Sequence[str], styles: Styles) -> Scene:
    rows = {"size": {good: shown(size) for good, size in budget.sizes.items()}}
    return _incidence(rows, names, styles, f"The sizes in a bundle sum to at most {shown(budget.limit)}.")


PICTURES: dict[str, Callable[[Any, Sequence[str], Styles], Scene]] = {
    "capacities": _capacities,
    "linear": _vectors,
    "transversal": _slots,
    "bases": _bases,
    "revlex": _bases,
    "conflicts": _conflicts,
    "hypergraph": _hyperedges,
    "circuits": _hyperedges,
    "budget": _sizes,
}


def structure_scene(
    structure: Any, names: Sequence[str], styles: Styles, vertices: Vertices, name_edges: bool = False
) -> Scene:
    if isinstance(structure, Graphic):
        return _graph(structure, names, styles, vertices, name_edges)
    if isinstance(structure, Intersection):
        return stacked(*(structure_scene(part, names, styles, vertices, name_edges) for part in structure.parts[:4]))
    if structure.type in PICTURES:
        return PICTURES[structure.type](structure, names, styles)
    rule = f"A bundle has at most {structure.rank} goods." if structure.type == "uniform" else "Any bundle is allowed."
    return _incidence({"goods": dict.fromkeys(range(len(names)), "")}, names, styles, rule)


def bundle_bars(instance: Instance, bundles: Sequence[Sequence[int]], styles: Styles, eyes: int | None) -> Scene:
    """Draw each bundle as a bar, as long as its value to `eyes`, or else to its owner."""
    scene, valuations = Scene(), instance.numbered_valuations()
    views = [valuations[agent if eyes is None else eyes] for agent in range(min(len(bundles), 200))]
    totals: list[Exact] = [view.unscaled(view.value(bundle)) for view, bundle in zip(views, bundles)]
    # Through one agent's eyes, an equal share has one length, so that two panels can be compared.
    lengths = totals
    if instance.mixed:
        lengths = [
            sum(magnitude(view.unscaled(view.value([good]))) for good in bundle) for view, bundle in zip(views, bundles)
        ]
    full = max(lengths) if eyes is None else Fraction(sum(lengths), min(len(totals), 4))
    for row, (view, bundle, total) in enumerate(zip(views, bundles, totals)):
        x, y = 0.0, row * 0.55
        scene.text((-0.15, y + 0.22), short(instance.agent_labels[row]), align=1)
        for good in sorted(bundle, key=lambda good: -view.value([good]))[:300]:
            share = view.unscaled(view.weights[good]) if view.weights else Fraction(total, len(bundle))
            name = short(instance.good_labels[good], 12)
            width = 5 * float(magnitude(share) / (full or 1))
            scene.box(x, y, width, 0.44, tint(styles[good].colour, 0.65 if share >= 0 else 0.2))
            if text_width(name, 7) < width:
                scene.text((x + width / 2, y + 0.22), name, 7)
            x += width
        scene.line([(0, y), (0, y + 0.44)], Style(PALE), 0.8)
        names = ", ".join(instance.labelled(bundle))
        scene.text((x + 0.15, y + 0.22), f"{shown(total)}  {{{names}}}" if len(names) <= 24 else shown(total), 7, 0)
    whom = "its owner" if eyes is None else short(instance.agent_labels[eyes])
    more = f" Shown: 200 of {len(bundles)} agents." if len(bundles) > 200 else ""
    if instance.mixed:
        more += " A pale item has a negative value."
    return stacked(
        scene, caption(f"A bar is the {'cost' if instance.chores else 'value'} of a bundle to {whom}.{more}", 7)
    )
