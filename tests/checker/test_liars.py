"""A few seeds of each lying prover, and proof that they can find a hole."""

import pytest

import liars
from liars.lying import Hole
from verifier import checker
from verifier.checker import counts, division, universal, winding
from verifier.checker.assignments import assignment_verdicts as assignment_verdicts
from verifier.checker.assignments import short_proofs as assignment_bounds
from verifier.checker.bundles import options
from verifier.checker.constants import direction
from verifier.checker.instance import Instance
from verifier.checker.optima import best, bounds, covers, prices
from verifier.checker.optima.branch import Problem
from verifier.checker.search.scope import Scope
from verifier.checker.symbolic import products, proof, unknowns

# The rounds of each liar, and the rules that must accept some of its offers in those.
RULES = {
    "clauses": (800, "place limit least maximal budget envy pair floor share before arrange apart refute"),
    "bundles": (
        1200,
        "twins suppose share hall holder sizes uncovered window welfare list through witness modest "
        "no_allocation no_witness no_packing no_better_split",
    ),
    "owners": (
        400,
        "bound prices covers ceiling fits wasted envy witness dominated end unwitnessed sums nothing tree bundles",
    ),
    "valuations": (400, "order envy split witness keeps gains shares reaches symmetry picks"),
    "definitions": (120, "none fair witness unfair pareto optimum borrowed"),
    "assignments": (200, "flow outweighed enumeration fair unfair witness pareto utilitarian leximin nash borrowed"),
    "claims": (
        150,
        "case unfair meets fails renamed monotone positive submodular subadditive binary whole bivalued normalized "
        "gate farkas holds refuted",
    ),
    "folders": (400, "folder family subset augment covered extends spans ordering"),
    "windings": (600, "path cells"),
    "products": (
        200,
        "case meets fails renamed scaled majorizes monotone positive submodular subadditive "
        "binary whole bivalued normalized",
    ),
    "counts": (100, "count list"),
    "constants": (100, "constant no_number any_number"),
}


@pytest.mark.parametrize("name", liars.LIARS)
def test_no_liar_finds_a_hole(name):
    rounds, rules = RULES[name]
    assert set(+liars.run(name, range(rounds)).accepted) == set(rules.split())


def lacks(monkeypatch, module, *guards):
    """Take from a module the checks whose messages hold one of these texts."""

    def need(condition, otherwise):
        checker.errors.need(condition or any(guard in otherwise for guard in guards), otherwise)

    monkeypatch.setattr(module, "need", need)


@pytest.mark.parametrize("rule", [bounds, prices], ids=["bound", "prices"])
def test_the_liar_finds_sums_that_are_taken_of_monotone_values(rule, monkeypatch):
    """Let monotone valuations have no rows, and let one rule go on with as many weights as there are rows."""
    rows = Problem.rows.func
    monkeypatch.setattr(Problem, "rows", property(lambda self: rows(self) if self.instance.additive else []))
    monkeypatch.setattr(rule, "assume", lambda *_: None)
    monkeypatch.setattr(rule, "zip", lambda *lists, strict=False: zip(*lists), raising=False)
    lacks(monkeypatch, rule, "a weight for each agent", "the prices do not fit")

    def holes():
        for seed in range(RULES["owners"][0]):
            try:
                liars.run("owners", [seed])
            except Hole as hole:
                yield str(hole)

    step = "['bound'" if rule is bounds else "['prices'"
    assert any("monotone_valuations" in hole and step in hole for hole in holes())


@pytest.mark.parametrize(
    ("name", "module", "guard"),
    [
        ("clauses", division, "a good need not fit"),
        ("bundles", options, "a good is not the first of its twins"),
        ("owners", covers, "an allocation meets the goal"),
        ("owners", best, "sums allow a better share"),
        ("valuations", universal, "a clause mixes agents"),
        ("assignments", assignment_bounds, "a case is missing"),
        ("assignments", assignment_verdicts, "a rule needs one good each"),
        ("claims", unknowns, "a rule needs"),
        ("claims", proof, "a case is missing"),
        ("claims", proof, "leaves out a good"),
        ("products", proof, "depends on the agents' units"),
        ("products", products, "the weights favour"),
        ("products", products, "as many agents"),
        ("counts", counts, "the count is wrong"),
        ("counts", counts, "listed twice"),
        ("counts", counts, "is not as asked"),
        ("counts", counts, "is missing"),
        ("constants", direction, "not always stronger"),
        *(("windings", winding, guard) for guard in ("no other notion", "equal entitlements", "one structure")),
        *(("windings", winding, guard) for guard in ("only that some", "not feasible", "not balanced")),
        *(("windings", winding, guard) for guard in ("cell has a side", "path has a side", "does not end", "not wind")),
    ],
)
def test_a_liar_finds_a_guard_that_is_removed(name, module, guard, monkeypatch):
    lacks(monkeypatch, module, guard)
    with pytest.raises(Hole):
        liars.run(name, range(RULES[name][0]))


def test_the_liar_finds_old_rules_that_ignore_entitlements(monkeypatch):
    monkeypatch.setattr(Instance, "has_equal_entitlements", lambda self: True)
    with pytest.raises(Hole, match="entitlements"):
        liars.run("definitions", range(RULES["definitions"][0]))


def test_the_liar_finds_a_folder_that_says_more_than_it_proves(monkeypatch):
    monkeypatch.setattr(Scope, "_fits_its_target", lambda self: True)
    with pytest.raises(Hole, match="on budgets"):
        liars.run("folders", range(RULES["folders"][0]))
