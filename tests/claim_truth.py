"""Random claims about all valuations, and what sampled valuations say of them. It shares no code with the package."""

from fractions import Fraction
from itertools import combinations, product

from truth import BUILT_IN, EXPRESSIONS, MATROIDS, OTHERS, Literature, applies, random_instance, subsets, written

CLASSES = ["additive"] * 3 + ["positive", "binary", "bivalued", "mixed", "bivalued,mixed", "positive,bivalued"]
CLASSES += ["monotone", "submodular", "subadditive", "submodular,binary", "monotone,positive", "monotone,binary"]
CLASSES += ["normalized", "normalized,monotone"]


class RandomClaim:
    def __init__(self, rng, most_goods=4):
        self.agents = rng.choice([1, 2, 2, 2, 3, 3])
        self.words = rng.choice(CLASSES).split(",") + ["identical"] * (rng.random() < 0.4)
        self.is_additive = not {"monotone", "submodular", "subadditive"} & set(self.words)
        size = rng.randint(1, most_goods - (self.agents > 2 and not self.is_additive))
        kinds, chores = rng.choice([["free"], ["free"], MATROIDS + OTHERS]), rng.random() < 0.3
        data = random_instance(rng, kinds, size, self.agents, chores, per_agent=rng.random() < 0.2)
        self.bare = {key: entry for key, entry in data.items() if key != "valuations"}
        self.bare["kind"] = "mixed" if "mixed" in self.words else data["kind"]
        self.names, self.partial = list(data["valuations"]), rng.random() < 0.2
        self.weights = [rng.choice([1, 2, 3]) for _ in self.names] if rng.random() < 0.3 else None
        self.pareto = size < 4 and rng.random() < 0.1
        known = [
            n for n in BUILT_IN + EXPRESSIONS if "aps" not in written(n) and applies(n, data | self.bare, self.partial)
        ]
        self.notion, self.given = rng.choice([n for n in known if n != "feasible"]), rng.choice(known)
        self.given = self.given if rng.random() < 0.65 else None
        if "nash" in f"{self.notion} {self.given}" and "binary" not in self.words:
            # Other claims about a product may stay open.
            self.notion, self.given = rng.choice(["ef1", "efx", "pareto", "prop1", "eq1"]), "nash"

    def options(self):
        asked = {"notion": written(self.notion), "given": self.given and written(self.given), "agents": self.agents}
        asked |= {"valuations": ",".join(self.words), "entitlements": self.weights}
        return asked | {"pareto": self.pareto, "partial": self.partial}

    def sample(self, rng):
        """Return an instance of the class."""
        goods, words = self.bare["goods"], self.words
        pool = [0, 1] if "binary" in words else rng.choice([[0, 1, 2], [1, 2, 3], [0, 1, 3, 7], [2, 3, 4, 5]])
        pool = [value for value in pool if value or "positive" not in words]
        pool += [-value for value in pool] if "mixed" in words else []
        pool = rng.choices(pool, k=2) if "bivalued" in words else pool

        def row():
            if self.is_additive:
                return rng.choices(pool, k=len(goods))
            for _ in range(200):
                table = {frozenset(): 0}
                for held in sorted(subsets(goods), key=len)[1:]:
                    table[held] = max(table[held - {good}] for good in held) + rng.choice([*pool, min(pool)])
                if is_of_class(words, goods, [table.__getitem__]):
                    return [{"goods": sorted(held), "value": value} for held, value in table.items()]
            return [{"goods": sorted(held), "value": len(held)} for held in subsets(goods)]

        def total(values):
            return sum(values) if self.is_additive else max(entry["value"] for entry in values)

        rows = [row()] * self.agents if "identical" in words else [row() for _ in self.names]
        if "normalized" in words:
            others = (row() for _ in range(50))
            rows = [rows[0], *(next((r for r in others if total(r) == total(rows[0])), rows[0]) for _ in rows[1:])]
            rows = rows[:1] * self.agents if "identical" in words else rows
        data = self.bare | {"valuations" if self.is_additive else "monotone_valuations": dict(zip(self.names, rows))}
        return data | ({"entitlements": dict(zip(self.names, self.weights))} if self.weights else {})

    def fails(self, truth, bundles, agent):
        gains = (x for x in truth.feasible() if truth.utility(agent, x[agent]) > truth.utility(agent, bundles[agent]))
        no_loss = (
            all(map(Fraction.__ge__, map(Fraction, truth.utilities(x)), truth.utilities(bundles))) for x in gains
        )
        return not truth.meets(self.notion, agent, bundles) or (self.pareto and any(no_loss))

    def refuting(self, data):
        """For an implication, the allocations that refute it. For existence, [None] if none is fair."""
        truth = Literature(data, self.partial)
        unfair = [x for x in truth.feasible() if any(self.fails(truth, x, agent) for agent in truth.agents)]
        if self.given is None:
            return [None] * (len(unfair) == len(truth.feasible()))
        return [x for x in unfair if truth.is_fair(self.given, x)]

    def is_in_range(self, data):
        truth = Literature(data)
        weights = [Fraction(weight) for weight in self.weights or [1] * self.agents]
        is_entitled = list(truth.w.values()) == weights or len({*weights}) == len({*truth.w.values()}) == 1
        values = [lambda held, agent=agent: truth.value(agent, held) for agent in truth.agents]
        return is_entitled and data["kind"] == self.bare["kind"] and is_of_class(self.words, data["goods"], values)


def is_of_class(words, goods, values):
    sets = subsets(goods)
    added = {v(held | {good}) - v(held) for v in values for held in sets for good in goods if good not in held}
    pairs = list(product(values, combinations(sets, 2)))
    tests = {
        "identical": all(v(held) == values[0](held) for v in values for held in sets),
        "additive": all(v(a) + v(b) == v(a | b) + v(a & b) for v, (a, b) in pairs),
        "submodular": all(v(a) + v(b) >= v(a | b) + v(a & b) for v, (a, b) in pairs),
        "subadditive": all(v(a) + v(b) >= v(a | b) for v, (a, b) in pairs),
        "positive": min(added) > 0,
        "binary": added <= {0, 1},
        "bivalued": len(added) <= 2,
        "normalized": len({v(frozenset(goods)) for v in values}) == 1,
    }
    words = [*words, *["additive"] * (not {"monotone", "submodular", "subadditive"} & set(words))]
    return all(tests.get(word, True) for word in words) and ("mixed" in words or min(added) >= 0)
