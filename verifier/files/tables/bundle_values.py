"""A table whose goods are called a, b and a+b gives the values of bundles."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping, Sequence

from verifier.files.preferences import Mark, Preferences, Score, value_of
from verifier.files.source import Doubt
from verifier.model.given import SetValues
from verifier.model.names import quoted
from verifier.model.numbers import shown
from verifier.runtime.errors import InputError


def bundles_among(names: Sequence[str], kept: Collection[str]) -> dict[str, list[str]]:
    """Return each name that lists other names, with those. A name in braces may list one good, or none."""
    single = {name.strip("{} ") for name in names if not re.search("[+,&∪]", name)} - {"", "∅"}
    parts = {name: [part.strip() for part in re.split("[+,&∪]", name.strip("{}∅ ")) if part] for name in names}
    found = {name: each for name, each in parts.items() if name not in kept and single.issuperset(each)}
    found = {
        name: each
        for name, each in found.items()
        if len(each) == len(set(each)) and (len(each) != 1 or each[0] == name.strip("{} "))
    }
    return found if any(len(each) > 1 for each in found.values()) else {}


def monotone_values(
    names: Sequence[str],
    bundles: Mapping[str, list[str]],
    rows: Mapping[str, Sequence[Score]],
    option_for: Callable[[list[int]], str],
) -> Preferences:
    """Only a table with every bundle is read so. `option_for` names some of the `names`, by their places."""
    goods = [parts[0] for parts in bundles.values() if len(parts) == 1]
    place_of = {frozenset(bundles[name]): place for place, name in enumerate(names) if name in bundles}
    is_whole = len(place_of) == len(names) and len(place_of.keys() - {frozenset()}) == 2 ** len(goods) - 1
    if not is_whole or any(isinstance(score, Mark) for row in rows.values() for score in row):
        larger = [place for place, name in enumerate(names) if len(bundles.get(name, "x")) != 1]
        option = option_for(larger)
        raise Doubt(
            f"has {quoted(names[larger[-1]])}, which may be a bundle of other goods. To be read as monotone values, it "
            f"needs a number for every bundle. Give --ignore {option} to add up the single goods, or "
            f"--keep {option} if each is a good of its own."
        )
    for agent, row in rows.items():
        for bundle, place in place_of.items():
            for less in (place_of[bundle - {good}] for good in bundle if bundle - {good} in place_of):
                if value_of(row[less]) > value_of(row[place]):
                    raise InputError(
                        f"{quoted(agent)} gives {quoted(names[place])} the value {shown(value_of(row[place]))}, "
                        f"and more to its part {quoted(names[less])}. The values of bundles must be monotone."
                    )
    values = {a: SetValues(([*bundles[name]], value_of(s)) for name, s in zip(names, row)) for a, row in rows.items()}
    return Preferences(goods, {agent: {} for agent in rows}, of_bundles=values)
