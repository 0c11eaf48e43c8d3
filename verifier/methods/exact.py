"""Exact decisions in every setting. A "no" ends in an LRAT proof, or in a search over bundles."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from itertools import permutations
from operator import mul

from ef1_encodings.backend import Backend
from ef1_encodings.cuts import CutPool
from ef1_encodings.division import Division, Layers, Parts
from ef1_encodings.oracle_models import add_witness, dealt, witness_model
from verifier.answers.evidence import Impossible, store_proof
from verifier.bundles import tasks
from verifier.matching import Matching
from verifier.methods.request import Request
from verifier.methods.solution import Solution
from verifier.notions import Judge
from verifier.notions.share_bounds import least_share
from verifier.runtime import timing, turns
from verifier.solvers import SOLVERS, cut_pools, solver_for

DEALS = 4


def by_bundles(request: Request) -> turns.Task[Solution]:
    timing.current().begin("Searching over bundles")
    layers = yield from tasks.fair_allocation(request.judges, range(request.size))
    return _from_layers(request.judges, layers) if layers else None


def by_solver(request: Request) -> Solution:
    return _from_layers(request.judges, find_allocation(request.judges, request.size, request.effort.oracle))


def _from_layers(judges: Sequence[Judge], layers: Layers) -> Solution:
    allocation = layers[None]
    envious = [a for a in layers if a is not None and not judges[a].content(allocation[a], allocation)]
    return Solution(allocation, {agent: layers[agent] for agent in envious})


def find_allocation(judges: Sequence[Judge], size: int, oracle: str) -> Layers:
    """Return a fair allocation as layer None, and for an epistemic notion each agent's witness.

    With "auto", this is the solvers' share of the work, and the caller runs the other methods beside it.
    """
    pools = cut_pools([judge.structure for judge in judges], size)
    form = judges[0].form
    variables = size * len(judges) ** (1 + form.epistemic)
    solver = solver_for(oracle, _heaviest(judges), variables // (1 + form.epistemic))
    if form.follows_from_ef1 and (allocation := _dealt_and_matched(judges, size, pools, solver)):
        return {None: allocation}
    claim = f"No feasible allocation is {form.title}"
    prover = tasks.fair_allocation(judges, range(size)) if oracle == "cpsat" else None
    return _decide(lambda backend: _fair_model(backend, judges, size, pools), solver, claim, prover)


def find_witness(
    judges: Sequence[Judge], size: int, agent: int, bundle: Collection[int], pools: Sequence[CutPool], oracle: str
) -> Parts:
    """Return an allocation in which `agent` keeps `bundle` and is EF1 toward all."""
    judge = judges[agent]
    solver = solver_for(oracle, judge.weights, size * len(judges))
    claim = "No allocation of the other goods is a witness"
    search = tasks.witness(judges, range(size), agent, bundle)

    def with_a_solver() -> Layers:
        prover = search if oracle == "cpsat" else None
        return _decide(lambda sat: witness_model(sat, range(size), pools, agent, bundle, judge), solver, claim, prover)

    return (tasks.first(search, with_a_solver) if oracle == "auto" else with_a_solver())[agent]


def _dealt_and_matched(judges: Sequence[Judge], size: int, pools: Sequence[CutPool], solver: str) -> Parts | None:
    """Partition first, then match. The solver deals the goods by one row of values, which needs no arithmetic.

    The rows are the sum of all agents' values, and then a few agents' own. None proves nothing.
    """
    rows = [judge.weights for judge in judges if judge.weights is not None]
    if not rows or len(set(pools)) > 1 or judges[0].partial:
        return None
    factors = [(max(map(sum, rows)) << 10) // (sum(row) or 1) for row in rows]
    summed = [sum(map(mul, factors, column)) for column in zip(*rows)]
    for row in [summed, *dict.fromkeys(map(tuple, rows[:DEALS]))]:
        split = dealt(SOLVERS[solver], range(size), len(judges), pools[0], row)
        if split is None:
            return None
        accepted = [[j for j, part in enumerate(split) if judge.content(part, split)] for judge in judges]
        matching = Matching[int, int](accepted.__getitem__)
        if all(matching.add(agent) for agent in range(len(judges))):
            return [split[matching.partner[agent]] for agent in range(len(judges))]
    return None


def _heaviest(judges: Sequence[Judge]) -> Sequence[int] | None:
    return max((judge.weights or () for judge in judges), key=sum) or None


def _fair_model(backend: Backend, judges: Sequence[Judge], size: int, pools: Sequence[CutPool]) -> Division:
    model, form = Division(backend, range(size), pools, judges[0].partial), judges[0].form
    model.place(None)
    for agent, judge in enumerate(judges):
        twin = next((other for other in reversed(range(agent)) if judges[other].same_as(judge)), None)
        if twin is not None:
            model.before(None, twin, agent, judge.weights)
    left_out = form.left_out(may_hold=len(set(pools)) == 1)
    for agent, judge in enumerate(judges):
        if left_out and judge.weights is not None and not judge.partial:
            floor = least_share(sorted(judge.weights, reverse=True), len(judges), left_out, judge.chores)
            model.floor(agent, judge.weights, left_out, judge.chores, floor)
    if form.epistemic:
        for agent, judge in enumerate(judges):
            model.place(agent)
            add_witness(model, agent, judge)
        return model
    for agent, other in permutations(range(len(judges)), 2) if form.has_envy else ():
        model.no_envy(None, agent, other, judges[agent], form.left_out(may_hold=pools[agent] is pools[other]))
    return model


def _decide(build: Callable[[Backend], Division], solver: str, claim: str, prover: turns.Task[Layers] | None) -> Layers:
    """CP-SAT cannot prove its "no". SAT does that, with the task `prover` beside it if there is one."""
    clock = timing.current()
    if solver != "sat":
        clock.begin("Searching with CP-SAT")
        with SOLVERS[solver]() as backend:
            if layers := build(backend).solve():
                return layers
        clock.belief = f"CP-SAT believed: {claim}. There was no time to prove it."
    clock.begin("Searching with SAT" if solver == "sat" else "Proving that there is none")
    return tasks.first(prover, lambda: _by_sat(build, claim)) if prover else _by_sat(build, claim)


def _by_sat(build: Callable[[Backend], Division], claim: str) -> Layers:
    from ef1_encodings.sat import Sat

    clock = timing.current()
    with Sat(clock, proof=True) as sat:
        model = build(sat)
        if layers := model.solve():
            clock.belief = ""
            return layers
        clock.belief = f"The SAT solver believed: {claim}. There was no time to check its proof."
        proof = store_proof(model.steps, sat.refutation().lines)
    raise Impossible(f"{claim}, by a checked LRAT proof.", {"reason": "proof", "proof": proof})
