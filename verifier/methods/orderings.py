"""The methods for a Hamiltonian cyclic ordering of a matroid. Each answers with the goods in that order."""

from __future__ import annotations

from ef1_encodings.cyclic_order import CyclicOrder
from verifier.answers.evidence import Impossible, store_proof
from verifier.matroids.blocks import order_by_blocks
from verifier.matroids.density import denser_set
from verifier.methods.request import Request
from verifier.model.structures import Structure
from verifier.runtime import timing, turns


def _matroid(request: Request) -> Structure:
    return request.instance.numbered_structures(1)[0]


def by_density(request: Request) -> None:
    matroid, size = _matroid(request), request.size
    timing.current().begin("Testing uniform density")
    if dense := denser_set(matroid, size):
        message = (
            f"The matroid has no Hamiltonian cyclic ordering, as it is not uniformly dense: a set of {len(dense)} "
            f"goods has rank {matroid.most(dense)}, while all {size} have rank {matroid.most(range(size))}."
        )
        raise Impossible(message, {"reason": "dense", "goods": request.instance.labelled(dense)})


def by_blocks(request: Request) -> list[int] | None:
    timing.current().begin("Searching for an ordering")
    return turns.run(order_by_blocks(_matroid(request), request.size))


def by_windows(request: Request) -> list[int]:
    """A SAT solver places the goods, and learns of each window that is no basis."""
    from ef1_encodings.sat import Sat

    if not request.size:
        return []
    with Sat(timing.current(), proof=True) as sat:
        model = CyclicOrder(sat, _matroid(request), request.size)
        if (found := model.solve()) is not None:
            return found
        timing.current().belief = "The SAT solver believed that there is no ordering."
        proof = store_proof(model.steps, sat.refutation().lines)
    message = "The matroid has no Hamiltonian cyclic ordering, by a checked LRAT proof."
    raise Impossible(message, {"reason": "proof", "proof": proof})
