"""The linear programme in which goods may be split. Its duals suggest a bound, and its solution where to branch.

Nothing here is trusted: a float that is off can only make the search longer.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from operator import mul
from typing import Any, NamedTuple

from ortools.linear_solver import linear_solver_pb2, pywraplp

from ef1_encodings.bits import goods_of, mask_of
from verifier.optima.bounds import Row, envy, limit, standing_rows
from verifier.optima.branch import Branch
from verifier.optima.goals import Dominating, Leximin
from verifier.optima.problem import Problem, Utilities
from verifier.runtime import timing

# A broken row costs this much for each unit, so that the programme always has a solution and duals.
PENALTY = 1e4
BITS, TOLERANCE, CUT_ROUNDS = 44, 1e-7, 6
# For a product: by what factors a utility may stray from the centre of its pieces, and a ceiling fall below its unit.
STRAY, FALL = 1.4, 64


class Advice(NamedTuple):
    """`parts[a][g]` is how much of good g agent a gets. If `broken`, the rows could not all be kept."""

    weights: list[int]
    multiples: list[tuple[int, Row]]
    parts: list[list[float]]
    broken: bool


class Relaxation:
    def __init__(self, problem: Problem, aim: str) -> None:
        self.problem, self.aim = problem, aim
        # A variable for a utility counts in units of the agent's total. Sums and minima need one unit for all.
        totals = [abs(sum(row)) or 1 for row in problem.rows]
        self.units = totals if aim in ("product", "gain") else [max(totals)] * len(totals)
        self.lp = lp = pywraplp.Solver.CreateSolver("GLOP")
        lp.SetSolverSpecificParametersAsString("use_preprocessing: false use_dual_simplex: true")
        self.objective = lp.Objective()
        self.objective.SetMaximization()
        self.gets = [[lp.NumVar(0, 1, "") for _ in range(problem.size)] for _ in problem.agents]
        self.maybe = [problem.all_goods] * (len(totals) + 1)
        self.once = [self._constraint([(row[g], 1) for row in self.gets], 0, 1) for g in range(problem.size)]
        self.scaled = [[value / unit for value in row] for row, unit in zip(problem.rows, self.units)]
        self.worth = [self._constraint(list(zip(gets, row)), 0, math.inf) for gets, row in zip(self.gets, self.scaled)]
        self.pieces: list[list[Any]] = [[] for _ in totals]
        self.centres = [0.0] * len(totals)
        self.slacks: list[Any] = []
        self._set_aim()
        self.rows: dict[str, tuple[Row, Any, int]] = {}
        for standing in standing_rows(problem):
            self._add(standing)
        self.limits = {
            j.structure: [(list(goods), k) for goods, k in j.structure.stated_limits()] for j in problem.judges
        }

    def _constraint(self, terms: list[tuple[Any, float]], low: float, high: float) -> Any:
        timing.current().tick()
        constraint = self.lp.Constraint(low, high)
        for variable, coefficient in terms:
            constraint.SetCoefficient(variable, _unless_tiny(coefficient))
        return constraint

    def _variable(self, low: float, high: float, gain: float) -> Any:
        variable = self.lp.NumVar(low, high, "")
        self.objective.SetCoefficient(variable, gain)
        return variable

    def _soften(self, constraint: Any) -> None:
        self.slacks.append(self._variable(0, math.inf, -PENALTY))
        constraint.SetCoefficient(self.slacks[-1], 1)

    def _set_aim(self) -> None:
        """Each agent's row `worth` says that her goods are worth at least the variables that the objective counts."""
        if self.aim == "least":
            self.least = self._variable(-math.inf, math.inf, 1)
        for agent, worth in enumerate(self.worth):
            if self.aim == "least":
                worth.SetCoefficient(self.least, -1)
                self._soften(worth)
            elif self.aim == "product":
                self.pieces[agent] = [self.lp.NumVar(0, 0, "") for _ in _breakpoints(1.0)]
                for piece in self.pieces[agent]:
                    worth.SetCoefficient(piece, -1)
                self._centre(agent, 1 / len(self.worth))
            else:
                worth.SetCoefficient(self._variable(0 if self.aim == "gain" else -math.inf, math.inf, 1), -1)
                if self.aim == "gain":
                    self._soften(worth)

    def _centre(self, agent: int, utility: float) -> None:
        """Approach the logarithm of her utility by straight pieces, which are shortest around `utility`."""
        points, self.centres[agent] = _breakpoints(utility), utility
        slopes = [2 / points[0]] + [math.log(high / low) / (high - low) for low, high in pairwise(points)]
        for piece, (low, high), slope in zip(self.pieces[agent], pairwise([0, *points]), slopes):
            piece.SetUb(high - low)
            self.objective.SetCoefficient(piece, slope / len(self.worth))

    def recentre(self, parts: list[list[float]], stray: float = 1) -> bool:
        """Centre the pieces on each utility that has strayed by more than this factor. Tell whether one had."""
        before = list(self.centres)
        for agent, row in enumerate(self.scaled) if self.aim == "product" else ():
            utility = max(1e-4, sum(map(mul, parts[agent], row)))
            if not 1 / stray <= utility / self.centres[agent] <= stray:
                self._centre(agent, utility)
        return self.centres != before

    def _rescale(self, ceilings: Utilities) -> None:
        """Once a house is gone, the small things must not vanish in the solver's tolerance."""
        for agent, ceiling in enumerate(ceilings):
            if ceiling > 0 and not ceiling <= self.units[agent] <= FALL * ceiling:
                self.units[agent] = unit = 2 * math.ceil(ceiling)
                self.scaled[agent] = [min(value, unit) / unit for value in self.problem.rows[agent]]
                for variable, value in zip(self.gets[agent], self.scaled[agent]):
                    self.worth[agent].SetCoefficient(variable, _unless_tiny(value))

    def _add(self, row: Row) -> None:
        unit = max((abs(number) for _, numbers in row.terms for number in numbers), default=0) or 1
        terms = [
            (self.gets[a][g], number / unit) for a, numbers in row.terms for g, number in enumerate(numbers) if number
        ]
        constraint = self._constraint(terms, max(row.least, -unit * len(terms)) / unit, math.inf)
        self._soften(constraint)
        self.rows[row.name] = row, constraint, unit

    def _move_to(self, node: Branch, held: list[int], ceilings: Utilities) -> None:
        for gets, old, new in zip(self.gets, self.maybe, node.maybe):
            for good in goods_of(old ^ new):
                gets[good].SetUb(new >> good & 1)
        for good in goods_of(self.maybe[-1] ^ node.maybe[-1]):
            self.once[good].SetLb(1 - (node.maybe[-1] >> good & 1))
        self.maybe, goal = list(node.maybe), node.goal
        for row, constraint, unit in self.rows.values():
            if row.spared:
                constraint.SetLb(row.least_at(self.problem, held, node.maybe) / unit)
        if isinstance(goal, Dominating):
            for worth, floor, unit in zip(self.worth, goal.floors, self.units):
                worth.SetLb(float(floor / unit))
        elif isinstance(goal, Leximin) and goal.target:
            pinned = goal.pinned(ceilings)
            for agent, worth in enumerate(self.worth):
                worth.SetCoefficient(self.least, 0 if agent in pinned else -1)
                worth.SetLb(float(ceilings[agent] / self.units[agent]) if agent in pinned else 0)

    def advise(self, node: Branch, ceilings: Utilities) -> Advice | None:
        """Solve at `node`, adding the rows that the solution breaks. Return None if the solver fails."""
        problem, held, clock = self.problem, node.held(), timing.current()
        answer = linear_solver_pb2.MPSolutionResponse()
        if self.aim == "product":
            self._rescale(ceilings)
        for last in reversed(range(CUT_ROUNDS)):
            self._move_to(node, held, ceilings)
            self.lp.SetTimeLimit(int(1000 * min(max(clock.remaining(), 0), 1e5)) + 1)
            solved = self.lp.Solve() == self.lp.OPTIMAL
            clock.tick()
            if not solved:
                return None
            self.lp.FillSolutionResponseProto(answer)
            values = list(answer.variable_value)
            parts = [values[agent * problem.size : (agent + 1) * problem.size] for agent in problem.agents]
            broken = any(values[slack.index()] > TOLERANCE for slack in self.slacks)
            cuts = {row.name: row for row in self._cuts(parts, held, node.maybe)} if last and not broken else {}
            new = [row for name, row in cuts.items() if name not in self.rows]
            if not (last and self.recentre(parts, STRAY)) and not new:
                break
            for row in new:
                self._add(row)
        duals, scale = answer.dual_value, max(self.units) << BITS

        def whole(constraint: Any, unit: int) -> int:
            dual = abs(duals[constraint.index()])
            return int(dual * 2**BITS) * scale // (unit << BITS) if dual > 1e-12 else 0

        weights = [whole(worth, unit) for worth, unit in zip(self.worth, self.units)]
        multiples = [(times, row) for row, constraint, unit in self.rows.values() if (times := whole(constraint, unit))]
        return Advice(
            [scale // self.units[0]] * len(weights) if self.aim == "sum" else weights, multiples, parts, broken
        )

    def _cuts(self, parts: list[list[float]], held: list[int], maybe: list[int]) -> Iterator[Row]:
        problem = self.problem
        for agent, (judge, part) in enumerate(zip(problem.judges, parts)):
            structure = judge.structure
            if structure.type in ("free", "uniform"):
                continue
            for goods, most in self.limits[structure]:
                if sum(map(part.__getitem__, goods)) > most + 0.01:
                    yield limit(problem, agent, mask_of(goods))
            taken = sorted(
                (good for good, amount in enumerate(part) if amount > 0.01), key=part.__getitem__, reverse=True
            )
            for circuit in structure.circuits(taken):
                flat = structure.closure(circuit, range(problem.size)) if structure.is_matroid else circuit
                if sum(map(part.__getitem__, flat)) > len(circuit) - 0.99:
                    yield limit(problem, agent, mask_of(flat))
        if problem.minds_envy and problem.left_out:
            amounts = [[(good, amount) for good, amount in enumerate(part) if amount] for part in parts]
            for agent, (row, unit) in enumerate(zip(self.scaled, self.units)):
                worths = [sum([row[good] * amount for good, amount in bundle]) for bundle in amounts]
                for other, worth in enumerate(worths):
                    if worth > worths[agent] + TOLERANCE:
                        heavy = agent if problem.chores else other
                        if (
                            worth - problem.most_left_out(agent, held[heavy], maybe[heavy]) / unit
                            > worths[agent] + TOLERANCE
                        ):
                            yield envy(problem, agent, other)


def _unless_tiny(coefficient: float) -> float:
    """The solver fails on a row whose numbers are too far apart."""
    return coefficient if abs(coefficient) > TOLERANCE / 10 else 0


def _breakpoints(centre: float) -> list[float]:
    offsets = [0.002 * k * k for k in range(1, 15)] + [0.6, 1, 1.5, 2.5, 4]
    return [centre * math.exp(offset) for offset in sorted([0, *offsets, *(-offset for offset in offsets)])]
