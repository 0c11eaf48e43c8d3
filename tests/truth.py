"""Ground truth by enumeration, on instance JSON. It shares no code with the engine or the checker."""

import itertools
import json
import math
import re
from fractions import Fraction
from functools import cache, partial
from pathlib import Path

import networkx as nx

CASES = Path(__file__).parent / "cases"
MATROIDS = ["free", "uniform", "laminar", "graphic", "linear", "transversal", "bases", "revlex"]
OTHERS = ["conflicts", "hypergraph", "budget", "overlapping"]
NOTIONS = ["epistemic-ef1", "ef1", "efx", "ef", "fef1"]
OVER_SPLITS = ["mms", "pareto", "eef", "eef1", "eefx", "mefs", "m1s", "mxs", "pmms", "gmms"]
BUILT_IN = ["feasible", "ef", "ef1", "efx", "efx_positive", "fef1", "prop", "prop1", "propx", "eq", "eq1", "eqx"]
RULES = ["utilitarian", "leximin", "nash"]
BUILT_IN += ["balanced", "aps", *OVER_SPLITS, *RULES]
SCALED = ("ef", "ef1", "efk", "efx", "prop", "mms")
EXPRESSIONS = [
    *((name, "3/4") for name in ("ef", "ef1", "efx", "prop", "mms")),
    *((outer, inner) for outer in ("epistemic", "least") for inner in ("prop1", "eq1", "efx_positive", ("ef", "1/2"))),
    *((outer, inner) for outer in ("pairwise", "groupwise") for inner in ("prop", "aps", "pareto", ("mms", "2/3"))),
    ("efk", 2),
    ("least", "efx"),
    ("pairwise", "leximin"),
    ("groupwise", "nash"),
    ("epistemic", "utilitarian"),
    ("mms", 0),
    ("mms", "3/2"),
    ("and", "ef1", "balanced"),
    ("and", "eq1", "pareto"),
    ("or", "ef", ("and", "mms", "eqx")),
    ("epistemic", ("and", "ef1", "balanced")),
]


def case(name):
    return json.loads((CASES / f"{name}.json").read_text(), parse_float=str)


def subsets(items):
    items = list(items)
    return [frozenset(c) for size in range(len(items) + 1) for c in itertools.combinations(items, size)]


def determinant(rows):
    if not rows:
        return 1
    return sum((-1) ** k * x * determinant([r[:k] + r[k + 1 :] for r in rows[1:]]) for k, x in enumerate(rows[0]))


def colex(goods, rank):
    return sorted(itertools.combinations(goods, rank), key=lambda s: [goods.index(g) for g in reversed(s)])


def independent(spec, goods, bundle):
    bundle = set(bundle)
    match spec["type"]:
        case "free":
            return True
        case "uniform":
            return len(bundle) <= spec["rank"]
        case "capacities":
            return all(len(bundle & set(group["goods"])) <= group["capacity"] for group in spec["groups"])
        case "graphic":
            return not bundle or nx.is_forest(nx.MultiGraph([tuple(map(str, spec["edges"][good])) for good in bundle]))
        case "linear":
            rows = [[Fraction(x) for x in spec["vectors"][good]] for good in bundle]
            minors = (determinant(list(c)) for c in itertools.combinations(zip(*rows), len(rows)))
            return any(d if spec["field"] == "rational" else d % spec["field"] for d in minors)
        case "transversal":
            return any(len(set(c)) == len(bundle) for c in itertools.product(*(spec["slots"][g] for g in bundle)))
        case "bases":
            return any(bundle <= set(basis) for basis in spec["bases"])
        case "revlex":
            return any(bundle <= set(s) for s, bit in zip(colex(goods, spec["rank"]), spec["bits"]) if bit == "*")
        case "conflicts" | "hypergraph":
            return not any(set(edge) <= bundle for edge in spec.get("pairs", spec.get("hyperedges")))
        case "intersection":
            return all(independent(part, goods, bundle) for part in spec["structures"])
        case "budget":
            return sum(Fraction(spec["sizes"][good]) for good in bundle) <= Fraction(spec["limit"])
    raise ValueError(spec)


class Truth:
    def __init__(self, data, partial=False):
        self.partial = partial
        self.data, self.goods, self.chores = data, data["goods"], data.get("kind") == "chores"
        self.rows = data.get("valuations") or data["monotone_valuations"]
        self.agents = list(self.rows)
        self.fits, self.value, self.feasible = cache(self._fits), cache(self._value), cache(self._feasible)

    def _fits(self, agent, bundle):
        spec = self.data["structures"][agent] if "structures" in self.data else self.data.get("structure")
        return independent(spec or {"type": "free"}, self.goods, bundle)

    def _value(self, agent, bundle):
        row = self.rows[agent]
        if "valuations" not in self.data:
            return max((Fraction(e["value"]) for e in row if set(e["goods"]) <= bundle), default=0)
        row = row if isinstance(row, dict) else dict(zip(self.goods, row))
        return sum(Fraction(row.get(good, 0)) for good in bundle)

    def _feasible(self):
        found = []
        for owners in itertools.product(self.agents + [None] * self.partial, repeat=len(self.goods)):
            bundles = {a: frozenset(g for g, o in zip(self.goods, owners) if o == a) for a in self.agents}
            left = [good for good, owner in zip(self.goods, owners) if owner is None]
            if all(self.fits(a, b) and not any(self.fits(a, b | {g}) for g in left) for a, b in bundles.items()):
                found.append(bundles)
        return found

    def at_peace(self, notion, agent, own, other):
        def value(bundle):
            return self.value(agent, bundle)

        if notion == "ef":
            return value(own) <= value(other) if self.chores else value(own) >= value(other)
        some = all if notion == "efx" else any
        if self.chores:
            return not own or some(value(own - {c}) <= value(other) for c in own)
        if notion == "fef1":
            best = [max(value(s) for s in subsets(other - {g}) if self.fits(agent, s)) for g in other]
            return not other or value(own) >= min(best)
        return not other or some(value(own) >= value(other - {g}) for g in other)

    def content(self, notion, agent, bundles):
        return all(self.at_peace(notion, agent, bundles[agent], b) for a, b in bundles.items() if a != agent)

    def epistemic(self, agent):
        return {bundles[agent] for bundles in self.feasible() if self.content("ef1", agent, bundles)}

    def utility(self, agent, bundle):
        return -self.value(agent, bundle) if self.chores else self.value(agent, bundle)

    def utilities(self, bundles):
        return tuple(self.utility(agent, bundles[agent]) for agent in self.agents)

    def share(self, agent):
        return max(min(self.utility(agent, bundle) for bundle in x.values()) for x in self.feasible())

    def undominated(self, allocations):
        rivals = {self.utilities(x) for x in self.feasible()}
        best = set()
        for mine in sorted(rivals, reverse=True):
            if not any(all(a >= b for a, b in zip(other, mine)) for other in best):
                best.add(mine)
        return [x for x in allocations if self.utilities(x) in best]

    def score(self, objective, bundles):
        utilities = [self.utility(agent, bundle) for agent, bundle in bundles.items()]
        positive = [utility for utility in utilities if utility > 0]
        scores = {"nash": [len(positive), math.prod(positive)], "leximin": sorted(utilities)}
        return scores.get(objective, [sum(utilities)])

    def fair(self, notion):
        if notion == "feasible" or not self.feasible():
            return self.feasible()
        if notion == "mms":
            shares = {agent: self.share(agent) for agent in self.agents}
            return [x for x in self.feasible() if all(self.utility(a, x[a]) >= shares[a] for a in self.agents)]
        if notion == "epistemic-ef1":
            fine = {agent: self.epistemic(agent) for agent in self.agents}
            return [x for x in self.feasible() if all(x[agent] in fine[agent] for agent in self.agents)]
        return [x for x in self.feasible() if all(self.content(notion, agent, x) for agent in self.agents)]


class Literature(Truth):
    """The notions as the papers state them, with entitlements and either sign. An allocation may be of some agents."""

    def __init__(self, data, partial=False):
        super().__init__(data, partial)
        self.w = {agent: Fraction(data.get("entitlements", {}).get(agent, 1)) for agent in self.agents}
        self.splits, self.anyprice = cache(self._splits), cache(self._anyprice)

    def _splits(self, agents, items):
        every = (
            {a: frozenset(g for g, owner in zip(items, owners) if owner == a) for a in agents}
            for owners in itertools.product(agents, repeat=len(items))
        )
        return [x for x in every if all(self.fits(a, x[a]) for a in agents)]

    def rivals(self):
        return self.feasible()

    def items(self, allocation):
        return frozen(allocation)

    def _anyprice(self, i, budget, items):
        """The best utility that no prices put out of her reach. The prices have the sign of the items."""
        from scipy.optimize import linprog

        sign = {"goods": (0, 1), "chores": (-1, 0), "mixed": (-1, 1)}[self.data.get("kind", "goods")]
        for level in sorted({self.utility(i, bundle) for bundle in subsets(items)}, reverse=True):
            wanted = [bundle for bundle in subsets(items) if self.utility(i, bundle) >= level]
            rows = [[float(budget) - (g in bundle) for g in items] + [1] for bundle in wanted]
            if (
                -linprog([0] * len(items) + [-1], rows, [0] * len(rows), bounds=[sign] * len(items) + [(0, 1)]).fun
                < 1e-9
            ):
                return level

    def meets(self, notion, i, x):
        """`notion` is a name, or a tuple of a name and its arguments."""
        name, *given = (notion,) if isinstance(notion, str) else notion
        short = (
            {"eef": "ef", "eef1": "ef1", "epistemic-ef1": "ef1", "eefx": "efx"},
            {"mefs": "ef", "m1s": "ef1", "mxs": "efx_positive"},
        )
        for outer, table in zip(
            ("epistemic", "least", "pairwise", "groupwise"), (*short, {"pmms": "mms"}, {"gmms": "mms"})
        ):
            if name in table:
                name, given = outer, [table[name]]
        own, others, items = x[i], [j for j in x if j != i], tuple(sorted(frozenset().union(*x.values())))
        u, w, budget = partial(self.utility, i), self.w, self.w[i] / sum(self.w[j] for j in x)
        alpha = Fraction(given[-1]) if len(given) > (name == "efk") and name in SCALED else 1

        def no_envy(j, mine=frozenset(), hers=frozenset()):
            theirs = self.utility(j, x[j] - hers) if name in ("eq", "eq1", "eqx") else u(x[j] - hers)
            return u(own - mine) * w[j] >= alpha * theirs * w[i]

        def up_to(j, k):
            pairs = itertools.product(subsets(own), subsets(x[j]))
            return any(no_envy(j, mine, hers) for mine, hers in pairs if len(mine | hers) <= k)

        def wanted(among):
            return [more for more in subsets(among) if u(own | more) > u(own)]

        def unwanted():
            return [less for less in subsets(own) if u(own - less) > u(own)]

        def best_part(bundle):
            return max(u(part) for part in subsets(bundle) if self.fits(i, part))

        due, splits = budget * u(frozenset(items)), partial(self.splits, tuple(x), items)
        rivals = self.rivals if len(x) == len(self.agents) else splits
        match name:
            case "and" | "or":
                return (all if name == "and" else any)(self.meets(part, i, x) for part in given)
            case "feasible":
                return True
            case "ef" | "eq":
                return all(map(no_envy, others))
            case "ef1" | "eq1" | "efk":
                return all(up_to(j, given[0] if name == "efk" else 1) for j in others)
            case "efx" | "eqx" if self.chores:
                return all(no_envy(j, mine={c}) for j in others for c in own)
            case "efx" | "eqx":
                return all(no_envy(j, hers={g}) for j in others for g in x[j])
            case "efx_positive":
                envied = [j for j in others if not no_envy(j)]
                by_hers = (no_envy(j, hers=more) for j in envied for more in wanted(x[j]))
                return all(by_hers) and all(no_envy(j, mine=less) for j in envied for less in unwanted())
            case "fef1" if self.chores:
                return all(up_to(j, 1) for j in others if self.fits(i, x[j]))
            case "fef1":
                return all(u(own) * w[j] >= min(best_part(x[j] - {g}) for g in x[j]) * w[i] for j in others if x[j])
            case "prop":
                return u(own) >= alpha * due
            case "prop1":
                return max(u(own), *(u(own | {g}) for g in items), *(u(own - {g}) for g in items), u(own)) >= due
            case "propx":
                after = [own | more for more in wanted(set(items) - own)] + [own - less for less in unwanted()]
                return u(own) >= due or all(u(bundle) >= due for bundle in after)
            case "mms":
                return u(own) >= alpha * w[i] * max(min(u(y[j]) / w[j] for j in y) for y in splits())
            case "aps":
                return u(own) >= self.anyprice(i, budget, items)
            case "balanced":
                return max(map(len, x.values())) - len(own) < 2
            case "pareto":
                no_worse = [y for y in rivals() if all(self.utility(j, y[j]) >= self.utility(j, x[j]) for j in x)]
                return u(own) == max(u(y[i]) for y in no_worse)
            case "utilitarian" | "leximin" | "nash":
                return self.score(name, x) >= max(self.score(name, y) for y in rivals())
            case "epistemic":
                return any(self.meets(given[0], i, y) for y in rivals() if y[i] == own)
            case "least":
                return any(self.meets(given[0], i, y) for y in splits() if u(y[i]) <= u(own))
            case "pairwise" | "groupwise":
                groups = [g for g in subsets(others) if len(g) == 1 or (g and name == "groupwise")]
                return all(self.meets(given[0], i, {j: x[j] for j in x if j == i or j in g}) for g in groups)
        raise ValueError(notion)

    def is_fair(self, notion, bundles):
        return all(self.meets(notion, agent, bundles) for agent in self.agents)

    def fair(self, notion):
        return [bundles for bundles in self.feasible() if self.is_fair(notion, bundles)]


def written(notion):
    """Return a notion of `Literature` as the text of --notion."""
    if not isinstance(notion, tuple):
        return str(notion)
    name, *given = map(written, notion)
    return "(" + f" {name} ".join(given) + ")" if name in ("and", "or") else f"{name}({', '.join(given)})"


def applies(notion, data, partial=False):
    """Tell whether a notion has a meaning for this instance."""
    words = set(re.findall(r"\w+", written(notion)))
    if data.get("kind") == "mixed" and words & {"efx", "eefx", "eqx", "fef1"}:
        return False
    if "nash" in words and data.get("kind", "goods") != "goods":
        return False
    if "aps" in words and not all(Truth(data).fits(a, frozenset(data["goods"])) for a in Truth(data).agents):
        return False
    return not (partial and words & {"mms", "mefs", "m1s", "mxs", "pmms", "gmms", "least"})


def random_setting(rng, size, agents):
    """Return an instance of any kind: of either sign or both, perhaps monotone, weighted or under structures."""
    kind, structures = (
        rng.choice(["goods", "goods", "chores", "mixed"]),
        rng.choice([["free"], ["free"], MATROIDS + OTHERS]),
    )
    monotone, per_agent = kind != "mixed" and rng.random() < 0.25, rng.random() < 0.2
    make = rng.choice([random_instance, random_twins])
    data = make(rng, structures, size, agents, kind == "chores", monotone, per_agent) | {"kind": kind}
    names = list(data.get("valuations") or data["monotone_valuations"])
    if monotone and rng.random() < 0.2:
        data["monotone_valuations"][names[0]] = [*data["monotone_valuations"][names[0]], {"goods": [], "value": 1}]
    if kind == "mixed":
        data["valuations"] = {a: [rng.choice([x, x, f"-{x}"]) for x in row] for a, row in data["valuations"].items()}
    if rng.random() < 0.5:
        data["entitlements"] = {agent: rng.choice([1, 1, 2, 3, "1/2"]) for agent in names}
    return data


def frozen(allocation):
    return {agent: frozenset(bundle) for agent, bundle in allocation.items()}


def random_structure(rng, kind, goods):
    """Loops and parallel goods come up by chance."""

    def some(low, high):
        return rng.sample(goods, min(len(goods), rng.randint(low, high)))

    if kind == "free":
        return {"type": "free"}
    if kind == "uniform":
        return {"type": "uniform", "rank": rng.randint(1, 4)}
    if kind in ("laminar", "overlapping"):
        cut = rng.randint(0, len(goods))
        groups = (
            [goods[:cut], goods[cut:], goods[: cut // 2], goods] if kind == "laminar" else [some(2, 4) for _ in "abc"]
        )
        least = [0 if rng.random() < 0.03 else max(1, len(g) // 2 - rng.randint(0, 1)) for g in groups]
        return {"type": "capacities", "groups": [{"goods": g, "capacity": c} for g, c in zip(groups, least)]}
    if kind == "graphic":
        ends = [[0, 0] if rng.random() < 0.02 else rng.sample(range(4), 2) for _ in goods]
        return {"type": "graphic", "edges": dict(zip(goods, ends))}
    if kind == "linear":
        field = rng.choice([2, 3, 5, "rational"])
        entries = [0, 1, 1, -1, 2, 3] + ["1/2"] * (field == "rational")
        return {"type": "linear", "field": field, "vectors": {g: rng.choices(entries, k=3) for g in goods}}
    if kind == "transversal":
        slots = {g: rng.sample("wxyz", 0 if rng.random() < 0.02 else rng.randint(1, 2)) for g in goods}
        return {"type": "transversal", "slots": slots}
    if kind in ("bases", "revlex"):
        inner = random_structure(rng, rng.choice(["graphic", "linear"]), goods)
        sets = [s for s in subsets(goods) if len(s) < 4 and independent(inner, goods, s)]
        rank = max(map(len, sets))
        if kind == "bases":
            return {"type": "bases", "bases": [sorted(s) for s in sets if len(s) == rank]}
        return {"type": "revlex", "rank": rank, "bits": "".join("0*"[frozenset(s) in sets] for s in colex(goods, rank))}
    if kind == "conflicts":
        return {
            "type": "conflicts",
            "pairs": [list(p) for p in itertools.combinations(goods, 2) if rng.random() < 0.35],
        }
    if kind == "hypergraph":
        return {"type": "hypergraph", "hyperedges": [e for _ in goods if len(e := some(2, 3)) > 1]}
    return {"type": "budget", "sizes": {g: rng.choice([1, 1, 2, "5/2", 5]) for g in goods}, "limit": rng.randint(5, 7)}


def random_twins(rng, kinds, size, agents, chores=False, monotone=False, per_agent=False):
    """Return an instance whose agents nearly agree, and in which many goods are worth the same."""
    data = random_instance(rng, kinds, size, agents, chores, monotone, per_agent)
    if not monotone:
        kinds = [rng.randrange(rng.choice([2, 3, 9])) for _ in range(size)]
        common, spread = [rng.randint(0, rng.choice([3, 9, 40])) for _ in range(9)], rng.choice([0, 1, 3])
        for agent in data["valuations"]:
            row = [value + rng.randint(0, spread) for value in common]
            data["valuations"][agent] = [row[kind] for kind in kinds]
    return data


def random_values(rng, size):
    pool = rng.choice(
        [[0, 1], [0, 1, 2, 3], range(100), [1, 9], ["1/3", "0.5", 2], [2**70 + k for k in range(3)] + [1]]
    )
    return [rng.choice(pool) for _ in range(size)]


def random_instance(rng, kinds, size, agents, chores=False, monotone=False, per_agent=False):
    goods, names = [f"g{k}" for k in range(size)], [f"a{k}" for k in range(agents)]
    data = {"goods": goods, "kind": "chores" if chores else "goods"}
    if per_agent:
        data["structures"] = {name: random_structure(rng, rng.choice(kinds), goods) for name in names}
    else:
        data["structure"] = random_structure(rng, rng.choice(kinds), goods)

    def row():
        if not monotone:
            return random_values(rng, size)
        sets = [rng.sample(goods, min(size, rng.randint(1, 3))) for _ in range(2 * size)]
        return [{"goods": s, "value": len(s) + rng.randint(0, 4)} for s in sets]

    rows = [row()] * agents if rng.random() < 0.4 else [row() for _ in names]
    return data | {"monotone_valuations" if monotone else "valuations": dict(zip(names, rows))}
