"""Z3 on a circuit, through its C interface, which is ten times quicker than its Python objects. It is never trusted."""

from __future__ import annotations

import math
import threading
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache
from typing import Any

import z3
from z3 import z3core as api
from z3.z3types import Ast, AstVectorObj

from ef1_encodings.backend import FALSE, TRUE, GaveUp
from ef1_encodings.linear.circuit import ONE, Circuit, Signs, Values
from ef1_encodings.protocols import Ticker

# The older simplex is as quick here, and reports more of its lemmas.
OPTIONS = {"ctrl_c": False, "arith.solver": 2}
# For each comparison: the sign of its left side in an atom, and whether it is that atom or its negation.
COMPARISONS = {z3.Z3_OP_GE: (1, 1), z3.Z3_OP_LE: (-1, 1), z3.Z3_OP_LT: (1, -1), z3.Z3_OP_GT: (-1, -1)}
Sum = dict[int, Fraction | int]


class Z3Terms:
    """The nodes of a circuit as Z3's terms, and Z3's inequalities as literals. Many solvers can share one."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit, self.owner = circuit, z3.Context()
        self.context = self.owner.ref()
        self._real = self.kept(api.Z3_mk_real_sort(self.context))
        self.unknowns: dict[int, Any] = {}
        self.bounds: list[Any] = []
        self._terms: dict[int, Any] = {}
        self._summand, self._numeral = cache(self._new_summand), cache(self._new_numeral)
        self._sums: dict[int, Sum] = {}
        self.literals: dict[int, int | None] = {}
        # Z3 marks the clauses that come from arithmetic with a constant of this name.
        self.arithmetic: int | None = None

    def kept(self, term: Any) -> Any:
        """A term that is never released keeps its address, by which it is known here."""
        api.Z3_inc_ref(self.context, term)
        return term

    def _new_numeral(self, number: int) -> Any:
        return self.kept(api.Z3_mk_numeral(self.context, str(number), self._real))

    def _new_summand(self, unknown: int, times: int) -> Any:
        context, signs = self.context, self.circuit.signs
        if unknown == ONE:
            return self._numeral(times)
        if unknown not in self.unknowns:
            name = api.Z3_mk_string_symbol(context, f"x{unknown}")
            made = self.unknowns[unknown] = self.kept(api.Z3_mk_const(context, name, self._real))
            self._sums[made.value] = {unknown: 1}
            if signs in (Signs.NON_NEGATIVE, Signs.POSITIVE):
                compare = api.Z3_mk_gt if signs is Signs.POSITIVE else api.Z3_mk_ge
                self.bounds.append(self.kept(compare(context, made, self._numeral(0))))
        made = self.unknowns[unknown]
        return made if times == 1 else self._joined(api.Z3_mk_mul, [self._numeral(times), made])

    def _joined(self, join: Any, parts: Sequence[Any]) -> Any:
        return self.kept(join(self.context, len(parts), (Ast * len(parts))(*parts)))

    def terms(self, literals: Sequence[int], clock: Ticker) -> list[Any]:
        for count, number in enumerate(self.circuit.below(literals, self._terms)):
            if not count % 1024:
                clock.tick()
            node = self.circuit.nodes[number]
            if isinstance(node, tuple):
                total = self._joined(api.Z3_mk_add, [self._summand(*pair) for pair in node])
                self._terms[number] = self.kept(api.Z3_mk_ge(self.context, total, self._numeral(0)))
            else:
                self._terms[number] = self._joined(api.Z3_mk_and, list(map(self._term, sorted(node))))
        return list(map(self._term, literals))

    def _term(self, literal: int) -> Any:
        if literal not in self._terms:
            self._terms[literal] = self.kept(api.Z3_mk_not(self.context, self._terms[-literal]))
        return self._terms[literal]

    def is_named(self, term: Any, name: str) -> bool:
        return not api.Z3_get_app_num_args(self.context, term) and api.Z3_ast_to_string(self.context, term) == name

    def _parts(self, term: Any) -> tuple[int, list[Any]]:
        context = self.context
        kind = api.Z3_get_decl_kind(context, api.Z3_get_app_decl(context, self.kept(term)))
        return kind, [api.Z3_get_app_arg(context, term, k) for k in range(api.Z3_get_app_num_args(context, term))]

    def literal(self, term: Any) -> int | None:
        """Return the literal for one of Z3's inequalities, or None for anything else."""
        if term.value not in self.literals:
            (kind, parts), found = self._parts(term), None
            if kind == z3.Z3_OP_NOT:
                found = (inner := self.literal(parts[0])) and -inner
            elif kind in COMPARISONS:
                (direction, sign), (left, right) = COMPARISONS[kind], map(self._sum, parts)
                difference = _added([_scaled(left, direction), _scaled(right, -direction)])
                scale = math.lcm(*(number.denominator for number in difference.values()))
                found = sign * self.circuit.atom({unknown: int(times * scale) for unknown, times in difference.items()})
            self.literals[term.value] = found
        return self.literals[term.value]

    def _sum(self, term: Any) -> Sum:
        """Z3 writes a linear sum with numerals, sums, and products of a numeral and an unknown."""
        if term.value not in self._sums:
            kind, parts = self._parts(term)
            if kind == z3.Z3_OP_ANUM:
                number = Fraction(api.Z3_get_numeral_string(self.context, term))
                self._sums[term.value] = {ONE: number.numerator if number.denominator == 1 else number}
            elif kind == z3.Z3_OP_MUL:
                self._sums[term.value] = _scaled(self._sum(parts[1]), self._sum(parts[0])[ONE])
            else:
                self._sums[term.value] = _added(map(self._sum, parts))
        return self._sums[term.value]


def _scaled(total: Sum, factor: Fraction | int) -> Sum:
    return {unknown: number * factor for unknown, number in total.items()}


def _added(sums: Iterable[Sum]) -> Sum:
    total: Sum = {}
    for each in sums:
        for unknown, number in each.items():
            total[unknown] = total.get(unknown, 0) + number
    return total


class Smt:
    """If there are `lemmas`, the clauses that Z3 learns from arithmetic are added to them."""

    def __init__(self, translation: Z3Terms, clock: Ticker, lemmas: dict[frozenset[int], None] | None) -> None:
        self.translation, self.clock, self.context = translation, clock, translation.context
        self.solver = api.Z3_mk_simple_solver(self.context)
        api.Z3_solver_inc_ref(self.context, self.solver)
        self.lemmas, self._added = {} if lemmas is None else lemmas, set[int]()
        self._bounded, self._conflicts = 0, 0
        self._listener = None if lemmas is None else api.Z3_on_clause_eh(self._hear)
        self._configure(OPTIONS)
        if self._listener:
            api.Z3_solver_register_on_clause(self.context, self.solver, None, self._listener)

    def close(self) -> None:
        if self.solver:
            api.Z3_solver_dec_ref(self.context, self.solver)
            self.solver = self._listener = None

    def _configure(self, options: dict[str, int]) -> None:
        context, parameters = self.context, api.Z3_mk_params(self.context)
        api.Z3_params_inc_ref(context, parameters)
        for name, value in options.items():
            put = api.Z3_params_set_bool if isinstance(value, bool) else api.Z3_params_set_uint
            put(context, parameters, api.Z3_mk_string_symbol(context, name), value)
        api.Z3_solver_set_params(context, self.solver, parameters)
        api.Z3_params_dec_ref(context, parameters)

    def _hear(self, _: object, hint: int, *rest: Any) -> None:
        known, context = self.translation, self.context
        if known.arithmetic is None and known.is_named(_pointer(Ast, hint), "smt"):
            known.arithmetic = known.kept(_pointer(Ast, hint)).value
        if hint == known.arithmetic:
            vector, clause = _pointer(AstVectorObj, rest[-1]), set()
            for place in range(api.Z3_ast_vector_size(context, vector)):
                term = api.Z3_ast_vector_get(context, vector, place)
                literal = known.literal(term)
                if literal is None or literal == TRUE or -literal in clause:
                    return
                clause.add(literal)
            if clause - {FALSE}:
                self.lemmas[frozenset(clause - {FALSE})] = None

    def add(self, literals: Iterable[int]) -> None:
        new = [literal for literal in literals if literal not in self._added]
        self._added.update(new)
        terms, bounds = self.translation.terms(new, self.clock), self.translation.bounds
        for term in [*bounds[self._bounded :], *terms]:
            api.Z3_solver_assert(self.context, self.solver, term)
        self._bounded = len(bounds)

    def solve(self, conflicts: int | None = None) -> Values | None:
        """Return values, or None if there are none. Raise `GaveUp` once all calls have had so many conflicts."""
        self.clock.count("solver calls")
        if conflicts is not None:
            self._configure({"max_conflicts": max(1, conflicts - self._conflicts)})
        answer = self._interruptibly([])
        if conflicts is not None and answer != z3.Z3_L_FALSE:
            self._conflicts = self._conflicts_so_far()
        if answer == z3.Z3_L_UNDEF:
            raise GaveUp
        return self.model() if answer == z3.Z3_L_TRUE else None

    def core(self, atoms: Sequence[int]) -> list[int]:
        """Return some of these inequalities that cannot hold together; or none, and then there is a `model`."""
        terms = self.translation.terms(atoms, self.clock)
        self.add([])
        if (answer := self._interruptibly(terms)) == z3.Z3_L_UNDEF:
            raise GaveUp
        if answer == z3.Z3_L_TRUE:
            return []
        core = z3.AstVector(api.Z3_solver_get_unsat_core(self.context, self.solver), self.translation.owner)
        found = {api.Z3_ast_vector_get(self.context, core.vector, place).value for place in range(len(core))}
        return [atom for atom, term in zip(atoms, terms) if term.value in found]

    def _conflicts_so_far(self) -> int:
        figures = z3.Statistics(api.Z3_solver_get_statistics(self.context, self.solver), self.translation.owner)
        return int(figures.get_key_value("conflicts")) if "conflicts" in figures.keys() else 0  # noqa: SIM118

    def _interruptibly(self, assumptions: Sequence[Any]) -> int:
        """Solve in a thread, so that this one can see Ctrl-C and look at the clock."""
        answers, done = [z3.Z3_L_UNDEF], threading.Event()
        assumed = (Ast * len(assumptions))(*assumptions)

        def check() -> None:
            with suppress(z3.Z3Exception):
                answers.append(api.Z3_solver_check_assumptions(self.context, self.solver, len(assumed), assumed))
            done.set()

        self.clock.tick()
        threading.Thread(target=check, daemon=True).start()
        try:
            while not done.wait(0.05):
                self.clock.tick()
        finally:
            while not done.is_set():
                api.Z3_solver_interrupt(self.context, self.solver)
                done.wait(0.01)
        return int(answers[-1])

    def model(self) -> Values:
        context, found, value = self.context, {}, (Ast * 1)()
        model = api.Z3_solver_get_model(context, self.solver)
        api.Z3_model_inc_ref(context, model)
        for unknown, term in self.translation.unknowns.items():
            api.Z3_model_eval(context, model, term, True, value)
            top, _, bottom = api.Z3_get_numeral_string(context, value[0]).partition("/")
            found[unknown] = int(top), int(bottom or 1)
        api.Z3_model_dec_ref(context, model)
        scale = math.lcm(*(bottom for _, bottom in found.values()))
        # An unknown that Z3 has not met is 1, as is `ONE`.
        return defaultdict(lambda: scale, {unknown: top * scale // bottom for unknown, (top, bottom) in found.items()})


def _pointer(kind: Any, address: int) -> Any:
    """The constructors of Z3's pointer types do not set the address."""
    pointer = kind(address)
    pointer.value = address
    return pointer
