"""Notions as propositions of Lean, written from their typed trees. Each comes with the way to decide it.

A constant argument is written into the definition, and so is `rate`. Whole numbers stay in `Int`, where the kernel is
quick. What has no value in the language gets some value here, since a valid verdict does not depend on it.
"""

from __future__ import annotations

import math
import re
from fractions import Fraction
from typing import NamedTuple

from verifier.exports.lean.literals import comment, number
from verifier.model.numbers import Exact
from verifier.notions.definitions.analysis import is_about_her_bundle
from verifier.notions.definitions.library import Library
from verifier.notions.definitions.syntax import SEARCHES, Loop, Node, Procedure, Sort
from verifier.notions.evaluation.evaluator import ON_NUMBERS

# How tightly a term binds.
QUANTIFIER, OR, AND, RELATION, SUM, PRODUCT, APPLIED, ATOM = range(8)
TYPES = {Sort.AGENT: "Agent", Sort.ITEM: "Good", Sort.AGENTS: "Set", Sort.ITEMS: "Set", Sort.ALLOCATION: "Allocation"}
NUMBERS = (Sort.NUMBER, Sort.UTILITY)
ON_SETS = {"|": "∪", "&": "∩", "-": "\\"}
RELATIONS = {"==": "=", "!=": "≠", "<": "<", "<=": "≤", ">": ">", ">=": "≥", "in": "∈"}
# These hand X on to one another and to `due`. So what they read of it shows only when those calls are unfolded.
PROPORTIONAL = ("prop", "prop1", "propx")
FIXED_NAMES = ("n", "v", "w")


class Term(NamedTuple):
    text: str
    binds: int = ATOM
    # Its type in Lean, and its value if that is known now.
    type: str = "Prop"
    value: Exact | None = None

    def at(self, level: int) -> str:
        return self.text if self.binds >= level else f"({self.text})"


Scope = dict[int, Term]


def _constant(value: Exact) -> Term:
    if value.denominator > 1:
        return Term(f"({number(value)} : Rat)", ATOM, "Rat", value)
    return Term(number(value), ATOM if value >= 0 else OR, "Int", value)


def _truth(value: object) -> Term:
    return Term(str(bool(value)), ATOM, "Prop", int(bool(value)))


def _applied(kind: str, name: str, *arguments: Term) -> Term:
    return Term(" ".join([name, *(argument.at(ATOM) for argument in arguments)]), APPLIED, kind)


def _joined(sign: str, level: int, terms: list[Term], kind: str = "Prop") -> Term:
    return terms[0] if len(terms) == 1 else Term(f" {sign} ".join(term.at(level + 1) for term in terms), level, kind)


def _widest(*terms: Term) -> str:
    return "Rat" if any(term.type == "Rat" for term in terms) else terms[0].type


def _as(kind: str, term: Term) -> Term:
    return Term(f"({term.text} : {kind})", ATOM, kind) if kind in ("Int", "Rat") else term


class LeanDefinitions:
    """`utility` is the type of the values. Without `entitled`, all entitlements are 1."""

    def __init__(self, library: Library, utility: str, chores: bool, entitled: bool, partial: bool) -> None:
        self.library, self.utility, self.chores, self.entitled, self.partial = (
            library,
            utility,
            chores,
            entitled,
            partial,
        )
        self.stated: list[str] = []
        self._known: dict[object, Term] = {}
        self._names: set[str] = set()
        self._unfolds = False

    def notion(self, function: Procedure) -> str:
        """Return the name of a proposition about an agent and an allocation."""
        return self.call(function, [Term("i", type="Agent"), Term("X", type="Allocation")]).text.removesuffix(" i X")

    def call(self, function: Procedure, arguments: list[Term]) -> Term:
        if function.name == "rate" or (not function.name.isidentifier() and function.body.kind == "call"):
            return self.term(function.body, dict(enumerate(arguments)))
        if self._unfolds:
            body = self.term(function.body, dict(enumerate(arguments)))
            return _as(body.type, body)
        key = function, tuple(each.type if each.value is None else each for each in arguments)
        if key not in self._known:
            self._known[key] = self._define(function, arguments)
        defined = self._known[key]
        return _applied(defined.type, defined.text, *(each for each in arguments if each.value is None))

    def _define(self, function: Procedure, arguments: list[Term]) -> Term:
        definition, scope = self.library.definitions[function.name], Scope()
        for slot, (name, argument) in enumerate(zip(definition.parameters, arguments)):
            scope[slot] = argument if argument.value is not None else Term(_variable(name, scope), type=argument.type)
        variables = [term for term in scope.values() if term.value is None]
        body = self.term(function.body, scope)
        name = self._name(function.name, is_built_in=definition.file is None)
        given = [
            f"{parameter} is {number(term.value) if term.type == 'Rat' else term.text}"
            for parameter, term in zip(definition.parameters, arguments)
            if term.value is not None and (parameter, term.value) != ("alpha", 1)
        ]
        if words := definition.summary + f" Here {', and '.join(given)}." * bool(given):
            self.stated.append(comment(words))
        head = "".join(f" ({term.text} : {term.type})" for term in variables)
        self.stated.append(f"def {name}{head} : {body.type} :=\n  {body.text}")
        if body.type == "Prop":
            head += "".join(f" [Decidable {term.text}]" for term in variables if term.type == "Prop")
            way = self._by_her_bundle(function, scope) or f"by unfold {name}; infer_instance"
            self.stated.append(f"instance{head} : Decidable ({_applied('', name, *variables).text}) := {way}")
        return Term(name, type=body.type)

    def _name(self, name: str, is_built_in: bool) -> str:
        """A user's names end in a prime, so none hides one of Lean's or of ours."""
        stem = (
            name
            if is_built_in
            else f"{re.sub(r'[^A-Za-z0-9]+', '_', name).strip('_').lstrip('0123456789_') or 'notion'}'"
        )
        name = next(
            each
            for k in range(1, len(self._names) + 2)
            if (each := f"{stem}_{k}" if k > 1 else stem) not in self._names
        )
        self._names.add(name)
        return name

    def _by_her_bundle(self, function: Procedure, scope: Scope) -> str | None:
        """If a notion reads of X only her bundle, its agents and its items, then decide it once for those three."""
        if function.parameters[:2] != (Sort.AGENT, Sort.ALLOCATION) or not is_about_her_bundle(function):
            return None
        i, X = scope[0].text, scope[1].text
        self._unfolds = function.name in PROPORTIONAL
        body, self._unfolds = self.term(function.body, scope).text, False
        parts = {"own'": f"{X}[{i}]", "group'": f"{X}.agents", "items'": f"{X}.items"}
        for name, part in parts.items():
            body = re.sub(rf"(?<![\w'.]){re.escape(part)}", name, body)
        if re.search(rf"(?<![\w'.]){X}(?![\w'])", body):
            return None
        return f"\n  once (fun {' '.join(parts)} => {body}) {' '.join(parts.values())}"

    def statement(self, node: Node, scope: Scope) -> Term:
        term = self.term(node, scope)
        return Term(f"{term.at(SUM)} ≠ ∅", RELATION) if term.type == "Set" else term

    def amount(self, node: Node, scope: Scope) -> Term:
        """A truth value counts as 0 or 1."""
        term = self.term(node, scope)
        if term.type != "Prop":
            return term
        return (
            Term(f"(if {term.text} then 1 else 0 : Int)", ATOM, "Int") if term.value is None else _constant(term.value)
        )

    def term(self, node: Node, scope: Scope) -> Term:
        """The least or the greatest of some truth values is worked out as a number, but is a truth value again."""
        term = self._term(node, scope)
        return Term(f"{term.at(SUM)} ≠ 0", RELATION) if node.sort is Sort.TRUTH and term.type != "Prop" else term

    def _term(self, node: Node, scope: Scope) -> Term:
        kind, parts = node.kind, node.parts
        match kind:
            case "constant":
                return _truth(parts[0]) if node.sort is Sort.TRUTH else _constant(parts[0])
            case "chores":
                return _truth(self.chores)
            case "variable":
                return scope[parts[0]]
            case "notion":
                # It is built into the callee, and so counts as a constant.
                return Term(parts[0][1:-1] if parts[0].startswith("(") else parts[0], value=0)
            case "call":
                return self.call(parts[0], [self.term(part, scope) for part in parts[1:]])
            case "and" | "or":
                terms = [self.statement(part, scope) for part in parts]
                return _joined("∧", AND, terms) if kind == "and" else _joined("∨", OR, terms)
            case "not":
                return Term(f"¬ {self.statement(parts[0], scope).at(APPLIED)}", RELATION)
            case "if":
                return self._choice(node, scope)
            case "all" | "any":
                return self._quantifier(kind == "all", parts[0], parts[1], scope)
            case "sum" | "min" | "max":
                return self._reduction(kind, parts[0], parts[1], parts[2], scope)
        return self._operation(node, [self.amount(part, scope) for part in parts])

    def _choice(self, node: Node, scope: Scope) -> Term:
        condition, branch = self.statement(node.parts[0], scope), self.amount if node.sort in NUMBERS else self.term
        if condition.value is not None:
            return branch(node.parts[1 if condition.value else 2], scope)
        first, second = (branch(part, scope) for part in node.parts[1:])
        kind = _widest(first, second)
        return Term(
            f"if {condition.text} then {_as(kind, first).at(OR)} else {_as(kind, second).at(OR)}", QUANTIFIER, kind
        )

    def _operation(self, node: Node, terms: list[Term]) -> Term:
        kind, a, b = node.kind, terms[0], terms[-1]
        match kind:
            case "v" | "independent":
                return _applied(self.utility if kind == "v" else "Prop", kind, a, b)
            case "w":
                return _applied("Rat", "w", a) if self.entitled else _constant(1)
            case "bundle":
                return Term(f"{a.at(ATOM)}[{b.text}]", ATOM, "Set")
            case "agents" | "items":
                return Term(f"{a.at(ATOM)}.{kind}", ATOM, "Set")
            case "among":
                return _applied("Allocation", f"{a.at(ATOM)}.among", b)
            case "nash_welfare":
                return _applied("Rat", "nashWelfare", a)
            case "len":
                return Term(f"({a.at(ATOM)}.size : Int)", ATOM, "Int")
            case "set":
                return Term(f"({' ∪ '.join(f'{{{term.text}}}' for term in terms)} : Set)", ATOM, "Set")
            case "least" | "greatest":
                widest, name = _widest(*terms), "min" if kind == "least" else "max"
                for term in terms[1:]:
                    a = _applied(widest, name, _as(widest, a), _as(widest, term))
                return a
        if a.type == "Set":
            return self._on_sets(kind, a, b)
        if a.value is not None and b.value is not None and (kind != "/" or b.value):
            value = ON_NUMBERS[kind](a.value, b.value)
            return _truth(value) if kind in RELATIONS else _constant(Fraction(value))
        if kind in RELATIONS:
            return _joined(RELATIONS[kind], RELATION, terms)
        if kind in "*/" and (b.value == 1 or (a.value == 1 and kind == "*")):
            return a if b.value == 1 else b
        if kind == "/":
            return Term(f"({_joined('/', PRODUCT, terms).text} : Rat)", ATOM, "Rat")
        return _joined(kind, PRODUCT if kind == "*" else SUM, terms, _widest(a, b))

    def _on_sets(self, kind: str, a: Term, b: Term) -> Term:
        a, b = (b, a) if kind in (">", ">=") else (a, b)
        if kind == "^":
            return self._on_sets("|", self._on_sets("-", a, b), self._on_sets("-", b, a))
        if kind in ON_SETS:
            return _joined(ON_SETS[kind], SUM, [a, b], "Set")
        if kind in ("<", ">"):
            return _joined("∧", AND, [self._on_sets("<=", a, b), self._on_sets("!=", a, b)])
        return _joined("⊆" if kind in ("<=", ">=") else RELATIONS[kind], RELATION, [a, b])

    def _range(self, cases: Node, name: str, scope: Scope) -> list[Term]:
        """Return the conditions that make `name` one of the cases."""
        if cases.kind in SEARCHES:
            X, relation = (
                self.term(cases.parts[0], scope).at(ATOM),
                "IsRival" if cases.kind == "rivals" and self.partial else "IsSplit",
            )
            return [Term(f"{relation} {X}.agents {X}.items {name}", APPLIED)]
        if cases.sort in (Sort.ITEMS, Sort.AGENTS):
            return [Term(f"{name} ∈ {self.term(cases, scope).at(SUM)}", RELATION)]
        whole, *most = (self.amount(part, scope) for part in cases.parts)
        conditions = [Term(f"{name} ⊆ {whole.at(SUM)}", RELATION)]
        for bound in most:
            if bound.value is not None and bound.value >= 0:
                conditions.append(Term(f"{name}.size ≤ {math.floor(bound.value)}", RELATION))
            else:
                conditions.append(Term(f"({name}.size : Int) ≤ {bound.at(SUM)}", RELATION))
        return conditions

    def _entered(self, loop: Loop, scope: Scope) -> tuple[Term, Scope]:
        variable = Term(_variable(loop.name, scope), type=TYPES[loop.sort])
        return variable, scope | {loop.slot: variable}

    def _quantifier(self, is_all: bool, loop: Loop, statement: Node, scope: Scope) -> Term:
        if loop.cases.kind == "if" and loop.cases.sort not in TYPES:
            condition, *branches = loop.cases.parts
            each = [
                Node("all" if is_all else "any", Sort.TRUTH, (loop._replace(cases=cases), statement))
                for cases in branches
            ]
            return self._choice(Node("if", Sort.TRUTH, (condition, *each)), scope)
        variable, inner = self._entered(loop, scope)
        conditions = self._range(loop.cases, variable.text, scope)
        conditions += [self.statement(loop.condition, inner)] if loop.condition else []
        last = self.statement(statement, inner)
        last_text = last.text if is_all or last.binds in (QUANTIFIER, AND) else last.at(AND)
        body = (" → " if is_all else " ∧ ").join([*(each.at(RELATION) for each in conditions), last_text])
        return Term(f"{'∀' if is_all else '∃'} {variable.text} : {variable.type}, {body}", QUANTIFIER)

    def _cases(self, cases: Node, scope: Scope) -> str:
        """Return the list of the cases of a sum, a least or a greatest value."""
        if cases.sort in TYPES:
            return f"{self.term(cases, scope).at(ATOM)}.members"
        if cases.kind == "if":
            first, second = (self._cases(part, scope) for part in cases.parts[1:])
            return f"(if {self.statement(cases.parts[0], scope).text} then {first} else {second})"
        if cases.kind in SEARCHES:
            X, name = self.term(cases.parts[0], scope).at(ATOM), _variable("Y", scope)
            (is_one,) = self._range(cases, name, scope)
            return f"((allAllocations {X}.agents).filter fun {name} => {is_one.text})"
        name = _variable("S", scope)
        subsets, (_, *bound) = f"{self.term(cases.parts[0], scope).at(ATOM)}.subsets", self._range(cases, name, scope)
        return f"({subsets}.filter fun {name} => {bound[0].text})" if bound else subsets

    def _reduction(self, kind: str, loops: list[Loop], element: Node, default: Node | None, scope: Scope) -> Term:
        inner, steps = scope, []
        for loop in loops:
            cases = self._cases(loop.cases, inner)
            variable, inner = self._entered(loop, inner)
            if loop.condition:
                cases = f"({cases}.filter fun {variable.text} => {self.statement(loop.condition, inner).text})"
            steps.append(f"{cases}.{'map' if loop is loops[-1] else 'flatMap'} fun {variable.text} => ")
        value = self.amount(element, inner)
        otherwise = self.amount(default, scope) if default else Term("0", type=value.type)
        widest = _widest(value, otherwise)
        values = f"({''.join(steps)}{_as(widest, value).text})"
        if kind == "sum":
            return Term(f"{values}.sum", ATOM, widest)
        return _applied(widest, f"{values}.{kind}?.getD", _as(widest, otherwise))


def _variable(name: str, scope: Scope) -> str:
    """A single letter stays. A longer name could be a word of Lean, so it gets an underscore."""
    name = re.sub(r"[^A-Za-z0-9]", "", name).lstrip("0123456789") or "x"
    name += "_" * (len(name) > 1 or name in FIXED_NAMES)
    while any(term.text == name for term in scope.values()):
        name += "_"
    return name
