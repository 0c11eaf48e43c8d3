"""The constraints that a search over owners tests only when it meets them: witnesses, and Pareto optimality."""

from __future__ import annotations

from operator import ge

from ef1_encodings.bits import mask_of
from verifier.answers.evidence import Evidence, Impossible
from verifier.methods.efficiency.pareto import dominating
from verifier.methods.request import Request
from verifier.methods.solution import Solution
from verifier.methods.witnesses import Witnesses
from verifier.model.numbers import Exact
from verifier.notions import Allocation, envious_pair
from verifier.optima.branch import Branch
from verifier.optima.goals import Dominating
from verifier.optima.problem import Problem, Utilities

# How many of the latest dominating allocations are tried at each node.
RIVALS_KEPT = 30


class OutOfNodes(Exception):
    """The search has used up its nodes."""


class LazyConstraints:
    """It remembers what it has found. With `nodes`, it ends the search after so many."""

    def __init__(self, request: Request, problem: Problem, pareto: bool, nodes: int | None = None) -> None:
        self.request, self.problem, self.pareto, self.nodes = request, problem, pareto, nodes
        self.judges, self.finder = request.judges, Witnesses(request.judges, request.size, request.effort.oracle)
        self.witnesses: dict[tuple[int, int], Allocation] = {}
        self.unwitnessed: dict[tuple[int, int], Impossible] = {}
        self.rivals: list[tuple[Utilities, Allocation]] = []
        self.undominated: dict[tuple[Exact, ...], Evidence] = {}

    def remember(self, solution: Solution) -> None:
        self.witnesses |= {(a, mask_of(solution.allocation[a])): witness for a, witness in solution.witnesses.items()}

    def is_plainly_fair(self, allocation: Allocation) -> bool:
        """Test all that needs no search. For an epistemic notion that asks too much: full EF1."""
        reaches = all(map(ge, self.problem.utilities(allocation), self.problem.shares or ()))
        return reaches and not envious_pair(self.judges, allocation)

    def accepts(self, allocation: Allocation) -> bool:
        return self.is_plainly_fair(allocation) and not self.rival_of(allocation)

    def object_to(self, node: Branch) -> str | None:
        self._spend(node)
        is_epistemic, held = self.request.question.notion.form.epistemic, node.held()
        for agent in self.problem.agents if self.unwitnessed else ():
            if held[agent] == node.maybe[agent] and (agent, held[agent]) in self.unwitnessed:
                return f'["witness",{agent}]'
        ceilings = node.ceilings() if self.rivals else []
        rival = next((x for utilities, x in self.rivals if Dominating(ceilings).is_met(utilities)), None)
        if rival is None and not node.undecided():
            allocation = node.allocation()
            for agent in self.problem.agents if is_epistemic else ():
                if not self._has_witness(agent, allocation):
                    return f'["witness",{agent}]'
            rival = self.rival_of(allocation)
        return None if rival is None else f'["dominated",{list(map(mask_of, rival))}]'

    def _spend(self, node: Branch) -> None:
        if self.nodes is not None:
            self.nodes -= 1
            if self.nodes < 0:
                raise OutOfNodes

    def _has_witness(self, agent: int, allocation: Allocation) -> bool:
        key = agent, mask_of(allocation[agent])
        if key not in self.witnesses and not self.judges[agent].content(allocation[agent], allocation):
            try:
                self.finder.count(agent, allocation[agent])
                self.witnesses[key] = self.finder.find(agent, allocation)
            except Impossible as impossible:
                self.unwitnessed[key] = impossible.with_traceback(None)
                return False
        return True

    def rival_of(self, allocation: Allocation) -> Allocation | None:
        """Return an allocation that dominates this one, if Pareto optimality is demanded and there is one."""
        utilities = tuple(self.problem.utilities(allocation))
        if not self.pareto or utilities in self.undominated:
            return None
        found = dominating(self.judges, self.request.size, allocation, self._spend)
        if isinstance(found, dict):
            self.undominated[utilities] = found
            return None
        self.rivals = [(self.problem.utilities(found), found), *self.rivals[: RIVALS_KEPT - 1]]
        return found

    def solution(self, allocation: Allocation) -> Solution:
        """Add the witnesses to an allocation that has passed, and any proof of Pareto optimality that is asked for."""
        envious = [a for a, judge in enumerate(self.judges) if not judge.content(allocation[a], allocation)]
        found = Solution(allocation, {agent: self.witnesses[agent, mask_of(allocation[agent])] for agent in envious})
        if self.pareto and self.request.question.pareto:
            found.pareto_evidence = self.undominated[tuple(self.problem.utilities(allocation))]
        return found

    def lemmas(self) -> Evidence:
        """Return the part of a search's evidence that shows which bundles have no witness."""
        lemmas = [{"agent": a, "goods": goods, "evidence": no.evidence} for (a, goods), no in self.unwitnessed.items()]
        return {"unwitnessed": lemmas} if lemmas else {}
