"""`ef1 certify`: is this allocation feasible and fair?"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from verifier.answers.answering import answer
from verifier.answers.evidence import Impossible
from verifier.answers.result import Result
from verifier.methods.request import Request
from verifier.methods.solution import Solution
from verifier.methods.witnesses import Witnesses
from verifier.model.instance import Instance
from verifier.model.names import quoted
from verifier.model.numbers import magnitude, shown
from verifier.notions import Allocation, Judge, envious_pair, wasted_good
from verifier.questions.question import Effort, Question


def certify(instance: Instance, allocation: Any, question: Question, effort: Effort) -> Result:
    request = Request(instance, question, effort)
    chosen, bundles = question.notion, instance.numbered(allocation)

    def work() -> Result:
        if instance.is_compact:
            from verifier.methods.flows.compact import Compact

            return Compact(request).certify(bundles)
        judges = request.judges
        _require_feasible(instance, judges, bundles)
        if question.expression:
            return _by_definition(request, bundles)
        if chosen.by_shares:
            _require_shares(request, bundles)
        witnesses = _witnesses(instance, judges, bundles, effort.oracle) if chosen.epistemic else {}
        if not chosen.epistemic and (pair := envious_pair(judges, bundles)):
            agent, other = (instance.agent_labels[index] for index in pair)
            judge = judges[pair[0]]
            gap = judge.valuation.unscaled(judge.bar(bundles[pair[1]]) - judge.standing(bundles[pair[0]]))
            message = f"It is not {chosen.title}: {quoted(agent)} envies {quoted(other)} too much, by {shown(gap)}."
            raise Impossible(message, {"reason": "envy", "agent": agent, "other": other})
        if question.pareto:
            _require_undominated(request, bundles)
        return request.result(Solution(bundles, witnesses), "fair")

    return answer(replace(request.no("unfair"), allocation=instance.named(bundles)), work, effort.time_limit)


def _by_definition(request: Request, bundles: Allocation) -> Result:
    from verifier.methods.by_definition.judging import judged

    solution = judged(request, bundles)
    if request.question.pareto:
        _require_undominated(request, bundles)
    return request.result(solution, "fair")


def _require_feasible(instance: Instance, judges: Sequence[Judge], bundles: Allocation) -> None:
    def fail(message: str) -> Impossible:
        return Impossible(message, {"reason": "infeasible"})

    owners = Counter(good for bundle in bundles for good in bundle)
    for good, label in enumerate(instance.good_labels):
        if owners[good] > 1 or not (owners[good] or judges[0].partial):
            raise fail(f"It is no allocation: {quoted(label)} is given out {owners[good]} times.")
    for agent, judge, bundle in zip(instance.agent_labels, judges, bundles):
        for circuit in judge.structure.circuits(bundle):
            names = ", ".join(map(quoted, instance.labelled(circuit)[:30]))
            raise fail(f"It is not feasible: {quoted(agent)} may not hold all of {names}.")
    if waste := wasted_good(judges, len(instance.goods), bundles):
        agent, label = instance.agent_labels[waste[0]], instance.good_labels[waste[1]]
        raise fail(f"It is not feasible: {quoted(label)} is left over, but {quoted(agent)} could take it.")


def _require_shares(request: Request, bundles: Allocation) -> None:
    from verifier.methods.efficiency.maximin import Shares

    known = Shares(request, bundles)
    if known.bounds_decide(bundles):
        known.find_or_bound()
    else:
        known.find()
    for label, judge, bundle, share in zip(request.instance.agent_labels, request.judges, bundles, known.state()):
        if (utility := judge.utility(bundle)) < share.least:
            bound = "" if share.least == share.most else "at most " if judge.chores else "at least "
            hers, due = shown(magnitude(utility)), shown(magnitude(share.least))
            message = f"{quoted(label)} has {hers}, but her maximin share is {bound}{due}."
            raise Impossible(
                f"It is not {request.question.notion.title}: {message}", {"reason": "share", "agent": label}
            )


def _require_undominated(request: Request, bundles: Allocation) -> None:
    from verifier.methods.by_definition.enumeration import rival_or_proof

    instance, found = request.instance, rival_or_proof(request, bundles)
    if isinstance(found, dict):
        request.details["pareto_evidence"] = found
        return
    request.details["dominated_by"] = dict(zip(instance.agent_labels, map(instance.labelled, found)))
    gains = (judge.utility(new) > judge.utility(old) for judge, new, old in zip(request.judges, found, bundles))
    winner = quoted(next(label for label, is_better in zip(instance.agent_labels, gains) if is_better))
    message = f"It is not Pareto optimal: another allocation is better for {winner}, and worse for nobody."
    raise Impossible(message, {"reason": "dominated"})


def _witnesses(instance: Instance, judges: Sequence[Judge], bundles: Allocation, oracle: str) -> dict[int, Allocation]:
    envious = [agent for agent, judge in enumerate(judges) if not judge.content(bundles[agent], bundles)]
    finder, witnesses = Witnesses(judges, len(instance.goods), oracle), {}
    try:
        # Counting is quick, so it gets its turn with every agent first.
        for agent in envious:
            finder.count(agent, bundles[agent])
        for agent in envious:
            witnesses[agent] = finder.find(agent, bundles)
    except Impossible as impossible:
        label = instance.agent_labels[agent]
        message = f"It is not epistemic EF1 for {quoted(label)}. {impossible.message}"
        raise Impossible(message, impossible.evidence | {"agent": label}, impossible.files) from None
    return witnesses
