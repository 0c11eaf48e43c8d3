"""What the text of a definition shows, before any value is known."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

from verifier.notions.definitions.syntax import SEARCHES, Loop, Node, Procedure, Sort

# A value of one of these sorts can only be looped over, and cannot be remembered.
COLLECTIONS = (Sort.SETS_OF_AGENTS, Sort.SETS_OF_ITEMS, Sort.ALLOCATIONS)
ORDERS, EXTREMES = ("<", "<=", ">", ">="), ("min", "max", "least", "greatest")


def _loops(node: Node) -> list[Loop]:
    return (
        [node.parts[0]] if node.kind in ("all", "any") else node.parts[0] if node.kind in ("sum", "min", "max") else []
    )


def parts_of(node: Node) -> list[Node]:
    of_loops = [part for loop in _loops(node) for part in (loop.cases, loop.condition)]
    return [part for part in [*of_loops, *node.parts] if isinstance(part, Node)]


def within(node: Node) -> Iterator[Node]:
    yield node
    for child in parts_of(node):
        yield from within(child)


@lru_cache(maxsize=4096)
def kinds_in(function: Procedure) -> frozenset[str]:
    """Return the kinds of node in a definition and in all that it calls; and "places", if agents are put in order."""
    found = set()
    for node in within(function.body):
        found.add(node.kind)
        if node.kind == "call":
            found |= kinds_in(node.parts[0])
        if (node.kind in ORDERS and node.parts[0].sort is Sort.AGENT) or (
            node.kind in EXTREMES and node.sort is Sort.AGENT
        ):
            found.add("places")
    return frozenset(found)


def _is_free_of(node: Node, slots: set[int]) -> bool:
    """Tell whether `node` reads none of these variables, unless it binds them itself."""
    if node.kind == "variable":
        return node.parts[0] not in slots
    return all(_is_free_of(child, slots - {loop.slot for loop in _loops(node)}) for child in parts_of(node))


def _bound_in(quantifier: Node) -> set[int]:
    return {loop.slot for node in within(quantifier) for loop in _loops(node)}


def read_from_outside(quantifier: Node) -> list[Node]:
    """Return the largest parts of a quantifier's condition and statement that are the same in each of its cases."""
    bound = _bound_in(quantifier)

    def largest(node: Node) -> Iterator[Node]:
        if node.sort not in COLLECTIONS and _is_free_of(node, bound):
            yield node
        else:
            for child in parts_of(node):
                yield from largest(child)

    loop, statement = quantifier.parts
    return [part for node in (loop.condition, statement) if node for part in largest(node)]


def fixed_bundle(quantifier: Node) -> tuple[Node, ...]:
    """Return `j` and `S` if only a split `Y` with `Y[j] == S` can decide this quantifier, as in `epistemic`."""
    loop, statement = quantifier.parts
    bound, needed = _bound_in(quantifier), [loop.condition, statement if quantifier.kind == "any" else None]
    for test in (part for node in needed if node for part in (node.parts if node.kind == "and" else [node])):
        for left, right in (test.parts, test.parts[::-1]) if test.kind == "==" else ():
            is_hers = left.kind == "bundle" and left.parts[0].kind == "variable" and left.parts[0].parts == (loop.slot,)
            if is_hers and _is_free_of(left.parts[1], bound) and _is_free_of(right, bound):
                return left.parts[1], right
    return ()


@lru_cache(maxsize=4096)
def is_about_her_bundle(function: Procedure, agent: int | None = 0, allocation: int = 1) -> bool:
    """Tell whether a definition reads of the `allocation` only its agents, its items and the bundle of the `agent`.

    Those two are the slots of parameters.
    """

    def is_in(node: Node, slot: int | None) -> bool:
        return node.kind == "variable" and node.parts == (slot,)

    def passes(node: Node) -> bool:
        children = parts_of(node)
        given = [place for place, child in enumerate(children) if is_in(child, allocation)]
        if not all(passes(child) for child in children if not is_in(child, allocation)):
            return False
        if not given or node.kind in ("agents", "items", *SEARCHES):
            return not is_in(node, allocation)
        her = next((place for place, child in enumerate(children) if is_in(child, agent)), None)
        if node.kind == "call":
            return all(is_about_her_bundle(node.parts[0], her, place) for place in given)
        return node.kind == "bundle" and her is not None

    return passes(function.body)
