"""Who objects to an allocation, and why: the comparison that fails, in numbers. It decides nothing."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from verifier.model.names import printable, some_names
from verifier.model.numbers import Exact, ratio
from verifier.notions.definitions.analysis import within
from verifier.notions.definitions.syntax import Node, Part, Procedure, Sort
from verifier.notions.evaluation.drafts import Draft, Undecided, Undefined, places
from verifier.notions.evaluation.evaluator import Evaluator, Frame
from verifier.notions.evaluation.shortcuts import NoShortcut
from verifier.notions.evaluation.shortfall import Shortfalls

# What is true when a comparison is false, and what is when both sides change their signs.
OPPOSITE = {">=": "<", ">": "<=", "<=": ">", "<": ">=", "==": "!=", "!=": "=="}
MIRRORED = {">=": "<=", ">": "<", "<=": ">=", "<": ">", "==": "==", "!=": "!="}


class Objector(NamedTuple):
    agent: int
    part: Part


class Objection(NamedTuple):
    """`split` is the other allocation that the words speak of, if they do."""

    words: str
    split: Draft | None = None


class Objections:
    """In the words, `v` is the objector's value, and `c` her cost. Another agent's has that agent's name."""

    def __init__(self, evaluator: Evaluator, parts: Sequence[Part]) -> None:
        self.evaluator, self.world, self.instance = evaluator, evaluator.world, evaluator.world.instance
        self.parts = sorted(parts, key=lambda part: part.is_costly)

    def objector(self, X: Draft, agents: Sequence[int] | None = None) -> Objector | None:
        for part in self.parts:
            for agent in self.world.agents if agents is None else agents:
                with suppress(Undefined):
                    if not self.evaluator.function(part.function)(agent, X):
                        return Objector(agent, part)
        return None

    def objection(self, objector: Objector, X: Draft) -> Objection:
        i, part = objector
        found, words = Shortfalls(self.evaluator).of(i, [part], X), f"{part.function.name[1:-1]} is false for her"
        with suppress(Undecided, NoShortcut):
            match found.failing:
                case Procedure(is_an_objective=True) as function, [_, X]:
                    return self._beaten(function.name, X)
                case Procedure(name="pareto"), [_, X]:
                    return self._dominated(i, X)
                case Procedure(name="mms" | "least") as function, [_, X, *further] if found.gap is not None:
                    return self._below_her_share(function, i, X, found.gap, *further)
                case Node(kind, parts=[first, _]) as node, frame if kind in OPPOSITE and _is_amount(first):
                    words = self._comparison(i, node, frame) + ", at best" * found.is_best_case
                case Node(kind="aps"), _:
                    words = "she has less than her AnyPrice share"
        if others := ", ".join(self.name(other) for other in places(found.others)):
            words = f"beside {others}, {words}"
        if found.split:
            words = f"in the split {self.allocation(found.split)}, {words}"
        if found.of == "no witness":
            words = f"{words}; and no other split of the rest is fair to her"
        return Objection(words, found.split)

    def name(self, agent: int) -> str:
        return printable(self.instance.agent_labels[agent])

    def goods(self, items: int) -> str:
        return f"{{{some_names(self.instance.labelled(places(items)), '')}}}"

    def allocation(self, Y: Draft) -> str:
        return " ".join(self.goods(Y.bundle(j)) for j in places(Y.agents))

    def _value(self, i: int, j: int, items: str) -> str:
        return f"{'c' if self.world.chores else 'v'}{f'_{self.name(j)}' * (j != i)}({items})"

    def _stated(self, utility: Exact) -> str:
        return str(self.world.sign * utility)

    def _own(self, i: int, X: Draft) -> str:
        return f"{self._value(i, i, self.goods(X.bundle(i)))} = {self._stated(self.world.utility(i, X.bundle(i)))}"

    def _dominated(self, i: int, X: Draft) -> Objection:
        Y = self.evaluator.shares.dominating(i, X)
        assert Y is not None
        now, then = (
            ", ".join(self._stated(self.world.utility(j, Z.bundle(j))) for j in places(X.agents)) for Z in (X, Y)
        )
        return Objection(f"{self.allocation(Y)} is better for her and worse for nobody: {then} against {now}", Y)

    def _beaten(self, objective: str, X: Draft) -> Objection:
        Y = self.evaluator.best.better(objective, X)
        assert Y is not None
        return Objection(f"{self.allocation(Y)} has {self.score(objective, Y)} against {self.score(objective, X)}", Y)

    def score(self, objective: str, X: Draft) -> str:
        """Write out how an objective combines the agents' values."""
        utilities = self.world.utilities_in(X)
        if objective == "leximin":
            return f"({', '.join(map(self._stated, sorted(utilities)))})"
        total = self._stated(self.world.score(objective, X)[-1])
        if objective == "utilitarian":
            return f"{' + '.join(map(self._stated, utilities))} = {total}"
        positive = [str(utility) for utility in utilities if utility]
        zeros = f" and {len(utilities) - len(positive)} with nothing" * (len(positive) < len(utilities))
        return f"{' * '.join(positive)} = {total}{zeros}" if positive else "nothing for anyone"

    def _below_her_share(self, function: Procedure, i: int, X: Draft, gap: Exact, alpha: Exact) -> Objection:
        world, shares, due = self.world, self.evaluator.shares, self.world.utility(i, X.bundle(i)) + gap
        words = f"{self._own(i, X)} {'>' if world.chores else '<'} {self._stated(due)}"
        if function.inner:
            is_fair = self.evaluator.function(function.inner)
            Y = self.evaluator.find_split(X, lambda Y: world.utility(i, Y.bundle(i)) <= due and is_fair(i, Y))
            assert Y is not None
            worst = f"{self.allocation(Y)} is the worst split for her that is {function.inner.name[1:-1]} to her"
            return Objection(f"{words}, her share: {worst}", Y)
        best, share = None, ratio(world.utility(i, X.bundle(i)), alpha)
        while better := shares.better_split(i, X, share):
            w = world.entitlements
            best, share = better, min(ratio(world.utility(i, better.bundle(j)) * w[i], w[j]) for j in places(X.agents))
        assert best is not None
        values = ", ".join(self._stated(world.utility(i, best.bundle(j))) for j in places(X.agents))
        split = f"the split {self.allocation(best)} {'costs her' if world.chores else 'is worth'} {values}"
        return Objection(f"{words}, {f'{alpha} of ' * (alpha != 1)}her share: {split}", best)

    def _comparison(self, i: int, node: Node, frame: Frame) -> str:
        """Between two costs the minus signs are dropped."""
        in_costs = self.world.chores and all(map(_is_a_multiple_of_a_value, node.parts))
        sign, sides = OPPOSITE[node.kind], []
        for side in node.parts:
            value, formula = self._of(side, frame), self._formula(i, side, frame, in_costs)
            sides.append(list(dict.fromkeys([formula, str(-value if in_costs else value)])))
        sign = MIRRORED[sign] if in_costs else sign
        return f"{' = '.join(sides[0])} {sign.replace('==', '=')} {' = '.join(reversed(sides[1]))}"

    def _of(self, node: Node, frame: Frame) -> Exact:
        value: Exact = self.evaluator.code(node)(frame)
        return value + 0

    def _formula(self, i: int, node: Node, frame: Frame, in_costs: bool) -> str:
        """Write a number with the sets that it is about."""
        kind, parts = node.kind, node.parts
        if kind == "call":
            arguments = [self.evaluator.code(part)(frame) for part in parts[1:]]
            if parts[0].name == "rate":
                j, weight = arguments[0], self.world.entitlements[arguments[2]]
                value = "-" * (self.world.chores and not in_costs) + self._value(i, j, self._set(parts[2], frame))
                return f"{value} / {weight}" if weight != 1 else value
            return self._formula(i, parts[0].body, arguments + [None] * (parts[0].slots - len(arguments)), in_costs)
        if kind == "v":
            value = self._value(i, int(self._of(parts[0], frame)), self._set(parts[1], frame))
            return "-" * (self.world.chores and not in_costs) + value
        if kind == "len" and parts[0].sort is Sort.ITEMS:
            return f"|{self._set(parts[0], frame)}|"
        if kind not in ("+", "-", "*", "/") or not any(part.kind in ("v", "len", "call") for part in within(node)):
            return str(self._of(node, frame))
        a, b = (self._formula(i, part, frame, in_costs) for part in parts)
        if kind in "*/" and (b == "1" or (a == "1" and kind == "*")):
            return a if b == "1" else b
        a, b = (
            f"({text})" if kind != "+" and _operator(part) in ("+", "-") else text for text, part in zip((a, b), parts)
        )
        return f"{a} {kind} {f'({b})' if kind == '/' and not b.isdigit() else b}"

    def _set(self, node: Node, frame: Frame) -> str:
        """A removal is shown, since it is the point of many notions."""
        if node.kind == "-":
            whole, gone = (int(self._of(part, frame)) for part in node.parts)
            return self.goods(whole) + f" - {self.goods(whole & gone)}" * bool(whole & gone)
        return self.goods(int(self._of(node, frame)))


def _is_amount(node: Node) -> bool:
    return node.sort in (Sort.NUMBER, Sort.UTILITY)


def _operator(node: Node) -> str:
    return _operator(node.parts[0].body) if node.kind == "call" else node.kind


def _is_a_multiple_of_a_value(node: Node) -> bool:
    if node.kind == "call":
        return _is_a_multiple_of_a_value(node.parts[0].body)
    return node.kind == "v" or (node.kind in ("*", "/") and any(map(_is_a_multiple_of_a_value, node.parts)))
