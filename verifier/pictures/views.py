"""The views of a certificate. Each returns None if the certificate has nothing to show in that view."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from verifier.answers.report import shares_in_words
from verifier.model.instance_json import instance_from_json
from verifier.model.names import unknown
from verifier.model.numbers import exact, magnitude, shown
from verifier.model.structures import Graphic
from verifier.notions import EF1, FEASIBLE, Allocation, judges_of
from verifier.notions.notion import fast_form
from verifier.pictures.discs import winding_scene
from verifier.pictures.layout import on_circle
from verifier.pictures.scene import (
    ALERT,
    INK,
    PALE,
    PALETTE,
    WHITE,
    Scene,
    Style,
    beside,
    caption,
    grid,
    legend,
    short,
    stacked,
    style_of,
    tint,
)
from verifier.pictures.structure_pictures import bundle_bars, structure_scene
from verifier.runtime.errors import at


class Subject:
    """A valid certificate, and the agent that the user asked about."""

    def __init__(self, data: Any, agent: str | None) -> None:
        self.data = data
        self.instance = instance_from_json(data.get("counterexample") or data.get("instance") or {})
        self.instance = self.instance.written_out()
        self.bundles = self.instance.numbered(data["allocation"]) if "allocation" in data else None
        if agent is not None and agent not in self.instance.agents:
            with at("--agent"):
                raise unknown(agent, self.instance.agents, "an agent")
        self.agent, self.vertices = agent, data.get("vertices", {})

    def styles(self, bundles: Allocation) -> list[Style]:
        owner = {good: style_of(agent) for agent, bundle in enumerate(bundles) for good in bundle}
        return [owner.get(good, Style()) for good in range(len(self.instance.goods))]

    def split(self, bundles: Allocation, eyes: int | None = None) -> Scene:
        instance, styles, shared = self.instance, self.styles(bundles), self.instance.shared_structure()
        bars = bundle_bars(instance, bundles, styles, eyes)
        if shared is None or shared.type in ("free", "uniform"):
            return bars
        drawing = structure_scene(shared, instance.good_labels, styles, self.vertices)
        plain = isinstance(shared, Graphic) and eyes is None
        return stacked(drawing, legend(instance.agent_labels) if plain or len(bundles) > len(PALETTE) else bars)


def allocation(subject: Subject) -> Scene | None:
    if subject.bundles is None:
        return None
    scene = subject.split(subject.bundles)
    if "dominated_by" in subject.data:
        better = subject.split(subject.instance.numbered(subject.data["dominated_by"]))
        scene = beside(stacked(caption("The allocation"), scene), stacked(caption("A better allocation"), better))
    return _with_notes(subject, scene)


def _with_notes(subject: Subject, scene: Scene) -> Scene:
    """Put the leftovers, the shares and the objective below `scene`."""
    data, notes = subject.data, []
    if spare := data.get("leftover"):
        notes.append(f"Left over ({len(spare)}): {short(', '.join(spare), 90)}")
    if shares := shares_in_words(data):
        each = [f"{short(agent)} {share}" for agent, share in shares.items()]
        notes += ["Maximin shares: " + ", ".join(each[start : start + 6]) for start in range(0, min(len(each), 60), 6)]
    if objective := data.get("objective"):
        value = objective.get("value", [])
        values = short(", ".join(shown(exact(number)) for number in (value if type(value) is list else [value])), 60)
        proved = "proved" if objective.get("optimal") else "not proved"
        notes.append(f"Objective {objective['name']}: {values} ({proved} optimal)")
    if subject.instance.has_entitlements():
        weights = zip(subject.instance.agent_labels, subject.instance.numbered_entitlements())
        notes.append("Entitlements: " + short(", ".join(f"{short(a)} {shown(weight)}" for a, weight in weights), 90))
    if data.get("pareto") and data["status"] != "unfair":
        notes.append("Pareto optimal")
    return stacked(scene, *(caption(note, 7) for note in notes), gap=0.15) if notes else scene


def witness(subject: Subject) -> Scene | None:
    if subject.bundles is None or subject.data["status"] == "unfair":
        return None
    instance, witnesses = subject.instance, subject.data.get("witnesses", {})
    name = subject.agent or next(iter(witnesses), instance.agent_labels[0])
    imagined, eyes = instance.numbered(witnesses.get(name, subject.data["allocation"])), instance.agents.index(name)
    title = f"The witness of {short(name)}"
    if name not in witnesses:
        title += " is the allocation itself"
    panels = (("The allocation", subject.bundles), (title, imagined))
    scenes = (stacked(caption(heading), subject.split(bundles, eyes)) for heading, bundles in panels)
    return _with_notes(subject, beside(*scenes))


def envy(subject: Subject) -> Scene | None:
    if subject.bundles is None:
        return None
    instance, bundles, cells = subject.instance, subject.bundles[:61], []
    notion = fast_form(instance, subject.data.get("notion")) or FEASIBLE
    notion, weights = EF1 if notion.epistemic else notion, instance.numbered_entitlements()
    for agent, judge in enumerate(judges_of(instance, notion)[:61]):
        values, row = [judge.valuation.unscaled(judge.valuation.value(bundle)) for bundle in bundles], []
        for other, margin in enumerate(judge.margins(bundles[agent], bundles)):
            theirs, hers = values[other] * weights[agent], values[agent] * weights[other]
            envious = theirs < hers if instance.chores else theirs > hers
            mark, fill = (
                ("**", tint(ALERT, 0.7))
                if notion.has_envy and margin < 0
                else ("*", tint(PALETTE[4], 0.5))
                if envious
                else ("", PALE)
            )
            row.append((shown(values[other]) + mark, WHITE if other == agent else fill))
        cells.append(row)
    key = "Each row is one agent's view of all bundles. * Envy."
    if instance.has_entitlements():
        key += " Envy is for each unit of entitlement."
    if notion.has_envy:
        key += f" ** More envy than {notion.title} allows."
    return stacked(grid(instance.agent_labels, instance.agent_labels, cells), caption(key, 7))


def cycle(subject: Subject) -> Scene | None:
    if "order" not in subject.data:
        return None
    instance, scene = subject.instance, Scene()
    order, styles = instance.numbers(subject.data["order"]), subject.styles(subject.bundles or [])
    radius = min(12, max(1.6, 0.085 * len(order)))
    scene.disc((0, 0), radius, WHITE, Style(PALE))
    for place, (good, (x, y)) in enumerate(zip(order, on_circle(len(order), radius))):
        scene.disc((x, y), 0.17, styles[good].colour, styles[good])
        align, outward = 0.5 if abs(x) < 0.2 else float(x < 0), 1 + 0.42 / radius
        scene.text((x * outward, y * outward), short(instance.good_labels[good], 12), 7, align)
        if styles[good] != styles[order[place - 1]]:
            turn = math.tau * (place - 0.5) / len(order)
            scene.line(
                [(0, 0), ((radius + 0.3) * math.sin(turn), -(radius + 0.3) * math.cos(turn))], Style(INK, (3, 2)), 1
            )
    if subject.bundles is None:
        rank = instance.numbered_structures(1)[0].most(order)
        return stacked(scene, caption(f"Every {rank} consecutive goods are a basis.", 7))
    return beside(stacked(scene, legend(instance.agent_labels)), subject.split(subject.bundles))


def levels(subject: Subject) -> Scene | None:
    panels = [_level(depth, level) for depth, level in enumerate(subject.data.get("levels", ())[:12], 1)]
    if not panels:
        return None
    key = "Line: the bundle is epistemic for her. Thick line: she leaves with it. Filled: the Hall-deficient set."
    if subject.data.get("improved"):
        key += " The allocation was improved after these levels."
    return stacked(*(beside(*panels[k : k + 3]) for k in range(0, len(panels), 3)), caption(key, 7), gap=0.7)


def _level(depth: int, level: Any) -> Scene:
    scene = Scene()
    for row, (agent, bundles) in enumerate(level["graph"].items()):
        for bundle in bundles:
            matched = level["leaving"].get(agent) == bundle
            scene.line(
                [(0, row * 0.7), (2.4, bundle * 0.7)],
                Style(PALETTE[0]) if matched else Style(),
                2.4 if matched else 0.6,
            )
    for row, (agent, part) in enumerate(zip(level["graph"], level["split"])):
        scene.disc((0, row * 0.7), 0.11, WHITE, Style(INK))
        scene.text((-0.25, row * 0.7), short(agent), align=1)
        scene.disc((2.4, row * 0.7), 0.11, ALERT if row in level["deficient"] else WHITE, Style(INK))
        scene.text((2.65, row * 0.7), f"X{row + 1}: {short(', '.join(part), 26)}", align=0)
    return stacked(caption(f"Level {depth}: {short(level['divider'])} divides"), scene)


def winding(subject: Subject) -> Scene | None:
    if "winding" not in subject.data:
        return None
    return winding_scene(subject.data["winding"], subject.instance.good_labels)


def instance_view(subject: Subject) -> Scene | None:
    """Show the structure and the values: for a counterexample, a `none` or a `holds`."""
    instance, names = subject.instance, subject.instance.good_labels
    if not names:
        return None
    evidence = subject.data.get("evidence") or {}
    dense = set(evidence["goods"]) if evidence.get("reason") == "dense" else set()
    styles = [Style(ALERT if name in dense else "999999" if dense else PALETTE[0]) for name in names]
    structures = instance.numbered_structures(1)
    owners: Sequence[str] = instance.agent_labels[:4] if len(set(structures)) > 1 else [""]
    drawings = [
        stacked(
            caption(owner and f"Structure of {short(owner)}"),
            structure_scene(structure, names, styles, subject.vertices, True),
        )
        for owner, structure in zip(owners, structures)
    ]
    return stacked(
        beside(*drawings), caption("Orange: the set that is too dense." if dense else "", 7), _values(subject)
    )


def _values(subject: Subject) -> Scene:
    instance = subject.instance
    data = instance.to_json()
    if "valuations" not in data and "monotone_valuations" not in data:
        return Scene()
    listed = (entry["goods"] for row in data.get("monotone_valuations", {}).values() for entry in row)
    sets = list(dict.fromkeys(map(tuple, listed))) or [(name,) for name in instance.good_labels]
    cells = []
    for valuation in instance.numbered_valuations()[:61]:
        values = [valuation.unscaled(valuation.value(instance.numbers(goods))) for goods in sets[:61]]
        cells.append(
            [
                (shown(v), tint(PALETTE[4], 0.1 + 0.7 * float(magnitude(v) / (max(map(magnitude, values)) or 1))))
                for v in values
            ]
        )
    heading = caption("Costs" if instance.chores else "Values")
    return stacked(heading, grid(instance.agent_labels, [" ".join(goods) for goods in sets], cells))


def table(subject: Subject) -> Scene | None:
    if not (rows := subject.data.get("table")):
        return None
    if "notions" in subject.data:
        colours = {"fair": tint(PALETTE[2], 0.5), "unfair": tint(ALERT, 0.7), "unknown": PALE}
        verdicts = subject.data["notions"]
        return grid(list(verdicts), ["Verdict"], [[(status, colours[status])] for status in verdicts.values()])
    return grid(
        [f"{row[0]} goods" for row in rows[1:]], rows[0][1:], [[(c, PALE) for c in row[1:]] for row in rows[1:]]
    )


def auto(subject: Subject) -> Scene | None:
    if subject.data.get("witnesses") or subject.agent:
        return witness(subject) or allocation(subject)
    views = (view(subject) for view in (cycle, allocation, winding, instance_view, table))
    return next(filter(None, views), Scene())
