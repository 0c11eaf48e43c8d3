"""What a hunt runs on: one given structure, or the class of structures of a target."""

from __future__ import annotations

import random
from dataclasses import replace

from verifier.answers.result import Result
from verifier.claims.hunting import families
from verifier.claims.hunting.queue import run_hunt
from verifier.claims.hunting.terms import Family, Hunt
from verifier.claims.proving import Proving
from verifier.claims.sampling.generate import colourable_structure
from verifier.claims.targets.scope import HUNT_CLASSES, STRUCTURE_CLASSES, Scope
from verifier.model.instance import Instance
from verifier.model.names import choose, good_names
from verifier.questions.claim import Claim
from verifier.questions.question import Effort
from verifier.runtime.errors import InputError

SAMPLES = 60


def by_hunt(request: Proving) -> Result | None:
    """A hunt as one of the methods of `ef1 prove`. In a short turn it starts no workers."""
    assert request.instance is not None
    effort = replace(request.effort, folder=None, time_limit=None) if request.is_last_try else Effort()
    found = hunt_on(request.instance, request.claim, replace(effort, method="hunt"))
    return found if found.status == "refuted" else None


def hunt_on(instance: Instance, claim: Claim, effort: Effort) -> Result:
    if not instance.goods:
        raise InputError("There are no goods, so there is nothing to hunt for.")
    instance, hunt = instance.tabulated(), Hunt(claim, len(instance.goods))
    structures = instance.numbered_structures(claim.agents)

    def on_this(rng: random.Random) -> list[Family]:
        return families.on_structures(hunt, structures, "as given", rng)

    return run_hunt(hunt, on_this, instance, instance.without_valuations().to_json(), effort)


def hunt_for(target: str, asked_class: str | None, free: Instance, claim: Claim, effort: Effort) -> Result:
    """`free` has the goods, with no structure."""
    if target == "free":
        if asked_class:
            raise InputError("--class has no meaning for free. Leave it out.")
        return hunt_on(free, claim, effort)
    kind, size = _class_of(target, asked_class, claim), len(free.goods)
    hunt = Hunt(claim, size, per_agent=target in ("conjecture-4", "own-matroids"))

    def of_the_class(rng: random.Random) -> list[Family]:
        if kind == "matroids":
            return families.on_any_matroid(hunt) if _solver_chooses(claim) else families.on_drawn_matroids(hunt, rng)
        if kind == "graphic":
            return families.on_graphs(hunt, rng)
        if kind == "minimal":
            return families.on_minimal_matroids(hunt, rng)
        scope = Scope(target, claim, size, kind, STRUCTURE_CLASSES[kind])
        numbers, found = {name: good for good, name in enumerate(good_names(size))}, []
        for sample in range(1, 1 + SAMPLES):
            structure = colourable_structure(rng, scope, size).renamed(numbers)
            found += families.on_structures(hunt, [structure] * claim.agents, f"sample {sample}", rng, 20)
        return found

    return run_hunt(hunt, of_the_class, None, [target, kind], effort)


def _solver_chooses(claim: Claim) -> bool:
    """The solver can choose a matroid only where fairness does not depend on which other bundles are allowed."""
    form = claim.notion.fast
    return bool(form and form.left_out(may_hold=False) and not (form.epistemic or claim.flags()))


def _class_of(target: str, asked: str | None, claim: Claim) -> str:
    if target not in HUNT_CLASSES:
        raise InputError(f"{target} is not about valuations. Use ef1 search {target}, perhaps with --sample.")
    classes = HUNT_CLASSES[target]
    # Where the solver cannot choose the matroid, a conjecture is hunted on graphs.
    usual = classes[0] if _solver_chooses(claim) or target not in ("conjecture-1", "conjecture-2") else "graphic"
    return choose(asked or usual, dict(zip(classes, classes)), f"The class for {target}")
