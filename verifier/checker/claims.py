"""What a certificate claims. It is read into one of the classes here before any rule sees it.

Each reader takes the keys that its kind of claim has, and any other key makes the certificate invalid. The words
of a verdict come from the claim alone. So nothing is printed, or can be read in a valid file, that was not proved.
"""

from __future__ import annotations

import ast
from collections.abc import Iterable
from typing import Any, NamedTuple

from .errors import Invalid, need
from .for_all import ForAll, need_a_meaning
from .instance import Instance
from .language import Definitions
from .parties import Parties
from .reading import Entries, Number, computed_number, index, number
from .scores import OBJECTIVES, Score
from .winding import read_winding

# These keys claim nothing, and are the only ones that pass unchecked.
FOR_PEOPLE = ("message", "method", "stats", "levels", "improved", "symmetry", "table", "vertices", "notes")
FORMATS = (1, 2, 3, 4, 5)
Bundles = list[list[int]]
# The part of a certificate that a rule reads, as JSON. The rule refuses each key of it that it does not use.
Evidence = Any


class Defined(NamedTuple):
    """A notion as an expression, over the library and the certificate's own definitions."""

    expression: ast.expr
    definitions: Definitions

    def __str__(self) -> str:
        return self.definitions.in_words(self.expression)


class Question(NamedTuple):
    """What is asked of an allocation. The notion is the instance's, unless it is `defined` here."""

    instance: Instance
    pareto: bool
    partial: bool
    defined: Defined | None = None

    @property
    def notion(self) -> str:
        return str(self.defined or self.instance.notion.name)

    def __str__(self) -> str:
        return self.instance.in_words(self.notion, self.pareto, self.partial)

    def with_feasibility(self) -> str:
        return str(self) if self.notion == "feasible" else f"feasible and {self}"

    def met_by(self, quantifier: str) -> str:
        subject = "allocation" if self.notion == "feasible" else "feasible allocation"
        return f"{quantifier} {subject} is {self}"


class Share(NamedTuple):
    """An agent's maximin share is at least `least`, which `split` reaches, and at most `most`. Both are utilities."""

    least: Number
    most: Number
    split: Bundles
    evidence: Evidence


class Objective(NamedTuple):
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


class Fair(NamedTuple):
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


class Unfair(NamedTuple):
    question: Question
    bundles: Bundles
    shares: list[Share] | None
    dominated_by: Bundles | None
    evidence: Evidence

    def __str__(self) -> str:
        return f"it is false that the allocation is {self.question.with_feasibility()}"


class NoneIsFair(NamedTuple):
    question: Question
    shares: list[Share] | None
    evidence: Evidence

    def __str__(self) -> str:
        return self.question.met_by("no")


class Count(NamedTuple):
    """Just `total` feasible allocations are as asked. The `verdict` shows one of them, or that there is none."""

    verdict: Fair | NoneIsFair
    total: int
    allocations: Iterable[Any] | None
    evidence: Evidence

    def __str__(self) -> str:
        return f"{self.verdict}{count_in_words(self.total, self.allocations)}"


def count_in_words(count: int | None, allocations: Iterable[Any] | None) -> str:
    if not count:
        return ""
    return f"; the number of such allocations is {count:,}" + ("" if allocations is None else ", and each is listed")


class Ordered(NamedTuple):
    instance: Instance
    order: list[int]

    def __str__(self) -> str:
        return "the cyclic ordering is Hamiltonian"


class NoOrdering(NamedTuple):
    instance: Instance
    evidence: Evidence

    def __str__(self) -> str:
        return "the matroid has no Hamiltonian cyclic ordering"


class Holds(NamedTuple):
    """The instance has the structures, and no valuations."""

    claim: ForAll
    instance: Instance
    evidence: Evidence

    def __str__(self) -> str:
        return str(self.claim)


class Refuted(NamedTuple):
    """The `verdicts` are about the counterexample: a "none", or one allocation that is "fair" and "unfair".

    `splits` has a split into independent sets for each agent.
    """

    claim: ForAll
    verdicts: tuple[NoneIsFair] | tuple[Fair, Unfair]
    splits: list[Bundles] | None

    @property
    def instance(self) -> Instance:
        return self.verdicts[0].question.instance

    def __str__(self) -> str:
        first, *unfair = self.verdicts
        words = f"{self.claim.setting('the given')}, {first}"
        for verdict in unfair:
            words += f", but not {verdict.question.notion}" + (" and Pareto optimal" if self.claim.pareto else "")
        if self.splits is None:
            return words
        return f"{words}, though each agent's structure splits into {self.claim.agents} independent sets"


class Audit(NamedTuple):
    """One allocation, judged by several notions. The first verdict says whether it is feasible."""

    verdicts: list[Fair | Unfair]

    def __str__(self) -> str:
        met = [verdict.question.notion for verdict in self.verdicts[1:] if isinstance(verdict, Fair)]
        failed = [verdict.question.notion for verdict in self.verdicts[1:] if isinstance(verdict, Unfair)]
        return f"{self.verdicts[0]}; it meets {', '.join(met) or 'nothing'}; it fails {', '.join(failed) or 'nothing'}"


Claim = Fair | Unfair | NoneIsFair | Count | Ordered | NoOrdering | Holds | Refuted | Audit


def opened(certificate: Any) -> tuple[str, Entries]:
    """Return the status of a certificate, and the keys that say what it claims."""
    entries = Entries(certificate, "this kind of certificate")
    version, status = entries.take("format"), entries.take("status")
    need(type(version) is int and version in FORMATS, "its format is not one of 1 to 5")
    need(status != "unknown", "it has no answer yet, so it claims nothing")
    entries.pass_over(FOR_PEOPLE)
    return status, entries


def read_claim(certificate: Any) -> Claim:
    """Read a certificate about one instance or one structure."""
    status, entries = opened(certificate)
    claim: Claim
    match entries.optional("question"), status:
        case None, "found" | "fair":
            claim = _read_fair(_read_question(entries, entries.take("instance")), entries)
        case None, "unfair":
            claim = _read_unfair(_read_question(entries, entries.take("instance")), entries)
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
    if isinstance(claim, Fair | NoneIsFair) and "count" in entries:
        claim = Count(claim, *read_count(status, entries), entries.optional("count_evidence"))
    entries.finish()
    return claim


def read_count(status: str, entries: Entries) -> tuple[int, Iterable[Any] | None]:
    count, allocations = index(entries.take("count")), entries.optional("allocations")
    need((count == 0) == (status == "none"), "the count does not fit the status")
    need(count > 0 or allocations in (None, []), "an allocation is listed, though there is none")
    return count, allocations


def _read_question(entries: Entries, data: Any) -> Question:
    pareto, partial, notion = entries.flag("pareto"), entries.flag("partial"), entries.take("notion")
    definitions = Definitions(entries.take("definitions")) if "definitions" in entries else None
    question = _question(data, notion, definitions, pareto, partial)
    if defined := question.defined:
        used = defined.definitions.reached_from(defined.expression)
        need(used >= defined.definitions.own.keys(), "a definition is not used")
        need_a_meaning(used, question.instance.kind, partial)
    return question


def _question(data: Any, notion: Any, definitions: Definitions | None, pareto: bool, partial: bool) -> Question:
    instance = Instance(data, "feasible", partial)
    if instance.has_rules_for(notion) and definitions is None:
        instance.use_rules_of(notion, partial)
        return Question(instance, pareto, partial)
    definitions = definitions or Definitions("")
    defined = Defined(definitions.notion(notion), definitions)
    if "aps" in definitions.reached_from(defined.expression):
        need(instance.allows_everything(), "aps has no meaning under a structure")
    return Question(instance, pareto, partial, defined)


def _read_fair(question: Question, entries: Entries) -> Fair:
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
        objective=read_objective(instance, entries) if "objective" in entries else None,
        evidence=entries.optional("evidence", {"reason": "definition"}) if question.defined else None,
    )


def _read_unfair(question: Question, entries: Entries) -> Unfair:
    instance = question.instance
    bundles, shares = instance.bundles(entries.take("allocation")), _read_shares(instance, entries)
    if question.pareto and "dominated_by" in entries:
        need(entries.optional("evidence") in (None, {"reason": "dominated"}), "the evidence is for another reason")
        return Unfair(question, bundles, shares, instance.bundles(entries.take("dominated_by")), None)
    return Unfair(question, bundles, shares, None, entries.take("evidence"))


def audited(status: str, entries: Entries) -> list[dict[str, Any]]:
    """Each verdict of an audit is a certificate without the keys that all share. `notions` repeats their statuses."""
    shared = {key: entries.take(key) for key in ("instance", "allocation")}
    shared |= {"format": FORMATS[-1], "partial": entries.flag("partial")}
    statuses, parts = entries.take("notions"), Entries(entries.take("verdicts"), "the verdicts")
    need(next(iter(statuses.items())) == ("feasible", status), "the status does not tell whether it is feasible")
    certificates = []
    for notion, stated in statuses.items():
        if stated != "unknown":
            part, given = parts.take(notion), shared | {"status": stated}
            given["notion"] = "epistemic-ef1" if notion == "eef1" else notion
            need(
                given.keys().isdisjoint(part) and {"pareto", "count"}.isdisjoint(part),
                "a verdict is on another question",
            )
            need(stated in ("fair", "found", "unfair"), "a verdict is of another kind")
            certificates.append(given | part)
    parts.finish()
    return certificates


def _read_audit(status: str, entries: Entries) -> Audit:
    verdicts = list(map(read_claim, audited(status, entries)))
    judgements = [verdict for verdict in verdicts if isinstance(verdict, Fair | Unfair)]
    need(judgements == verdicts, "a verdict is of another kind")
    return Audit(judgements)


def read_none(question: Question, entries: Entries) -> NoneIsFair:
    return NoneIsFair(question, _read_shares(question.instance, entries), entries.take("evidence"))


def _read_shares(instance: Instance, entries: Entries) -> list[Share] | None:
    """Each of `shares` is a number, and each of `share_bounds` is a lower and an upper bound, for chores on a cost."""
    key = "shares" if "shares" in entries else "share_bounds"
    if not instance.notion.by_shares or key not in entries:
        return None
    stated = Entries(entries.take(key), "the shares")
    proofs = Entries(entries.take("share_evidence"), "the evidence of the shares")
    shares = []
    for name in instance.agents:
        evidence = Entries(proofs.take(name), "the evidence of a share")
        split = [instance.numbers(part) for part in evidence.take("split")]
        given = stated.take(name)
        bounds = [given, given] if key == "shares" else given
        need(type(bounds) is list, "the bounds on a share are no list")
        low, high = map(_amount, bounds)
        least, most = (-high, -low) if instance.chores else (low, high)
        shares.append(Share(least, most, split, evidence.rest()))
    stated.finish()
    proofs.finish()
    return shares


def read_objective(instance: Parties, entries: Entries) -> Objective:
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


def _amount(value: Any) -> Number:
    return number(computed_number(value))


def _read_score(name: str, stated: Entries, instance: Parties) -> Score:
    value, agents = stated.take("value"), len(instance.agents)
    if name == "nash":
        return [index(stated.take("positive"), agents + 1), _amount(value)]
    read = computed_number if instance.mixed else _amount
    if name == "utilitarian":
        return [instance.signed(read(value))]
    need(type(value) is list and 0 < len(value) <= agents, "the value of the objective is malformed")
    return [instance.signed(read(entry)) for entry in value]


def _read_for_all(data: Any, entries: Entries) -> tuple[ForAll, Instance]:
    """Return a claim about all valuations, and the instance that has its structures."""
    instance = Instance(data, "feasible")
    claim = ForAll(entries, instance.chores)
    need(not instance.valuations, "the instance has valuations, though the claim is about a class of them")
    need(instance.has_equal_entitlements(), "the entitlements belong to the claim, not to its instance")
    need(instance.mixed == claim.mixed, "the kind of the items does not fit the class of valuations")
    need(instance.shared or claim.agents == len(instance.agents), "the number of agents does not fit")
    return claim, instance


def _read_holds(entries: Entries) -> Holds:
    claim, instance = _read_for_all(entries.take("instance"), entries)
    if "winding" in entries:
        return Holds(claim, instance, read_winding(entries.take("winding"), instance.positions))
    return Holds(claim, instance, entries.take("evidence"))


def _read_refuted(entries: Entries) -> Refuted:
    asked, given = entries.take("instance"), entries.take("counterexample")
    claim, bare = _read_for_all(asked, entries)
    refuted = read_counterexample(claim, given, entries)
    for key in ("structure", "structures"):
        need(given.get(key) == asked.get(key), "the counterexample is on another structure")
    need(refuted.instance.goods == bare.goods, "the counterexample is on other goods")
    need(bare.shared or refuted.instance.agents == bare.agents, "the counterexample has other agents")
    return refuted


def read_counterexample(claim: ForAll, data: Any, entries: Entries) -> Refuted:
    """For an implication, each of the two `verdicts` is a certificate without the keys that the claim fixes."""

    def about(notion: str, pareto: bool) -> Question:
        definitions = claim.definitions if claim.definitions.are_used_by(claim.definitions.notion(notion)) else None
        return _question(data, notion, definitions, pareto, claim.partial)

    verdicts: tuple[NoneIsFair] | tuple[Fair, Unfair]
    if claim.given is None:
        verdicts = (read_none(about(claim.notion, claim.pareto), entries),)
    else:
        allocation, halves = entries.take("allocation"), Entries(entries.take("verdicts"), "the verdicts")
        fair, unfair = (Entries(halves.take(key), "a verdict") for key in ("fair", "unfair"))
        for half in (fair, unfair):
            need("allocation" not in half, "a verdict is on another allocation")
            half.left["allocation"] = allocation
            half.pass_over(FOR_PEOPLE)
        verdicts = _read_fair(about(claim.given, False), fair), _read_unfair(about(claim.notion, claim.pareto), unfair)
        for rest in (halves, fair, unfair):
            rest.finish()
    example = verdicts[0].question.instance
    splits = [list(map(example.numbers, split)) for split in entries.take("splits")] if "splits" in entries else None
    return Refuted(claim, verdicts, splits)
