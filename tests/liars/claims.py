"""Proofs from the definitions: each accepted premise is true of real counterexamples, and each lemma of any values."""

import copy
from fractions import Fraction
from itertools import permutations

import verifier
from claim_truth import CLASSES, RandomClaim
from liars.lying import masks_of, passes, sometimes_spoiled, spoiled, stands
from truth import Literature, frozen
from verifier import checker
from verifier.answers.evidence import files_in
from verifier.checker.for_all import ForAll
from verifier.checker.instance import Instance
from verifier.checker.reading import Entries
from verifier.checker.symbolic.cases import twin_classes
from verifier.checker.symbolic.proof import CaseSteps, ClaimCase
from verifier.checker.symbolic.symbolic_judge import SymbolicJudge

AXIOMS = ["monotone", "positive", "submodular", "subadditive", "binary", "whole", "bivalued", "normalized"]


class World:
    def __init__(self, claim, data):
        self.claim, self.truth, self.size = claim, Literature(data, claim.partial), len(data["goods"])

    def value(self, unknown, images):
        truth = self.truth
        if unknown < 3:
            singles = sorted({truth.value(agent, frozenset([good])) for agent in truth.agents for good in truth.goods})
            return [1, singles[0], singles[-1]][unknown]

        def goods(bits):
            return frozenset(truth.goods[images[g]] for g in range(self.size) if bits >> g & 1)

        if (code := unknown - 3 - (len(truth.agents) << self.size)) >= 0:
            digits = {a: (code >> (self.size + 1) * k) % (2 << self.size) for k, a in enumerate(truth.agents)}
            positive, product = truth.score("nash", {a: goods(digit - 1) for a, digit in digits.items() if digit})
            return positive + Fraction(product) / (1 + product)
        agent, bits = divmod(unknown - 3, 1 << self.size)
        return truth.value(truth.agents[agent], goods(bits)) if bits else 1

    def holds(self, formula, images=range(24)):
        if isinstance(formula, bool):
            return formula
        if formula.terms:
            return sum(times * self.value(unknown, images) for unknown, times in formula.terms.items()) >= 0
        if formula.conjuncts:
            return all(self.holds(each, images) for each in formula.conjuncts)
        return not self.holds(formula.opposite, images)

    def is_in(self, case):
        """Yield the allocations that make these values a counterexample of the case."""
        claim, truth = self.claim, self.truth
        if claim.given is None:
            yield from claim.refuting(truth.data)
            return
        for x in truth.feasible():
            masks = masks_of(truth, x)
            is_meant = masks[case.agent] == case.bundles[case.agent] if case.is_alone else masks == list(case.bundles)
            if is_meant and truth.is_fair(claim.given, x) and claim.fails(truth, x, truth.agents[case.agent]):
                yield x


def by_values(instance, options):
    """A winding has a liar of its own."""
    try:
        return verifier.prove(instance, method="sat", **options)
    except verifier.InputError:
        return verifier.prove(instance, method="smt", **options)


def keys_of(claim):
    keys = {key: entry for key, entry in claim.options().items() if entry is not None}
    return keys | {"valuations": ",".join(dict.fromkeys(claim.words))}


def lie(rng, tally):
    claim = RandomClaim(rng, 3 + (rng.random() < 0.3))
    worlds = [World(claim, claim.sample(rng)) for _ in range(6)]
    instance = Instance(worlds[0].truth.data, "feasible")
    asked = ForAll(Entries(keys_of(claim), "a claim"), instance.chores)
    judge = SymbolicJudge(asked, instance.structures, instance.size, rng.random() < 0.5, tuple)
    twins, truth = twin_classes(instance.structures, instance.size, tuple), worlds[0].truth
    for _ in range(4):
        data = {"proof": []}
        if claim.given is not None:
            data |= {"allocation": any_bundles(rng, truth), "agent": rng.randrange(claim.agents)}
            data |= {"alone": rng.random() < 0.3, "witness": rng.choice([None, "meets", "fails"])}
        made = []
        if tally.offer("case", lambda data=data, made=made: made.append(ClaimCase(judge, twins, data))):
            premises(rng, tally, made[0], worlds)
            lemmas(rng, tally, made[0], worlds)
    borrow(rng, tally, claim, worlds)


def any_bundles(rng, truth):
    if truth.feasible() and rng.random() < 0.85:
        return masks_of(truth, rng.choice(truth.feasible()))
    return [rng.randrange(1 << len(truth.goods)) for _ in truth.agents]


def premises(rng, tally, case, worlds):
    truth, size = worlds[0].truth, worlds[0].size
    inside = [world for world in worlds if list(world.is_in(case))]
    for _ in range(16):
        agent, split = rng.randrange(len(truth.agents)), [any_bundles(rng, truth)] * rng.randint(0, 1)
        axiom = [rng.choice(AXIOMS), agent, rng.randrange(1 << size), rng.choice([1 << rng.randrange(size), size])]
        step = rng.choice([["unfair", *split], ["meets", agent, *split], ["fails", *split], ["renamed"], axiom, axiom])
        (rule, *hints), found = sometimes_spoiled(rng, step), []
        if tally.offer(rule, lambda rule=rule, hints=hints, to=found: to.append(case.premise(rule, hints))):
            renamings = list(keeping(truth, case) if rule == "renamed" else [range(size)])
            for world in worlds if rule in AXIOMS else inside:
                stands(any(world.holds(found[0], images) for images in renamings), world.truth.data, rule, hints)


def keeping(truth, case):
    """Yield the renamings of the goods that change no structure, and no bundle that the case is about."""
    size, kept = len(truth.goods), [case.bundles[case.agent]] if case.is_alone else case.bundles
    for images in permutations(range(size)):

        def moved(bits, images=images):
            return sum(1 << images[good] for good in range(size) if bits >> good & 1)

        def fits(agent, bits):
            return truth.fits(agent, frozenset(truth.goods[good] for good in range(size) if bits >> good & 1))

        is_symmetry = all(fits(a, bits) == fits(a, moved(bits)) for a in truth.agents for bits in range(1 << size))
        if is_symmetry and all(moved(bundle) == bundle for bundle in kept):
            yield images


def lemmas(rng, tally, case, worlds):
    steps, size = CaseSteps(case, frozenset()), worlds[0].size
    unknowns = [0, *(3 + (1 << good) for good in range(min(size, 2)))]
    for variable in range(1, 7):
        terms = [[unknown, rng.choice([-1, -1, 0, 1, 1, 2])] for unknown in rng.sample(unknowns, rng.randint(1, 2))]
        inputs = [rng.choice([-1, 1]) * rng.randint(1, variable) for _ in range(2)]
        passes(
            steps.justify,
            sometimes_spoiled(rng, ["atom", variable, terms] if variable < 5 else ["and", variable, inputs]),
        )
    for _ in range(30):
        clause = [rng.choice([-1, 1]) * rng.randint(1, 6) for _ in range(rng.randint(1, 3))]
        step = rng.choice(
            [["gate", clause], ["farkas", clause, rng.choices([0, 1, 1, 2], k=len(clause))], ["supposed", clause]]
        )
        if tally.offer(step[0], steps.justify, step := sometimes_spoiled(rng, step)):
            for world in worlds:
                stands(any(world.holds(steps.meaning[x]) for x in step[1]), world.truth.data, step)


def borrow(rng, tally, claim, worlds):
    """Take the true certificate of a neighbouring claim, and say that it is about this one."""
    other, change = copy.copy(claim), rng.choice(["class", "weights", "structure", "notion", "given", "nothing"])
    if change == "class" and "mixed" not in claim.words:
        other.words = rng.choice([name for name in CLASSES if "mixed" not in name]).split(",") + ["identical"]
    other.weights = (
        (None if claim.weights else [2] + [1] * (claim.agents - 1)) if change == "weights" else claim.weights
    )
    other.bare = {"goods": claim.bare["goods"], "kind": claim.bare["kind"]} if change == "structure" else claim.bare
    other.notion = rng.choice(["ef1", "prop1", "balanced"]) if change == "notion" else claim.notion
    other.given = claim.given and "ef" if change == "given" else claim.given
    result = by_values(verifier.load(other.bare), other.options())
    lie = {key: entry for key, entry in result.to_json().items() if key != "entitlements"} | keys_of(claim)
    lie["instance"] = verifier.load(claim.bare).to_json()
    if result and len(cases := lie["evidence"].get("cases", [])) > 1 and rng.random() < 0.5:
        lie["evidence"] = lie["evidence"] | {"cases": [case | {"alone": True} for case in cases[1:]]}
    if "evidence" in lie and rng.random() < 0.2:
        lie["evidence"] = spoiled(rng, lie["evidence"])
    if not result and rng.random() < 0.3:
        # Or say that it holds, and leave out the cases in which it does not.
        lie = {key: lie[key] for key in ("format", "instance")} | keys_of(claim)
        lie |= {"status": "holds", "evidence": {"places": False, "cases": []}}
    files = checker.Files(None, files_in(result.details))
    if tally.offer(lie["status"], lambda: checker.errors.need(checker.check(lie, files), "")):
        if lie["status"] == "holds":
            stands(not any(claim.refuting(world.truth.data) for world in worlds), lie)
        else:
            named = lie.get("allocation") and frozen(lie["allocation"])
            stands(claim.is_in_range(lie["counterexample"]) and named in claim.refuting(lie["counterexample"]), lie)
