"""What a hunt hands over: a counterexample with its symmetry in words, and the list of the families that it tried."""

from __future__ import annotations

import csv
import io
from collections import Counter
from collections.abc import Iterable
from typing import Any

from verifier.answers.result import Result
from verifier.claims.counterexamples import bare_for, refuted, with_rows
from verifier.claims.hunting.attempt import sets_with
from verifier.claims.hunting.terms import Blocks, Family, Hunt, Permutation, cycles
from verifier.claims.targets.findings import splits_of
from verifier.model.instance import Instance
from verifier.model.names import good_names
from verifier.model.structures import Bases
from verifier.model.valuations import Additive, Listed, Valuation

Tried = Iterable[tuple[Family, dict[str, Any]]]


def counterexample(hunt: Hunt, family: Family, outcome: dict[str, Any], given: Instance | None) -> Result:
    """Write the values out, and solve that instance again for its certificate."""
    claim, block = hunt.claim, family.symmetry.block_of
    bare = bare_for(given or _structure(hunt, family, outcome, block), claim)
    if found := outcome.get("found"):
        result = refuted(example := with_rows(bare, found["rows"], claim), claim, found["allocation"])
    else:
        made = [_valuation(hunt, family, row) for row in outcome["rows"]]
        result = refuted(example := bare.with_valuations([made[block[a]] for a in range(claim.agents)]), claim)
    result.instance, result.method, result.details = bare, "hunt", result.details | claim.claim_keys()
    if given is None:
        result.details["splits"] = splits_of(example)
    _describe(result, example, family)
    if not (claim.valuations.additive or found):
        result.details["table"] = _table(example, family, outcome["rows"])
    return result


def _valuation(hunt: Hunt, family: Family, row: list[Any]) -> Valuation:
    if not hunt.claim.valuations.additive:
        return Listed((goods, value) for counts, value in row for goods in sets_with(counts, family))
    home = {good: index for index, goods in enumerate(family.symmetry.twins) for good in goods}
    return Additive([row[home[good]] if good in home else 0 for good in range(hunt.size)])


def _structure(hunt: Hunt, family: Family, outcome: dict[str, Any], block: dict[int, int]) -> Instance:
    names = good_names(hunt.size)
    if family.structures:
        matroids = [structure.renamed(dict(enumerate(names))) for structure in family.structures]
    else:
        made = [
            Bases([[names[good] for good in goods] for counts in bases for goods in sets_with(counts, family)], names)
            for bases in outcome["bases"]
        ]
        matroids = [made[block[agent] if hunt.per_agent else 0] for agent in range(hunt.claim.agents)]
    if not hunt.per_agent:
        return Instance(None, matroids[0], goods=names, chores=hunt.claim.chores)
    structures = {f"a{agent + 1}": matroid for agent, matroid in enumerate(matroids)}
    return Instance(structures=structures, goods=names, chores=hunt.claim.chores)


def _describe(result: Result, example: Instance, family: Family) -> None:
    symmetry, agents, goods = family.symmetry, example.agent_labels, example.good_labels

    def named(blocks: Blocks, names: list[str]) -> list[list[str]]:
        return [[names[member] for member in members] for members in blocks]

    def moved(images: Permutation, blocks: list[list[str]]) -> list[list[list[str]]]:
        return [[blocks[index] for index in cycle] for cycle in cycles(images)]

    def in_words(members: list[str]) -> str:
        return members[0] if len(members) == 1 else "{" + ", ".join(members) + "}"

    alike, twins = named(symmetry.alike, agents), named(symmetry.twins, goods)
    moves = [
        {"agents": moved(on_agents, alike), "goods": moved(on_goods, twins)} for on_agents, on_goods in symmetry.moves
    ]
    result.details["symmetry"] = {"alike": alike, "twins": twins, "moves": moves}
    for words, blocks in (("These agents agree", alike), ("These goods are twins", twins)):
        if listed := [in_words(members) for members in blocks if len(members) > 1]:
            result.message += f" {words}: {', '.join(listed)}."
    if worthless := goods[symmetry.size :]:
        result.message += f" Worthless: {', '.join(worthless)}."
    for move in moves:
        if rounds := [" → ".join(map(in_words, [*cycle, cycle[0]])) for cycle in move["agents"] + move["goods"]]:
            result.message += f" Nothing changes under the renaming {'; '.join(rounds)}."


def _table(example: Instance, family: Family, rows: list[Any]) -> list[list[str]]:
    """Give the monotone values by counts of twins, for one agent of each orbit. A bundle is worth its best row."""
    symmetry, lines, covered = family.symmetry, [], set[int]()
    for block, row in enumerate(rows):
        if block not in covered:
            lines += [
                [example.agent_labels[symmetry.alike[block][0]], *map(str, counts), str(value)] for counts, value in row
            ]
            orbit = [block]
            for member in orbit:
                orbit += {images[member] for images, _ in symmetry.moves} - set(orbit)
            covered.update(orbit)
    return [["Agent", *("+".join(example.labelled(twins)) for twins in symmetry.twins), "Worth at least"], *lines]


def summary(tried: Tried) -> list[list[str]]:
    counts = Counter((_top(family, outcome), outcome["status"]) for family, outcome in tried)
    tops = sorted({top for top, _ in counts}, key=lambda top: (top == "any", len(top), top))
    statuses = ["exhausted", "undecided", "too large"]
    rows = ([top, *(str(counts[top, status]) for status in statuses)] for top in tops)
    return [["values up to", *statuses], *rows]


def _top(family: Family, outcome: dict[str, Any]) -> str:
    return "any" if "any values" in outcome or not family.top else str(family.top)


def structures(hunt: Hunt, tried: Tried) -> dict[str, Any]:
    """Return each structure that was drawn as an instance, by its name in the list of families."""
    drawn = {family.on: family for family, _ in tried if family.structures}
    return {name: _structure(hunt, family, {}, {}).to_json() for name, family in drawn.items()}


def as_csv(tried: Tried) -> bytes:
    """Goods and agents go by their places, so no cell holds a user's name."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["structure", "goods with values", "symmetry", "values up to", "status", "budget", "seconds"])
    for family, outcome in tried:
        writer.writerow(
            [
                family.on,
                family.symmetry.size,
                family.label,
                _top(family, outcome),
                outcome["status"],
                outcome["budget"],
                outcome["seconds"],
            ]
        )
    return text.getvalue().encode()
