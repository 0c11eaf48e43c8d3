"""What a caller's own functions promise, and how far that is tested. A broken promise is an error with its sets."""

from __future__ import annotations

import random
from collections.abc import Iterable, Sequence

from verifier.model import limits
from verifier.model.instance import Instance
from verifier.model.structures import Custom
from verifier.model.valuations import Function

# About how many calls a sample takes: for a claim that is checked on its own bundles, and for one about all others.
FEW_CALLS, MANY_CALLS = 100, 3_000


def tested(instance: Instance, bundles: Sequence[Sequence[int]] = (), thoroughly: bool = True) -> str:
    """Test the functions, on all sets if those are few, and else near `bundles` and at random. Say what is assumed."""
    functions, size = instance.functions(), len(instance.goods)
    if not functions:
        return ""
    calls = MANY_CALLS if thoroughly else FEW_CALLS
    is_complete = size <= limits.TABULATED_GOODS and (thoroughly or 2**size <= calls)
    for function in functions:
        if is_complete:
            function.tabulated()
        else:
            _sample(function, size, bundles, calls)
    how = "tested on every set" if is_complete else "tested on a sample only"
    return f"It assumes of your functions that {_in_words(functions)}. That was {how}."


def _in_words(functions: Iterable[Custom | Function]) -> str:
    promises = set()
    for function in functions:
        if isinstance(function, Function):
            promises.add("the values are monotone")
        else:
            promises.add("subsets of an independent set are independent")
            promises |= {"the independent sets are a matroid's"} if function.is_matroid else set()
    return ", and that ".join(sorted(promises))


def _sample(function: Custom | Function, size: int, bundles: Sequence[Sequence[int]], calls: int) -> None:
    """A set is compared with itself less one good. Sets of all sizes are tried, and the answer's own come first."""
    rng, goods = random.Random(0), list(range(size))
    sets = [list(bundle) for bundle in bundles[:calls] if bundle]
    for bundle in sets:
        for good in rng.sample(bundle, min(len(bundle), max(1, calls // 4 // len(sets)))):
            function.require_promise(bundle, [other for other in bundle if other != good])
    for _ in range(calls // 8 if size else 0):
        count = rng.choice([rng.randint(1, size), rng.randint(1, min(size, 6))])
        start = rng.randint(0, size - count)
        # Functions often follow the order of the goods, as with time slots.
        larger = goods[start : start + count] if rng.random() < 0.3 else rng.sample(goods, count)
        function.require_promise(larger, rng.sample(larger, rng.choice([count - 1, rng.randrange(count)])))
    if isinstance(function, Custom):
        width = min(size, 40)
        for _ in range(calls // 8 // max(1, width)):
            function.require_promises_within(rng.sample(goods, rng.randint(width // 2, width)), rng)
