"""The rules on Nash welfare. A lemma must be true under any values, and a premise must survive the change of units."""

from fractions import Fraction

from claim_truth import RandomClaim
from liars.claims import AXIOMS, World, any_bundles, keeping, keys_of
from liars.lying import masks_of, sometimes_spoiled, stands
from truth import subsets
from verifier.checker.for_all import ForAll
from verifier.checker.instance import Instance
from verifier.checker.reading import Entries
from verifier.checker.symbolic.cases import twin_classes
from verifier.checker.symbolic.proof import ClaimCase
from verifier.checker.symbolic.symbolic_judge import SymbolicJudge


def lie(rng, tally):
    claim = RandomClaim(rng, 3)
    if claim.bare["kind"] == "goods":
        claim.given = rng.choice(["nash", "nash", "nash", "leximin", ("and", "nash", "eq1")])
        claim.notion = rng.choice(["ef", "efx", "eq", "prop", "utilitarian", "balanced", "nash"])
    worlds = [World(claim, claim.sample(rng)) for _ in range(8)]
    truth, instance = worlds[0].truth, Instance(worlds[0].truth.data, "feasible")
    if claim.given is None or not truth.feasible():
        return
    asked = ForAll(Entries(keys_of(claim), "a claim"), instance.chores)
    judge = SymbolicJudge(asked, instance.structures, instance.size, False, tuple)
    twins, made = twin_classes(instance.structures, instance.size, tuple), []
    x = rng.choice([x for world in worlds for x in claim.refuting(world.truth.data)] or truth.feasible())
    data = {"proof": [], "allocation": masks_of(truth, x), "agent": rng.randrange(claim.agents), "scaled": True}
    if not tally.offer("case", lambda: made.append(ClaimCase(judge, twins, data))):
        made.append(ClaimCase(judge, twins, data | {"scaled": False}))
    case = made[0]
    inside = [in_one_unit(world, x) if case.is_scaled else world for world in worlds if list(world.is_in(case))]
    for _ in range(40):
        agent, split = rng.randrange(claim.agents), [any_bundles(rng, truth)] * rng.randint(0, 1)
        axiom = [rng.choice(AXIOMS), agent, 0, 1 << rng.randrange(instance.size)]
        steps = [["meets", agent, *split], ["fails", *split], ["renamed"], ["scaled"], axiom]
        (rule, *hints), found = sometimes_spoiled(rng, rng.choice([*steps, *[any_lemma(rng, truth)] * 5])), []
        if tally.offer(rule, lambda rule=rule, hints=hints, to=found: to.append(case.premise(rule, hints))):
            renamings = list(keeping(truth, case) if rule == "renamed" else [range(instance.size)])
            for world in worlds if rule == "majorizes" else inside:
                stands(any(world.holds(found[0], images) for images in renamings), world.truth.data, data, rule, hints)


def any_lemma(rng, truth):
    agents = rng.sample(range(len(truth.agents)), rng.randint(1, len(truth.agents)))
    better, worse = ([[agent, masks[agent]] for agent in agents] for masks in (any_bundles(rng, truth) for _ in "YX"))
    weights = ([[agent, rng.choice([1, 1, 2, 3])] for agent in agents if rng.random() < 0.85] for _ in "YX")
    return ["majorizes", better, worse, *weights]


def in_one_unit(world, x):
    """Each agent's own bundle is now worth 1. An agent whose bundle is worthless counts for very little."""
    truth = world.truth
    units = {agent: truth.value(agent, x[agent]) or 10**9 for agent in truth.agents}
    rows = {
        agent: [
            {"goods": sorted(held), "value": Fraction(truth.value(agent, held)) / unit} for held in subsets(truth.goods)
        ]
        for agent, unit in units.items()
    }
    bare = {key: entry for key, entry in truth.data.items() if key != "valuations"}
    return World(world.claim, bare | {"monotone_valuations": rows})
