"""A claim as one plain Z3 formula: the definitions written out in full, with no symmetry and no proof.

The checker's interpreter runs the definitions on Z3's terms, and remembers each call. As a careful author would, we
write out `mms`, `epistemic` and `least` once for each bundle.
"""

from __future__ import annotations

import ast
import time
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cache, lru_cache
from itertools import combinations, product
from typing import Any

import z3

from verifier.checker.definitions.interpreter import OPERATORS, Interpreter, Logic, Meaning, Variables
from verifier.checker.definitions.judge import Subsets
from verifier.checker.definitions.values import Allocation
from verifier.checker.for_all import ForAll
from verifier.checker.sets import members
from verifier.checker.sorts import RIVALS
from verifier.checker.splits import feasible_allocations
from verifier.checker.structures import Structure


def _term(value: Any) -> Any:
    return z3.Q(value.numerator, value.denominator) if isinstance(value, Fraction) else value


def _not(value: Any) -> Any:
    return z3.Not(value) if z3.is_expr(value) else not value


def _on_terms(sign: type[ast.AST]) -> Callable[[Any, Any], Any]:
    def operation(a: Any, b: Any) -> Any:
        if not (z3.is_expr(a) or z3.is_expr(b)):
            return OPERATORS[sign](a, b)
        if sign in (ast.Mult, ast.Div):
            return a if b == 1 and not z3.is_expr(b) else _term(a) * _term(b if sign is ast.Mult else 1 / Fraction(b))
        return OPERATORS[sign](_term(a), _term(b))

    remembered = lru_cache(10**6)(lambda a, b: operation(a.value, b.value))
    return lambda a, b: remembered(_Key(a), _Key(b))


class _Key:
    """Z3's `==` makes a formula, so a term is known by its identity."""

    def __init__(self, value: Any) -> None:
        self.value, self.key = value, ("term", id(value)) if isinstance(value, z3.AstRef) else value

    def __hash__(self) -> int:
        return hash(self.key)

    def __eq__(self, other: Any) -> bool:
        return bool(self.key == other.key)


class OnTerms(Logic):
    operators = OPERATORS | {sign: _on_terms(sign) for sign in OPERATORS if sign not in (ast.USub, ast.Set)}
    operators[ast.Not] = _not

    def some(self, cases: Iterable[Any], is_true: Callable[[Any], Any]) -> Any:
        terms = []
        for value in map(is_true, cases):
            if z3.is_expr(value):
                terms.append(value)
            elif value:
                return True
        return z3.Or(terms) if len(terms) > 1 else terms[0] if terms else False

    def choice(self, condition: Any, if_true: Meaning, if_false: Meaning, variables: Variables) -> Any:
        if z3.is_expr(condition):
            return z3.If(condition, _term(if_true(variables)), _term(if_false(variables)))
        return super().choice(condition, if_true, if_false, variables)


def _class_of(claim: ForAll, value: Callable[[int, frozenset[int]], Any], size: int) -> Iterator[Any]:
    words, goods = claim.valuations.words, frozenset(range(size))
    sets = [frozenset[int]()] if claim.valuations.additive else list(Subsets(tuple, goods))
    for agent, held in product(range(1 if claim.valuations.identical else claim.agents), sets):
        for good in goods - held:
            added = value(agent, held | {good}) - value(agent, held)
            yield from [] if "mixed" in words else [added > 0 if "positive" in words else added >= 0]
            yield from [z3.Or(added == 0, added == 1)] if "binary" in words else []
            yield from [z3.Or(added == z3.Real("a"), added == z3.Real("b"))] if "bivalued" in words else []
        for g, h in combinations(goods - held, 2) if "submodular" in words else ():
            yield value(agent, held | {g}) + value(agent, held | {h}) >= value(agent, held | {g, h}) + value(
                agent, held
            )
        for more in Subsets(tuple, goods - held) if "subadditive" in words else ():
            yield value(agent, held) + value(agent, more) >= value(agent, held | more)


def _by_her_bundle(definition: Callable[..., Any]) -> Callable[..., Any]:
    known: dict[object, Any] = {}

    def remembered(i: int, X: Allocation, *more: Any) -> Any:
        if (key := (i, X[i], X.agents, X.items(), more)) not in known:
            known[key] = definition(i, X, *more)
        return known[key]

    return remembered


def decide(claim: ForAll, structure: Structure, size: int, deadline: float) -> str:
    """Raise `TimeoutError` if `time.perf_counter` passes the deadline before the formula is made."""
    logic, everyone = OnTerms(), tuple(range(claim.agents))

    def tick() -> None:
        if time.perf_counter() > deadline:
            raise TimeoutError

    @cache
    def value(agent: int, goods: frozenset[int]) -> Any:
        valuer = 0 if claim.valuations.identical else agent
        parts = [[good] for good in sorted(goods)] if claim.valuations.additive else [sorted(goods)]
        return z3.Sum([z3.Real(f"{valuer} {part}") for part in parts]) if goods else 0

    @cache
    def splits(agents: tuple[int, ...], items: frozenset[int]) -> list[Allocation]:
        found = feasible_allocations([structure] * len(agents), sum(1 << good for good in items), False, tuple)
        return [Allocation(agents, {a: frozenset(members(b)) for a, b in zip(agents, bundles)}) for bundles in found]

    built_in = {
        "v": cache(lambda agent, goods: -value(agent, goods) if claim.chores else value(agent, goods)),
        "w": claim.entitlements.__getitem__,
        "chores": claim.chores,
        "agents": lambda X: frozenset(X.agents),
        "items": Allocation.items,
        "among": Allocation.among,
        "splits": lambda X: splits(X.agents, X.items()),
        "subsets": lambda whole, most=None: Subsets(tuple, whole, most),
        "independent": lambda agent, goods: structure.independent(goods),
        "len": len,
        "sum": sum,
    }
    interpreter = Interpreter(
        claim.definitions.named,
        built_in,
        dict.fromkeys(("splits", RIVALS), lambda X, test: logic.some(splits(X.agents, X.items()), test)),
        tick,
        10**6,
        logic,
    )

    for name in ("mms", "epistemic", "least"):
        interpreter.named[name] = _by_her_bundle(interpreter.function(claim.definitions.named[name]))

    def fails(notion: ast.expr, X: Allocation) -> Any:
        return logic.some(everyone, lambda agent: _not(meanings(notion)(agent, X)))

    meanings, solver = cache(interpreter.notion), z3.Solver()
    solver.add(*_class_of(claim, value, size))
    allocations = splits(everyone, frozenset(range(size)))
    if claim.given is None:
        solver.add(*(fails(claim.demanded, X) for X in allocations))
    else:
        solver.add(logic.some(allocations, lambda X: z3.And(_not(fails(claim.supposed, X)), fails(claim.demanded, X))))
    solver.set(timeout=max(1, int(1000 * (deadline - time.perf_counter()))))
    return {"sat": "refuted", "unsat": "holds"}.get(str(solver.check()), "unknown")
