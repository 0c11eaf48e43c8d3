"""The best feasible assignment, fair or not, with the prices that prove it."""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from itertools import chain
from typing import Any, NamedTuple

from verifier.answers.evidence import Impossible
from verifier.methods.assignments.burdens import Burdens
from verifier.methods.assignments.network import Flow, Network, Short, Steps
from verifier.methods.assignments.shortage import shortage
from verifier.model import limits
from verifier.model.assignment import Assignment, Span
from verifier.model.names import some
from verifier.model.numbers import ratio, to_json
from verifier.notions import Allocation
from verifier.runtime import timing

# Which goods run is settled by so many flows. If that fails CP-SAT chooses, and a proof may then take more.
QUICK_FLOWS, PROOF_WORK = 60, 5_000_000
MOST_PAIRS = 500_000
# A start needs no more bits of a value than this.
BITS = 24
Worth = Callable[[int], int]


class Best(NamedTuple):
    """No feasible allocation gains more than `ceiling`, by `cases`. `allocation` may leave a good over wrongly."""

    allocation: Allocation | None
    ceiling: int
    cases: list[list[Any]]
    worth: Worth

    def is_reached_by(self, held: list[int]) -> bool:
        """`held` are the values of an allocation's pairs. For leximin, one that is no level counts for too much."""
        is_exact = not isinstance(self.worth, Burdens) or set(held) <= set(self.worth.levels)
        return is_exact and sum(map(self.worth, held)) == self.ceiling


class Flows:
    def __init__(self, assignment: Assignment) -> None:
        self.assignment, self.network = assignment, Network(assignment)
        self.largest = max(map(abs, self.network.values), default=0)

    def start(self, even: bool = False) -> Allocation | None:
        """Return a good feasible allocation, or None if none is found. Raise `Impossible` if there is none.

        With one good each, it seats as many as possible, and then has the greatest total. With more it has the greatest
        total, and then the most even loads; with `even`, those come first.
        """
        assignment, loads = self.assignment, self.assignment.loads
        if max(most for _, most in loads) <= 1:
            seat = 2 * len(loads) * self.largest + 1
            return self._search(
                lambda value: value, seat, lambda a: [(loads[a].most - loads[a].least, seat)]
            ).allocation
        shift, weights = max(0, self.largest.bit_length() - BITS), assignment.weights
        total, everyone = sum(assignment.copies), sum(weights)
        top = 2 * total // len(loads) + 3
        # A cycle changes two loads at most, and has at most two pairs for each agent.
        above_values = 2 * len(loads) * ((self.largest >> shift) + 1)
        scale, step = (1, above_values) if even else (top + 1, 1)
        # A chore that could go out must, whatever it costs.
        bonus = above_values * scale if assignment.partial and assignment.instance.kind != "goods" else 0

        def steps(agent: int) -> list[tuple[int, int]]:
            least, most = loads[agent]
            sizes = range(least, max(least, min(most, 2 * total * weights[agent] // everyone + 2)))
            levels = Counter(max(1, top - size * everyone // (weights[agent] * len(loads))) for size in sizes)
            levels[1] += max(0, most - least - len(sizes))
            return [(room, bonus + step * level) for level, room in levels.items() if room]

        return self._search(lambda value: (value >> shift) * scale, bonus, steps).allocation

    def optimum(self, objective: str) -> Best | None:
        """Return the best feasible allocation, fair or not, if the objective is a flow."""
        if objective == "utilitarian":
            best: Best | None = self._search(lambda value: value, 0, None, proves=True)
        else:
            best = self._leximin() if objective == "leximin" and self.assignment.instance.has_one_each() else None
        return best and best._replace(allocation=best.allocation and self._filled(best.allocation))

    def _leximin(self) -> Best | None:
        """The levels are the values that the optimum holds, and the next below each, which stands for the gap."""
        assignment, rows = self.assignment, self.assignment.values
        values, levels = sorted({0, *(value for row in rows for value in row.values())}), set[int]()
        counts = [Span(0, span.most) if g in assignment.closable else span for g, span in enumerate(assignment.counts)]
        held = self.network.leximin_values(counts)
        while True:
            levels |= {0, values[-1], *held, *(values[max(0, bisect_left(values, each) - 1)] for each in {0, *held})}
            if len(levels) > limits.LEXIMIN_LEVELS:
                return None
            best = self._search(Burdens(levels, len(rows)), 0, None, proves=True)
            held = {row.get(good, 0) for row, bundle in zip(rows, best.allocation or ()) for good in bundle}
            if held <= levels:
                return best
            out = Counter(chain.from_iterable(best.allocation or ()))
            for good in assignment.closable:
                counts[good] = assignment.counts[good] if out[good] else Span(0, 0)
            held |= self.network.leximin_values(counts)

    def evidence(self, best: Best) -> dict[str, Any]:
        """For a total, the prices are in the instance's own unit. For leximin, the levels are."""
        worth, unit = best.worth, self.assignment.unit

        def in_units(number: int) -> Any:
            return to_json(ratio(number, unit))

        written = worth.written if isinstance(worth, Burdens) else in_units
        cases = [
            [kind, *(list(map(written, prices)) for prices in rest)] if kind == "prices" else [kind, *rest]
            for kind, *rest in best.cases
        ]
        levels = {"levels": list(map(in_units, worth.levels))} if isinstance(worth, Burdens) else {}
        return {"reason": "flow", "cases": cases} | levels

    def _filled(self, allocation: Allocation) -> Allocation:
        """An optimum may leave a worthless good over."""
        assignment, out = self.assignment, Counter(chain.from_iterable(allocation))
        in_groups = [sum(out[good] for good in goods) for goods, _ in assignment.limits]
        spare = {good for good in assignment.goods if assignment.partial and assignment.has_room(good, out, in_groups)}
        for agent, bundle in enumerate(allocation):
            while (good := next(assignment.takes(agent, bundle, spare), None)) is not None:
                bundle.append(good)
                out[good] += 1
                near = {good}
                for group in assignment.limits_of[good]:
                    in_groups[group] += 1
                    near.update(assignment.limits[group][0])
                spare -= {other for other in near if not assignment.has_room(other, out, in_groups)}
        return allocation

    def _search(self, worth: Worth, bonus: int, steps: Steps | None, proves: bool = False) -> Best:
        """Branch on the goods that the flow opens for too few. `bonus` is what `steps` give each good at least."""
        tree = _OpenOrClosed(self.network, worth, bonus, steps)
        if tree.search(QUICK_FLOWS) and (self.network.is_exact or tree.best is None or tree.is_within_limits()):
            return tree.result()
        from verifier.methods.assignments.opening import best_counts

        assignment, is_exact = self.assignment, self.network.is_exact
        tree.best = tree.best if is_exact else None
        for pooled in (True, False) if len(assignment.agents) * len(assignment.goods) <= MOST_PAIRS else (True,):
            with suppress(Short):
                if counts := best_counts(assignment, worth, bonus, pooled):
                    tree.try_counts(counts)
                break
        if is_exact and (proves or not tree.best) and tree.search(PROOF_WORK // (200 + len(self.network.pairs))):
            return tree.result()
        return Best(tree.best and tree.best.allocation, tree.root.gain, [["prices", *tree.root.prices]], worth)


class _OpenOrClosed:
    """`cases` lists the nodes, first to last. After a split on a good it is closed, and then open."""

    def __init__(self, network: Network, worth: Worth, bonus: int, steps: Steps | None) -> None:
        self.network, self.assignment, self.worth, self.steps = network, network.assignment, worth, steps
        self.bonus, self.cases = bonus, list[list[Any]]()
        self.best: Flow | None = None
        try:
            self.root = self._flow({})
        except Short as short:
            message = f"No allocation is feasible. {shortage(self.assignment, short.prices)}"
            raise Impossible(message, {"reason": "flow", "cases": [["short", *short.prices]]}) from None

    def _flow(self, decided: dict[int, bool], spans: list[Span] | None = None) -> Flow:
        counts = list(spans or self.assignment.counts)
        for good in self.assignment.closable:
            if not decided.get(good):
                counts[good] = Span(0, 0 if good in decided else counts[good].most)
        flow = self.network.best(self.worth, counts, self.steps)
        return flow._replace(gain=flow.gain + self.bonus * sum(map(len, flow.allocation)))

    def try_counts(self, counts: list[int]) -> None:
        """Open the goods that go out. Where limits cross, the counts themselves must be kept."""
        decided = {good: counts[good] > 0 for good in self.assignment.closable}
        flow = self._flow(decided, None if self.network.is_exact else [Span(count, count) for count in counts])
        self.best = flow if self.best is None or flow.gain > self.best.gain else self.best

    def search(self, flows: int) -> bool:
        """Tell whether so many flows have settled it."""
        self.cases, waiting = [], list[dict[int, bool]]([{}])
        for _ in range(flows):
            timing.current().tick()
            decided = waiting.pop()
            self.cases.append(case := self._settle(decided))
            if case[0] == "closable":
                waiting += [decided | {case[1]: True}, decided | {case[1]: False}]
            if not waiting:
                return True
        return False

    def _settle(self, decided: dict[int, bool]) -> list[Any]:
        """Return the prices that close this case, or a good to split on."""
        try:
            flow = self._flow(decided) if decided else self.root
        except Short as short:
            return ["short", *short.prices]
        if self.best and flow.gain <= self.best.gain:
            return ["prices", *flow.prices]
        out, counts = Counter(chain.from_iterable(flow.allocation)), self.assignment.counts
        if thin := [good for good in self.assignment.closable if 0 < out[good] < counts[good].least]:
            return ["closable", min(thin, key=lambda good: (out[good] / counts[good].least, good))]
        self.best = flow
        return ["prices", *flow.prices]

    def is_within_limits(self) -> bool:
        out = Counter(chain.from_iterable(self.best.allocation if self.best else ()))
        return all(sum(out[good] for good in goods) <= most for goods, most in self.assignment.limits)

    def result(self) -> Best:
        if self.best is None:
            thin = [self.assignment.instance.good_labels[case[1]] for case in self.cases if case[0] == "closable"]
            message = "No allocation is feasible, whichever goods are closed."
            message += f" Too few can be found for {some(dict.fromkeys(thin))}"
            raise Impossible(f"{message}, or the others are then too full.", {"reason": "flow", "cases": self.cases})
        return Best(self.best.allocation, self.best.gain, self.cases, self.worth)
