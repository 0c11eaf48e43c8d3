"""What a hunt runs on: one given structure, or the class of structures of a target."""

from __future__ import annotations

import random

from verifier.answers.result import Result
from verifier.model import limits
from verifier.model.instance import Instance
from verifier.model.names import choose
from verifier.model.numbers import whole
from verifier.model.question import Effort, Question
from verifier.runtime.errors import InputError, at
from verifier.search.hunting import families
from verifier.search.hunting.queue import run_hunt
from verifier.search.hunting.terms import Family, Hunt
from verifier.search.sampling.generate import colourable_structure
from verifier.search.targets.findings import good_names
from verifier.search.targets.scope import HUNT_CLASSES, STRUCTURE_CLASSES, Scope, scope_of

SAMPLES = 60


def unconstrained(target: str, goods: object, chores: bool) -> Instance:
    with at("--goods"):
        if goods is None or (size := whole(goods, 1)) > limits.CLAIM_SIZE:
            raise InputError(f"must give the number of goods for {target}, up to {limits.CLAIM_SIZE}.")
    return Instance(goods=[f"g{good + 1}" for good in range(size)], chores=chores)


def defaults_of(target: str, agents: int | None, valuations: str) -> tuple[int | None, str]:
    """Return the number of agents and the class of valuations as the target means them."""
    if target == "free":
        return agents, valuations
    question = scope_of(target, agents, valuations=valuations).question
    return question.agents, question.valuations.name


def hunt_on(instance: Instance, question: Question, effort: Effort) -> Result:
    if not instance.goods:
        raise InputError("There are no goods, so there is nothing to hunt for.")
    instance, hunt = instance.tabulated(), Hunt(question, len(instance.goods))
    structures = instance.numbered_structures(question.agents)

    def on_this(rng: random.Random) -> list[Family]:
        return families.on_structures(hunt, structures, "as given", rng)

    return run_hunt(hunt, on_this, instance, instance.without_valuations().to_json(), effort)


def hunt_for(target: str, asked_class: str | None, free: Instance, question: Question, effort: Effort) -> Result:
    """`free` has the goods, with no structure."""
    if target == "free":
        if asked_class:
            raise InputError("--class has no meaning for free. Leave it out.")
        return hunt_on(free, question, effort)
    kind, size = _class_of(target, asked_class, question), len(free.goods)
    hunt = Hunt(question, size, per_agent=target == "conjecture-4")

    def of_the_class(rng: random.Random) -> list[Family]:
        if kind == "matroids":
            return families.on_any_matroid(hunt)
        if kind == "graphic":
            return families.on_graphs(hunt, rng)
        if kind == "minimal":
            return families.on_minimal_matroids(hunt, rng)
        scope = Scope(target, question, size, kind, STRUCTURE_CLASSES[kind])
        numbers, found = {name: good for good, name in enumerate(good_names(size))}, []
        for sample in range(1, 1 + SAMPLES):
            structure = colourable_structure(rng, scope, size).renamed(numbers)
            found += families.on_structures(hunt, [structure] * question.agents, f"sample {sample}", rng, 20)
        return found

    return run_hunt(hunt, of_the_class, None, [target, kind], effort)


def _class_of(target: str, asked: str | None, question: Question) -> str:
    """The solver can choose a matroid only where fairness does not depend on which other bundles are allowed."""
    if target not in HUNT_CLASSES:
        raise InputError(f"{target} is not about valuations. Use ef1 search {target}, perhaps with --sample.")
    notion, classes = question.notion, HUNT_CLASSES[target]
    if not notion.left_out(may_hold=False) or notion.epistemic or notion.by_shares or question.flags():
        classes = tuple(kind for kind in classes if kind != "matroids")
    if not classes:
        raise InputError(f"{target} is hunted for ef, ef1 and efx alone. For more, give an instance.")
    return choose(asked or classes[0], dict(zip(classes, classes)), f"With these options, the class for {target}")
