"""Claim any constant for a notion with a `?`. What is accepted must be true of each number that is tried."""

from fractions import Fraction

import verifier
from assignment_truth import Assignments, named, random_assignment
from liars.definitions import listed, offer
from liars.lying import spoiled, stands
from truth import Literature, applies, random_setting

NUMBERS = sorted({Fraction(a, b) for a in range(-2, 7) for b in (1, 2, 3)})
TRIED = [-(10**30), *(n + Fraction(k, 10**30) for n in NUMBERS for k in (-1, 0, 1)), 10**30]
TEXT = """
def near(i, X, a): return a - 1 <= len(X[i]) and len(X[i]) <= a + 1
def gap(i, X, a): return a <= len(X[i]) + 3 and (a <= 1 or a >= 2)
def square(i, X, a): return a * a <= len(X[i])
def unlike(i, X, a): return len(X[i]) != a
def slack(i, X, a): return all(v(i, X[i]) + a >= v(i, X[j]) for j in X)
def few(i, X, a): return sum(1 for g in X[i] if v(i, {g}) > a) <= 1
def least_large(i, X, a): return min((v(i, {g}) for g in X[i] if v(i, {g}) >= a), default=0) >= 1
def chosen(i, X, a): return (len(X[i]) if a > 1 else 2 - len(X[i])) >= 1
"""
OWN = {line[4 : line.index("(")]: line for line in TEXT.strip().splitlines()}


class WithOwn(Literature):
    def meets(self, notion, i, x):
        name, a, values = notion[0], notion[-1], [self.utility(i, frozenset([good])) for good in x[i]]
        own = {
            "near": lambda: abs(len(values) - a) <= 1,
            "gap": lambda: a <= len(values) + 3 and not 1 < a < 2,
            "square": lambda: a * a <= len(values),
            "unlike": lambda: len(values) != a,
            "slack": lambda: self.utility(i, x[i]) + a >= max(self.utility(i, bundle) for bundle in x.values()),
            "few": lambda: sum(value > a for value in values) <= 1,
            "least_large": lambda: min([value for value in values if value >= a] or [0]) >= 1,
            "chosen": lambda: (len(values) if a > 1 else 2 - len(values)) >= 1,
        }
        if name == "mms" and a < 0:
            # With a negative factor, the bundle that is best for her gives the least.
            shares = (max(self.utility(i, y[j]) / self.w[j] for j in y) for y in self.feasible())
            return self.utility(i, x[i]) / self.w[i] >= a * min(shares)
        return own[name]() if name in own else super().meets(notion, i, x)


class AssignmentsWithOwn(WithOwn, Assignments):
    pass


def lie(rng, tally):
    written_out(rng, tally)
    compact(rng, tally)


def written_out(rng, tally):
    agents = rng.choice([1, 2, 2, 2, 3])
    data = random_setting(rng, rng.randint(1, min(3, 5 - agents)), agents)
    name = rng.choice(["ef", "ef1", "efx", "efk", "prop", "mms", "mms", *OWN])
    truth = WithOwn(data)
    if not applies(name, data) or not truth.feasible():
        return
    guess(rng, tally, truth, name, {"instance": data}, listed)


def compact(rng, tally):
    (data, partial), name = random_assignment(rng, plain=True), rng.choice(["ef", "ef1", "efx", "prop", "mms", *OWN])
    truth = AssignmentsWithOwn(data, partial)
    if len(truth.goods) > 4 or not applies(name, data, partial) or not truth.feasible():
        return
    guess(rng, tally, truth, name, {"instance": verifier.load(data).compact().to_json(), "partial": partial}, named)


def guess(rng, tally, truth, name, setting, written):
    data, asked = truth.data, setting | {"format": 5, "notion": f"{name}(?)"}
    asked |= {"definitions": OWN[name]} if name in OWN else {}
    bundles, reason = rng.choice(truth.feasible()), {"reason": "definition"}
    for status, no, candidates in (("found", "none", truth.feasible()), ("fair", "unfair", [bundles])):
        works = {a: any(truth.is_fair((name, a), x) for x in candidates) for a in TRIED}
        yes = asked | {"status": status, "allocation": written(bundles)}
        evidence = reason | ({"agent": rng.choice(truth.agents)} if no == "unfair" else {})
        if offer(tally, "no_number", (yes if no == "unfair" else asked) | {"status": no, "evidence": evidence}):
            stands(not any(works.values()), data, name)
        if offer(tally, "any_number", yes | {"constant": {"proved": "1", "limit": None}, "unbounded": True}):
            stands(all(truth.is_fair((name, a), bundles) for a in TRIED), data, name, bundles)
        turns = [n for n in NUMBERS if len({works[n + Fraction(k, 10**30)] for k in (-1, 0, 1)}) > 1]
        for _ in range(6):
            proved, limit = rng.choices(NUMBERS + turns * 20, k=2)
            lie = yes | {"constant": {"proved": str(proved), "limit": str(limit)}}
            lie["limit_evidence"] = (
                {"evidence": evidence} if rng.random() < 0.9 else spoiled(rng, {"evidence": evidence})
            )
            if offer(tally, "constant", lie):
                stands(truth.is_fair((name, proved), bundles), data, name, lie)
                is_above = "above" in verifier.check(lie).message
                past = [a for a in TRIED if (a > limit if is_above else a < limit)]
                stands(not any(map(works.get, past)), data, name, lie)
