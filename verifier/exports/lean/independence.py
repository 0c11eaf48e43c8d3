"""The goods, the agents and their structures in Lean."""

from __future__ import annotations

from itertools import chain

from verifier.exports.conditions import Condition, conditions
from verifier.exports.lean.literals import comment, listing, number, rows, set_of, text
from verifier.exports.pieces import pieces
from verifier.model import fields
from verifier.model.instance import Instance

NAMES = {"capacities": "WithinCapacities", "bases": "WithinABasis", "circuits": "HoldsNoneOf", "budget": "WithinBudget"}
NAMES |= {"transversal": "HasDifferentSlots", "linear": "IsLinearlyIndependent", "forest": "IsForest"}
ABOUT = {
    "forest": "The ends of each edge.",
    "transversal": "The slots of each good.",
    "linear": "The vector of each good.",
}
ABOUT |= {"capacities": "Groups of goods, each with its capacity.", "budget": "The size of each good."}
ABOUT |= {"bases": "The largest independent sets.", "circuits": "The sets that no bundle may hold whole."}


def structures(instance: Instance, agents: int) -> tuple[list[str], list[str]]:
    """Return the general definitions that are needed, and the declarations up to `independent`."""
    of_agents, lines = instance.numbered_structures(agents), []
    each = {structure: list(conditions(structure, len(instance.goods))) for structure in of_agents}
    tests, count = {}, 0
    for structure, its in each.items():
        applied = []
        for condition in its:
            name, count = f"{condition.kind}{count or ''}", count + 1
            lines += [comment(ABOUT[condition.kind]), f"def {name} : {_data(condition)}"]
            applied.append(f"{NAMES[condition.kind]} {name}{_further(condition)} S")
        tests[structure] = " ∧ ".join(applied) or "True"
    cases = [f"(i = {agent} → {tests[structure]})" for agent, structure in enumerate(of_agents)]
    head = [
        comment("The goods are numbered from 0, in the order of their names. So are the agents."),
        f"def goodNames : List String := {listing(map(text, instance.good_labels))}",
        f"def goods : Set := .upTo {len(instance.goods)}",
        f"def n : Nat := {agents}",
        "def everyone : Set := .upTo n",
    ]
    lines += [
        comment("Agent `i` may hold the set `S`."),
        "def independent (i : Agent) (S : Set) : Prop :=",
        "  " + (" ∧\n  ".join(cases) if len(each) > 1 else tests[of_agents[0]]),
        "instance : Decidable (independent i S) := by unfold independent; infer_instance",
    ]
    kinds = dict.fromkeys(condition.kind for condition in chain(*each.values()))
    return [pieces("lean/structures.lean")[kind] for kind in kinds], [*head, *lines]


def _data(condition: Condition) -> str:
    kind, data, _ = condition
    if kind == "capacities":
        return f"List (Set × Nat) := {rows(f'({set_of(goods)}, {capacity})' for goods, capacity in data)}"
    if kind in ("bases", "circuits"):
        return f"List Set := {listing(map(set_of, data))}"
    if kind == "budget":
        return f"List Rat := {listing(map(number, data))}"
    if kind == "linear":
        return f"List (List Int) := {listing(listing(map(number, vector)) for vector in data)}"
    places = {name: place for place, name in enumerate(dict.fromkeys(chain(*data)))}
    return f"List (List Nat) := {listing(listing(places[name] for name in names) for names in data)}"


def _further(condition: Condition) -> str:
    if condition.kind == "budget":
        return f" ({number(condition.number)})"
    if condition.kind != "linear":
        return ""
    if condition.field == "prime power":
        times, minus = (listing(map(listing, table)) for table in fields.tables(int(condition.number)))
        return f" (byTables {times} {minus})"
    return f" (fun a x b y => (a * x - b * y){f' % {condition.number}' if condition.number else ''})"
