"""`ef1 certify`: is this allocation feasible and fair?"""

from __future__ import annotations

from dataclasses import replace

from verifier.answers.answering import answer
from verifier.answers.result import Result
from verifier.methods.choice import first_answer, prepared
from verifier.methods.request import Request
from verifier.model.instance import Instance
from verifier.questions.question import Effort, Question


def certify(instance: Instance, allocation: object, question: Question, effort: Effort) -> Result:
    request = prepared(Request("certify", effort, instance, question, instance.numbered(allocation)))

    def frame() -> Result:
        return replace(request.frame("unfair"), allocation=instance.named(request.allocation))

    return answer(frame, lambda: request.result(first_answer(request), "fair"), effort.time_limit)
