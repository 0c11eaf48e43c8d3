"""The matroid catalogue of the `matroid-database` package, as revlex strings."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from ef1_encodings.bits import colex
from verifier.runtime.errors import InputError, OutOfTime, import_extra

# The most goods that the package has for each rank. Duality gives the ranks from the other end.
REACH = {0: 24, 1: 12, 2: 12, 3: 11, 4: 9}


def covers(size: int, rank: int) -> bool:
    return size <= REACH.get(min(rank, size - rank), -1)


def why_not(size: int, rank: int) -> str | None:
    """Return the reason that there is no list of these matroids at hand, or None if there is one."""
    if not covers(size, rank):
        return f"The catalogue has no list of the matroids of rank {rank} on {size} goods."
    try:
        import_extra("matroid_database", "catalogue")
    except InputError:
        return 'The "catalogue" extra is not installed.'
    return None


def matroids(size: int, rank: int) -> list[str]:
    """Return one string for each matroid of this rank, up to isomorphism."""
    if not covers(size, rank):
        raise OutOfTime(why_not(size, rank))
    if rank in (0, size):
        return ["*"]
    if 2 * rank > size:
        # Complements come in the opposite order.
        return [bits[::-1] for bits in matroids(size, size - rank)]
    return list(import_extra("matroid_database", "catalogue").all_matroids_revlex(size, rank))


def bases_of(size: int, rank: int, bits: str) -> list[int]:
    return [mask for mask, bit in zip(colex(size, rank), bits) if bit == "*"]


@cache
def dense_finder(size: int, rank: int, goods: int, units: int) -> Callable[[str], int | None]:
    """Return a function that finds in a revlex string a set with more than `goods` / `units` goods a unit of rank."""
    tests = []
    for mask in range(1, 1 << size):
        enough = (
            str(int((basis & mask).bit_count() * goods >= mask.bit_count() * units)) for basis in colex(size, rank)
        )
        tests.append((mask, int("".join(enough), 2)))

    def find(bits: str) -> int | None:
        bases = int(bits.replace("*", "1"), 2)
        return next((mask for mask, enough in tests if not bases & enough), None)

    return find
