"""Every feasible allocation of an assignment, and any notion on one, by its definition."""

from __future__ import annotations

import ast
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations, combinations_with_replacement, islice

from ..definitions.judge import Judge
from ..errors import TooLarge
from ..instance import Instance
from ..language import Definitions
from ..rules import rule
from ..sets import Goods
from .assignment import Assignment, Bundles

MOST_VALUES, MOST_WAITING = 2_000_000, 3_000_000


def feasible_allocations(assignment: Assignment, tick: Callable[[], object]) -> Iterator[Bundles]:
    """Give out good after good, in every way that keeps the bundles independent. Each bundle comes out sorted."""
    choose = combinations_with_replacement if assignment.repeats else combinations
    waiting: list[tuple[int, list[tuple[int, ...]]]] = [(0, [() for _ in assignment.agents])]
    while waiting:
        tick()
        good, bundles = waiting.pop()
        if good == assignment.size:
            if assignment.why_infeasible(bundles) is None:
                yield bundles
            continue
        takers = [agent for agent, bundle in enumerate(bundles) if assignment.independent(agent, (*bundle, good))]
        for count in range(assignment.copies[good] + 1):
            for holders in choose(takers, count) if assignment.may_go_out(good, count) else ():
                tick()
                waiting.append((good + 1, [bundle + (good,) * holders.count(a) for a, bundle in enumerate(bundles)]))
                if len(waiting) * len(bundles) > 10 * MOST_WAITING:
                    raise TooLarge("The allocations are too many to go through.")


class WrittenOut(Instance):
    """The same agents with an item for each copy, for the interpreter alone.

    A split of some items gives out the same copies of each good again. So of the constraints, only those on single
    bundles can change: independence, her minimum, and her required goods. A rival may give out other copies, so
    the assignment itself is asked whether it is feasible.
    """

    def __init__(self, assignment: Assignment) -> None:
        if len(assignment.agents) * sum(assignment.copies) > MOST_VALUES:
            raise TooLarge("The instance is too large to be judged by a definition.")
        self.assignment, beneath = assignment, assignment.beneath
        self.original = [good for good, copies in enumerate(assignment.copies) for _ in range(copies)]

        def structure(agent: int) -> object:
            def independent(names: list[str]) -> bool:
                return assignment.independent(agent, [self.original[int(name)] for name in names])

            return {"type": "function", "independent": independent, "matroid": False}

        def valuation(agent: int) -> object:
            if beneath and not beneath.additive:
                return lambda items: beneath.valuations[agent].value({self.original[item] for item in items})
            return [Fraction(assignment.signed(assignment.utility(agent, [good]))) for good in self.original]

        key = "monotone_valuations" if beneath and not beneath.additive else "valuations"
        data = {
            "kind": assignment.kind,
            "goods": list(range(len(self.original))),
            "structures": {name: structure(agent) for name, agent in assignment.place.items()},
            key: {name: valuation(agent) for name, agent in assignment.place.items()},
            "entitlements": dict(zip(assignment.agents, assignment.entitlements)),
        }
        super().__init__(data, "feasible")
        self.partial = assignment.partial or assignment.closable

    def is_enough(self, agent: int, goods: Goods) -> bool:
        return self.assignment.is_enough(agent, [self.original[item] for item in goods])

    def may_leave_over(self, bundles: Sequence[Goods], leftover: Goods) -> bool:
        return self.assignment.why_infeasible([[self.original[item] for item in each] for each in bundles]) is None


@rule("assignment.by_definition")
def by_definition(
    assignment: Assignment, notion: ast.expr, definitions: Definitions, tick: Callable[[], object], plain: bool
) -> Callable[[Bundles], Iterator[int]]:
    """Return a function that yields the agents to whom a feasible allocation is not fair."""
    instance = WrittenOut(assignment)
    judge = Judge(instance, definitions, {"reason": "definition"}, tick, plain)
    is_fair_to, first = (
        judge.interpreter.notion(notion),
        {g: item for item, g in list(enumerate(instance.original))[::-1]},
    )

    def wronged(bundles: Bundles) -> Iterator[int]:
        # The copies of a good are numbered in the order of the agents who hold them.
        unused = [iter(range(first[good], first[good] + copies)) for good, copies in enumerate(assignment.copies)]
        X = judge.allocation([[item for good in bundle for item in islice(unused[good], 1)] for bundle in bundles])
        return (agent for agent in X if not is_fair_to(agent, X))

    return wronged
