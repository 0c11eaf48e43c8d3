"""The verdict of a definition on one allocation, with its evidence and its reason in words."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from verifier.answers.evidence import Impossible
from verifier.methods.optima import Optima
from verifier.methods.request import Request
from verifier.methods.solution import Solution
from verifier.model.instance import Instance
from verifier.model.names import quoted
from verifier.model.numbers import shown
from verifier.notions import Allocation
from verifier.notions.definitions.parsing import mistake
from verifier.notions.definitions.syntax import OBJECTIVES, Expression, Procedure
from verifier.notions.evaluation.drafts import BeyondReach, Draft, Undefined, draft_of, places
from verifier.notions.evaluation.evaluator import Evaluator
from verifier.notions.evaluation.shortcuts import NoShortcut
from verifier.notions.evaluation.shortfall import Shortfall, Shortfalls
from verifier.notions.evaluation.world import World
from verifier.runtime import timing
from verifier.runtime.errors import InputError, OutOfTime

# The time for finding out by how much an allocation fails, which the verdict does not need.
REASON_SECONDS = 2.0
# Up to this many items, Pareto optimality is decided by covers. Past it, by the search over owners.
COVERED_ITEMS = 14


class NoValue(InputError):
    """The notion is neither true nor false on this instance."""


def world_of(request: Request) -> World:
    world = World(request.instance, request.question.partial)
    world.optimum = request.once(Optima).if_worth_it
    return world


def lists_of(draft: Draft) -> Allocation:
    return [list(places(bundle or 0)) for bundle in draft.bundles]


@contextmanager
def must_decide(expression: Expression) -> Iterator[None]:
    """A notion that is neither true nor false on some allocation is the user's mistake, or else out of reach."""
    try:
        yield
    except BeyondReach as error:
        raise OutOfTime(error.args[0]) from None
    except Undefined as error:
        why, *places = error.args
        cause = f"{quoted(expression.text)} has no value for some allocation, since {why}. Add a condition for that."
        found = mistake(places[0].file, places[0].line, cause) if places else mistake("--notion", None, cause)
        raise NoValue.like(found) from None


def evidence_of(evaluator: Evaluator, apart_from: list[Draft] | None = None) -> dict[str, Any]:
    """The checker tries a split of its own accord if it is the allocation at hand, so `apart_from` are left out."""
    instance, evidence = evaluator.world.instance, dict[str, Any](reason="definition")
    splits = dict.fromkeys(tuple(split.bundles) for split in evaluator.found)
    for split in apart_from or ():
        splits.pop(tuple(split.bundles), None)
    if splits:
        evidence["splits"] = [
            {
                name: instance.labelled(places(part))
                for name, part in zip(instance.agent_labels, split)
                if part is not None
            }
            for split in splits
        ]
    if bounds := evaluator.anyprice.evidence():
        evidence["aps"] = bounds
    for objective, (best, proof) in evaluator.best.proofs.items():
        named = dict(zip(instance.agent_labels, map(instance.labelled, lists_of(best))))
        evidence.setdefault("optima", {})[objective] = {"allocation": named, "evidence": proof}
    return evidence


def judged(request: Request, allocation: Allocation, likely: dict[int, Draft] | None = None) -> Solution:
    """Return a feasible allocation with the evidence that it is fair, or raise `Impossible`."""
    expression, world, X = request.question.notion.definition, world_of(request), draft_of(allocation)
    world.likely = likely or {}
    evaluator, solution = Evaluator(world, records=True), Solution(allocation)
    with_witnesses, doubt = _with_witnesses(expression), None
    proof = _of_pareto_optimality(request, evaluator, X)
    timing.current().begin("Evaluating the definition")
    with must_decide(expression):
        for agent in world.agents:
            start = len(evaluator.found)
            try:
                is_fair = evaluator.is_fair_to(agent, expression.parts, X)
            except Undefined as undefined:
                doubt = undefined
                continue
            if not is_fair:
                del evaluator.found[:start]
                evidence = evidence_of(evaluator, [X]) | proof | {"agent": request.instance.agent_labels[agent]}
                raise Impossible(
                    f"It is not {expression.text}: {reason_in_words(evaluator, expression, agent, X)}.", evidence
                )
            # The split that is noted last is that of the outermost search.
            if with_witnesses and (witness := evaluator.found.pop()).bundles != X.bundles:
                solution.witnesses[agent] = lists_of(witness)
        if doubt:
            raise doubt
    solution.evidence = evidence_of(evaluator, [X]) | proof
    return solution


def is_feasible(world: World, X: Draft) -> bool:
    spare = (1 << world.size) - 1 - X.items()
    if (spare and not world.leftovers) or not all(world.may_hold(agent, X.bundle(agent)) for agent in world.agents):
        return False
    return world.may_leave_over(list(map(X.bundle, world.agents)), spare)


def if_fair_by_definition(request: Request, allocation: Allocation) -> Solution | None:
    with suppress(Impossible, OutOfTime):
        return judged(request, allocation) if is_feasible(world_of(request), draft_of(allocation)) else None
    timing.current().tick()
    return None


def is_pareto_by_definition(world: World) -> bool:
    return world.instance.mixed or (world.size <= COVERED_ITEMS and not world.leftovers)


def _of_pareto_optimality(request: Request, evaluator: Evaluator, X: Draft) -> dict[str, Any]:
    """Where covers will not do, tell the evaluator what the search over owners finds. Return its proof, if any."""
    if "pareto" not in request.question.notion.definition.uses or is_pareto_by_definition(evaluator.world):
        return {}
    from verifier.methods.efficiency.pareto import dominating

    found = dominating(request.judges, request.size, lists_of(X))
    if isinstance(found, dict):
        evaluator.shares.undominated = X
        return {"pareto": found}
    evaluator.shares.rivals.append(draft_of(found))
    return {}


def _with_witnesses(expression: Expression) -> bool:
    """Tell whether the notion is `epistemic(F)` or `least(F)`, perhaps by a short name."""
    (part, *more), short_names = expression.parts, ("eef", "eef1", "eefx", "mefs", "m1s", "mxs")
    called: Procedure | None = part.function.body.parts[0] if part.function.body.kind == "call" else None
    is_plain = called is not None and called.inner is not None and "=" not in expression.normal
    return not more and (expression.normal in short_names or is_plain)


def reason_in_words(evaluator: Evaluator, expression: Expression, agent: int, X: Draft) -> str:
    """Name the wronged agent; and in an audit all others too, for as long as that is quick."""
    world, clock = evaluator.world, timing.current()
    wronged = {agent: Shortfall()}
    with suppress(OutOfTime, NoShortcut), timing.limited(max(0.0, min(REASON_SECONDS, clock.remaining() / 4))):
        for each in world.agents[agent:]:
            with suppress(Undefined):
                if each == agent or not evaluator.is_fair_to(each, expression.parts, X):
                    wronged[each] = Shortfall()
                    wronged[each] = Shortfalls(evaluator).of(each, expression.parts, X)
    reasons = list(dict.fromkeys(in_words(world.instance, each, shortfall) for each, shortfall in wronged.items()))
    return "; ".join(reasons if len(reasons) <= 6 else [*reasons[:5], f"and so on for {len(reasons) - 5} more"])


def in_words(instance: Instance, agent: int, shortfall: Shortfall) -> str:
    name = quoted(instance.agent_labels[agent])
    others = ", ".join(quoted(instance.agent_labels[other]) for other in places(shortfall.others))
    if shortfall.of in OBJECTIVES:
        words = f"another feasible allocation has a better {shortfall.of} score"
    elif shortfall.of == "no witness":
        words = f"{name} has no witness" + (f", and here is {shown(shortfall.gap)} short" if shortfall.gap else "")
    elif shortfall.gap:
        words = f"{name} is {shown(shortfall.gap)} short" + (f" of {shortfall.of}" if shortfall.of else "")
    elif shortfall.gap == 0:
        words = f"{name} has a tie where she needs more"
    else:
        words = f"{name} is short of {shortfall.of}" if shortfall.of else f"it is false for {name}"
    return f"{words} beside {others}" if others else words
