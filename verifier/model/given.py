"""The many forms in which a caller may give the parts of an instance, each brought to one."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Protocol, SupportsFloat

from verifier.model.names import Name, distinct, listed, mapping, quoted, unknown
from verifier.model.numbers import Exact, exact, shown, whole
from verifier.model.structures import Structure, as_structure
from verifier.model.structures.structure import NetworkxGraph
from verifier.runtime.errors import InputError, at


class SageMatroid(Protocol):
    def groundset(self) -> Iterable[OwnName]: ...


class Frame(Protocol):
    """A data frame of pandas, with an agent a row."""

    @property
    def columns(self) -> Iterable[OwnName]: ...


# An agent or a good is any hashable value. Results come back in the caller's own, whose type is not known here.
OwnName = Any
Number = SupportsFloat | str
# One agent's values: by good, in the order of the goods, or as a monotone function of a set of goods.
Values = Mapping[OwnName, Number] | Iterable[Number] | Callable[[frozenset[OwnName]], Number]
Valuations = Mapping[OwnName, Values] | Iterable[Values] | Frame
Independence = Structure | NetworkxGraph | SageMatroid | Mapping[str, object] | Callable[[frozenset[OwnName]], object]
Structures = Mapping[OwnName, Independence | None] | None
Bundles = Mapping[OwnName, Iterable[OwnName]]
Goods = Iterable[OwnName] | None
Entitlements = Mapping[OwnName, Number] | Iterable[Number] | None


class SetValues(list[tuple[list[Name], Exact]]):
    """A row of `monotone_valuations`: sets of goods with their values."""


def read_counts(given: Any, names: Sequence[Name], noun: str, least: int) -> dict[Name, int]:
    """Read whole numbers by name, or one number for all."""
    if not isinstance(given, Mapping):
        return {} if given is None else dict.fromkeys(names, whole(given, least))
    counts, known = {}, set(names)
    for name, count in given.items():
        if name not in known:
            raise unknown(name, names, noun)
        with at(name):
            counts[name] = whole(count, least)
    return counts


def read_entitlements(given: Any, agents: Sequence[Name]) -> list[Exact] | None:
    if given is None:
        return None
    with at("entitlements"):
        given = _plain(given)
        if not isinstance(given, Mapping):
            if len(weights := listed(given)) != len(agents):
                raise InputError(f"has {len(weights)} numbers, but there are {len(agents)} agents.")
            given = dict(zip(agents, weights))
        for name in given.keys() - set(agents):
            raise unknown(name, agents, "an agent")
        found = []
        for agent in agents:
            if agent not in given:
                raise InputError(f"lacks the agent {quoted(agent)}.")
            with at(agent):
                found.append(exact(given[agent]))
                if found[-1] <= 0:
                    raise InputError(f"is {shown(found[-1])}, but must be positive.")
    return found


def read_rows(valuations: Any) -> dict[Name, Any]:
    """Bring the forms that `valuations` may take to one: agent -> dict, list or function."""
    if valuations is None:
        return {}
    if hasattr(valuations, "columns") and hasattr(valuations, "index"):
        columns, agents = distinct(valuations.columns), distinct(valuations.index)
        # Column by column, so that a column of floats does not round the integers beside it.
        table = [_cells(valuations.iloc[:, column]) for column in range(len(columns))]
        return {agent: {good: table[c][r] for c, good in enumerate(columns)} for r, agent in enumerate(agents)}
    rows = valuations if isinstance(valuations, Mapping) else dict(enumerate(listed(valuations)))
    return {agent: _plain(row) for agent, row in rows.items()}


def _cells(series: Any) -> list[Any]:
    """A blank in a series is 0. It is taken out first, or NumPy would turn the integers beside it into floats."""
    known = iter(_plain(series.dropna().to_numpy()))
    return [0 if is_blank else next(known) for is_blank in series.isna()]


def _plain(row: Any) -> Any:
    if hasattr(row, "index") and hasattr(row, "to_numpy"):
        return dict(zip(distinct(row.index), _cells(row)))
    # NumPy's short floats print as the decimals that were meant, which `tolist` would lose.
    return row.tolist() if hasattr(row, "dtype") and row.dtype.kind != "f" else row


def named_structures(
    structure: Any, structures: Mapping[Any, Any] | None, rows: Mapping[Name, Any]
) -> dict[tuple[Any, ...], Structure]:
    """Return each structure under its place for messages, in the order of the agents."""
    if structures is None:
        with at("structure"):
            return {("structure",): as_structure(structure)}
    if structure is not None:
        raise InputError('Give "structure" or "structures", not both.')
    named, made = {}, {}
    with at("structures"):
        if not mapping(structures):
            raise InputError("names no agent.")
        for agent in structures:
            if rows and agent not in rows:
                raise unknown(agent, rows, "an agent")
        for agent in rows or structures:
            if agent not in structures:
                raise InputError(f"lacks the agent {quoted(agent)}.")
            given = structures[agent]
            if id(given) not in made:
                with at(agent):
                    made[id(given)] = as_structure(given)
            named["structures", agent] = made[id(given)]
    return dict(named.items())


def ground_set(
    goods: Iterable[Name] | None, structures: Mapping[Any, Structure], rows: Mapping[Name, Any]
) -> list[Name]:
    if goods is not None:
        with at("goods"):
            return distinct(goods)
    for structure in structures.values():
        if structure.lists_all_goods:
            return list(structure.goods)
    found: dict[Name, None] = {}
    for row in rows.values():
        if isinstance(row, SetValues):
            found.update(dict.fromkeys(good for subset, _ in row for good in subset))
        elif isinstance(row, Mapping):
            found.update(dict.fromkeys(row))
        elif hasattr(row, "__len__") and not found:
            found.update(dict.fromkeys(range(len(row))))
    for structure in structures.values():
        found.update(dict.fromkeys(structure.goods))
    if not found and any(map(callable, rows.values())):
        raise InputError("A valuation function does not name the goods. Give goods=[...].")
    return list(found)
