"""A definition evaluated on all allocations of a small instance at once, in NumPy, to strike those that fail.

A set of items is an array of masks, with an entry for each allocation. Agents and their sets are the same in all.
A statement that cannot be evaluated so counts as whichever truth value strikes less.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, reduce
from typing import Any, NamedTuple

import numpy as np

from verifier.notions.definitions.syntax import SEARCHES, Loop, Node, Part, Sort
from verifier.notions.evaluation.drafts import Draft, places, subsets
from verifier.notions.evaluation.world import World

# The most allocations, and the most cases of loops over sets that are worth trying for them.
MOST_ROWS, MOST_CASES = 600_000, 60_000
LARGEST = 2**62
COMPARISONS = {"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le}
COMPARISONS |= {">": operator.gt, ">=": operator.ge}
ON_SETS: dict[str, Any] = {"|": operator.or_, "&": operator.and_, "^": operator.xor, "-": lambda a, b: a & ~b}
Array = Any
Frame = list[Any]


class Unsupported(Exception):
    """This must be left to the evaluation of one allocation at a time."""


class Numbers(NamedTuple):
    """Whole numbers over one denominator. None is larger in size than `bound`, which keeps them from overflowing."""

    whole: Array
    denominator: int
    bound: int

    @classmethod
    def of(cls, number: Fraction | int) -> Numbers:
        return cls(number.numerator, number.denominator, abs(number.numerator))

    def times(self, other: Numbers) -> Numbers:
        if max(self.bound, other.bound, self.bound * other.bound) >= LARGEST:
            raise Unsupported
        return Numbers(self.whole * other.whole, self.denominator * other.denominator, self.bound * other.bound)


def _aligned(*numbers: Numbers) -> list[Numbers]:
    common = math.lcm(*(each.denominator for each in numbers))
    return [each.times(Numbers(factor := common // each.denominator, factor, factor)) for each in numbers]


def _at(value: Any, rows: Array) -> Any:
    """Return a value, or a frame of them, for some of the allocations."""
    if isinstance(value, Numbers):
        return value._replace(whole=_at(value.whole, rows))
    if isinstance(value, list):
        return [_at(each, rows) for each in value]
    return value[rows] if isinstance(value, np.ndarray) else value


def _owners(parts: int, size: int) -> list[Array]:
    """Return the bundles of all ways to give `size` items to `parts` owners."""
    bundles = [np.zeros(1, np.int64) for _ in range(parts)]
    for item in range(size):
        bundles = [
            np.concatenate([old | 1 << item if taker == owner else old for taker in range(parts)])
            for owner, old in enumerate(bundles)
        ]
    return bundles


def survivors(world: World, parts: Sequence[Part]) -> Iterator[Draft]:
    """Yield the feasible allocations of all items that may be fair, the most even ones first."""
    sieve, X = _ArrayEvaluator(world), _owners(len(world.agents), world.size)
    for agent in world.agents:
        X = _at(X, np.flatnonzero(sieve.independent(agent)[X[agent]]))
    for part in sorted(parts, key=lambda part: part.is_costly):
        for agent in world.agents:
            frame = [agent, X, *[None] * (part.function.slots - 2)]
            X = _at(X, np.flatnonzero(sieve.truths(part.function.body, frame, len(X[0]), if_unsure=True)))
    in_order = np.argsort(sum(sieve.sizes[bundles] ** 2 for bundles in X), kind="stable")
    return map(Draft.of, zip(*(bundles[in_order].tolist() for bundles in X)))


class _ArrayEvaluator:
    """An allocation is a list with an array for each agent, or None if she is not among its agents."""

    def __init__(self, world: World) -> None:
        self.world, self.all_items, self.cases_left = world, (1 << world.size) - 1, MOST_CASES
        self.sizes = np.array([mask.bit_count() for mask in range(self.all_items + 1)], np.int64)
        self.utilities, self.independent = cache(self._utilities), cache(self._independent)
        self.pair_shares = cache(self._pair_shares)
        # As in the evaluator, two notions of the library may need single items only.
        self.singles = False

    def _utilities(self, agent: int) -> Numbers:
        table = self.world.utilities(agent, self.all_items)
        unit = math.lcm(*{number.denominator for number in table})
        whole = [int(number * unit) for number in table]
        if (bound := max(map(abs, whole))) >= LARGEST:
            raise Unsupported
        return Numbers(np.array(whole, np.int64), unit * self.world.valuations[agent].scale, bound)

    def _independent(self, agent: int) -> Array:
        flags = f"{self.world.independent(agent, self.all_items):0{self.all_items + 1}b}"
        return np.frombuffer(flags[::-1].encode(), np.uint8) == ord("1")

    def _rates(self, i: int, bundles: Array, j: int) -> Numbers:
        utilities: Numbers = _at(self.utilities(i), bundles)
        return utilities.times(Numbers.of(1 / Fraction(self.world.entitlements[j])))

    def _pair_shares(self, i: int, j: int) -> Numbers:
        """Return, for each set of items, the worse rate of i's best split of it between herself and j."""
        if 3**self.world.size > MOST_ROWS:
            raise Unsupported
        hers, his, _ = _owners(3, self.world.size)
        hers, his = _at([hers, his], np.flatnonzero(self.independent(i)[hers] & self.independent(j)[his]))
        one, other = _aligned(self._rates(i, hers, i), self._rates(i, his, j))
        best = np.full(self.all_items + 1, -(bound := max(one.bound, other.bound)), np.int64)
        np.maximum.at(best, hers | his, np.minimum(one.whole, other.whole))
        return Numbers(best, one.denominator, bound)

    def truths(self, node: Node, frame: Frame, count: int, if_unsure: bool | None) -> Array:
        """Return the truth of a statement in each of `count` allocations. With None for `if_unsure`, it is exact."""
        try:
            found = self._truths(node, frame, count, if_unsure) if count else False
        except Unsupported:
            if if_unsure is None:
                raise
            found = if_unsure
        return np.broadcast_to(np.asarray(found != 0), count)

    def _truths(self, node: Node, frame: Frame, count: int, if_unsure: bool | None) -> Any:
        kind, parts = node.kind, node.parts
        self.world.tick()
        if kind == "not":
            return ~self.truths(parts[0], frame, count, None if if_unsure is None else not if_unsure)
        if kind in ("and", "or"):
            found = np.full(count, kind == "and")
            for part in parts:
                rows = np.flatnonzero(found == (kind == "and"))
                found[rows] = self.truths(part, _at(frame, rows), len(rows), if_unsure)
            return found
        if kind in ("all", "any"):
            found = np.full(count, kind == "all")
            for rows, inner in self._cases(parts[0], frame, lambda: found == (kind == "all")):
                found[rows] = self.truths(parts[1], inner, len(rows), if_unsure)
            return found
        if kind == "if" and parts[0].kind == "chores":
            return self.truths(parts[1] if self.world.chores else parts[2], frame, count, if_unsure)
        if kind == "call":
            return self._call(node, frame, count, lambda body, inner: self.truths(body, inner, count, if_unsure))
        return self._operation(node, frame, count)

    def _cases(self, loop: Loop, frame: Frame, undecided: Any) -> Iterator[tuple[Array, Frame]]:
        """Yield, for each case of a loop, the undecided allocations that have this case, and their frame."""
        if loop.cases.kind == "subsets":
            whole, *most = (self.value(part, frame, len(undecided())) for part in loop.cases.parts)
            if most and isinstance(most[0].whole, np.ndarray):
                raise Unsupported
            largest = 1 if self.singles else most[0].whole // most[0].denominator if most else None
        elif loop.sort in (Sort.AGENT, Sort.ITEM):
            whole, largest = self.value(loop.cases, frame, len(undecided())), 1
        else:
            raise Unsupported
        for members in subsets(int(np.bitwise_or.reduce(whole, axis=None)), largest):
            if loop.sort in (Sort.ITEMS, Sort.ITEM):
                self.cases_left -= 1
                if self.cases_left < 0:
                    raise Unsupported
            rows = np.flatnonzero(undecided() & (whole & members == members))
            if len(rows) and (members or loop.cases.kind == "subsets"):
                inner = _at(frame, rows)
                inner[loop.slot] = members.bit_length() - 1 if loop.sort is Sort.AGENT else members
                if loop.condition:
                    counting = np.flatnonzero(self.truths(loop.condition, inner, len(rows), None))
                    rows, inner = rows[counting], _at(inner, counting)
                if len(rows):
                    yield rows, inner

    def _call(self, node: Node, frame: Frame, count: int, evaluate: Any) -> Any:
        function, world, outer = node.parts[0], self.world, self.singles
        arguments = [self.value(part, frame, count) for part in node.parts[1:]]
        if function.name == "mms":
            return self._mms(*arguments)
        self.singles = function.name in ("efx_positive", "propx") and world.additive and not world.instance.mixed
        try:
            return evaluate(function.body, arguments + [None] * (function.slots - len(arguments)))
        finally:
            self.singles = outer

    def _mms(self, i: int, X: list[Array], alpha: Any) -> Array:
        others = [j for j, bundles in enumerate(X) if bundles is not None and j != i]
        is_scale = isinstance(alpha, Numbers) and isinstance(alpha.whole, int) and alpha.whole > 0
        if len(others) != 1 or X[i] is None or not is_scale:
            raise Unsupported
        share = _at(self.pair_shares(i, others[0]), X[i] | X[others[0]]).times(alpha)
        own, share = _aligned(self._rates(i, X[i], i), share)
        return own.whole >= share.whole

    def number(self, node: Node, frame: Frame, count: int) -> Numbers:
        found = self.value(node, frame, count)
        return found if isinstance(found, Numbers) else Numbers(found.astype(np.int64), 1, 1)

    def value(self, node: Node, frame: Frame, count: int) -> Any:
        if node.sort is Sort.TRUTH:
            return self.truths(node, frame, count, None)
        if node.kind == "call":
            return self._call(node, frame, count, lambda body, inner: self.value(body, inner, count))
        if node.kind == "if" and node.parts[0].kind == "chores":
            return self.value(node.parts[1] if self.world.chores else node.parts[2], frame, count)
        return self._operation(node, frame, count)

    def _operation(self, node: Node, frame: Frame, count: int) -> Any:
        kind, parts, world = node.kind, node.parts, self.world
        if kind in ("constant", "notion", "chores", "variable"):
            found = frame[parts[0]] if kind == "variable" else parts[0] if parts else world.chores
            return Numbers.of(found) if kind == "constant" and node.sort is Sort.NUMBER else found
        if kind == "sum":
            return self._sum(parts[0], parts[1], frame, count)
        if kind in ("min", "max", "if", "aps", "subsets", *SEARCHES) or node.sort is Sort.AGENT:
            raise Unsupported
        if parts[0].sort in (Sort.NUMBER, Sort.UTILITY, Sort.TRUTH):
            return _arithmetic(kind, [self.number(part, frame, count) for part in parts])
        first, *rest = (self.value(part, frame, count) for part in parts)
        match kind:
            case "v":
                return _at(self.utilities(first), rest[0]) if np.ndim(rest[0]) else self._one_utility(first, rest[0])
            case "w":
                return Numbers.of(world.entitlements[first])
            case "independent":
                return self.independent(first)[rest[0]]
            case "bundle" if first[rest[0]] is not None:
                return first[rest[0]]
            case "agents":
                return sum(1 << agent for agent, bundles in enumerate(first) if bundles is not None)
            case "items":
                return reduce(operator.or_, (bundles for bundles in first if bundles is not None), 0)
            case "among" if all(first[agent] is not None for agent in places(rest[0])):
                return [bundles if rest[0] >> agent & 1 else None for agent, bundles in enumerate(first)]
            case "len":
                return Numbers(self.sizes[first], 1, world.size) if np.ndim(first) else Numbers.of(first.bit_count())
            case "set":
                return reduce(operator.or_, [1 << m if node.sort is Sort.AGENTS else m for m in [first, *rest]])
            case "in":
                return rest[0] & (1 << first if parts[0].sort is Sort.AGENT else first) != 0
            case "==" | "!=":
                return COMPARISONS[kind](first, rest[0])
            case _ if kind in COMPARISONS and parts[0].sort is Sort.AGENT:
                return COMPARISONS[kind](first, rest[0])
            case _ if kind in ON_SETS:
                return ON_SETS[kind](first, rest[0])
        raise Unsupported

    def _one_utility(self, agent: int, items: int) -> Numbers:
        return Numbers.of(self.world.utility(agent, items))

    def _sum(self, loops: Sequence[Loop], element: Node, frame: Frame, count: int) -> Numbers:
        if not loops:
            return self.number(element, frame, count)
        total = Numbers.of(0)
        for rows, inner in self._cases(loops[0], frame, lambda: np.ones(count, bool)):
            term = self._sum(loops[1:], element, inner, len(rows))
            if len(rows) < count:
                spread = np.zeros(count, np.int64)
                spread[rows] = term.times(Numbers.of(1)).whole
                term = term._replace(whole=spread)
            total = _arithmetic("+", [total, term])
        return total


def _arithmetic(kind: str, operands: list[Numbers]) -> Any:
    if kind == "*":
        return operands[0].times(operands[1])
    if kind == "/":
        whole, denominator, _ = operands[1]
        if isinstance(whole, np.ndarray) or not whole:
            raise Unsupported
        return operands[0].times(Numbers.of(Fraction(denominator, whole)))
    aligned = _aligned(*operands)
    wholes, bound = [each.whole for each in aligned], sum(each.bound for each in aligned)
    if kind in COMPARISONS:
        return COMPARISONS[kind](*wholes)
    if kind not in ("+", "-"):
        raise Unsupported
    return Numbers(wholes[0] + wholes[1] if kind == "+" else wholes[0] - wholes[1], aligned[0].denominator, bound)
