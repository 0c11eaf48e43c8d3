"""Each lemma that the checker applies, by enumeration, for goods and for chores.

Only the checker's statement of where a lemma applies is imported. Values are tables over bit masks.
"""

import itertools
import random
from functools import cache

import pytest

from truth import MATROIDS, NOTIONS, OTHERS, Truth, random_instance, subsets
from verifier.checker.search.extension import is_extensible
from verifier.checker.valuations import CLASSES

BOTH = pytest.mark.parametrize("chores", [False, True])


def goods_in(bits):
    return [1 << good for good in range(bits.bit_length()) if bits >> good & 1]


def additive(row):
    return cache(lambda bits: sum(value for good, value in enumerate(row) if bits >> good & 1))


def random_valuation(rng, size, is_additive):
    pool = rng.choice([[0, 1], [0, 1, 2, 5], [1, 3, 9, 27], range(20)])
    base = additive(rng.choices(pool, k=size))
    extras = (
        [] if is_additive else [(rng.getrandbits(size) & rng.getrandbits(size), rng.choice(pool)) for _ in "abcdef"]
    )
    return cache(lambda bits: max([base(bits), *(3 * value for part, value in extras if part & bits == part)]))


def is_ef1(values, bundles, chores):
    def less_one(value, bits):
        return min((value(bits ^ good) for good in goods_in(bits)), default=value(0))

    if chores:
        return all(less_one(v, own) <= v(other) for v, own in zip(values, bundles) for other in bundles)
    return all(less_one(v, other) <= v(own) for v, own in zip(values, bundles) for other in bundles)


def extends(values, bundles, added, chores):
    for extras in set(itertools.permutations([*added, *[0] * (len(bundles) - len(added))])):
        grown = [bundle | extra for bundle, extra in zip(bundles, extras)]
        if any(is_ef1(values, order, chores) for order in itertools.permutations(grown)):
            return True
    return False


def allocations(size, agents):
    for owners in itertools.product(range(agents), repeat=size):
        yield [sum(1 << good for good in range(size) if owners[good] == agent) for agent in range(agents)]


@BOTH
@pytest.mark.parametrize("name", CLASSES)
def test_extension_wherever_the_checker_allows_it(name, chores):
    kind, rng, tried = CLASSES[name], random.Random(name), 0
    for agents, rank, count in itertools.product(range(1, 6), range(4), range(7)):
        if is_extensible(agents, kind, chores, count, rank):
            assert 1 <= count <= agents
            for _ in range(60 // agents):
                old = agents * rank
                values = [random_valuation(rng, old + count, kind.additive) for _ in range(agents)]
                values = values[:1] * agents if kind.identical else values
                bundles = [rng.getrandbits(rank + 1) >> 1 << rank * agent for agent in range(agents)]
                fair = (order for order in itertools.permutations(bundles) if is_ef1(values, order, chores))
                if start := next(fair, None):
                    tried += 1
                    assert extends(values, start, [1 << old + k for k in range(count)], chores)
    assert tried > 200


@BOTH
def test_extension_on_all_small_values(chores):
    rows = list(map(additive, itertools.product([0, 1, 3], repeat=5)))
    for values in itertools.product(rows[::2], rows[1::3]):
        for bundles in ([3, 4], [4, 3]):
            assert not is_ef1(values, bundles, chores) or extends(values, bundles, [8, 16], chores)


def test_extension_is_refused_where_it_is_not_proved():
    for name in ("monotone", "identical-monotone"):
        assert not any(is_extensible(3, CLASSES[name], chores, 2, 1) for chores in (False, True))
    general = CLASSES["additive"]
    assert [is_extensible(6, general, True, added, 2) for added in range(8)] == [0, 1, 1, 1, 1, 0, 0, 0]
    assert [is_extensible(5, general, True, 5, rank) for rank in range(4)] == [1, 1, 0, 0]
    assert is_extensible(6, general, False, 6, 3) and is_extensible(6, CLASSES["identical"], True, 6, 3)


def test_resolving_an_envy_cycle_can_break_ef1_for_chores():
    """This is why the argument for goods does not carry over."""
    values = list(map(additive, [[9, 2, 2, 1], [1, 1, 1, 1], [1, 1, 1, 0]]))
    assert is_ef1(values, [1, 6, 8], True) and values[0](6) < values[0](1) and values[1](1) < values[1](6)
    assert not is_ef1(values, [6, 1, 8], True)


class Arranger:
    """The proof of the extension lemma for chores in docs/soundness.md, carried out step by step.

    An arrangement maps each agent to a bundle, named by its first owner, and a new chore or None.
    """

    def __init__(self, bundle_prices, chore_prices):
        self.bundle_prices, self.chore_prices = bundle_prices, chore_prices
        self.cases = set()

    def unused(self, arrangement):
        return set(range(len(self.chore_prices[0]))) - {chore for _, chore in arrangement.values()}

    def append(self, arrangement, agents):
        for agent in agents:
            cheapest = min(self.unused(arrangement), key=self.chore_prices[agent].__getitem__)
            arrangement = arrangement | {agent: (agent, cheapest)}
        return arrangement

    def arrange(self, group, count):
        if count == 0:
            return {agent: (agent, None) for agent in group}
        favourite = {agent: min(group, key=self.bundle_prices[agent].__getitem__) for agent in group}
        walk = [min(group)]
        while favourite[walk[-1]] not in walk:
            walk.append(favourite[walk[-1]])
        cycle = walk[walk.index(favourite[walk[-1]]) :]
        lists = {
            agent: {
                c for c, p in enumerate(self.chore_prices[agent]) if p < self.bundle_prices[agent][favourite[agent]]
            }
            for agent in cycle
        }
        if long := [agent for agent in cycle if len(lists[agent]) >= count]:
            self.cases.add("a long list")
            return self.append(self.arrange(group - {long[0]}, count - 1), long[:1])
        slots = min(len(cycle), count)
        rest = self.arrange(group - set(cycle), count - slots)
        unused = self.unused(rest)

        def wanted(agents):
            return unused & set().union(*(lists[agent] for agent in agents))

        if len(wanted(cycle)) <= slots:
            self.cases.add("the cycle trades")
            chores = sorted(unused, key=lambda chore: chore not in wanted(cycle))[:slots]
            return rest | {a: (favourite[a], chore) for a, chore in itertools.zip_longest(cycle, chores)}
        if len(cycle) == 1:
            self.cases.add("one agent")
            return self.append(rest, cycle)
        few = min((part for part in subsets(cycle) if len(wanted(part)) > slots), key=len)
        if len(few) >= count:
            self.cases.add("private chores")
            chosen = sorted(few)[:count]
            return self.append(self.arrange(group - set(chosen), 0), chosen)
        self.cases.add(f"two lists, a cycle of {min(len(cycle), 3)}")
        return self.append(rest if len(cycle) == 2 else self.arrange(group - few, 1), few)


def test_the_proof_for_four_added_chores_step_by_step():
    """Each agent ends with a pair for which she pays no more than the dearer part of any pair."""
    rng, cases = random.Random(0), set()
    for _ in range(30_000):
        agents = rng.randint(2, 6)
        added = min(agents, rng.choice([2, 3, 4, 4, 4, 4]))
        bundles = [
            [rng.randint(2, 5) + 9 * (owner == i) * (rng.random() < 0.9) for owner in range(agents)]
            for i in range(agents)
        ]
        for prices in bundles:
            prices[0] = 0
        chores = [[rng.choice([1, 1.5, 3, 6, 7, 8]) for _ in range(added)] for _ in range(agents)]
        arranger = Arranger(bundles, chores)
        final = arranger.arrange(frozenset(range(agents)), added)
        cases |= arranger.cases
        assert sorted(bundle for bundle, _ in final.values()) == list(range(agents))
        assert sorted(chore for _, chore in final.values() if chore is not None) == list(range(added))
        for agent, (bundle, chore) in final.items():
            price = dict(enumerate(chores[agent])) | {None: 0}
            paid = min(bundles[agent][bundle], price[chore]) if bundle == agent else bundles[agent][bundle]
            assert all(paid <= max(bundles[agent][b], price[c]) for b, c in final.values())
    assert len(cases) == 6


@BOTH
def test_picking_with_two_goods_each(chores):
    for seed in range(60):
        rng = random.Random(seed)
        agents = rng.randint(1, 4)
        values, left, picked = (
            [random_valuation(rng, 2 * agents, False) for _ in range(agents)],
            goods_in(4**agents - 1),
            [],
        )
        for value in values:
            picked.append((min if chores else max)(left, key=value))
            left.remove(picked[-1])
        assert all(is_ef1(values, list(map(sum, zip(picked, rest))), chores) for rest in itertools.permutations(left))


@BOTH
def test_a_worthless_good_can_be_removed_again(chores):
    for seed in range(30):
        values = [random_valuation(random.Random(f"{seed}/{agent}"), 4, seed % 2) for agent in range(3)]
        padded = [lambda bits, value=value: value(bits & 15) for value in values]
        fair = [bundles for bundles in allocations(5, 3) if is_ef1(padded, bundles, chores)]
        assert fair and all(is_ef1(values, [bundle & 15 for bundle in bundles], chores) for bundles in fair)


@BOTH
def test_breaking_ties_keeps_all_envy(chores):
    for seed in range(20):
        data = random_instance(random.Random(seed), OTHERS, 4, 2, chores, monotone=True)
        truth, sets = Truth(data), subsets(data["goods"])
        tiny = {bundle: sum(1 << truth.goods.index(good) for good in bundle) for bundle in sets}
        rows = {a: [{"goods": s, "value": 16 * truth.value(a, s) + tiny[s]} for s in sets] for a in truth.agents}
        untied = Truth(data | {"monotone_valuations": rows})
        assert len({untied.value("a0", bundle) for bundle in sets}) == len(sets)
        for notion in NOTIONS[: 5 - chores]:
            assert all(bundles in truth.fair(notion) for bundles in untied.fair(notion))


@pytest.mark.parametrize("kind", MATROIDS)
def test_a_matroid_that_splits_does_so_evenly(kind):
    for seed in range(12):
        rng = random.Random(seed)
        splits = Truth(random_instance(rng, [kind], rng.randint(3, 6), rng.randint(2, 3))).feasible()
        spreads = [max(map(len, split.values())) - min(map(len, split.values())) for split in splits]
        assert min(spreads, default=0) <= 1
