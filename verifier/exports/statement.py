"""What a valid certificate claims, in the terms that both exports need. Its proofs are left behind."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from verifier.exports.pieces import pieces
from verifier.model.instance import Allocation, Instance
from verifier.model.instance_json import instance_from_json
from verifier.notions.definitions.library import Library
from verifier.notions.definitions.meanings import meanings
from verifier.notions.definitions.parsing import Text
from verifier.notions.definitions.syntax import Expression, has_a_blank
from verifier.questions.blank import read_blank, with_number
from verifier.questions.valuation_classes import ValuationClass, class_named
from verifier.runtime.errors import InputError
from verifier.solving.thresholds import TOLERANCE

# The bundle of each of some agents.
Split = dict[int, list[int]]
ANY_NUMBER = 1_000_000


@dataclass
class Statement:
    """A claim about one instance. All parts that are not None are claimed together."""

    instance: Instance
    library: Library
    partial: bool
    allocation: Allocation | None = None
    # The allocation is feasible and meets the first; it is not both feasible and the second; none is the third.
    met: Expression | None = None
    failed: Expression | None = None
    impossible: Expression | None = None
    # For a counterexample: its class of valuations, and the conditions that say so.
    valuations: ValuationClass | None = None
    conditions: Expression | None = None
    # For each agent, a split of the goods into as many of her independent sets as there are agents.
    partitions: list[Allocation] | None = None
    objective: dict[str, Any] | None = None
    # How many feasible allocations meet the notion `met`.
    count: int | None = None
    # Allocations that are worth trying first in a search. Nothing is believed of them.
    hints: list[Split] = field(default_factory=list)

    @property
    def notions(self) -> list[Expression]:
        return [each for each in (self.met, self.failed, self.impossible) if each]

    def in_words(self) -> str:
        instance, claims = self.instance, []
        if self.valuations:
            claims.append(f"the valuations are {self.valuations.title}")
        if self.partitions:
            claims.append(f"each agent's structure splits into {len(instance.agents)} independent sets")
        if self.met:
            claims.append(f"the allocation is {_feasible_and(self.met)}")
        if self.count:
            claims.append(f"the number of such allocations is {self.count}")
        if self.failed:
            claims.append(f"it is false that the allocation is {_feasible_and(self.failed)}")
        if self.impossible:
            claims.append(f"no allocation is {_feasible_and(self.impossible)}")
        if objective := self.objective:
            claims += [f"it has the stated {objective['name']} score"] * ("value" in objective)
            claims += [f"none of those has a better {objective['name']} score"] * bool(objective.get("optimal"))
            claims += ["none of those beats the stated bound"] * ("bound" in objective)
        items = f"{len(instance.goods)} {'mixed items' if instance.mixed else instance.kind}"
        leftovers = " What no bundle can take is left over." if self.partial else ""
        return f"With these {len(instance.agents)} agents and {items}, {'; and '.join(claims)}.{leftovers}"

    def meanings(self) -> list[str]:
        return meanings(self.library, *(each.text for each in self.notions))


@dataclass
class WindingClaim:
    """For all monotone valuations, or all `additive` ones, some feasible allocation is EF1, and perhaps `balanced`."""

    instance: Instance
    agents: int
    additive: bool
    balanced: bool
    splits: list[Allocation]
    cells: list[list[int]]

    def in_words(self) -> str:
        instance = self.instance
        sets = "forests" if instance.numbered_structures(1)[0].type == "graphic" else "independent sets"
        return (
            f"For all {'additive' if self.additive else 'monotone'} valuations of {self.agents} agents, these "
            f"{len(instance.goods)} {instance.kind} split into {self.agents} {sets} that are EF1"
            f"{', and differ in size by at most one' if self.balanced else ''}."
        )


def _feasible_and(notion: Expression) -> str:
    text = f"({notion.normal})" if " or " in notion.normal else notion.normal
    return "feasible" if text == "feasible" else f"feasible and {text}"


def read_statement(data: Any) -> Statement | WindingClaim:
    """Of a search, and of a constant in a claim, only the counterexample is taken."""
    if "counterexample" in data:
        data = data | {"status": "refuted"} | data.get("limit_evidence", {})
    if "winding" in data:
        return _winding(data)
    if data["status"] == "holds":
        raise InputError(
            "is a proof by clauses or a whole search, and only a winding proves a claim for all valuations in an "
            "export. ef1 check --export writes such proofs as DIMACS and LRAT."
        )
    if "question" in data or "notion" not in data:
        raise InputError("is an audit or is about an ordering, which have no export. That of ef1 certify has.")
    instance = instance_from_json(data.get("counterexample") or data["instance"])
    if data.get("count") and set(instance.rules.copies.values()) - {1}:
        raise InputError("is a count in which copies of a good are the same, and an export would tell them apart.")
    asked = data.get("search", {}) | data
    instance, own = instance.written_out(), asked.get("definitions", "")
    kind = class_named(asked["valuations"]) if data["status"] == "refuted" else None
    conditions, text = _conditions(kind, instance, own) if kind else ("", "")
    library = Library([Text("the certificate", own), Text("the class", text)])
    statement = Statement(
        instance, library, asked.get("partial", False), valuations=kind, count=data.get("count") or None
    )
    statement.conditions = library.expression(conditions) if conditions else None
    statement.objective, statement.hints = data.get("objective"), list(_hints(data, instance))

    def notion(text: str | None) -> Expression | None:
        if text is None:
            return None
        return library.expression(_with_pareto(library.expression(text)) if asked.get("pareto") else text)

    yes, no = notions_of(data, instance.kind)
    if "allocation" in data:
        statement.allocation = instance.numbered(data["allocation"])
    statement.met = library.expression(asked["given"]) if asked.get("given") else notion(yes)
    if "allocation" in data and data["status"] != "found":
        statement.failed = notion(no)
    else:
        statement.impossible = notion(no)
    if "splits" in data:
        statement.partitions = [list(map(instance.numbers, split)) for split in data["splits"]]
    return statement


def notions_of(data: Any, kind: str) -> tuple[str | None, str | None]:
    """Return the notion for which the answer is yes, and that for which it is no. A constant may have both.

    In the place of a `?`, one number stands for all those past the limit, or for all numbers.
    """
    text, is_yes = data["notion"], data["status"] in ("found", "fair")
    if not has_a_blank(text):
        return (text, None) if is_yes else (None, text)
    stronger = read_blank(
        text, [Text("the certificate", data.get("search", data).get("definitions", ""))], kind
    ).stronger
    if "constant" not in data:
        return None, with_number(text, -stronger * ANY_NUMBER)
    proved, limit = (number and Fraction(number) for number in map(data["constant"].get, ("proved", "limit")))
    yes = with_number(text, stronger * ANY_NUMBER if data.get("unbounded") else proved) if is_yes else None
    return yes, None if limit is None else with_number(text, limit + stronger * TOLERANCE)


def _with_pareto(notion: Expression) -> str:
    return f"({notion.normal}) and pareto" if len(notion.parts) == 1 else f"{notion.normal} and pareto"


def _winding(data: Any) -> WindingClaim:
    instance, winding = instance_from_json(data["instance"]), data["winding"]
    splits = [list(map(instance.numbers, split)) for split in winding["splits"]]
    additive, balanced = class_named(data["valuations"]).additive, "balanced" in data["notion"]
    return WindingClaim(instance, data["agents"], additive, balanced, splits, winding.get("cells", []))


def _conditions(kind: ValuationClass, instance: Instance, taken: str) -> tuple[str, str]:
    """Return the conditions of a class as a notion, and their definitions under names that are not `taken`."""
    is_additive = instance.numbered_valuations()[0].weights is not None
    # Listed values are monotone by the way that they are written, and additive ones are submodular.
    words = ["identical"] * kind.identical + ["monotone"] * (
        is_additive and kind.words.isdisjoint({"mixed", "positive", "binary"})
    )
    words += sorted(kind.words - {"mixed", *(["submodular", "subadditive"] if is_additive else [])})
    prefix = "values"
    while f"{prefix}_" in taken:
        prefix += "_of"
    text = "\n".join(pieces("classes.txt")[word] for word in ["gain", *words]).replace("CLASS", prefix)
    return " and ".join(f"{prefix}_{word}" for word in words), text.replace(", MOST", ", 0" if is_additive else "")


def _hints(data: Any, instance: Instance) -> Iterator[Split]:
    named = [*data.get("witnesses", {}).values(), *filter(None, [data.get("dominated_by")])]
    named += (data.get("evidence") or {}).get("splits", [])
    named += [optimum["allocation"] for optimum in (data.get("evidence") or {}).get("optima", {}).values()]
    named += [dict(zip(instance.agent_labels, share["split"])) for share in data.get("share_evidence", {}).values()]
    for split in named:
        bundles = instance.numbered(split)
        yield {agent: bundles[agent] for agent, label in enumerate(instance.agent_labels) if label in split}
    for verdict in [*data.get("verdicts", {}).values(), *filter(None, [data.get("limit_evidence")])]:
        yield from _hints(verdict, instance)
