"""Hill climbing by moves and swaps, so that the search starts with a good allocation to beat."""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations

from verifier.notions import Allocation, wasted_good
from verifier.optima.goals import Goal
from verifier.optima.problem import Problem
from verifier.runtime import timing

MOST_TRIES = 30_000


def polished(problem: Problem, goal: Goal, start: Allocation, accepts: Callable[[Allocation], bool]) -> Allocation:
    """Return the best allocation reached from `start`, and make it the goal's target."""
    best, tries = start, MOST_TRIES if problem.rows else 0
    goal.aim_above(problem.utilities(start))
    while tries > 0:
        before = best
        for a, b in combinations(problem.agents, 2):
            timing.current().tick()
            tries -= (len(best[a]) + 1) * (len(best[b]) + 1)
            if tries > 0 and (better := _best_trade(problem, goal, best, a, b, accepts)):
                best = better
                goal.aim_above(problem.utilities(best))
        if best is before:
            break
    return best


def _best_trade(
    problem: Problem, goal: Goal, now: Allocation, a: int, b: int, accepts: Callable[[Allocation], bool]
) -> Allocation | None:
    utilities, hers, his, trades = problem.utilities(now), problem.rows[a], problem.rows[b], []
    for given in [[], *([good] for good in now[a])]:
        for taken in [[], *([good] for good in now[b])]:
            after = list(utilities)
            after[a] += sum(map(hers.__getitem__, taken)) - sum(map(hers.__getitem__, given))
            after[b] += sum(map(his.__getitem__, given)) - sum(map(his.__getitem__, taken))
            if goal.is_beaten_by(after):
                trades.append((goal.score(after), given, taken))
    for _, given, taken in sorted(trades, reverse=True)[:20]:
        new = list(now)
        new[a] = [good for good in now[a] if good not in given] + taken
        new[b] = [good for good in now[b] if good not in taken] + given
        fits = all(problem.judges[agent].structure.is_independent(new[agent]) for agent in (a, b))
        if fits and not (problem.partial and wasted_good(problem.judges, problem.size, new)) and accepts(new):
            return new
    return None
