"""A question about one instance, with the keys of its certificate that are gathered on the way to the answer."""

from __future__ import annotations

from functools import cached_property

from verifier.answers.answering import InHand
from verifier.answers.result import Result
from verifier.methods.solution import Solution, with_allocation
from verifier.model.instance import Instance
from verifier.notions import Judge, judges_of, leftover
from verifier.questions.question import Effort, Question


class Request:
    """`details` and `files` gather what any verdict carries, such as the proofs of the shares."""

    def __init__(self, instance: Instance, question: Question, effort: Effort, in_hand: InHand | None = None) -> None:
        self.instance, self.question, self.effort = instance, question, effort
        self.size, self.in_hand = len(instance.goods), in_hand
        self.details, self.format = question.flags(), question.format_for(instance)
        self.files: dict[str, bytes] = {}
        if question.expression and question.expression.definitions:
            self.details["definitions"] = question.expression.definitions

    @cached_property
    def judges(self) -> list[Judge]:
        return judges_of(self.instance, self.question.notion, self.question.partial)

    def keep(self, result: Result) -> None:
        """Let `result` be the answer, if time runs out before a better one is checked."""
        if self.in_hand:
            self.in_hand.keep(result)

    def no(self, status: str) -> Result:
        """Return the frame of a "no". It shares `details` and `files`, and so sees what is added to them later."""
        result = Result(status, notion=self.question.name, instance=self.instance, _format=self.format)
        result.details, result._files = self.details, self.files
        return result

    def result(self, solution: Solution, status: str = "found", spare: list[int] | None = None) -> Result:
        """`spare` are the leftovers of a compact instance."""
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
        result.notion, result._format = question.name, self.format
        if solution.evidence:
            result.details["evidence"] = solution.evidence
        if question.partial or self.instance.rules.closable:
            spare = leftover(self.size, solution.allocation) if spare is None else spare
            result.details["leftover"], count = self.instance.labelled(spare), sum(map(len, solution.allocation))
            cause = "which no bundle can take" if question.partial else "which are closed"
            result.message += f" Left over: {len(spare)} of {count + len(spare)}, {cause}." if spare else ""
        return result
