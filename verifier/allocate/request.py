"""A question about one instance, with the keys of its certificate that are gathered on the way to the answer."""

from __future__ import annotations

from verifier.allocate.solution import Solution, with_allocation
from verifier.answers.result import Result
from verifier.model.instance import Instance
from verifier.model.notions import leftover
from verifier.model.question import Effort, Question


class Request:
    """`details` and `files` gather what any verdict carries, such as the proofs of the shares."""

    def __init__(self, instance: Instance, question: Question, effort: Effort) -> None:
        self.instance, self.question, self.effort = instance, question, effort
        self.size, self.judges = len(instance.goods), instance.judges(question.notion, question.partial)
        self.details = question.flags()
        self.files: dict[str, bytes] = {}
        if question.expression and question.expression.definitions:
            self.details["definitions"] = question.expression.definitions

    def no(self, status: str) -> Result:
        """Return the frame of a "no". It shares `details` and `files`, and so sees what is added to them later."""
        result = Result(status, notion=self.question.name, instance=self.instance, _format=self._format())
        result.details, result._files = self.details, self.files
        return result

    def _format(self) -> int:
        return 3 if self.question.expression else 1

    def result(self, solution: Solution, status: str = "found") -> Result:
        question, notion = self.question, self.question.notion
        if status == "found":
            subject = "This allocation is"
        else:
            subject = "The allocation is" if question.name == "feasible" else "The allocation is feasible and"
        # A remark on witnesses may follow, so the notion comes last.
        title = f"Pareto optimal and {notion.title}" if question.pareto else notion.title
        title = question.title if question.expression else title
        result = Result(status, f"{subject} {title}", details=dict(self.details), _files=dict(self.files))
        with_allocation(result, self.instance, notion, solution.allocation, solution.witnesses)
        result.notion, result._format = question.name, self._format()
        if solution.evidence:
            result.details["evidence"] = solution.evidence
        if question.partial:
            spare = result.details["leftover"] = self.instance.labelled(leftover(self.size, solution.allocation))
            if spare:
                result.message += f" Left over: {len(spare)} of {self.size}, which no bundle can take."
        return result
