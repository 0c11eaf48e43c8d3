"""Every method, in the order in which it is tried. To add one, write its function and add its row.

tests/methods/test_table.py runs each row against enumeration, and holds the manual to this table.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from verifier.bundles import tasks
from verifier.methods import needs, when

ALL = math.inf
YES, NO, EITHER, ALWAYS = "yes", "no", "yes or no", "always"


class Method(NamedTuple):
    name: str
    command: str
    # Its function, as "module.function" within the package. It is imported only when its turn comes.
    function: str
    # What it can prove: YES, NO or EITHER; or ALWAYS, if it decides all that it serves, given the time.
    answers: str
    # It serves the questions that meet these.
    requires: Sequence[needs.Need[Any]] = ()
    # Without --method, it is tried only if these hold too.
    tried_if: Sequence[Callable[[Any], object]] = ()
    # Its seconds in each round. A method that runs out of them starts again in the next.
    seconds: Callable[[Any], Sequence[float]] = lambda request: [ALL]
    # Set for a method that is a `Task`: the steps that it has to itself, before it goes on beside later methods.
    head_start: Callable[[Any], int | None] | None = None
    takes_oracle: bool = False
    # It evaluates the definition. So it is tried for a notion that has a fast form only if it is asked for.
    by_definition: bool = False
    # Only a method that counts serves --count and --all.
    counts: bool = False


ENVY = [needs.fast_form, needs.no_optimum]
# fmt: off
WINDING = [needs.plain_ef1, needs.two_or_three, needs.existence, needs.no_pareto, needs.equal_entitlements,
           needs.one_sign, needs.one_structure_for_all, needs.some_goods]

METHODS = [
    # ef1 solve: the paper's two theorems, and what is quicker still in special cases.
    Method("cyclic", "solve", "methods.by_paper.by_cyclic_cut", EITHER,
           [*ENVY, needs.two_agents, needs.up_to_one, needs.no_partial, needs.one_matroid], [when.never],
           takes_oracle=True),
    Method("flows", "solve", "methods.assignments.by_flows.by_flows", EITHER, [needs.assignment, needs.goal_of_a_flow],
           [when.suits_flows]),
    Method("one-each", "solve", "methods.quick.simple.by_one_each", YES, ENVY, [when.is_a_crowd]),
    Method("favourites", "solve", "methods.quick.favourites.by_favourites", YES,
           [*ENVY, needs.up_to_one, needs.all_given_out, needs.additive, needs.one_matroid], [when.is_large]),
    Method("hall", "solve", "methods.by_paper.by_hall_driver", YES, [*ENVY, needs.epistemic, needs.one_structure],
           seconds=lambda request: [ALL] if when.driver_goes_first(request) else [0, ALL], takes_oracle=True),
    # Short reasons for a "no", and quick ways to a yes.
    Method("counting", "solve", "methods.quick.simple.by_counting", NO, [*ENVY, needs.all_given_out],
           takes_oracle=True),
    Method("round-robin", "solve", "methods.quick.simple.by_round_robin", YES, ENVY, [when.is_looser_than_ef1]),
    Method("cut-and-choose", "solve", "methods.quick.simple.by_cut_and_choose", YES,
           [*ENVY, needs.additive, needs.one_matroid, needs.two_or_alike]),
    Method("envy-cycles", "solve", "methods.quick.envy_cycles.by_envy_cycles", YES, ENVY, [when.is_not_additive]),
    Method("local-search", "solve", "methods.quick.local_search.by_local_search", YES, [*ENVY, needs.additive],
           head_start=lambda request: None if when.is_roomy(request) else when.LOCAL_STEPS),
    # The exact methods, which share the time with the local search.
    Method("bundles", "solve", "methods.exact.by_bundles", ALWAYS, [*ENVY, needs.all_given_out],
           head_start=lambda request: 0 if when.is_roomy(request) else tasks.HEAD_START),
    Method("solver", "solve", "methods.exact.by_solver", ALWAYS, ENVY, seconds=lambda request: [0, ALL],
           takes_oracle=True),
    Method("branch-and-bound", "solve", "methods.efficiency.branch_and_bound.by_branch_and_bound", ALWAYS,
           [needs.fast_form], [when.wants_an_optimum], takes_oracle=True),
    # Any notion, by its definition.
    Method("ordered-values", "solve", "methods.by_definition.guesses.by_ordered_values", YES,
           [needs.written_out, needs.no_objective, needs.additive, needs.unmixed], [when.has_many_costly_items],
           by_definition=True),
    Method("guesses", "solve", "methods.by_definition.guesses.by_guesses", YES,
           [needs.written_out, needs.no_objective], by_definition=True),
    Method("guided-search", "solve", "methods.by_definition.guided_search.by_guided_search", YES,
           [needs.written_out, needs.no_objective],
           head_start=lambda request: when.GUIDED_STEPS if request.size <= when.ENUMERATED_ITEMS else None,
           by_definition=True),
    Method("best-of-all", "solve", "methods.by_definition.enumeration.by_best_of_all", YES,
           [needs.written_out, needs.an_objective, needs.unmixed], [when.has_many_allocations], by_definition=True),
    Method("enumeration", "solve", "methods.by_definition.enumeration.by_enumeration", ALWAYS, by_definition=True),
    Method("classes", "solve", "methods.counts.by_classes", ALWAYS, [needs.a_count], counts=True),
    # ef1 certify
    Method("envy", "certify", "methods.certifying.by_envy", ALWAYS, [needs.fast_form, needs.pairwise],
           takes_oracle=True),
    Method("witnesses", "certify", "methods.certifying.by_witnesses", ALWAYS, [needs.fast_form, needs.epistemic],
           takes_oracle=True),
    Method("shares", "certify", "methods.certifying.by_shares", ALWAYS, [needs.fast_form, needs.maximin],
           takes_oracle=True),
    Method("definition", "certify", "methods.certifying.by_definition", ALWAYS, by_definition=True),
    # ef1 order
    Method("density", "order", "methods.orderings.by_density", NO),
    Method("blocks", "order", "methods.orderings.by_blocks", YES),
    Method("windows", "order", "methods.orderings.by_windows", ALWAYS),
    # ef1 prove, and each size of ef1 search.
    Method("winding", "prove", "claims.winding.by_winding.by_winding", YES, WINDING, seconds=when.seconds_to_wind),
    Method("equal-values", "prove", "claims.prove.by_equal_values", NO, [needs.existence, needs.one_instance],
           [when.is_past_proof]),
    Method("picking", "prove", "claims.by_sat.by_picking", YES,
           [needs.fast_claim, needs.claims_up_to_one, needs.no_pareto, needs.no_leftovers,
            needs.one_structure_for_all, needs.two_goods_each, needs.few_goods]),
    Method("sat", "prove", "claims.by_sat.by_sat", ALWAYS, [needs.fast_claim, needs.few_goods],
           seconds=when.seconds_for_sat),
    Method("smt", "prove", "claims.symbolic.by_smt.by_smt", ALWAYS, [needs.no_conjecture, needs.few_goods],
           [when.suits_smt], seconds=when.seconds_for_smt),
    Method("hunt", "prove", "claims.hunting.hunt.by_hunt", NO, [needs.one_instance, needs.some_goods, needs.few_goods],
           seconds=when.seconds_to_hunt),
]
# fmt: on
