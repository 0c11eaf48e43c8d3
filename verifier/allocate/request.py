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

    def no(self, status: str) -> Result:
        """Return the frame of a "no". It shares `details` and `files`, and so sees what is added to them later."""
        notion = self.question.notion.name
        return Result(status, notion=notion, instance=self.instance, details=self.details, _files=self.files)

    def result(self, solution: Solution, status: str = "found") -> Result:
        question, notion = self.question, self.question.notion
        if status == "found":
            subject = "This allocation is"
        else:
            subject = "The allocation is feasible and" if notion.has_envy or notion.by_shares else "The allocation is"
        # A remark on witnesses may follow, so the notion comes last.
        title = f"Pareto optimal and {notion.title}" if question.pareto else notion.title
        result = Result(status, f"{subject} {title}", details=dict(self.details), _files=dict(self.files))
        with_allocation(result, self.instance, notion, solution.allocation, solution.witnesses)
        if question.partial:
            spare = result.details["leftover"] = self.instance.labelled(leftover(self.size, solution.allocation))
            if spare:
                result.message += f" Left over: {len(spare)} of {self.size}, which no bundle can take."
        return result
