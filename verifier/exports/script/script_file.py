"""Putting a script together: the claim in words, the data, the definitions, and the claim in Python."""

from __future__ import annotations

import ast
import builtins
import re
import textwrap
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from verifier.exports.conditions import Condition, conditions
from verifier.exports.pieces import pieces
from verifier.exports.reach import require_within_reach
from verifier.exports.script.python_definitions import PythonDefinitions
from verifier.exports.statement import Statement, WindingClaim
from verifier.model import fields
from verifier.model.instance import Instance
from verifier.model.numbers import Exact, from_json
from verifier.notions.definitions.analysis import is_about_her_bundle
from verifier.notions.definitions.syntax import WELFARE, Expression

MOST_ALLOCATIONS, MOST_VALUES = 2_000_000, 100_000
PIECES = pieces("script/pieces.txt")
DATA = "CLAIM NAMES EVERYONE GOODS VALUES ENTITLEMENTS ALLOCATION HINTS PARTITIONS TIMES MINUS STRUCTURES"
IMPORTED = "sys Fraction cache combinations prod"
TAKEN = {*re.findall(r"^(?:def |class )?(\w+)(?:\(| =)", "\n".join(PIECES.values()), re.MULTILINE), *dir(builtins)}
TAKEN |= {*DATA.split(), *IMPORTED.split(), "claim", "is_true", "NOTION", "GIVEN", "CLASS"}


def to_script(claim: Statement | WindingClaim) -> str:
    data, body = _winding(claim) if isinstance(claim, WindingClaim) else _about_an_instance(claim)
    words = textwrap.wrap(claim.in_words(), 110, break_long_words=False, drop_whitespace=False)
    head = "# Written by ef1-verifier. `python -I FILE` exits with 0 if the claim is true, and else with 1."
    stated = "CLAIM = (" + "\n         ".join(map(ascii, words)) + ")"
    imports = PIECES["imports"] + "\nfrom math import prod" * any("prod(" in part for part in body)
    # The tests of the structures are named in the data.
    functions = _needed(["\n".join(data), *(block for part in body for block in part.split("\n\n\n"))])[1:]
    parts = [f"{head}\n{imports}", stated, "\n".join(data), "# The definitions.", *functions, PIECES["main"]]
    return "\n\n".join(parts) + "\n"


def _needed(blocks: list[str]) -> list[str]:
    """Leave out the functions that the last block does not come to use."""
    trees = [ast.parse(block) for block in blocks]
    places = {getattr(tree.body[0], "name", None): place for place, tree in enumerate(trees)}
    needed = [place for place, tree in enumerate(trees) if not hasattr(tree.body[0], "name")] + [places["claim"]]
    for place in needed:
        names = {node.id for node in ast.walk(trees[place]) if isinstance(node, ast.Name)}
        needed += {places[name] for name in names & places.keys()}.difference(needed)
    return [blocks[place] for place in sorted(needed)]


def _literal(value: Any) -> str:
    """Write data. A name is always a quoted text."""
    if isinstance(value, Fraction):
        return (
            f"Fraction({_literal(value.numerator)}, {_literal(value.denominator)})"
            if value.denominator > 1
            else _literal(int(value))
        )
    if isinstance(value, int):
        # Python reads no decimal number of more than 4,300 digits.
        return str(value) if value.bit_length() < 10_000 else hex(value)
    if isinstance(value, dict):
        return f"{{{', '.join(f'{_literal(key)}: {_literal(entry)}' for key, entry in value.items())}}}"
    if isinstance(value, _Set):
        return f"frozenset({{{', '.join(map(_literal, value))}}})" if value else "frozenset()"
    if isinstance(value, list | tuple):
        entries = ", ".join(map(_literal, value))
        return f"[{entries}]" if isinstance(value, list) else f"({entries}{',' * (len(value) == 1)})"
    return repr(str(value))


class _Set(list[str]):
    """Goods that are written as a set, in their own order."""


def _set(instance: Instance, goods: Iterable[int]) -> _Set:
    return _Set(instance.good_labels[good] for good in sorted(goods))


def _rows(name: str, rows: Iterable[str]) -> str:
    return "\n".join([f"{name} = [", *(f"    {row}," for row in rows), "]"]).replace("[\n]", "[]")


def _structures(instance: Instance, agents: int) -> tuple[list[str], list[str]]:
    """Return the data, and the functions that test a bundle."""
    structures = instance.numbered_structures(agents)
    each = {structure: list(conditions(structure, len(instance.goods))) for structure in structures}
    tests = {kind: " and ".join(_test(instance, one) for one in its) or "True" for kind, its in each.items()}
    data = [_rows("STRUCTURES", [f"lambda S: {tests[kind]}" for kind in (structures if len(each) > 1 else each)])]
    data[0] += f" * {agents}" * (len(each) == 1)
    used = [condition for its in each.values() for condition in its]
    if orders := sorted({int(one.number) for one in used if one.kind == "linear" and one.field == "prime power"}):
        data.append("# For each field, the tables of its products and of its differences.")
        data += [f"{name} = { {q: fields.tables(q)[k] for q in orders} }" for k, name in enumerate(["TIMES", "MINUS"])]
    return data, [*(PIECES[kind] for kind in dict.fromkeys(one.kind for one in used)), PIECES["independent"]]


def _test(instance: Instance, condition: Condition) -> str:
    kind, data, number = condition
    name = re.findall(r"def (\w+)", PIECES[kind])[0]
    if kind == "capacities":
        return f"{name}(S, {_literal([(_set(instance, goods), capacity) for goods, capacity in data])})"
    if kind in ("bases", "circuits"):
        return f"{name}(S, {_literal([_set(instance, goods) for goods in data])})"
    arguments = [_literal(dict(zip(instance.good_labels, data))), *[_literal(number)] * (kind == "budget")]
    if kind == "linear":
        cancel = {
            "rationals": "x - Fraction(b) / a * y",
            "prime": f"(a * x - b * y) % {number}",
            "prime power": f"MINUS[{number}][TIMES[{number}][a][x]][TIMES[{number}][b][y]]",
        }
        arguments.append(f"lambda a, x, b, y: {cancel[condition.field]}")
    return f"{name}(S, {', '.join(arguments)})"


def _winding(claim: WindingClaim) -> tuple[list[str], list[str]]:
    instance = claim.instance
    data, functions = _structures(instance, claim.agents)
    data = [
        "# The data.",
        f"AGENTS, ADDITIVE, BALANCED = {claim.agents}, {claim.additive}, {claim.balanced}",
        f"GOODS = {_literal(_set(instance, range(len(instance.goods))))}",
        *data,
        "# A split has a bundle at each position. A cell lists its corners, by their places among the splits.",
        _rows("SPLITS", (_literal(tuple(_set(instance, goods) for goods in split)) for split in claim.splits)),
        f"CELLS = {claim.cells}",
    ]
    last = """def claim():
    "The theorem is proved in docs/soundness.md of ef1-verifier, and in the Lean export of the same certificate."
    return all(map(is_split, SPLITS)) and winds()"""
    theorem = PIECES["path" if claim.agents == 2 else "cells"]
    return data, [*functions, PIECES["steps"], theorem, last]


def _about_an_instance(statement: Statement) -> tuple[list[str], list[str]]:
    require_within_reach(statement, MOST_ALLOCATIONS, MOST_VALUES, "a script")
    instance, definitions = statement.instance, PythonDefinitions(statement.library, TAKEN)
    structures, independence = _structures(instance, len(instance.agents))
    notions = [*filter(None, [statement.conditions]), *statement.notions]
    written, claim = definitions.texts(notions), _claim(statement, definitions)
    suffix, is_additive = " with leftovers" * statement.partial, instance.numbered_valuations()[0].weights is not None
    first = ["additive" if is_additive else "listed", "w", "divide", "allocations", f"feasible{suffix}", "splits"]
    first += ["welfare"] * any(WELFARE in notion.uses for notion in notions)
    last = ["meets", "by_her_bundle", "partition", *([statement.objective["name"]] if statement.objective else [])]
    functions = [*(PIECES[name] for name in [*first, f"rivals{suffix}"]), *written, *(PIECES[name] for name in last)]
    return _data(statement, structures), [*independence, *functions, claim]


def _data(statement: Statement, structures: list[str]) -> list[str]:
    instance = statement.instance
    listed = instance.to_json().get("monotone_valuations", {}).values()
    rows = [[(_Set(entry["goods"]), from_json(entry["value"])) for entry in row] for row in listed]
    values = [
        dict(zip(instance.good_labels, map(each.unscaled, each.weights or ())))
        for each in instance.numbered_valuations()
    ]

    def allocation(bundles: Iterable[tuple[int, list[int]]]) -> str:
        return _literal({agent: _set(instance, goods) for agent, goods in bundles})

    lines = [
        "# The data. The agents are numbered from 0, in the order of their names.",
        f"NAMES = {_literal(list(instance.agent_labels))}",
        "EVERYONE = frozenset(range(len(NAMES)))",
        f"GOODS = {_literal(_set(instance, range(len(instance.goods))))}",
        f"chores = {instance.chores}",
        _rows("VALUES", map(_literal, rows or values)),
        f"ENTITLEMENTS = {_literal(instance.numbered_entitlements())}",
        *structures,
    ]
    if statement.allocation is not None:
        lines.append(f"ALLOCATION = {allocation(enumerate(statement.allocation))}")
    if statement.partitions:
        lines.append(
            f"PARTITIONS = {_literal([[_set(instance, goods) for goods in parts] for parts in statement.partitions])}"
        )
    if any(part.is_costly for notion in statement.notions for part in notion.parts):
        lines.append(_rows("HINTS", dict.fromkeys(allocation(hint.items()) for hint in statement.hints)))
    return lines


def _claim(statement: Statement, definitions: PythonDefinitions) -> str:
    lines, claims = [], []

    def listed(name: str, notion: Expression) -> str:
        """The cheap parts come first."""
        functions = []
        for part in sorted(notion.parts, key=lambda part: part.is_costly):
            function = ast.unparse(definitions.function(part.function.name))
            is_repeated = statement.impossible or statement.objective or statement.count
            is_remembered = is_repeated and part.is_costly and is_about_her_bundle(part.function)
            functions.append(f"by_her_bundle({function})" if is_remembered else function)
        lines.append(f"{name} = [{', '.join(functions)}]")
        return f"*{name}"

    if statement.conditions:
        claims.append(f"meets(Allocation({{i: GOODS for i in EVERYONE}}), {listed('CLASS', statement.conditions)})")
    if statement.partitions:
        claims.append("all(splits_into(i, PARTITIONS[i]) for i in EVERYONE)")
    if statement.met:
        met = listed("GIVEN" if statement.failed or statement.impossible else "NOTION", statement.met)
        claims.append(f"is_feasible(X) and meets(X, {met})")
    if statement.count:
        claims.append(f"sum(meets(Y, *NOTION) for Y in feasible_allocations()) == {statement.count}")
    if statement.failed:
        claims.append(f"not (is_feasible(X) and meets(X, {listed('NOTION', statement.failed)}))")
    if statement.impossible:
        claims.append(f"not any(meets(X, {listed('NOTION', statement.impossible)}) for X in feasible_allocations())")
    if statement.objective:
        claims += _about_the_score(statement.objective, statement.instance)
    given = ["    X = Allocation(ALLOCATION)"] * (statement.allocation is not None)
    returned = "    return (" + "\n            and ".join(claims) + ")"
    return "\n".join([*lines, "", "", "def claim():", *given, returned])


def _about_the_score(objective: dict[str, Any], instance: Instance) -> list[str]:
    def score(stated: dict[str, Any]) -> list[Exact]:
        values = list(map(from_json, stated["value"] if isinstance(stated["value"], list) else [stated["value"]]))
        if objective["name"] == "nash":
            return [stated["positive"], *values]
        return [-value for value in values] if instance.chores else values

    claims = [f"score(X) == {_literal(score(objective))}"] if "value" in objective else []
    if objective.get("optimal"):
        claims.append("not any(score(Y) > score(X) and meets(Y, *NOTION) for Y in feasible_allocations())")
    elif "bound" in objective:
        bound = score(objective["bound"])
        beats = f"score(Y)[:{len(bound)}] > {_literal(bound)}"
        claims.append(f"not any({beats} and meets(Y, *NOTION) for Y in feasible_allocations())")
    return claims
