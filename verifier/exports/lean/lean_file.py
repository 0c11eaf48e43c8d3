"""Putting a Lean file together: sets, the instance, the definitions, the ways to decide them, and the claim."""

from __future__ import annotations

from functools import reduce
from pathlib import Path

from verifier.exports.lean import winding_data
from verifier.exports.lean.independence import structures
from verifier.exports.lean.literals import comment, listing, number, rows, set_of, text
from verifier.exports.lean.objectors import Objectors
from verifier.exports.lean.propositions import LeanDefinitions
from verifier.exports.pieces import pieces
from verifier.exports.reach import require_within_reach
from verifier.exports.statement import Split, Statement, WindingClaim
from verifier.model.instance import Instance
from verifier.model.numbers import from_json
from verifier.notions.definitions.syntax import OBJECTIVES, Expression
from verifier.runtime.errors import InputError

MOST_ALLOCATIONS, MOST_VALUES, ALLOCATIONS_IN_A_PART = 600_000, 2_000, 6_000
# A count lists the allocations, and a rule scores each in one go. Both take far more memory than a search in parts.
MOST_COUNTED, MOST_SCORED = 256, 2_200
PIECES = pieces("lean/allocations.lean")
HEAD = """\
/-!
Written by ef1-verifier. Check it with `lean FILE`, which needs no package.

The claim is the last theorem. To see what it says, you may skip all proofs, each `Decidable` instance, and the sections
that are called machinery. The kernel checks those.
-/
set_option linter.unusedVariables false
set_option linter.unusedSimpArgs false
set_option maxRecDepth 100000
set_option maxHeartbeats 0
set_option synthInstance.maxSize 100000
set_option synthInstance.maxHeartbeats 0
noncomputable section"""


def to_lean(claim: Statement | WindingClaim) -> str:
    agents = claim.agents if isinstance(claim, WindingClaim) else len(claim.instance.agents)
    general, instance = structures(claim.instance, agents)
    parts = [
        HEAD,
        *(Path(__file__).with_name(name).read_text("utf-8").strip() for name in ("sets.lean", "deciding.lean")),
    ]
    parts += ["/-! ## The instance -/", *general, "\n".join(instance)]
    parts += winding_data.claim_of(claim) if isinstance(claim, WindingClaim) else _about_an_instance(claim)
    return "\n\n".join([*parts, "#print axioms claim"]) + "\n"


def _valuations(instance: Instance) -> tuple[str, list[str]]:
    """Return the type of the values, and the declarations up to `v`."""
    listed = instance.to_json().get("monotone_valuations", {}).values()
    if listed:
        values = [[from_json(entry["value"]) for entry in row] for row in listed]
        sets = [[set_of(instance.numbers(entry["goods"])) for entry in row] for row in listed]
        table = rows(listing(f"({goods}, {number(value)})" for goods, value in zip(*row)) for row in zip(sets, values))
    else:
        values = [list(map(each.unscaled, each.weights or ())) for each in instance.numbered_valuations()]
        table = rows(listing(map(number, row)) for row in values)
    kind = "Int" if all(value.denominator == 1 for row in values for value in row) else "Rat"
    if listed:
        entries, about = f"(Set × {kind})", "the best of her listed sets within `S`"
        worth = "(((entry values i []).filter (·.1 ⊆ S)).map (·.2)).foldr max 0"
    else:
        entries, about, worth = kind, "the sum of her values", "(S.members.map (entry (entry values i []) · 0)).sum"
    sign = " Chores count with a minus sign." * instance.chores
    return kind, [
        f"def agentNames : List String := {listing(map(text, instance.agent_labels))}",
        f"def values : List (List {entries}) := {table}",
        comment(f"The utility of agent `i` for a set `S` is {about}.{sign} `remembered f` is `f`."),
        f"def v (i : Agent) : Set → {kind} := remembered fun S => {'-' * instance.chores}{worth}",
    ]


def _allocation(split: Split, agents: int) -> str:
    group = "everyone" if len(split) == agents else set_of(split)
    return f"⟨{group}, {listing(set_of(split.get(agent, ())) for agent in range(agents))}⟩"


def _about_an_instance(statement: Statement) -> list[str]:
    if statement.objective:
        raise InputError("is about an optimum, which only the export as .py states.")
    has_a_rule = any(notion and notion.uses & set(OBJECTIVES) for notion in (statement.met, statement.impossible))
    most = MOST_COUNTED if statement.count else MOST_SCORED if has_a_rule else MOST_ALLOCATIONS
    require_within_reach(statement, most, MOST_VALUES, "Lean")
    instance, suffix, agents = statement.instance, " with leftovers" * statement.partial, len(statement.instance.agents)
    (kind, data), weights = _valuations(instance), instance.numbered_entitlements()
    if entitled := set(weights) != {1}:
        data += [comment("The entitlements."), f"def w (i : Agent) : Rat := entry {listing(map(number, weights))} i 1"]
    definitions = LeanDefinitions(statement.library, kind, instance.chores, entitled, statement.partial)
    claim = _Conjunction(statement, definitions)
    stated = "\n".join(definitions.stated)
    hints = dict.fromkeys(_allocation(hint, agents) for hint in [*claim.hints, *statement.hints])
    return [
        "\n".join(data),
        PIECES["definitions"],
        *[PIECES["all allocations"]] * ("allAllocations" in stated or bool(statement.count)),
        *[PIECES["welfare"]] * ("nashWelfare" in stated),
        PIECES[f"feasible{suffix}"],
        "/-! ## Machinery: searching through allocations -/",
        f"/-- Allocations that a search tries first. -/\ndef hints : List Allocation := {rows(hints)}",
        PIECES["search"],
        PIECES[f"search feasible{suffix}"],
        "/-! ## The definitions -/",
        "\n".join([stated, *claim.data]),
        *(["/-! ## Machinery: finding who objects -/", PIECES["objections"], *claim.lemmas] if claim.lemmas else []),
        "/-! ## The claim -/",
        f"{comment(statement.in_words())}\ntheorem claim :\n    {claim.text} :=\n  {claim.proof}",
    ]


class _Conjunction:
    """The claim is a conjunction. `data` declares what it mentions, and `lemmas` what its proof does."""

    def __init__(self, statement: Statement, definitions: LeanDefinitions) -> None:
        self.statement, self.definitions = statement, definitions
        self.data, self.lemmas, self.hints = list[str](), list[str](), list[Split]()
        agents, by_kernel, parts = len(statement.instance.agents), "by decide +kernel", []
        if statement.conditions:
            self.data.append("def everything : Allocation := ⟨everyone, [goods]⟩")
            parts.append((self._meets(statement.conditions, "everything"), by_kernel))
        if statement.partitions:
            partitions = rows(listing(map(set_of, split)) for split in statement.partitions)
            self.data.append(f"def partitions : List (List Set) := {partitions}")
            hers = "let parts := entry partitions i []; parts.length = n ∧ Set.unionOf parts = goods"
            parts.append((f"(∀ i, i ∈ everyone → {hers} ∧ ∀ S ∈ parts, independent i S)", by_kernel))
        if statement.allocation is not None:
            self.data.append(
                f"def allocation : Allocation := {_allocation(dict(enumerate(statement.allocation)), agents)}"
            )
            self.hints.append(dict(enumerate(statement.allocation)))
        if statement.met:
            parts.append((f"(IsFeasible allocation ∧ {self._meets(statement.met, 'allocation')})", by_kernel))
        if statement.met and statement.count:
            fair = f"(allAllocations everyone).filter fun X => IsFeasible X ∧ {self._meets(statement.met, 'X')}"
            parts.append((f"({fair}).length = {statement.count}", by_kernel))
        if statement.failed:
            proof = self._objection(statement.failed)
            parts.append((f"¬ (IsFeasible allocation ∧ {self._meets(statement.failed, 'allocation')})", proof))
        if statement.impossible:
            proof = self._objection(statement.impossible)
            parts.append((f"¬ (∃ X, IsFeasible X ∧ {self._meets(statement.impossible, 'X')})", proof))
        self.text = " ∧\n    ".join(part for part, _ in parts)
        self.proof = _all_of([proof for _, proof in parts])

    def _meets(self, notion: Expression, X: str) -> str:
        each = " ∧ ".join(f"{self.definitions.notion(part.function)} i {X}" for part in notion.parts)
        return f"(∀ i, i ∈ everyone → {each})"

    def _objection(self, notion: Expression) -> str:
        """Prove that some agent objects, to the allocation or to each one. The cheap parts are tried first."""
        statement, objectors, tests, ways = self.statement, Objectors(self.statement, notion), [], []
        for place, part in sorted(enumerate(notion.parts), key=lambda each: each[1].is_costly):
            asking, path = (
                "objectsSoon" if part.is_costly else "objects",
                ".2" * place + ".1" * (place < len(notion.parts) - 1),
            )
            tests.append(f"{asking}{' likely' * part.is_costly} {self.definitions.notion(part.function)} X")
            ways.append(f"fun h => of_{asking} h fun i hi => (fair i hi){path}")
        self.hints += objectors.splits
        objected = reduce(lambda rest, test: f"either ({test}) ({rest})", tests[::-1])
        self.lemmas += [f"def likely (i : Agent) (S : Set) : Bool := {objectors.test()}"] * any(
            part.is_costly for part in notion.parts
        )
        self.lemmas += [
            f"def objected (X : Allocation) : Bool := {objected}",
            f"theorem of_objected (fair : {self._meets(notion, 'X')}) : objected X = false := by\n"
            f"  simp only [objected, either_eq, ← Bool.not_eq_true, Bool.or_eq_true, not_or]\n"
            f"  exact {_all_of(ways)}",
        ]
        if statement.failed:
            self.lemmas.append(
                "theorem unfair : ¬ (IsFeasible allocation ∧ objected allocation = false) := by decide +kernel"
            )
            return "fun h => unfair ⟨h.1, of_objected h.2⟩"
        self.lemmas += _none_is_fair(_parts_for(statement, notion))
        return "fun ⟨X, h⟩ => none_is_fair ⟨X, h.1, of_objected h.2⟩"


def _all_of(proofs: list[str]) -> str:
    return f"⟨{', '.join(proofs)}⟩" if len(proofs) > 1 else proofs[0]


def _parts_for(statement: Statement, notion: Expression) -> int:
    """Each part forgets what the others have worked out, which is too dear for a notion that seeks a witness."""
    count: int = len(statement.instance.agents) ** len(statement.instance.goods) // ALLOCATIONS_IN_A_PART
    if statement.partial or any(part.inner for part in notion.parts):
        return 1
    # The bits of a bundle are spread evenly modulo an odd number.
    return count | 1


def _none_is_fair(parts: int) -> list[str]:
    stated = "¬ ∃ X, IsFeasible X ∧ objected X = false"
    if parts == 1:
        return [f"theorem none_is_fair : {stated} := by decide +kernel"]
    each = [f"theorem part{k} : {stated} ∧ X[0].bits % {parts} = {k} := by decide +kernel" for k in range(parts)]
    whole = [
        f"theorem none_is_fair : {stated} := fun ⟨X, feasible, fair⟩ =>",
        f"  match h : X[0].bits % {parts}, Nat.mod_lt X[0].bits (y := {parts}) (by decide) with",
        *(f"  | {k}, _ => part{k} ⟨X, feasible, fair, h⟩" for k in range(parts)),
        f"  | _ + {parts}, _ => by omega",
    ]
    return ["\n".join(each), "\n".join(whole)]
