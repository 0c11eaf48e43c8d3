"""What a hunt runs on: one given structure, or the class of structures of a target."""

from __future__ import annotations

import random

from verifier.answers.result import Result
from verifier.claims.hunting import families
from verifier.claims.hunting.queue import run_hunt
from verifier.claims.hunting.terms import Family, Hunt
from verifier.claims.sampling.generate import colourable_structure
from verifier.claims.targets.findings import good_names
from verifier.claims.targets.scope import GENERAL_TARGETS, HUNT_CLASSES, STRUCTURE_CLASSES, TARGETS, Scope
from verifier.model.instance import Instance
from verifier.model.names import choose
from verifier.questions.question import Effort, Question
from verifier.questions.valuation_classes import class_named
from verifier.runtime.errors import InputError

SAMPLES = 60


def defaults_of(target: str, agents: int | None, valuations: object, entitlements: object) -> tuple[int | None, str]:
    """Return the number of agents and the class of valuations as the target means them."""
    usual_agents, shared = TARGETS[target]
    if target == "problem-4" and agents not in (None, 2):
        raise InputError(f"--agents other than 2 has no meaning for {target}. Leave it out.")
    is_left_open = agents is None and entitlements is None and target not in GENERAL_TARGETS
    return usual_agents if is_left_open else agents, class_named(valuations, *["identical"] * shared).name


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
    hunt = Hunt(question, size, per_agent=target in ("conjecture-4", "own-matroids"))

    def of_the_class(rng: random.Random) -> list[Family]:
        if kind == "matroids":
            return families.on_any_matroid(hunt) if _solver_chooses(question) else families.on_drawn_matroids(hunt, rng)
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


def _solver_chooses(question: Question) -> bool:
    """The solver can choose a matroid only where fairness does not depend on which other bundles are allowed."""
    notion = question.notion
    return bool(notion.left_out(may_hold=False)) and not (
        notion.epistemic or notion.by_shares or question.flags() or question.expression
    )


def _class_of(target: str, asked: str | None, question: Question) -> str:
    if target not in HUNT_CLASSES:
        raise InputError(f"{target} is not about valuations. Use ef1 search {target}, perhaps with --sample.")
    classes = HUNT_CLASSES[target]
    # Where the solver cannot choose the matroid, a conjecture is hunted on graphs.
    usual = classes[0] if _solver_chooses(question) or target not in ("conjecture-1", "conjecture-2") else "graphic"
    return choose(asked or usual, dict(zip(classes, classes)), f"The class for {target}")
