"""A hunt finds what is there, with a certificate, and says truly which families it has exhausted."""

import csv
import itertools
import json
import random

import networkx as nx
import pytest

import verifier
from truth import MATROIDS, OTHERS, Truth, random_instance
from verifier.claims.hunting import symmetries
from verifier.claims.hunting.attempt import attempt
from verifier.claims.hunting.hunt_results import counterexample
from verifier.claims.hunting.space import Space
from verifier.claims.hunting.terms import Family, Hunt, Symmetry
from verifier.claims.sampling.minimal import minimal_matroids
from verifier.methods import when
from verifier.notions import FAST_FORMS, Notion
from verifier.questions.claim import Claim
from verifier.questions.valuation_classes import class_named
from verifier.runtime.timing import Clock


def claim_of(notion, valuations, chores=False, pareto=False, partial=False):
    fast = Notion(notion, FAST_FORMS[notion])
    return Claim(fast, pareto, partial, agents=2, valuations=class_named(valuations), chores=chores)


def has_no_fair_allocation(result, notion, pareto=False, partial=False):
    truth = Truth(result.counterexample.to_json(), partial)
    return not (truth.undominated(truth.fair(notion)) if pareto else truth.fair(notion))


@pytest.mark.parametrize(
    ("agents", "goods", "options"),
    [(3, 6, {"notion": "efx", "chores": True}), (2, 4, {"notion": "ef1", "pareto": True}), (2, 6, {"notion": "mms"})],
)
def test_known_monotone_counterexamples_are_found(agents, goods, options):
    result = verifier.hunt("free", agents, goods=goods, valuations="monotone", **options)
    assert result.status == "refuted" and verifier.check(result.to_json())
    assert has_no_fair_allocation(result, options["notion"], options.get("pareto"))


@pytest.mark.parametrize("seed", range(90))
def test_a_family_is_refuted_just_if_enumeration_refutes_it(seed):
    """Additive values of 0 to 2, under a random symmetry of a random structure."""
    rng, chores = random.Random(seed), seed % 3 == 0
    notion = rng.choice(["ef", "ef1", "efx", "epistemic-ef1", "mms", "ef1" if chores else "fef1"])
    pareto, partial = rng.random() < 0.3, notion != "mms" and rng.random() < 0.4
    data = random_instance(rng, MATROIDS + OTHERS * 3, 4, 2, chores, per_agent=notion != "mms" and seed % 4 == 0)
    instance = verifier.load(data)
    structures, hunt = (
        instance.numbered_structures(),
        Hunt(claim_of(notion, "additive", chores, pareto, partial), 4),
    )
    symmetry = rng.choice(sorted(symmetries.of_structures(structures, 4, False, rng, 12), key=str))
    pairs = list(itertools.product(range(len(symmetry.alike)), range(len(symmetry.twins))))
    graph = nx.Graph([((a, g), (agents[a], goods[g])) for agents, goods in symmetry.moves for a, g in pairs])
    graph.add_nodes_from(pairs)
    orbits, top = list(nx.connected_components(graph)), 1 + (nx.number_connected_components(graph) < 5)

    def refutes(numbers):
        rows = {name: [0] * 4 for name in data["valuations"]}
        for orbit, number in zip(orbits, numbers):
            for a, g in orbit:
                for agent, good in itertools.product(symmetry.alike[a], symmetry.twins[g]):
                    rows[f"a{agent}"][good] = number
        truth = Truth(data | {"valuations": rows}, partial)
        return not (truth.undominated(truth.fair(notion)) if pareto else truth.fair(notion))

    outcome = attempt(hunt, family := Family(symmetry, top, tuple(structures)), 10**6, seed)
    exists = any(map(refutes, itertools.product(range(top + 1), repeat=len(orbits))))
    assert outcome["status"] == ("refuted" if exists else "exhausted")
    if "any values" in outcome:
        assert not any(refutes(rng.choices([0, 1, 5, 30, 200], k=len(orbits))) for _ in range(20))
    assert not exists or has_no_fair_allocation(
        counterexample(hunt, family, outcome, instance), notion, pareto, partial
    )


@pytest.mark.parametrize("seed", range(24))
def test_without_symmetry_monotone_values_agree_with_prove(seed):
    rng, chores = random.Random(seed), seed % 3 == 0
    notion, partial = rng.choice(["ef1", "efx", "epistemic-ef1"]), seed % 4 == 0
    instance = verifier.load(random_instance(rng, ["conflicts", "graphic", "budget"], 4, 2, chores))
    plain = Symmetry(((0,), (1,), (2,), (3,)), ((0,), (1,)))
    hunt, family = (
        Hunt(claim_of(notion, "monotone", chores, False, partial), 4),
        Family(plain, 16, tuple(instance.numbered_structures())),
    )
    outcome = attempt(hunt, family, 10**6, 0)
    proved = verifier.prove(instance, notion=notion, valuations="monotone", partial=partial)
    assert outcome["status"] == ("exhausted" if proved else "refuted")
    assert proved or has_no_fair_allocation(counterexample(hunt, family, outcome, instance), notion, False, partial)


@pytest.mark.parametrize("valuations", ["additive", "monotone"])
def test_the_solver_chooses_matroids_that_split(valuations):
    result = verifier.hunt("conjecture-4", goods=4, valuations=valuations)
    data = result.counterexample.to_json()
    assert has_no_fair_allocation(result, "ef1") and verifier.check(result)
    assert all(
        Truth(data | {"structures": dict.fromkeys(data["structures"], s)}).feasible()
        for s in data["structures"].values()
    )
    shared = verifier.hunt("conjecture-2", 2, goods=4, notion="efx", valuations=valuations)
    assert has_no_fair_allocation(shared, "efx") and Truth(shared.counterexample.to_json()).feasible()


@pytest.mark.parametrize("chores", [False, True])
@pytest.mark.parametrize("notion", ["ef", "ef1", "efx"])
def test_any_values_is_said_only_where_no_matroid_and_no_values_refute(notion, chores, monkeypatch):
    hunt = Hunt(claim_of(notion, "monotone", chores), 6)
    families = [Family(symmetry, 12) for symmetry in symmetries.of_any_goods(2, 6, False)][::7]
    quick = [attempt(hunt, family, 10**6, 0) for family in families]
    assert 0 < sum("any values" in outcome for outcome in quick) < len(quick)
    monkeypatch.setattr(Space, "safe", set())
    assert [attempt(hunt, family, 10**6, 0)["status"] for family in families] == [o["status"] for o in quick]


def is_matroid(bases):
    return all(any(a - {x} | {y} in bases for y in b - a) for a in bases for b in bases for x in a - b)


def splits_in(bases, parts):
    return [
        split
        for split in itertools.combinations(bases, parts)
        if not sum(a & b != set() for a, b in itertools.combinations(split, 2))
    ]


@pytest.mark.parametrize(("size", "parts"), [(4, 2), (6, 2), (6, 3)])
def test_no_basis_of_a_minimal_matroid_can_be_spared(size, parts):
    matroids = minimal_matroids(random.Random(size), size, parts, 10, 8)
    assert len(matroids) == {(4, 2): 1, (6, 2): 2, (6, 3): 2}[size, parts]
    for matroid in matroids:
        bases = set(map(frozenset, matroid.bases))
        assert is_matroid(bases) and splits_in(bases, parts)
        fewer = (set(some) for count in range(parts, len(bases)) for some in itertools.combinations(bases, count))
        assert not any(is_matroid(some) and splits_in(some, parts) for some in fewer)


def test_minimal_matroids_are_hunted_kept_and_sampled(ef1, tmp_path):
    command = ("hunt", "conjecture-2", "--goods", 6, "--class", "minimal", "--valuations", "monotone", "--workers", 1)
    assert ef1(*command, "--out", tmp_path / "a").code == 3
    drawn = json.loads((tmp_path / "a" / "structures.json").read_text())
    assert set(drawn) == {row["structure"] for row in csv.DictReader((tmp_path / "a" / "families.csv").open())}
    assert sorted(name.split(" #")[0] for name in drawn) == ["12 bases on 2+2+2", "9 bases on 3+3"]
    assert all(verifier.prove(verifier.load(instance), agents=3) for instance in drawn.values())
    assert (
        ef1(*command, "--notion", "efx", "--out", tmp_path / "b").code == 1 and ef1("check", tmp_path / "b").code == 0
    )
    search = ("search", "conjecture-2", "--class", "minimal", "--out", tmp_path / "c")
    assert "without --sample" in ef1(*search).err
    assert ef1("search", "problem-1", *search[2:], "--sample", 1).code == 2
    run = ef1(*search, "--sample", 6, "--workers", 1)
    assert run.code == 3 and "9 bases on 3+3" in run.out


def test_relabelled_copies_of_a_symmetry_are_tried_once():
    """Two pairs of parallel goods have three kinds of swap: within one pair, within both, and of the pairs."""
    pairs = verifier.Graphic({0: (0, 1), 1: (0, 1), 2: (1, 2), 3: (1, 2)})
    found = symmetries.of_structures([pairs] * 2, 4, True, random.Random(0), 600)
    assert sum(symmetry.order == 2 and len(symmetry.twins) == 4 for symmetry in found) == 3


def test_a_hunt_never_holds_and_resumes(ef1, tmp_path, monkeypatch):
    command = ("hunt", "conjecture-2", "--agents", 2, "--goods", 4, "--valuations", "monotone", "--out", tmp_path)
    run = ef1(*command, "--workers", 2)
    listed = list(csv.DictReader((tmp_path / "families.csv").open()))
    assert run.code == 3 and "proves nothing" in run.out and {row["status"] for row in listed} == {"exhausted"}
    monkeypatch.setattr("verifier.claims.hunting.queue.attempt", None)
    assert ef1(*command, "--workers", 1).out == run.out
    assert "a different question" in ef1(*command, "--chores").err


def test_the_list_of_families_is_there_before_the_hunt_ends(tmp_path, monkeypatch):
    lengths = []

    def watched(*arguments):
        lengths.extend(len(path.read_text().splitlines()) for path in tmp_path.glob("families.csv"))
        return attempt(*arguments)

    monkeypatch.setattr("verifier.claims.hunting.queue.WRITE_SECONDS", 0)
    monkeypatch.setattr("verifier.claims.hunting.queue.attempt", watched)
    verifier.hunt("conjecture-2", 2, goods=2, valuations="monotone", out=tmp_path)
    assert lengths[:3] == [2, 3, 4]


def test_the_command_writes_a_certificate_and_names_the_symmetry(ef1, write, tmp_path):
    path = write("path.json", {"structure": {"type": "conflicts", "pairs": [["a", "b"], ["b", "c"]]}})
    run = ef1("hunt", path, "--agents", 2, "--workers", 1, "--out", tmp_path / "out", "-o", tmp_path / "c.json")
    assert (
        run.code == 1
        and "twins: {a, c}" in run.out
        and ef1("check", tmp_path / "out").code == ef1("check", tmp_path / "c.json").code == 0
    )
    assert ef1("solve", tmp_path / "out" / "counterexample.json", "--notion", "ef1").code == 1
    for target in ("problem-1", "problem-4"):
        assert ef1("hunt", target, "--goods", 4, "--workers", 1).code == 1
    assert (
        ef1(
            "hunt", "conjecture-2", "--agents", 2, "--goods", 4, "--class", "graphic", "--notion", "ef", "--workers", 1
        ).code
        == 1
    )
    for bad in (["conjecture-3", "--goods", 4], ["free", "--agents", 2], [path, "--goods", 3], ["free", "--ranks"]):
        assert ef1("hunt", *bad).code == 2


def test_prove_gives_the_hunt_a_turn(monkeypatch):
    monkeypatch.setattr(when, "SAT_SECONDS", 0)
    path = verifier.Conflicts([(0, 1), (1, 2)])
    assert verifier.prove(path, agents=2).method == "hunt"
    monkeypatch.setattr(when, "HUNT_SECONDS", 0.2)
    assert verifier.prove(path, agents=3).status == "holds"


@pytest.mark.parametrize(("notion", "valuations"), [("ef1", "monotone"), ("efx", "additive"), ("fef1", "additive")])
def test_setting_up_a_family_looks_at_the_clock_for_each_bundle(notion, valuations, monkeypatch):
    """A hunt in the API has no watchdog, so only the clock can end it."""
    hunt, looks = Hunt(claim_of(notion, valuations), 8), []
    monkeypatch.setattr(Clock, "tick", lambda self: looks.append(1))
    symmetry = Symmetry(tuple((good,) for good in range(8)), ((0,), (1,)))
    space = Space(hunt, Family(symmetry, 3, (verifier.Free(),) * 2))
    assert len(looks) >= len(space.nodes) == 512
    looks.clear()
    assert space.safe and len(looks) >= 512
