"""`ef1 solve`: a fair allocation, with whatever more is demanded of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from verifier.answers.answering import InHand, answer
from verifier.answers.evidence import Impossible
from verifier.answers.result import Result
from verifier.methods.efficiency.improve import improved
from verifier.methods.feasibility import require_room
from verifier.methods.request import Request
from verifier.methods.solution import Solution, found, level_to_json
from verifier.methods.table import fair_solution
from verifier.model.instance import Instance
from verifier.model.names import quoted
from verifier.notions import Judge
from verifier.questions.question import Effort, Question, in_usual_form
from verifier.runtime import timing
from verifier.runtime.errors import InputError, OutOfTime
from verifier.solving.remarks import way_on, with_remarks

# The levels go into the certificate unasked while they name no more goods than this.
LEVELS_KEPT = 2000


def solve(instance: Instance, question: Question, effort: Effort) -> Result:
    in_hand = InHand()
    request = Request(instance, question, effort, in_hand)
    in_hand.finish = partial(with_remarks, question=question)
    timing.current().hand_over(Result("unknown", f"The time limit ran out.{way_on(instance, question)}"))

    def work() -> Result:
        if instance.is_compact:
            return _compact(request)
        if effort.method == "cyclic":
            return _by_cyclic_cut(instance, request.judges)
        if question.expression:
            from verifier.methods.by_definition.enumeration import solve_by_definition

            return solve_by_definition(request)
        if question.objective or question.pareto or question.notion.by_shares:
            from verifier.methods.efficiency.branch_and_bound import best_result

            return best_result(request)
        solution = fair_solution(request)
        better = improved(request, solution) if effort.oracle == "auto" and not effort.explain else solution
        return _with_levels(request.result(better), solution, effort.explain, better is not solution)

    result = answer(request.no("none"), work, effort.time_limit, in_hand)
    return in_hand.finish(result) if result.instance is instance else result


def _compact(request: Request) -> Result:
    """If only its size keeps the instance compact, the usual methods may still settle what the flows cannot."""
    from verifier.methods.flows.compact import Compact

    instance, question = request.instance, request.question
    try:
        return Compact(request).solve()
    except OutOfTime:
        timing.current().tick()
        if not (usual := in_usual_form(instance, question)):
            raise
    return solve(*usual, replace(request.effort, time_limit=None))


def _with_levels(result: Result, solution: Solution, explain: bool, is_improved: bool) -> Result:
    instance, levels = result.instance, solution.levels
    if instance and levels is not None:
        result.stats["levels"] = len(levels)
        if explain or (levels and len(instance.goods) * len(levels) <= LEVELS_KEPT):
            result.details["levels"] = [level_to_json(instance, level) for level in levels]
            result.details |= {"improved": True} if is_improved else {}
    return result


def _by_cyclic_cut(instance: Instance, judges: Sequence[Judge]) -> Result:
    from verifier.matroids.hamiltonian import bad_segment
    from verifier.methods.orderings import find_order, require_matroid
    from verifier.paper.cyclic_cut import cyclic_cut

    matroid = require_matroid(instance)
    order = instance.numbered_order()
    if order is not None and (segment := bad_segment(matroid, order)):
        names = ", ".join(quoted(instance.good_labels[good]) for good in segment[:30])
        raise InputError(f"order is not Hamiltonian: the segment {names} is no basis. Mend it or leave it out.")
    require_room(instance, [matroid] * 2)
    try:
        order = find_order(instance) if order is None else order
    except Impossible as impossible:
        raise InputError(f"The cyclic method does not apply; leave it out. {impossible.message}") from None
    arcs = list(cyclic_cut(order, judges[0].valuation.value))
    chooser = judges[1].valuation
    if not chooser.same_as(judges[0].valuation):
        arcs.sort(key=chooser.value, reverse=instance.chores)
    result = found(instance, judges[0].form, arcs, {})
    result.order = [instance.goods[good] for good in order]
    return result
