"""`ef1 order`: a Hamiltonian cyclic ordering, or the reason that there is none."""

from __future__ import annotations

from ef1_encodings.cyclic_order import CyclicOrder
from verifier.answers.answering import answer
from verifier.answers.evidence import Impossible, store_proof
from verifier.answers.result import Result
from verifier.matroids.blocks import order_by_blocks
from verifier.matroids.density import denser_set
from verifier.matroids.hamiltonian import repair_order
from verifier.model.instance import Instance
from verifier.model.structures import Structure
from verifier.runtime import timing, turns
from verifier.runtime.errors import InputError


def require_matroid(instance: Instance) -> Structure:
    matroid = instance.shared_structure()
    if matroid is None:
        raise InputError("A cyclic ordering belongs to one matroid, but the agents have different structures.")
    if not matroid.is_matroid:
        raise InputError(f'A cyclic ordering needs a matroid, and this "{matroid.type}" structure is not known as one.')
    return matroid


def order(instance: Instance, time_limit: float | None = None) -> Result:
    require_matroid(instance)
    question = {"question": "order"}

    def work() -> Result:
        goods = [instance.goods[good] for good in find_order(instance)]
        message = "This cyclic ordering is Hamiltonian, so the matroid is uniformly dense."
        return Result("found", message, instance=instance, order=goods, details=question)

    return answer(Result("none", instance=instance, details=question), work, time_limit)


def find_order(instance: Instance) -> list[int]:
    matroid, size = require_matroid(instance), len(instance.goods)
    timing.current().begin("Testing uniform density")
    if dense := denser_set(matroid, size):
        message = (
            f"The matroid has no Hamiltonian cyclic ordering, as it is not uniformly dense: a set of {len(dense)} "
            f"goods has rank {matroid.most(dense)}, while all {size} have rank {matroid.most(range(size))}."
        )
        raise Impossible(message, {"reason": "dense", "goods": instance.labelled(dense)})
    timing.current().begin("Searching for an ordering")
    found = turns.run(turns.in_turns(_repairs(matroid, size), order_by_blocks(matroid, size)))
    return order_by_sat(matroid, size) if found is None else found


def _repairs(matroid: Structure, size: int) -> turns.Task[list[int]]:
    for seed in range(3):
        if (found := (yield from repair_order(matroid, size, 20 * size * size + 1, seed))) is not None:
            return found
    return None


def order_by_sat(matroid: Structure, size: int) -> list[int]:
    from ef1_encodings.sat import Sat

    with Sat(timing.current(), proof=True) as sat:
        model = CyclicOrder(sat, matroid, size)
        if (found := model.solve()) is not None:
            return found
        timing.current().belief = "The SAT solver believed that there is no ordering."
        files: dict[str, bytes] = {}
        proof = store_proof(model.steps, sat.refutation().lines, files)
    message = "The matroid has no Hamiltonian cyclic ordering, by a checked LRAT proof."
    raise Impossible(message, {"reason": "proof", "proof": proof}, files)
