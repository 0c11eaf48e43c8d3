"""A fair assignment with a high total. These methods serve an instance in either of its forms."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from verifier.methods.assignments.best import Flows
from verifier.methods.assignments.repair import repaired
from verifier.model.instance import Instance
from verifier.notions import Allocation

# Where all may go to one agent, the best total is far from fair. So the second start has even loads.
STARTS = (False, True, False, True)


def candidates(flows: Flows, notion: str, start: Allocation | None) -> Iterator[Allocation]:
    """Yield feasible allocations that are EF1, or `fef1` if that is the notion. `start` is the flows' own."""
    assignment = flows.assignment
    for seed, even in enumerate(STARTS if start else ()):
        origin = flows.start(even=True) if even else start
        if origin is None or assignment.why_infeasible(origin):
            continue
        is_plain = notion == "feasible" or (assignment.instance.has_one_each() and not assignment.instance.mixed)
        if found := origin if is_plain else repaired(assignment, notion, origin, seed):
            yield found


def with_copies(instance: Instance, allocation: Allocation) -> Allocation:
    """Number the copies of each good in the order of the agents who hold them."""
    unused = list(map(iter, instance.copies_of()))
    return [[copy for good in sorted(bundle) for copy in islice(unused[good], 1)] for bundle in allocation]
