"""The paper's algorithms at work: the levels of the Hall driver, and the cuts of a cyclic ordering."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from verifier.model.instance_json import instance_from_json
from verifier.model.names import some_names
from verifier.model.numbers import shown
from verifier.paper.cyclic_cut import cyclic_cut
from verifier.reasons.explanation import Reasons
from verifier.runtime.errors import InputError


def _set(names: list[str]) -> str:
    return f"{{{some_names(names, '')}}}"


def _parts(numbers: Iterable[int]) -> str:
    return ", ".join(f"X{number + 1}" for number in numbers) or "(none)"


def levels(data: Any) -> Reasons:
    try:
        lines = [line for depth, level in enumerate(data["levels"], 1) for line in _level(depth, level)]
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        # The checker passes over the levels, since they prove nothing.
        raise InputError(f"has malformed levels: {error}.") from None
    notes = ["A part is epistemic for an agent if the other goods of its level can be split so that it is EF1 for her."]
    notes.append("A line of the graph that has no call of IsEpiBundle follows from sums alone.")
    if data.get("improved"):
        notes.append("The allocation was improved after these levels.")
    return Reasons(lines, notes=notes)


def _level(depth: int, level: Any) -> Iterator[str]:
    calls, deficient = level.get("calls", ()), level["deficient"]
    yield f"Level {depth}: the divider is {level['divider']}"
    for call in calls:
        if call["bundle"] is None:
            yield f"  EF1Color for {call['agent']}, with {len(level['split'])} part{'s' * (len(level['split']) > 1)}"
            yield from _circuits(call)
    yield "  Split"
    yield from (f"    X{number + 1} = {some_names(part)}" for number, part in enumerate(level["split"]))
    for call in calls:
        if call["bundle"] is not None:
            places = [place for place, part in enumerate(level["split"]) if set(part) == set(call["bundle"])]
            others = " ".join(map(_set, call["answer"] or ()))
            answer = "no" if call["answer"] is None else f"yes, beside {others}" if others else "yes"
            bundle = _parts(places[:1]) if places else _set(call["bundle"])
            yield f"  IsEpiBundle for {call['agent']} and {bundle}: {answer}"
            yield from _circuits(call)
    yield "  Bipartite graph: the bundles known to be epistemic for each agent"
    yield from (f"    {agent}: {_parts(numbers)}" for agent, numbers in level["graph"].items())
    yield from (f"  Repair: gluing showed that {_parts([j])} is epistemic for {agent}" for agent, j in level["repairs"])
    takers = ", ".join(level["leaving"])
    yield (
        f"  Hall-deficient set: {_parts(deficient)}, accepted only by {takers}"
        if deficient
        else "  The graph has a perfect matching"
    )
    yield "  Who leaves: " + ", ".join(f"{agent} with {_parts([j])}" for agent, j in level["leaving"].items())
    yield ""


def _circuits(call: Any) -> Iterator[str]:
    for goods, size in call["circuits"]:
        yield f"    Cut the circuit {_set(goods)}" + f", with the {size} goods that it spans" * (size > len(goods))


def cuts(data: Any) -> Reasons:
    """Run CyclicEF1Cut again on the certificate's ordering, and show what it compares."""
    instance = instance_from_json(data["instance"]).written_out()
    valuation, worth = instance.numbered_valuations()[0], "Cost" if instance.chores else "Value"
    table = [["One arc", worth, "The opposite arc", worth]]

    def compared(*arcs: list[int]) -> None:
        cells = ((_set(instance.labelled(arc)), shown(valuation.unscaled(valuation.value(arc)))) for arc in arcs)
        table.append([cell for pair in cells for cell in pair])

    arcs = cyclic_cut(instance.numbers(data["order"]), valuation.value, compared)
    if len(instance.agents) != 2 or sorted(map(sorted, arcs)) != sorted(
        map(sorted, instance.numbered(data["allocation"]))
    ):
        return Reasons(["There are no cuts to explain: this answer did not come from the cyclic method."])
    cutter, chooser = instance.agent_labels
    lines = [
        f"{cutter} cuts the cycle into two arcs. Half a turn swaps them, so bisection finds where their order changes."
    ]
    notes = ["The last row has what the two cuts at that place share. It tells which of them is EF1."] * (
        len(table) > 2
    )
    notes.append(f"The cut is {' '.join(_set(instance.labelled(arc)) for arc in arcs)}, and {chooser} chooses.")
    return Reasons(lines, table, notes)
