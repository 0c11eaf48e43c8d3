"""Why one allocation is unfair: what makes it infeasible, or the comparison that fails for each agent who objects."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice

from ef1_encodings.bits import mask_of
from verifier.exports.statement import Statement
from verifier.model.instance import Allocation
from verifier.notions.evaluation.drafts import draft_of
from verifier.notions.evaluation.evaluator import Evaluator
from verifier.notions.evaluation.objections import Objections
from verifier.notions.evaluation.world import World
from verifier.reasons.explanation import Reasons
from verifier.runtime.errors import OutOfTime

MOST_OBJECTIONS = 12


def legend(statement: Statement) -> list[str]:
    symbol = "c is the cost" if statement.instance.chores else "v is the value"
    return [*statement.meanings(), f"{symbol} to the agent who objects."]


def why_unfair(statement: Statement) -> Reasons:
    assert statement.failed and statement.allocation is not None
    world = World(statement.instance, statement.partial)
    objections = Objections(Evaluator(world), statement.failed.parts)
    X = draft_of(statement.allocation)
    if faults := list(islice(_faults(objections, statement.allocation), MOST_OBJECTIONS)):
        return Reasons(["The allocation is not feasible.", *faults])
    if world.assignment and not world.may_leave_over(list(map(mask_of, statement.allocation)), 0):
        return Reasons(["The allocation breaks a rule of the assignment, as the answer says."])
    lines: list[str] = []
    with suppress(OutOfTime):
        for objector in islice(filter(None, (objections.objector(X, [i]) for i in world.agents)), MOST_OBJECTIONS):
            lines.append(f"{objections.name(objector.agent)} objects: {objections.objection(objector, X).words}.")
    if not lines:
        raise OutOfTime("No objection was worked out.")
    return Reasons(lines, notes=legend(statement))


def _faults(objections: Objections, allocation: Allocation) -> Iterator[str]:
    world, held = objections.world, Counter(chain(*allocation))
    if twice := [good for good, count in held.items() if count > 1]:
        yield f"More than one agent has {objections.goods(mask_of(twice))}."
    spare = [good for good in range(world.size) if good not in held]
    if spare and not world.leftovers:
        yield f"Nobody has {objections.goods(mask_of(spare))}."
    for agent, (structure, bundle) in enumerate(zip(world.structures, allocation)):
        if circuit := next(structure.circuits(bundle), None):
            yield f"{objections.name(agent)} has all of {objections.goods(mask_of(circuit))}, which she may not."
        elif world.leftovers and not world.assignment:
            for good in islice(filter(structure.holder(bundle).accepts, spare), 1):
                yield f"{objections.goods(1 << good)} is left over, though {objections.name(agent)} could take it."
