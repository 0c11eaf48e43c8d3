"""Proofs for all valuations: real valuations satisfy each accepted clause that does not assume a counterexample."""

from liars.lying import masks_of, notions_of, passes, sometimes_spoiled, spoiled, stands
from truth import MATROIDS, OTHERS, Truth, random_instance, subsets
from verifier import checker
from verifier.checker.atoms import Steps
from verifier.checker.instance import Instance
from verifier.checker.ties import WithTies
from verifier.checker.universal import Counterexamples, Existence, check_for_all
from verifier.checker.valuations import CLASSES


class World:
    """Valuations of a class on a structure, and the truth of each fact under them."""

    def __init__(self, rng, bare, agents, kind, partial, has_ties):
        sets = sorted(subsets(bare["goods"]), key=lambda goods: sum(1 << bare["goods"].index(g) for g in goods))

        def row():
            worth = {s: rng.choice([0, 1, 1, 3]) * (len(s) == 1 or (len(s) > 1 and not kind.additive)) for s in sets}
            values = [sum(worth[part] for part in subsets(goods)) for goods in sets]
            values = values if has_ties else [value * len(sets) + bits for bits, value in enumerate(values)]
            return [{"goods": goods, "value": value} for goods, value in zip(sets, values)]

        rows = [row()] * agents if kind.identical else [row() for _ in range(agents)]
        self.truth = Truth(bare | {"monotone_valuations": {f"a{k}": row for k, row in enumerate(rows)}}, partial)
        self.sets, self.allocations = sets, sorted(self.truth.feasible(), key=lambda x: masks_of(self.truth, x))

    def value(self, agent, bits):
        """The bit above those of the goods stands for her share."""
        has_share, goods = divmod(bits, len(self.sets))
        share = abs(self.truth.share(agent)) if has_share and self.allocations else 0
        return self.truth.value(agent, self.sets[goods]) + share

    def holds(self, notion, fact):
        truth, (kind, first, *rest) = self.truth, fact.atom
        if kind == "beats":
            better, worse = (truth.utilities(self.allocations[place]) for place in (first, *rest))
            return fact.true == (better != worse and all(a >= b for a, b in zip(better, worse)))
        agent = truth.agents[first]
        if kind == "less":
            return fact.true == (self.value(agent, rest[0]) < self.value(agent, rest[1]))
        if kind == "best":
            worst = min(truth.utility(agent, part) for part in self.allocations[rest[0]].values())
            return fact.true == (worst >= truth.share(agent))
        sets = [self.sets[bits] for bits in rest]
        if kind == "bad":
            fine = {x[agent] for x in self.allocations if self.is_content(notion, agent, x)}
            return fact.true == (sets[0] not in fine)
        return fact.true != (notion in ("feasible", "mms") or truth.at_peace(notion.split("-")[-1], agent, *sets))

    def is_content(self, notion, agent, bundles):
        return notion in ("feasible", "mms") or self.truth.content(notion.split("-")[-1], agent, bundles)


def lie(rng, tally):
    agents, size = rng.choice([(1, 2), (2, 1), (2, 2), (2, 3), (2, 3), (2, 3), (2, 4), (3, 3)])
    kinds, chores = rng.choice([["free"], ["uniform", "conflicts"], MATROIDS + OTHERS]), rng.random() < 0.4
    data = random_instance(rng, kinds, size, agents, chores, per_agent=rng.random() < 0.3)
    has_ties, partial, kind = rng.random() < 0.4, rng.random() < 0.25, rng.choice(list(CLASSES.values()))
    has_shares = has_ties and "structure" in data and not partial
    notion = rng.choice(notions_of(Truth(data)) + ["mms"] * 3 * has_shares)
    instance, bare = Instance(data, notion), {key: value for key, value in data.items() if key != "valuations"}
    claim = Existence(instance.structures, size, instance.notion, chores, kind, partial)
    worlds = [World(rng, bare, agents, kind, partial, has_ties) for _ in range(3)]
    if has_ties:
        with_ties(rng, tally, WithTies(claim, tuple), notion, worlds)
    else:
        without_ties(rng, tally, Counterexamples(claim), notion, worlds)
        about_symmetries(rng, tally, Counterexamples(claim), worlds[0])
        about_picks(rng, tally, claim, notion, worlds)


def accepted_facts(rng, tally, theory, rule, clause, hints):
    """Offer a clause of (truth value, atom). Return its facts as the checker reads them, or None if it is refused."""
    steps, literals = Steps(theory, set()), []
    for variable, (true, atom) in enumerate(clause, 1):
        if passes(steps.justify, ["atom", variable, *atom]):
            literals.append(variable if true else -variable)
    step = sometimes_spoiled(rng, [rule, literals, *hints])
    return ([steps.meaning[x] for x in step[1]], step[2:]) if tally.offer(rule, steps.justify, step) else (None, None)


def comparisons(rng, agents, masks):
    """Return a clause about an order. Many close a cycle, and many just miss."""
    agent, sets = rng.randrange(agents), rng.choices(masks, k=rng.randint(1, 3))
    following = [*sets[1:], sets[0] | rng.choice([0, 0, 1])]
    pairs = [rng.choice([(False, a, b), (True, b, a)]) for a, b in zip(sets, following)]
    clause = [(true, ["less", agent if rng.random() < 0.9 else 0, a, b]) for true, a, b in pairs]
    return clause, rng.choice([[], [rng.choices([0, 1, 1, 1, 2], k=len(clause))]])


def without_ties(rng, tally, theory, notion, worlds):
    truth, masks = worlds[0].truth, range(len(worlds[0].sets))
    agents, answers = range(len(truth.agents)), [[masks_of(w.truth, x) for x in w.truth.fair(notion)] for w in worlds]
    for _ in range(100):
        rule, agent = rng.choice(["order", "envy", "envy", "split", "witness"]), rng.choice(agents)
        bundles = rng.choices(masks, k=len(agents))
        bundles = masks_of(truth, rng.choice(truth.feasible())) if truth.feasible() and rng.random() < 0.8 else bundles
        if rule == "order":
            clause, hints = comparisons(rng, len(agents), masks)
        elif rule == "envy":
            own, other = rng.choices(masks, k=2)
            lower = [(True, ["less", agent, own, other & bits]) for bits in rng.choices(masks, k=rng.randint(0, 2))]
            upper = [(True, ["less", agent, other, own & rng.choice(masks)])] * rng.randint(0, 1)
            clause, hints = [(rng.random() < 0.1, ["envy", agent, own, other]), *lower, *upper], []
        else:
            clause = [(True, ["envy", i, bundles[i], other]) for i in agents for other in bundles]
            clause += [(rule == "split" or rng.random() < 0.1, ["bad", i, bundles[i]]) for i in agents]
            clause = [fact for fact in clause if rng.random() < 0.85]
            hints = [bundles] if rule == "split" else [agent, bundles]
        facts, hints = accepted_facts(rng, tally, theory, rule, clause, hints)
        for world, fair in zip(worlds, answers) if facts is not None else ():
            is_excused = rule == "split" and hints[0] in fair
            stands(is_excused or any(world.holds(notion, fact) for fact in facts), world.truth.data, rule, facts, hints)


def with_ties(rng, tally, theory, notion, worlds):
    agents, masks = len(worlds[0].truth.agents), range(len(worlds[0].sets))
    count = len(worlds[0].allocations) or 1
    answers = [w.truth.fair(notion) if notion == "mms" else w.truth.undominated(w.truth.fair(notion)) for w in worlds]
    for _ in range(60):
        agent, x, y, (own, other) = (
            rng.randrange(agents),
            rng.randrange(count),
            rng.randrange(count),
            rng.choices(masks, k=2),
        )
        rule, *hints = rng.choice(
            [
                ["order"],
                ["order"],
                ["split", x],
                ["witness", agent, x],
                ["envy", agent, own, other, rng.randrange(2)],
                ["keeps", y, x, agent],
                ["gains", y, x],
                ["shares", agent],
                ["reaches", agent, x, rng.randrange(agents)],
            ]
        )
        if rule == "order":
            clause, hints = comparisons(rng, agents, range(2 * len(masks)))
        else:
            # The liar starts from the very clause that the rule wants, and may drop a part of it.
            wanted = []
            passes(lambda rule=rule, hints=hints, to=wanted: to.extend(getattr(theory, rule)(*hints)))
            clause = [(fact.true, list(fact.atom)) for fact in sorted(wanted) if rng.random() < 0.95]
        facts, hints = accepted_facts(rng, tally, theory, rule, clause, hints)
        for world, winners in zip(worlds, answers) if facts is not None else ():
            is_excused = rule == "split" and world.allocations[hints[0]] in winners
            stands(is_excused or any(world.holds(notion, fact) for fact in facts), world.truth.data, rule, facts, hints)


def about_symmetries(rng, tally, theory, world):
    truth = world.truth
    for _ in range(6):
        spec = {"goods": rng.sample(range(len(truth.goods)), len(truth.goods))}
        spec["agents"] = rng.sample(range(len(truth.agents)), len(truth.agents))
        spec = spoiled(rng, spec) if rng.random() < 0.4 else spec
        if tally.offer("symmetry", theory.symmetry, spec):
            image = dict(zip(truth.goods, (truth.goods[good] for good in spec["goods"]), strict=True))
            stands(len(set(image.values())) == len(image) and sorted(spec["agents"]) == list(theory.agents), spec)
            for agent, other in zip(truth.agents, spec["agents"]):
                moved = {frozenset(map(image.get, goods)) for goods in world.sets if truth.fits(agent, goods)}
                stands(moved == {goods for goods in world.sets if truth.fits(f"a{other}", goods)}, truth.data, spec)


def about_picks(rng, tally, claim, notion, worlds):
    truth, agents = worlds[0].truth, len(worlds[0].truth.agents)
    splits = [masks_of(truth, bundles) for bundles in truth.feasible()] or [[0] * agents]
    for _ in range(4):
        picks = []
        for picked in (bits for bits in range(1 << claim.size) if bits.bit_count() == agents):
            paired = [split for split in splits if all((pair & picked).bit_count() == 1 for pair in split)]
            picks.append(rng.choice(paired or splits))
        evidence = {"picks": spoiled(rng, picks) if rng.random() < 0.5 else picks}
        if tally.offer("picks", check_for_all, claim, evidence, checker.Files()):
            stands(all(world.truth.fair(notion) for world in worlds), truth.data, notion, evidence)
