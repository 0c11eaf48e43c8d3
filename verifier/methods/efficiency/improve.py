"""What `solve` does unasked, so that its answer is not wasteful. It keeps the notion, and claims nothing more."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from verifier.methods import needs, when
from verifier.methods.efficiency.market import by_market, is_small
from verifier.methods.efficiency.trades import traded
from verifier.methods.request import Request
from verifier.methods.solution import Solution
from verifier.notions import envious_pair
from verifier.runtime import timing
from verifier.runtime.errors import OutOfTime

# For a notion that may rule out Pareto optimality, the search for it ends after so many nodes.
NODES = 2_000
# The market is quick enough to be tried on up to so many values.
MARKET_VALUES = 300
# With this much time left, half of it is sure to be enough for the check.
AMPLE_SECONDS, SECONDS_A_VALUE = 2.0, 2e-5


def improved(request: Request, solution: Solution) -> Solution:
    """A time limit never costs the answer. Half of the time left is kept for its check, or it is checked first."""
    clock, effort, instance = timing.current(), request.effort, request.instance
    is_unasked = (effort.method, effort.oracle, effort.explain) == ("auto", "auto", False) and not request.needs_a_start
    if not (is_unasked and needs.fast_form.is_met(request)) or when.is_a_crowd(request) or solution.counted:
        return solution
    # The best flow leaves trades little to add.
    if request.method == "flows" and (instance.has_one_each() or not is_small(request.judges, request.size)):
        return solution
    if clock.remaining() < AMPLE_SECONDS + request.size * len(request.judges) * SECONDS_A_VALUE:
        request.keep(solution)
    clock.begin("Improving the allocation")
    with suppress(OutOfTime), timing.limited(max(0.0, clock.remaining() / 2)):
        better = _improved(request, solution)
        return replace(better, levels=solution.levels, is_improved=better is not solution)
    return solution


def _improved(request: Request, solution: Solution) -> Solution:
    judges, size = request.judges, request.size
    if size * len(judges) <= MARKET_VALUES and (market := by_market(judges, size)) and not envious_pair(judges, market):
        return Solution(market)
    solution = traded(judges, size, solution)
    if is_small(judges, size):
        from verifier.methods.efficiency.branch_and_bound import undominated_if_any

        return undominated_if_any(request, solution, None if request.question.notion.form.follows_from_ef1 else NODES)
    return solution
