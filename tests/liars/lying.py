"""What the lying provers share: spoiling a step, keeping count, and small instances."""

from collections import Counter

from truth import MATROIDS, OTHERS, random_instance, random_twins
from verifier import checker

ODD = [None, True, False, -1, 0, 0, 1, 2, 7, 0.5, "0", [], [], [[]], {}]


class Hole(AssertionError):
    """The checker has accepted something false."""


def stands(truth, *what):
    if not truth:
        raise Hole(what)


def passes(rule, *arguments):
    try:
        rule(*arguments)
    except (checker.Invalid, checker.Refused, *checker.MALFORMED):
        return False
    return True


class Tally:
    def __init__(self):
        self.rounds, self.offered, self.accepted = 0, Counter(), Counter()

    def offer(self, name, rule, *arguments):
        """Tell whether the checker lets `rule` pass."""
        self.offered[str(name)] += 1
        is_accepted = passes(rule, *arguments)
        self.accepted[str(name)] += is_accepted
        return is_accepted

    def __str__(self):
        return f"{self.rounds:,} rounds, {self.offered.total():,} offers, {self.accepted.total():,} accepted"


def spoiled(rng, value):
    """Return `value` with some part made empty, zero, repeated, shorter, longer, negative, or of another type."""
    if isinstance(value, dict) and value and rng.random() < 0.9:
        key = rng.choice(list(value))
        if rng.random() < 0.1:
            return {other: entry for other, entry in value.items() if other != key}
        return value | {key: spoiled(rng, value[key])}
    if isinstance(value, list) and value:
        if rng.random() < 0.5:
            place = rng.randrange(len(value))
            return [*value[:place], spoiled(rng, value[place]), *value[place + 1 :]]
        zeros, repeats = [0] * len(value), value[:1] * len(value)
        return rng.choice([[], [], zeros, repeats, value[1:], value[:-1], value + value[-1:], value * 2, value[::-1]])
    if type(value) is int and rng.random() < 0.7:
        return rng.choice([0, -1, -value, value - 1, value + 1, 2 * value])
    return rng.choice(ODD)


def sometimes_spoiled(rng, step):
    """Spoil the arguments of about one step in three. Its name stays."""
    name, *arguments = step
    if not arguments or rng.random() < 0.65:
        return step
    chosen = [rng.randrange(len(arguments)) for _ in range(rng.choice([1, 1, 2]))]
    return [name, *(spoiled(rng, each) if place in chosen else each for place, each in enumerate(arguments))]


def small_instance(rng, most_goods):
    """Any kind of instance, down to one agent and one good."""
    agents = rng.choice([1, 2, 2, 2, 3, 3, 4])
    size = rng.randint(1, most_goods - max(0, agents - 2))
    kinds = rng.choice([["free"], ["free"], ["uniform"], ["budget"], MATROIDS + OTHERS])
    make, (chores, monotone, per_agent) = rng.choice([random_instance, random_twins]), rng.choices([0, 0, 1], k=3)
    return make(rng, kinds, size, agents, chores, monotone, per_agent)


def notions_of(truth):
    return ["ef", "ef1", "efx", "epistemic-ef1", "feasible"] + ([] if truth.chores else ["fef1"])


def masks_of(truth, bundles):
    return [sum(1 << truth.goods.index(good) for good in bundle) for bundle in bundles.values()]
