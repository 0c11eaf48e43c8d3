"""What a certificate claims. It is read into one of the classes here before any rule sees it.

Each reader takes the keys that its kind of claim has, and any other key makes the certificate invalid. The words
of a verdict come from the claim alone. So nothing is printed, or can be read in a valid file, that was not proved.
"""

from __future__ import annotations

import ast
from dataclasses import dataclass
from typing import Any

from .errors import Invalid, need
from .instance import MOST_AGENTS, Instance
from .language import Definitions, read_expression
from .reading import Entries, Number, index, number, signed_number
from .scores import OBJECTIVES, Score
from .valuations import CLASSES

# These keys claim nothing, and are the only ones that pass unchecked.
FOR_PEOPLE = ("message", "stats", "levels", "improved", "symmetry", "table", "vertices", "notes")
FORMATS = (1, 2, 3)
Bundles = list[list[int]]
# The part of a certificate that a rule reads, as JSON. The rule refuses each key of it that it does not use.
Evidence = Any


@dataclass(frozen=True)
class Defined:
    """A notion as an expression, over the library and the certificate's own definitions."""

    expression: ast.expr
    definitions: Definitions

    def __str__(self) -> str:
        text = ast.unparse(self.expression).replace(" / ", "/")
        text = f"({text})" if isinstance(self.expression, ast.BoolOp) else text
        return f"{text}, as the certificate defines it," if self.definitions.own else text


@dataclass(frozen=True)
class Question:
    """What is asked of an allocation. The notion is the instance's, unless it is `defined` here."""

    instance: Instance
    pareto: bool
    partial: bool
    defined: Defined | None = None

    @property
    def notion(self) -> str:
        return str(self.defined or self.instance.notion.name)

    def __str__(self) -> str:
        words = f"{self.notion} for {'mixed items' if self.instance.mixed else self.instance.kind}"
        if not self.instance.has_equal_entitlements():
            words += " with the stated entitlements"
        if self.pareto:
            words += " and Pareto optimal"
        if self.partial:
            words += ", where what no bundle can take is left over"
        return words

    def with_feasibility(self) -> str:
        return str(self) if self.notion == "feasible" else f"feasible and {self}"

    def met_by(self, quantifier: str) -> str:
        subject = "allocation" if self.notion == "feasible" else "feasible allocation"
        return f"{quantifier} {subject} is {self}"


@dataclass(frozen=True)
class Share:
    """An agent's maximin share as a utility, a split that reaches it, and the proof that none does better."""

    utility: Number
    split: Bundles
    evidence: Evidence


@dataclass(frozen=True)
class Objective:
    """The allocation has the score `value`. No fair one beats it if it is `optimal`, and none beats `bound`."""

    name: str
    value: Score | None
    optimal: bool
    bound: Score | None
    evidence: Evidence

    def __str__(self) -> str:
        if self.optimal:
            return f"it is optimal for {self.name} among those"
        if self.bound is not None:
            return f"none of those beats the stated {self.name} bound"
        return f"it is not claimed to be optimal for {self.name}"


@dataclass(frozen=True)
class Fair:
    """`found` and `fair`. A field that is None was not stated."""

    question: Question
    bundles: Bundles
    witnesses: dict[int, Bundles]
    is_ef1: bool | None
    leftover: list[int] | None
    order: list[int] | None
    shares: list[Share] | None
    pareto_evidence: Evidence
    objective: Objective | None
    evidence: Evidence

    def __str__(self) -> str:
        words = f"the allocation is {self.question.with_feasibility()}"
        return f"{words}; {self.objective}" if self.objective else words


@dataclass(frozen=True)
class Unfair:
    question: Question
    bundles: Bundles
    shares: list[Share] | None
    dominated_by: Bundles | None
    evidence: Evidence

    def __str__(self) -> str:
        return f"it is false that the allocation is {self.question.with_feasibility()}"


@dataclass(frozen=True)
class NoneIsFair:
    question: Question
    shares: list[Share] | None
    evidence: Evidence

    def __str__(self) -> str:
        return self.question.met_by("no")


@dataclass(frozen=True)
class Ordered:
    instance: Instance
    order: list[int]

    def __str__(self) -> str:
        return "the cyclic ordering is Hamiltonian"


@dataclass(frozen=True)
class NoOrdering:
    instance: Instance
    evidence: Evidence

    def __str__(self) -> str:
        return "the matroid has no Hamiltonian cyclic ordering"


@dataclass(frozen=True)
class Holds:
    """The question's instance has no valuations: the claim is about all those of a class."""

    question: Question
    agents: int
    valuations: str
    evidence: Evidence

    def __str__(self) -> str:
        return f"with {self.agents} agents and any {self.valuations} valuations, {self.question.met_by('some')}"


@dataclass(frozen=True)
class Refuted:
    """`none` is about the counterexample. `splits` has a split into independent sets for each agent."""

    agents: int
    valuations: str
    none: NoneIsFair
    splits: list[Bundles] | None

    def __str__(self) -> str:
        words = f"with {self.agents} agents and the given {self.valuations} valuations, {self.none}"
        if self.splits is None:
            return words
        return f"{words}, though each agent's structure splits into {self.agents} independent sets"


@dataclass(frozen=True)
class Audit:
    """One allocation, judged by several notions. The first verdict says whether it is feasible."""

    verdicts: list[Fair | Unfair]

    def __str__(self) -> str:
        met = [verdict.question.notion for verdict in self.verdicts[1:] if isinstance(verdict, Fair)]
        failed = [verdict.question.notion for verdict in self.verdicts[1:] if isinstance(verdict, Unfair)]
        return f"{self.verdicts[0]}; it meets {', '.join(met) or 'nothing'}; it fails {', '.join(failed) or 'nothing'}"


Claim = Fair | Unfair | NoneIsFair | Ordered | NoOrdering | Holds | Refuted | Audit


def opened(certificate: Any) -> tuple[str, Entries]:
    """Return the status of a certificate, and the keys that say what it claims."""
    entries = Entries(certificate, "this kind of certificate")
    version, status = entries.take("format"), entries.take("status")
    need(type(version) is int and version in FORMATS, "its format is not 1, 2 or 3")
    need(status != "unknown", "it has no answer yet, so it claims nothing")
    entries.pass_over(FOR_PEOPLE)
    return status, entries


def read_claim(certificate: Any) -> Claim:
    """Read a certificate about one instance or one structure."""
    status, entries = opened(certificate)
    claim: Claim
    match entries.optional("question"), status:
        case None, "found" | "fair":
            claim = _read_fair(entries)
        case None, "unfair":
            claim = _read_unfair(entries)
        case None, "none":
            claim = read_none(_read_question(entries, entries.take("instance")), entries)
        case None, "holds":
            claim = _read_holds(entries)
        case None, "refuted":
            claim = _read_refuted(entries)
        case "audit", "fair" | "unfair":
            claim = _read_audit(status, entries)
        case "order", "found":
            instance = Instance(entries.take("instance"), "feasible")
            claim = Ordered(instance, instance.numbers(entries.take("order")))
        case "order", "none":
            claim = NoOrdering(Instance(entries.take("instance"), "feasible"), entries.take("evidence"))
        case _:
            raise Invalid(f"the status {str(status)[:40]!r} claims nothing about this question")
    entries.finish()
    return claim


def _read_question(entries: Entries, data: Any) -> Question:
    pareto, partial = entries.flag("pareto"), entries.flag("partial")
    instance, notion = Instance(data, "feasible", partial), entries.take("notion")
    if instance.has_rules_for(notion) and "definitions" not in entries:
        instance.use_rules_of(notion, partial)
        return Question(instance, pareto, partial)
    defined = Defined(read_expression(notion), Definitions(entries.optional("definitions", "")))
    used = defined.definitions.reached_from(defined.expression)
    need(used >= defined.definitions.own.keys(), "a definition is not used")
    need(not (partial and "splits" in used), "splits has no meaning with leftovers")
    need(not instance.mixed or used.isdisjoint({"efx", "eqx", "fef1"}), "the notion has no meaning for mixed items")
    return Question(instance, pareto, partial, defined)


def _read_question_for_all(entries: Entries, data: Any) -> Question:
    question = _read_question(entries, data)
    need(question.defined is None, "no rule for all valuations is proved for this notion and instance")
    return question


def _read_fair(entries: Entries) -> Fair:
    question = _read_question(entries, entries.take("instance"))
    instance, witnesses, is_ef1 = question.instance, {}, None
    for name, witness in Entries(entries.optional("witnesses", {}), "the witnesses").rest().items():
        need(instance.notion.epistemic or question.defined, "this notion has no witnesses")
        witnesses[instance.agent(name)] = instance.bundles(witness)
    if instance.notion.epistemic and "ef1" in entries:
        is_ef1 = entries.flag("ef1")
    return Fair(
        question,
        bundles=instance.bundles(entries.take("allocation")),
        witnesses=witnesses,
        is_ef1=is_ef1,
        leftover=instance.numbers(entries.take("leftover")) if "leftover" in entries else None,
        order=instance.numbers(entries.take("order")) if "order" in entries and not question.defined else None,
        shares=_read_shares(instance, entries),
        pareto_evidence=entries.take("pareto_evidence") if question.pareto else None,
        objective=_read_objective(instance, entries) if "objective" in entries else None,
        evidence=entries.optional("evidence", {"reason": "definition"}) if question.defined else None,
    )


def _read_unfair(entries: Entries) -> Unfair:
    question = _read_question(entries, entries.take("instance"))
    instance = question.instance
    bundles, shares = instance.bundles(entries.take("allocation")), _read_shares(instance, entries)
    if question.pareto and "dominated_by" in entries:
        need(entries.optional("evidence") in (None, {"reason": "dominated"}), "the evidence is for another reason")
        return Unfair(question, bundles, shares, instance.bundles(entries.take("dominated_by")), None)
    return Unfair(question, bundles, shares, None, entries.take("evidence"))


def _read_audit(status: str, entries: Entries) -> Audit:
    """Each verdict is a certificate without the keys that all share. `notions` repeats their statuses."""
    shared = {key: entries.take(key) for key in ("instance", "allocation")}
    shared |= {"format": FORMATS[-1], "partial": entries.flag("partial")}
    statuses, parts = entries.take("notions"), Entries(entries.take("verdicts"), "the verdicts")
    need(next(iter(statuses.items())) == ("feasible", status), "the status does not tell whether it is feasible")
    verdicts = []
    for notion, stated in statuses.items():
        if stated != "unknown":
            part, given = parts.take(notion), shared | {"status": stated}
            given["notion"] = "epistemic-ef1" if notion == "eef1" else notion
            need(given.keys().isdisjoint(part) and "pareto" not in part, "a verdict is on another question")
            verdict = read_claim(given | part)
            if not isinstance(verdict, Fair | Unfair):
                raise Invalid("a verdict is of another kind")
            verdicts.append(verdict)
    parts.finish()
    return Audit(verdicts)


def read_none(question: Question, entries: Entries) -> NoneIsFair:
    return NoneIsFair(question, _read_shares(question.instance, entries), entries.take("evidence"))


def _read_shares(instance: Instance, entries: Entries) -> list[Share] | None:
    if not instance.notion.by_shares or "shares" not in entries:
        return None
    stated = Entries(entries.take("shares"), "the shares")
    proofs = Entries(entries.take("share_evidence"), "the evidence of the shares")
    shares = []
    for name in instance.agents:
        evidence = Entries(proofs.take(name), "the evidence of a share")
        split = [instance.numbers(part) for part in evidence.take("split")]
        shares.append(Share(instance.signed(number(stated.take(name))), split, evidence.rest()))
    stated.finish()
    proofs.finish()
    return shares


def _read_objective(instance: Instance, entries: Entries) -> Objective:
    stated = Entries(entries.take("objective"), "this objective")
    name, optimal, bound = stated.take("name"), stated.flag("optimal"), None
    need(name in OBJECTIVES, "the objective is unknown")
    value = _read_score(name, stated, instance) if "value" in stated else None
    if "bound" in stated and not optimal:
        limit = Entries(stated.take("bound"), "a bound")
        bound = _read_score(name, limit, instance)
        limit.finish()
    stated.finish()
    evidence = entries.take("objective_evidence") if optimal or bound is not None else None
    return Objective(name, value, optimal, bound, evidence)


def _read_score(name: str, stated: Entries, instance: Instance) -> Score:
    value, agents = stated.take("value"), len(instance.agents)
    if name == "nash":
        return [index(stated.take("positive"), agents + 1), number(value)]
    read = signed_number if instance.mixed else number
    if name == "utilitarian":
        return [instance.signed(read(value))]
    need(type(value) is list and 0 < len(value) <= agents, "the value of the objective is malformed")
    return [instance.signed(read(entry)) for entry in value]


def _read_class(instance: Instance, entries: Entries) -> tuple[int, str]:
    """Return the number of agents and the class of valuations, for a claim about the structure of `instance`."""
    agents, valuations = index(entries.take("agents"), MOST_AGENTS + 1), entries.take("valuations")
    need(not instance.valuations, "the instance has valuations, though the claim is about a class of them")
    need(agents > 0 and (instance.shared or agents == len(instance.agents)), "the number of agents does not fit")
    need(valuations in CLASSES, "the class of valuations is unknown")
    return agents, valuations


def _read_holds(entries: Entries) -> Holds:
    question = _read_question_for_all(entries, entries.take("instance"))
    return Holds(question, *_read_class(question.instance, entries), entries.take("evidence"))


def _read_refuted(entries: Entries) -> Refuted:
    asked, given = entries.take("instance"), entries.take("counterexample")
    bare, question = Instance(asked), _read_question_for_all(entries, given)
    for key in ("structure", "structures"):
        need(given.get(key) == asked.get(key), "the counterexample is on another structure")
    need(question.instance.goods == bare.goods, "the counterexample is on other goods")
    need(question.instance.chores == bare.chores, "the counterexample is for another question")
    splits = read_splits(question.instance, entries.take("splits")) if "splits" in entries else None
    return Refuted(*_read_class(bare, entries), read_none(question, entries), splits)


def read_splits(example: Instance, splits: Any) -> list[Bundles]:
    return [[example.numbers(part) for part in split] for split in splits]
