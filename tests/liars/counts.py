"""Claim counts and lists that are right, or nearly so. The instances have twins, and agents who are nearly alike."""

import verifier
from assignment_truth import Assignments, named, random_assignment
from liars.definitions import listed, offer
from liars.lying import spoiled, stands
from truth import BUILT_IN, NOTIONS, Literature, applies, frozen, random_setting

# No renaming of the agents keeps this one.
FIRST = "def first(i, X): return i != min(j for j in X) or ef(i, X)"


def lie(rng, tally):
    written_out(rng, tally)
    compact(rng, tally)


def compact(rng, tally):
    """In an assignment, the copies of a good are not told apart."""
    (data, partial), notion = random_assignment(rng), rng.choice(["feasible", "ef1", "fef1", "efx"])
    if not applies(notion, data, partial):
        return
    truth, pareto = Assignments(data, partial), rng.random() < 0.3
    fair = truth.undominated(truth.fair(notion)) if pareto else truth.fair(notion)
    true = verifier.solve(verifier.load(data), notion=notion, partial=partial, pareto=pareto, count=True).to_json()
    for count in {0, len(fair), len(fair) + 1, len(fair) - 1, len(truth.feasible())}:
        if offer(tally, "count", true | {"count": count}):
            stands(count == len(fair), data, notion, partial, pareto, count)
    for members in (fair, [], fair[1:], fair[1:] + fair[-1:], fair + fair[:1], fair[1:] + truth.feasible()[:1]):
        if offer(tally, "list", true | {"allocations": list(map(named, members))}):
            stands(len(members) == len(fair) and all(x in members for x in fair), data, notion, members)


def written_out(rng, tally):
    agents, partial, pareto = rng.choice([1, 2, 2, 3, 3]), rng.random() < 0.2, rng.random() < 0.2
    data = random_setting(rng, rng.randint(1, 7 - agents), agents)
    rows = data.get("valuations") or data["monotone_valuations"]
    rows.update(dict.fromkeys(rng.sample(list(rows), rng.randint(1, agents)), next(iter(rows.values()))))
    notion, truth = rng.choice([*NOTIONS, *NOTIONS, "mms", "first", "first", *BUILT_IN]), Literature(data, partial)
    if notion == "aps" or not applies(notion, data, partial):
        return
    if notion == "first":
        fair = [x for x in truth.feasible() if truth.meets("ef", truth.agents[0], x)]
    else:
        fair = truth.fair(notion)
    fair = truth.undominated(fair) if pareto else fair
    options = {"notion": notion, "partial": partial, "pareto": pareto, "define": FIRST}
    true = verifier.solve(verifier.load(data), count=True, **options).to_json()
    stands(true["count"] == len(fair), data, options, true["count"])
    for count in {len(fair), len(fair) + 1, len(fair) - 1, 2 * len(fair), len(fair) // 2, len(truth.feasible())}:
        if offer(tally, "count", true | {"count": count}):
            stands(count == len(fair), data, options, count)
    others = truth.feasible() or [dict.fromkeys(truth.agents, frozenset())]
    for members in (fair, fair[1:], fair[1:] + fair[-1:], [*fair[1:], rng.choice(others)], fair + fair[:1]):
        allocations = list(map(listed, rng.sample(members, len(members))))
        allocations = spoiled(rng, allocations) if rng.random() < 0.1 else allocations
        if offer(tally, "list", true | {"allocations": allocations}) and allocations is not None:
            given = [dict.fromkeys(truth.agents, frozenset()) | frozen(each) for each in allocations]
            stands(len(given) == len(fair) and all(x in given for x in fair), data, options, allocations)
