"""Lies about windings. If one is accepted, some split of it must be fair under every valuation that is tried."""

import random
from functools import cache
from itertools import permutations

import verifier
from liars.lying import spoiled, stands
from truth import MATROIDS, OTHERS, Literature, random_instance
from verifier import checker

CHANGES = [
    {"notion": "ef1 and balanced"},
    {"notion": "efx"},
    {"notion": "ef"},
    {"valuations": "monotone"},
    {"entitlements": [5, 1, 1]},
    {"given": "feasible"},
    {"pareto": True},
    {"agents": 2},
    {"agents": 3},
    {"agents": 4},
]


def is_valid(certificate):
    if not checker.check(certificate):
        raise checker.Invalid


def with_values(rng, certificate):
    """Return the claim's instance under valuations of its class. They are often shared, as those fail more often."""
    data, names = certificate["instance"], [f"a{number}" for number in range(certificate["agents"])]
    goods, low = data["goods"], -3 * (data["kind"] == "mixed")

    def row():
        if "monotone" not in certificate["valuations"]:
            return [rng.choice([low, 0, 1, 1, 2, 5]) for _ in goods]
        sizes = [rng.randint(1, min(3, len(goods))) for _ in range(2 * len(goods))]
        return [{"goods": rng.sample(goods, size), "value": rng.randint(1, 9)} for size in sizes]

    shared = row()
    rows = {name: shared if rng.random() < 0.7 else row() for name in names}
    key = "monotone_valuations" if "monotone" in certificate["valuations"] else "valuations"
    return data | {key: rows, "entitlements": dict(zip(names, certificate.get("entitlements", [])))}


def has_a_fair_corner(data, certificate):
    truth, splits = Literature(data), certificate["winding"]["splits"]
    notion = ("and", "ef1", "balanced") if "balanced" in certificate["notion"] else certificate["notion"]
    if "given" in certificate:
        return all(truth.is_fair(notion, bundles) for bundles in truth.feasible())
    notion = ("and", notion, "pareto") if certificate.get("pareto") else notion
    corners = {corner for cell in certificate["winding"].get("cells", []) for corner in cell} or range(len(splits))
    for corner in corners:
        for order in permutations(splits[corner]):
            bundles = dict(zip(truth.agents, map(frozenset, order), strict=True))
            is_partition = sorted(good for bundle in order for good in bundle) == sorted(truth.goods)
            if is_partition and all(map(truth.fits, bundles, bundles.values())) and truth.is_fair(notion, bundles):
                return True
    return False


def structure(rng, size, agents):
    data = random_instance(rng, rng.choice([["free"], MATROIDS + OTHERS]), size, agents, chores=rng.random() < 0.4)
    return verifier.load(data).without_valuations().to_json()


@cache
def honest(seed):
    rng = random.Random(seed)
    while True:
        agents, size = rng.choice([2, 3, 3]), rng.randint(1, 6)
        result = verifier.prove(verifier.load(structure(rng, size, agents)), agents, method="winding", seed=seed)
        if result:
            return result.to_json()


def made_up(rng, goods, agents):
    """A split and its turns would wind, if they were taken for a cell or a path."""
    owners = [rng.randrange(agents) for _ in goods]
    split = [[good for good, owner in zip(goods, owners) if owner == place] for place in range(agents)]
    turns = [split[place:] + split[:place] for place in range(agents)]
    if agents == 2:
        return {"splits": turns[: rng.choice([1, 2, 2, 2])], "cells": []}
    return {
        "splits": turns,
        "cells": rng.choice([[[0, 1, 2]], [[0, 1, 2]] * 3, [[0, 1, 2, 0]], [[0, 1, 2], [2, 1, 0]], []]),
    }


def forged(rng, certificate):
    data, winding, agents = certificate["instance"], certificate["winding"], certificate["agents"]
    match rng.choice(
        ["claim", "claim", "structure", "own", "mixed", "made up", "one by one", "fewer", "spoiled", "nothing"]
    ):
        case "claim":
            change = rng.choice(CHANGES)
            return certificate | {k: v[:agents] if k == "entitlements" else v for k, v in change.items()}
        case "structure":
            return certificate | {"instance": structure(rng, len(data["goods"]), agents)}
        case "own":
            specs = [data.get("structure", {"type": "free"})] + [{"type": "uniform", "rank": rng.randint(0, 2)}] * 2
            bare = {key: entry for key, entry in data.items() if key != "structure"}
            return certificate | {"instance": bare | {"structures": {f"a{k}": specs[k] for k in range(agents)}}}
        case "mixed":
            return certificate | {"instance": data | {"kind": "mixed"}, "valuations": "mixed"}
        case "made up":
            return certificate | {"winding": made_up(rng, data["goods"], agents)}
        case "one by one":
            goods = data["goods"]
            path = [[goods[cut:], goods[:cut]] for cut in range(len(goods) + 1)]
            return certificate | {"agents": 2, "winding": {"splits": path}} | rng.choice(CHANGES[:4])
        case "fewer":
            key = "cells" if agents == 3 else "splits"
            return certificate | {"winding": winding | {key: [x for x in winding[key] if rng.random() < 0.5]}}
        case "spoiled":
            return certificate | {"winding": spoiled(rng, winding)}
    return certificate


def lie(rng, tally):
    certificate = forged(rng, honest(rng.randrange(200)) | {"format": 3})
    if tally.offer("path" if certificate["agents"] == 2 else "cells", is_valid, certificate):
        for _ in range(12):
            valued = with_values(rng, certificate)
            stands(has_a_fair_corner(valued, certificate), valued, certificate)
