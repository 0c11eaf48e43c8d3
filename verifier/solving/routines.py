"""The paper's three routines for callers, each with its answer checked."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from verifier.answers.answering import answer
from verifier.answers.evidence import Impossible
from verifier.answers.result import Result, checked
from verifier.methods.exact import find_witness
from verifier.methods.feasibility import require_room
from verifier.methods.solution import Solution, filled_in, with_levels
from verifier.model.instance import Instance
from verifier.model.names import distinct, listed
from verifier.model.valuations import Additive, Listed
from verifier.notions import EF1, EPISTEMIC_EF1, FastForm, Notion, judges_of
from verifier.paper.driver import Driver, NoColoring, with_witnesses
from verifier.paper.oracles import Oracles, outweighed
from verifier.questions.question import Effort, Question, ask
from verifier.runtime import timing
from verifier.runtime.errors import InputError, OutOfTime, at
from verifier.solving.solve import solve


def _oracles(instance: Instance, oracle: str) -> Oracles:
    structure = instance.shared_structure()
    if structure is None:
        raise InputError("The paper's routines are for one structure that all agents share. Use solve.")
    if instance.mixed or instance.has_entitlements():
        raise InputError("The paper's routines are for equal entitlements and values of one sign. Use solve.")
    return Oracles(structure, len(instance.goods), oracle)


def _frame(instance: Instance, form: FastForm, status: str) -> Result:
    return Result(status, notion=form.name, instance=instance, method="hall")


def _found(instance: Instance, form: FastForm, solution: Solution) -> Result:
    return filled_in(_frame(instance, form, "found"), Question(Notion(form.name, form)), solution)


def _parts(result: Result) -> list[list[Any]] | None:
    if result.status == "unknown":
        raise OutOfTime(result.message)
    return list(result.allocation.values()) if result and result.allocation else None


def ef1_color(instance: Instance, effort: Effort) -> list[list[Any]] | None:
    """All agents of `instance` have one valuation."""
    judge, goods = judges_of(instance, EF1)[0], range(len(instance.goods))
    with timing.limited(effort.time_limit):
        split = _oracles(instance, effort.oracle).ef1_color(goods, len(instance.agents), judge)
        # An oracle's "no" is only believed once it has a checked proof.
        if split is None:
            return _parts(solve(instance, ask(instance, "ef1"), effort))
        return _parts(checked(_found(instance, EF1, Solution(split))))


def is_epi_bundle(instance: Instance, bundle: Iterable[Any], effort: Effort) -> list[list[Any]] | None:
    """The first agent of `instance` holds `bundle`. The others are made indifferent, so only she matters."""
    valuation, size, parts = instance.numbered_valuations()[0], len(instance.goods), len(instance.agents)
    indifferent = Listed([]) if valuation.weights is None else Additive([0] * size)
    instance = instance.with_valuations([valuation] + [indifferent] * (parts - 1))
    with at("bundle"):
        own = instance.numbers(distinct(bundle))
    judges, oracles = judges_of(instance, EPISTEMIC_EF1), _oracles(instance, effort.oracle)
    rest = sorted(set(range(size)) - set(own))
    if not oracles.structure.is_independent(own) or (parts == 1 and rest):
        return None

    def work() -> Result:
        others = oracles.is_epi_bundle(judges[0], own, rest, parts)
        if others is None and outweighed(judges[0], own, rest, parts):
            raise Impossible("", {"reason": "counting"})
        if others is None:
            others = find_witness(judges, size, 0, own, [oracles.pool] * parts, effort.oracle)[1:]
        return _found(instance, EPISTEMIC_EF1, Solution([own, *others]))

    def blamed() -> Result:
        try:
            return work()
        except Impossible as impossible:
            impossible.evidence["agent"] = instance.agent_labels[0]
            raise

    no = replace(_frame(instance, EPISTEMIC_EF1, "unfair"), allocation=instance.named([own]))
    witness = _parts(answer(lambda: no, blamed, effort.time_limit))
    return witness and witness[1:]


def build_epi_ef1_partition(instance: Instance, split: Any, effort: Effort) -> Result:
    judges, goods = judges_of(instance, EPISTEMIC_EF1), range(len(instance.goods))
    driver = Driver(judges, _oracles(instance, effort.oracle))
    with at("split"):
        first = None if split is None else [instance.numbers(listed(part)) for part in listed(split)]
        if first is not None and not (
            len(first) == len(judges)
            and sorted(good for part in first for good in part) == list(goods)
            and all(judges[0].structure.is_independent(part) and judges[0].content(part, first) for part in first)
        ):
            raise InputError("must be an independent part for each agent, and EF1 by the first agent's values.")

    def work() -> Result:
        try:
            solution = Solution(*with_witnesses(judges, driver.run(goods, first)), levels=driver.levels)
        except NoColoring:
            require_room(instance, instance.numbered_structures())
            raise InputError("EF1Color has no answer here, so Theorem 1 does not apply. Use solve.") from None
        return with_levels(_found(instance, EPISTEMIC_EF1, solution), solution, always=True)

    return answer(lambda: _frame(instance, EPISTEMIC_EF1, "none"), work, effort.time_limit)
