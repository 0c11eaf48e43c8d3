"""The claims about one instance, for a notion that is judged by its definition."""

from __future__ import annotations

import ast
from collections.abc import Callable
from typing import Any

from .. import enumeration
from ..allocations import check_none, too_light_for_ef1
from ..claims import Defined, Fair, NoneIsFair, Objective, Question, Unfair
from ..errors import Invalid, need
from ..files import Files
from ..optima.best import check_dominated, check_objective, check_pareto, reached_score
from ..reading import Entries, only
from ..rules import rule
from ..scores import OBJECTIVES, score
from ..sorts import body_of
from .judge import Judge
from .splitting import Test, all_feasible
from .values import Allocation, needing_a_value, some

BY_DEFINITION = {"reason": "definition"}


@rule("definition")
def check_defined(claim: Fair | Unfair | NoneIsFair, files: Files) -> None:
    """On a small instance the claim is then checked again with no shortcut."""
    _DefinedVerdicts(claim.question, files, files.tick, plain=False).check(claim)
    is_small = enumeration.work(claim.question.instance) <= enumeration.MOST_WORK
    enumeration.again(
        lambda step: _DefinedVerdicts(claim.question, files, step, plain=True).check(claim), is_small, files
    )


def as_a_test(
    question: Question, evidence: Any, files: Files, tick: Callable[[], object], plain: bool
) -> Callable[[list[list[int]]], object]:
    """Return the test that a feasible allocation is as asked."""
    verdicts = _DefinedVerdicts(question, files, tick, plain)
    judge = verdicts.judge(evidence)
    is_as_asked = verdicts.as_asked(judge)
    return lambda bundles: is_as_asked(judge.allocation(bundles))


class _DefinedVerdicts:
    def __init__(self, question: Question, files: Files, tick: Callable[[], object], plain: bool) -> None:
        assert question.defined is not None
        self.question, self.instance, self.files, self.tick, self.plain = (
            question,
            question.instance,
            files,
            tick,
            plain,
        )
        self.defined: Defined = question.defined

    @needing_a_value()
    def check(self, claim: Fair | Unfair | NoneIsFair) -> None:
        match claim:
            case Fair():
                self.fair(claim)
            case Unfair():
                self.unfair(claim)
            case NoneIsFair() if claim.evidence["reason"] == "definition":
                judge = self.judge(claim.evidence)
                need(not self._exists(self.as_asked(judge)), "some allocation is fair")
            case NoneIsFair() if claim.evidence["reason"] == "outweighed":
                only(claim.evidence, "reason", "agent")
                need(ast.unparse(self.defined.expression) == "ef1", "a rule needs EF1")
                too_light_for_ef1(self.instance, self.instance.agent(claim.evidence["agent"]))
            case NoneIsFair():
                # The instance has the notion `feasible`, so these rules show that no allocation is feasible.
                check_none(self.instance, claim.evidence, self.files)

    def fair(self, claim: Fair) -> None:
        instance = self.instance
        fault = instance.why_infeasible(claim.bundles)
        need(fault is None, f"the allocation {fault}")
        need(
            claim.leftover is None or sorted(claim.leftover) == instance.leftover(claim.bundles), "the leftovers differ"
        )
        judge, X = self._judge_of(claim.bundles, Entries(claim.evidence, "the evidence"))
        is_fair_to = judge.interpreter.notion(self.defined.expression)
        for agent, name in enumerate(instance.agents):
            if agent in claim.witnesses:
                fault = instance.why_infeasible(claim.witnesses[agent])
                need(fault is None, f"the witness of {name!r} {fault}")
                need(self._is_witness(judge, agent, X, claim.witnesses[agent]), f"the witness of {name!r} is none")
            else:
                need(is_fair_to(agent, X), f"the notion is false for {name!r}")
        if self.question.pareto and claim.pareto_evidence == BY_DEFINITION:
            need(not self._is_dominated(judge)(X), "the allocation is dominated")
        elif self.question.pareto:
            check_pareto(instance, claim.bundles, claim.pareto_evidence, self.files)
        if claim.objective is not None:
            self._unbeaten(claim.bundles, claim.objective)

    def unfair(self, claim: Unfair) -> None:
        if claim.dominated_by is not None:
            check_dominated(self.instance, claim.bundles, claim.dominated_by)
        elif claim.evidence["reason"] == "infeasible":
            only(claim.evidence, "reason")
            need(self.instance.why_infeasible(claim.bundles), "the allocation is feasible")
        else:
            need(self.instance.why_infeasible(claim.bundles) is None, "the allocation fails for another reason")
            evidence = Entries(claim.evidence, "the evidence")
            agent = self.instance.agent(evidence.take("agent"))
            judge, X = self._judge_of(claim.bundles, evidence)
            need(not judge.interpreter.notion(self.defined.expression)(agent, X), "the notion is true for that agent")

    def _judge_of(self, bundles: list[list[int]], evidence: Entries) -> tuple[Judge, Allocation]:
        """If nothing dominates this feasible allocation, then `pareto` is true of it for every agent."""
        proof = evidence.optional("pareto")
        judge = self.judge(evidence.rest())
        X = judge.allocation(bundles)
        if proof is not None:
            check_pareto(self.instance, bundles, proof, self.files)
            judge.undominated = X
        return judge, X

    def _is_witness(self, judge: Judge, agent: int, X: Allocation, witness: list[list[int]]) -> bool:
        """The notion is `epistemic(F)` or `least(F)`, and this allocation is the Y of its definition."""
        Y, notion = judge.allocation(witness), self.defined.expression
        if isinstance(notion, ast.Name) and notion.id in ("eef", "eef1", "eefx", "mefs", "m1s", "mxs"):
            # The body of a short name is `epistemic(i, X, F)` or `least(i, X, F)`.
            body: Any = body_of(self.defined.definitions.named[notion.id])
            notion = ast.Call(body.func, body.args[2:], [])
        match notion:
            case ast.Call(ast.Name("epistemic"), [F], []):
                return Y[agent] == X[agent] and judge.interpreter.notion(F)(agent, Y)
            case ast.Call(ast.Name("least"), [F], []):
                is_no_better = judge.utility(agent, Y[agent]) <= judge.utility(agent, X[agent])
                return is_no_better and judge.interpreter.notion(F)(agent, Y)
        raise Invalid("this notion has no witnesses")

    def _unbeaten(self, bundles: list[list[int]], objective: Objective) -> None:
        reached = reached_score(self.instance, bundles, objective)
        unbeaten = reached if objective.optimal else objective.bound
        if unbeaten is None:
            return
        if objective.evidence["reason"] in ("tree", "flow"):
            # The instance has the notion `feasible`, so this shows that no feasible allocation is better.
            check_objective(Question(self.instance, False, self.question.partial), bundles, objective, self.files)
            return
        judge = self.judge(objective.evidence)

        def is_better(Y: Allocation) -> bool:
            return score(objective.name, judge.utilities(Y))[: len(unbeaten)] > unbeaten

        need(not self._exists(_both(is_better, self.as_asked(judge))), "a fair allocation is better")

    def judge(self, evidence: Any) -> Judge:
        """Each of `optima` is a feasible allocation, with the proof that none has a better score by that objective."""
        instance, entries = self.instance, Entries(evidence, "the evidence")
        optima = Entries(entries.optional("optima", {}), "the optima").rest()
        judge = Judge(instance, self.defined.definitions, entries.rest(), self.tick, self.plain)
        for name, optimum in optima.items():
            only(optimum, "allocation", "evidence")
            bundles, objective = (
                instance.bundles(optimum["allocation"]),
                Objective(name, None, True, None, optimum["evidence"]),
            )
            need(name in OBJECTIVES and instance.why_infeasible(bundles) is None, "an optimum is not feasible")
            # The instance has the notion `feasible`, so this is about all feasible allocations.
            check_objective(Question(instance, False, self.question.partial), bundles, objective, self.files)
            judge.best_scores[name, judge.everyone, judge.all_items] = score(name, instance.utilities(bundles))
        return judge

    def as_asked(self, judge: Judge) -> Test:
        is_fair = judge.is_fair_to_all(self.defined.expression)
        if not self.question.pareto:
            return is_fair
        is_dominated = self._is_dominated(judge)
        return _both(is_fair, lambda X: not is_dominated(X))

    def _is_dominated(self, judge: Judge) -> Test:
        is_optimal = judge.is_fair_to_all(ast.Name("pareto"))
        return lambda X: not is_optimal(X)

    def _exists(self, test: Test) -> bool:
        """Tell whether some feasible allocation of the instance passes `test`."""
        need(self.instance.valuations, "there are no valuations")
        allocations = all_feasible(self.instance, self.tick)
        return some(allocations, test) if self.plain else allocations.some(test)


def _both(first: Test, second: Test) -> Test:
    return lambda X: not some((first, second), lambda test: not test(X))
