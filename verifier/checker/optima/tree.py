"""Replaying a search that gives out the goods one by one. `suppose` opens a case, and `end` leaves it."""

from __future__ import annotations

import json
from typing import Any

from ..allocations import check_no_witness
from ..assumptions import EPISTEMIC, assume
from ..errors import Invalid, need
from ..files import Files
from ..reading import index, only
from ..rules import uses
from ..sets import mask, members, read_mask
from .bounds import bound
from .branch import Branch, Problem
from .covers import covers
from .goals import Dominating, Goal
from .prices import prices


class Tree:
    """With `pareto`, a solution must also be Pareto optimal."""

    def __init__(self, problem: Problem, pareto: bool, evidence: Any, files: Files) -> None:
        self.problem, self.pareto, self.evidence, self.files = problem, pareto, evidence, files
        instance = problem.instance
        only(evidence, "reason", "unwitnessed", "proof")
        need(evidence.get("reason", "tree") == "tree", "the reason is none for this verdict")
        # The pairs of an agent and a bundle for which she has no witness.
        self.unwitnessed = set()
        for lemma in evidence.get("unwitnessed", ()):
            only(lemma, "agent", "goods", "evidence")
            agent, goods = index(lemma["agent"], len(instance.agents)), read_mask(lemma["goods"], instance.size)
            check_no_witness(instance, agent, set(members(goods)), lemma["evidence"], files)
            self.unwitnessed.add((agent, goods))

    def refute(self, goal: Goal) -> None:
        """Accept only if no solution meets `goal`."""
        branch, outer = Branch(self.problem, goal), list[tuple[Branch, int, int]]()
        # Steps about a closed case are not needed. This counts the cases that they open.
        skipped = 0
        for step in map(json.loads, self.files.lines(self.evidence["proof"])):
            self.files.tick()
            if step == ["end"] and not skipped:
                need(branch.closed, "a case of the search is left open")
                if not outer:
                    return
                branch, good, owner = outer.pop()
                branch.strike(good, owner)
            elif branch.closed:
                skipped += {"suppose": 1, "end": -1}.get(step[0], 0)
            elif step[0] == "suppose":
                _, good, owner = step
                good, owner = index(good, branch.instance.size), index(owner, len(branch.maybe))
                outer.append((branch, good, owner))
                branch = branch.suppose(good, owner)
                uses("owners.suppose")
            else:
                self.apply(branch, step)
                uses(f"owners.{step[0]}")
        raise Invalid("a search ends too early")

    def apply(self, branch: Branch, step: Any) -> None:
        agents = len(self.problem.agents)
        match step:
            case ["bound", weights, multiples]:
                bound(branch, [index(weight) for weight in weights], [(index(times), row) for times, row in multiples])
            case ["covers", weights, multiples]:
                rows = [(index(times), row) for times, row in multiples]
                covers(branch, [index(weight) for weight in weights], rows, self.files.tick)
            case ["prices", weights, price, wasters]:
                need(all(type(cost) is int for cost in price), "a price is no whole number")
                wasters = {index(agent, agents) for agent in wasters}
                prices(branch, [index(weight) for weight in weights], price, wasters, self.files.tick)
            case ["ceiling"]:
                branch.ceiling()
            case ["fits", agent]:
                branch.fits(index(agent, agents))
            case ["wasted", agent]:
                branch.wasted(index(agent, agents))
            case ["envy", agent, other]:
                branch.envy(index(agent, agents), index(other, agents))
            case ["witness", agent]:
                self.witness(branch, index(agent, agents))
            case ["dominated", bundles]:
                self.dominated(branch, [members(read_mask(goods, branch.instance.size)) for goods in bundles])
            case _:
                raise Invalid(f"the step {str(step)[:80]} is not sound")

    def witness(self, branch: Branch, agent: int) -> None:
        """The case is closed, because her bundle is decided and she has no witness for it."""
        assume(branch.instance, EPISTEMIC)
        need(self.problem.fair, "no witness is asked for here")
        goods = branch.held(agent)
        need(goods == branch.maybe[agent] and (agent, goods) in self.unwitnessed, "she may have a witness")
        branch.contradicted = True

    def dominated(self, branch: Branch, rival: list[list[int]]) -> None:
        """The case is closed, because a feasible allocation dominates even the best case of all agents at once."""
        need(self.pareto, "Pareto optimality is not asked for here")
        need(branch.instance.why_infeasible(rival) is None, "a rival allocation is not feasible")
        utilities = [self.problem.utility(agent, mask(goods)) for agent, goods in enumerate(rival)]
        need(Dominating(branch.ceilings()).is_met(utilities), "a rival allocation does not dominate")
        branch.contradicted = True
