"""Assignments by enumeration, from the instance as it is written. It shares no code with the package."""

import itertools
from collections import Counter
from functools import cache

from truth import MATROIDS, OTHERS, Literature, Truth, random_instance

KEYS = ("copies", "quotas", "minimums", "allowed", "forbidden", "required", "minimum_copies", "limits")


class Assignments(Literature):
    """An item is a pair of a good and a number. An allocation from `feasible` numbers them in the agents' order."""

    def __init__(self, data, partial=False):
        self.plain, self.names = Truth(data), data["goods"]
        self.rule = {key: data.get(key, {}) for key in KEYS}
        self.copies = {good: self.rule["copies"].get(good, 1) for good in self.names}
        super().__init__(data, partial)
        self.rivals = cache(self._rivals)
        self.goods = [(good, copy) for good in self.names for copy in range(self.copies[good])]

    def _value(self, agent, bundle):
        if self.data.get("repeats"):
            return sum(self.plain.value(agent, frozenset([good])) for good, _ in bundle)
        return self.plain.value(agent, frozenset(good for good, _ in bundle)) + self._second_copies(agent, bundle)

    def _second_copies(self, agent, bundle):
        counts = Counter(good for good, _ in bundle).items() if "valuations" in self.data else ()
        return sum((count - 1) * self.plain.value(agent, frozenset([good])) for good, count in counts)

    def _fits(self, agent, bundle):
        goods = [good for good, _ in bundle]
        if len(goods) > self.rule["quotas"].get(agent, 99) or set(goods) & set(self.rule["forbidden"].get(agent, ())):
            return False
        if not set(goods) <= set(self.rule["allowed"].get(agent, goods)):
            return False
        if self.data.get("repeats"):
            return len(goods) <= self.data.get("structure", {}).get("rank", 99)
        return len(set(goods)) == len(goods) and self.plain.fits(agent, frozenset(goods))

    def is_enough(self, agent, bundle):
        has_required = set(self.rule["required"].get(agent, ())) <= {good for good, _ in bundle}
        return has_required and len(bundle) >= self.rule["minimums"].get(agent, 0)

    def _splits(self, agents, items):
        return [x for x in super()._splits(agents, items) if all(self.is_enough(a, x[a]) for a in agents)]

    def items(self, allocation):
        """Number the copies of an allocation that names goods, or copies such as "a #2"."""
        seen, x = Counter(), {}
        for agent in self.agents:
            x[agent] = set()
            for good in (name.partition(" #")[0] for name in allocation.get(agent, ())):
                x[agent].add((good, seen[good]))
                seen[good] += 1
        return {agent: frozenset(bundle) for agent, bundle in x.items()}

    def keeps_the_bounds(self, allocation):
        out, x = Counter(itertools.chain(*allocation.values())), self.items(allocation)
        for good, copies in self.copies.items():
            least = max(self.rule["minimum_copies"].get(good, 0), 0 if self.partial else copies)
            if not (least <= out[good] <= copies or (self.data.get("closable") and not out[good])):
                return False
        if any(sum(out[good] for good in limit["goods"]) > limit["capacity"] for limit in self.rule["limits"]):
            return False
        return all(self.fits(agent, x[agent]) and self.is_enough(agent, x[agent]) for agent in self.agents)

    def _feasible(self):
        ways = [
            [h for k in range(copies + 1) for h in itertools.combinations_with_replacement(self.agents, k)]
            for copies in self.copies.values()
        ]
        found = []
        for holders in itertools.product(*ways):
            named = {a: [g for g, h in zip(self.names, holders) for _ in range(h.count(a))] for a in self.agents}
            larger = (named | {a: [*named[a], good]} for a in self.agents for good in self.names)
            if self.keeps_the_bounds(named) and not (self.partial and any(map(self.keeps_the_bounds, larger))):
                found.append(self.items(named))
        return found

    def _rivals(self):
        """The feasible allocations, with their copies numbered in every way."""
        found = []
        for orders in itertools.product(*(itertools.permutations(range(count)) for count in self.copies.values())):
            order = dict(zip(self.names, orders))
            found += [{a: frozenset((g, order[g][k]) for g, k in x[a]) for a in x} for x in self.feasible()]
        return list({tuple(x.values()): x for x in found}.values())


def named(x):
    return {agent: sorted(good for good, _ in bundle) for agent, bundle in x.items()}


def random_assignment(rng, plain=False):
    """Return an instance with some of the keys for assignments, and whether goods may be left over."""
    agents, size, kind = (
        rng.choice([1, 2, 2, 3, 3]),
        rng.randint(1, 4),
        rng.choice(["goods", "goods", "chores", "mixed"]),
    )
    is_rich = not plain and kind != "mixed" and rng.random() < 0.15
    structures = MATROIDS + OTHERS if is_rich else ["free", "free", "uniform"]
    data = random_instance(rng, structures, size, agents, kind == "chores", is_rich and rng.random() < 0.5, False)
    data["kind"], goods = kind, data["goods"]
    names = list(data.get("valuations") or data["monotone_valuations"])
    if kind == "mixed":
        data["valuations"] = {a: [rng.choice([x, x, f"-{x}"]) for x in row] for a, row in data["valuations"].items()}

    def by(keys, entry):
        return {key: entry() for key in keys if rng.random() < 0.6}

    def some(low, high):
        return rng.sample(goods, min(size, rng.randint(low, high)))

    makers = {
        "copies": (0.7, lambda: by(goods[:3], lambda: rng.randint(1, 3 if size < 3 else 2))),
        "quotas": (
            0.5,
            lambda: by(names, lambda: rng.randint(0, 3)) if rng.random() < 0.6 else dict.fromkeys(names, 1),
        ),
        "forbidden": (0.25, lambda: by(names, lambda: some(0, 2))),
        "allowed": (0.2, lambda: by(names, lambda: some(2, 4))),
        "minimums": (0.3, lambda: by(names, lambda: rng.choice([0, 1, 1, 2]))),
        "required": (0.2, lambda: by(names, lambda: some(0, 1))),
        "minimum_copies": (0.3, lambda: by(goods, lambda: rng.choice([0, 1, 2, 2]))),
        "limits": (
            0.25,
            lambda: [{"goods": some(1, 3), "capacity": rng.randint(0, 4)} for _ in range(rng.randint(1, 3))],
        ),
        "closable": (0.3, lambda: True),
        "repeats": (0 if is_rich else 0.2, lambda: True),
        "entitlements": (0.2, lambda: {agent: rng.choice([1, 2, 3, "1/2"]) for agent in names}),
    }
    data |= {key: make() for key, (chance, make) in makers.items() if rng.random() < chance}
    return data, rng.random() < 0.55
