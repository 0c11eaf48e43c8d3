"""A typed tree on unknown values. As in the evaluator, it becomes nested functions of a frame, and sets are masks.

A truth is a literal of the circuit, and an allocation is a `Split`. The gates must be those that the checker derives.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial, reduce
from typing import Any

from ef1_encodings.backend import FALSE, TRUE
from verifier.claims.symbolic.agent_structures import AgentStructures, Split, parted, singly
from verifier.claims.symbolic.amounts import GREATEST, LEAST, ONLY, Amount, Form, NotLinear, Piecewise
from verifier.claims.symbolic.unknowns import Unknowns
from verifier.notions.definitions import analysis
from verifier.notions.definitions.parsing import mistake
from verifier.notions.definitions.syntax import SEARCHES, Loop, Node, Procedure, Sort
from verifier.notions.evaluation.drafts import Undefined, places, subsets
from verifier.notions.evaluation.evaluator import ON_SETS, Code, Frame, applied
from verifier.questions.claim import Claim
from verifier.runtime import timing
from verifier.runtime.errors import InputError

NUMBERS, SETS = (Sort.NUMBER, Sort.UTILITY, Sort.TRUTH), (Sort.ITEMS, Sort.AGENTS)
COMPARISONS = {"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le}
COMPARISONS |= {">": operator.gt, ">=": operator.ge}


@dataclass(frozen=True, eq=False)
class Quantifier:
    """An `any` or an `all` over splits, with the values of all that it reads from outside."""

    agents: tuple[int, ...]
    items: int
    # Whether the items that no bundle can take stay out, as they do in the rivals of a claim with leftovers.
    leftovers: bool
    # The literal which says that a split makes the `any` true, or the `all` false.
    decides: Callable[[Split], int]
    # The splits that may do so; among twins, one of each kind.
    candidates: Callable[[], Iterable[Split]]


class Grounding:
    """`twins` are the classes of goods that the unknowns and the structures do not tell apart."""

    def __init__(self, claim: Claim, unknowns: Unknowns, twins: Sequence[int] | None = None) -> None:
        self.claim, self.unknowns, self.circuit, self.amounts = (claim, unknowns, unknowns.circuit, unknowns.amounts)
        self.twins = twins or singly((1 << unknowns.size) - 1)
        self.has_one_sign = claim.valuations.additive and "mixed" not in claim.valuations.words
        self.function, self.code, self._searcher = cache(self._function), cache(self._code), cache(self._new_searcher)
        self.written_out, self._splits = cache(self._written_out), cache(self._listed_splits)
        # The memories of the answers that depend on the structures.
        self.memories: list[Callable[[], None]] = [self.written_out.cache_clear, self._splits.cache_clear]
        self.structures, self.tick = AgentStructures(0, (), ()), timing.current().tick

    def on(self, structures: AgentStructures) -> Grounding:
        self.tick = timing.current().tick
        if structures != self.structures:
            self.structures = structures
            for forget in self.memories:
                forget()
        return self

    def _function(self, function: Procedure) -> Callable[..., Any]:
        body, spare = self.code(function.body, self._has_singles(function)), self._spare(function)

        @cache
        def call(*arguments: Any) -> Any:
            self.tick()
            return body([*arguments, *spare])

        if analysis.kinds_in(function) & {*SEARCHES, "independent"}:
            self.memories.append(call.cache_clear)
        return call

    def _has_singles(self, function: Procedure) -> bool:
        return self.has_one_sign and function.name in ("efx_positive", "propx")

    def _spare(self, function: Procedure) -> list[None]:
        return [None] * (function.slots - len(function.parameters))

    def outermost(self, function: Procedure, *arguments: Any) -> tuple[Quantifier, bool] | None:
        """If a call is nothing but a search over splits, return that, and whether the call says that it succeeds."""
        node, frame, sign = function.body, [*arguments, *self._spare(function)], True
        while node.kind == "not":
            node, sign = node.parts[0], not sign
        if node.kind == "call":
            found = self.outermost(node.parts[0], *(self.code(part)(frame) for part in node.parts[1:]))
            return found and (found[0], found[1] == sign)
        if node.kind in ("all", "any") and node.parts[0].cases.kind in SEARCHES:
            return self._searcher(node, False)(frame), (node.kind == "any") == sign
        return None

    # One method for each family of nodes.

    def _code(self, node: Node, singles: bool = False) -> Code:
        kind, parts = node.kind, node.parts
        if kind in ("constant", "chores", "notion"):
            value = self.claim.chores if kind == "chores" else parts[0]
            value = _literal(value) if node.sort is Sort.TRUTH else value
            return lambda frame: value
        if kind == "variable":
            return operator.itemgetter(parts[0])
        if kind == "call":
            return applied(self.function(parts[0]), [self.code(part, singles) for part in parts[1:]])
        if kind in ("all", "any"):
            return self._quantifier(node, singles)
        if kind in ("and", "or"):
            statements, sign = [self._truth(part, singles) for part in parts], 1 if kind == "or" else -1
            return lambda frame: sign * self.some(statements, lambda statement: sign * statement(frame))
        if kind == "not":
            return applied(operator.neg, [self._truth(parts[0], singles)])
        if kind == "aps":
            raise refusal(node, "aps, which needs a linear programme of its own,")
        if kind in ("sum", "min", "max", "least", "greatest"):
            return _placed(node, self._reduction(node, singles))
        if kind == "if":
            return _placed(node, self._choice(node, singles))
        if parts[0].sort in NUMBERS:
            code = applied(self._on_numbers(kind), [self._number(part, singles) for part in parts])
            return _placed(node, code) if kind in "+-*/" else code
        operands = [self._number(part, singles) for part in parts]
        if kind == "subsets":
            return _placed(node, applied(partial(_subsets, most=1) if singles else _subsets, operands))
        code = applied(self._on_others(kind, parts[0].sort), operands)
        return _placed(node, code) if kind == "among" or (kind == "bundle" and node.file) else code

    def _truth(self, node: Node, singles: bool) -> Code:
        code = self.code(node, singles)
        return applied(_literal, [code]) if node.sort in SETS else code

    def _number(self, node: Node, singles: bool) -> Code:
        code = self.code(node, singles)
        return applied(self.amounts.of_truth, [code]) if node.sort is Sort.TRUTH else code

    def _on_numbers(self, kind: str) -> Callable[[Amount, Amount], Any]:
        amounts, at_least = self.amounts, self.amounts.at_least
        operations: dict[str, Callable[[Amount, Amount], Any]] = {
            "+": amounts.add,
            "-": amounts.subtract,
            "*": amounts.multiply,
            "/": amounts.divide,
            ">=": at_least,
            "<=": lambda a, b: at_least(b, a),
            "<": lambda a, b: -at_least(a, b),
            ">": lambda a, b: -at_least(b, a),
            "==": amounts.equal,
            "!=": lambda a, b: -amounts.equal(a, b),
        }
        return operations[kind]

    def _on_others(self, kind: str, first: Sort) -> Callable[..., Any]:
        as_mask = (lambda agent: 1 << agent) if first is Sort.AGENT else int
        if kind in COMPARISONS:
            compare = ON_SETS[kind] if first in SETS and kind in ON_SETS else COMPARISONS[kind]
            return lambda a, b: TRUE if compare(a, b) else FALSE
        operations: dict[str, Callable[..., Any]] = ON_SETS | {
            "set": lambda *members: reduce(operator.or_, map(as_mask, members)),
            "in": lambda member, whole: _literal(as_mask(member) & whole),
            "v": self._utility if self.claim.chores else self.unknowns.value,
            "w": (self.claim.entitlements or (1,) * self.claim.agents).__getitem__,
            "independent": lambda agent, goods: _literal(self.structures.allows(agent, goods)),
            "nash_welfare": self.unknowns.welfare,
            "bundle": _bundle,
            "agents": _agents,
            "items": _items,
            "among": _among,
            "splits": lambda X: sorted(self._every(*self._range(kind, X))),
            "rivals": lambda X: sorted(self._every(*self._range(kind, X))),
        }
        return operations[kind]

    def _utility(self, agent: int, goods: int) -> Amount:
        return self.amounts.multiply(-1, self.unknowns.value(agent, goods))

    def _choice(self, node: Node, singles: bool) -> Code:
        condition = self._truth(node.parts[0], singles)
        first, second = ((self.code if node.sort is Sort.TRUTH else self._number)(p, singles) for p in node.parts[1:])

        def choose(frame: Frame) -> Any:
            if abs(holds := condition(frame)) == TRUE:
                return first(frame) if holds == TRUE else second(frame)
            if node.sort not in NUMBERS:
                raise NotLinear(f"an if that chooses {node.sort.value} by the values")
            options = [(holds, first(frame)), (-holds, second(frame))]
            if node.sort is Sort.TRUTH:
                return self.circuit.any_of(map(self.circuit.all_of, options))
            return self.amounts.piecewise(ONLY, options)

        return choose

    def _cases(self, loop: Loop, singles: bool) -> Callable[[Frame], Iterable[Any]]:
        whole = self.code(loop.cases, singles)
        return applied(places if loop.sort is Sort.AGENT else singly, [whole]) if loop.cases.sort in SETS else whole

    def some(self, cases: Iterable[Any], decides: Callable[[Any], int]) -> int:
        """A case with no value does no harm if another is sure to decide."""
        found, undefined = [], None
        for case in cases:
            try:
                literal = decides(case)
            except Undefined as error:
                undefined = error.args
                continue
            if literal == TRUE:
                return TRUE
            if literal != FALSE:
                found.append(-literal)
        if undefined:
            raise Undefined(*undefined)
        return -self.circuit.all_of(found) if found else FALSE

    def _decider(self, node: Node, singles: bool) -> Callable[[Frame, Any], int]:
        """Return the test that one case makes an `any` true, or an `all` false."""
        loop, sign = node.parts[0], 1 if node.kind == "any" else -1
        statement, slot = self._truth(node.parts[1], singles), loop.slot
        condition = loop.condition and self._truth(loop.condition, singles)
        tests = [lambda frame: -condition(frame), lambda frame: -sign * statement(frame)]

        def decides(frame: Frame, case: Any) -> int:
            frame[slot] = case
            return -self.some(tests, lambda test: test(frame)) if condition else sign * int(statement(frame))

        return decides

    def _quantifier(self, node: Node, singles: bool) -> Code:
        sign = 1 if node.kind == "any" else -1
        if node.parts[0].cases.kind in SEARCHES:
            search = self._searcher(node, singles)
            return lambda frame: sign * self.written_out(search(frame))
        cases, decides = self._cases(node.parts[0], singles), self._decider(node, singles)
        return lambda frame: sign * self.some(cases(frame), partial(decides, frame))

    def _written_out(self, search: Quantifier) -> int:
        return self.some(search.candidates(), search.decides)

    def _new_searcher(self, node: Node, singles: bool) -> Callable[[Frame], Quantifier]:
        """Two searches that read the same from outside are one. So `mms` is written out once for each utility."""
        whole, decides = self.code(node.parts[0].cases.parts[0], singles), self._decider(node, singles)
        outside = analysis.read_from_outside(node)
        readers, known = [self.code(part, singles) for part in outside], dict[Any, Quantifier]()
        fixed = [self.code(part, singles) for part in analysis.fixed_bundle(node)]
        self.memories.append(known.clear)

        def search(frame: Frame) -> Quantifier:
            among = agents, items, _ = self._range(node.parts[0].cases.kind, whole(frame))
            try:
                read, pin = tuple([reader(frame) for reader in readers]), [code(frame) for code in fixed]
            except (Undefined, InputError):
                # A part with no value may never be reached.
                return Quantifier(*among, partial(decides, frame.copy()), partial(self._every, *among))
            if (key := (agents, items, read)) not in known:
                cuts = [items, *(cut for part, value in zip(outside, read) for cut in _sets_in(part.sort, value))]
                candidates = partial(self._candidates, *among, cuts, pin)
                known[key] = Quantifier(*among, partial(decides, frame.copy()), candidates)
            return known[key]

        return search

    def _range(self, kind: str, X: Split) -> tuple[tuple[int, ...], int, bool]:
        """Return the agents and the items of `splits(X)` or `rivals(X)`, and whether items may stay out."""
        leftovers = kind == "rivals" and self.claim.partial and None not in X
        return tuple(places(_agents(X))), self.structures.everything if leftovers else _items(X), leftovers

    def _every(self, agents: tuple[int, ...], items: int, leftovers: bool) -> list[Split]:
        return self._splits(agents, singly(items), leftovers)

    def _candidates(
        self, agents: tuple[int, ...], items: int, leftovers: bool, cuts: list[int], pin: list[int]
    ) -> Iterator[Split]:
        classes, tick = [goods for goods in parted(self.twins, cuts) if goods & items], self.tick
        if pin and pin[0] in agents and len(agents) > 1 and not pin[1] & ~items and not leftovers:
            agent, bundle = pin
            others, rest = tuple(a for a in agents if a != agent), tuple(c for c in classes if not c & bundle)
            for split in self._splits(others, rest, False) if self.structures.allows(agent, bundle) else ():
                tick()
                yield (*split[:agent], bundle, *split[agent + 1 :])
            return
        for split in self._splits(agents, tuple(classes), leftovers):
            tick()
            yield split

    def _listed_splits(self, agents: tuple[int, ...], classes: tuple[int, ...], leftovers: bool) -> list[Split]:
        return list(self.structures.splits(agents, classes, leftovers))

    def _reduction(self, node: Node, singles: bool) -> Code:
        is_listed = node.kind in ("least", "greatest")
        loops, elements, default = (
            ([], node.parts, None) if is_listed else (node.parts[0], node.parts[1:2], node.parts[2])
        )
        values, fallback = [self._number(e, singles) for e in elements], default and self._number(default, singles)
        steps = [
            (each.slot, self._cases(each, singles), each.condition and self._truth(each.condition, singles))
            for each in loops
        ]

        def options(frame: Frame, depth: int) -> Iterator[tuple[int, Any]]:
            self.tick()
            if depth == len(steps):
                yield from ((TRUE, value(frame)) for value in values)
                return
            slot, cases, condition = steps[depth]
            for frame[slot] in cases(frame):  # noqa: B020
                if (holds := condition(frame) if condition else TRUE) != FALSE:
                    yield from ((self.circuit.all_of([holds, on]), value) for on, value in options(frame, depth + 1))

        def total(frame: Frame) -> Amount:
            so_far: Amount = 0
            for on, value in options(frame, 0):
                so_far = self.amounts.add(so_far, self.amounts.piecewise(ONLY, [(on, value), (-on, 0)]))
            return so_far

        def extreme(frame: Frame) -> Any:
            otherwise, found = fallback(frame) if fallback else None, list(options(frame, 0))
            if (none_is_on := self.circuit.all_of([-on for on, _ in found])) != FALSE:
                if otherwise is None:
                    raise Undefined(f"a {node.kind} that may be taken of nothing, and has no default,")
                found.append((none_is_on, otherwise))
            chosen = self.amounts.piecewise(GREATEST if node.kind in ("max", "greatest") else LEAST, found)
            if node.sort in (Sort.AGENT, Sort.TRUTH) and isinstance(chosen, Piecewise):
                raise NotLinear(f"a min or a max that chooses {node.sort.value} by the values")
            return _literal(chosen) if node.sort is Sort.TRUTH else chosen

        return total if node.kind == "sum" else extreme


def refusal(node: Node, construct: str) -> InputError:
    return mistake(node.file or "--notion", node.line, f"{construct} cannot be reasoned about for all valuations.")


def _placed(node: Node, code: Code) -> Code:
    """Say where a construct stands that has no formula. One with no value may yet be passed over, so it stays that."""

    def placed(frame: Frame) -> Any:
        try:
            return code(frame)
        except NotLinear as error:
            raise refusal(node, str(error)) from None
        except Undefined as error:
            raise Undefined(*(*error.args, node)[:2]) from None

    return placed


def _literal(is_true: object) -> int:
    return TRUE if is_true else FALSE


def _subsets(whole: int, most: Amount | None = None) -> Iterable[int]:
    if isinstance(most, Form | Piecewise):
        raise NotLinear("subsets up to a size that depends on the values")
    return subsets(whole, None if most is None else math.floor(most))


def _bundle(X: Split, agent: int) -> int:
    if (bundle := X[agent]) is None:
        raise Undefined("the bundle of an agent who is not there")
    return bundle


def _agents(X: Split) -> int:
    return sum([1 << agent for agent, bundle in enumerate(X) if bundle is not None]) if None in X else (1 << len(X)) - 1


def _items(X: Split) -> int:
    return sum(filter(None, X))


def _among(X: Split, group: int) -> Split:
    return tuple([_bundle(X, agent) if group >> agent & 1 else None for agent in range(len(X))])


def _sets_in(sort: Sort, value: Any) -> list[int]:
    if sort is Sort.ALLOCATION:
        return list(filter(None, value))
    return [value] if sort in (Sort.ITEM, Sort.ITEMS) else []
