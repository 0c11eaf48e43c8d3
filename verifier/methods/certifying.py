"""The methods that judge one allocation. Each tests feasibility, then the notion, and then Pareto optimality."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from verifier.answers.evidence import Impossible
from verifier.methods.request import Request
from verifier.methods.solution import Solution
from verifier.methods.witnesses import Witnesses
from verifier.model.names import quoted
from verifier.model.numbers import magnitude, shown
from verifier.notions import Judge, envious_pair, wasted_good


def by_envy(request: Request) -> Solution:
    judges, bundles = _feasible(request), request.allocation
    if pair := envious_pair(judges, bundles):
        agent, other = (request.instance.agent_labels[index] for index in pair)
        judge = judges[pair[0]]
        gap = judge.valuation.unscaled(judge.bar(bundles[pair[1]]) - judge.standing(bundles[pair[0]]))
        message = f"It is not {judge.form.title}: {quoted(agent)} envies {quoted(other)} too much, by {shown(gap)}."
        raise Impossible(message, {"reason": "envy", "agent": agent, "other": other})
    return _undominated(request, Solution(bundles))


def by_witnesses(request: Request) -> Solution:
    judges, bundles = _feasible(request), request.allocation
    envious = [agent for agent, judge in enumerate(judges) if not judge.content(bundles[agent], bundles)]
    finder, solution = Witnesses(judges, request.size, request.effort.oracle), Solution(bundles)
    try:
        # Counting is quick, so it gets its turn with every agent first.
        for agent in envious:
            finder.count(agent, bundles[agent])
        for agent in envious:
            solution.witnesses[agent] = finder.find(agent, bundles)
    except Impossible as impossible:
        label = request.instance.agent_labels[agent]
        message = f"It is not epistemic EF1 for {quoted(label)}. {impossible.message}"
        raise Impossible(message, impossible.evidence | {"agent": label}) from None
    return _undominated(request, solution)


def by_shares(request: Request) -> Solution:
    from verifier.methods.efficiency.maximin import Shares

    judges, bundles = _feasible(request), request.allocation
    known = Shares(request, bundles)
    if known.bounds_decide(bundles):
        known.find_or_bound()
    else:
        known.find()
    for label, judge, bundle, share in zip(request.instance.agent_labels, judges, bundles, known.state()):
        if (utility := judge.utility(bundle)) < share.least:
            bound = "" if share.least == share.most else "at most " if judge.chores else "at least "
            hers, due = shown(magnitude(utility)), shown(magnitude(share.least))
            message = (
                f"It is not {judge.form.title}: {quoted(label)} has {hers}, but her maximin share is {bound}{due}."
            )
            raise Impossible(message, {"reason": "share", "agent": label})
    return _undominated(request, Solution(bundles))


def by_definition(request: Request) -> Solution:
    if request.instance.is_compact:
        from verifier.methods.assignments.compact import Compact

        return Compact(request).certify(request.allocation)
    from verifier.methods.judging import judged

    _feasible(request)
    return _undominated(request, judged(request, request.allocation))


def _feasible(request: Request) -> list[Judge]:
    """Return the judges, if the allocation is feasible."""
    instance, judges, bundles = request.instance, request.judges, request.allocation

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
    return judges


def _undominated(request: Request, solution: Solution) -> Solution:
    if not request.question.pareto:
        return solution
    from verifier.methods.by_definition.candidates import rival_or_proof

    instance, bundles, found = request.instance, request.allocation, rival_or_proof(request, request.allocation)
    if isinstance(found, dict):
        return replace(solution, pareto_evidence=found)
    gains = (judge.utility(new) > judge.utility(old) for judge, new, old in zip(request.judges, found, bundles))
    winner = quoted(next(label for label, is_better in zip(instance.agent_labels, gains) if is_better))
    message = f"It is not Pareto optimal: another allocation is better for {winner}, and worse for nobody."
    raise Impossible(message, {"reason": "dominated"}, dict(zip(instance.agent_labels, map(instance.labelled, found))))
