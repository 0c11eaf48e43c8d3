"""Winding proofs: the theorem itself, the search, and where they are used."""

import json
import random
import shutil
from itertools import combinations, permutations, product
from pathlib import Path

import networkx as nx
import pytest

import verifier
from liars.windings import has_a_fair_corner, with_values
from truth import MATROIDS, OTHERS, independent, random_instance
from verifier.claims.winding import attempts, equations
from verifier.claims.winding.exchanges import FITS, Exchanges
from verifier.claims.winding.splits import Splits
from verifier.methods import when

K6, PATH = nx.complete_graph(6), verifier.Conflicts(nx.path_graph(4))
TWO_GROUPS = verifier.Capacities([(list("abc"), 1), (list("def"), 1)])
TESTS = Path(__file__).parents[1]


def small(seed, sizes=(1, 6), kinds=MATROIDS + OTHERS * 3):
    rng = random.Random(seed)
    agents = rng.choice([2, 3, 3])
    data = random_instance(rng, kinds, rng.randint(*sizes), agents, chores=rng.random() < 0.5)
    return rng, verifier.load(data).without_valuations(), agents


def trees(seed, rank):
    rng, edges = random.Random(seed), []
    for _ in range(3):
        order = rng.sample(range(rank + 1), rank + 1)
        edges += [(order[k], order[rng.randrange(k)]) for k in range(1, rank + 1)]
    return verifier.Graphic(dict(enumerate(edges)))


@pytest.mark.parametrize("block", range(2))
def test_some_corner_is_ef1_and_nothing_that_is_refuted_winds(block):
    seen = set()
    for seed in range(100 * block, 100 * block + 100):
        rng, instance, agents = small(seed)
        claim = {"valuations": rng.choice(["additive", "monotone"])}
        claim["notion"] = rng.choice(["ef1", "ef1", "ef1 and balanced"]) if len(instance.goods) < 5 else "ef1"
        methods = "winding", "sat" if claim["notion"] == "ef1" else "smt"
        wound, other = (verifier.prove(instance, agents, method=method, **claim) for method in methods)
        seen.add((wound.status, other.status))
        certificate = wound.to_json()
        for _ in range(10 if wound else 0):
            assert has_a_fair_corner(with_values(rng, certificate), certificate), seed
    assert {("holds", "holds"), ("unknown", "refuted")} <= seen and ("holds", "refuted") not in seen


@pytest.mark.parametrize("chores", [False, True])
@pytest.mark.parametrize("valuations", ["additive", "monotone"])
def test_some_corner_of_k6_is_ef1(valuations, chores):
    certificate, rng = verifier.prove(K6, 3, valuations=valuations, chores=chores).to_json(), random.Random(0)
    assert verifier.check(json.loads(json.dumps(certificate))) and "evidence" not in certificate
    assert all(has_a_fair_corner(with_values(rng, certificate), certificate) for _ in range(5))


def test_the_labels_of_splits_that_two_agents_find_close_are_within_three():
    """Steps 1 and 2 of the proof, on all patterns of acceptance."""
    choices = [set(positions) for size in (1, 2, 3) for positions in combinations(range(3), size)]
    labels = {pair: set() for pair in product(range(3), repeat=2)}
    for accepted in product(choices, repeat=3):
        if not any(all(k in mine for k, mine in zip(order, accepted)) for order in permutations(range(3))):
            shared = [2 * k for k in range(3) if accepted.count({k}) >= 2]
            (label,) = shared or [(2 * k + 3) % 6 for k in set(range(3)).difference(*accepted)]
            for pair in product(*accepted[:2]):
                labels[pair].add(label)
    assert all(any(found <= {k, (k + 1) % 6, (k + 2) % 6} for k in range(6)) for found in labels.values())


def numbered(instance, agents, balanced=False):
    return Splits(Exchanges.of(instance.numbered_structures(agents)[0], len(instance.goods)), agents, balanced)


@pytest.mark.parametrize("seed", range(60))
def test_exchanges_and_steps_are_as_defined(seed):
    rng, instance, agents = small(seed, kinds=MATROIDS + OTHERS + ["graphic", "linear"] * 2)
    data, size, balanced = instance.to_json(), len(instance.goods), rng.random() < 0.3
    splits = numbered(instance, agents, balanced)

    def fits(bundle):
        names = [name for good, name in enumerate(data["goods"]) if bundle >> good & 1]
        return independent(data.get("structure", {"type": "free"}), data["goods"], names)

    allowed, single = set(filter(fits, range(1 << size))), [1 << good for good in range(size)]
    assert allowed == set(filter(splits.exchanges.allows, range(1 << size)))
    for bundle in allowed:
        for good, entry in splits.table(bundle).items():
            replaced = sum(out for out in single if out & bundle and bundle - out + good in allowed)
            assert entry == (FITS if bundle + good in allowed else replaced)
    every = [
        [sum(good for good, owner in zip(single, owners) if owner == place) for place in range(agents)]
        for owners in product(range(agents), repeat=size)
    ]
    every = [
        x for x in every if allowed.issuperset(x) and (not balanced or max(c := [*map(int.bit_count, x)]) - min(c) < 2)
    ]
    assert agents * len(list(filter(None, splits.every(rng)))) == len(every)
    for one in rng.sample(every, min(5, len(every))):
        near = [x for x in every if all((a & ~b).bit_count() < 2 > (b & ~a).bit_count() for a, b in zip(one, x))]
        split = splits.split_of(one)
        steps = splits.swaps(split) + (splits.rounds(split) if agents == 3 else [])
        assert sorted(splits.bundles(split ^ step) for step in [0, *steps]) == sorted(near)


def test_linear_algebra_finds_what_shrinking_does(monkeypatch):
    cases = [(*small(seed, (1, 6))[1:], ["additive", "monotone"][seed % 2]) for seed in range(120)]

    def verdicts():
        results = [verifier.prove(case, agents, valuations=kind, method="winding") for case, agents, kind in cases]
        assert not any("attempts" in result.message for result in results)
        return list(map(bool, results))

    both = verdicts()
    monkeypatch.setattr(attempts, "path_to_turn", lambda *_: None)
    assert verdicts() == both and len(set(both)) == 2


def test_linear_algebra_stops_at_its_budget():
    with pytest.raises(equations.TooMany):
        equations.decide(numbered(verifier.Instance(None, K6), 3), flat=True, most_work=500)


@pytest.mark.parametrize(
    ("structure", "agents", "options"),
    [
        (trees(0, 13), 3, {}),
        (trees(1, 20), 3, {"chores": True}),
        (trees(2, 9), 3, {"valuations": "submodular,identical"}),
        (nx.petersen_graph(), 3, {"notion": "ef1 and balanced", "valuations": "monotone"}),
        (nx.wheel_graph(31), 2, {"valuations": "monotone", "notion": "balanced and ef1"}),
        (verifier.Budget({good: 1 + good % 4 for good in range(26)}, 24), 3, {"partial": True}),
        (verifier.Conflicts(nx.cycle_graph(27)), 3, {"workers": 2, "seed": 5}),
    ],
)
def test_large_structures_wind(structure, agents, options):
    result = verifier.prove(structure, agents, **options)
    assert result.status == "holds" and bool(result.details["winding"]["cells"]) == (agents == 3)


def test_a_seed_repeats_and_a_folder_resumes(tmp_path, monkeypatch):
    first, other = (verifier.prove(K6, 3, seed=seed, state=tmp_path).details["winding"] for seed in (1, 2))
    assert first == verifier.prove(K6, 3, seed=1).details["winding"] != other
    monkeypatch.setattr(attempts, "attempt", None)
    assert verifier.prove(K6, 3, seed=1, state=tmp_path).details["winding"] == first


def test_what_does_not_wind_is_left_to_the_others(ef1, write):
    assert verifier.prove(PATH, 2).status == "refuted"
    assert "has no winding" in verifier.prove(PATH, 2, method="winding").message
    for graph, options in product([nx.complete_graph(7), nx.complete_graph(9)], [{}, {"notion": "ef1 and balanced"}]):
        assert verifier.prove(graph, 3, valuations="monotone,positive", **options).status == "refuted"
        assert "cannot be split" in verifier.prove(graph, 3, method="winding", **options).message
    unknown = verifier.prove(verifier.Conflicts(nx.path_graph(26)), 2)
    assert unknown.status == "unknown" and "proves nothing" in unknown.message
    assert verifier.prove(trees(0, 40), 3, time_limit=0.05).status == "unknown"
    run = ef1("prove", write("graphs.g6", "E~~w\nF~~~w\n"), "--each", "--agents", 3)
    assert run.code == 1 and [line.split(":")[0] for line in run.out.splitlines()] == ["holds", "refuted"]


def test_a_winding_gets_more_time_once_the_others_have_had_their_turn(monkeypatch):
    monkeypatch.setattr(when, "WINDING_FIRST_SECONDS", 0)
    monkeypatch.setattr(when, "SAT_SECONDS", 0)
    monkeypatch.setattr(when, "HUNT_SECONDS", 0)
    assert "winding" in verifier.prove(verifier.Conflicts(nx.cycle_graph(12)), 3).details


@pytest.mark.parametrize(
    ("options", "need"),
    [
        (["--agents", 4], "two or three agents"),
        (["--agents", 3, "--notion", "efx"], "the notion ef1"),
        (["--agents", 3, "--pareto"], "--pareto"),
        (["--agents", 3, "--given", "efx"], "--given"),
        (["--agents", 3, "--mixed"], "mixed"),
        (["--entitlements", "2,1,1"], "equal entitlements"),
        (["--agents", 3, "--estimate"], "--estimate"),
    ],
)
def test_a_question_outside_the_theorem_is_bad_usage(ef1, tmp_path, options, need):
    for command in ["prove", "free", "--goods", 3], ["search", "free", "--out", tmp_path]:
        run = ef1(*command, *options, "--method", "winding")
        assert run.code == 2 and need in run.err


def test_other_bad_usage(ef1, tmp_path):
    for target in "conjecture-3", "conjecture-4", "own-matroids":
        assert ef1("search", target, "--out", tmp_path, "--method", "winding").code == 2
    own = {"a": verifier.Uniform(2), "b": verifier.Uniform(3)}
    for call, said in [
        (lambda: verifier.prove(structures=own, goods=4, method="winding"), "one structure"),
        (lambda: verifier.prove(trees(0, 9), 3, notion="efx"), "limit of 24"),
        (lambda: verifier.prove(trees(0, 9), 3, method="sat"), "limit of 24"),
        (lambda: verifier.prove(trees(0, 67), 3), "200 goods"),
        (lambda: verifier.prove(K6, 3, method="cyclic"), "method"),
        (lambda: verifier.solve([[1]], method="winding"), "method"),
    ]:
        with pytest.raises(verifier.InputError, match=said):
            call()


def test_the_rule_refuses_all_that_the_theorem_does_not_cover():
    proof = verifier.prove(K6, 3).to_json() | {"format": 3}
    data, winding = proof["instance"], proof["winding"]
    bare = {key: entry for key, entry in data.items() if key != "structure"}
    own = {"a": data["structure"], "b": data["structure"], "c": {"type": "uniform", "rank": 5}}
    for change, said in [
        ({"valuations": "monotone"}, "a flat square needs additive values"),
        ({"valuations": "submodular"}, "a flat square needs additive values"),
        ({"entitlements": [2, 1, 1]}, "equal entitlements"),
        ({"valuations": "mixed", "instance": data | {"kind": "mixed"}}, "mixed items"),
        ({"instance": bare | {"structures": own}}, "one structure"),
        ({"given": "feasible"}, "only that some allocation"),
        ({"pareto": True}, "only that some allocation"),
        ({"notion": "efx"}, "no other notion"),
        ({"notion": "ef1 and efx"}, "no other notion"),
        ({"agents": 4}, "two or three"),
        ({"agents": 2}, "one bundle for each"),
        ({"evidence": {}}, "has no place"),
        ({"winding": winding | {"cells": winding["cells"][1:]}}, "in threes"),
        ({"winding": winding | {"cells": winding["cells"] * 3}}, "do not wind"),
        ({"winding": winding | {"cells": []}}, "do not wind"),
        ({"winding": winding | {"cells": [*winding["cells"], [0, 1]]}}, "neither a triangle nor a square"),
        ({"winding": winding | {"cells": [*winding["cells"], [0, 0, 0]]}}, "no step"),
        ({"winding": winding | {"cells": [*winding["cells"], [-1, 0, 1]]}}, "out of range"),
    ]:
        verdict = verifier.check(proof | change)
        assert not verdict and said in verdict.message, change
    assert verifier.check(proof | {"winding": winding | {"cells": winding["cells"] * 2}})


@pytest.mark.parametrize(
    ("square", "said"),
    [
        ("ad|be|cf bd|ae|cf bd|af|ce ad|bf|ce", None),
        ("ad|be|cf bd|ae|cf bd|ac|ef ad|bf|ce", "opposite sides"),
        ("ad|be|cf bd|ce|af bd|cf|ae ad|bf|ce", "all three positions"),
        ("ad|be|cf bd|ae|cf ad|be|cf bd|ae|cf", "the same item"),
        ("a|bcdef| |abcdef| |bcdef|a a|bcdef|", "opposite sides"),
    ],
)
def test_a_square_is_two_swaps_of_different_goods(square, said):
    """A cell and its reverse cancel, so only the test of the cell itself can object."""
    proof = verifier.prove(None, 3, goods=list("abcdef")).to_json()
    splits, cells = proof["winding"]["splits"], proof["winding"]["cells"]
    cell = list(range(len(splits), len(splits) + 4))
    more = [list(map(list, split.split("|"))) for split in square.split()]
    verdict = verifier.check(proof | {"winding": {"splits": splits + more, "cells": [*cells, cell, cell[::-1]]}})
    assert said in verdict.message if said else verdict


def test_balanced_needs_every_corner_balanced():
    proof = verifier.prove(None, 2, goods=list("ab"), notion="ef1 and balanced").to_json()
    proof["winding"]["splits"] = [[["a"], ["b"]], [[], ["a", "b"]], [["b"], ["a"]]]
    assert "not balanced" in verifier.check(proof).message and verifier.check(proof | {"notion": "ef1"})


@pytest.mark.parametrize(
    ("target", "options"),
    [
        ("conjecture-2", {"max_goods": 9, "valuations": "monotone"}),
        ("conjecture-1", {"max_goods": 6, "valuations": "monotone", "catalogue": False}),
        ("matroids", {"agents": 3, "max_goods": 5, "notion": "ef1 and balanced"}),
    ],
)
def test_a_search_winds(tmp_path, target, options):
    result = verifier.sweep(target, tmp_path, workers=1, method="winding", **options)
    assert result.status == "holds" and verifier.check(tmp_path) and result.stats["attempts at a winding"]


def test_a_search_that_cannot_wind_is_unknown_and_resumes(tmp_path):
    assert verifier.sweep("problem-1", tmp_path, workers=1, method="winding").status == "unknown"
    assert verifier.sweep("problem-1", tmp_path, workers=1, seed=3).status == "refuted"


def test_a_search_of_an_earlier_release_resumes_with_windings(tmp_path):
    folder = shutil.copytree(TESTS / "resumable" / "search", tmp_path / "search")
    result = verifier.sweep("conjecture-2", folder, max_goods=7, valuations="monotone", workers=1)
    assert result.status == "holds" and result.stats["attempts at a winding"] and verifier.check(folder)


def test_a_hunt_skips_what_winds(tmp_path):
    given = verifier.hunt(K6, 3)
    assert given.status == "unknown" and "nothing to hunt" in given.message
    drawn = verifier.hunt("conjecture-2", 3, goods=6, structure_class="minimal", out=tmp_path)
    assert ",winds," in (tmp_path / "families.csv").read_text()
    assert "in 0 families" in drawn.message and "Skipped, since they wind: 2 structures" in drawn.message


@pytest.mark.parametrize(("structure", "agents"), [(TWO_GROUPS, 3), (K6, 3), (nx.complete_graph(4), 2)])
def test_a_winding_is_drawn(tmp_path, structure, agents):
    result = verifier.prove(structure, agents)
    for name in "a.svg", "a.tex":
        verifier.draw(result, tmp_path / name)
        assert "is a split" in (tmp_path / name).read_text()
    cells = (tmp_path / "a.tex").read_text().count("-- cycle")
    assert cells == len(result.details["winding"]["cells"])
    with pytest.raises(verifier.InputError, match="nothing to show"):
        verifier.draw(verifier.prove(PATH, 2), tmp_path / "b.svg", view="winding")


def test_a_small_claim_is_proved_again_for_an_export(ef1, tmp_path):
    for name, structure, count in ("small", verifier.Instance(goods=range(4)), 1), ("k6", K6, 0):
        verifier.prove(structure, 3).save(tmp_path / "c.json")
        assert ef1("check", tmp_path / "c.json", "--export", tmp_path / name).code == 0
        assert len(list((tmp_path / name).glob("*.lrat"))) == count
