"""`ef1 order`: a Hamiltonian cyclic ordering, or the reason that there is none."""

from __future__ import annotations

from dataclasses import replace

from verifier.answers.answering import answer
from verifier.answers.result import Result
from verifier.methods.choice import first_answer, prepared
from verifier.methods.request import Request
from verifier.model.instance import Instance
from verifier.model.structures import Structure
from verifier.notions import FEASIBLE, Notion
from verifier.questions.question import Effort, Question
from verifier.runtime.errors import InputError


def require_matroid(instance: Instance) -> Structure:
    matroid = instance.shared_structure()
    if matroid is None:
        raise InputError("A cyclic ordering belongs to one matroid, but the agents have different structures.")
    if not matroid.is_matroid:
        raise InputError(f'A cyclic ordering needs a matroid, and this "{matroid.type}" structure is not known as one.')
    return matroid


def order(instance: Instance, effort: Effort) -> Result:
    require_matroid(instance)
    request = prepared(Request("order", effort, instance, Question(Notion(FEASIBLE.name, FEASIBLE))))

    def frame() -> Result:
        return Result("none", instance=instance, details={"question": "order"}, method=request.method)

    def work() -> Result:
        goods = [instance.goods[good] for good in first_answer(request)]
        message = "This cyclic ordering is Hamiltonian, so the matroid is uniformly dense."
        return replace(frame(), status="found", message=message, order=goods)

    return answer(frame, work, effort.time_limit)
