"""From what the user asks of `ef1 hunt` to a quarry, and to the grounds on which to look for it."""

from __future__ import annotations

import random
from dataclasses import replace
from pathlib import Path

from verifier.allocate.demands import require_meaning
from verifier.answers.result import Result
from verifier.checker.universal import MOST_GOODS
from verifier.model.instance import Instance
from verifier.model.names import choose
from verifier.model.notions import notion_named
from verifier.model.numbers import whole
from verifier.runtime.errors import InputError, at
from verifier.search.hunting import grounds
from verifier.search.hunting.quarry import Family, Quarry
from verifier.search.hunting.queue import run_hunt
from verifier.search.proving.prove import agents_of
from verifier.search.running.workers import Workers
from verifier.search.sampling.generate import colourable_structure
from verifier.search.targets.findings import good_names
from verifier.search.targets.question import HUNT_CLASSES, ask

SAMPLES = 60


def hunt(
    subject: Instance | str,
    workers: Workers,
    agents: int | None = None,
    goods: int | None = None,
    notion: str = "ef1",
    valuations: str = "additive",
    chores: bool = False,
    pareto: bool = False,
    partial: bool = False,
    structure_class: str | None = None,
    out: Path | None = None,
    seed: int = 0,
    time_limit: float | None = None,
) -> Result:
    target = subject if isinstance(subject, str) else None
    if isinstance(subject, Instance) and (goods is not None or structure_class):
        raise InputError("--goods and --class are for a target. An instance has its own goods and structure.")
    if isinstance(subject, str):
        with at("--goods"):
            if goods is None or whole(goods, 1) > MOST_GOODS:
                raise InputError(f"must give the number of goods for {subject}, up to {MOST_GOODS}.")
        subject = Instance(goods=[f"g{good + 1}" for good in range(goods)])
    instance = (subject.as_chores() if chores else subject).tabulated()
    require_meaning(instance, notion_named(notion, instance.chores), partial)
    if target not in (None, "free"):
        question = ask(str(target), agents, len(instance.goods), valuations, instance.chores)
        agents, valuations = question.agents, question.valuations
    count = agents_of(instance, agents, notion, valuations)
    if not instance.goods:
        raise InputError("There are no goods, so there is nothing to hunt for.")
    quarry = Quarry(count, len(instance.goods), notion, instance.chores, valuations, bool(pareto), bool(partial))
    if target in (None, "free"):
        if structure_class:
            raise InputError("--class has no meaning for free. Leave it out.")
        structures, bare = instance.numbered_structures(count), instance.without_valuations()

        def on_this(rng: random.Random) -> list[Family]:
            return grounds.on_structures(quarry, structures, "as given", rng)

        return run_hunt(quarry, on_this, instance, bare.to_json(), workers, out, seed, time_limit)
    kind = _class_of(str(target), structure_class, quarry)
    quarry = replace(quarry, per_agent=target == "conjecture-4")

    def of_the_class(rng: random.Random) -> list[Family]:
        if kind == "matroids":
            return grounds.on_any_matroid(quarry)
        if kind in ("graphic", "minimal"):
            return (grounds.on_graphs if kind == "graphic" else grounds.on_minimal_matroids)(quarry, rng)
        asked = replace(question, structure_class=kind, uniform=2 * (kind == "conflicts"))
        numbers = {name: good for good, name in enumerate(good_names(quarry.size))}
        drawn = (colourable_structure(rng, asked, quarry.size).renamed(numbers) for _ in range(SAMPLES))
        named = ((f"sample {number}", [structure] * count) for number, structure in enumerate(drawn, 1))
        return [family for name, each in named for family in grounds.on_structures(quarry, each, name, rng, 20)]

    return run_hunt(quarry, of_the_class, None, [target, kind], workers, out, seed, time_limit)


def _class_of(target: str, asked: str | None, quarry: Quarry) -> str:
    """The solver can choose a matroid only where fairness does not depend on which other bundles are allowed."""
    if target not in HUNT_CLASSES:
        raise InputError(f"{target} is not about valuations. Use ef1 search {target}, perhaps with --sample.")
    notion, classes = notion_named(quarry.notion, quarry.chores), HUNT_CLASSES[target]
    if not notion.left_out(may_hold=False) or notion.epistemic or notion.by_shares or quarry.pareto or quarry.partial:
        classes = tuple(kind for kind in classes if kind != "matroids")
    if not classes:
        raise InputError(f"{target} is hunted for ef, ef1 and efx alone. For more, give an instance.")
    return choose(asked or classes[0], dict(zip(classes, classes)), f"With these options, the class for {target}")
