"""The paper's two theorems as methods. The algorithms themselves are in `paper/`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from verifier.answers.evidence import Impossible
from verifier.methods.choice import first_answer
from verifier.methods.feasibility import most_that_fit, require_room
from verifier.methods.request import Request
from verifier.methods.solution import Solution
from verifier.model.names import quoted
from verifier.model.structures import Structure
from verifier.paper.cyclic_cut import cyclic_cut
from verifier.paper.driver import Driver, NoColoring, with_witnesses
from verifier.paper.oracles import Oracles
from verifier.questions.question import Effort
from verifier.runtime.errors import InputError


def by_hall_driver(request: Request) -> Solution | None:
    """Theorem 1. With leftovers, it divides as many goods as fit. On a matroid, no split of those has room for more."""
    judges, first, size = request.judges, request.judges[0], request.size
    if not first.structure.is_matroid or first.weights is None:
        # A solver would take very long to see that the goods do not fit.
        try:
            require_room(request.instance, [first.structure] * len(judges))
        except Impossible:
            if not first.partial:
                return None
    goods = most_that_fit(judges, size) if first.partial and first.structure.is_matroid else range(size)
    oracles = Oracles(first.structure, size, request.effort.oracle, records=request.effort.explain)
    driver = Driver([replace(judge, partial=False) for judge in judges], oracles)
    try:
        return Solution(*with_witnesses(judges, driver.run(goods)), levels=driver.levels_with_calls())
    except NoColoring:
        return None


def _bad_segment(matroid: Structure, order: Sequence[int]) -> list[int] | None:
    """Return `rank` consecutive goods of the cycle that are no basis, if there are any."""
    rank = matroid.most(order)
    doubled, holder = [*order, *order], matroid.empty()
    for end in range(len(order) + rank - 1 if rank else 0):
        if end >= rank:
            holder.remove(doubled[end - rank])
        if not holder.accepts(doubled[end]):
            start = max(0, end - rank + 1)
            return doubled[start : start + rank]
        holder.add(doubled[end])
    return None


def by_cyclic_cut(request: Request) -> Solution:
    """Theorem 2. If the two agents have different values, the first cuts and the second chooses."""
    instance, (cutter, chooser) = request.instance, request.judges
    order = instance.numbered_order()
    if order is not None and (segment := _bad_segment(cutter.structure, order)):
        names = ", ".join(quoted(instance.good_labels[good]) for good in segment[:30])
        raise InputError(f"order is not Hamiltonian: the segment {names} is no basis. Mend it or leave it out.")
    require_room(instance, [cutter.structure] * 2)
    try:
        order = first_answer(Request("order", Effort(), instance, request.question)) if order is None else order
    except Impossible as impossible:
        raise InputError(f"The cyclic method does not apply; leave it out. {impossible.message}") from None
    arcs = list(cyclic_cut(order, cutter.valuation.value))
    if not chooser.valuation.same_as(cutter.valuation):
        arcs.sort(key=chooser.valuation.value, reverse=instance.chores)
    return Solution(arcs, order=order)
