"""`ef1 show`: an instance as it was understood."""

from __future__ import annotations

import json
from argparse import Namespace
from itertools import groupby
from typing import Any

from verifier.cli import terminal
from verifier.files import Reading
from verifier.model import rules
from verifier.model.instance import Instance
from verifier.model.names import printable, some_names
from verifier.model.numbers import shown

MOST_GOODS, MOST_AGENTS, MOST_CHARACTERS = 100, 8, 600


def show(args: Namespace, reading: Reading) -> None:
    instance = reading.instance
    with terminal.piped():
        if args.json:
            print(json.dumps(instance.to_json()))
            return
        print(*map(printable, reading.lines()), sep="\n")
        if args.each:
            return
        if reading.roles:
            terminal.table(_roles(reading))
        data = instance.to_json()
        if instance.agents:
            print("\nAgents:", some_names(instance.agent_labels))
        if "entitlements" in data:
            print("Entitlements:", some_names(list(map(shown, instance.numbered_entitlements()))))
        terminal.table(_values(instance, data))
        if len(instance.goods) > MOST_GOODS or len(instance.agents) > MOST_AGENTS:
            print(f"\nThis shows at most {MOST_GOODS} goods and {MOST_AGENTS} agents. --json prints all.")
        specs = data.get("structures") or {"each agent": data.get("structure", {"type": "free"})}
        for agent, spec in list(specs.items())[:MOST_AGENTS]:
            if spec["type"] not in ("free", "graphic"):
                print(f"\nConstraint for {printable(agent)}: {_short(spec)}")
        for key in (key for key in rules.KEYS if data.get(key)):
            print(f"\n{key}: {_short(data[key])}")
        for agent, row in list(data.get("monotone_valuations", {}).items())[:MOST_AGENTS]:
            print(f"\nValuation of {printable(agent)}: {_short(row)}")


def _roles(reading: Reading) -> list[list[str]]:
    """Neighbours with one role and one reason share a row."""
    runs = groupby(reading.roles, key=lambda each: (each.role, each.why.partition(". ")[0]))
    rows = [[some_names([each.column[:40] for each in run]), *map(printable, key)] for key, run in runs]
    return [["Column", "Role", "Why"], *rows]


def _short(value: Any) -> str:
    text = printable(json.dumps(value, ensure_ascii=False))
    return text if len(text) <= MOST_CHARACTERS else f"{text[:MOST_CHARACTERS]}... (--json prints all)"


def _values(instance: Instance, data: dict[str, Any]) -> list[list[str]]:
    """Return a row for each good, with its ends if it is an edge, and its value alone to each agent."""
    goods = range(min(len(instance.goods), MOST_GOODS))
    columns = [["Chore" if instance.chores else "Good", *(instance.good_labels[good] for good in goods)]]
    if edges := data.get("structure", {}).get("edges"):
        ends = [[instance.vertices.get(end, {}).get("name", end) for end in edges[name]] for name in columns[0][1:]]
        columns.append(["Joins", *(f"{u} to {v}" for u, v in ends)])
    if "valuations" in data or "monotone_valuations" in data:
        judges = zip(instance.agent_labels[:MOST_AGENTS], instance.numbered_valuations(), instance.stated_structures())
        for agent, (name, values, structure) in enumerate(judges):
            cells = [shown(values.unscaled(values.value([good]))) for good in goods]
            for good in goods:
                if not structure.is_independent([good]) or (
                    instance.is_compact and not instance.rules.may_hold(agent, good)
                ):
                    cells[good] = "forbidden"
                elif good in instance.rules.required.get(agent, ()):
                    cells[good] += " (required)"
            columns.append([name, *cells])
    return [list(map(printable, row)) for row in zip(*columns)]
