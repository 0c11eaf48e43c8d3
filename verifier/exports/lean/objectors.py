"""Who objects to an allocation, and by which split. These are hints: they spare Lean a search, and prove nothing."""

from __future__ import annotations

from contextlib import suppress

from ef1_encodings.bits import mask_of
from verifier.exports.lean.literals import listing
from verifier.exports.statement import Split, Statement
from verifier.notions.definitions.syntax import Expression
from verifier.notions.evaluation.drafts import Draft, Undecided, draft_of, places
from verifier.notions.evaluation.evaluator import Evaluator
from verifier.notions.evaluation.objections import Objections
from verifier.notions.evaluation.splitting import all_feasible
from verifier.notions.evaluation.world import World

# Each hint costs Lean a test in each search, and the table of bundles has a bit for each set of goods.
MOST_SPLITS, MOST_TABULATED = 12, 16


class Objectors:
    """`bundles` has, for each agent, the masks of the bundles with which she was seen to object."""

    def __init__(self, statement: Statement, notion: Expression) -> None:
        world = World(statement.instance, statement.partial)
        self.size, self.bundles, self.splits = world.size, [set[int]() for _ in world.agents], list[Split]()
        if not any(part.is_costly for part in notion.parts):
            return
        objections, given = (
            Objections(Evaluator(world), notion.parts),
            statement.allocation if statement.failed else None,
        )
        with suppress(Undecided):
            for X in all_feasible(world) if given is None else [draft_of(given)]:
                if (first := objections.objector(X)) and X.bundle(first.agent) not in self.bundles[first.agent]:
                    self.bundles[first.agent].add(X.bundle(first.agent))
                    if first.part.is_costly and len(self.splits) < MOST_SPLITS:
                        self._add(objections.objection(first, X).split)

    def _add(self, Y: Draft | None) -> None:
        if Y and (split := {j: list(places(Y.bundle(j))) for j in places(Y.agents)}) not in self.splits:
            self.splits.append(split)

    def test(self) -> str:
        """Return the test in Lean that agent `i` is likely to object if she holds `S`."""
        if self.size > MOST_TABULATED or not any(self.bundles):
            return f"(entry {listing(listing(sorted(each)) for each in self.bundles)} i []).contains S.bits"
        return f"Nat.testBit (entry {listing(hex(mask_of(each)) for each in self.bundles)} i 0) S.bits"
